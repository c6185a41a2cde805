"""A fitted surface with all that is said of it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from simrap.core.intervals import Interval
from simrap.metamodel import Metamodel
from simrap.metamodel.forms import FORMS
from simrap.metamodel.shape import Extreme, Stationary, extreme, stationary
from simrap.results import text
from simrap.results.printout import Printed, Printout, table_detail
from simrap.results.tabular import Charted, Table, Tabular

SURFACE_FORMAT = 1
GOALS = ("min", "max")
_POOR, _ALPHA = 0.8, 0.05


def alias_warnings(model: Metamodel) -> list[str]:
    """Names the factors, since the terms are by number."""
    if not model.aliased:
        return []
    pairs = [
        f"{term} with {', '.join(some[:4])}{' and more' * (len(some) > 4)}" for term, some in model.aliased.items()
    ]
    names = (f"x{i} is {text.short_path(f.name)}" for i, f in enumerate(model.plan.factors, 1))
    return [
        f"These runs cannot tell aliased terms apart, so they were not fitted: {'; '.join(pairs)} "
        f"({', '.join(names)}). Their effect shows as lack of fit, or in the terms that they are aliased with."
    ]


def _p_text(p: float | None) -> str:
    return "-" if p is None else "< 0.0001" if p < 1e-4 else f"= {p:.2g}"


def _point_text(point: Mapping[str, float], sign: str = "") -> str:
    numbers = (format(value, f"{sign},.5g" if abs(value) < 1e5 else f"{sign},.0f") for value in point.values())
    return ", ".join(f"{text.short_path(name)} = {number}" for name, number in zip(point, numbers, strict=True))


@dataclass(frozen=True)
class Confirmation:
    """A fresh evaluation of the best point."""

    value: float
    interval: Interval | None


@dataclass(frozen=True, kw_only=True)
class WithinLimits:
    """What a study's limits leave of an experiment's region."""

    best: Extreme | None
    """None where no point keeps them."""
    binding: tuple[str, ...]
    """The limits that the best point of the whole region breaks."""
    runs: tuple[bool, ...]
    """Whether each run keeps them."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Surface(Printed, Tabular, Charted):
    model: Metamodel
    goal: str | None = None
    """"min" or "max"; None where nobody has said which is better."""
    has_best: bool = True
    """False where the best point of the region means nothing, as for counts, which have a price."""
    confirmation: Confirmation | None = None
    within_limits: WithinLimits | None = None
    notes: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    """Warnings about the runs."""

    @property
    def response(self) -> str:
        return FORMS[name].label if (name := self.model.response) in FORMS else name

    @cached_property
    def stationary(self) -> Stationary | None:
        return stationary(self.model)

    @cached_property
    def extremes(self) -> dict[str, Extreme]:
        return {goal: extreme(self.model, goal) for goal in GOALS}

    @property
    def aim(self) -> str | None:
        """The goal or, without one, the way in which the surface bends."""
        kind = self.stationary.kind[:3] if self.stationary else None
        return self.goal or (kind if kind in GOALS and self.has_best else None)

    @property
    def best(self) -> Extreme | None:
        if self.within_limits:
            return self.within_limits.best
        return self.extremes[self.aim] if self.aim else None

    @property
    def _binding(self) -> str:
        return " and ".join(self.within_limits.binding) if self.within_limits else ""

    @cached_property
    def prediction(self) -> dict[str, float] | None:
        """How well each point is foretold by a fit without it."""
        missed, anova = self.model.observed - self.model.foretold, self.model.anova
        within_blocks = anova.total.sum_of_squares - (anova.blocks.sum_of_squares if anova.blocks else 0.0)
        if 2 * np.isnan(missed).sum() >= len(missed):
            return None
        square = float(np.nanmean(missed**2))
        r_squared = 1 - square * len(missed) / within_blocks if within_blocks > 0 else 1.0
        return {"r_squared": r_squared, "rms_error": math.sqrt(square), "worst_error": float(np.nanmax(np.abs(missed)))}

    @property
    def warnings(self) -> tuple[str, ...]:
        found, p = [*self.remarks, *alias_warnings(self.model)], self.model.anova.lack_of_fit.p_value
        if self._binding and self.best is None:
            found.append(f"No point within the ranges keeps the limits ({self._binding}), so there is no best point.")
        if self.prediction is None:
            found.append("There are too few runs to tell how well the surface foretells other points.")
        elif self.prediction["r_squared"] < _POOR:
            found.append(
                "The surface poorly foretells points that it was not fitted to "
                f"(predicted R² {self.prediction['r_squared']:.2f}). Narrow the ranges, fit a logarithm, or add runs."
            )
        if p is not None and p < _ALPHA:
            found.append(
                f"There is lack of fit (p {_p_text(p)}): the runs stray by more than their noise, so the surface "
                "is an approximation, and the intervals are those of that approximation."
            )
        if (check := self.confirmation) and self.best and self.prediction:
            allowed = max(3 * self.prediction["rms_error"], 1e-9 * abs(check.value))
            if abs(check.value - self.best.predicted) > allowed + (check.interval.half_width if check.interval else 0):
                found.append("The fresh evaluation does not bear out the best point. Experiment again around it.")
        if check and self.goal:
            gains = (self.model.observed - check.value) * (1 if self.goal == "max" else -1)
            gains = np.where(self.within_limits.runs, gains, -np.inf) if self.within_limits else gains
            if gains.max() > (2 * check.interval.half_width if check.interval else 0) + 1e-9 * abs(check.value):
                run = self.model.plan.named(self.model.plan.runs[gains.argmax()])
                found.append(f"One of the runs did better than the surface's best point: {_point_text(run)}.")
        return tuple(found)

    def table(self) -> Table:
        rows = [[e.name, e.value, e.std_error, *(e.interval or (None, None)), e.p_value] for e in self.model.estimates]
        return ["term", "estimate", "std_error", "low", "high", "p"], rows

    def to_dict(self) -> dict[str, Any]:
        """The content of surface.json."""
        model, check, lack = self.model, self.confirmation, self.model.anova.lack_of_fit
        confirmed = {
            "confirmed": check and check.value,
            "confirmed_interval": list(check.interval) if check and check.interval else None,
        }
        return {
            "format": SURFACE_FORMAT,
            "name": model.plan.name,
            "response": model.response,
            "goal": self.aim,
            "factors": [
                {"term": f"x{i}", "name": one.name, "low": one.low, "high": one.high, "whole": one.whole}
                for i, one in enumerate(model.plan.factors, 1)
            ],
            "runs": len(model.observed),
            "terms": model.terms,
            "natural_terms": model.natural_terms,
            "estimates": self.records(),
            "blocks": dict(model.block_effects),
            "aliased": dict(model.aliased),
            "r_squared": model.r_squared,
            "prediction": self.prediction,
            "lack_of_fit": {"f_ratio": lack.f_ratio, "freedom": lack.freedom, "p": lack.p_value},
            "anova": [asdict(row) for row in model.anova.rows],
            "stationary": self.stationary and asdict(self.stationary),
            "best": asdict(self.best) | confirmed if self.best else None,
            "lowest": asdict(self.extremes["min"]),
            "highest": asdict(self.extremes["max"]),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def equation(self, *, natural: bool) -> str:
        terms = self.model.natural_terms if natural else self.model.terms
        parts = [
            f"{'-' if value < 0 else '+'} {abs(value):.{9 if natural else 5}g}{f' {name}' * (name != '1')}"
            for name, value in terms.items()
        ]
        return f"{self.response} = {' '.join(parts).removeprefix('+ ')}".replace("subsystem.", "").replace(
            ".component.", "."
        )

    def value_text(self, value: float) -> str:
        hours = f" ({text.hours_text(math.exp(min(value, 0)))} hours down a year)" * (self.model.response == "log")
        return text.number_text(value, 5) + hours

    def findings(self) -> list[str]:
        """Where to go."""
        if len(self.model.estimates) == 1:
            return [f"No factor has an effect on {self.response} that these runs can show."]
        lines = []
        for goal in [self.aim] if self.aim else GOALS:
            point, word = self.extremes[goal], {"min": "lowest", "max": "highest"}[goal]
            region = "the ranges"
            if self._binding and self.best:
                point, region = self.best, f"the ranges and the limit on {self._binding}"
            elif self._binding:
                region = f"the ranges, but above the limit on {self._binding},"
            lines.append(
                f"The {word} {self.response} within {region} is {self.value_text(point.predicted)}, "
                f"at {_point_text(point.changes)}."
            )
            if check := self.confirmation:
                ends = (
                    f"; 95 % interval {' to '.join(text.number_text(end, 5) for end in check.interval)}"
                    if check.interval
                    else ""
                )
                lines.append(f"A fresh evaluation there gives {self.value_text(check.value)}{ends}.")
            if point.onward and not self._binding:
                steps = {name: float(f"{step:.2g}") for name, step in point.onward.items()}
                lines.append(f"That is at the edge. To go on, change {_point_text(steps, '+').replace(' = ', ' by ')}.")
        if (flat := self.stationary) is None:
            return [*lines, "The surface has no stationary point."]
        where = "inside" if flat.inside else "outside"
        return [*lines, f"The stationary point is a {flat.kind}, {where} the ranges, at {_point_text(flat.at)}."]

    @property
    def standing(self) -> str:
        """How far the surface can be trusted."""
        words = f"R² is {self.model.r_squared:.4f} on {len(self.model.observed):,} runs."
        if found := self.prediction:
            words += (
                f" A point that is left out is foretold to {text.rounded_text(found['rms_error'], 2)} as a rule, and "
                f"{text.rounded_text(found['worst_error'], 2)} at worst (predicted R² {found['r_squared']:.4f})."
            )
        p = self.model.anova.lack_of_fit.p_value
        return words if p is None else f"{words} Lack of fit: p {_p_text(p)}."

    def readable(self) -> Table:
        rows = [
            [
                e.name,
                text.number_text(e.value, 5),
                " to ".join(map(text.number_text, e.interval or ())) or "-",
                _p_text(e.p_value).removeprefix("= "),
            ]
            for e in self.model.estimates
        ]
        return ["term", "coded estimate", "95 % interval", "p"], rows

    def anova_table(self) -> Table:
        """Where each run's own error is known, that is the measure of noise, and only lack of fit is tested."""
        anova, is_known = self.model.anova, self.model.errors is not None
        rows = [
            [row.source, str(row.freedom), text.number_text(row.sum_of_squares)]
            + ["-", "-"] * (is_known and row is not anova.lack_of_fit)
            + [text.number_text(row.f_ratio), _p_text(row.p_value).removeprefix("= ")]
            for row in anova.rows
            if not (is_known and row is anova.pure_error)
        ]
        return ["source", "freedom", "squares", "F", "p"], [row[:5] for row in rows]

    def factor_table(self) -> Table:
        rows = [
            [f"x{i}", text.short_path(f.name), text.amount_text(f.low), text.amount_text(f.high)]
            for i, f in enumerate(self.model.plan.factors, 1)
        ]
        return ["", "factor", "-1 is", "+1 is"], rows

    def _printout(self) -> Printout:
        return Printout(
            "\n".join(map(text.printable, self.findings())),
            text.printable(f"{self.model.plan.name}: {self.response}. {self.standing}"),
            table_detail("the factors", self.factor_table()),
            table_detail("the coefficients", self.readable()),
            notes=self.notes,
            warnings=self.warnings,
        )
