"""One unit with a crew of its own. By renewal-reward only its mean times in and out of service matter."""

from dataclasses import dataclass

from simrap.model import Component


@dataclass(frozen=True)
class Cycle:
    availability: float
    unavailability: float
    rate: float | None
    """Cycles per unit of time. None where that is not the rate of outages: no times, or times of zero length."""


def unit_cycle(component: Component) -> Cycle:
    if component.availability is not None:
        return Cycle(component.availability, 1 - component.availability, None)
    ttf, ttr = component.times
    length = ttf.mean + ttr.mean
    return Cycle(ttf.mean / length, ttr.mean / length, None if ttf.can_be_zero or ttr.can_be_zero else 1 / length)
