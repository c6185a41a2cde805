"""A formula against the model that it should describe."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.core.intervals import Interval
from simrap.metamodel.joint import cautious_means, is_sparse, pooled_error
from simrap.metamodel.region import Point
from simrap.problems.calls import point_text
from simrap.problems.experiment import distinct
from simrap.problems.response import Response
from simrap.problems.result import FramedResult, percent_text, point_cells, points_table
from simrap.problems.simulator import FORMULA_CHECK
from simrap.results.plot import Plot, Series
from simrap.results.section import Section
from simrap.results.tabular import Table
from simrap.results.text import ends_text, number_text, rounded_text

DEFAULT_REPLICATIONS = 100
_POOLED_SHARE = 0.25
"""The part of the chance of a false alarm that goes to the test of all points together."""
_ROUNDING = 1e-12
_MOST_SHOWN = 30


@dataclass(frozen=True)
class SharedError:
    """By what share the model exceeds the formula, in the mean over the points. `p` is adjusted as a point's is."""

    mean: float
    interval: Interval
    p: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FormulaCheck(FramedResult):
    """`agrees` is false if the runs refute the formula. Its frame has `formula`, `mean`, `low`, `high` and `p`.

    The intervals are simultaneous, and each `p` is adjusted for the number of points.
    """

    kind = "validation"

    points: Sequence[Point]
    formula: Floats
    means: Floats
    low: Floats
    high: Floats
    p: Floats
    shared_error: SharedError | None
    replications: int
    tolerance: float
    warnings: Sequence[str]

    @property
    def _is_refuted(self) -> Floats:
        return np.asarray(self.p < 1 - self.confidence)

    @property
    def agrees(self) -> bool:
        is_biased = self.shared_error is not None and self.shared_error.p < 1 - self.confidence
        return not (is_biased or self._is_refuted.any())

    def __bool__(self) -> bool:
        return self.agrees

    @property
    def _possible_errors(self) -> Floats:
        return np.asarray(np.maximum(self.high - self.formula, self.formula - self.low))

    @property
    def largest_error(self) -> float:
        """The largest error at any point that the runs do not rule out, in the response's unit."""
        return float(self._possible_errors.max())

    @property
    def largest_relative_error(self) -> float:
        """The same as a share of the formula, where that is not 0."""
        used = self.formula != 0
        return float((self._possible_errors[used] / np.abs(self.formula[used])).max()) if used.any() else np.inf

    def table(self) -> Table:
        columns = {"formula": self.formula, "mean": self.means, "low": self.low, "high": self.high, "p": self.p}
        return points_table(self.points, columns)

    def _worst_first(self) -> list[int]:
        return list(map(int, np.lexsort((-np.abs(self.means - self.formula), self.p))))

    def _verdict(self) -> str:
        count, subject = len(self.points), f"the model's {self.response}"
        if self.agrees:
            return f"The formula agrees with {subject} at {f'all {count:,} points' if count > 1 else 'this point'}."
        if not self._is_refuted.any():
            return f"The formula disagrees with {subject}: no single point shows it, but all {count:,} together do."
        worst = self._worst_first()[0]
        return (
            f"The formula disagrees with {subject} at {self._is_refuted.sum():,} of {count:,} points. At "
            f"{point_text(self.points[worst], 5)} it gives {self._text(self.formula[worst])}, and the model "
            f"{self._text(self.means[worst])}."
        )

    def _text(self, value: float) -> str:
        return number_text(value, 4 if self.replications > 1 else 9)

    def _findings(self) -> list[str]:
        found, relative = [self._verdict()], self.largest_relative_error
        size = rounded_text(self.largest_error, 2)
        if np.isfinite(relative):
            size += f", and at most {rounded_text(100 * relative, 2)}% of the formula"
        if self.replications == 1:
            found.append(f"The error at any point is at most {size}.")
        elif self.agrees and np.isfinite(self.largest_error):
            found.append(f"An error that could have passed at one point is at most {size}.")
        if (shared := self.shared_error) and np.isfinite(shared.interval.half_width):
            side, ends = "above" if shared.mean > 0 else "below", shared.interval
            found.append(
                f"On average the model lies {abs(shared.mean):.1%} {side} the formula "
                f"(interval {ends.low:+.1%} to {ends.high:+.1%})."
            )
        return found

    def _plot(self) -> Plot:
        is_relative = bool((self.formula > 0).all())
        scale = self.formula / 100 if is_relative else 1.0
        errors, low, high = (((one - self.formula) / scale).tolist() for one in (self.means, self.low, self.high))
        ends = list(zip(low, high, strict=True)) if np.isfinite(self.largest_error) else []
        numbers = list(range(1, len(self.points) + 1))
        series = [Series("model", numbers, errors, "points", ends), Series("formula", numbers, [0.0] * len(numbers))]
        label = f"{self.response}: model less formula{', %' if is_relative else ''}"
        return Plot("validation", f"The model's {self.response} against the formula.", "Point", label, series)

    def _cells(self, index: int) -> list[str]:
        cells = [str(index + 1), *point_cells(self.points[index])]
        cells += [self._text(self.formula[index]), self._text(self.means[index])]
        if self.replications > 1:
            cells += [ends_text((self.low[index], self.high[index])), number_text(self.p[index], 2)]
        return [*cells, "no" if self._is_refuted[index] else "yes"]

    def sections(self) -> list[Section]:
        header = ["point", *self.points[0], "formula", "model"]
        if self.replications > 1:
            header += [f"{percent_text(self.confidence)} interval", "p"]
            method = [
                f"Each point had {self.replications:,} replications. The intervals are simultaneous, and each p is "
                "adjusted for the number of points."
            ]
        else:
            method = [f"The model is exact, and the relative tolerance is {self.tolerance:g}."]
        if len(self.points) > _MOST_SHOWN:
            method.append(f"The table has the {_MOST_SHOWN} points that agree least; the frame has all.")
        keys = ("agrees", "largest_error", "largest_relative_error", "replications", "tolerance")
        shared = self.shared_error and asdict(self.shared_error)
        return [
            Section(
                "validation",
                "Check of a formula",
                data={**{key: getattr(self, key) for key in keys}, "shared_error": shared, "points": self.records()},
                sentences=self._findings(),
                tables=[([*header, "agrees"], list(map(self._cells, sorted(self._worst_first()[:_MOST_SHOWN]))))],
                plots=[self._plot()],
                word_columns=0,
                rows_shown=_MOST_SHOWN,
            ),
            self._method(method),
        ]


def _formula_at(response: Response, formula: Callable[..., float], rows: Floats) -> Floats:
    name = getattr(formula, "__name__", "formula")
    values = replace(response.simulator.problem, formulas={name: formula}).formulas_at(rows)[name]
    for index in np.flatnonzero(~np.isfinite(values))[:1]:
        raise StudyError(f"the formula gives {values[index]} at {point_text(response.region.points(rows)[index])}")
    return values


def _tested(
    values: Floats, formula: Floats, slack: Floats, tolerance: float, confidence: float, common: bool
) -> tuple[Floats, Floats, Floats, SharedError | None]:
    """The ends of each point's interval, its p, and the shared error. By Bonferroni, any dependence is allowed."""
    means, shared, chance = cautious_means(values), None, 1 - confidence
    share = 1 / len(values)
    if pooled := pooled_error(values, means, formula, common=common):
        share *= 1 - _POOLED_SHARE
        ends = (float(end[0]) for end in pooled.interval(chance * _POOLED_SHARE / 2))
        p = pooled.p_values(np.zeros(1), np.array([tolerance + _ROUNDING]))[0] / _POOLED_SHARE
        shared = SharedError(float(pooled.mean[0]), Interval(*ends), min(float(p), 1.0))
    low, high = means.interval(chance * share / 2)
    if min(values.min(), formula.min()) >= 0:
        low = low.clip(0)
    return low, high, np.minimum(means.p_values(formula, slack) / share, 1.0), shared


def check_of(
    response: Response,
    formula: Callable[..., float],
    rows: Floats,
    replications: int | None,
    tolerance: float,
    common: bool,
    confidence: float,
) -> FormulaCheck:
    rows, count = distinct(rows), response.replications(replications, DEFAULT_REPLICATIONS)
    expected = _formula_at(response, formula, rows)
    values = response.sample("Simulating to check the formula", rows, count, FORMULA_CHECK, common=common)
    means, warnings = values.mean(axis=1), []
    slack = (tolerance + _ROUNDING) * np.abs(expected)
    slack += _ROUNDING * np.abs(expected).max() * ((expected == 0) | (means == 0))  # no share of 0 allows for rounding
    if response.is_random:
        low, high, p, shared = _tested(values, expected, slack, tolerance, confidence, common)
        if sparse := is_sparse(values).sum():
            cause = f"at {sparse:,} point(s) all or nearly all replications gave the same {response.name}"
            warnings.append(f"{cause}, so the check is weak there; give more replications, or make each longer")
    else:
        low, high, p, shared = means, means, (np.abs(means - expected) <= slack).astype(float), None
    return FormulaCheck(
        points=response.region.points(rows),
        formula=expected,
        means=means,
        low=low,
        high=high,
        p=p,
        shared_error=shared,
        replications=count,
        tolerance=tolerance,
        confidence=confidence,
        warnings=warnings,
        **response.account(),
    )
