"""One unit with a crew of its own. By renewal-reward only its mean times in and out of service matter."""

from dataclasses import dataclass
from functools import lru_cache

from simrap.exact.quadrature import integral, is_integrable
from simrap.model import Component, Distribution


@dataclass(frozen=True)
class Cycle:
    availability: float
    unavailability: float
    rate: float | None
    """Cycles per unit of time. None where that is not the rate of outages: no times, or times of zero length."""


def has_cycle(component: Component) -> bool:
    return not component.is_maintained or is_integrable(component.times[0])


@lru_cache(maxsize=1024)
def _cut_short(ttf: Distribution, age: float) -> tuple[float, float, float]:
    """E[min(T, age)], P(T <= age) and P(T > age)."""
    return integral(ttf.law.sf, [ttf], age), float(ttf.law.cdf(age)), float(ttf.law.sf(age))


def unit_cycle(component: Component) -> Cycle:
    """Under maintenance a cycle ends in a repair or in a renewal at the age (Barlow and Hunter, 1960)."""
    if component.availability is not None:
        return Cycle(component.availability, 1 - component.availability, None)
    ttf, ttr = component.times
    up, down, can_be_zero = ttf.mean, ttr.mean, ttf.can_be_zero or ttr.can_be_zero
    if component.maintenance is not None and component.is_maintained:
        up, fails, survives = _cut_short(ttf, component.maintenance_age)
        down = fails * ttr.mean + survives * component.maintenance.duration.mean
        can_be_zero |= component.maintenance.duration.can_be_zero
    return Cycle(up / (up + down), down / (up + down), None if can_be_zero else 1 / (up + down))
