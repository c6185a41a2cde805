"""Independent histories of a plant from new. A horizon, a life and a mission are all simulated here.

Histories come in groups, each with its own random numbers, so no result depends on the workers. A further round adds
further groups to those that are done.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Floats
from simrap.core.intervals import Interval, skewed_t_margins
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.distributions.hazard import cumulative_hazard
from simrap.model.life import MOST_LISTED, demanded_until, horizon_and_period, period_ends
from simrap.model.structure.scale import least_losses
from simrap.simulation.engines import start
from simrap.simulation.plant import DOWNTIME, IS_DOWN, LOST, Reading
from simrap.simulation.statistics.intervals import ENOUGH_OUTAGES, long_outage
from simrap.simulation.statistics.replication import Batches
from simrap.simulation.statistics.rounds import RunTasks, next_share, one_by_one
from simrap.simulation.statistics.run_length import BATCHES, event_rate
from simrap.simulation.streams import is_deterministic

MAX_EVENTS = 10**10
MAX_READINGS = 20_000_000
"""Histories times periods."""
EVENTS_OF_A_START = 500
"""To begin and read a history takes about as long as so many events do."""
_MOST_GROUPS = 20
_EVENTS_OF_A_GROUP = 10_000_000
"""About a second of work, beside which it takes little time to build even a large plant."""
_CELLS_AT_ONCE = 2**18
_UNSEEN = 3.7
"""What never happened in a run may, at 97.5 %, happen so often in such runs."""


@dataclass(frozen=True, eq=False)
class Histories:
    """What some histories showed. Production is counted in time at the mean demand."""

    times: Floats
    down: Floats
    """How many of the histories were down at each of the `times`."""
    times_survived: NDArray[np.int32]
    """For each history: at how many of the `times` it had had no outage yet."""
    ends: Floats
    downtime: Floats
    lost: Floats
    """[history, end]: the totals up to each of the `ends`. Without a demand, the loss is the downtime."""
    sums: Floats
    """[row, end]: each row of `Plant._totals_at`, added up over the histories."""
    batches: Batches | None
    """All else that the engine counts, where that was asked for."""
    groups: int = 1

    def __len__(self) -> int:
        return len(self.downtime)

    @staticmethod
    def joined(parts: Sequence["Histories"]) -> "Histories":
        batches = [part.batches for part in parts if part.batches]
        return replace(
            parts[0],
            down=np.sum([part.down for part in parts], axis=0),
            times_survived=np.concatenate([part.times_survived for part in parts]),
            downtime=np.concatenate([part.downtime for part in parts]),
            lost=np.concatenate([part.lost for part in parts]),
            sums=np.sum([part.sums for part in parts], axis=0),
            batches=Batches.joined(batches) if batches else None,
            groups=sum(part.groups for part in parts),
        )

    def had_an_outage(self, time: float) -> NDArray[np.bool_]:
        """For each history: whether it has had an outage by this one of the `times`."""
        return self.times_survived <= np.searchsorted(self.times, time)

    @property
    def reliability(self) -> Floats:
        """The share of the histories that have had no outage by each of the `times`."""
        failed = np.cumsum(np.bincount(self.times_survived, minlength=len(self.times)))
        return 1 - failed[: len(self.times)] / len(self)

    def columns(self, ends: Floats) -> NDArray[np.intp]:
        """Where some of the `ends` stand among them."""
        return np.searchsorted(self.ends, ends)

    def mean(self, row: int, ends: Floats) -> Floats:
        """A row of `Plant._totals_at` up to these ends, in the mean of the histories."""
        return self.sums[row, self.columns(ends)] / len(self)


def _in_parts(count: int, parts: int) -> list[int]:
    return [len(range(part, count, parts)) for part in range(min(parts, count))]


def _added(total: Reading, readings: Sequence[Reading]) -> Reading:
    """As if these histories had gone on from the `total`, one after the other."""
    every = [total, *readings]
    capacities, times = np.swapaxes([one.capacity for one in every], 0, 1)
    return Reading(
        sum(one.time for one in every),
        sum(one.events for one in every),
        np.sum([one.downtime for one in every], axis=0),
        np.sum([one.outages for one in every], axis=0),
        np.array([capacities.max(axis=0), times.sum(axis=0)]),
        {name: np.sum([one.counters[name] for one in every], axis=0) for name in total.counters},
    )


class _Counts:
    """Adds up the readings of whole histories, in batches of given sizes."""

    _AT_ONCE = 16

    def __init__(self, new: Reading, sizes: Sequence[int]) -> None:
        nothing = {name: np.zeros_like(counter) for name, counter in new.counters.items()}
        self._total = replace(new, events=0, counters=nothing)
        self._at_each_end, self._waiting = [self._total], list[Reading]()
        self._ends, self._count = set(itertools.accumulate(sizes)), 0

    def add(self, reading: Reading) -> None:
        self._waiting.append(reading)
        self._count += 1
        if self._count in self._ends or len(self._waiting) == self._AT_ONCE:
            self._total, self._waiting = _added(self._total, self._waiting), []
        if self._count in self._ends:
            self._at_each_end.append(self._total)

    def batches(self) -> Batches:
        return Batches.between(self._at_each_end)


@dataclass(frozen=True, eq=False)
class HistoryGroup:
    """The task of one worker: so many histories of a design with no copies, one after the other."""

    design: Study
    seed: Seed
    engine: str
    count: int
    ends: Floats
    times: Floats = field(default_factory=lambda: np.zeros(0))
    batches: int = 0
    """In so many batches, all that the engine counts is added up too."""

    def __call__(self) -> Histories:
        plant, stops = start(self.design, self.seed, self.engine), np.union1d(self.times, self.ends)
        at_times, at_ends = np.searchsorted(stops, self.times), np.searchsorted(stops, self.ends)
        counts = _Counts(plant.read(), _in_parts(self.count, self.batches)) if self.batches else None

        def history() -> Floats:
            totals = plant._totals_at(stops)
            if counts:
                counts.add(plant.read())
            plant.restart()
            return totals

        sums, survived, losses = [], [], []
        for size in _in_parts(self.count, math.ceil(self.count * len(stops) / _CELLS_AT_ONCE)):
            totals = np.array([history() for _ in range(size)])
            sums.append(totals.sum(axis=0))
            survived.append((totals[:, DOWNTIME, at_times] <= 0).sum(axis=1, dtype=np.int32))
            losses.append(totals[:, [DOWNTIME, LOST]][..., at_ends])

        # The engines leave out what even the full capacity falls short by.
        always_lost, always_short = least_losses(self.design) if self.design.demand else (0.0, 0.0)
        total, (downtime, lost) = np.sum(sums, axis=0), np.concatenate(losses).swapaxes(0, 1)
        total[[DOWNTIME, LOST]] += self.count * np.outer([always_short, always_lost], stops)
        return Histories(
            times=self.times,
            down=total[IS_DOWN, at_times] + self.count * always_short,
            times_survived=np.concatenate(survived),
            ends=self.ends,
            downtime=downtime + always_short * self.ends,
            lost=lost + always_lost * self.ends,
            sums=total[:, at_ends],
            batches=counts.batches() if counts else None,
        )


def times_drawn(design: Study) -> Floats:
    """The even times at which a horizon has its availability and its reliability."""
    times = np.linspace(0, horizon_and_period(design)[0], 101)
    if design._life:  # at its very end, the engines have begun the demand's levels again
        times[-1] *= 1 - 1e-12
    return times


def events_in(design: Study, length: float) -> float:
    """About how many events one history of this length has. Under minimal repair, units fail ever more often."""
    worn = [c for _, c in design.flat.installed_by_mode() if c.restoration == 0 and c.wears and not c.is_maintained]
    hazards = (float(cumulative_hazard(c.times[0], np.array([length]))[0]) for c in worn)
    repairs_of_the_worn = sum(
        (c.count or 0) * min(hazard, length / max(c.times[1].mean, 1e-300))
        for c, hazard in zip(worn, hazards, strict=True)
    )
    return max(event_rate(design) * length + 2 * repairs_of_the_worn, 1.0)


@dataclass(frozen=True)
class Loss:
    """A share of the time or of the demand that is lost, with its 95 % interval."""

    share: float
    interval: Interval

    @property
    def precision(self) -> float:
        """The half-width relative to the share."""
        margin = self.interval.half_width
        return margin / self.share if self.share else math.inf if margin else 0.0


@dataclass(frozen=True, eq=False)
class FromNew:
    """How to follow a design with no copies from new, up to the last of the `ends`."""

    design: Study
    seed: Seed
    engine: str
    ends: Floats
    """Rising times, at which each history's downtime and loss are kept."""
    times: Floats = field(default_factory=lambda: np.zeros(0))
    """Rising times, at which to see whether it is down and whether it has been."""
    run_tasks: RunTasks = one_by_one
    counts_all: bool = False
    """Whether the histories have `batches`."""

    @cached_property
    def events(self) -> float:
        """Of one history."""
        return events_in(self.design, float(self.ends[-1]))

    @cached_property
    def _is_deterministic(self) -> bool:
        return is_deterministic(self.design)

    def _groups(self, count: int) -> int:
        """Stored results of a horizon rest on the most. A search follows many lives, so those take only what pays."""
        work = count * self.events / _EVENTS_OF_A_GROUP
        if not self.counts_all:
            return _MOST_GROUPS
        return 1 if work < 0.1 else min(2 * math.ceil(work / 2), _MOST_GROUPS)

    def histories(self, count: int, done: Histories | None = None) -> Histories:
        """So many histories, added to any that are `done`."""
        sizes = [1] if self._is_deterministic else _in_parts(count, self._groups(count))
        first, batches = done.groups if done else 0, math.ceil(BATCHES / len(sizes)) if self.counts_all else 0
        tasks = [
            HistoryGroup(self.design, self.seed.child(group), self.engine, size, self.ends, self.times, batches)
            for group, size in enumerate(sizes, first)
        ]
        is_mostly_compiled = self.events > 4 * EVENTS_OF_A_START
        found = list(self.run_tasks(tasks, int(self.events * sizes[0]) if is_mostly_compiled else 0))
        if self._is_deterministic:
            found *= count
        return Histories.joined([done, *found] if done else found)

    def until(self, too_wide: Callable[[Histories], float], first: int, most: int) -> Histories:
        """Rounds of histories, from so many at first, until `too_wide` is at most 1 or there are the `most`.

        That function tells how many times wider than wanted the intervals are.
        """
        found = self.histories(first)
        while len(found) < most and (ratio := too_wide(found)) > 1:
            found = self.histories(min(math.ceil(len(found) * next_share(ratio)), most - len(found)), found)
        return found

    @cached_property
    def _long_outage(self) -> float:
        return 0.0 if self._is_deterministic else max(long_outage(self.design, s) for s in self.design.subsystems)

    def _loss(self, losses: Floats, whole: float, length: float, floor: float) -> Loss:
        """From each history's loss in a stretch of this `length`, in which the `whole` could be lost."""
        shares, count = losses / max(whole, 1e-300), len(losses)
        mean, least = float(shares.mean()), float(shares.min())
        below, above = skewed_t_margins((shares - mean) / count, count - 1) if np.ptp(shares) else (0.0, 0.0)
        with_outages = np.count_nonzero(shares > least * (1 + 1e-9)) + (least > floor * (1 + 1e-12))
        if whole and with_outages < ENOUGH_OUTAGES:  # allow for those that no history happened to have
            above += _UNSEEN * min(self._long_outage / length, 1.0) / count
        return Loss(mean, Interval(max(mean - below, 0.0), min(mean + above, 1.0)))

    def losses(self, found: Histories, ends: Floats, *, of_production: bool) -> list[Loss]:
        """Of the demand or of the time, in each stretch from time 0 to these ends in turn."""
        floors = least_losses(self.design) if self.design.demand else (0.0, 0.0)
        if of_production:
            totals, wholes, floor = found.lost, demanded_until(self.design, ends), floors[0]
        else:
            totals, wholes, floor = found.downtime, ends, floors[1]
        each = np.diff(totals[:, found.columns(ends)], prepend=0).T
        stretches = zip(each, np.diff(wholes, prepend=0).tolist(), np.diff(ends, prepend=0).tolist(), strict=True)
        return [self._loss(*stretch, floor) for stretch in stretches]

    def loss(self, found: Histories, *, of_production: bool) -> Loss:
        """Likewise, over the whole time."""
        return self.losses(found, self.ends[-1:], of_production=of_production)[0]

    def precision(self, found: Histories) -> float:
        """The wider of the intervals of the downtime and of the production lost, each relative to its result."""
        return max(self.loss(found, of_production=choice).precision for choice in (False, True))

    def period_margin(self, found: Histories) -> float:
        """The greatest half-width of any listed period's production efficiency, or else of its availability."""
        if len(ends := period_ends(self.design)) > MOST_LISTED:
            return 0.0
        return max(one.interval.half_width for one in self.losses(found, ends, of_production=True))
