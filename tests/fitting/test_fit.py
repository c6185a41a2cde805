import math
import tomllib

import numpy as np
import pytest
from scipy import optimize, stats

import simrap
from simrap.model.distributions import as_distribution

RNG = np.random.default_rng(3)
LIVES, ENDS = 5000 * RNG.weibull(2.5, 60), RNG.uniform(2000, 9000, 60)
TIMES, FAILED = np.minimum(LIVES, ENDS), LIVES < ENDS


@pytest.fixture
def fit(tmp_path):
    def fitted(header="hours,status", rows=None, **keys):
        rows = rows or [f"{time},{int(failed)}" for time, failed in zip(TIMES, FAILED, strict=True)]
        (path := tmp_path / "log.csv").write_text("\n".join([header, *rows]))
        return simrap.fit(path, **keys)

    return fitted


def test_the_censored_weibull_fit_solves_the_likelihood_equation(fit):
    def score(shape):
        return 1 / shape + np.log(TIMES[FAILED]).mean() - (TIMES**shape @ np.log(TIMES)) / (TIMES**shape).sum()

    shape = optimize.brentq(score, 0.5, 9)
    scale = ((TIMES**shape).sum() / FAILED.sum()) ** (1 / shape)
    found = fit(dist="weibull").fits[0].distribution
    assert (found.shape, found.scale) == pytest.approx((shape, scale), rel=1e-6)


def test_the_exponential_fit_is_time_on_test_over_failures_with_its_known_interval_and_aic(fit):
    (found,), failures = fit(dist="exponential").fits, FAILED.sum()
    mean, factor = TIMES.sum() / failures, math.exp(stats.norm.ppf(0.975) / math.sqrt(failures))
    assert list(found.intervals["mean"]) == pytest.approx([mean / factor, mean * factor], rel=1e-5)
    assert found.aic == pytest.approx(2 + 2 * failures * (math.log(mean) + 1))


def test_complete_times_with_decimal_commas_give_the_closed_forms(fit):
    fits = fit(
        "Repair hours", [f"{time}".replace(".", ",") for time in LIVES], dist=["lognormal", "scipy.invgauss"]
    ).fits
    tables = {one.distribution.table()["dist"]: one.distribution.table() for one in fits}
    logs, lam = np.log(LIVES), 1 / (1 / LIVES - 1 / LIVES.mean()).mean()
    assert [tables["lognormal"][key] for key in ("mu", "sigma")] == pytest.approx([logs.mean(), logs.std()])
    assert [tables["scipy.invgauss"][key] for key in ("mu", "scale")] == pytest.approx([LIVES.mean() / lam, lam])


def test_fits_are_ranked_and_their_lines_are_accepted_by_a_study(fit):
    fits = fit().fits
    assert [one.aic for one in fits] == sorted(one.aic for one in fits)
    assert fits[-1].distribution.is_exponential
    assert all(as_distribution(tomllib.loads(one.line)["ttf"]) == one.distribution for one in fits)


def test_censoring_is_read_from_words_and_from_either_kind_of_flag(fit):
    for header, words in (("Time;State", ("Suspended", "F")), ("time;censored", ("1", "0"))):
        rows = [f"{time};{words[int(failed)]}" for time, failed in zip(TIMES, FAILED, strict=True)]
        assert fit(header, rows, dist="exponential").fits == fit(dist="exponential").fits


def test_with_no_censoring_the_plotting_positions_are_benards(fit):
    assert fit("time", ["3", "1", "2"]).ranks == pytest.approx([(i - 0.3) / 3.4 for i in (1, 2, 3)])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"header": "time,censor"}, "1 may mean a failure or a censored time"),
        ({"header": "time,flag"}, "may say which times are censored"),
        ({"header": "a,b"}, "several columns hold numbers"),
        ({"rows": ["5,1", "0,1"]}, "row 3.*a time above zero"),
        ({"rows": ["5,1", "6,maybe"]}, "neither a failure nor censored"),
        ({"rows": ["5,0", "6,0"]}, "not censored"),
        ({"dist": "weibul"}, 'Did you mean "weibull"'),
        ({"dist": "scipy.norm"}, "can be negative"),
    ],
)
def test_a_log_that_cannot_be_fitted_says_why(fit, keys, cause):
    with pytest.raises(simrap.StudyError, match=cause):
        fit(**keys)
