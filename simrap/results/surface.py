"""A fitted surface with all that is said of it."""

import math
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.core.intervals import Interval
from simrap.metamodel import Metamodel
from simrap.metamodel.forms import FORMS
from simrap.metamodel.shape import Extreme, Stationary, extreme, stationary
from simrap.metamodel.terms import Term
from simrap.model import Study
from simrap.model.paths import changed
from simrap.model.units import HOURS_A_YEAR
from simrap.results import text
from simrap.results.basis import Basis
from simrap.results.labels import path_label, response_labels, setting_text, short_labels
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
    names = (f"x{i} is {path_label(f.name)}" for i, f in enumerate(model.plan.factors, 1))
    return [
        f"These runs cannot tell aliased terms apart, so they were not fitted: {'; '.join(pairs)} "
        f"({', '.join(names)}). Their effect shows as lack of fit, or in the terms that they are aliased with."
    ]


def _p_text(p: float | None) -> str:
    return "-" if p is None else "< 0.0001" if p < 1e-4 else f"= {p:.2g}"


def _is_allowed(study: Study, path: str, value: float) -> bool:
    try:
        changed(study, {path: value})
    except StudyError:
        return False
    return True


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
    _basis: Basis | None = field(default=None, compare=False)
    _is_pfd: bool = False
    """Whether the plant is a safety function, whose unavailability is its PFDavg."""

    @property
    def _study(self) -> Study | None:
        return self._basis.study if self._basis else None

    @property
    def _measure(self) -> str:
        """The response as its reader knows it. A logarithm of the unavailability is undone, by `_as_read`."""
        name, study = self.model.response, self._study
        if self._is_pfd and name in ("log", "unavailability"):
            return "PFDavg"
        if name == "log":
            return "hours below demand a year" if study and study.demand else "hours down a year"
        if study is None:
            return self.response
        return response_labels(study).get(name) or self.response.replace("_", " ").replace(".", " ")

    def _as_read(self, values: Floats) -> Floats:
        if self.model.response != "log":
            return values
        return np.exp(np.minimum(values, 0.0)) * (1.0 if self._is_pfd else HOURS_A_YEAR)

    def _number(self, value: float) -> str:
        if self.model.response != "log":
            return text.number_text(value, 5)
        return text.rounded_text(float(self._as_read(np.array(value))))

    @cached_property
    def _names(self) -> list[str]:
        """Of the factors, in short and with their units."""
        return list(short_labels([one.name for one in self.model.plan.factors], self._study).values())

    @staticmethod
    def _term_name(term: Term, of_the_factors: Sequence[str]) -> str:
        names = [of_the_factors[factor] for factor in term]
        if len(term) == 2 and term[0] == term[1]:
            return f"{names[0]}, squared"
        return " \N{MULTIPLICATION SIGN} ".join(names) or "intercept"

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
        """How well each point is predicted by a fit without it."""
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
            found.append("There are too few runs to tell how well the surface predicts other points.")
        elif self.prediction["r_squared"] < _POOR:
            is_logarithm = re.match(r"(column )?(ln|log|log10)\b", self.response, re.IGNORECASE)
            logarithm = "" if is_logarithm or self.model.observed.min() <= 0 else ", fit a logarithm,"
            found.append(
                "The surface poorly predicts points that it was not fitted to "
                f"(predicted R² {self.prediction['r_squared']:.2f}). Narrow the ranges{logarithm} or add runs."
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
                found.append(
                    f"One of the runs did better than the surface's best point: {setting_text(run, self._study)}."
                )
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
            f"{'-' if value < 0 else '+'} {abs(value):.{9 if natural else 5}g}{'' if name == '1' else f' {name}'}"
            for name, value in terms.items()
        ]
        polynomial = " ".join(parts).removeprefix("+ ")
        pairs = zip(self.model.plan.factors, self._names, strict=True)
        names = {one.name: f"[{name}]" for one, name in pairs if name != one.name}
        for path in sorted(names, key=len, reverse=True):
            polynomial = polynomial.replace(path, names[path])
        return f"{self.response} = {polynomial}"

    def value_text(self, value: float) -> str:
        hours = f" ({text.hours_text(math.exp(min(value, 0)))} hours down a year)" * (self.model.response == "log")
        return text.number_text(value, 5) + hours

    def _next_values(self, point: Extreme) -> dict[str, float]:
        """A step past the edge for each factor that can take one: whole where it must be, and of the same sign."""
        values = {}
        for factor in (one for one in self.model.plan.factors if one.name in point.onward):
            now, step = point.changes[factor.name], float(f"{point.onward[factor.name]:.2g}")
            value = now + (math.copysign(max(round(abs(step)), 1), step) if factor.whole else step)
            if value <= 0 <= factor.low:
                value = now // 2 if factor.whole else now / 2
            if not factor.whole and factor.low >= 0 and factor.high <= 1:  # it may well be a share
                value = min(value, 1.0)
            if value > 100 >= factor.high and "%" in factor.name:
                value = 100.0
            value = round(value) if factor.whole else value
            if value != now and (self._study is None or _is_allowed(self._study, factor.name, value)):
                values[factor.name] = value
        return values

    def _about(self, goal: str) -> list[str]:
        """The lowest or the highest point, its confirmation, and the way on from it."""
        point, word, region = self.extremes[goal], {"min": "lowest", "max": "highest"}[goal], "the ranges"
        if self._binding and self.best:
            point, region = self.best, f"the ranges and the limit on {self._binding}"
        elif self._binding:
            region = f"the ranges, but above the limit on {self._binding},"
        subject, value = self._measure, self._number(point.predicted)
        if subject.startswith("hours"):
            subject, value = "downtime", f"{value} {subject}"
        lines = [f"The {word} {subject} within {region} is {value}, at {setting_text(point.changes, self._study)}."]
        if check := self.confirmation:
            ends = f" (95 % interval {' to '.join(map(self._number, check.interval))})" if check.interval else ""
            lines.append(f"A fresh evaluation there gives {self._number(check.value)}{ends}.")
        if point.onward and not self._binding:
            onward = setting_text(self._next_values(point), self._study)
            lines.append("That is at the edge of the ranges." + (f" To go on, try {onward}." if onward else ""))
        return lines

    def _shape(self) -> str:
        """A stationary point is only placed where a design could stand."""
        if (flat := self.stationary) is None:
            return "The surface has no stationary point."
        words = f"The stationary point is a {flat.kind}, {'inside' if flat.inside else 'outside'} the ranges"
        is_a_design = flat.inside and not any(one.whole for one in self.model.plan.factors)
        is_told = flat.kind != "saddle" and self.aim in (None, flat.kind[:3]) and not self._binding
        return f"{words}, at {setting_text(flat.at, self._study)}." if is_a_design and not is_told else f"{words}."

    def findings(self) -> list[str]:
        """Where to go."""
        if len(self.model.estimates) == 1:
            return [f"No factor has an effect on {self._measure} that these runs can show."]
        goals = [self.aim] if self.aim else GOALS
        return [*(line for goal in goals for line in self._about(goal)), self._shape()]

    @property
    def standing(self) -> str:
        """How far the surface can be trusted."""
        words = f"R² is {self.model.r_squared:.4f} on {len(self.model.observed):,} runs."
        if found := self.prediction:
            words += (
                f" A point that is left out is predicted with an error of {text.rounded_text(found['rms_error'], 2)} "
                "(root mean square), and "
                f"{text.rounded_text(found['worst_error'], 2)} at worst (predicted R² {found['r_squared']:.4f})."
            )
        p = self.model.anova.lack_of_fit.p_value
        return words if p is None else f"{words} Lack of fit: p {_p_text(p)}."

    def readable(self) -> Table:
        rows = [
            [
                self._term_name(e.term, self._names),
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
        return ["source", "df", "sum of squares", "F", "p"], [row[:5] for row in rows]

    def factor_table(self) -> Table:
        rows = [
            [path_label(f.name, self._study), text.amount_text(f.low), text.amount_text(f.high), f"x{i}"]
            for i, f in enumerate(self.model.plan.factors, 1)
        ]
        return ["factor", "low (-1)", "high (+1)", "symbol"], rows

    def _printout(self) -> Printout:
        return Printout(
            "\n".join(map(text.printable, self.findings())),
            text.printable(f"{self.model.plan.name}: {self.response}. {self.standing}"),
            table_detail("the factors", self.factor_table()),
            table_detail("the coefficients", self.readable()),
            notes=self.notes,
            warnings=self.warnings,
        )
