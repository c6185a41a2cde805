"""Least squares on a given set of terms, and its analysis of variance."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from simrap.core.arrays import Floats
from simrap.core.intervals import Interval
from simrap.metamodel.fitted import Anova, AnovaRow, Coefficient, Metamodel
from simrap.metamodel.plan import Plan
from simrap.metamodel.terms import Term, block_columns, columns


def rounding_floor(observed: Floats) -> float:
    """A sum of squares at or below this is rounding, and an F ratio made from it would be noise."""
    return len(observed) * (1e-13 * float(np.abs(observed).max())) ** 2


def f_test(f_ratio: float, freedom: float, error_freedom: float) -> float:
    """The p-value of an F ratio."""
    from scipy.special import fdtrc

    return float(fdtrc(freedom, error_freedom, f_ratio))


def _tested(source: str, freedom: int, squares: float, against: AnovaRow) -> AnovaRow:
    if not (freedom and against.mean_square):
        return AnovaRow(source, freedom, squares)
    f_ratio = squares / freedom / against.mean_square
    return AnovaRow(source, freedom, squares, f_ratio, f_test(f_ratio, freedom, against.freedom))


def _scatter(observed: Floats, groups: ArrayLike) -> tuple[int, float]:
    """The number of groups, which are given by a row for each run, and the sum of squares within them."""
    _, group = np.unique(np.asarray(groups), axis=0, return_inverse=True)
    means = np.bincount(group, observed) / np.bincount(group)
    squares = float(((observed - means[group]) ** 2).sum())
    return len(means), squares if squares > rounding_floor(observed) else 0.0


def _anova(plan: Plan, observed: Floats, residual: float, terms: int) -> Anova:
    """Pure error is the scatter among repeated runs of one block; lack of fit is the rest of the residual."""
    runs, marks = len(observed), block_columns(plan.blocks, len(observed))
    total, residual = _scatter(observed, np.zeros(runs))[1], residual if residual > rounding_floor(observed) else 0.0
    blocks, within = _scatter(observed, np.column_stack([np.zeros(runs), marks]))
    points, pure = _scatter(observed, np.hstack([plan.runs, marks]))
    error = AnovaRow("Error", runs - terms - blocks + 1, residual)
    anova = Anova(
        model=_tested("Model", terms - 1, max(within - residual, 0.0), error),
        error=error,
        lack_of_fit=error,
        pure_error=error,
        total=AnovaRow("Total", runs - 1, total),
        blocks=_tested("Blocks", blocks - 1, max(total - within, 0.0), error) if blocks > 1 else None,
    )
    return with_pure_error(anova, runs - points, pure)


def with_pure_error(anova: Anova, freedom: int, squares: float) -> Anova:
    """The rest of the error is lack of fit."""
    pure_error, rest = AnovaRow("Pure error", freedom, squares), max(anova.error.sum_of_squares - squares, 0.0)
    lack_of_fit = _tested("Lack of fit", anova.error.freedom - freedom, rest, pure_error)
    return replace(anova, lack_of_fit=lack_of_fit, pure_error=pure_error)


def _estimate(term: Term, value: float, std_error: float, freedom: float) -> Coefficient:
    from scipy.special import stdtrit

    if not std_error > 0:
        return Coefficient(term, value, 0.0, None, None)
    t_ratio, margin = value / std_error, float(stdtrit(freedom, 0.975)) * std_error
    return Coefficient(
        term, value, std_error, t_ratio, f_test(t_ratio**2, 1, freedom), Interval(value - margin, value + margin)
    )


def least_squares(plan: Plan, observed: Floats, terms: Sequence[Term], response: str = "availability") -> Metamodel:
    """Fit `terms`, which must be linearly independent on the plan's runs, and an effect for each block."""
    from statsmodels.regression.linear_model import OLS

    with np.errstate(divide="ignore", invalid="ignore"):
        fit = OLS(observed, np.hstack([columns(plan.coded, terms), block_columns(plan.blocks, len(observed))])).fit()
        anova = _anova(plan, observed, float(fit.ssr), len(terms))
        errors = fit.bse.tolist() if anova.error.mean_square else [0.0] * len(terms)
    estimates = (_estimate(*row, anova.error.freedom) for row in zip(terms, fit.params.tolist(), errors, strict=False))
    effects = fit.params[len(terms) :].tolist()
    by_block = dict(zip(dict.fromkeys(plan.blocks), [*effects, -sum(effects)], strict=False))
    return Metamodel(plan, observed, tuple(estimates), anova, response, by_block)


def with_known_errors(model: Metamodel, errors: Floats, freedom: float, offered: Sequence[Term]) -> Metamodel:
    """Intervals and lack of fit from the standard errors of independent runs, each with so many degrees of freedom.

    A coefficient is a weighted sum of the responses, so its variance follows from theirs, and its degrees of freedom
    by Satterthwaite's rule. Lack of fit is that of all `offered` terms, so that no choice among them can hide it: the
    residual over what the errors explain, as in the F test of Brunner, Dette and Munk (1997).
    """
    variances, coded = errors**2, model.plan.coded
    parts = np.linalg.pinv(columns(coded, [estimate.term for estimate in model.estimates])) ** 2 * variances
    estimates = tuple(
        _estimate(
            e.term,
            e.value,
            float(part.sum()) ** 0.5,
            freedom / ((part / (part.sum() or 1)) ** 2).sum() if part.any() else 1,
        )
        for e, part in zip(model.estimates, parts, strict=True)
    )
    matrix = columns(coded, offered)
    residual = np.eye(len(coded)) - matrix @ np.linalg.pinv(matrix)
    squares, noise = float(((residual @ model.observed) ** 2).sum()), residual * variances
    lack_of_fit = AnovaRow("Lack of fit", len(coded) - len(offered), squares)
    if (expected := float(np.trace(noise))) > 1e-9 * variances.sum():
        freedoms = (
            expected**2 / float((noise * noise.T).sum()),
            freedom * expected**2 / float((np.diag(noise) ** 2).sum()),
        )
        lack_of_fit = replace(lack_of_fit, f_ratio=squares / expected, p_value=f_test(squares / expected, *freedoms))
    return replace(model, estimates=estimates, errors=errors, anova=replace(model.anova, lack_of_fit=lack_of_fit))
