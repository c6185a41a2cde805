"""What the two ways of simulating share: the goal of a run, and what its rounds of replications come to."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from simrap.core.seed import Seed
from simrap.model import Study
from simrap.simulation.statistics.intervals import Measured

T = TypeVar("T")

_MARGIN = 1.2
"""A round aims this far past what the last one predicts is needed, so that it is usually the final one."""
_FASTEST_GROWTH = 50


class RunTasks(Protocol):
    """Runs tasks, anywhere, and gives their results in order. `events` is what a task spends in the engine alone."""

    def __call__(self, tasks: Sequence[Callable[[], T]], events: int) -> Iterable[T]: ...


def one_by_one(tasks: Sequence[Callable[[], T]], events: int) -> Iterable[T]:
    return (task() for task in tasks)


def next_share(too_wide: float) -> float:
    """The size of the next round, relative to all rounds so far, for an interval that is so many times too wide."""
    growth = min(_MARGIN * min(too_wide, 1e9) ** 2, _FASTEST_GROWTH)
    return max(growth - 1, 0.25)


@dataclass(frozen=True)
class Run:
    design: Study
    seed: Seed
    engine: str
    run_tasks: RunTasks
    precision: float
    budget: int
    tasks_at_once: int = 1
    """Into how many tasks a round of branching is cut."""

    def is_met_by(self, system: Measured) -> bool:
        return system.precision <= self.precision and not system.too_few

    def next_share(self, system: Measured) -> float:
        return max(next_share(system.precision / self.precision), 2.0 if system.too_few else 0.0)


@dataclass(frozen=True)
class Outcome:
    system: Measured
    subsystems: Sequence[Measured]
    events: int
    warnings: Sequence[str]
    time: float = 0.0
    counted: Mapping[str, Any] = field(default_factory=dict)
    """The fields of `Figures` that only plain simulation gives."""
    work: float = 0.0
    """Of branching: the events of plain simulation that would have taken as long."""
