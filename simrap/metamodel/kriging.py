"""Stochastic kriging (Ankenman, Nelson and Staum, 2010): a quadratic trend, and a smooth field for what it misses.

The runs decide, by the likelihood, how much curvature and how much of each field there is. A response that is linear
is so pooled over all runs, and one that no quadratic fits follows the runs near by.
"""

from collections.abc import Callable, Sequence

import numpy as np

from simrap.core.arrays import Floats

Coordinates = Callable[[Floats], Floats]
"""From runs to places. Runs that are one unit apart there have a correlation of 0.6."""

_TREND = 100.0
"""The variance of the linear terms beforehand: next to no knowledge."""
_LEAST, _USUAL, _SPREAD = 1e-6, 0.02, 3.0
"""Of each other part's variance: the least, the median beforehand, and the standard deviation of its logarithm."""


class Kriging:
    def __init__(
        self, runs: Floats, observed: Floats, errors: Floats, coding: Coordinates, fields: Sequence[Coordinates]
    ) -> None:
        from scipy.optimize import minimize

        self._coding, self._fields, self._runs, self._mean = coding, fields, runs, float(observed.mean())
        trend, *parts = self._parts(runs, runs)
        known, centred = _TREND * trend + np.diag(errors**2 + 1e-9), observed - self._mean

        def loss(logs: Floats) -> tuple[float, Floats]:
            covariance = known + np.tensordot(np.exp(logs), parts, axes=1)
            inverse, off = np.linalg.inv(covariance), (logs - np.log(_USUAL)) / _SPREAD
            weights = inverse @ centred
            slopes = (
                np.exp(logs) * np.tensordot(parts, inverse - np.outer(weights, weights), axes=2) + 2 * off / _SPREAD
            )
            return float(centred @ weights + np.linalg.slogdet(covariance)[1] + off @ off), slopes

        bounds = [(np.log(_LEAST), np.log(_TREND))] * len(parts)
        found = minimize(loss, np.full(len(parts), np.log(_USUAL)), jac=True, bounds=bounds, options={"ftol": 1e-5})
        self._variances = np.array([_TREND, *np.exp(found.x)])
        self._root = np.linalg.inv(np.linalg.cholesky(known + np.tensordot(self._variances[1:], parts, axes=1)))
        self._weights = self._root.T @ (self._root @ centred)
        self.missed: Floats = self._weights / (self._root**2).sum(axis=0)
        """For each run, its response less what all the other runs foretell."""

    def _parts(self, some: Floats, others: Floats) -> list[Floats]:
        """The covariances of the linear trend, of its curvature, of each field, and of what is a point's own."""
        from scipy.spatial.distance import cdist

        products = self._coding(some) @ self._coding(others).T
        fields = [np.exp(-cdist(places(some), places(others), "sqeuclidean") / 2) for places in self._fields]
        return [1 + products, products**2, *fields, 0.1 * (cdist(some, others, "cityblock") == 0)]

    def _prior(self, some: Floats, others: Floats) -> Floats:
        return np.tensordot(self._variances, self._parts(some, others), axes=1)

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of the true response."""
        across, squares = self._prior(points, self._runs), (self._coding(points) ** 2).sum(axis=1)
        trend, curvature, *fields, own = self._variances
        variance = trend * (1 + squares) + curvature * squares**2 + sum(fields) + 0.1 * own
        left = variance - ((across @ self._root.T) ** 2).sum(axis=1)
        return self._mean + across @ self._weights, np.sqrt(np.maximum(left, 0.0))

    def covariance(self, points: Floats) -> Floats:
        explained = self._prior(points, self._runs) @ self._root.T
        return self._prior(points, points) - explained @ explained.T
