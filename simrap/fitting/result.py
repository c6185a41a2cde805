"""Distributions fitted to a log."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simrap.model import Distribution, Interval
from simrap.results import text
from simrap.results.tabular import Table, Tabular


@dataclass(frozen=True, kw_only=True)
class Fit:
    distribution: Distribution
    aic: float
    log_likelihood: float
    intervals: Mapping[str, Interval | None]
    reached: bool
    """Whether the maximum of the likelihood was reached."""
    line: str
    """To paste into a study."""

    @property
    def name(self) -> str:
        return str(self.distribution.table()["dist"])

    def to_dict(self) -> dict[str, Any]:
        return {
            "line": self.line,
            "reached": self.reached,
            "distribution": self.distribution.table(),
            "aic": self.aic,
            "log_likelihood": self.log_likelihood,
            "mean": self.distribution.mean,
            "intervals": {
                key: interval and [end if math.isfinite(end) else None for end in interval]
                for key, interval in self.intervals.items()
            },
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

    @property
    def title(self) -> str:
        kind = "times to failure" if self.of == "ttf" else "times to repair"
        return kind.capitalize() if self.group is None else f"{self.group or '(no group)'}, {kind}"

    @property
    def standing(self) -> str:
        return f"{self.failures + self.censored:,} times, {self.censored:,} of them censored"

    def rows(self) -> list[list[Any]]:
        return [
            [fit.name, fit.aic, key, fit.distribution.table()[key], *(interval or (None, None))]
            for fit in self.fits
            for key, interval in fit.intervals.items()
        ]

    def readable(self) -> Table:
        rows = [
            [name, key, f"{aic:.2f}", *(text.number_text(v, 5) for v in values)]
            for name, aic, key, *values in self.rows()
        ]
        return ["distribution", "parameter", "AIC", "estimate", "95 % from", "to"], rows


@dataclass(frozen=True, kw_only=True, repr=False)
class FitResult(Tabular):
    """`times`, `ranks` and `censored` are those of the first series."""

    name: str
    series: tuple[GroupFits, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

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
            return "Lines for a study, the best first", [fit.line for fit in self.fits]
        lines = []
        for group, some in itertools.groupby(self.series, lambda one: one.group):
            lines += [*[text.printable(f"# {group}")] * (group is not None), *(one.fits[0].line for one in some)]
        return "Lines for a study, the best of each", lines

    def table(self) -> Table:
        rows = [[*row, one.of, one.group] for one in self.series for row in one.rows()]
        return ["distribution", "aic", "parameter", "estimate", "low", "high", "of", "group"], rows

    def to_dict(self) -> dict[str, Any]:
        return {
            "fits": [{"of": one.of, "group": one.group, **fit.to_dict()} for one in self.series for fit in one.fits],
            "failures": self.series[0].failures,
            "censored": self.censored,
            "series": [
                {key: getattr(one, key) for key in ("of", "group", "failures", "censored")} for one in self.series
            ],
            "notes": self.notes,
            "warnings": self.warnings,
        }

    def __str__(self) -> str:
        parts = []
        for one in self.series:
            title = self.name if len(self.series) == 1 and one.group is None else one.title
            parts += [text.printable(f"{title}: {one.standing}"), text.table_text(*one.readable())]
        heading, lines = self.lines
        return text.paragraphs(*parts, "\n".join([f"{heading}:", *lines]), notes=self.notes, warnings=self.warnings)
