import math
import pickle
from dataclasses import replace

import cloudpickle
import numpy as np
import pytest
from scipy import stats

import simrap
from simrap import StudyError, distribution
from simrap.model.distributions import as_distribution
from tests.build import fixed, single, unit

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


def histogram(*counts):
    return stats.rv_histogram((counts, np.arange(len(counts) + 1.0)), density=False)


def test_two_laws_of_one_class_and_name_are_told_apart_also_by_the_formulas_cache():
    early, late = histogram(9, 1), histogram(1, 9)
    assert as_distribution(early) == as_distribution(histogram(9, 1)) != as_distribution(late)
    renewed = simrap.Maintenance(age=1, duration=fixed(0))

    def own(power):
        class Own(stats.rv_continuous):
            def _cdf(self, x):
                return x**power

            def _ppf(self, q):
                return q ** (1 / power)

        return single(unit(1, Own(a=0, b=1, name="own")(scale=2), 1, maintenance=renewed))

    found = [simrap.evaluate(own(power), by="exact").unavailability for power in (1, 2)]
    assert found == pytest.approx([0.5 / (0.5 + 0.75), 0.25 / (0.25 + 11 / 12)])


def test_quantiles_that_scipy_would_search_for_come_from_a_spline_to_the_same_values():
    frozen, shares = stats.recipinvgauss(0.63, scale=3), np.array([1e-9, 1e-4, 0.3, 0.9])
    law = as_distribution(frozen).law
    assert law.spline is not None
    assert frozen.cdf(law.ppf(shares)) == pytest.approx(shares, rel=1e-4)
    assert frozen.sf(law.isf(shares)) == pytest.approx(shares, rel=1e-4)


def test_a_users_own_law_survives_doubt_and_campaigns_though_it_has_a_known_name(tmp_path):
    class Own(stats.rv_continuous):
        def _cdf(self, x):
            return x

    study, path = single(unit(1, 9, Own(a=0, b=1, name="expon")(scale=2))), "subsystem.S.component.A.ttr"
    sweeps = [{f"{path}.scale": [2, 6]}, {path: [histogram(1, 1), histogram(0, 0, 1, 1)]}]
    for sweep in sweeps:
        frame = simrap.campaign({"study": study, "sweep": sweep}, out=tmp_path, workers=1).to_frame()
        assert list(frame["unavailability"]) == pytest.approx([0.1, 0.25])
    doubt = simrap.Doubt(ranges={f"{path}.scale": [2, 6]}, samples=20)
    assert simrap.evaluate(replace(study, doubt=doubt), workers=1).doubt.tornado[0].at_high == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        ({"dist": "scipy.binom", "n": 10, "p": 0.5, "loc": 0.5}, 5.5),
        ({"dist": "scipy.truncnorm", "a": 0, "b": math.inf}, (2 / math.pi) ** 0.5),
        (stats.Uniform(a=1, b=3), 2),
        (stats.exp(stats.Normal()), math.exp(0.5)),
    ],
)
def test_shifted_discrete_laws_infinite_bounds_and_newer_objects_are_drawn_rightly(law, mean):
    time, draws = pickle.loads(cloudpickle.dumps(as_distribution(law))), np.empty(40_000)
    time.fill(np.random.default_rng(1), draws)
    assert time.mean == pytest.approx(mean)
    assert draws.mean() == pytest.approx(mean, abs=4 * (time.variance / len(draws)) ** 0.5)
