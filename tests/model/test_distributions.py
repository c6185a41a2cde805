import math
import pickle

import numpy as np
import pytest
from scipy import stats

from simrap import StudyError, distribution
from simrap.model.distributions import as_distribution

LAWS = [
    ({"dist": "exponential", "rate": 0.25}, stats.expon(scale=4)),
    ({"dist": "gamma", "shape": 2.2, "rate": 0.5}, stats.gamma(2.2, scale=2)),
    ({"dist": "gamma", "shape": 0.4, "mean": 2}, stats.gamma(0.4, scale=5)),
    ({"dist": "gamma", "shape": 1, "scale": 3}, stats.expon(scale=3)),
    ({"dist": "weibull", "shape": 2, "mean": 10}, stats.weibull_min(2, scale=20 / math.sqrt(math.pi))),
    ({"dist": "lognormal", "mu": 1, "sigma": 0.5}, stats.lognorm(0.5, scale=math.e)),
    ({"dist": "lognormal", "mean": 3, "sd": 4}, stats.lognorm(math.sqrt(math.log(25 / 9)), scale=9 / 5)),
    ({"dist": "normal", "mean": 1, "sd": 2}, stats.truncnorm(-0.5, np.inf, loc=1, scale=2)),
    ({"dist": "uniform", "low": 2, "high": 5}, stats.uniform(2, 3)),
    ({"dist": "triangular", "low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
    ({"dist": "scipy.invgauss", "mu": 0.5, "scale": 3}, stats.invgauss(0.5, scale=3)),
]


@pytest.mark.parametrize(("table", "law"), LAWS)
def test_moments_and_draws_match_scipy(table, law):
    time = as_distribution(table)
    assert (time.mean, time.variance, time.skewness) == pytest.approx(law.stats("mvs"), rel=1e-9, abs=1e-9)
    assert time.law.cdf(2.5) == pytest.approx(law.cdf(2.5))
    draws = np.empty(400_000)
    time.fill(np.random.default_rng(1), draws)
    assert stats.kstest(draws, law.cdf).pvalue > 1e-4


@pytest.mark.parametrize("table", [table for table, _ in LAWS])
def test_a_distribution_is_written_back_in_the_users_terms_and_pickles(table):
    time = as_distribution(table)
    assert time.table() == table
    assert pickle.loads(pickle.dumps(time)) == time


def test_empirical_values_are_drawn_with_equal_chance():
    draws = np.empty(30_000)
    distribution("empirical", values=[1, 5, 5]).fill(np.random.default_rng(1), draws)
    assert set(draws) == {1, 5}
    assert stats.binomtest(int((draws == 1).sum()), len(draws), 1 / 3).pvalue > 1e-4


def test_a_frozen_scipy_distribution_is_accepted():
    assert as_distribution(stats.fisk(3, scale=2)).mean == pytest.approx(stats.fisk(3, scale=2).mean())


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"dist": "scipy.halfcauchy"}, "no finite mean"),
        ({"dist": "scipy.invweibull", "c": 0.4}, "no finite mean"),
        ({"dist": "weibull", "shape": 0.001, "scale": 1}, "no finite mean"),
        ({"dist": "scipy.norm", "loc": 5}, "can be negative"),
        ({"dist": "weibul", "shape": 1, "scale": 1}, 'Did you mean "weibull"'),
        ({"dist": "gamma", "shape": 1, "rate": 1, "mean": 1}, "needs shape and rate"),
        ({"dist": "triangular", "low": 1, "mode": 9, "high": 5}, "must lie between"),
        ({"dist": "empirical", "values": []}, "must hold 1 to"),
    ],
)
def test_an_unsound_distribution_is_refused(table, cause):
    with pytest.raises(StudyError, match=cause):
        as_distribution(table)
