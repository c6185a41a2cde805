"""Rounds of splitting until the precision is met or the budget ends. Independent subsystems are split one by one."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.structure.joining import can_join, weights_of
from simrap.simulation.rare.branching import Branching
from simrap.simulation.rare.splitting import Splitting, can_split
from simrap.simulation.statistics.intervals import Measured, degrees_of_freedom, joined, measure
from simrap.simulation.statistics.replication import Batches
from simrap.simulation.statistics.rounds import Outcome, Run
from simrap.simulation.statistics.run_length import run_length

_REPLICATIONS = 24
_ROUGH_REPLICATIONS = 6
"""Enough to rank designs, but too few for an interval that is to be reported."""
_PILOT = 2**31
_FEWEST_TRIALS = 256
_MOST_NOTES = 2**16
"""Trials times units in one replication, which bounds its memory."""


@dataclass
class _Part:
    """A whole coupled design, or one independent subsystem."""

    design: Study
    seed: Seed
    batches: list[Batches] = field(default_factory=list)
    trials: int = 0

    def __post_init__(self) -> None:
        self.memory = math.ceil(run_length(self.design).memory)
        self.units = sum(subsystem.units for subsystem in self.design.subsystems)

    @property
    def events(self) -> int:
        return int(sum(batch.events[0] for batch in self.batches))

    def tasks(self, run: Run, trials: float) -> list[Callable[[], Batches]]:
        """More replications, with about so many trials for each level in all."""
        each = max(min(int(trials / _REPLICATIONS), _MOST_NOTES // self.units), _FEWEST_TRIALS)
        count = max(int(trials / each), 1)
        self.trials += count * each
        seeds = (self.seed.child(len(self.batches) + i) for i in range(count))
        if not can_split(self.design):
            return [Branching(self.design, seed, self.seed.child(_PILOT), each, self.memory) for seed in seeds]
        return [Splitting(self.design, seed, run.engine, each, self.memory) for seed in seeds]


def _replications(rough: bool) -> int:
    return _ROUGH_REPLICATIONS if rough else _REPLICATIONS


def _parts(design: Study, seed: Seed) -> list[_Part]:
    designs = map(design.alone, design.subsystems) if can_join(design) else [design]
    return [_Part(one, seed.child(index)) for index, one in enumerate(designs)]


def first_round_events(design: Study, *, rough: bool) -> int:
    """About the least budget with which splitting can give an interval."""
    spare = sum(subsystem.units - subsystem.k + 2 for subsystem in design.subsystems)
    return _replications(rough) * (
        2 * sum(part.memory for part in _parts(design, Seed(0))) + 3 * _FEWEST_TRIALS * spare
    )


def _measured(design: Study, parts: list[_Part]) -> tuple[Measured, list[Measured], list[Measured]]:
    """The system, each subsystem, and each part."""
    batches = [Batches.joined(part.batches) for part in parts]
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
    return [warning] * (any(may_wait) and can_split(design))


def split(run: Run, *, rough: bool = False) -> Outcome:
    parts = _parts(run.design, run.seed)
    wanted = [float(_replications(rough) * _FEWEST_TRIALS)] * len(parts)
    while True:
        tasks = [part.tasks(run, trials) if trials else [] for part, trials in zip(parts, wanted, strict=True)]
        results = iter(list(run.run_tasks([task for some in tasks for task in some], 0)))
        for part, some in zip(parts, tasks, strict=True):
            part.batches += [next(results) for _ in some]
        system, subsystems, wholes = _measured(run.design, parts)
        events = sum(part.events for part in parts)

        # Only the parts that matter to the interval go on.
        margins = [whole.below + whole.above for whole in wholes]
        if run.design.blocks and len(parts) > 1:
            weights = weights_of(run.design, [whole.point for whole in wholes])
            weighted = [margin * weight for margin, weight in zip(margins, weights, strict=True)]
            margins = weighted if any(weighted) else margins
        going_on = [margin**2 >= max(margins) ** 2 / (4 * len(parts)) for margin in margins]
        their_events = sum(part.events for part, on in zip(parts, going_on, strict=True) if on)
        share = min(run.next_share(system), 0.9 * (run.budget - events) / their_events)
        if run.is_met_by(system) or share < 0.1:
            return Outcome(system, subsystems, events, _warnings(run.design))
        wanted = [share * part.trials * on for part, on in zip(parts, going_on, strict=True)]
