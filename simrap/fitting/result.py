"""Distributions fitted to a log."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from simrap.core.errors import counted
from simrap.core.intervals import Interval
from simrap.fitting.fleet import MeanCumulative, Trend
from simrap.model import Distribution
from simrap.results import text
from simrap.results.printout import Detail, Printed, Printout
from simrap.results.tabular import Charted, Table, Tabular

_FEW = 10
_LINES_KEPT = 8
_WORDS = {"ttf": ("time to failure", "failure"), "ttr": ("time to repair", "repair")}


def _ends(interval: Interval | None) -> list[float | None] | None:
    return None if interval is None else [end if math.isfinite(end) else None for end in interval]


@dataclass(frozen=True, kw_only=True)
class Fit:
    distribution: Distribution
    aic: float
    log_likelihood: float
    intervals: Mapping[str, Interval | None]
    reached: bool
    """Whether the maximum of the likelihood was reached."""
    line: str
    """To paste into a study. With a restoration it is two lines."""
    mean_interval: Interval | None = None
    restoration: float | None = None
    restoration_interval: Interval | None = None

    @property
    def name(self) -> str:
        return str(self.distribution.table()["dist"])

    @property
    def estimates(self) -> dict[str, tuple[float, Interval | None]]:
        """The parameters, the mean and any restoration."""
        found = {key: (self.distribution.table()[key], interval) for key, interval in self.intervals.items()}
        found.setdefault("mean", (self.distribution.mean, self.mean_interval))
        return found | (
            {} if self.restoration is None else {"restoration": (self.restoration, self.restoration_interval)}
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "line": self.line,
            "reached": self.reached,
            "distribution": self.distribution.table(),
            "aic": self.aic,
            "log_likelihood": self.log_likelihood,
            "mean": self.distribution.mean,
            "mean_interval": _ends(self.mean_interval),
            "restoration": self.restoration,
            "restoration_interval": _ends(self.restoration_interval),
            "intervals": {key: _ends(interval) for key, interval in self.intervals.items()},
        }


@dataclass(frozen=True)
class GroupFits:
    """The fits to the lives, or to the repairs, of one group."""

    group: str | None
    of: str
    fits: tuple[Fit, ...]
    """By AIC, the best first."""
    failures: int
    censored: int
    times: tuple[float, ...]
    ranks: tuple[float, ...]
    """The times of failure, and the estimated share of all times below each."""
    assets: int | None = None
    time_up: float | None = None
    trend: Trend | None = None
    mean_cumulative: MeanCumulative | None = None
    """These four are there where the log tells each asset's history."""
    is_in_hours: bool = False

    @property
    def title(self) -> str:
        kind = "times to failure" if self.of == "ttf" else "times to repair"
        return kind.capitalize() if self.group is None else f"{self.group or '(no group)'}, {kind}"

    @property
    def standing(self) -> str:
        if self.assets:
            trend = f"; trend test p = {self.trend.p:.2g}" if self.trend else ""
            return (
                f"{counted(self.failures, 'failure')} of {counted(self.assets, 'asset')}, up for "
                f"{self.time_up:,.0f}{' h' * self.is_in_hours}{trend}"
            )
        return f"{self.failures + self.censored:,} times, {self.censored:,} of them censored"

    @property
    def learnt(self) -> str:
        """The mean, how sure it is, and whether failures come with age."""
        best, unit, (word, events) = self.fits[0], " h" * self.is_in_hours, _WORDS[self.of]
        line = f"From {counted(self.failures, events)}, the mean {word} is about "
        line += f"{text.rounded_text(best.distribution.mean, 2 if self.failures < 100 else 3)}{unit}"
        if (ends := best.mean_interval) and math.isfinite(ends.high) and best.reached:
            line += f" (95 % interval {text.ends_text(ends, 2)})."
        else:
            line += ", but the log gives no bounds for it."
        shape = next((fit.intervals.get("shape") for fit in self.fits if fit.name == "weibull"), None)
        if self.failures < _FEW:
            return f"{line} That is too few to tell one distribution from another, and the bounds are rough too."
        if self.of == "ttf" and shape:
            ages = "come with age (wear-out)" if shape.low > 1 else "come early (infant mortality)"
            line += (
                f" Failures {'may be random, with no wear-out' if 1 in shape else ages}: the Weibull shape "
                "lies between "
            )
            line += f"{text.ends_text(shape, 2).replace(' to ', ' and ')}."
        rivals = [fit.name for fit in self.fits[1:] if fit.aic < best.aic + 2]
        best_fit = f" The {best.name} distribution fits best" + f", and {' and '.join(rivals)} about as well" * bool(
            rivals
        )
        return line + f"{best_fit}." * (len(self.fits) > 1)

    def rows(self) -> list[list[Any]]:
        return [
            [fit.name, fit.aic, key, fit.distribution.table()[key], *(interval or (None, None))]
            for fit in self.fits
            for key, interval in fit.intervals.items()
        ]

    def readable(self) -> Table:
        rows = [
            [fit.name, key, f"{fit.aic:.2f}", *(text.number_text(v, 5) for v in (value, *(interval or (None, None))))]
            for fit in self.fits
            for key, (value, interval) in fit.estimates.items()
        ]
        return ["distribution", "parameter", "AIC", "estimate", "95 % from", "95 % to"], rows


@dataclass(frozen=True, kw_only=True, repr=False)
class FitResult(Printed, Tabular, Charted):
    """`times`, `ranks` and `censored` are those of the first series."""

    _charts_home = "simrap.fitting.page"

    name: str
    series: tuple[GroupFits, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    _files: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    """The name and the SHA-256 of the log, and of any register."""

    @property
    def fits(self) -> tuple[Fit, ...]:
        return tuple(fit for one in self.series for fit in one.fits)

    times = property(lambda self: self.series[0].times)
    ranks = property(lambda self: self.series[0].ranks)
    censored = property(lambda self: self.series[0].censored)
    standing = property(lambda self: self.series[0].standing)

    @property
    def lines(self) -> tuple[str, list[str]]:
        """A heading and lines for a study: of one series all fits, and of several the best of each."""
        if len(self.series) == 1:
            return "To paste into a study, the best fit first", [fit.line for fit in self.fits]
        lines = []
        for group, some in itertools.groupby(self.series, lambda one: one.group):
            lines += [*[text.printable(f"# {group}")] * (group is not None), *(one.fits[0].line for one in some)]
        return "To paste into a study, the best fit of each", lines

    @property
    def to_paste(self) -> str:
        """The lines, with the lesser fits as comments."""
        return ("\n# " if len(self.series) == 1 else "\n").join(self.lines[1])

    def table(self) -> Table:
        rows = [[*row, one.of, one.group] for one in self.series for row in one.rows()]
        return ["distribution", "aic", "parameter", "estimate", "low", "high", "of", "group"], rows

    def to_dict(self) -> dict[str, Any]:
        return {
            "fits": [{"of": one.of, "group": one.group, **fit.to_dict()} for one in self.series for fit in one.fits],
            "failures": self.series[0].failures,
            "censored": self.censored,
            "series": [
                {key: getattr(one, key) for key in ("of", "group", "failures", "censored", "assets", "time_up")}
                | {"trend": one.trend and one.trend._asdict()}
                for one in self.series
            ],
            "notes": self.notes,
            "warnings": self.warnings,
        }

    def _printout(self) -> Printout:
        findings, tables = [], []
        for one in self.series:
            title = text.printable(self.name if len(self.series) == 1 and one.group is None else one.title)
            findings.append(f"{text.printable(one.group or self.name)}: {one.learnt}")
            tables.append(f"{title}: {one.standing}\n{text.table_text(*one.readable())}")
        heading, lines = self.lines
        to_paste = f"{heading}:\n{self.to_paste}"
        return Printout(
            "\n".join(findings),
            to_paste if len(lines) <= _LINES_KEPT else Detail("the lines for a study", to_paste, priority=1),
            Detail("the parameters of each fit", text.paragraphs(*tables)),
            notes=self.notes,
            warnings=self.warnings,
        )
