"""Least squares on a given set of terms, and its analysis of variance."""

from collections.abc import Sequence

import numpy as np

from simrap.doe import Plan
from simrap.metamodel.fitted import Anova, AnovaRow, Estimate, Metamodel
from simrap.metamodel.terms import Term, columns
from simrap.model.distributions.base import Floats


def rounding_floor(observed: Floats) -> float:
    """A sum of squares at or below this is rounding, and an F ratio made from it would be noise."""
    return len(observed) * (1e-13 * float(np.abs(observed).max())) ** 2


def f_test(f_ratio: float, freedom: int, error_freedom: int) -> float:
    """The p-value of an F ratio."""
    from scipy.special import fdtrc

    return float(fdtrc(freedom, error_freedom, f_ratio))


def _tested(source: str, freedom: int, squares: float, against: AnovaRow) -> AnovaRow:
    if not (freedom and against.mean_square):
        return AnovaRow(source, freedom, squares)
    f_ratio = squares / freedom / against.mean_square
    return AnovaRow(source, freedom, squares, f_ratio, f_test(f_ratio, freedom, against.freedom))


def _anova(plan: Plan, observed: Floats, residual_squares: float, terms: int) -> Anova:
    """Pure error is the scatter among repeated runs; lack of fit is the rest of the residual."""
    _, point = np.unique(plan.counts, axis=0, return_inverse=True)
    point_means = np.bincount(point, observed) / np.bincount(point)
    squares = [
        residual_squares,
        ((observed - point_means[point]) ** 2).sum(),
        ((observed - observed.mean()) ** 2).sum(),
    ]
    residual, pure, total = (float(value) if value > rounding_floor(observed) else 0.0 for value in squares)
    runs = len(observed)
    error, pure_error = AnovaRow("Error", runs - terms, residual), AnovaRow("Pure error", runs - len(point_means), pure)
    return Anova(
        model=_tested("Model", terms - 1, max(total - residual, 0.0), error),
        error=error,
        lack_of_fit=_tested("Lack of fit", len(point_means) - terms, max(residual - pure, 0.0), pure_error),
        pure_error=pure_error,
        total=AnovaRow("Total", runs - 1, total),
    )


def least_squares(plan: Plan, observed: Floats, terms: Sequence[Term], response: str = "availability") -> Metamodel:
    """Fit `terms`, which must be linearly independent on the plan's runs."""
    from statsmodels.regression.linear_model import OLS

    with np.errstate(divide="ignore", invalid="ignore"):
        fit = OLS(observed, columns(plan.coded, terms)).fit()
        anova = _anova(plan, observed, float(fit.ssr), len(terms))
        rows = zip(
            terms, fit.params.tolist(), fit.bse.tolist(), fit.tvalues.tolist(), fit.pvalues.tolist(), strict=True
        )
    exact = not anova.error.mean_square
    estimates = (Estimate(term, b, 0.0, None, None) if exact else Estimate(term, b, *test) for term, b, *test in rows)
    return Metamodel(plan, observed, tuple(estimates), anova, response)
