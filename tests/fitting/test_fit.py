import math
import tomllib
from datetime import datetime, timedelta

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


def test_late_entry_is_undone_in_the_fit_and_in_the_plot(fit):
    lives, entries = 100 * (rng := np.random.default_rng(1)).weibull(3, 6000), rng.uniform(0, 120, 6000)
    rows = [
        f"{min(life, entry + 30)},{int(life < entry + 30)},{entry}"
        for life, entry in zip(lives, entries, strict=True)
        if life > entry
    ]
    result = fit("time,event,entry", rows, dist="weibull")
    for key, truth in (("shape", 3), ("scale", 100)):
        assert abs(result.fits[0].distribution.table()[key] - truth) < 2 * result.fits[0].intervals[key].half_width
    # Some 700 units are at risk at each age, so the curve has a standard error below 0.02.
    assert result.ranks == pytest.approx(stats.weibull_min.cdf(result.times, 3, scale=100), abs=4 * 0.02)


def test_inspections_match_scipys_censored_fit_and_plot_at_the_shares_found(fit):
    bounds = [(0, 5), (5, 10), (10, 15)]
    result = fit(
        "Start,End,Frequency",
        [*(f"{a},{b},{n}" for (a, b), n in zip(bounds, (2, 5, 8), strict=True)), "15,,5"],
        dist="gamma",
    )
    data = stats.CensoredData(interval=np.repeat(bounds, (2, 5, 8), axis=0), right=[15] * 5)
    assert result.fits[0].distribution.shape == pytest.approx(stats.gamma.fit(data, floc=0)[0], rel=1e-3)
    assert (result.times, result.ranks) == ((5, 10, 15), pytest.approx((0.1, 0.35, 0.75)))
    assert "last inspection" in result.warnings[0]


def test_a_likelihood_with_no_top_is_owned_up_to(fit):
    result = fit("hours,event", ["10,left", "20,left", "5,right"], dist="weibull")
    assert not result.fits[0].reached
    assert any("No maximum" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y %H:%M:%S",
        "%d-%b-%Y %H:%M",
        '"%B %d, %Y %H:%M"',
    ],
)
def test_work_orders_give_both_lines_for_each_group_however_dates_are_spelt(fit, spelling):
    def at(hours):
        return (datetime(2024, 1, 20) + timedelta(hours=hours)).strftime(spelling)

    orders = [
        ("P1", "Pump", 300, 313),
        ("P1", "Pump", 0, 5),
        ("P2", "Pump", 10, 13),
        ("F", "Fan", 0, 1),
        ("F", "Fan", 11, 400),
    ]
    rows = [f"{700 + i},{tag},{kind},{at(start)},{at(end)}" for i, (tag, kind, start, end) in enumerate(orders)]
    result = fit("Order,Tag,Kind,Start,End", rows, dist="exponential", group="kind")
    means = {(one.group, one.of): one.fits[0].distribution.mean for one in result.series}
    pumps = (295 + 87 + 10 + 387) / 2  # hours up, over the failures after the one that opens the watch
    assert means == {("Pump", "ttf"): pumps, ("Pump", "ttr"): 7, ("Fan", "ttf"): 10, ("Fan", "ttr"): 195}


def test_dates_and_times_of_day_may_stand_in_columns_of_their_own(fit):
    rows = ["A,2024-01-01,23:00,2024-01-02,01:30"]
    assert (
        fit("Tag,Start date,Start time,End date,End time", rows, dist="exponential", of="ttr").fits[0].distribution.mean
        == 2.5
    )


def test_a_column_that_is_mapped_to_repairs_gives_a_ttr_line_and_an_order_number_is_never_a_time(fit):
    assert fit("mins", ["30", "90"], dist="exponential", columns={"mins": "ttr (min)"}).fits[0].line.startswith("ttr")
    with pytest.raises(simrap.StudyError, match="no column holds times"):
        fit("Order,Text", ["5001,a", "5014,b"])
