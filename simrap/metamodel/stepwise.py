"""Which terms to fit: all, or by mixed stepwise selection with no heredity rule (2017 paper, section 3.3)."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.metamodel.aliases import estimable
from simrap.metamodel.fitted import Metamodel
from simrap.metamodel.forms import FORMS
from simrap.metamodel.plan import Plan
from simrap.metamodel.regression import f_test, least_squares, rounding_floor
from simrap.metamodel.terms import INTERCEPT, Term, block_columns, columns, quadratic_terms


def _matrix(plan: Plan, terms: list[Term]) -> Floats:
    return np.hstack([columns(plan.coded, terms), block_columns(plan.blocks, len(plan.runs))])


def _entering(plan: Plan, observed: Floats, chosen: list[Term], offered: list[Term]) -> tuple[float, Term] | None:
    """The term that would lower the residual most, with the p-value of its partial F test."""
    basis, _ = np.linalg.qr(_matrix(plan, chosen))
    residual = observed - basis @ (basis.T @ observed)
    squares, freedom = float(residual @ residual), len(observed) - basis.shape[1] - 1
    if not offered or freedom < 1 or squares <= rounding_floor(observed):
        return None
    raw = columns(plan.coded, offered)
    new = raw - basis @ (basis.T @ raw)
    length = (new**2).sum(axis=0)
    independent = length > 1e-10 * (raw**2).sum(axis=0)  # the others would make the fit rank-deficient
    if not independent.any():
        return None
    gain = np.where(independent, (residual @ new) ** 2 / np.where(independent, length, 1.0), -1.0)
    best = int(np.argmax(gain >= gain.max() * (1 - 1e-10)))  # of equal gains, the first
    left = squares - float(gain[best])
    return (f_test(gain[best] * freedom / left, 1, freedom) if left > 0 else 0.0), offered[best]


def _leaving(plan: Plan, observed: Floats, chosen: list[Term]) -> tuple[float, Term]:
    """The term that explains least, with its p-value. In a fit with no residual, only an idle term has one above 0."""
    matrix = _matrix(plan, chosen)
    inverse = np.linalg.pinv(matrix)
    values = inverse @ observed
    squares, freedom = float(((observed - matrix @ values) ** 2).sum()), len(observed) - matrix.shape[1]
    loss = (values**2 / (inverse**2).sum(axis=1))[1 : len(chosen)]
    worst, floor = int(np.argmax(loss <= loss.min() * (1 + 1e-10))), rounding_floor(observed)  # of equals, the first
    if squares <= floor:
        return float(loss[worst] <= floor), chosen[1 + worst]
    return f_test(loss[worst] * freedom / squares, 1, freedom), chosen[1 + worst]


def _checked(plan: Plan, responses: ArrayLike) -> Floats:
    observed = np.asarray(responses, dtype=float)
    if observed.shape != (len(plan.runs),) or not np.isfinite(observed).all():
        raise StudyError(f"the plan has {len(plan.runs)} runs and needs one finite response for each")
    return observed


def _in_form(observed: Floats, response: str) -> Floats:
    """Availabilities as the logarithms that `response` names. Values that can only be such logarithms stay."""
    if response == "availability" or response not in FORMS:
        return observed
    if observed.min() < 0 or observed.max() > 1:
        if response == "log" and observed.max() > 0:
            raise StudyError('response="log" fits ln(1 - A), so the responses must be availabilities from 0 to 1')
        return observed
    if observed.max() == 1:
        raise StudyError('a run has availability 1, and so no logarithm; give more digits, or response="availability"')
    return FORMS[response].of(observed, 1 - observed)


def _offered(plan: Plan, linear: bool) -> tuple[list[Term], dict[str, list[str]]]:
    no_middle = {(i, i) for i, factor in enumerate(plan.factors) if factor.whole and factor.high - factor.low == 1}
    terms = [term for term in quadratic_terms(len(plan.factors)) if len(term) == 1 or not (linear or term in no_middle)]
    return estimable(plan, terms)


def all_terms(plan: Plan, responses: ArrayLike, *, response: str = "availability", linear: bool = False) -> Metamodel:
    """The whole quadratic, but for aliased terms. The arguments are those of `stepwise`."""
    observed = _in_form(_checked(plan, responses), response)
    terms, aliased = _offered(plan, linear)
    return replace(least_squares(plan, observed, [INTERCEPT, *terms], response), aliased=aliased)


def stepwise(
    plan: Plan,
    responses: ArrayLike,
    *,
    p_enter: float = 0.25,
    p_leave: float = 0.25,
    response: str = "availability",
    linear: bool = False,
) -> Metamodel:
    """Add the most significant term, drop those that it makes needless, and repeat until nothing changes.

    `responses` has a value for each run of the plan. With `response="log"` they are availabilities, and ln U is
    fitted; with "odds", ln(U / A). Any other `response` is a name for values that are fitted as they stand.
    A term enters below the p-value `p_enter`, and leaves above `p_leave`. `linear` offers no squares or products.
    """
    p_enter, p_leave = checks.probability("p_enter", p_enter), checks.probability("p_leave", p_leave)
    observed = _in_form(_checked(plan, responses), response)
    candidates, aliased = _offered(plan, linear)
    chosen = [INTERCEPT]
    visited: set[frozenset[Term]] = set()
    while frozenset(chosen) not in visited:
        visited.add(frozenset(chosen))
        entering = _entering(plan, observed, chosen, [term for term in candidates if term not in chosen])
        if entering is None or entering[0] > p_enter:
            break
        chosen.append(entering[1])
        while len(chosen) > 1 and (leaving := _leaving(plan, observed, chosen))[0] > p_leave:
            chosen.remove(leaving[1])
    terms = [INTERCEPT, *(term for term in candidates if term in chosen)]
    return replace(least_squares(plan, observed, terms, response), aliased=aliased)
