"""What a search has learnt of its candidates so far, and the runs that would teach it more.

It is the simplest metamodel: each candidate is known by its own runs alone.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Generic, TypeVar, cast

from simrap.evaluation.evaluator import RARE_PRECISION, Outcome, Run
from simrap.exact import exact_figures
from simrap.model import Figures, Study
from simrap.model.figures import cautious, from_log
from simrap.model.prices import running_cost
from simrap.search.job import CONFIRMATION, PRECISION, SCREENING, Job

K = TypeVar("K", bound=Hashable)

COARSE = 0.1
"""The precision of a first look."""
CONTENDERS = "Simulating the contenders"
_ROUGH_PRECISION = 0.3
_STEP = 2.5
"""The most by which a further look sharpens the precision."""


@dataclass(frozen=True)
class Rating:
    value: float
    """ln A, or the logarithm of the production availability where designs are judged by that."""
    margin: float = 0.0
    """The half-width of its 95 % interval; 0 for an exact value."""
    precision: float = 0.0
    """That was asked of its last run."""
    is_final: bool = True
    """Whether asking for more would bring nothing."""
    spending: float = 0.0
    """On repairs and jobs, for each unit of time."""
    figures: Figures | None = None
    """None where the value came from a formula for many allocations at once."""

    @property
    def optimistic(self) -> float:
        """As good as the candidate may turn out to be."""
        return self.value if self.is_final else min(self.value + self.margin, self.value / 4)


def _rating(run: Run, outcome: Outcome) -> Rating:
    design, figures = run.design, outcome.exact or cautious(outcome.figures)
    value = figures.judged(design.counts_production).log_availability
    if outcome.exact:
        return Rating(value, spending=running_cost(design, figures), figures=figures)
    found, precision = outcome.simulated, run.settings.precision or COARSE
    seen = found.system.judged(design.counts_production)
    half_width = seen.unavailability_interval.half_width if seen.unavailability_interval else 0.0
    margin = half_width / max(seen.availability, half_width, 1e-300)
    is_too_slow = found.method == "splitting" and (precision < COARSE or design.is_coupled)
    is_final = found.stopped_by != "precision" or is_too_slow
    return Rating(value, margin, precision, is_final, running_cost(design, figures), figures)


class Estimates(Generic[K]):
    """Candidates with the same `family` are simulated with common random numbers."""

    def __init__(self, job: Job, design: Callable[[K], Study], family: Callable[[K], int], try_formula: bool) -> None:
        self.job, self.design, self.family, self.try_formula = job, design, family, try_formula
        self.precision = job.settings.precision or PRECISION
        self.ratings: dict[K, Rating] = {}

    def _run(self, key: K, precision: float, use: int = SCREENING) -> Run:
        return Run(
            self.design(key),
            replace(self.job.settings, precision=precision, replications=1),
            self.job.seed(use, self.family(key)),
            formula="if quick" if self.try_formula and key not in self.ratings else "never",
            rare_precision=_ROUGH_PRECISION if precision >= COARSE else RARE_PRECISION,
            rough=True,
            key=key,
        )

    def learn(self, outcomes: Iterator[tuple[Run, Outcome]]) -> None:
        """Each is noted as it comes, so that a stop loses none that is done."""
        for run, outcome in outcomes:
            self.ratings[cast(K, run.key)] = _rating(run, outcome)

    def _simulate(self, stage: str, runs: list[Run]) -> None:
        self.learn(zip(runs, self.job.evaluator.outcomes(stage, runs), strict=True))

    def first_runs(self, keys: Iterable[K]) -> list[Run]:
        """A coarse run for each of these that is new."""
        return [self._run(key, max(COARSE, self.precision)) for key in dict.fromkeys(keys) if key not in self.ratings]

    def look_at(self, keys: Iterable[K]) -> None:
        """Make those first runs now."""
        self._simulate("Screening", self.first_runs(keys))

    def finer_runs(self, tolerances: Mapping[K, float]) -> list[Run] | None:
        """For those whose margin is above its tolerance. The others become final. None if all were so already."""
        runs, is_open = [], False
        for key, tolerance in tolerances.items():
            if (rating := self.ratings[key]).is_final:
                continue
            is_open = True
            if rating.margin <= tolerance:
                self.ratings[key] = replace(rating, is_final=True)
            else:
                reached = rating.margin / max(min(-math.expm1(rating.value) / math.exp(rating.value), 1.0), 1e-300)
                step = max(0.9 * tolerance / rating.margin, 1 / _STEP)
                runs.append(self._run(key, min(reached, rating.precision) * step))
        return runs if is_open else None

    def confirmed(self, keys: Iterable[K]) -> dict[K, Figures]:
        """From fresh streams, with the same effort. The search picks out lucky estimates; these are not."""
        ratings = {key: self.ratings[key] for key in keys}
        runs = [self._run(key, rating.precision, CONFIRMATION) for key, rating in ratings.items() if rating.margin]
        self.job.stop.attempt(lambda: self._simulate("Confirming", runs), None)
        return {
            key: self.ratings[key].figures or exact_figures(self.design(key)) or from_log(rating.value)
            for key, rating in ratings.items()
        }

    def tolerance(self, value: float, parts: int = 1) -> float:
        """The margin in ln A for each of so many parts, with which a system of this ln A has the study's precision."""
        return self.precision * min(-value, 0.5) / math.sqrt(parts)


@dataclass(frozen=True)
class Race(Generic[K]):
    """The strategy that simulates the contenders further, until each is known to its tolerance."""

    estimates: Estimates[K]
    tolerances: Callable[[], Mapping[K, float]]

    def next_runs(self) -> list[Run] | None:
        return self.estimates.finer_runs(self.tolerances())

    def learn(self, outcomes: Iterator[tuple[Run, Outcome]]) -> None:
        self.estimates.learn(outcomes)
