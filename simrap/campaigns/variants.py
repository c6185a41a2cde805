"""A campaign: one task on many variants of a study."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from simrap.campaigns.baseline import Baseline
from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted
from simrap.core.variables import Range
from simrap.model.distributions import Distribution
from simrap.model.installed import as_it_stands
from simrap.model.paths import changed
from simrap.model.ranges import latin_hypercube, value_at
from simrap.model.study import Study

MAX_VARIANTS = 5_000_000
MAX_PATHS = 200
TASKS = {
    "evaluate": ("by", "engine", "importance"),
    "run": ("method", "engine", "budget", "target", "rule", "best_only", "revalidate"),
}
"""Each with the options that it takes."""


DEMAND_FILE = "demand.file"


def with_files_read(values: Mapping[str, Any], demands: Mapping[str, Mapping[str, Any]]) -> Mapping[str, Any]:
    """A variant's values with a demand's levels in place of its file, so that results follow the content."""
    if DEMAND_FILE not in values:
        return values
    return {path: value for path, value in values.items() if path != DEMAND_FILE} | {
        "demand": demands[values[DEMAND_FILE]]
    }


def is_a_path(key: str) -> bool:
    """Otherwise it is a variant's `scale` or `options`, or an entry of one of those."""
    return key.partition(".")[0] not in ("scale", "options")


def _table(name: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """A variant holds each entry of such a table as NAME.KEY, so that it has a column and can be swept."""
    return {key.removeprefix(f"{name}."): value for key, value in values.items() if key.startswith(f"{name}.")}


def varied(study: Study, values: Mapping[str, Any], demands: Mapping[str, Mapping[str, Any]]) -> Study:
    """The study with a variant's values, then its options, and last its factors."""
    plain = {key: value for key, value in with_files_read(values, demands).items() if is_a_path(key)}
    study = changed(study, plain)
    if not isinstance(values.get("scale", {}), Mapping):
        raise StudyError(f'scale must be a table such as {{ "class.Pump.mttr" = 0.5 }}, not {quoted(values["scale"])}')
    for asked in filter(None, (values.get("options"), _table("options", values))):
        study = (as_it_stands(study) if study.search.installed else study)._with_options(asked)
    factors = _table("scale", values)
    return study._scaled(factors) if factors else study


@dataclass(frozen=True, kw_only=True, eq=False)
class Variants:
    """Every listed variant with every sample and every point of the grid. The grid's last path changes fastest."""

    seed: int
    listed: Sequence[Mapping[str, Any]] = ()
    ranges: Mapping[str, Range | Distribution] = field(default_factory=dict)
    samples: int = 1
    sweep: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for path, values in self.sweep.items():
            if not isinstance(values, list | tuple) or not values:
                raise StudyError(f"{quoted(path)} needs a list of values, not {quoted(values)}", ("[sweep]",))
        if not 1 <= len(self.paths) <= MAX_PATHS:
            raise StudyError(
                f"vary 1 to {MAX_PATHS} paths under [sweep], [sample], [[variant]] or [experiment], "
                f"not {len(self.paths)}"
            )
        if twice := [path for path in self.paths if self.paths.count(path) > 1]:
            raise StudyError(f"{quoted(twice[0])} is varied in two ways; keep one")
        if self.size > MAX_VARIANTS:
            raise StudyError(
                f"there are {self.size:,} variants, above the limit of {MAX_VARIANTS:,}; split the campaign"
            )

    @cached_property
    def paths(self) -> list[str]:
        return [*dict.fromkeys(path for values in self.listed for path in values), *self.ranges, *self.sweep]

    @property
    def size(self) -> int:
        return max(len(self.listed), 1) * self.samples * math.prod(map(len, self.sweep.values()))

    @cached_property
    def _shares(self) -> Floats:
        return latin_hypercube(self.samples, len(self.ranges), np.random.default_rng(self.seed))

    def values(self, position: int) -> dict[str, Any]:
        """What the variant at this position sets, by path."""
        swept = {}
        for path in reversed(list(self.sweep)):
            position, choice = divmod(position, len(self.sweep[path]))
            swept[path] = self.sweep[path][choice]
        position, sample = divmod(position, self.samples)
        shares = zip(self.ranges.items(), self._shares[sample].tolist(), strict=True)
        sampled = {path: value_at(spread, share) for (path, spread), share in shares}
        return {**(self.listed[position] if self.listed else {}), **sampled, **dict(reversed(swept.items()))}


@dataclass(frozen=True, kw_only=True, eq=False)
class Campaign(Variants):
    """One task on the variants of a study."""

    name: str
    study: Study
    task: str
    options: Mapping[str, Any]
    file: str | None = None
    demands: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The content of each file that a variant names as its demand."""
    baseline: Baseline | None = None

    def __post_init__(self) -> None:
        takes = TASKS[checks.one_of("task", self.task, TASKS)]
        if stray := [key for key in self.options if key not in takes]:
            raise StudyError(f"{stray[0]} is no option of the task {quoted(self.task)}, which takes {', '.join(takes)}")
        super().__post_init__()
        if self.task == "run" and any(path.partition(".")[0] == "options" for path in self.paths):
            raise StudyError('`run` chooses among the options itself; to take some by name, use task = "evaluate"')

    def variant(self, values: Mapping[str, Any]) -> Study:
        return varied(self.study, values, self.demands)
