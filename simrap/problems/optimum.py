"""The result of an optimisation: its best point or its front, re-validated, and how the search went."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from simrap.core.intervals import Estimate
from simrap.metamodel.region import Point
from simrap.problems.calls import point_text
from simrap.problems.result import ProblemResult, cell_text, estimate_text, interval_text
from simrap.problems.runs import Runs
from simrap.results.plot import Plot, Series
from simrap.results.section import Section
from simrap.results.tabular import Table

if TYPE_CHECKING:
    import pandas as pd

_MOST_DRAWN = 2_000


@dataclass(frozen=True)
class Solution:
    """A `point`, and the `estimates` of every response and formula there."""

    point: Point
    estimates: Mapping[str, Estimate]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Optimum(ProblemResult):
    """With one objective: `best` and its `estimates`. With two: the `front`, by rising first objective.

    Estimates come from random numbers that the search never saw. `evaluations` counts those too.
    """

    kind = "optimum"

    front: Sequence[Solution]
    objectives: Mapping[str, int]
    """Each with 1 if it was minimised, and -1 if it was maximised."""
    constraints: Mapping[str, tuple[float | None, float | None]]
    method: str
    confidence: float
    seed: int
    exact: Sequence[str]
    """The responses and formulas that have no noise."""
    runs: Runs
    """Every call, ready for `fit`."""
    validations: int
    """How many of those calls, the last ones, made the estimates."""
    trace: Sequence[tuple[int, Point]]
    """After so many evaluations, the point that the search would have returned."""
    feasible: bool
    """False if an estimate rules out that a limit is kept."""
    warnings: Sequence[str]

    @property
    def _only(self) -> Solution:
        if len(self.objectives) > 1:
            raise AttributeError(
                "two objectives have no one best point; each entry of `front` has a point and estimates"
            )
        return self.front[0]

    @property
    def best(self) -> Point:
        return self._only.point

    @property
    def estimates(self) -> Mapping[str, Estimate]:
        return self._only.estimates

    @property
    def evaluations(self) -> int:
        return len(self.runs)

    def _history(self) -> Table:
        (header, rows), searched = self.runs.table(), self.evaluations - self.validations
        stages = ("search" if number < searched else "validation" for number in range(len(rows)))
        numbered = [[number, stage, *row] for number, (stage, row) in enumerate(zip(stages, rows, strict=True), 1)]
        return ["evaluation", "stage", *header], numbered

    @cached_property
    def history(self) -> "pd.DataFrame":
        """A row for each evaluation in its order: its `stage`, its variables and its responses."""
        import pandas as pd

        header, rows = self._history()
        return pd.DataFrame(rows, columns=header)

    def table(self) -> Table:
        """A row for each solution: its variables, and each response with the ends of its interval."""
        first = self.front[0]
        header = [*first.point, *(f"{name}{end}" for name in first.estimates for end in ("", "_low", "_high"))]
        rows = [
            [*one.point.values(), *(end for e in one.estimates.values() for end in (e.mean, e.low, e.high))]
            for one in self.front
        ]
        return header, rows

    def tables(self) -> dict[str, Table]:
        return super().tables() | {"history": self._history()}

    def _interval_text(self, name: str, estimate: Estimate) -> str:
        return "exact" if name in self.exact else interval_text(estimate)

    def _limit_text(self, name: str) -> str:
        low, high = self.constraints.get(name, (None, None))
        bounds = [f"{words} {bound:g}" for words, bound in (("at least", low), ("at most", high)) if bound is not None]
        return ", ".join(bounds)

    def _of_one_objective(self) -> Section:
        [(name, sign)], estimate = self.objectives.items(), self.estimates[next(iter(self.objectives))]
        within = "" if estimate.low == estimate.high else f" ({self.confidence:.0%} interval {interval_text(estimate)})"
        finding = f"The {'least' if sign > 0 else 'greatest'} {name} found is {estimate_text(estimate)}{within}"
        header = ["response", "mean", f"{self.confidence:.0%} interval", "limit"]
        rows = [
            [key, estimate_text(one), self._interval_text(key, one), self._limit_text(key)]
            for key, one in self.estimates.items()
        ]
        values, searched = self.runs.responses[name], self.evaluations - self.validations
        numbers = range(1, searched + 1, searched // _MOST_DRAWN + 1)
        series = [
            Series("runs of the search", list(numbers), [float(values[number - 1]) for number in numbers], "points"),
            Series("the best point, re-validated", [1, max(self.evaluations, 2)], [estimate.mean] * 2),
        ]
        return Section(
            "optimum",
            "Optimum",
            data={"best": self.best, "estimates": dict(self.estimates)},
            sentences=[f"{finding}, at {point_text(self.best, 5)}."],
            tables=[(header, rows) if self.constraints else (header[:-1], [row[:-1] for row in rows])],
            plots=[Plot("search", f"{name} of each run, in their order.", "Evaluation", name, series, log_y=True)],
        )

    def _of_two_objectives(self) -> Section:
        first, second = self.objectives
        noisy = [name for name in self.objectives if name not in self.exact]
        header = [*self.front[0].point, first, second, *(f"{name}, {self.confidence:.0%} interval" for name in noisy)]
        rows = [
            [
                *map(cell_text, one.point.values()),
                *(estimate_text(one.estimates[name]) for name in self.objectives),
                *(interval_text(one.estimates[name]) for name in noisy),
            ]
            for one in self.front
        ]
        x, y = ([one.estimates[name] for one in self.front] for name in self.objectives)
        ends = [(one.low, one.high) for one in y] if second in noisy else ()
        series = Series("front", [one.mean for one in x], [one.mean for one in y], "both", ends)
        return Section(
            "front",
            "Front",
            sentences=[f"{len(self.front):,} points trade {first} against {second}."],
            tables=[(header, rows)],
            plots=[Plot("front", f"{second} against {first}.", first, second, [series], log_y=True)],
            word_columns=0,
            rows_shown=30,
        )

    def sections(self) -> list[Section]:
        effort = f"The {self.method} search took {self.evaluations - self.validations:,} evaluations"
        if self.validations:
            effort += f", and the estimates {self.validations:,} more on fresh random numbers"
        data: dict[str, Any] = {
            "front": [{"point": one.point, "estimates": dict(one.estimates)} for one in self.front],
            "minimize": [name for name, sign in self.objectives.items() if sign > 0],
            "maximize": [name for name, sign in self.objectives.items() if sign < 0],
            "constraints": dict(self.constraints),
            **{key: getattr(self, key) for key in ("feasible", "evaluations", "method", "confidence", "seed")},
        }
        finding = self._of_one_objective() if len(self.objectives) == 1 else self._of_two_objectives()
        return [finding, Section("method", "Method", data=data, sentences=[f"{effort}. The seed is {self.seed}."])]
