"""What a search method is given, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from typing import Any

from simrap.core.seed import Seed
from simrap.core.stopping import Stop
from simrap.evaluation.evaluator import BUDGET, RARE_PRECISION, Evaluator, Outcome, Run
from simrap.metamodel import Metamodel
from simrap.metamodel.loop import Simulator
from simrap.model import Figures, SimulationSettings, Study
from simrap.model.figures import in_series
from simrap.model.structure.joining import of_independent
from simrap.optimize.shortlist import Design
from simrap.optimize.space import Space
from simrap.results import Point
from simrap.simulation.engines import default_effort

EXPERIMENT, VALIDATION, SCREENING, CONFIRMATION, EVOLUTION = range(5)
"""The uses of the seed. Each has streams of its own, so no stage inherits another's luck."""

PRECISION = 0.02
"""The default for each of the many estimates of a search."""


@dataclass(frozen=True)
class Job:
    space: Space
    evaluator: Evaluator
    responses: str | PathLike[str] | None = None
    budget: float | None = None
    simulate_all: bool = False
    """Whether to simulate even the allocations that have a formula."""
    best_only: bool = False
    """Whether only the best design within the limits is wanted. A method may find more."""
    stop: Stop = field(default_factory=Stop)

    @property
    def study(self) -> Study:
        return self.space.study

    @property
    def has_default_effort(self) -> bool:
        return not (self.study.simulation.precision or self.study.simulation.events)

    @property
    def settings(self) -> SimulationSettings:
        given = self.study.simulation
        events = default_effort(self.study, BUDGET)
        return replace(given, precision=PRECISION, events=events) if self.has_default_effort else given

    def with_settings(self, **changes: Any) -> "Job":
        return replace(self, space=Space(replace(self.study, simulation=replace(self.settings, **changes))))

    def joined(self, design: Design, parts: Sequence[Figures]) -> Figures:
        """A design's figures from those of its independent subsystems."""
        if self.space.is_in_series:
            return in_series(parts)
        built = self.study.built(design)
        return of_independent(built, parts, built.origins)

    def seed(self, *path: int) -> Seed:
        return Seed(self.study.simulation.seed, path)

    def run(self, design: Study, *seed_path: int) -> Run:
        """A simulation of one design with the study's own effort."""
        rare_precision = 0.0 if self.study.simulation.precision else RARE_PRECISION
        return Run(design, self.settings, self.seed(*seed_path), rare_precision=rare_precision)

    def simulator(self, stage: str) -> Simulator[Run, Outcome]:
        return partial(self.evaluator.outcomes, stage)


@dataclass(frozen=True)
class Found:
    """Designs with the search's own figure for each, which is `by` "exact", "simulated" or "predicted"."""

    designs: Sequence[Design]
    figures: Sequence[Figures]
    by: str
    optimal: bool = False
    steps: Sequence[tuple[float, float, float, int]] = ()
    """Alpha, epsilon, z and the index of the design."""
    metamodels: Mapping[str, Metamodel] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    distance: Mapping[str, float] | None = None
    """Of a metamodel of the whole plant: how many times the least downtime they may leave, in the mean and at worst."""
    points: Sequence[Point] = ()
    """Where several searches were merged: their front, in place of the designs and their figures."""
