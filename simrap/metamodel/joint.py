"""Intervals and tests for several means at once, which allow for skewed responses.

Student's interval fails on the long side of a skewed response: a sample that lacks its share of large values has both
too small a mean and too small a variance. So these are score intervals, as Wilson's is for a proportion. If the true
mean lies a gap beyond the sample's, the variance is taken to be the sample's plus that gap times a *jump*, which is
the size of the values that would fill the gap. In an exponential family it is the third moment over the second.
"""

from dataclasses import dataclass

import numpy as np

from simrap.core.arrays import Floats

_DRAWS = 20_000
_LONG_SIDE, _SHORT_SIDE = 0.75, 0.4
"""How much of the skewness lengthens a paired interval on one side, and shortens it on the other.

Edgeworth's expansion gives about 0.7 for both, if the skewness is known. These were tuned on normal, exponential and
lognormal differences, with 10 to 100 replications.
"""
_FEW = 10
"""Fewer values than this say too little about their own tail."""


@dataclass(frozen=True)
class Means:
    """Sample means of `count` values each, with their variances and their jumps downwards and upwards."""

    mean: Floats
    variance: Floats
    down: Floats
    up: Floats
    count: int
    freedom: float

    def interval(self, tail: float) -> tuple[Floats, Floats]:
        """The low and the high ends, each of which is missed with the chance `tail`."""
        from scipy.special import stdtrit

        reach = float(stdtrit(self.freedom, tail)) ** 2 / self.count
        below, above = (
            reach * jump / 2 + np.hypot(reach * jump / 2, np.sqrt(reach * self.variance))
            for jump in (self.down, self.up)
        )
        return self.mean - below, self.mean + above

    def p_values(self, supposed: Floats, slack: Floats) -> Floats:
        """Two-sided, each on its own, for true means that lie within `slack` of those supposed."""
        from scipy.special import stdtr

        gap = np.maximum(np.abs(supposed - self.mean) - slack, 0.0)
        jump = np.where(supposed > self.mean, self.up, self.down)
        with np.errstate(divide="ignore", invalid="ignore"):
            t = gap * np.sqrt(self.count / (self.variance + gap * jump))
        return np.where(gap > 0, 2 * stdtr(self.freedom, -t), 1.0)


def _standardised(values: Floats) -> Floats:
    deviations, spread = values - values.mean(axis=1, keepdims=True), values.std(axis=1, ddof=1, keepdims=True)
    return np.asarray(deviations / np.where(spread > 0, spread, 1.0))


def _skewness(values: Floats) -> Floats:
    count = values.shape[1]
    return np.asarray((_standardised(values) ** 3).sum(axis=1) * count / max((count - 1) * (count - 2), 1))


def _raised(skewness: Floats, count: int) -> Floats:
    """The largest positive entry of each column, and more where it nears the root of `count`, which bounds it."""
    largest = skewness.max(axis=0).clip(0)
    return np.asarray(largest * (1 + 2 * np.minimum(largest / np.sqrt(count), 1)))


def _one_sided_skewness(values: Floats) -> Floats:
    """A gamma distribution's with each row's scatter, and more where the values other than 0 scatter more widely."""
    sums, squares = values.sum(axis=1), (values**2).sum(axis=1)
    sums = np.where(sums, sums, 1.0)
    beside_zeros = np.count_nonzero(values, axis=1) * squares / sums**2 - 1  # a squared coefficient of variation
    return np.asarray(2 * values.std(axis=1, ddof=1) * values.shape[1] / sums * np.maximum(beside_zeros, 1))


def _joint_tail(values: Floats, confidence: float, rng: np.random.Generator) -> float:
    """The chance of a miss at each end for which intervals with these rows' correlations hold all together."""
    from scipy.special import ndtr

    rows, count = values.shape
    if rows < 2:
        return (1 - confidence) / 2
    sidak = (1 - confidence ** (1 / rows)) / 2
    if _DRAWS * (1 - confidence) < 100:
        return float(sidak)
    directions, lengths, _ = np.linalg.svd(_standardised(values) / np.sqrt(count - 1), full_matrices=False)
    own = min(2 / (count - 1), 1.0)  # a small sample overstates how closely the rows move together
    draws = rng.standard_normal((_DRAWS, len(lengths))) @ (directions * lengths * np.sqrt(1 - own)).T
    draws += np.sqrt(own) * rng.standard_normal(draws.shape)
    tail = ndtr(-np.quantile(np.abs(draws).max(axis=1), confidence))
    return float(np.clip(tail, sidak, (1 - confidence) / 2))


def paired_intervals(differences: Floats, confidence: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The ends of intervals for the rows' means, which hold all together. Each column is one replication."""
    count, variance = differences.shape[1], differences.var(axis=1, ddof=1)
    own = _skewness(differences)
    skewness = np.array([own, np.full(len(own), own[variance > 0].mean() if variance.any() else 0.0)])
    down, up = (
        (_LONG_SIDE * _raised(side * skewness, count) - _SHORT_SIDE * (-side * skewness).min(axis=0).clip(0))
        * np.sqrt(variance)
        for side in (-1, 1)
    )
    is_rare = is_sparse(differences) * (np.median(differences, axis=1) == 0)
    unseen = np.abs(differences).max(axis=1) * (1 + 2 / np.maximum(exceptions(differences), 1))
    down, up = (np.where(is_rare, np.maximum(jump, unseen), jump) for jump in (down, up))
    means = Means(differences.mean(axis=1), variance, down, up, count, count - 1)
    return means.interval(_joint_tail(differences[variance > 0], confidence, rng))


def exceptions(values: Floats) -> Floats:
    """How many values of each row differ from its median. Few do where a response rests on one value, such as 0."""
    return np.asarray((values != np.median(values, axis=1, keepdims=True)).sum(axis=1))


def is_sparse(values: Floats) -> Floats:
    """Whether each row is mostly one value, with too few others to show their size."""
    return np.asarray(exceptions(values) <= min(values.shape[1] / 2, _FEW))


def _shared_skewness(values: Floats) -> float:
    """The jump of all rows together, in standard deviations of a row that lacks it.

    Each row is scaled without its farthest value, which would otherwise hide behind the variance that it causes.
    """
    values = values[is_sparse(values) == 0]
    if not len(values):
        return 0.0
    if values.shape[1] < _FEW:
        return float(_skewness(values).mean())
    scaled = _standardised(values)
    others = np.take_along_axis(scaled, np.abs(scaled).argsort(axis=1)[:, :-1], axis=1)
    scaled /= np.maximum(others.std(axis=1, ddof=1, keepdims=True), 1e-6)
    return float((scaled**3).sum() / (scaled**2).sum())


def _unseen_jump(values: Floats) -> Floats:
    """For rows that are mostly one value: the largest step away from it in any row, and more if few were seen."""
    if seen := exceptions(values).sum():
        largest = np.abs(values - np.median(values, axis=1, keepdims=True)).max()
        return np.full(len(values), largest * (1 + _FEW / seen))
    return np.full(len(values), np.abs(values).max() or np.inf)


def cautious_means(values: Floats) -> Means:
    """The means of one response at several points, each with the largest jump that anything speaks for.

    That is the point's own skewness, that of all points together, or, for a response of one sign, the skewness of a
    gamma distribution with its scatter. A sample understates skewness, and the more so the smaller it is.
    """
    count, mean, spread = values.shape[1], values.mean(axis=1), values.std(axis=1, ddof=1)
    skewness = [_skewness(values), np.full(len(values), _shared_skewness(values))]
    if values.min() >= 0 or values.max() <= 0:
        skewness.append(_one_sided_skewness(values))
    unknown = 2 / np.sqrt(values.size)
    unseen = np.where(is_sparse(values), _unseen_jump(values), 0.0)
    down, up = (np.maximum((_raised(side * np.array(skewness), count) + unknown) * spread, unseen) for side in (-1, 1))
    return Means(mean, spread**2, down, up, count, count - 1)


def pooled_error(values: Floats, means: Means, supposed: Floats, *, common: bool) -> Means | None:
    """The mean over the points of the relative error of what is `supposed`. It shows an error that all of them share.

    The weights come from what is supposed and not from the sample, whose variance rises and falls with its mean.
    """
    if (used := supposed != 0).sum() < 2:
        return None
    scale, count = np.abs(supposed[used]), means.count
    errors = (values[used] - supposed[used, None]) / scale[:, None]
    down, up = ((jump[used] / scale).max(keepdims=True) for jump in (means.down, means.up))
    mean = np.array([errors.mean()])
    if common:
        return Means(mean, errors.mean(axis=0).var(ddof=1, keepdims=True), down, up, count, count - 1)
    variances = errors.var(axis=1, ddof=1)
    alike = variances.sum() ** 2 / (variances**2).sum() if variances.any() else 1.0  # Satterthwaite's rule
    return Means(mean, variances.mean(keepdims=True), down, up, errors.size, alike * (count - 1))
