"""A rare failure of a mission, by branching from new. `kernel/mission_branches.py` follows the histories.

Each independent part in series is simulated on its own, in batches that are alike and independent. A pilot, which
enters no result, sets how deep the branches go and how they are shared out.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.compiled import fastest
from simrap.core.intervals import Interval, skewed_t_margins
from simrap.core.seed import Seed
from simrap.model import Figures, Study
from simrap.model.figures import in_series, others_up
from simrap.model.structure.series_parts import as_a_plant, series_parts, without_idle_repairs
from simrap.simulation.rare.branching import can_branch
from simrap.simulation.statistics.histories import events_in
from simrap.simulation.statistics.intervals import ENOUGH_OUTAGES
from simrap.simulation.statistics.rounds import Run, next_share
from simrap.simulation.streams import is_deterministic

_BRANCHES = 200
"""From each depth, in one batch."""
_EVENTS_OF_THE_TRUNKS = 1_000
_DEPTHS = (3, 6, 12, 24, 48)
_NEGLIGIBLE = 1e-3
"""Of the unreliability. Faults that weigh less than this in all are left to come by themselves."""
_FIRST_BATCHES, _ROUGH_BATCHES, _FEWEST_BATCHES, _BATCHES_OF_A_TASK = 40, 8, 4, 200
_PILOT, _CREDITS = 2**31, 2


def _brancher(part: Study, seed: Seed) -> Any:
    from simrap.simulation.kernel.mission_branches import MissionBrancher

    assert part.mission_time is not None
    return fastest(MissionBrancher)(part, seed, part.mission_time)


def _quotas(faults: Floats) -> Floats:
    """Half by weight. The other half goes evenly, since a rare fault may be what ends the mission."""
    shares = faults / np.maximum(faults.sum(axis=1, keepdims=True), 1e-300)
    return _BRANCHES * (shares + 1 / max(faults.shape[1], 1)) / 2


@dataclass(frozen=True, eq=False)
class _Plan:
    """How one batch of a part is simulated, and what the pilot saw."""

    histories: int
    faults: Floats
    """[depth, hazard]: the weight of the faults that lead one deeper."""
    unreliability: float
    events: int


@dataclass(frozen=True)
class _Pilot:
    part: Study
    seed: Seed

    def __call__(self) -> _Plan:
        """It goes deeper until all that is deeper still can add next to nothing."""
        brancher, rng = _brancher(self.part, self.seed), self.seed.child(_CREDITS).generator()
        histories = math.ceil(min(_EVENTS_OF_THE_TRUNKS / events_in(self.part, brancher.mission_time), _BRANCHES))
        faults, events = np.zeros((0, len(brancher.hazards))), 0
        for depth in _DEPTHS:
            faults = np.vstack([faults, np.zeros((depth - len(faults), faults.shape[1]))])
            brancher.explore(_quotas(faults), faults, rng.random(faults.shape), histories)
            faults, failed, events = (
                np.array(brancher.gathered),
                float(np.sum(brancher.failed)),
                events + brancher.rings,
            )
            if (is_negligible := faults.sum(axis=1) <= _NEGLIGIBLE * failed)[1:].any():
                faults = faults[: 1 + is_negligible[1:].argmax()]
                break
        return _Plan(histories, faults, failed / histories, events)


@dataclass(frozen=True, eq=False)
class _Batches:
    part: Study
    seed: Seed
    plan: _Plan
    count: int

    def __call__(self) -> Floats:
        """A row for each batch: its estimate, the outages that it rests on, and its events."""
        brancher, rng, plan = _brancher(self.part, self.seed), self.seed.child(_CREDITS).generator(), self.plan
        quotas, rows = _quotas(plan.faults), []
        for _ in range(self.count):
            brancher.explore(quotas, plan.faults, rng.random(quotas.shape), plan.histories)
            rows.append((np.sum(brancher.failed) / plan.histories, brancher.outages, brancher.rings))
        return np.array(rows)


@dataclass
class _Part:
    design: Study
    seed: Seed
    plan: _Plan
    done: list[Floats] = field(default_factory=list)

    def tasks(self, batches: int) -> list[_Batches]:
        tasks = math.ceil(batches / _BATCHES_OF_A_TASK)
        counts = (len(range(task, batches, tasks)) for task in range(tasks))
        return [
            _Batches(self.design, self.seed.child(n), self.plan, count)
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
        """In events of plain simulation. Every event looks at each hazard, and a branch copies the whole state."""
        return (self.events + len(self.batches) * self.plan.histories) * (6 + self.plan.faults.shape[1])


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
    plans = run.run_tasks([_Pilot(design, seed.child(_PILOT)) for design, seed in zip(designs, seeds, strict=True)], 0)
    parts = list(map(_Part, designs, seeds, plans))
    weights = np.array([part.plan.unreliability for part in parts])
    first = _ROUGH_BATCHES if rough else _FIRST_BATCHES
    wanted = np.maximum(first * weights / weights.max(), _FEWEST_BATCHES) if weights.any() else weights + first
    while True:
        tasks = [(part, task) for part, many in zip(parts, wanted, strict=True) for task in part.tasks(math.ceil(many))]
        size = max(task.count * part.plan.events for part, task in tasks)
        for (part, _), rows in zip(tasks, run.run_tasks([task for _, task in tasks], size), strict=True):
            part.done.append(rows)
        found, work = _joined(parts), sum(part.work for part in parts)
        share = min(next_share(min(found.precision / run.precision, 4.0)), run.budget / work - 1)
        if found.precision <= run.precision or share < 0.1:
            return found
        spreads = np.array([part.batches[:, 0].std() for part in parts])
        spreads = spreads if spreads.any() else np.ones(len(parts))
        wanted = share * sum(len(part.batches) for part in parts) * spreads / spreads.sum()
