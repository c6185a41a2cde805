"""Distributions fitted to a log."""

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
    line: str
    """To paste into a study."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "distribution": self.distribution.table(),
            "aic": self.aic,
            "log_likelihood": self.log_likelihood,
            "mean": self.distribution.mean,
            "intervals": {key: interval and list(interval) for key, interval in self.intervals.items()},
        }


@dataclass(frozen=True, kw_only=True, repr=False)
class FitResult(Tabular):
    name: str
    fits: tuple[Fit, ...]
    """By AIC, the best first."""
    censored: int
    times: tuple[float, ...]
    ranks: tuple[float, ...]
    """The times that are not censored, and the estimated share of all times below each."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def standing(self) -> str:
        return f"{len(self.times) + self.censored:,} times, {self.censored:,} of them censored"

    def table(self) -> Table:
        rows = [
            [table["dist"], fit.aic, key, table[key], *(interval or (None, None))]
            for fit in self.fits
            for table in [fit.distribution.table()]
            for key, interval in fit.intervals.items()
        ]
        return ["distribution", "aic", "parameter", "estimate", "low", "high"], rows

    def readable(self) -> Table:
        rows = [
            [name, key, f"{aic:.2f}", *(text.number_text(v, 5) for v in values)]
            for name, aic, key, *values in self.table()[1]
        ]
        return ["distribution", "parameter", "AIC", "estimate", "95 % from", "to"], rows

    def to_dict(self) -> dict[str, Any]:
        counts = {"failures": len(self.times), "censored": self.censored}
        return {"fits": [fit.to_dict() for fit in self.fits], **counts, "notes": self.notes, "warnings": self.warnings}

    def __str__(self) -> str:
        return text.paragraphs(
            f"{text.printable(self.name)}: {self.standing}",
            text.table_text(*self.readable()),
            "\n".join(["Lines for a study, the best first:", *(fit.line for fit in self.fits)]),
            notes=self.notes,
            warnings=self.warnings,
        )
