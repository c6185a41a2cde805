"""A metamodel of one response, with its error by cross-validation."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats, Ints
from simrap.core.errors import StudyError, quoted
from simrap.metamodel.estimators import Estimator, Regression, estimator, predictions
from simrap.metamodel.region import Region
from simrap.metamodel.regression import with_pure_error
from simrap.metamodel.terms import columns
from simrap.problems.result import ProblemResult, cell_text
from simrap.results import text
from simrap.results.plot import Plot, Series
from simrap.results.section import Section
from simrap.results.tabular import Table

if TYPE_CHECKING:
    import pandas as pd

_FOLDS, _MOST_BLOCKS, _POOR, _MOST_DRAWN = 10, 100, 0.8, 2_000
_MOST_LEFT_OUT_SINGLY = 30
_COEFFICIENTS = ["term", "estimate", "std_error", "low", "high", "p_value"]


def _frame(table: Table) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(table[1], columns=table[0])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(ProblemResult):
    """A fitted metamodel. `predict(frame)` gives its mean at any points, and `cross_validation` its error.

    A regression also has `coefficients` and `anova`. Its terms are coded: each range runs from -1 to 1.
    """

    kind = "fit"

    region: Region
    response: str
    metamodel: str
    transform: str | None
    model: Estimator
    """The fitted estimator itself."""
    confidence: float
    _rows: Floats
    _observed: Floats
    _point: Ints
    """For each run: its row, what was fitted, and the number of its point."""
    _blocks: Sequence[str]
    _template: Any
    _is_random: bool

    def _undone(self, values: Floats) -> Floats:
        return np.exp(np.minimum(values, 700)) if self.transform else values

    def predict(self, frame: Any) -> Floats:
        """The mean response at each point of a DataFrame or a list, in the response's own units."""
        return self.at(self.region.rows(frame, within=False))

    def at(self, rows: Floats) -> Floats:
        """Likewise, at rows of its `region`."""
        return self._undone(predictions(self.model, self.region.coded(rows)[0]))

    @cached_property
    def _means(self) -> Floats:
        return np.bincount(self._point, self._observed) / np.bincount(self._point)

    @cached_property
    def _left_out(self) -> Floats:
        """The mean at each point, by a metamodel that was chosen and fitted without any run there."""
        count, matrix = len(self._means), self.region.coded(self._rows)[0]
        folds = count if count <= _MOST_LEFT_OUT_SINGLY else _FOLDS
        fold = np.random.default_rng(0).permutation(count) % folds
        firsts, found = np.unique(self._point, return_index=True)[1], np.empty(count)
        for number in range(folds):
            is_kept, model = fold[self._point] != number, estimator(self._template, is_random=self._is_random)
            model.fit(matrix[is_kept], self._observed[is_kept])
            found[fold == number] = predictions(model, matrix[firsts[fold == number]])
        return found

    @cached_property
    def cross_validation(self) -> dict[str, float]:
        """`rms_error` and `worst_error` in the response's own units, and `r_squared` on the scale that was fitted."""
        missed, total = self._undone(self._means) - self._undone(self._left_out), float(self._means.var())
        unexplained = float(((self._means - self._left_out) ** 2).mean())
        return {
            "rms_error": math.hypot(*missed.tolist()) / math.sqrt(len(missed)),
            "worst_error": float(np.abs(missed).max()),
            "r_squared": 1 - unexplained / total if total else 1.0,
        }

    @property
    def error(self) -> float:
        """The root mean square by which it misses the mean at a point that it has not seen."""
        return self.cross_validation["rms_error"]

    @property
    def _regression(self) -> Regression:
        if not isinstance(self.model, Regression):
            raise AttributeError(f"only a regression has coefficients and an ANOVA, and this is {self.metamodel}")
        return self.model

    @property
    def _is_balanced(self) -> bool:
        """Whether every point was run once with each of some common random numbers."""
        return len(set(self._blocks)) * len(self._means) == len(self._rows)

    def _standard_errors(self) -> tuple[Floats, int]:
        """With common random numbers, each replication is fitted on its own, and their scatter is the error."""
        model = self._regression.model
        usual = np.array([one.std_error for one in model.estimates]), model.anova.error.freedom
        if not self._is_balanced or len(set(self._blocks)) < 3:
            return usual
        terms, blocks = columns(model.plan.runs, [one.term for one in model.estimates]), np.array(self._blocks)
        each = [np.linalg.lstsq(terms[blocks == one], self._observed[blocks == one])[0] for one in np.unique(blocks)]
        return np.std(each, axis=0, ddof=1) / math.sqrt(len(each)), len(each) - 1

    def _coefficient_table(self) -> Table:
        from scipy import stats

        names, (errors, freedom) = self.region.coded(self._rows[:1])[1], self._standard_errors()
        quantile, rows = float(stats.t.ppf((1 + self.confidence) / 2, max(freedom, 1))), []
        for one, error in zip(self._regression.model.estimates, errors.tolist(), strict=True):
            term = "*".join(names[index] for index in one.term) or "1"
            p_value = float(2 * stats.t.sf(abs(one.value) / error, freedom)) if error else math.nan
            rows.append([term, one.value, error, one.value - quantile * error, one.value + quantile * error, p_value])
        return _COEFFICIENTS, rows

    def _anova_table(self) -> Table:
        anova = self._regression.model.anova
        if self._is_balanced:  # pure error is then what neither the point nor the replication explains
            block = np.unique(self._blocks, return_inverse=True)[1]
            about_the_points = self._observed - self._means[self._point]
            rest = about_the_points - (np.bincount(block, about_the_points) / len(self._means))[block]
            anova = with_pure_error(anova, (len(self._means) - 1) * int(block.max()), float(rest @ rest))
        rows = [
            [row.source.replace("Blocks", "Replications"), row.freedom, row.sum_of_squares, row.f_ratio, row.p_value]
            for row in anova.rows
        ]
        return ["source", "freedom", "sum_of_squares", "f_ratio", "p_value"], rows

    @property
    def coefficients(self) -> "pd.DataFrame":
        return _frame(self._coefficient_table())

    @property
    def anova(self) -> "pd.DataFrame":
        return _frame(self._anova_table())

    def table(self) -> Table:
        """A row for each point: its mean, the metamodel's, and that of a metamodel without the point."""
        rows = self._rows[np.unique(self._point, return_index=True)[1]]
        found = {"observed": self._means, "fitted": predictions(self.model, self.region.coded(rows)[0])}
        found["cross_validated"] = self._left_out
        table = self.region.columns(rows) | {name: self._undone(values).tolist() for name, values in found.items()}
        return list(table), list(map(list, zip(*table.values(), strict=True)))

    def tables(self) -> dict[str, Table]:
        if not isinstance(self.model, Regression):
            return super().tables()
        return super().tables() | {"coefficients": self._coefficient_table(), "anova": self._anova_table()}

    @property
    def warnings(self) -> list[str]:  # type: ignore[override]
        found, r_squared = [], self.cross_validation["r_squared"]
        if r_squared < _POOR:
            remedies = ["narrow the ranges", "add runs"]
            if not self.transform and self._means.min() > 0:
                remedies.insert(0, 'try transform="log"')
            found.append(
                f"The metamodel predicts poorly at points that it was not fitted to (R² {r_squared:.2f}). "
                f"Before you rely on it, {', '.join(remedies[:-1])} or {remedies[-1]}."
            )
        return found

    def sections(self) -> list[Section]:
        errors, of = self.cross_validation, f"the logarithm of {self.response}" if self.transform else self.response
        sentences = [
            f"A {self.metamodel} metamodel of {of}, from {len(self._rows):,} runs at {len(self._means):,} points.",
            f"At a point that it has not seen its error is {text.rounded_text(errors['rms_error'])} (root mean "
            "square), and "
            f"{text.rounded_text(errors['worst_error'])} at worst (cross-validated R² {errors['r_squared']:.3f}).",
        ]
        means, left_out = (self._undone(one[:_MOST_DRAWN]).tolist() for one in (self._means, self._left_out))
        ends = [min(means), max(means)]
        series = [Series("points", means, left_out, "points"), Series("equal", ends, ends)]
        caption = "Each point's mean against what a metamodel without that point predicts."
        plot = Plot("cross-validation", caption, f"{self.response}, observed", f"{self.response}, predicted", series)
        data = {"response": self.response, "metamodel": self.metamodel, "transform": self.transform}
        sections = [
            Section("fit", "Metamodel", data=data | {"cross_validation": errors}, sentences=sentences, plots=[plot])
        ]
        for key, (header, rows) in list(self.tables().items())[1:]:
            cells = [["-" if cell is None or cell != cell else cell_text(cell) for cell in row] for row in rows]
            records = [dict(zip(header, row, strict=True)) for row in rows]
            title = (
                "Coefficients, with each range coded from -1 to 1" if key == "coefficients" else "Analysis of variance"
            )
            sections.append(Section(key, title, data={key: records}, tables=[(header, cells)], rows_shown=40))
        return sections


def _logarithms(response: str, values: Floats, point: Ints) -> Floats:
    """Values whose mean at each point is the logarithm of the mean there. The mean of logarithms would lie lower."""
    means = (np.bincount(point, values) / np.bincount(point))[point]
    if means.min() <= 0:
        cause = f"{quoted(response)} has a mean of {means.min():g} at some point, and so no logarithm"
        raise StudyError(f"{cause}; leave transform out, or add replications")
    return np.log(means) + values / means - 1


def _blocks(streams: Sequence[Hashable] | None) -> list[str]:
    """Runs that shared their random numbers are a block, if every run has some to share them with."""
    sizes = Counter(streams or ())
    if not streams or not 1 < len(sizes) <= _MOST_BLOCKS or min(sizes.values()) < 3:
        return []
    numbers = {stream: str(number) for number, stream in enumerate(sizes)}
    return [numbers[stream] for stream in streams]


def fitted(
    region: Region,
    rows: Floats,
    response: str,
    values: Floats,
    streams: Sequence[Hashable] | None,
    metamodel: Any,
    transform: str | None,
    confidence: float,
) -> Fit:
    model, point = estimator(metamodel, is_random=streams is not None), np.unique(rows, axis=0, return_inverse=True)[1]
    if point.max(initial=0) < 2:
        raise StudyError("a metamodel needs runs at three different points at the least")
    if transform is not None:
        checks.one_of("transform", transform, ["log"])
        values = _logarithms(response, values, point)
    matrix, blocks = region.coded(rows)[0], _blocks(streams)
    if isinstance(model, Regression):
        model.fit(matrix, values, blocks)
    else:
        model.fit(matrix, values)
    return Fit(
        region=region,
        response=response,
        metamodel=metamodel if isinstance(metamodel, str) else type(metamodel).__name__,
        transform=transform,
        model=model,
        confidence=confidence,
        _rows=rows,
        _observed=values,
        _point=point,
        _blocks=blocks,
        _template=metamodel,
        _is_random=streams is not None,
    )
