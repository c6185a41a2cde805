"""A SciPy distribution whose quantiles are checked before they are used.

Far into a tail some of SciPy's inverses return nonsense, with a warning or without, as those of invgauss do.
The distribution functions hold up better, so each quantile is tested against them, and else found by bisection.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simrap.core.arrays import Floats

_BISECTIONS = 62
_LOGITS = np.linspace(-14, 14, 281)


@contextmanager
def quietly() -> Iterator[None]:
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        yield


def _attempt(function: Callable[[Floats], Any], at: Floats) -> Floats:
    try:
        with quietly():
            return np.array(function(at), float)
    except (ArithmeticError, RuntimeError, ValueError):
        return np.full(np.shape(at), np.nan)


class CheckedSciPy:
    def __init__(self, frozen: Any, *, is_discrete: bool) -> None:
        self._frozen, self._is_discrete = frozen, is_discrete
        self.support = frozen.support

    @cached_property
    def spline(self) -> Any:
        """ln(quantile - least time) over the logit of the share, where SciPy would search for each quantile anew.

        None for other distributions, and unless the spline gives the share between all its knots to five digits.
        """
        from scipy import interpolate, special, stats

        family = self._frozen.dist
        is_slow = getattr(type(family), "_ppf", None) is stats.rv_continuous._ppf or family.name in ("ksone", "kstwo")
        if not is_slow:
            return None
        with quietly():
            logs = np.log(_attempt(self._frozen.ppf, special.expit(_LOGITS)) - self.support()[0])
            if not np.isfinite(logs).all():
                return None
            spline, between = interpolate.CubicSpline(_LOGITS, logs, extrapolate=False), _LOGITS[1:] - 0.05
            errors = special.logit(self.cdf(np.exp(spline(between)) + self.support()[0])) - between
        return spline if (abs(errors) < 1e-5 * np.maximum(np.exp(abs(between) - 7), 1)).all() else None

    def cdf(self, time: ArrayLike) -> Any:
        """Where SciPy has no answer, the time lies so far out that its side of the median decides."""
        time = np.asarray(time, float)
        if np.isnan(shares := _attempt(self._frozen.cdf, time)).any():
            shares = np.where(np.isnan(shares), time > _attempt(self._frozen.ppf, np.array(0.5)), shares)
        return np.clip(shares, 0.0, 1.0)

    def sf(self, time: ArrayLike) -> Any:
        time = np.asarray(time, float)
        if np.isnan(shares := _attempt(self._frozen.sf, time)).any():
            shares = np.where(np.isnan(shares), 1 - self.cdf(time), shares)
        return np.clip(shares, 0.0, 1.0)

    def ppf(self, share: ArrayLike) -> Any:
        return self._inverse(self._frozen.ppf, self.cdf, share, 1)

    def isf(self, share: ArrayLike) -> Any:
        return self._inverse(self._frozen.isf, self.sf, share, -1)

    def _inverse(
        self, inverse: Callable[[Floats], Any], tail: Callable[[Floats], Any], share: ArrayLike, way: int
    ) -> Any:
        shares = np.atleast_1d(np.asarray(share, float))
        if self.spline is None:
            return self._checked(inverse, tail, shares, way).reshape(np.shape(share))
        with quietly():
            times = np.exp(self.spline(way * (np.log(shares) - np.log1p(-shares)))) + self.support()[0]
        if (far := np.isnan(times)).any():
            times[far] = self._checked(inverse, tail, shares[far], way)
        return times.reshape(np.shape(share))

    def _checked(
        self, inverse: Callable[[Floats], Any], tail: Callable[[Floats], Any], shares: Floats, way: int
    ) -> Floats:
        times = _attempt(inverse, shares)
        if not self._is_discrete:
            inner = (shares > 0) & (shares < 1)
            less, more = (tail(np.where(inner, times, np.nan) * (1 + way * step)) for step in (-1e-7, 1e-7))
            is_sound = np.isfinite(times) & (less <= shares * (1 + 1e-4)) & (more >= shares * (1 - 1e-4))
            if (wrong := inner & ~is_sound).any():
                times[wrong] = self._bisected(tail, shares[wrong], way)
        return times

    def _bisected(self, tail: Callable[[Floats], Any], shares: Floats, way: int) -> Floats:
        """Out from the median by doubling, so that a function which breaks down further out is not asked there."""
        middle = float(_attempt(self._frozen.ppf, np.array(0.5)))
        low, high = np.full((2, len(shares)), middle)
        for ends, sign, factor in ((low, 1, 0.25), (high, -1, 2.0)):
            for _ in range(500):
                if not (short := sign * way * (tail(ends) - shares) > 0).any():
                    break
                ends[short] *= factor
        for _ in range(_BISECTIONS):
            middles = np.sqrt(low) * np.sqrt(high)
            is_past = way * (tail(middles) - shares) >= 0
            low, high = np.where(is_past, low, middles), np.where(is_past, middles, high)
        return high
