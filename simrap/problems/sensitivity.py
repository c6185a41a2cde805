"""Which variables move the mean of a response: Sobol's indices, or Morris's screening."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.core.intervals import Estimate
from simrap.metamodel.sensitivity import LEAST_BLOCKS, morris_effects, pick_and_freeze, sobol_indices, trajectories
from simrap.problems.response import Response
from simrap.problems.result import FramedResult, estimate_text, interval_text, percent_text
from simrap.problems.simulator import MAX_EVALUATIONS, SENSITIVITY
from simrap.results.plot import Plot, Series
from simrap.results.section import Section
from simrap.results.tabular import Table
from simrap.results.text import number_text

if TYPE_CHECKING:
    import pandas as pd

_BASE_POINTS, _PATHS, _LEAST_PATHS = 512, 30, 2
_WIDE = 0.3
"""An interval of a share that is wider than this gets a warning."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sensitivity(FramedResult):
    """Its frame is indexed by variable."""

    kind = "sensitivity"

    variables: Sequence[str]

    def to_frame(self, name: str | None = None) -> "pd.DataFrame":
        if name is not None:
            return super().to_frame(name)
        return super().to_frame().set_index("variable")

    def _series(self, name: str, estimates: Sequence[Estimate]) -> Series:
        ends = [(one.low, one.high) for one in estimates]
        return Series(name, self.variables, [one.mean for one in estimates], "points", ends)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SobolIndices(Sensitivity):
    """`first` and `total` are shares of `variance`, which is that of the mean response over the region."""

    first: Sequence[Estimate]
    total: Sequence[Estimate]
    variance: Estimate
    warnings: Sequence[str]

    def table(self) -> Table:
        header = ["variable", *(name + end for name in ("first", "total") for end in ("", "_low", "_high"))]
        each = zip(self.variables, self.first, self.total, strict=True)
        return header, [[name, a.mean, a.low, a.high, b.mean, b.low, b.high] for name, a, b in each]

    def sections(self) -> list[Section]:
        ranked = sorted(zip(self.variables, self.first, self.total, strict=True), key=lambda row: -row[2].mean)
        name, first, total = ranked[0]
        finding = (
            f"The mean of {self.response} is most sensitive to {name}, which explains {first.mean:z.0%} of its "
            f"variance alone, and {total.mean:z.0%} with its interactions."
        )
        if self.variance.mean <= 0:
            finding = f"No variable was seen to move the mean of {self.response}."
        interval = f"{percent_text(self.confidence)} interval"
        rows = [[name, *_share_cells(first), *_share_cells(total)] for name, first, total in ranked]
        series = [self._series("total", self.total), self._series("first order", self.first)]
        caption = f"Sobol's indices of {self.response}, each with its {interval}."
        meaning = "Sobol's indices are shares of the variance of the mean, without noise. Each interval is on its own."
        return [
            Section(
                "sensitivity",
                "Sensitivity",
                sentences=[finding],
                tables=[(["variable", "first", interval, "total", interval], rows)],
                plots=[Plot("sobol", caption, "Variable", f"Share of the variance of {self.response}", series)],
            ),
            self._method([meaning], method="sobol", indices=self.records(), variance=self.variance),
        ]


def _share_cells(share: Estimate) -> list[str]:
    return [f"{share.mean:z.3f}", f"{share.low:z.3f} to {share.high:z.3f}"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MorrisEffects(Sensitivity):
    """An elementary effect is the change of the mean response, scaled to a variable's whole range."""

    mu_star: Sequence[Estimate]
    sigma: Sequence[float]

    def table(self) -> Table:
        each = zip(self.variables, self.mu_star, self.sigma, strict=True)
        return ["variable", "mu_star", "sigma"], [[name, size.mean, sigma] for name, size, sigma in each]

    def sections(self) -> list[Section]:
        ranked = sorted(zip(self.variables, self.mu_star, self.sigma, strict=True), key=lambda row: -row[1].mean)
        finding = f"The mean of {self.response} is most sensitive to {ranked[0][0]}."
        if ranked[0][1].mean <= 0:
            finding = f"No variable was seen to move the mean of {self.response}."
        interval = f"{percent_text(self.confidence)} interval"
        rows = [[name, estimate_text(size), interval_text(size), number_text(sigma, 3)] for name, size, sigma in ranked]
        series = [self._series("mu_star", self.mu_star), Series("sigma", self.variables, self.sigma, "points")]
        caption = f"Morris's elementary effects on {self.response}."
        meaning = (
            "mu_star is the mean size of a variable's effect, scaled to its whole range. "
            "sigma is large where that effect bends or depends on other variables."
        )
        return [
            Section(
                "sensitivity",
                "Sensitivity",
                sentences=[finding],
                tables=[(["variable", "mu_star", interval, "sigma"], rows)],
                plots=[Plot("morris", caption, "Variable", f"Effect on {self.response}", series)],
            ),
            self._method([meaning], method="morris", indices=self.records()),
        ]


def _groups(evaluations: int | None, calls_each: int, default: int, least: int) -> int:
    """How many base points or paths the budget pays for."""
    if evaluations is None:
        return default
    if (count := checks.whole("evaluations", evaluations, 1, MAX_EVALUATIONS) // calls_each) < least:
        cause = f"this method needs at least {least * calls_each:,} evaluations here, not {evaluations:,}"
        raise StudyError(f"{cause}; the default is {default * calls_each:,}")
    return count


def _values(response: Response, design: Floats, replications: int) -> Floats:
    """By the design's axes and replication. The points of a group, its last axis but one, share random numbers."""
    *groups, members, variables = design.shape
    streams = [
        (SENSITIVITY, replication, group)
        for group in range(math.prod(groups))
        for _ in range(members)
        for replication in range(replications)
    ]
    rows = design.reshape(-1, variables).repeat(replications, axis=0)
    return response.at("Simulating for the sensitivity", rows, streams).reshape(*groups, members, replications)


def _sobol_warnings(name: str, shares: Sequence[Estimate], variance: Estimate) -> list[str]:
    if variance.low <= 0:
        return [f"the mean of {name} hardly varies in these runs, so its shares say little; give more evaluations"]
    if max(one.high - one.low for one in shares) > _WIDE:
        return ['some intervals are wide; give more evaluations, or rank the variables with method="morris"']
    return []


def sensitivity_of(response: Response, method: str, evaluations: int | None, confidence: float) -> Sensitivity:
    simulator, region = response.simulator, response.region
    rng = simulator.generator(SENSITIVITY)
    found: dict[str, Any]
    if checks.one_of("method", method, ("sobol", "morris")) == "sobol":
        replications = 2 if response.is_random else 1
        size = _groups(evaluations, replications * (len(region) + 2), _BASE_POINTS, LEAST_BLOCKS)
        values = _values(response, pick_and_freeze(region, size, rng), replications)
        first, total, variance = sobol_indices(values, confidence)
        warnings = _sobol_warnings(response.name, [*first, *total], variance)
        result: type[Sensitivity] = SobolIndices
        found = {"first": first, "total": total, "variance": variance, "warnings": warnings}
    else:
        replications = 4 if response.is_random else 1
        count = _groups(evaluations, replications * (len(region) + 1), _PATHS, _LEAST_PATHS)
        paths, moves, lengths = trajectories(region, count, rng)
        mu_star, sigma = morris_effects(_values(response, paths, replications), moves, lengths, confidence)
        result, found = MorrisEffects, {"mu_star": mu_star, "sigma": sigma}
    return result(variables=region.names, confidence=confidence, **response.account(), **found)
