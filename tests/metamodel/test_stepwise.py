import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import simrap
from simrap.metamodel import stepwise
from simrap.metamodel.terms import columns, quadratic_terms
from tests.known import DOE_2017


@pytest.fixture(scope="module")
def plan():
    return simrap.design(DOE_2017)[2]


def test_a_noiseless_quadratic_is_recovered_with_no_idle_term(plan):
    x = plan.coded
    model = stepwise(plan, 0.5 + 0.1 * x[:, 0] - 0.03 * x[:, 1] * x[:, 2])
    assert model.terms == pytest.approx({"1": 0.5, "x1": 0.1, "x2*x3": -0.03})
    assert model.r_squared == 1
    assert model.estimates[1].p_value is None


def test_a_constant_response_leaves_the_intercept_alone(plan):
    assert stepwise(plan, np.ones(len(plan.counts))).terms == pytest.approx({"1": 1})


@given(st.integers(0, 10**6))
def test_no_term_left_out_would_enter_and_none_kept_would_leave(plan, seed):
    rng = np.random.default_rng(seed)
    observed = plan.coded @ rng.normal(size=3) + rng.normal(size=len(plan.counts))
    model = stepwise(plan, observed)
    kept = [estimate.term for estimate in model.estimates]

    def squares(terms):
        return np.linalg.lstsq(columns(plan.coded, terms), observed)[1][0]

    assert all(estimate.p_value <= 0.25 for estimate in model.estimates[1:])
    freedom = len(observed) - len(kept) - 1
    for term in set(quadratic_terms(3)) - set(kept):
        assert stats.f.sf((squares(kept) / squares([*kept, term]) - 1) * freedom, 1, freedom) > 0.25
    anova = model.anova
    assert anova.lack_of_fit.sum_of_squares + anova.pure_error.sum_of_squares == pytest.approx(squares(kept))
    assert anova.pure_error.freedom == 1
