"""A rare failure of a mission, by branching from new. `kernel/branching.py` follows the histories.

Each independent part in series is simulated on its own, in batches of independent histories. A pilot, which enters
no result, learns the first guide.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.intervals import Interval, skewed_t_margins
from simrap.core.seed import Seed
from simrap.model import Figures, Study
from simrap.model.figures import in_series, others_up
from simrap.model.structure.series_parts import as_a_plant, series_parts, without_idle_repairs
from simrap.simulation.guide import Guide, Lessons
from simrap.simulation.rare.branching import brancher_of, can_branch, cost_of_a_ring, learnt, longest_outage
from simrap.simulation.statistics.histories import events_in
from simrap.simulation.statistics.intervals import ENOUGH_OUTAGES
from simrap.simulation.statistics.rounds import Run, next_share
from simrap.simulation.streams import is_deterministic

_EVENTS_OF_THE_TRUNKS, _EVENTS_OF_A_START = 700, 5
"""In one batch; and what it takes to begin a trunk anew."""
_FIRST_BATCHES, _ROUGH_BATCHES, _FEWEST_BATCHES, _BATCHES_OF_A_TASK = 40, 8, 4, 100
_PILOT = 2**31


@dataclass(frozen=True, eq=False)
class _Plan:
    """How one batch of a part is simulated, and what the pilot saw."""

    missions: int
    trunk_events: int
    guide: Guide
    unreliability: float
    events: int


def _plan(part: Study, seed: Seed) -> _Plan:
    assert part.mission_time is not None
    brancher, each = brancher_of(part, seed, part.mission_time), events_in(part, part.mission_time) + _EVENTS_OF_A_START
    missions = math.ceil(_EVENTS_OF_THE_TRUNKS / each)

    def failures() -> Floats:
        brancher.fly(missions)
        return np.array(brancher.failed)[None, :, 0]

    trunk_events = math.ceil(missions * each)
    guide, events = learnt(
        brancher, Guide(0, min(longest_outage(part), part.mission_time), most_value=1.0), trunk_events, failures
    )
    return _Plan(missions, trunk_events, guide, float(np.sum(brancher.failed, axis=0)[0]) / missions, events)


def _batches(part: Study, seed: Seed, plan: _Plan, count: int) -> tuple[Floats, Lessons]:
    """A row for each batch: its estimate, the outages that it rests on, and its events."""
    assert part.mission_time is not None
    brancher, rows = brancher_of(part, seed, part.mission_time), []
    brancher.follow_guide(plan.guide, count * plan.trunk_events)
    for _ in range(count):
        brancher.fly(plan.missions)
        weight, outages = np.sum(brancher.failed, axis=0)
        rows.append((weight / plan.missions, outages, np.sum(brancher.rings)))
    return np.array(rows), brancher.situations.lessons(count * plan.trunk_events)


@dataclass
class _Part:
    design: Study
    seed: Seed
    plan: _Plan
    done: list[Floats] = field(default_factory=list)
    lessons: list[Lessons] = field(default_factory=list)

    def tasks(self, batches: int) -> list[Callable[[], tuple[Floats, Lessons]]]:
        if self.lessons:
            self.lessons = [Lessons.joined(self.lessons)]
            self.plan = replace(self.plan, guide=self.plan.guide.after(self.lessons[0]))
        tasks = math.ceil(batches / _BATCHES_OF_A_TASK)
        counts = (len(range(task, batches, tasks)) for task in range(tasks))
        return [
            partial(_batches, self.design, self.seed.child(n), self.plan, count)
            for n, count in enumerate(counts, len(self.done))
        ]

    @property
    def batches(self) -> Floats:
        return np.concatenate(self.done)

    @property
    def events(self) -> int:
        return self.plan.events + int(self.batches[:, 2].sum())

    @property
    def work(self) -> float:
        """In events of plain simulation."""
        return (self.events + _EVENTS_OF_A_START * len(self.batches) * self.plan.missions) * cost_of_a_ring(self.design)


@dataclass(frozen=True)
class Branched:
    figures: Figures
    """Its availability is the reliability."""
    outages: int
    events: int

    @property
    def precision(self) -> float:
        figures = self.figures
        assert figures.unavailability_interval is not None
        if self.outages < ENOUGH_OUTAGES:
            return math.inf
        return figures.unavailability_interval.half_width / max(
            min(figures.availability, figures.unavailability), 1e-300
        )


def _joined(parts: list[_Part]) -> Branched:
    estimates = [part.batches[:, 0] for part in parts]
    means = [min(float(each.mean()), 1.0) for each in estimates]
    figures = [Figures(availability=1 - mean, unavailability=mean) for mean in means]
    weighted = zip(others_up(figures), estimates, strict=True)
    errors = np.concatenate([weight * (each - each.mean()) / len(each) for weight, each in weighted])
    below, above = skewed_t_margins(errors, max(map(len, estimates)) - 1)
    whole = in_series(figures)
    interval = Interval(max(whole.unavailability - below, 0.0), min(whole.unavailability + above, 1.0))
    return Branched(
        Figures(availability=whole.availability, unavailability=whole.unavailability, unavailability_interval=interval),
        outages=int(sum(part.batches[:, 1].sum() for part in parts)),
        events=sum(part.events for part in parts),
    )


def parts_to_branch(design: Study, engine: str) -> list[Study]:
    """The independent parts in series of a design with no copies. There are none if one of them cannot branch."""
    if engine != "fast" or design.own_model:
        return []
    design = without_idle_repairs(design)
    parts = [as_a_plant(design, part) for part in series_parts(design)]
    return parts if all(can_branch(part, engine) or is_deterministic(part) for part in parts) else []


def branched(run: Run, designs: list[Study], *, rough: bool) -> Branched:
    """Rounds of batches until the precision is met or the budget ends. A part gets them by its unreliability."""
    seeds = [run.seed.child(number) for number in range(len(designs))]
    plans = run.run_tasks(
        [partial(_plan, design, seed.child(_PILOT)) for design, seed in zip(designs, seeds, strict=True)], 0
    )
    parts = list(map(_Part, designs, seeds, plans))
    weights = np.array([part.plan.unreliability for part in parts])
    first = _ROUGH_BATCHES if rough else _FIRST_BATCHES
    wanted = np.maximum(first * weights / weights.max(), _FEWEST_BATCHES) if weights.any() else weights + first
    while True:
        tasks = [(part, task) for part, many in zip(parts, wanted, strict=True) for task in part.tasks(math.ceil(many))]
        results = run.run_tasks([task for _, task in tasks], int(wanted.max()) * _EVENTS_OF_THE_TRUNKS)
        for (part, _), (rows, lessons) in zip(tasks, results, strict=True):
            part.done.append(rows)
            part.lessons.append(lessons)
        found, work = _joined(parts), sum(part.work for part in parts)
        share = min(next_share(min(found.precision / run.precision, 2.0)), run.budget / work - 1)
        if found.precision <= run.precision or share < 0.1:
            return found
        spreads = np.array([part.batches[:, 0].std() for part in parts])
        spreads = spreads if spreads.any() else np.ones(len(parts))
        wanted = share * sum(len(part.batches) for part in parts) * spreads / spreads.sum()
