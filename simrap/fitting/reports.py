"""Logs with a row for each asset at each of regular times, such as the daily reports of a fleet of disks."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Floats

Places = NDArray[np.intp]
_REGULAR = 0.6
"""The share of the steps that must be the usual one. Reports on working days alone give 0.8."""


@dataclass(frozen=True, eq=False)
class Series:
    """The rows of a log, asset by asset and in the order of time."""

    assets: NDArray[np.integer]
    times: Floats

    @staticmethod
    def of(assets: Sequence[Hashable], times: Floats) -> "Series":
        numbers: dict[Hashable, int] = {}
        return Series(np.array([numbers.setdefault(asset, len(numbers)) for asset in assets]), times)

    @cached_property
    def order(self) -> Places:
        """The places of the rows that have a time."""
        order = np.lexsort((self.times, self.assets))
        return order[np.isfinite(self.times)[order]]

    @cached_property
    def is_first(self) -> NDArray[np.bool_]:
        """Whether each row of `order` is the first of its asset."""
        assets = self.assets[self.order]
        return np.r_[True, assets[1:] != assets[:-1]][: len(assets)]

    def period(self) -> float | None:
        """The usual hours from an asset's row to its next, if the rows are regular. Months count as alike."""
        steps = np.diff(self.times[self.order])[~self.is_first[1:]]
        if len(steps) < max(self.is_first.sum() / 2, 4) or not (usual := float(np.median(steps))):
            return None
        is_usual = np.abs(steps - usual) < 0.11 * usual
        return float(steps.mean(where=is_usual)) if is_usual.mean() > _REGULAR else None

    def repeats(self, values: NDArray[np.generic]) -> NDArray[np.bool_]:
        """Whether each row of `order` has the value of its asset's row before."""
        ordered = values[self.order]
        return np.r_[False, ordered[1:] == ordered[:-1]][: len(ordered)] & ~self.is_first

    def bounds(self) -> tuple[Places, Places]:
        """The places of each asset's first row, and of its last."""
        return self.order[self.is_first], self.order[np.roll(self.is_first, -1)]
