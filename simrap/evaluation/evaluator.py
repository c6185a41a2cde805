"""The figures of many designs that are to be compared with each other."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from simrap import exact
from simrap.core.progress import Progress, counted
from simrap.core.seed import COMPARISON, Seed
from simrap.core.workers import Workers
from simrap.model import Figures, Study
from simrap.simulation.engines import default_effort

T = TypeVar("T")

RARE_PRECISION = 0.1
BUDGET = 5_000_000
"""The defaults for each of many estimates that are to be compared."""


def _figures(design: Study, precision: float, engine: str, try_formula: bool) -> Figures:
    from simrap.simulation.estimate import estimate

    if try_formula and (figures := exact.exact_figures(design)):
        return figures
    settings = replace(design.simulation, precision=precision, events=default_effort(design, BUDGET), replications=1)
    return estimate(
        design, settings, seed=Seed(settings.seed, (COMPARISON,)), engine=engine, rare_precision=RARE_PRECISION
    ).system


@dataclass(frozen=True)
class Evaluator:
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
