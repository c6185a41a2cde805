"""The values that an uncertain or swept parameter can take."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.aliases import with_released_keys
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, at, quoted
from simrap.core.variables import Range
from simrap.model.distributions import Distribution, as_distribution

RANGE_KEYS = ("low", "high", "log", "integer", "whole")
_WHOLE_KEYS = ("count", "crews", "k", "active", "min_units", "max_units", "seed", "copies", "size", "priority", "days")


def is_whole(path: str) -> bool:
    """Whether the key at this path counts something."""
    return path.rpartition(".")[2] in _WHOLE_KEYS and not path.startswith(("buffer.", "store."))


def as_range(path: str, value: Any) -> Range | Distribution:
    """From `[low, high]`, a table of `Range`'s keys, or a distribution."""
    if isinstance(value, list | tuple) and len(value) == 2:
        value = {"low": value[0], "high": value[1]}
    if isinstance(value, Mapping) and "dist" not in value:
        for key in value:
            checks.one_of("a key of a range", key, RANGE_KEYS)
        if "low" not in value or "high" not in value:
            raise StudyError("a range needs low and high")
        return Range(**{"whole": is_whole(path), **with_released_keys(value)})
    if isinstance(value, Mapping | Distribution) or hasattr(value, "support"):
        return as_distribution(value)
    if not isinstance(value, Range):
        raise StudyError(f"expected [low, high] or a distribution, not {quoted(value)}")
    return value


def as_ranges(table: Mapping[str, Any]) -> dict[str, Range | Distribution]:
    ranges = {}
    for path, value in table.items():
        with at(f"path {quoted(path)}"):
            ranges[path] = as_range(path, value)
    return ranges


def value_at(spread: Range | Distribution, share: float) -> float:
    """The value that this share of all values lies below."""
    return float(spread.law.ppf(share)) if isinstance(spread, Distribution) else spread.quantile(share)


def ends(spread: Range | Distribution) -> tuple[float, float]:
    """Those of a distribution hold its middle 95 %."""
    return (
        (spread.low, spread.high) if isinstance(spread, Range) else (value_at(spread, 0.025), value_at(spread, 0.975))
    )


def latin_hypercube(size: int, dimensions: int, rng: np.random.Generator) -> Floats:
    """Shares: each column has one in each of `size` equal slices, and does not depend on the columns after it."""
    columns = [(rng.permutation(size) + rng.random(size)) / size for _ in range(dimensions)]
    return np.array(columns).reshape(dimensions, size).T
