"""Where the failures go on a probability plot: the share of all times below each, with no distribution assumed."""

import numpy as np

from simrap.core.arrays import Floats
from simrap.fitting.sample import Sample

_EFFORT = 2e7
"""Observations times rounds of Turnbull's iteration."""


def _median_ranks(sample: Sample) -> tuple[Floats, Floats]:
    """Johnson's adjustment for right-censoring, then Benard's formula."""
    times, failed = (np.repeat(column, sample.count.astype(int)) for column in (sample.low, sample.failed))
    at_risk = (len(times) - np.arange(len(times)))[failed]
    ranks = (len(times) + 1) * (1 - np.cumprod(at_risk / (at_risk + 1)))
    return times[failed], (ranks - 0.3) / (len(times) + 0.4)


def _product_limit(sample: Sample) -> tuple[Floats, Floats]:
    """Among the units observed at each age. One more is counted at risk, so that no early failure ends the curve."""
    times, which = np.unique(sample.low[sample.failed], return_inverse=True)
    deaths, order = np.bincount(which, sample.count[sample.failed]), np.argsort(sample.entry)
    entered = np.r_[0, sample.count[order].cumsum()][np.searchsorted(sample.entry[order], times)]
    gone = np.r_[0, sample.count.cumsum()][np.searchsorted(sample.low, times)]
    return times, 1 - np.cumprod(1 - deaths / (np.maximum(entered - gone, deaths) + 1))


def _turnbull(sample: Sample) -> tuple[Floats, Floats]:
    """The self-consistent estimate of Turnbull (1976), at the ends of the ranges."""
    ends = np.unique(np.r_[sample.low, sample.high, sample.entry, np.inf])
    last, watched = np.searchsorted(ends, sample.high) + 1, np.searchsorted(ends, sample.entry) + 1
    first = np.minimum(np.searchsorted(ends, sample.low) + 1, last - 1)
    mass, size = np.where(ends > sample.entry.min(), 1 / len(ends), 0.0), len(ends) + 1
    for _ in range(int(np.clip(_EFFORT / len(first), 50, 2000))):
        below = np.r_[0, mass.cumsum()]
        seen = sample.count / np.maximum(below[last] - below[first], 1e-12)
        unseen = sample.count / np.maximum(below[-1] - below[watched], 1e-12)  # those who failed before their entry
        steps = np.bincount(first, seen, size) - np.bincount(last, seen, size) - np.bincount(watched, unseen, size)
        mass = mass * np.maximum(steps.cumsum()[:-1] + unseen.sum(), 0.0)
        mass /= mass.sum()
    shares, total = mass.cumsum(), sample.count.sum()
    shown = np.isin(ends, sample.high[sample.failed]) & (shares > 1e-9)
    return ends[shown], np.minimum(shares[shown], 1 - 0.5 / (total + 1))


def plotting_positions(sample: Sample) -> tuple[tuple[float, ...], tuple[float, ...]]:
    are_ranges = (sample.low < sample.high)[sample.failed].any()
    times, shares = (_turnbull if are_ranges else _product_limit if sample.entry.any() else _median_ranks)(sample)
    return tuple(times.tolist()), tuple(shares.tolist())
