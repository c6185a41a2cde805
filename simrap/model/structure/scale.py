"""Capacities as whole numbers of one step, so that they add exactly, and what each leaves of the demand."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simrap.core.arrays import Floats, Ints
from simrap.core.checks import decimal
from simrap.model import Component, Demand, Study, Subsystem
from simrap.model.structure.gates import UNLIMITED, network_of

_DIGITS = 9
"""Kept of the largest capacity. Further ones are rounded up, so that three thirds still make a whole."""


@dataclass(frozen=True)
class CapacityScale:
    """With no demand, every unit counts as unlimited."""

    step: Decimal | None = None
    demand: Demand | None = None

    def of(self, component: Component, share: float = 1) -> int:
        """What a unit delivers while it runs at this share of its capacity."""
        if self.step is None or component.capacity is None:
            return UNLIMITED
        return math.ceil(decimal(component.capacity) * decimal(share) / self.step)

    def full(self, subsystem: Subsystem) -> int:
        """The most that it can deliver: that of its largest units, as many as run."""
        sizes = sorted((self.of(c) for c in subsystem.installed for _ in range(c.count or 0)), reverse=True)
        return min(sum(sizes[: subsystem.running_units]), UNLIMITED)

    def is_all_or_nothing(self, subsystem: Subsystem) -> bool:
        sizes = {self.of(component) for component in subsystem.installed}
        return sizes == {UNLIMITED} or (
            subsystem.running_units == subsystem.k and (len(sizes) == 1 or not subsystem.has_spares)
        )

    def amount(self, steps: int) -> float:
        return math.inf if steps >= UNLIMITED or self.step is None else float(steps * self.step)

    @cached_property
    def needs(self) -> Ints:
        """The least capacity that meets each level, the lowest first."""
        assert self.demand is not None and self.step is not None
        return np.array([min(math.ceil(decimal(level) / self.step), UNLIMITED) for level in self.demand.distribution])

    @cached_property
    def table(self) -> Floats:
        """For each number of levels that are met: the next level, the share of time above, the demand beyond that
        level, the share of time below, and the demand in it. Amounts are shares of the mean demand."""
        assert self.demand is not None
        levels, shares = np.array(list(self.demand.distribution.items())).T
        levels = np.append(levels / self.demand.mean, 0.0)
        above = np.append(np.cumsum(shares[::-1])[::-1], 0.0)
        beyond = np.append(np.cumsum((np.diff(levels) * above[1:])[::-1])[::-1], 0.0)
        return np.array([levels, above, beyond, np.cumsum([0.0, *shares]), np.cumsum([0.0, *(shares * levels[:-1])])])

    @cached_property
    def share_of_a_step(self) -> float:
        assert self.demand is not None and self.step is not None
        return float(self.step) / self.demand.mean

    def shortfalls(self, capacities: ArrayLike, levels: Floats) -> Floats:
        """Two rows, against single levels of the demand: the share of its mean that is lost, and whether any is."""
        assert self.demand is not None
        is_short = np.less(capacities, self.needs[np.searchsorted(list(self.demand.distribution), levels)])
        missing = np.maximum(levels / self.demand.mean - np.multiply(capacities, self.share_of_a_step), 0.0)
        return np.array([missing * is_short, is_short])

    def shares(self, capacities: ArrayLike) -> Floats:
        """Four rows: the shares of time in which demand is met and is not, and of the demand delivered and lost."""
        level, above, beyond, below, served = self.table[:, np.searchsorted(self.needs, capacities, side="right")]
        amount = np.asarray(capacities) * self.share_of_a_step
        return np.array([below, above, served + amount * above, beyond + np.maximum(level - amount, 0.0) * above])


@lru_cache(maxsize=64)
def _scale(capacities: frozenset[tuple[float, float]], demand: Demand) -> CapacityScale:
    sizes = [decimal(size) * decimal(share) for size, share in capacities] or [Decimal(1)]
    finest = min(int(size.normalize().as_tuple().exponent) for size in sizes)
    digit = Decimal(10) ** max(finest, max(sizes).adjusted() + 1 - _DIGITS)
    return CapacityScale(digit * math.gcd(*(math.ceil(size / digit) for size in sizes)), demand)


@lru_cache(maxsize=64)
def _fine_scale(largest: float, demand: Demand) -> CapacityScale:
    """For a plant whose restarts or inner lines deliver amounts that no unit has."""
    return CapacityScale(Decimal(10) ** (decimal(max(largest, *demand.distribution)).adjusted() + 1 - _DIGITS), demand)


def scale_of(study: Study, others: Iterable[Subsystem] = ()) -> CapacityScale:
    """The same for every design of a study, also for those that have some of the `others` for subsystems."""
    if (demand := study.asked) is None:
        return CapacityScale()
    if study._is_a_mission and demand.step is None:  # any level may come at any moment
        demand = Demand(levels=[max(demand.distribution)])
    components = (component for subsystem in (*study.subsystems, *others) for component in subsystem.components)
    if study._restarts or study._inner_lines:
        return _fine_scale(max(component.capacity or 0.0 for component in components), demand)
    sizes = ((c.capacity, share) for c in components if c.capacity for share in (1, *(m.runs_at or 1 for m in c.modes)))
    return _scale(frozenset(sizes), demand)


class Supply:
    """What a design delivers when some of its units work. The units are those of all copies, in order."""

    def __init__(self, design: Study) -> None:
        self._scale, flat = scale_of(design), design.flat
        self._network, counts = network_of(flat.layout), np.array([subsystem.units for subsystem in flat.subsystems])
        self._firsts, self._k = counts.cumsum() - counts, np.array([subsystem.k for subsystem in flat.subsystems])
        self._most = np.array(list(map(self._scale.full, flat.subsystems)))
        self.sizes = np.array([self._scale.of(c) for _, c in flat.installed() for _ in range(c.count or 0)])
        self.full = int(self._network.delivered(self._most[None])[0])

    def delivered(self, works: NDArray[np.bool_]) -> Ints:
        """For each row."""
        are_up = np.add.reduceat(works, self._firsts, axis=1, dtype=np.int64) >= self._k
        sums = np.add.reduceat(works * self.sizes, self._firsts, axis=1)
        return self._network.delivered(np.minimum(sums, self._most) * are_up)

    def by_node(self, sizes: Ints) -> Ints:
        """[node, row], where each unit delivers so much."""
        are_up = np.add.reduceat(sizes > 0, self._firsts, axis=1, dtype=np.int64) >= self._k
        sums = np.add.reduceat(sizes, self._firsts, axis=1)
        return self._network.delivered_by_all(np.minimum(sums, self._most) * are_up)

    def limiting(self) -> Floats:
        """Each unit's part in what holds the full capacity down: the least members in series, and all that add up."""
        network, values = self._network, self._network.delivered_by_all(self._most[None])[:, 0]
        parts = np.zeros(len(values))
        parts[-1] = 1
        for node, gate in reversed(list(enumerate(network.gates, network.leaves))):
            own = values[list(gate.members)]
            weights = own == own.min() if gate.is_series else own
            parts[list(gate.members)] += parts[node] * (weights / weights.sum())
        counts = np.diff(self._firsts, append=len(self.sizes))
        return np.repeat(parts[: network.leaves] / np.add.reduceat(self.sizes, self._firsts), counts) * self.sizes

    def losses(self, works: NDArray[np.bool_]) -> Floats:
        """Two rows: the share of the demand that is lost, and that of the time in which the plant counts as down."""
        if self._scale.demand is None:
            return np.tile(self.delivered(works) == 0, (2, 1)).astype(float)
        return self._scale.shares(self.delivered(works))[[3, 1]]


def least_losses(design: Study) -> list[float]:
    """At full capacity: the share of the demand that is lost, and of the time in which it is not met."""
    if design.follows_the_flow:  # then only the history tells
        return [0.0, 0.0]
    return scale_of(design).shares(Supply(design).full)[[3, 1]].tolist()
