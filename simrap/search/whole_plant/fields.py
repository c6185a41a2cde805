"""What the joined subsystems miss of the plant's own figure: stochastic kriging over whole designs."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from simrap.core.arrays import Floats, Ints

_USUAL, _SPREAD = np.array([0.3, 0.1, 0.1, 0.1, 0.05, 0.05, 0.03, 0.01]) ** 2, 3.0
"""Of each field's variance: the median beforehand, and the standard deviation of its logarithm."""


@dataclass(frozen=True, eq=False)
class Places:
    designs: Ints
    subsystems: int
    loss: Floats
    """The ln(-ln A) that is to be set right."""
    load: Floats
    shares: Floats
    """[design, subsystem]: of the loss."""

    def take(self, rows: Ints | slice) -> "Places":
        return Places(self.designs[rows], self.subsystems, self.loss[rows], self.load[rows], self.shares[rows])

    def options(self, width: int, weights: Floats) -> sparse.csr_array:
        rows = np.arange(0, weights.size + 1, self.subsystems)
        return sparse.csr_array(
            (weights.ravel(), self.designs[:, : self.subsystems].ravel(), rows), (len(weights), width)
        )


def _fields(some: Places, others: Places) -> Floats:
    """[field, some, others]: correlations by the loss, the load, the picks, the options that lose, and all choices."""
    size, width = some.subsystems, int(max(some.designs.max(), others.designs.max())) + 1
    apart = (some.loss[:, None] - others.loss) ** 2
    near, alike_load = np.exp(-apart / 4), np.exp(-((some.load[:, None] - others.load) ** 2) / 0.08)
    picks = np.sum(some.designs[:, None, size:] != others.designs[:, size:], axis=2)
    losing = some.options(width, np.sqrt(some.shares)) @ others.options(width, np.sqrt(others.shares)).T.toarray()
    same = (
        some.options(width, np.ones_like(some.shares)) @ others.options(width, np.ones_like(others.shares)).T.toarray()
    )
    changes, alike_picks = size - same + picks, 0.3**picks
    fields = (np.exp(-apart / 60), near * alike_load, alike_picks, near * alike_picks, losing, losing * alike_picks)
    return np.array([*fields, np.exp(-changes / max(size / 2, 1.5)), changes == 0])


class PlantModel:
    def __init__(self, runs: Places, missed: Floats, errors: Floats) -> None:
        from scipy.optimize import minimize

        self._runs, fields, noise = runs, _fields(runs, runs), np.diag(errors**2 + 1e-8)

        def loss(logs: Floats) -> tuple[float, Floats]:
            factor = linalg.cho_factor(noise + np.tensordot(np.exp(logs), fields, axes=1))
            inverse, off = linalg.cho_solve(factor, np.eye(len(missed))), (logs - np.log(_USUAL)) / _SPREAD
            weights = inverse @ missed
            slopes = np.exp(logs) * np.tensordot(fields, inverse - np.outer(weights, weights), axes=2)
            return float(
                missed @ weights + 2 * np.log(np.diag(factor[0])).sum() + off @ off
            ), slopes + 2 * off / _SPREAD

        bounds = [(np.log(1e-6), np.log(30))] * len(fields)
        self._variances = np.exp(minimize(loss, np.log(_USUAL), jac=True, bounds=bounds, options={"ftol": 1e-5}).x)
        self._root = np.linalg.inv(np.linalg.cholesky(noise + np.tensordot(self._variances, fields, axes=1)))
        self._weights = self._root.T @ (self._root @ missed)

    def _prior(self, some: Places, others: Places) -> Floats:
        return np.tensordot(self._variances, _fields(some, others), axes=1)

    def predict(self, places: Places) -> tuple[Floats, Floats]:
        """The mean and the standard deviation."""
        across = self._prior(places, self._runs)
        left = self._variances.sum() - ((across @ self._root.T) ** 2).sum(axis=1)
        return across @ self._weights, np.sqrt(np.maximum(left, 0.0))

    def covariance(self, places: Places) -> Floats:
        explained = self._prior(places, self._runs) @ self._root.T
        return self._prior(places, places) - explained @ explained.T
