"""One unit with a crew of its own. By renewal-reward only its mean times in and out of service matter."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Floats
from simrap.core.checks import decimal
from simrap.exact.quadrature import integral, is_integrable
from simrap.model import Component, Distribution, Subsystem
from simrap.model.figures import Spending


@dataclass(frozen=True)
class Cycle:
    availability: float
    unavailability: float
    rate: float | None
    """Cycles per unit of time. None where that is not the rate of outages: no times, or times of zero length."""
    repairs: float = 0.0
    jobs: float = 0.0
    """The cycles per unit of time that end in a repair, and in maintenance."""


def _mean_repair_cost(component: Component) -> float:
    """Each mode fails once in its mean life of running."""
    if not component.modes:
        return component.repair_cost
    return component.times[0].mean * sum(one.repair_cost / (one.times[0].mean or math.inf) for one in component.by_mode)


def spending(units: Iterable[tuple[Component, float]]) -> Spending:
    """Of component types, each with the number of free-running units whose work it causes."""
    cycles = [(c, many, unit_cycle(c)) for c, many in units if c.dearest_repair or c.job_cost]
    return Spending(
        sum(many * cycle.repairs * _mean_repair_cost(c) for c, many, cycle in cycles),
        sum(many * cycle.jobs * c.job_cost for c, many, cycle in cycles),
    )


def shared_evenly(components: Sequence[Component], repairs: float) -> Spending:
    """Of like units, which by symmetry have equal parts of so many repairs for each unit of time."""
    costs = sum((c.count or 0) * c.repair_cost for c in components)
    return Spending(repairs * costs / sum(c.count or 0 for c in components))


def has_cycle(component: Component) -> bool:
    if component.modes:
        return not (component.wears or component.is_maintained) and all(mode.ttf.mean for mode in component.modes)
    if component.wears:
        life, is_minimal = component.times[0], component.restoration == 0 and component.is_maintained
        return is_minimal and not life.is_discrete and life.law.sf(component.maintenance_age) > 1e-300
    return not component.is_maintained or is_integrable(component.times[0])


@lru_cache(maxsize=1024)
def _cut_short(ttf: Distribution, age: float) -> tuple[float, float, float]:
    """E[min(T, age)], P(T <= age) and P(T > age)."""
    return integral(ttf.law.sf, [ttf], age), float(ttf.law.cdf(age)), float(ttf.law.sf(age))


@lru_cache(maxsize=1024)
def _patched_up(ttf: Distribution, age: float) -> tuple[float, float, float]:
    """Under minimal repair a unit fails as often before its overhaul as the hazard that it gathers. For each spell."""
    failed = float(ttf.law.cdf(age))
    failures = -math.log1p(-failed) if failed < 0.5 else -math.log(ttf.law.sf(age))
    return age / (failures + 1), failures / (failures + 1), 1 / (failures + 1)


def unit_cycle(component: Component) -> Cycle:
    """Under maintenance a cycle ends in a repair or in a renewal at the age (Barlow and Hunter, 1960)."""
    if component.availability is not None:
        return Cycle(component.availability, float(1 - decimal(component.availability)), None)
    ttf, ttr = component.times
    up, down, can_be_zero = ttf.mean, ttr.mean, ttf.can_be_zero or ttr.can_be_zero
    if modes := component.modes:  # two lives may end together
        can_be_zero = (
            any(m.ttf.can_be_zero or m.ttr.can_be_zero for m in modes) or sum(m.ttf.is_discrete for m in modes) > 1
        )
    fails, survives = 1.0, 0.0
    if component.maintenance is not None and component.is_maintained:
        up, fails, survives = (_patched_up if component.restoration == 0 else _cut_short)(
            ttf, component.maintenance_age
        )
        down = fails * ttr.mean + survives * component.maintenance.duration.mean
        can_be_zero |= component.maintenance.duration.can_be_zero
    return Cycle(
        up / (up + down),
        down / (up + down),
        None if can_be_zero else 1 / (up + down),
        fails / (up + down),
        survives / (up + down),
    )


def typical_spending(subsystem: Subsystem, counts: NDArray[np.int64]) -> Floats:
    """For each row of counts, as if no unit waited for a crew and spares took turns. Exact for free-running units."""
    if any(component.ttf and component.times[1].mean == math.inf for component in subsystem.components):
        return np.zeros(len(counts))  # it is never repaired, and a mission has no running costs
    each = np.array([spending([(component, 1)]).total for component in subsystem.components])
    if not each.any() or not isinstance(subsystem.active, int):
        return counts @ each
    cycles = [unit_cycle(component) for component in subsystem.components]
    rates = np.array([cycle.repairs + cycle.jobs for cycle in cycles])
    turns = subsystem.active / np.maximum(counts @ ([cycle.availability for cycle in cycles] / rates), 1e-300)
    return (counts * np.minimum(turns[:, None] / rates, 1.0)) @ each
