"""What a search has learnt of its candidates so far, and the simulation of those that need more."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

from simrap.core.progress import counted
from simrap.core.seed import Seed
from simrap.evaluation.evaluator import RARE_PRECISION
from simrap.exact import exact_figures, has_few_states
from simrap.model import Figures, SimulationSettings, Study
from simrap.model.figures import cautious, from_log
from simrap.model.prices import running_cost
from simrap.search.job import CONFIRMATION, PRECISION, SCREENING, Job

K = TypeVar("K", bound=Hashable)

COARSE = 0.1
"""The precision of a first look."""
_ROUGH_PRECISION = 0.3
_QUICK_STATES = 500
"""A larger chain is solved only where simulation sees too little."""
_STEP = 2.5
"""The most by which a further look sharpens the precision."""


@dataclass(frozen=True)
class Rating:
    value: float
    """ln A, or the logarithm of the production availability where designs are judged by that."""
    margin: float = 0.0
    """The half-width of its 95 % interval; 0 for an exact value."""
    asked: float = 0.0
    is_final: bool = True
    """Whether asking for more would bring nothing."""
    effort: int = 0
    """In events of plain simulation."""
    spending: float = 0.0
    """On repairs and jobs, for each unit of time."""
    figures: Figures | None = None
    """None where the value came from a formula for many options at once."""
    events: int = 0

    @property
    def hope(self) -> float:
        """As good as the candidate may turn out to be."""
        return self.value if self.is_final else min(self.value + self.margin, self.value / 4)


def _by_formula(design: Study) -> Rating | None:
    if (figures := exact_figures(design)) is None:
        return None
    value = figures.judged(design.counts_production).log_availability
    return Rating(value, spending=running_cost(design, figures), figures=figures)


def _rate(design: Study, settings: SimulationSettings, seed: Seed, engine: str, try_formula: bool) -> Rating:
    from simrap.simulation.estimate import estimate
    from simrap.simulation.rare.splitting import event_cost

    is_quick = try_formula and has_few_states(design, _QUICK_STATES)
    if is_quick and (rating := _by_formula(design)):
        return rating
    asked = settings.precision or COARSE
    rare = _ROUGH_PRECISION if asked >= COARSE else RARE_PRECISION
    found = estimate(design, settings, seed=seed, engine=engine, rare_precision=rare, rough=True)
    if try_formula and not is_quick and found.too_few and (rating := _by_formula(design)):
        return replace(rating, effort=found.events, events=found.events)
    figures = cautious(found.system)
    seen, judged = found.system.judged(design.counts_production), figures.judged(design.counts_production)
    half_width = seen.unavailability_interval.half_width if seen.unavailability_interval else 0.0
    margin = half_width / max(seen.availability, half_width, 1e-300)
    is_split = found.method == "splitting"
    is_final = found.stopped_by != "precision" or (is_split and (asked < COARSE or design.is_coupled))
    effort = int(found.events * (event_cost(design) if is_split else 1))
    return Rating(
        judged.log_availability, margin, asked, is_final, effort, running_cost(design, figures), figures, found.events
    )


class Estimates(Generic[K]):
    """Candidates with the same `family` are simulated with common random numbers."""

    def __init__(self, job: Job, design: Callable[[K], Study], family: Callable[[K], int], try_formula: bool) -> None:
        self.job, self.design, self.family, self.try_formula = job, design, family, try_formula
        self.precision = job.settings.precision or PRECISION
        self.ratings: dict[K, Rating] = {}

    def _rated(self, precisions: Mapping[K, float], use: int, stage: str) -> Iterator[tuple[K, Rating]]:
        """Each as soon as it is there, so that a stop loses none that is done."""
        job = self.job
        tasks = [
            partial(
                _rate,
                self.design(key),
                replace(job.settings, precision=precision, replications=1),
                job.seed(use, self.family(key)),
                job.engine,
                self.try_formula and key not in self.ratings,
            )
            for key, precision in precisions.items()
        ]
        for key, rating in zip(
            precisions, counted(job.workers.map(tasks), job.progress, stage, len(tasks)), strict=True
        ):
            job.events.append(rating.events)
            yield key, rating

    def look_at(self, keys: Iterable[K]) -> int:
        """Rate the new ones among these coarsely. Gives how many there were."""
        new = {key: max(COARSE, self.precision) for key in keys if key not in self.ratings}
        self.ratings.update(self._rated(new, SCREENING, "Screening"))
        return len(new)

    def sharpen(self, tolerances: Mapping[K, float]) -> int:
        """Simulate further those whose margin is above its tolerance. Gives how many were or have become final."""
        finer, settled = {}, 0
        for key, tolerance in tolerances.items():
            if (rating := self.ratings[key]).is_final:
                continue
            if rating.margin <= tolerance:
                self.ratings[key], settled = replace(rating, is_final=True), settled + 1
            else:
                reached = rating.margin / max(min(-math.expm1(rating.value) / math.exp(rating.value), 1.0), 1e-300)
                finer[key] = min(reached, rating.asked) * max(0.9 * tolerance / rating.margin, 1 / _STEP)
        self.ratings.update(self._rated(finer, SCREENING, "Simulating the contenders"))
        return len(finer) + settled

    def confirmed(self, keys: Iterable[K]) -> dict[K, Figures]:
        """From fresh streams, with the same effort. The search picks out lucky estimates; these are not."""
        ratings = {key: self.ratings[key] for key in keys}
        again = {key: rating.asked for key, rating in ratings.items() if rating.margin}
        self.job.stop.attempt(lambda: ratings.update(self._rated(again, CONFIRMATION, "Confirming")), None)
        return {
            key: rating.figures or exact_figures(self.design(key)) or from_log(rating.value)
            for key, rating in ratings.items()
        }

    def tolerance(self, value: float, parts: int = 1) -> float:
        """The margin in ln A for each of so many parts, with which a system of this ln A has the study's precision."""
        return self.precision * min(-value, 0.5) / math.sqrt(parts)
