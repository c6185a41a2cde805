"""The noise of runs that are made in groups, each group with its own common random numbers.

Its size may change across the box. Two runs of one group are correlated, the more so the nearer they lie.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Floats

_CORRELATIONS, _DECAYS = (0.0, 0.5, 0.85, 0.98, 0.9995), (0.0, 0.15, 0.6, 2.0)
"""Those that are tried: the correlation of two runs at one point, and how fast it falls with their distance."""
_LEAST, _MOST_LOG = 1e-7, 2.5
"""The least standard deviation, for a response of spread 1, and how far its logarithm may stray from the mean."""
_RIDGE = 8.0


@dataclass(frozen=True, eq=False)
class Noise:
    """The standard deviation of a run is `size` times exp(`slopes` . its covariates)."""

    size: float
    slopes: Floats
    correlation: float = 0.0
    decay: float = 0.0

    def deviations(self, covariates: Floats) -> Floats:
        return self.size * np.exp(np.clip(covariates @ self.slopes, -_MOST_LOG, _MOST_LOG))

    @property
    def of_a_difference(self) -> float:
        """What common random numbers leave of `size`, between two runs that lie half a half-width apart."""
        return self.size * math.sqrt(1 - self.correlation * math.exp(-self.decay / 2))

    def correlations(self, distances: Floats) -> Floats:
        """For runs with the same random numbers, from a square of their distances or a stack of such squares."""
        own = (1 - self.correlation) * np.eye(distances.shape[-1])
        return self.correlation * np.exp(-self.decay * distances) + own


def distances_between(coded: Floats) -> Floats:
    """[..., run, run] from [..., run, variable]: the mean distance along the variables."""
    return np.abs(coded[..., :, None, :] - coded[..., None, :, :]).mean(axis=-1)


def _slopes(residuals: Floats, covariates: Floats) -> Floats:
    """A gamma regression of the squared residuals, held near no slope at all."""
    centred = covariates - covariates.mean(axis=0)
    inverse = np.linalg.inv(centred.T @ centred + _RIDGE * np.eye(centred.shape[1]))
    slopes = np.zeros(centred.shape[1])
    for _ in range(5):
        ratios = residuals**2 * np.exp(-np.clip(centred @ slopes, -2 * _MOST_LOG, 2 * _MOST_LOG)) + 1e-300
        slopes += inverse @ (centred.T @ np.minimum(ratios / ratios.mean() - 1, 6.0) - _RIDGE * slopes)
    return slopes / 2


def likeliest_noise(
    residuals: Floats, covariates: Floats, distances: Floats, counts: NDArray[np.bool_], fitted: float
) -> tuple[Noise, float]:
    """The noise that explains the residuals best, and its deviance. All arrays begin with [group, run].

    Only the runs that `counts` marks are used. `fitted` is the number of parameters that they have determined.
    """
    groups = counts.any(axis=1)
    residuals, covariates, distances, counts = residuals[groups], covariates[groups], distances[groups], counts[groups]
    used, group_size = int(counts.sum()), counts.shape[1]
    shapes = [np.zeros(covariates.shape[-1]), _slopes(residuals[counts], covariates[counts])]
    deviations = np.array([Noise(1.0, slopes).deviations(covariates) for slopes in shapes])
    scaled = np.moveaxis(residuals * counts / deviations, 0, -1)
    of_shapes = 2 * np.log(deviations[:, counts]).sum(axis=1) + np.array([0, 2.0 * len(shapes[1])])
    both_count = (counts[:, :, None] & counts[:, None, :]) | np.eye(group_size, dtype=bool)
    trials = [(0.0, 0.0), *(itertools.product(_CORRELATIONS[1:], _DECAYS) if group_size > 1 else ())]
    correlations = np.array([Noise(1.0, shapes[0], *trial).correlations(distances) for trial in trials]) * both_count
    roots = np.linalg.cholesky(correlations)
    squares = (np.linalg.solve(roots, np.broadcast_to(scaled, (len(trials), *scaled.shape))) ** 2).sum(axis=(1, 2))
    variances = np.maximum(squares / max(used - fitted, 0.15 * used), _LEAST**2)
    of_correlations = 2 * np.log(np.diagonal(roots, axis1=2, axis2=3)).sum(axis=(1, 2))
    deviances = used * np.log(variances) + of_correlations[:, None] + of_shapes
    trial, shape = np.unravel_index(deviances.argmin(), deviances.shape)
    return Noise(float(variances[trial, shape]) ** 0.5, shapes[shape], *trials[trial]), float(deviances[trial, shape])
