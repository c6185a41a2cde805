"""Rounds of splitting until the precision is met or the budget ends. Independent subsystems are split one by one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from simrap.core.errors import quoted
from simrap.core.seed import Seed
from simrap.core.workers import WORTH_THREADS
from simrap.model import Study
from simrap.model.structure.joining import can_join, weights_of
from simrap.simulation.guide import Lessons
from simrap.simulation.rare.branching import LONGEST_WARM_UP, Branching, can_branch, cost_of_a_ring, first_guide
from simrap.simulation.rare.splitting import Splitting, can_split
from simrap.simulation.statistics.intervals import Measured, degrees_of_freedom, joined, measure
from simrap.simulation.statistics.replication import Batches
from simrap.simulation.statistics.rounds import Outcome, Run
from simrap.simulation.statistics.run_length import BATCHES, run_length
from simrap.simulation.streams import is_deterministic

_REPLICATIONS = 24
_ROUGH_REPLICATIONS = 6
"""Enough to rank designs, but too few for an interval that is to be reported."""
_PILOT = 2**31
_FEWEST_TRIALS = 256
_MOST_NOTES = 2**16
"""Trials times units in one replication, which bounds its memory."""
_TRUNK_EVENTS, _RINGS_FOR_EACH, _PILOT_RINGS = 700, 6, 40_000
"""Of a first batch of branching; the rings that one such event brings about; and those of a first guide."""
_FASTEST_GROWTH = 2.0
"""Of the branches, so that the guide learns before it is much used."""
_OUTGROWN = 0.15
"""The first rounds had the poorest guides. They are dropped once they are less than this share of all."""


class _Part(ABC):
    """A whole coupled design, or one independent subsystem."""

    def __init__(self, design: Study, seed: Seed) -> None:
        self.design, self.seed, self.rounds, self.events = design, seed, list[Batches](), 0
        self.memory = math.ceil(run_length(design).memory)

    @property
    def batches(self) -> Batches:
        return Batches.joined(self.rounds)

    @property
    def work(self) -> float:
        """Its events, at what they cost."""
        return self.events

    @abstractmethod
    def tasks(self, run: Run, replications: int, share: float | None) -> list[Callable[[], Any]]:
        """The first round or, with a `share`, so much more relative to all rounds so far."""

    @abstractmethod
    def take(self, results: list[Any]) -> None: ...


class _ByLevels(_Part):
    trials = 0
    """For each level, in all."""

    def tasks(self, run: Run, replications: int, share: float | None) -> list[Callable[[], Any]]:
        trials = replications * _FEWEST_TRIALS if share is None else share * self.trials
        units = sum(subsystem.units for subsystem in self.design.subsystems)
        each = max(min(int(trials / _REPLICATIONS), _MOST_NOTES // units), _FEWEST_TRIALS)
        count = max(int(trials / each), 1)
        self.trials += count * each
        seeds = (self.seed.child(len(self.rounds) + i) for i in range(count))
        return [Splitting(self.design, seed, run.engine, each, self.memory) for seed in seeds]

    def take(self, results: list[Any]) -> None:
        self.rounds += results
        self.events += int(sum(batch.events[0] for batch in results))


class _ByBranches(_Part):
    def __init__(self, design: Study, seed: Seed) -> None:
        super().__init__(design, seed)
        self.memory = min(math.ceil(run_length(design, with_dormant=False).memory), LONGEST_WARM_UP)
        self.guide, self.events = first_guide(design, seed.child(_PILOT), self.memory)
        self.lessons, self.begun = list[Lessons](), 0

    @property
    def work(self) -> float:
        return self.events * cost_of_a_ring(self.design)

    def tasks(self, run: Run, replications: int, share: float | None) -> list[Callable[[], Any]]:
        """Each task builds the plant once, and so has several batches."""
        batches = replications * BATCHES // _REPLICATIONS
        events = _TRUNK_EVENTS
        if share is not None:
            self.guide = self.guide.after(Lessons.joined(self.lessons))
            wanted = min(share, _FASTEST_GROWTH) * sum(one.events for one in self.lessons)
            batches = min(math.ceil(wanted / events), BATCHES)
            events = max(math.ceil(wanted / batches), events)
        count = min(run.tasks_at_once, batches)
        seeds = [self.seed.child(self.begun, i) for i in range(count)]
        self.begun += 1
        return [Branching(self.design, seed, self.guide, self.memory, events, -(-batches // count)) for seed in seeds]

    def take(self, results: list[Any]) -> None:
        batches, lessons = zip(*results, strict=True)
        self.rounds.append(Batches.joined(batches))
        self.lessons.append(Lessons.joined(lessons))
        self.events += int(self.rounds[-1].events.sum())
        while self.lessons[0].events < _OUTGROWN * sum(one.events for one in self.lessons) and len(self.rounds) > 2:
            del self.rounds[0], self.lessons[0]


def _replications(rough: bool) -> int:
    return _ROUGH_REPLICATIONS if rough else _REPLICATIONS


def _independent(design: Study) -> list[Study]:
    return list(map(design.alone, design.subsystems)) if can_join(design) else [design]


def goes_by_branches(design: Study, engine: str) -> bool:
    """Branching is the quicker, but only splitting by levels runs on SimPy, and forces maintenance to fall due."""
    if can_split(design) and any(component.is_maintained for _, component in design.installed()):
        return False
    can = {part: can_branch(part, engine) for part in _independent(design)}
    return any(can.values()) and all(branches or is_deterministic(part) for part, branches in can.items())


def first_round_events(design: Study, engine: str, *, rough: bool) -> int:
    """About the least budget with which splitting can give an interval."""
    parts, replications = _independent(design), _replications(rough)
    if goes_by_branches(design, engine):
        rings = _PILOT_RINGS + replications * BATCHES // _REPLICATIONS * _TRUNK_EVENTS * _RINGS_FOR_EACH
        return int(rings * sum(map(cost_of_a_ring, parts)))
    spare = sum(subsystem.units - subsystem.k + 2 for subsystem in design.subsystems)
    return replications * (2 * sum(math.ceil(run_length(part).memory) for part in parts) + 3 * _FEWEST_TRIALS * spare)


def _measured(design: Study, parts: list[_Part]) -> tuple[Measured, list[Measured], list[Measured]]:
    """The system, each subsystem, and each part."""
    batches = [part.batches for part in parts]
    wholes, subsystems = zip(*(measure(b, part.design) for b, part in zip(batches, parts, strict=True)), strict=True)
    freedom = degrees_of_freedom(max(batches, key=lambda b: b.events.sum()).events)
    return joined(design, wholes, freedom), [one for some in subsystems for one in some], list(wholes)


def _warnings(design: Study) -> list[str]:
    may_wait = (
        component.is_maintained
        and subsystem.running_units > 1
        and (design.is_coupled or subsystem.own_crews < subsystem.most_out - 1)
        for subsystem, component in design.installed()
    )
    warning = (
        "Splitting takes units to fall due for maintenance at random moments. Waiting for a crew can space them out, "
        "so the unavailability may be somewhat too high."
    )
    return [warning] * (any(may_wait))


def _overlapping_maintenance(design: Study, unavailability: float) -> list[str]:
    """Branching forces faults alone. It sees two overhauls at once often enough, but hardly ever three."""
    for subsystem in design.subsystems:
        shares = [
            component.maintenance.duration.mean / component.maintenance_age
            for component in subsystem.installed
            if component.maintenance and component.maintenance.waits != "redundancy"
            for _ in range(component.count or 0)
        ]
        out = subsystem.units - subsystem.k + 1
        if 3 <= out <= len(shares) and 1e-7 > math.prod(sorted(shares)[-out:]) > 0.02 * unavailability:
            return [
                f"Subsystem {quoted(subsystem.name)} is down when {out} units are in maintenance at once, which "
                "rare-event simulation seldom meets, so the unavailability may be too low. If they are maintained in "
                'turn, give their maintenance waits = "redundancy".'
            ]
    return []


def _going_on(design: Study, parts: list[_Part], wholes: list[Measured]) -> list[_Part]:
    """Only the parts that matter to the interval go on."""
    margins = [whole.below + whole.above for whole in wholes]
    if design.blocks and len(parts) > 1:
        weights = weights_of(design, [whole.point for whole in wholes])
        weighted = [margin * weight for margin, weight in zip(margins, weights, strict=True)]
        margins = weighted if any(weighted) else margins
    return [
        part for part, margin in zip(parts, margins, strict=True) if margin**2 >= max(margins) ** 2 / (4 * len(parts))
    ]


def split(run: Run, *, rough: bool = False, is_beaten: Callable[[Outcome], bool] = lambda _: False) -> Outcome:
    """It gives up early if it `is_beaten` by plain simulation, once its guide has had two rounds to learn.

    Branching ends only with a round that was planned to be the last. To end at the first narrow interval would favour
    the runs that missed their largest outages.
    """
    by_branches = goes_by_branches(run.design, run.engine)
    kind = _ByBranches if by_branches else _ByLevels
    parts: list[_Part] = [kind(one, run.seed.child(index)) for index, one in enumerate(_independent(run.design))]
    going_on, share, rounds, may_end = parts, None, 0, rough or not by_branches
    while True:
        tasks = [part.tasks(run, _replications(rough), share) for part in going_on]
        every = [task for some in tasks for task in some]
        results = iter(list(run.run_tasks(every, WORTH_THREADS if by_branches else 0)))
        for part, some in zip(going_on, tasks, strict=True):
            part.take([next(results) for _ in some])
        system, subsystems, wholes = _measured(run.design, parts)
        events, work, rounds = sum(part.events for part in parts), sum(part.work for part in parts), rounds + 1
        down = (system.unplanned or system).point.unavailability
        warnings = _overlapping_maintenance(run.design, down) if by_branches else _warnings(run.design)
        found = Outcome(system, subsystems, events, warnings, work=work)

        going_on = _going_on(run.design, parts, wholes)
        affordable = 0.9 * (run.budget - work) / sum(part.work for part in going_on)
        share = min(run.next_share(system), affordable)
        if (run.is_met_by(system) and may_end) or share < 0.1 or (rounds > 1 and is_beaten(found)):
            return found
        may_end = rough or not by_branches or share <= _FASTEST_GROWTH
        share = max(share, min(1.0, affordable)) if by_branches and rounds == 1 else share
