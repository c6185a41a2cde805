"""Metamodels behind scikit-learn's two methods, `fit` and `predict`, so that simrap's own and any other are alike.

Their matrix is that of `Region.coded`, whose columns run from -1 to 1.
"""

import copy
from collections.abc import Sequence
from functools import partial
from typing import Any, Protocol, Self

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted
from simrap.metamodel.fitted import Metamodel
from simrap.metamodel.kriging import Kriging, QuadraticFields
from simrap.metamodel.plan import Plan, factor
from simrap.metamodel.stepwise import all_terms, stepwise

METAMODELS = ("stepwise", "quadratic", "linear", "kriging")
MAX_KRIGED = 1_500
"""Different points."""
_MOST_OWN_FIELDS = 12


class Estimator(Protocol):
    def fit(self, matrix: Floats, observed: Floats, /) -> Any: ...

    def predict(self, matrix: Floats, /) -> Any: ...


class Regression:
    """A polynomial: all linear terms, all quadratic terms, or those that stepwise selection keeps."""

    model: Metamodel

    def __init__(self, terms: str) -> None:
        self._fit = stepwise if terms == "stepwise" else partial(all_terms, linear=terms == "linear")

    def fit(self, matrix: Floats, observed: Floats, blocks: Sequence[str] = ()) -> Self:
        factors = [factor(f"x{number + 1}", -1, 1) for number in range(matrix.shape[1])]
        self.model = self._fit(Plan("runs", factors, matrix, blocks=tuple(blocks)), observed, response="y")
        return self

    def predict(self, matrix: Floats) -> Floats:
        return self.model.predict(matrix)


class GaussianProcess:
    """Stochastic kriging of the mean at each point, with a field for each variable and fields for all together."""

    def __init__(self, *, is_random: bool) -> None:
        self._is_random = is_random

    def fit(self, matrix: Floats, observed: Floats) -> Self:
        points, index, counts = np.unique(matrix, axis=0, return_inverse=True, return_counts=True)
        if len(points) > MAX_KRIGED:
            raise StudyError(f"kriging takes up to {MAX_KRIGED:,} different points, not {len(points):,}; use another")
        means = np.bincount(index, observed) / counts
        self._centre, self._spread = float(means.mean()), float(means.std()) or 1.0
        squares = np.bincount(index, (observed - means[index]) ** 2)
        pooled = squares.sum() / max(len(observed) - len(points), 1)
        variances = (squares + 4 * pooled) / (counts + 3) / counts  # few replications lean on the pooled variance
        size = matrix.shape[1]
        smooth = [partial(np.multiply, scale / size**0.5) for scale in (1.2, 3.0, 7.0)]
        if 1 < size <= _MOST_OWN_FIELDS:
            smooth += [partial(_one_column, column) for column in range(size)]
        self._is_noise_unknown = self._is_random and not pooled
        scaled = (means - self._centre) / self._spread
        self._kriging = Kriging(QuadraticFields(np.asarray, smooth), points, scaled, variances / self._spread**2 + 1e-8)
        return self

    def predict(self, matrix: Floats) -> Floats:
        """Without replications, what is a point's own is its noise. A step aside leaves that out."""
        points = matrix + 1e-12 * self._is_noise_unknown
        pieces = np.array_split(points, len(points) // 1000 + 1)
        return self._centre + self._spread * np.concatenate([self._kriging.predict(piece)[0] for piece in pieces])


def _one_column(column: int, matrix: Floats) -> Floats:
    return 2.5 * matrix[:, [column]]


def estimator(metamodel: object, *, is_random: bool) -> Estimator:
    """A new, unfitted one. The user's own object is copied, and so is never changed."""
    if isinstance(metamodel, str):
        name = checks.one_of("metamodel", metamodel, METAMODELS)
        return GaussianProcess(is_random=is_random) if name == "kriging" else Regression(name)
    if isinstance(metamodel, type) or not all(callable(getattr(metamodel, one, None)) for one in ("fit", "predict")):
        names = ", ".join(map(quoted, METAMODELS))
        raise StudyError(
            f"metamodel must be one of {names}, or an object with fit and predict, not {quoted(metamodel)}"
        )
    found: Estimator = copy.deepcopy(metamodel)  # type: ignore[assignment]
    return found


def predictions(fitted: Estimator, matrix: Floats) -> Floats:
    found = np.asarray(fitted.predict(matrix), float).ravel()
    if len(found) != len(matrix):
        raise StudyError(f"the metamodel's predict gave {len(found):,} values for {len(matrix):,} points")
    return found
