"""Stochastic kriging (Ankenman, Nelson and Staum, 2010): a Gaussian process through runs whose errors are known.

The response is a sum of fields, such as a trend and a smooth departure from it. The caller gives their correlations,
and the runs decide by the likelihood how much there is of each. A response that is linear is so pooled over all runs,
and one that no quadratic fits follows the runs near by.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from simrap.core.arrays import Floats

P = TypeVar("P", contravariant=True)

_LEAST, _SPREAD = 1e-6, 3.0
"""The least variance of a field, and the standard deviation of its logarithm before any run."""


class Fields(Protocol[P]):
    """The fields whose sum is the response, over points of any kind."""

    @property
    def usual(self) -> Floats:
        """The median of each field's variance before any run."""

    @property
    def most(self) -> float:
        """The greatest variance that a field can have. A field whose usual variance is as great keeps it."""

    def between(self, some: P, others: P) -> Floats:
        """[field, some, others]: the covariances, for a variance of 1."""

    def at(self, points: P) -> Floats:
        """[field, point]: the diagonal of `between(points, points)`. One column may stand for all points."""


@dataclass(frozen=True)
class QuadraticFields:
    """A linear trend, its curvature, some smooth fields, and what is each point's own. A point is a row of numbers.

    `coded` scales the points for the trend. Each of `smooth` maps them to where a distance of 1 correlates by 0.6.
    """

    coded: Callable[[Floats], Floats]
    smooth: Sequence[Callable[[Floats], Floats]]
    most = 100.0

    @property
    def usual(self) -> Floats:
        return np.array([self.most, *[0.02] * (len(self.smooth) + 2)])

    def between(self, some: Floats, others: Floats) -> Floats:
        from scipy.spatial.distance import cdist

        products = self.coded(some) @ self.coded(others).T
        smooth = [np.exp(-cdist(mapped(some), mapped(others), "sqeuclidean") / 2) for mapped in self.smooth]
        return np.array([1 + products, products**2, *smooth, 0.1 * (cdist(some, others, "cityblock") == 0)])

    def at(self, points: Floats) -> Floats:
        squares = (self.coded(points) ** 2).sum(axis=1)
        return np.array([1 + squares, squares**2, *np.ones((len(self.smooth), len(points))), np.full(len(points), 0.1)])


def _likeliest_variances(known: Floats, parts: Floats, observed: Floats, usual: Floats, most: float) -> Floats:
    """The variances of the `parts` that have the greatest posterior density, beside a `known` covariance."""
    from scipy import linalg, optimize

    def loss(logs: Floats) -> tuple[float, Floats]:
        factor = linalg.cho_factor(known + np.tensordot(np.exp(logs), parts, axes=1))
        inverse, off = linalg.cho_solve(factor, np.eye(len(observed))), (logs - np.log(usual)) / _SPREAD
        weights = inverse @ observed
        slopes = np.exp(logs) * np.tensordot(parts, inverse - np.outer(weights, weights), axes=2) + 2 * off / _SPREAD
        return float(observed @ weights + 2 * np.log(np.diag(factor[0])).sum() + off @ off), slopes

    bounds = [(np.log(_LEAST), np.log(most))] * len(parts)
    return np.exp(optimize.minimize(loss, np.log(usual), jac=True, bounds=bounds, options={"ftol": 1e-5}).x)


class Kriging(Generic[P]):
    """The process that has been fitted to the `observed` responses of the `runs`, about a given `mean`."""

    def __init__(self, fields: Fields[P], runs: P, observed: Floats, variances: Floats, mean: float = 0.0) -> None:
        self._fields, self._runs, self._mean = fields, runs, mean
        parts, is_free = fields.between(runs, runs), fields.usual < fields.most
        known = np.diag(variances) + fields.most * parts[~is_free].sum(axis=0)
        self._variances = fields.usual.copy()
        free = _likeliest_variances(known, parts[is_free], observed - mean, fields.usual[is_free], fields.most)
        self._variances[is_free] = free
        self._root = np.linalg.inv(np.linalg.cholesky(known + np.tensordot(free, parts[is_free], axes=1)))
        self._weights = self._root.T @ (self._root @ (observed - mean))

    @property
    def left_out_errors(self) -> Floats:
        """For each run, its response less what all the other runs predict."""
        return self._weights / (self._root**2).sum(axis=0)

    def _prior(self, some: P, others: P) -> Floats:
        return np.tensordot(self._variances, self._fields.between(some, others), axes=1)

    def predict(self, points: P) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of the true response."""
        across = self._prior(points, self._runs)
        left = self._variances @ self._fields.at(points) - ((across @ self._root.T) ** 2).sum(axis=1)
        return self._mean + across @ self._weights, np.sqrt(np.maximum(left, 0.0))

    def covariance(self, points: P) -> Floats:
        """Of the true responses at these points."""
        explained = self._prior(points, self._runs) @ self._root.T
        return self._prior(points, points) - explained @ explained.T
