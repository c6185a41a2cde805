"""Active units with a crew each, whatever the distributions.

Such units are independent, so the number that run has a Poisson-binomial distribution. Under `suspend` no unit fails
while the subsystem is down, and the same distribution holds, cut off below k - 1. That is Eq. 2 of Carpitella,
Certa, Izquierdo and La Fata (2018), here for mixed types. All sums are of logarithms, with no subtraction, so both
tails keep their digits.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simrap.core.arrays import Floats
from simrap.exact.birth_death import CrewLoad
from simrap.exact.renewal import Cycle, has_cycle, spending, unit_cycle
from simrap.model import Figures, Subsystem
from simrap.model.keys import keys_set
from simrap.model.rules import BASIC
from simrap.model.rules.failure_modes import FailureModes
from simrap.model.rules.imperfect_repair import ImperfectRepair
from simrap.model.structure.capacity import Curve, summed, tally
from simrap.model.structure.gates import UNLIMITED
from simrap.model.structure.joining import TINY, CapacityDistribution
from simrap.model.structure.probability import Chances
from simrap.model.structure.scale import CapacityScale

KNOWS = BASIC | ImperfectRepair.keys | FailureModes.keys
_FEW = 8


def name(subsystem: Subsystem) -> str:
    renewal = " with age renewal" if any(component.is_maintained for component in subsystem.installed) else ""
    renewal += " and minimal repair" * any(component.wears for component in subsystem.installed)
    renewal += " with modes" * any(component.modes for component in subsystem.installed)
    return ("truncated Poisson-binomial" if subsystem.suspends else "Poisson-binomial") + renewal


def applies(subsystem: Subsystem) -> bool:
    independent = not subsystem.has_spares and subsystem.own_crews >= subsystem.most_out
    return independent and all(map(has_cycle, subsystem.installed))


def _knows_every_type(subsystem: Subsystem) -> bool:
    return keys_set(subsystem, "subsystem") <= KNOWS and all(
        c.rules <= KNOWS and has_cycle(c) for c in subsystem.components
    )


def applies_to(subsystem: Subsystem, counts: NDArray[np.int64]) -> NDArray[np.bool_]:
    """As `applies`, for a row of `counts` each."""
    units = counts.sum(axis=1)
    holds = np.full(len(units), _knows_every_type(subsystem))
    if isinstance(subsystem.active, int):
        holds &= units <= subsystem.active
    if isinstance(subsystem.crews, int):
        holds &= units - (subsystem.k - 1) * subsystem.suspends <= subsystem.crews
    return holds


def always_applies(subsystem: Subsystem) -> bool:
    return subsystem.active == "all" and subsystem.crews is None and _knows_every_type(subsystem)


def _log(value: float) -> float:
    return math.log(value) if value > 0 else -math.inf


@lru_cache(maxsize=4096)
def _log_binomial(units: int, cycle: Cycle, k: int) -> Floats:
    """Two rows for j = 0..k: ln P(exactly j of the units run), and ln P(j or more do)."""
    log_up, log_down = _log(cycle.availability), _log(cycle.unavailability)
    exactly = np.full(max(units, k) + 1, -np.inf)
    exactly[: units + 1] = [
        math.lgamma(units + 1)
        - math.lgamma(up + 1)
        - math.lgamma(units - up + 1)
        + (up * log_up if up else 0.0)
        + ((units - up) * log_down if up < units else 0.0)
        for up in range(units + 1)
    ]
    or_more = np.minimum(np.logaddexp.accumulate(exactly[::-1])[::-1], 0.0)
    return np.array([exactly[: k + 1], or_more[: k + 1]])


def _log_running(cycles: Sequence[Cycle], counts: NDArray[np.int64], k: int) -> Floats:
    """For each row of counts, ln P(j units run) for j = 0..k, the last column standing for k or more."""
    total = None
    for cycle, column in zip(cycles, counts.T, strict=True):
        distinct, index = np.unique(column, return_inverse=True) if len(column) > _FEW else (column, slice(None))
        exactly, or_more = np.stack([_log_binomial(int(n), cycle, k) for n in distinct], axis=1)[:, index]
        if total is None:
            total = np.column_stack([exactly[:, :k], or_more[:, k]])
            continue
        joined = np.full_like(total, -np.inf)
        for added in range(min(k, int(distinct.max()) + 1)):
            joined[:, added:k] = np.logaddexp(joined[:, added:k], total[:, : k - added] + exactly[:, added, None])
        joined[:, k] = np.logaddexp.reduce(total + or_more[:, ::-1], axis=1)
        total = joined
    assert total is not None
    return total


def _log_shares(subsystem: Subsystem, running: Floats) -> tuple[Floats, Floats, Floats]:
    """ln A, ln U, and ln of the probability that the states which can occur have in the independent case."""
    k = subsystem.k
    up = running[:, k]
    down = running[:, k - 1] if subsystem.suspends else np.logaddexp.reduce(running[:, :k], axis=1)
    down = np.where(np.maximum(up, down) == -np.inf, 0.0, down)  # units that never run: always down
    whole = np.logaddexp(up, down)
    return up - whole, down - whole, whole


def shares(subsystem: Subsystem, counts: NDArray[np.int64]) -> tuple[Floats, Floats]:
    """Availability and unavailability for many mixes at once: a row of `counts` for each."""
    cycles = [unit_cycle(component) for component in subsystem.components]
    up, down, _ = _log_shares(subsystem, _log_running(cycles, counts, subsystem.k))
    return np.exp(up), np.exp(down)


def of_independent_units(chances: Sequence[Cycle], counts: NDArray[np.int64], k: int) -> tuple[Floats, Floats]:
    """The chances that at least k units run and that fewer do, for a row of `counts` each."""
    running = _log_running(chances, counts, k)
    return np.exp(running[:, k]), np.minimum(np.exp(np.logaddexp.reduce(running[:, :k], axis=1)), 1.0)


def _ageing(subsystem: Subsystem, others: Floats, whole: ArrayLike) -> Floats:
    """A unit's cycles as a share of a free-running one's: under `suspend` it ages only while k - 1 others run."""
    if not subsystem.suspends:
        return np.ones(len(others))
    return np.exp(np.logaddexp(others[:, -2], others[:, -1]) - whole)


def spent(subsystem: Subsystem, counts: NDArray[np.int64]) -> Floats:
    """Money for each unit of time on repairs and jobs, for many mixes at once."""
    cycles, each = [unit_cycle(component) for component in subsystem.components], counts.astype(float)
    if subsystem.suspends:
        whole = _log_shares(subsystem, _log_running(cycles, counts, subsystem.k))[2]
        for kind, one in enumerate(np.eye(len(cycles), dtype=np.int64)):
            each[:, kind] *= _ageing(subsystem, _log_running(cycles, np.maximum(counts - one, 0), subsystem.k), whole)
    return each @ [spending([(component, 1)]).total for component in subsystem.components]


@lru_cache(maxsize=1024)
def _one_less_of(cycles: tuple[Cycle, ...], counts: tuple[int, ...], k: int) -> Floats:
    """A register repeats a few kinds of subsystem, and a campaign changes one at a time."""
    mixes = np.vstack([counts, counts - np.eye(len(counts), dtype=np.int64)])
    return _log_running(cycles, mixes, k)


def _with_one_less(subsystem: Subsystem) -> tuple[Sequence[Cycle], NDArray[np.int64], Floats]:
    """The installed types' cycles and counts, and `_log_running` of all units and then of one less of each type."""
    cycles, counts = zip(*((unit_cycle(component), component.count) for component in subsystem.installed), strict=True)
    return cycles, np.array(counts, dtype=np.int64), _one_less_of(cycles, counts, subsystem.k)


def solve(subsystem: Subsystem) -> Figures:
    """An outage begins when a unit fails while exactly k - 1 of the others run."""
    cycles, counts, running = _with_one_less(subsystem)
    up, down, whole = (float(share[0]) for share in _log_shares(subsystem, running[:1]))
    rates = [cycle.rate for cycle in cycles if cycle.rate is not None]
    critical = np.exp(running[1:, subsystem.k - 1] - whole)
    frequency = float((counts * rates * critical).sum()) if len(rates) == len(cycles) else None
    paid = spending(zip(subsystem.installed, (counts * _ageing(subsystem, running[1:], whole)).tolist(), strict=True))
    return Figures(availability=math.exp(up), unavailability=math.exp(down), failure_frequency=frequency, spending=paid)


def importance(subsystem: Subsystem) -> tuple[Floats, Floats]:
    """For each installed type: its part of the unavailability, and the Birnbaum importance of one unit.

    While the subsystem is down, the units that are out share the blame equally.
    """
    (cycles, counts, running), k = _with_one_less(subsystem), subsystem.k
    others = np.exp(running[1:, :k] - _log_shares(subsystem, running[:1])[2])
    blame = (others / (subsystem.units - np.arange(k)))[:, (k - 1) * subsystem.suspends :].sum(axis=1)
    return counts * [cycle.unavailability for cycle in cycles] * blame, others[:, k - 1]


def curve(subsystem: Subsystem, scale: CapacityScale, ups: Sequence[Chances], downs: Sequence[Chances]) -> Curve:
    """Of its capacity, from the chances of a unit of each installed type."""
    types = zip(subsystem.installed, ups, downs, strict=True)
    units = [one for c, up, down in types for one in [Curve.two_valued(scale.of(c), up, down)] * (c.count or 0)]
    counts, joint = tally(subsystem.k, units)
    chances = joint.chances
    if subsystem.suspends:  # fewer than k - 1 never run, but the flow across the edge is the same
        chances = chances - chances.real * (counts < subsystem.k - 1)[:, None]
        chances = chances / whole if (whole := chances.real.sum(axis=0)).all() else joint.chances
    return Curve.merged(joint.values * (counts >= subsystem.k), chances)


def capacities(subsystem: Subsystem, scale: CapacityScale) -> CapacityDistribution:
    cycles = [unit_cycle(component) for component in subsystem.installed]
    flows = 1j * TINY * np.array([cycle.rate or 0.0 for cycle in cycles])
    ups, downs = [cycle.availability for cycle in cycles] - flows, [cycle.unavailability for cycle in cycles] + flows
    return CapacityDistribution.of_curve(
        curve(subsystem, scale, ups, downs), has_rates=all(cycle.rate for cycle in cycles)
    )


def curves(subsystem: Subsystem, scale: CapacityScale, cycles: Sequence[Cycle], counts: NDArray[np.int64]) -> Curve:
    """For many mixes at once, with no suspension. A unit that a mix lacks counts as one that is always down.

    Capacity above the highest demand is cut off.
    """
    found, step, is_rated = [], 2_000, any(component.capacity for component in subsystem.components)
    for some in np.split(counts, range(step, len(counts), step)):
        units = [
            Curve.two_valued(
                scale.of(component), np.where(has, cycle.availability, 0.0), np.where(has, cycle.unavailability, 1.0)
            )
            for component, cycle, column in zip(subsystem.components, cycles, some.T, strict=True)
            for has in column > np.arange(column.max())[:, None]
        ]
        found.append(summed(subsystem.k, units, int(scale.needs[-1]) if is_rated else UNLIMITED))
    return Curve.side_by_side(found)


def crew_load(subsystem: Subsystem) -> CrewLoad:
    """No job waits, and a unit is in the crew's hands whenever it is out."""
    cycles, counts, running = _with_one_less(subsystem)
    whole = float(_log_shares(subsystem, running[:1])[2][0])
    free_running = counts * _ageing(subsystem, running[1:], whole)
    busy = float(free_running @ [cycle.unavailability for cycle in cycles])
    return CrewLoad(0.0, busy, float(free_running @ [cycle.repairs + cycle.jobs for cycle in cycles]))
