"""Several points against the first, on common random numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simrap.core.arrays import Floats
from simrap.metamodel.joint import is_sparse, paired_intervals
from simrap.metamodel.region import Point
from simrap.problems.calls import point_text
from simrap.problems.response import Response, with_repeats
from simrap.problems.result import FramedResult, percent_text, point_cells, point_labels, points_table
from simrap.problems.simulator import COMPARISON
from simrap.results.plot import Plot, Series
from simrap.results.section import Section
from simrap.results.tabular import Table
from simrap.results.text import ends_text, number_text

DEFAULT_REPLICATIONS = 100
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(FramedResult):
    """Its frame has a row for each point: its `mean`, and its `difference` from the first, from `low` to `high`."""

    kind = "comparison"

    points: Sequence[Point]
    means: Floats
    low: Floats
    high: Floats
    replications: int
    warnings: Sequence[str]

    @property
    def differences(self) -> Floats:
        return np.asarray(self.means - self.means[0])

    def table(self) -> Table:
        columns = {"mean": self.means, "difference": self.differences, "low": self.low, "high": self.high}
        return points_table(self.points, columns)

    def _verdicts(self) -> list[str]:
        ends = zip(self.low[1:], self.high[1:], strict=True)
        alike = "not told apart" if self.replications > 1 else "the same"
        return ["higher" if low > 0 else "lower" if high < 0 else alike for low, high in ends]

    def sections(self) -> list[Section]:
        verdicts, is_random = self._verdicts(), self.replications > 1
        counts = ", ".join(f"{verdict} at {verdicts.count(verdict)}" for verdict in sorted(set(verdicts)))
        finding = (
            f"Against the baseline, {point_text(self.points[0], 5)}, the mean of {self.response} is {counts} "
            f"of the {len(verdicts):,} other point{'s' if len(verdicts) > 1 else ''}."
        )
        interval = f"{percent_text(self.confidence)} interval"
        rows = [[*point_cells(self.points[0]), number_text(self.means[0], 5), "", "", "baseline"]]
        for index, verdict in enumerate(verdicts, 1):
            ends = ends_text((self.low[index], self.high[index])) if is_random else "exact"
            if is_random and math.isclose(self.low[index], self.high[index], rel_tol=1e-7):
                ends = "no scatter"
            cells = [number_text(self.means[index], 5), number_text(self.differences[index]), ends, verdict]
            rows.append([*point_cells(self.points[index]), *cells])
        intervals = list(zip(self.low.tolist(), self.high.tolist(), strict=True))
        labels = point_labels(self.points)
        series = [
            Series("difference", labels, self.differences.tolist(), "points", intervals),
            Series("no difference", labels, [0.0] * len(labels)),
        ]
        caption = f"The mean of {self.response} at each point, less that at the first."
        method = (
            f"The intervals come from {self.replications:,} paired replications, "
            f"and hold simultaneously with {percent_text(self.confidence)} confidence."
        )
        return [
            Section(
                "comparison",
                "Comparison",
                data={"points": self.records(), "replications": self.replications},
                sentences=[finding],
                tables=[([*self.points[0], "mean", "difference", interval, "verdict"], rows)],
                plots=[Plot("differences", caption, "Point", f"Difference in {self.response}", series)],
                word_columns=0,
                rows_shown=30,
            ),
            self._method([method] if is_random else []),
        ]


def comparison_of(response: Response, points: object, replications: int | None, confidence: float) -> Comparison:
    rows, count = response.alternatives(points, 2), response.replications(replications, DEFAULT_REPLICATIONS)
    different, places = with_repeats(rows)
    values = response.sample("Simulating the comparison", different, count, COMPARISON, common=True)[places]
    means, differences = values.mean(axis=1), values - values[0]
    low, high, warnings = means - means[0], means - means[0], []
    if response.is_random:
        low, high = paired_intervals(differences, confidence, response.simulator.generator(COMPARISON))
        rounding = _ROUNDING * np.abs(values).max() * differences.any(axis=1)
        low, high = low - rounding, high + rounding
        is_rare = is_sparse(differences) & (np.median(differences, axis=1) == 0) & (np.array(places) != places[0])
        if is_rare.any():
            cause = f"{is_rare.sum()} point(s) differed from the first in few replications or none"
            warnings.append(f"{cause}, so their intervals may be too narrow; give more replications")
    return Comparison(
        points=response.region.points(rows),
        means=means,
        low=low,
        high=high,
        replications=count,
        confidence=confidence,
        warnings=warnings,
        **response.account(),
    )
