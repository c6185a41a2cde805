"""Integrals over a distribution, by Gauss-Legendre rules on panels that follow its quantiles far into both tails.

All weights are positive, so a tiny result keeps its digits.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from simrap.core.arrays import Floats
from simrap.model import Distribution
from simrap.model.distributions.discrete import Steps

MAX_ATOMS = 5_000
_DEPTHS = np.geomspace(math.log(2), 690, 40)
"""The edges of the panels, as -ln of the share of the distribution that lies beyond."""


def _gauss(edges: Floats) -> tuple[Floats, Floats]:
    points, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + points)).ravel(), (half * weights).ravel()


def _quantiles(inverse: Callable[[Floats], Floats], depths: Floats) -> Floats:
    """NaN where SciPy cannot reach so far."""
    with warnings.catch_warnings(action="ignore"):
        for deepest in (math.inf, 34.0):
            try:
                return inverse(np.where(depths <= deepest, np.exp(-depths), np.nan))
            except (ArithmeticError, RuntimeError, ValueError):
                continue
    return np.full_like(depths, np.nan)


@lru_cache(maxsize=256)
def edges(time: Distribution) -> Floats:
    """Times between which the distribution function is smooth."""
    if isinstance(time.law, Steps):
        return np.unique(time.law.values)
    found = np.concatenate([_quantiles(time.law.ppf, _DEPTHS), _quantiles(time.law.isf, _DEPTHS), time.kinks])
    return np.unique(found[np.isfinite(found)])


def nodes(time: Distribution, breaks: ArrayLike = ()) -> tuple[Floats, Floats]:
    """Times and weights for the mean of a function that is smooth between the `breaks`."""
    law = time.law
    if isinstance(law, Steps):
        values, counts = np.unique(law.values, return_counts=True)
        return values, counts / counts.sum()
    sides = []
    for share, inverse in ((law.cdf, law.ppf), (law.sf, law.isf)):
        with np.errstate(all="ignore"):
            extra = -np.log(share(np.concatenate([np.asarray(breaks, float), time.kinks])))
        depths, weights = _gauss(np.union1d(_DEPTHS, extra[(extra > _DEPTHS[0]) & (extra < _DEPTHS[-1])]))
        sides.append([_quantiles(inverse, depths), weights * np.exp(-depths)])
    times, weights = np.concatenate(sides, axis=1)
    return times[np.isfinite(times)], weights[np.isfinite(times)]


def integral(function: Callable[[Floats], Floats], times: Sequence[Distribution], end: float) -> float:
    """From 0 to `end`, of a function made of the distribution functions of `times`."""
    cuts = np.concatenate([edges(time) for time in times])
    doublings = end * 0.5 ** np.arange(1000)
    cuts = np.concatenate([[0.0, end], cuts[cuts < end], doublings[doublings > cuts[cuts > 0].min(initial=end)]])
    points, weights = _gauss(np.unique(cuts))
    with np.errstate(all="ignore"):
        return float(function(points) @ weights)


@lru_cache(maxsize=256)
def is_integrable(time: Distribution) -> bool:
    """Whether both rules give the known mean to ten digits. A formula that needs them holds only then."""
    if time.is_discrete:
        return isinstance(time.law, Steps) and len(edges(time)) <= MAX_ATOMS
    values, weights = nodes(time)
    means = float(values @ weights), integral(time.law.sf, [time], edges(time).max(initial=0.0))
    return all(math.isclose(mean, time.mean, rel_tol=1e-10) for mean in means)
