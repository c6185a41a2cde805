"""A surface of any metamodel, over numbers and choices. Its best point is found from its predictions alone."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, at, counted, quoted
from simrap.metamodel.designs import design_rows
from simrap.metamodel.region import Point
from simrap.problems.calls import point_text
from simrap.problems.fit import Fit
from simrap.problems.optimize import Constraints
from simrap.problems.result import ProblemResult
from simrap.problems.runs import Runs
from simrap.results import text
from simrap.results.basis import Basis
from simrap.results.section import Section
from simrap.results.surface import Confirmation, Surface
from simrap.results.tabular import Table

POLYNOMIALS = ("stepwise", "quadratic", "linear")
_FIRST_CANDIDATES, _NEARBY_CANDIDATES = 2048, 256
_STEPS = 0.25 * 0.6 ** np.arange(16)
"""The shares of each range within which candidates are drawn around the best so far."""

Allows = Callable[[Point], bool]


@dataclass(frozen=True)
class BestPoint:
    changes: Point
    predicted: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PredictedSurface(ProblemResult):
    """`fit` is the metamodel, and `best` its best point for the `goal` within any limits."""

    kind = "surface"

    fit: Fit
    goal: str
    best: BestPoint | None
    confirmation: Confirmation | None = None
    notes: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    _basis: Basis | None = None

    @property
    def warnings(self) -> tuple[str, ...]:  # type: ignore[override]
        none = () if self.best else ("No point within the ranges keeps the limits, so there is no best point.",)
        return (*self.remarks, *self.fit.warnings, *none)

    def predict(self, frame: Any) -> Floats:
        """The response at each point of a DataFrame or a list."""
        return self.fit.predict(frame)

    def table(self) -> Table:
        return self.fit.table()

    @property
    def _is_log_of_a_plant(self) -> bool:
        return self.fit.response == "log" and self._basis is not None and self._basis.study is not None

    @property
    def _response(self) -> str:
        return "unavailability" if self._is_log_of_a_plant else self.fit.response

    def _value_text(self, value: float) -> str:
        if not self._is_log_of_a_plant:
            return text.number_text(value, 5)
        unavailability = math.exp(min(value, 0.0))
        return f"{text.rounded_text(unavailability)}, or {text.hours_text(unavailability)} hours a year"

    def sections(self) -> list[Section]:
        sentences, best, check = list[str](), None, self.confirmation
        if self.best:
            which = "least" if self.goal == "min" else "greatest"
            sentences.append(
                f"The {which} {self._response} is predicted at {point_text(self.best.changes, 5)}: "
                f"{self._value_text(self.best.predicted)}."
            )
            best = vars(self.best) | {"confirmed": check and check.value}
            best["confirmed_interval"] = list(check.interval) if check and check.interval else None
        if check:
            sentences.append(f"A fresh evaluation there gives {self._value_text(check.value)}.")
        data = {"goal": self.goal, "best": best, "notes": self.notes}
        sentences = sentences or ["No point within the ranges keeps the limits."]
        return [Section("best", "The best point", data=data, sentences=[*sentences, *self.notes]), *self.fit.sections()]


AnySurface = Surface | PredictedSurface


def with_basis(surface: AnySurface, of_the_runs: Basis) -> AnySurface:
    if isinstance(surface, Surface):
        fit = (
            f"The surface is a polynomial of {counted(len(surface.model.estimates), 'term')}, fitted by least squares."
        )
    else:
        fit = f"The best point was sought among the predictions of a {surface.fit.metamodel} metamodel."
    return replace(surface, _basis=replace(of_the_runs, method=[*of_the_runs.method, fit]))


def _best_point(fit: Fit, goal: str, excess: Callable[[Floats], Floats], allows: Allows | None) -> BestPoint | None:
    """The best of a space-filling sample and of the runs' levels, and then of ever nearer neighbours."""
    region, rng, sign = fit.region, np.random.default_rng(0), 1 if goal == "min" else -1

    def best_of(rows: Floats) -> Floats | None:
        rows = np.unique(rows, axis=0)
        rows = rows[excess(rows) <= 0]
        ranked = rows[np.argsort(sign * fit.at(rows), kind="stable")] if len(rows) else rows
        return next((row for row in ranked if allows is None or allows(region.points(row[None])[0])), None)

    best = best_of(np.vstack([design_rows(region, "sobol", _FIRST_CANDIDATES, rng), region.low, region.high]))
    if best is None:
        return None
    for step in _STEPS:
        widths = np.maximum(step * (region.high - region.low), region.is_whole * 0.6)
        moves = rng.normal(size=(_NEARBY_CANDIDATES, len(region))) * widths
        moves *= rng.random(moves.shape) < 0.7  # so that a variable can stay at its bound
        nearby = best_of(np.vstack([best, region.nearest(best + moves)]))
        best = best if nearby is None else nearby
    return BestPoint(region.points(best[None])[0], float(fit.at(best[None])[0]))


def _bounds(name: str, given: Any) -> tuple[float, float]:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise StudyError(f"give {quoted(name)} a low and a high bound, not {quoted(given)}")
    low, high = given
    return (
        -np.inf if low in (None, -np.inf) else checks.number("a bound", low),
        np.inf if high in (None, np.inf) else checks.number("a bound", high),
    )


def predicted_surface(
    runs: Runs, response: str, metamodel: Any, goal: str, constraints: Constraints, allows: Allows | None = None
) -> PredictedSurface:
    """`constraints` bound other responses of the runs, each by a metamodel of its own."""
    if not isinstance(constraints, Mapping):
        raise StudyError(f"constraints map a response to its bounds, not {quoted(constraints)}")
    fit = runs.fit(response, metamodel)
    with at("constraints"):
        bounds = {name: _bounds(name, given) for name, given in constraints.items()}
        fits = {name: runs.fit(name, metamodel) for name in constraints}

    def excess(rows: Floats) -> Floats:
        found = np.zeros(len(rows))
        for name, (low, high) in bounds.items():
            predicted = fits[name].at(rows)
            found += np.abs(predicted - np.clip(predicted, low, high))
        return found

    return PredictedSurface(fit=fit, goal=goal, best=_best_point(fit, goal, excess, allows))
