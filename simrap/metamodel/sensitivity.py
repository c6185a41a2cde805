"""Sobol's indices and Morris's elementary effects of the mean of a noisy response.

Both rest on one fact. The square of a noisy difference is too large by the noise's variance, but the product of two
independent replications of it is not, whatever the noise depends on.
"""

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.intervals import Estimate, estimate_of, skewed_t_margins
from simrap.metamodel.region import Region

LEAST_BLOCKS = 16
"""The independent scramblings of Sobol's sequence, whose scatter gives the intervals."""
_MORRIS_LEVELS = 4


def pick_and_freeze(region: Region, size: int, rng: np.random.Generator) -> Floats:
    """Saltelli's design with at most `size` base points, by block, base point, member and variable.

    The members are A, B, and for each variable A with that variable from B. A block's size is a power of two.
    """
    from scipy.stats import qmc

    count, power = len(region), (size // LEAST_BLOCKS).bit_length() - 1
    shares = np.array([qmc.Sobol(2 * count, rng=rng).random_base2(power) for _ in range(size >> power)])
    a, b = region.from_shares(shares[:, :, None, :count]), region.from_shares(shares[:, :, None, count:])
    return np.concatenate([a, b, np.where(np.eye(count, dtype=bool), b, a)], axis=2)


def _half_square(differences: Floats) -> Floats:
    """Jansen's estimator in each block, from the product of the first and the last replication."""
    found: Floats = (differences[..., 0] * differences[..., -1]).mean(axis=1) / 2
    return found


def _share(parts: Floats, variances: Floats, confidence: float) -> Estimate:
    """A ratio of two means over the blocks, with its interval by the delta method."""
    count, share = len(parts), float(parts.sum() / variances.sum())
    errors = (parts - share * variances) / variances.sum()
    below, above = skewed_t_margins(errors, count - 1, (1 - confidence) / 2)
    return Estimate(share, float(errors.std(ddof=1) * np.sqrt(count)), share - below, share + above)


def sobol_indices(values: Floats, confidence: float) -> tuple[list[Estimate], list[Estimate], Estimate]:
    """The first-order and the total indices, and the variance of the mean response.

    `values` are by block, base point, member and replication: two independent ones, or one of an exact response.
    Without a positive variance there are no shares: each is then given as 0, and may be anything up to 1.
    """
    unit = float(np.ptp(values)) or 1.0  # fourth powers of 1e-100 would underflow
    a, b, mixed = np.split(values / unit, [1, 2], axis=2)
    variances = _half_square(a - b)
    firsts, totals = variances - _half_square(b - mixed), _half_square(a - mixed)
    variance = estimate_of(variances[:, 0] * unit**2, confidence)
    if variances.mean() <= 1e-24:
        unknown = [Estimate(0.0, np.nan, 0.0, 1.0)] * mixed.shape[2]
        return unknown, unknown, Estimate(0.0, variance.standard_error, 0.0, max(variance.high, 0.0))
    first, total = ([_share(part, variances[:, 0], confidence) for part in parts.T] for parts in (firsts, totals))
    return first, total, variance


def trajectories(region: Region, count: int, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """Morris's paths on four levels, by path, point and variable. Each variable moves once on each path.

    With them come, by path and variable, the number of that move and its signed length as a share of the range.
    A choice moves to any other, which counts as its whole range.
    """
    shape, width = (count, len(region)), region.high - region.low
    levels = rng.integers(_MORRIS_LEVELS, size=shape)
    start, end = (
        region.nearest(region.low + width * level / (_MORRIS_LEVELS - 1))
        for level in (levels, (levels + _MORRIS_LEVELS // 2) % _MORRIS_LEVELS)
    )
    choice = region.from_shares(rng.random(shape))
    other = (choice + 1 + np.floor(rng.random(shape) * width)) % (width + 1)
    start, end = np.where(region.is_choice, choice, start), np.where(region.is_choice, other, end)
    lengths = np.where(region.is_choice, np.sign(end - start), (end - start) / np.where(width > 0, width, 1.0))
    moves = rng.random(shape).argsort(axis=1)
    has_moved = moves[:, None, :] < np.arange(len(region) + 1)[:, None]
    return np.where(has_moved, end[:, None], start[:, None]), moves.astype(float), np.where(lengths, lengths, 1.0)


def _absolute_effects(effects: Floats) -> Floats:
    """For each path. A replication takes its sign from the others, so that noise alone averages to nothing."""
    if effects.shape[1] == 1:
        return np.abs(effects[:, 0])
    signs = np.sign(effects.sum(axis=1, keepdims=True) - effects)
    each: Floats = (signs * effects).mean(axis=1)
    in_one_direction: Floats = np.sign(effects.mean()) * effects.mean(axis=1)
    return each if each.mean() > in_one_direction.mean() else in_one_direction  # mu* is at least |mu|


def _spread(effects: Floats) -> float:
    """The standard deviation of the mean effect over the paths, from the covariance between replications."""
    covariances = np.atleast_2d(np.cov(effects, rowvar=False))
    between = covariances[np.triu_indices(len(covariances), 1)] if len(covariances) > 1 else covariances
    return float(np.sqrt(max(between.mean(), 0.0)))


def morris_effects(
    values: Floats, moves: Floats, lengths: Floats, confidence: float
) -> tuple[list[Estimate], list[float]]:
    """Each variable's mu* and sigma, from `values` by path, point and replication."""
    changes = np.take_along_axis(np.diff(values, axis=1), moves.astype(int)[..., None], axis=1)
    by_variable = (changes / lengths[..., None]).swapaxes(0, 1)
    return [estimate_of(_absolute_effects(one), confidence) for one in by_variable], list(map(_spread, by_variable))
