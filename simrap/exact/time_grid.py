"""Instants over a life at which chances are given, and the integrals and values that follow from those.

The life is cut into panels, each with a Gauss-Legendre rule. Panels double in length after each jump, so that quick
repairs and slow failures are both resolved. Within a panel, a chance is the polynomial through its instants.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from simrap.core.arrays import Floats

_ORDER = 8
_POINTS, _WEIGHTS = legendre.leggauss(_ORDER)
_TO_SERIES = np.linalg.inv(legendre.legvander(_POINTS, _ORDER - 1)).astype(float)
_TO_INTEGRAL = legendre.legint(_TO_SERIES, lbnd=-1)
"""From the values at a panel's instants to the Legendre series of their polynomial, and of its integral."""
_TOLERANCE, _MOST_HALVINGS = 1e-6, 14
MAX_PANELS = 5_000


@dataclass(frozen=True)
class TimeGrid:
    edges: tuple[float, ...]
    """Of the panels, from 0 to the end of the life."""

    @staticmethod
    def over(life: float, jumps: Iterable[float], cuts: Iterable[float], fastest: float) -> "TimeGrid":
        """Chances may jump at the `jumps`, and change at rates up to `fastest`. The `cuts` are edges too."""
        edges, first = {life, *cuts}, 2.0 ** math.floor(math.log2(min(1 / fastest, life)))
        for start, end in itertools.pairwise(sorted({0.0, life, *jumps})):
            doublings = max(math.ceil(math.log2((end - start) / first)), 0)
            edges.update([start, *(start + first * 2.0 ** np.arange(doublings)).tolist()])
        return TimeGrid(tuple(sorted(edges)))

    @cached_property
    def _edges(self) -> Floats:
        return np.array(self.edges)

    @cached_property
    def _halves(self) -> Floats:
        return np.diff(self._edges) / 2

    @cached_property
    def times(self) -> Floats:
        return np.ravel(self._edges[:-1, None] + np.outer(self._halves, _POINTS + 1))

    @cached_property
    def weights(self) -> Floats:
        """They add up to 1, and so give a mean over the life."""
        return np.outer(self._halves, _WEIGHTS).ravel() / self.edges[-1]

    def _by_panel(self, values: NDArray[Any]) -> NDArray[Any]:
        return values.reshape(*values.shape[:-1], -1, _ORDER)

    def _in_each_panel(self, values: NDArray[Any]) -> NDArray[Any]:
        integrals: NDArray[Any] = self._by_panel(values) @ _WEIGHTS * self._halves
        return integrals

    def _series_at(self, values: NDArray[Any], times: Floats, series: Floats) -> tuple[NDArray[np.intp], NDArray[Any]]:
        """The panel of each time, and the value of a `series` there."""
        panels = np.clip(np.searchsorted(self._edges, times, side="right") - 1, 0, len(self._halves) - 1)
        weights = legendre.legvander((times - self._edges[panels]) / self._halves[panels] - 1, len(series) - 1) @ series
        return panels, np.einsum("...tn,tn->...t", self._by_panel(values)[..., panels, :], weights)

    def at(self, values: NDArray[Any], times: Floats) -> NDArray[Any]:
        """From values whose last axis has the instants: those at other times, after any jump there."""
        return self._series_at(values, times, _TO_SERIES)[1]

    def until(self, values: NDArray[Any], times: Floats) -> NDArray[Any]:
        """Likewise, their integrals from 0 to these times."""
        panels, within = self._series_at(values, times, _TO_INTEGRAL)
        each = self._in_each_panel(values)
        before = np.concatenate([np.zeros_like(each[..., :1]), each.cumsum(axis=-1)], axis=-1)
        integrals: NDArray[Any] = before[..., panels] + within * self._halves[panels] * (times > self._edges[panels])
        return integrals

    def resolving(self, curves: Callable[[Floats], Floats]) -> "TimeGrid | None":
        """With panels halved until each row of `curves(times)` is integrated well. None if that takes too many."""
        grid = self
        for _ in range(_MOST_HALVINGS):
            middles = grid._edges[:-1] + grid._halves
            finer = TimeGrid(tuple(np.sort(np.append(grid._edges, middles)).tolist()))
            coarse, fine = (one._in_each_panel(curves(one.times)) for one in (grid, finer))
            errors = np.abs(fine[:, ::2] + fine[:, 1::2] - coarse)
            is_rough = (errors > _TOLERANCE * fine.sum(axis=1, keepdims=True)).any(axis=0)
            if not is_rough.any():
                break
            grid = TimeGrid(tuple(np.union1d(grid._edges, middles[is_rough]).tolist()))
            if len(grid.edges) > MAX_PANELS:
                return None
        return grid
