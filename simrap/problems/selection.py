"""The best of some points, with a stated confidence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.metamodel.region import Point
from simrap.metamodel.selection import FIRST_STAGE, survivors
from simrap.problems.calls import point_text
from simrap.problems.experiment import distinct
from simrap.problems.response import Response
from simrap.problems.result import FramedResult, percent_text, point_cells, point_labels, points_table
from simrap.problems.simulator import MAX_EVALUATIONS, SELECTION
from simrap.results.plot import Plot, Series
from simrap.results.section import Section
from simrap.results.tabular import Table
from simrap.results.text import number_text

DEFAULT_EVALUATIONS = 100_000
_STAGE = "Selecting the best"
_GROWTH = 0.1
"""Each round adds this share of the replications so far, so that the workers have enough to do."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Selection(FramedResult):
    """`best` is the point chosen. Unless `decided`, the limit of effort came first, and it is only the leader.

    Its frame has a row for each point: its `mean`, its `replications`, and its `difference` from the best on those.
    """

    kind = "selection"

    points: Sequence[Point]
    samples: Sequence[Floats]
    winner: int
    remaining: Sequence[int]
    """The points that were not ruled out."""
    sign: int
    indifference: float | None
    """None for a response without noise."""

    @property
    def best(self) -> Point:
        return self.points[self.winner]

    @property
    def decided(self) -> bool:
        return len(self.remaining) == 1

    @property
    def warnings(self) -> Sequence[str]:  # type: ignore[override]
        cause = f"the limit of evaluations was reached with {len(self.remaining)} points left"
        return [] if self.decided else [f"{cause}, so no confidence holds; give more, or a larger indifference"]

    def _columns(self) -> dict[str, Floats]:
        best = self.samples[self.winner]
        return {
            "mean": np.array([sample.mean() for sample in self.samples]),
            "replications": np.array([len(sample) for sample in self.samples]),
            "difference": np.array([(sample - best[: len(sample)]).mean() for sample in self.samples]),
        }

    def table(self) -> Table:
        return points_table(self.points, self._columns())

    def _finding(self) -> str:
        where = point_text(self.best, 5)
        extreme = f"{'least' if self.sign > 0 else 'greatest'} mean {self.response} of the {len(self.points)} points"
        if not self.decided:
            return f"So far the {extreme} is at {where}."
        if self.indifference is None:
            return f"The {extreme} is at {where}."
        confidence = percent_text(self.confidence)
        return f"With {confidence} confidence, {where} has the {extreme}, or is within {self.indifference:g} of it."

    def sections(self) -> list[Section]:
        means, counts, differences = self._columns().values()
        rows = []
        for index, point in enumerate(self.points):
            outcome = "chosen" if index == self.winner else "still open" if index in self.remaining else "ruled out"
            cells = [number_text(means[index], 5), f"{counts[index]:,}", number_text(differences[index]), outcome]
            rows.append([*point_cells(point), *cells])
        series = Series("difference", point_labels(self.points), differences.tolist(), "points")
        caption = f"{self.response} at each point less that at the chosen one, on the same random numbers."
        method = (
            "Kim and Nelson's procedure ran each point until it was ruled out. A difference is from the chosen point "
            "on the same replications. Selection biases the winner's mean; `compare` estimates it without that bias."
        )
        data = {"best": self.best, "decided": self.decided, "indifference": self.indifference}
        return [
            Section(
                "selection",
                "Selection",
                data={**data, "minimize": self.sign > 0, "points": self.records()},
                sentences=[self._finding()],
                tables=[([*self.best, "mean", "replications", "difference", "outcome"], rows)],
                plots=[Plot("selection", caption, "Point", f"Difference in {self.response}", [series])],
                word_columns=0,
                rows_shown=30,
            ),
            self._method([] if self.indifference is None else [method]),
        ]


def objective_of(minimize: str | None, maximize: str | None) -> tuple[str, int]:
    """The response, with 1 if it is minimised and -1 if it is maximised."""
    if (minimize is None) == (maximize is None):
        raise StudyError('name one response, as minimize="cost" or as maximize="output"')
    if maximize is None:
        return checks.text("minimize", minimize), 1
    return checks.text("maximize", maximize), -1


def _race(
    response: Response, rows: Floats, sign: int, indifference: float, confidence: float, budget: int
) -> tuple[list[Floats], list[int]]:
    """Each point's values, and the points that are left once one is, or once the budget is spent."""
    if budget < (least := FIRST_STAGE * len(rows)):
        raise StudyError(f"{len(rows)} points need at least {least:,} evaluations, not {budget:,}")
    samples, remaining = [np.empty(0)] * len(rows), list(range(len(rows)))
    chance, made, more = (1 - confidence) / max(len(rows) - 1, 1), 0, FIRST_STAGE
    while more:
        streams = [(SELECTION, number) for _ in remaining for number in range(made, made + more)]
        values = response.at(_STAGE, rows[remaining].repeat(more, axis=0), streams).reshape(-1, more)
        for index, new in zip(remaining, values, strict=True):
            samples[index] = np.concatenate([samples[index], new])
        kept = survivors(sign * np.array([samples[index] for index in remaining]), indifference, chance)
        remaining, made = [remaining[place] for place in kept], made + more
        affordable = (budget - response.simulator.evaluations) // len(remaining)
        more = min(int(_GROWTH * made), affordable) if len(remaining) > 1 else 0
    return samples, remaining


def selection_of(
    response: Response,
    points: object,
    sign: int,
    indifference: float | None,
    evaluations: int | None,
    confidence: float,
) -> Selection:
    rows = distinct(response.alternatives(points, 1))
    budget = checks.whole(
        "evaluations", DEFAULT_EVALUATIONS if evaluations is None else evaluations, 1, MAX_EVALUATIONS
    )
    if not response.is_random:
        values = response.sample(_STAGE, rows, 1, SELECTION, common=True)
        samples, remaining, indifference = list(values), [int((sign * values).argmin())], None
    elif indifference is None:
        raise StudyError(f"give an indifference: the largest difference in {response.name} that does not matter to you")
    else:
        indifference = checks.positive("indifference", indifference)
        samples, remaining = _race(response, rows, sign, indifference, confidence, budget)
    return Selection(
        points=response.region.points(rows),
        samples=samples,
        winner=min(remaining, key=lambda index: sign * samples[index].mean()),
        remaining=remaining,
        sign=sign,
        indifference=indifference,
        confidence=confidence,
        **response.account(),
    )
