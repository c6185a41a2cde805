"""The figures of many designs that are to be compared with each other."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from simrap import exact
from simrap.model import Figures, Study
from simrap.simulation.streams import Seed
from simrap.workflow.progress import Progress, counted
from simrap.workflow.workers import Workers

T = TypeVar("T")

COMPARISON, BLAME, MISSIONS, SAMPLES = range(2**31, 2**31 + 4)
"""Uses of the seed, apart from those of replications and of searches."""
_BUDGET = 5_000_000


def _figures(design: Study, precision: float, engine: str, try_formula: bool) -> Figures:
    from simrap.simulation.estimate import estimate

    if try_formula and isinstance(answer := exact.attempt(design), exact.Solution):
        return answer.system
    settings = replace(design.simulation, precision=precision, events=_BUDGET, replications=1)
    return estimate(design, settings, seed=Seed(settings.seed, (COMPARISON,)), engine=engine, rare_precision=0.1).system


@dataclass(frozen=True)
class Appraiser:
    by: str
    engine: str
    workers: Workers
    progress: Progress

    def map(self, stage: str, tasks: Sequence[Callable[[], T]]) -> list[T]:
        return list(counted(self.workers.map(tasks), self.progress, stage, len(tasks)))

    def figures(self, stage: str, designs: Sequence[Study], precision: float) -> list[Figures]:
        """By formula where allowed and possible, else with common random numbers."""
        return self.map(
            stage, [partial(_figures, one, precision, self.engine, self.by != "simulation") for one in designs]
        )
