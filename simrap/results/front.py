"""A cost-availability front, and how it was found."""

import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any, TypeVar

from simrap.metamodel import Metamodel
from simrap.model import Figures, Study
from simrap.model.figures import from_log
from simrap.results import text
from simrap.results.evaluation import INSIGHTS, Evaluation
from simrap.results.point import Point
from simrap.results.tabular import Table, Tabular

T = TypeVar("T")

SUMMARY_FORMAT = 1
_ROWS_PRINTED = 12


def spread(items: Sequence[T], most: int) -> list[T]:
    """Up to `most` items at even steps, the first and the last among them."""
    if len(items) <= most:
        return list(items)
    return [items[round(i * (len(items) - 1) / (most - 1))] for i in range(most)]


@dataclass(frozen=True)
class Step:
    """One solve of the epsilon-constraint sweep. `z` is the objective's predicted value."""

    alpha: float
    epsilon: float
    z: float
    point: Point

    def to_dict(self) -> dict[str, Any]:
        return {"alpha": self.alpha, "epsilon": self.epsilon, "z": self.z, **self.point.to_dict()}


@dataclass(frozen=True, repr=False)
class ExactFront:
    """The proven front, for comparison with another method's."""

    costs: tuple[float, ...]
    log_availabilities: tuple[float, ...]

    def best_for(self, cost: float) -> Figures:
        return from_log(self.log_availabilities[max(bisect.bisect_right(self.costs, cost) - 1, 0)])

    def shortfall(self, point: Point) -> float:
        """The share of the best availability at its cost that a design misses."""
        best = self.best_for(point.cost)
        return max(point.unavailability - best.unavailability, 0.0) / best.availability if best.availability else 0.0


def _metamodel_dict(model: Metamodel) -> dict[str, Any]:
    lack_of_fit = model.anova.lack_of_fit
    return {
        "response": model.response,
        "r_squared": model.r_squared,
        "terms": model.terms,
        "levels": [model.plan.levels.low, model.plan.levels.high],
        "runs": len(model.observed),
        "lack_of_fit": {"f_ratio": lack_of_fit.f_ratio, "p_value": lack_of_fit.p_value},
    }


@dataclass(frozen=True, kw_only=True, repr=False)
class RunResult(Tabular):
    study: Study = field(repr=False)
    method: str
    optimal: bool
    """True only where the front is proven to hold every Pareto-optimal design."""
    front: tuple[Point, ...]
    """By rising cost."""
    recommended: Point
    recommended_by: str
    """The rule that chose it, in words."""
    engine: str
    seconds: Mapping[str, float] = field(compare=False)
    steps: tuple[Step, ...] = ()
    metamodels: Mapping[str, Metamodel] = field(default_factory=dict, compare=False)
    evaluation: Evaluation | None = field(default=None, compare=False)
    """The recommended design in detail, with its importance, horizon and doubt."""
    exact_front: ExactFront | None = None
    """Where the method proves nothing but a proven front can be had."""
    warnings: tuple[str, ...] = ()

    @property
    def shortfall(self) -> dict[str, float] | None:
        """The `mean` and the `worst` share of availability by which the designs miss the exact front at equal cost."""
        if self.exact_front is None:
            return None
        points = dict.fromkeys(step.point for step in self.steps if step.point.by == "exact") or self.front
        shares = [self.exact_front.shortfall(point) for point in points]
        return {"mean": sum(shares) / len(shares), "worst": max(shares)}

    def to_dict(self) -> dict[str, Any]:
        """The content of summary.json."""
        summary = {
            "format": SUMMARY_FORMAT,
            "simrap": version("simrap"),
            "name": self.study.name,
            "method": self.method,
            "optimal": self.optimal,
            "engine": self.engine,
            "seed": self.study.simulation.seed,
            "limits": dict(self.study.limits),
            "seconds": dict(self.seconds),
            "warnings": list(self.warnings),
            "recommended": self.recommended.to_dict(),
            "recommended_by": self.recommended_by,
            **(self.evaluation.insights_dict() if self.evaluation else dict.fromkeys(INSIGHTS)),
            "notes": list(self.study.notes),
            "shortfall": self.shortfall,
            "front": [point.to_dict() for point in self.front],
        }
        if self.steps:
            summary["steps"] = [step.to_dict() for step in self.steps]
            summary["metamodels"] = {name: _metamodel_dict(model) for name, model in self.metamodels.items()}
        return summary

    def table(self) -> Table:
        """The header and the rows of front.csv."""
        header = [column for column, _ in self.front[0].to_row()]
        rows = [[*(value for _, value in point.to_row()), point is self.recommended] for point in self.front]
        return [*header, "recommended"], rows

    @property
    def standing(self) -> str:
        """In words, how far the front can be trusted."""
        designs = f"{len(self.front):,} design{'s' if len(self.front) > 1 else ''}"
        words = f"{designs}, {'proven optimal' if self.optimal else 'not proven optimal'} (method: {self.method})"
        if self.exact_front and (short := self.shortfall):
            words += (
                f". At equal cost they fall short of the exact front, which has {len(self.exact_front.costs):,}, by "
                f"{100 * short['mean']:.2f} % of availability on average and {100 * short['worst']:.2f} % at worst"
            )
        return words

    def __str__(self) -> str:
        shown = spread([point for point in self.front if point.simulated] or self.front, _ROWS_PRINTED)
        rows = [
            [
                "*" if point is self.recommended else "",
                text.amount_text(point.cost),
                text.availability_text(point.availability, point.unavailability),
                point.by,
                text.interval_text(interval)
                if point.simulated and (interval := point.simulated.unavailability_interval)
                else "-",
                text.downtime_text(point.unavailability),
            ]
            for point in sorted({*shown, self.recommended}, key=lambda point: point.cost)
        ]
        return text.paragraphs(
            f"{text.printable(self.study.name)}: {self.standing}",
            text.table_text(["", "cost", "availability", "by", "simulated, 95 %", "down a year"], rows),
            f"* Recommended ({self.recommended_by}): {self.recommended}",
            self.evaluation.outlook() if self.evaluation else "",
            notes=self.study.notes,
            warnings=self.warnings,
        )
