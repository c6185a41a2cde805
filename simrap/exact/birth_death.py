"""Like units with exponential lives and a perfect switch: the number of units out rises and falls one at a time.

With exponential repairs that is a birth-death chain. Where no unit ever waits for a crew, the same distribution
holds for any repair time of the same mean (Sevastyanov, 1957); Erlang's loss formula is the case of cold spares.
"""

from typing import NamedTuple

import numpy as np

from simrap.core.arrays import Floats
from simrap.exact.renewal import shared_evenly
from simrap.model import Figures, Subsystem
from simrap.model.rules import BASIC
from simrap.model.structure.capacity import Curve
from simrap.model.structure.gates import UNLIMITED
from simrap.model.structure.joining import TINY, CapacityDistribution
from simrap.model.structure.scale import CapacityScale

KNOWS = BASIC


class CrewLoad(NamedTuple):
    """The mean numbers of jobs that wait and that are in hand, and the jobs for each unit of time."""

    waiting: float
    busy: float
    jobs: float


def failure_rates(subsystem: Subsystem) -> Floats | None:
    """The rate of failures with 0, 1, 2, ... units out, while it is above 0. None if that number does not decide it."""
    first, *others = subsystem.installed
    spare_life = first.standby.ttf if subsystem.has_spares else None
    if any((c.ttf, c.ttr, c.standby.ttf) != (first.ttf, first.ttr, first.standby.ttf) for c in others):
        return None
    if first.ttf is None or not first.ttf.is_exponential or (spare_life and not spare_life.is_exponential):
        return None
    if any(c.is_maintained for c in subsystem.installed) or (subsystem.has_spares and not subsystem.switch.is_perfect):
        return None
    working = subsystem.units - np.arange(subsystem.most_out)
    running = np.minimum(working, subsystem.running_units)
    return running / first.ttf.mean + ((working - running) / spare_life.mean if spare_life else 0.0)


def figures(subsystem: Subsystem, rates: Floats, weights: Floats) -> Figures:
    """From weights in proportion to the time spent with 0, 1, 2, ... units out."""
    last_up = subsystem.units - subsystem.k
    up, down = float(weights[: last_up + 1].sum()), float(weights[last_up + 1 :].sum())
    frequency = float(weights[last_up] * rates[last_up]) / (up + down)
    return Figures(
        availability=up / (up + down),
        unavailability=down / (up + down),
        failure_frequency=None if subsystem.installed[0].times[1].can_be_zero else frequency,
        spending=shared_evenly(subsystem.installed, float(weights[:-1] @ rates) / (up + down)),
    )


def capacities_of(
    subsystem: Subsystem, scale: CapacityScale, rates: Floats, weights: Floats
) -> CapacityDistribution | None:
    """From the same weights. None unless the units are of one size, too."""
    if len(sizes := {scale.of(component) for component in subsystem.installed}) > 1:
        return None
    running = np.minimum(subsystem.units - np.arange(len(weights)), subsystem.running_units)
    delivered = np.minimum(running * (running >= subsystem.k) * sizes.pop(), UNLIMITED)
    flows = weights[:-1] * rates * (np.diff(delivered) < 0)
    chances = (weights - 1j * TINY * np.diff(flows, prepend=0, append=0)) / weights.sum()
    has_rates = not subsystem.installed[0].times[1].can_be_zero
    return CapacityDistribution.of_curve(Curve.merged(delivered, chances[:, None]), has_rates=has_rates)


def crew_load_of(subsystem: Subsystem, rates: Floats, weights: Floats) -> CrewLoad:
    """From the same weights."""
    shares, out = weights / weights.sum(), np.arange(len(weights))
    busy = np.minimum(out, subsystem.own_crews)
    return CrewLoad(float(shares @ (out - busy)), float(shares @ busy), float(shares[:-1] @ rates))


def name(subsystem: Subsystem) -> str:
    return "birth-death chain" if subsystem.installed[0].times[1].is_exponential else "Erlang loss formula"


def applies(subsystem: Subsystem) -> bool:
    if failure_rates(subsystem) is None:
        return False
    return subsystem.installed[0].times[1].is_exponential or subsystem.own_crews >= subsystem.most_out


def time_weights(rates: Floats, mttr: float, crews: int) -> Floats:
    """In proportion to the time with 0, 1, 2, ... units out."""
    busy = np.minimum(np.arange(1, len(rates) + 1), crews)
    with np.errstate(divide="ignore"):
        logs = np.cumsum(np.log([1.0, *(rates * mttr / busy)]))
    return np.exp(logs - logs.max())


def _solved(subsystem: Subsystem) -> tuple[Floats, Floats]:
    rates = failure_rates(subsystem)
    assert rates is not None
    return rates, time_weights(rates, subsystem.installed[0].times[1].mean, subsystem.own_crews)


def solve(subsystem: Subsystem) -> Figures:
    return figures(subsystem, *_solved(subsystem))


def capacities(subsystem: Subsystem, scale: CapacityScale) -> CapacityDistribution | None:
    return capacities_of(subsystem, scale, *_solved(subsystem))


def crew_load(subsystem: Subsystem) -> CrewLoad:
    return crew_load_of(subsystem, *_solved(subsystem))
