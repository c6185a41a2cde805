"""Logs of orders, registers, and the two joined. The figures are worked out by hand, or by another road."""

import json
import math
import tomllib
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import simrap
from benchmarks.fleets import write_fleet
from simrap.fitting.fleet import Fleet, History
from simrap.fitting.likelihood import fitted
from tests.effort import draws
from tests.known import CASES


def at(hours):
    return str(datetime(2024, 1, 1) + timedelta(hours=hours))


@pytest.fixture
def fit(tmp_path):
    def of(header, *rows, dist="exponential", **keys):
        (path := tmp_path / "log.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
        return simrap.fit(path, dist=dist, **keys)

    return of


def means(result):
    return {(one.group, one.of) if one.group else one.of: one.fits[0].distribution.mean for one in result.series}


def doubts(result):
    return [warning for warning in result.warnings if "With only" not in warning and "twice" not in warning]


@draws(25)
@given(st.lists(st.tuples(st.sampled_from("AB"), st.integers(1, 90), st.integers(1, 9)), min_size=1, max_size=12))
def test_however_orders_overlap_the_fit_is_hours_up_over_outages(tmp_path_factory, orders):
    down = {tag: np.zeros(101, int) for tag, _, _ in orders}
    for tag, start, length in orders:
        down[tag][start : start + length] = 1
    outages, hours = sum((np.diff(one) == 1).sum() for one in down.values()), sum(map(sum, down.values()))
    rows = (f"{tag},{at(start)},{at(start + length)}" for tag, start, length in orders)
    (path := tmp_path_factory.mktemp("log") / "log.csv").write_text("\n".join(["Tag,Start,End", *rows]))
    found = means(simrap.fit(path, dist="exponential", since=at(0), until=at(100)))
    assert found == pytest.approx({"ttf": (100 * len(down) - hours) / outages, "ttr": hours / outages})


def test_an_outage_that_straddles_the_watch_takes_only_its_part(fit):
    rows = [("A", at(-5), at(10)), ("A", at(40), at(44)), ("A", at(90), at(120)), ("A", at(200), at(201))]
    assert means(fit("Tag,Start,End", *rows, since=at(0), until=at(100))) == pytest.approx({"ttf": 38, "ttr": 17})


def test_a_skipped_row_is_not_used(fit):
    rows = [("A", at(0), at(1)), ("A", at(51), at(52)), ("A", at(101), at(102))]
    skipped = fit("Tag,Start,End", *rows, ("A", at(30), at(20)), ("", at(500), at(501)), skip_bad_rows=True)
    assert means(skipped) == means(fit("Tag,Start,End", *rows)) and "2 row(s)" in doubts(skipped)[0]


def test_of_a_status_export_only_the_stops_count(fit):
    rows = [("T", at(0), at(2), "Stop"), ("T", at(10), at(40), "Warning"), ("T", at(50), at(54), "Stop")]
    guessed, told = (
        fit("Turbine,Timestamp start,Timestamp end,Status", *rows, where=w) for w in ({}, {"status": "stop"})
    )
    assert means(guessed) == means(told) == {"ttf": 48, "ttr": 3}
    assert "--where" in doubts(guessed)[0] and not doubts(told)
    changes = [
        ("T", at(hours), state) for hours, state in ((0, "Fault"), (2, "Running"), (50, "Fault"), (54, "Running"))
    ]
    assert means(fit("Machine,Timestamp,State", *changes)) == means(told)


@pytest.mark.parametrize(
    "header", ["Asset,Date,Downtime (min)", "Asset,Stop began,Minutes", "Asset,When,Length of outage [min]"]
)
def test_the_durations_of_stops_are_never_lives(fit, header):
    assert means(fit(header, ("A", at(0), 60), ("A", at(101), 180))) == {"ttf": 100, "ttr": 2}


@pytest.mark.parametrize(
    ("header", "rows", "keys", "named"),
    [
        ("Asset,Date,Hours", [("A", at(0), 5), ("A", at(50), 3)], {}, "times to failure or the lengths of outages"),
        ("Asset,Cost", [("A", 300), ("B", 170)], {}, "no column holds times"),
        ("Repair cost per hour", [(300,), (170,)], {}, "no column holds times"),
        ("n,time", [(1, 30), (2, 17), (5, 9)], {}, "number the rows"),
        ("Tag,Start,End", [("A", at(0), at(1))], {"where": {"Tag": "B"}}, 'no row has "B"'),
        ("Tag,Start,End", [("A", at(0), at(1))], {"since": "soon"}, "window_start="),
        ("Tag,Start,End", [("A", at(0), at(1))], {"since": at(9), "until": at(5)}, "not after"),
        ("Tag,Start,End", [("A", at(0), at(1))], {"zone": "Europe/Berln"}, "Europe/Berlin"),
        ("time", [(5,), (3,)], {"since": at(0)}, "window_start= is for orders"),
        ("id,time,status", [("A", 9, 1), ("A", 5, 0)], {"times": "cumulative"}, "before its last failure"),
        ("time", [(5,), (3,)], {"restoration": "half"}, "restoration must be"),
    ],
)
def test_a_guess_that_would_change_the_number_is_a_question(fit, header, rows, keys, named):
    with pytest.raises(simrap.StudyError, match=named):
        fit(header, *rows, **keys)


def test_orders_of_one_type_are_no_planned_work_and_a_cost_is_no_cause_for_a_warning(fit):
    rows = [("A", at(0), at(1), "PM01", 300), ("A", at(9), at(11), "PM01", 170)]
    assert not doubts(fit("Tag,Start,End,Type,Cost", *rows))
    assert "Type=PM01" in doubts(fit("Tag,Start,End,Type,Cost", *rows, ("A", at(20), at(21), "PM02", 5)))[0]


def test_two_groups_both_count_and_every_asset_is_open_to_each_cause(command):
    rows = [("A", "Pump", "Seal", 10), ("A", "Pump", "Motor", 20), ("B", "Pump", "Seal", 30), ("C", "Fan", "Motor", 40)]
    Path("o.csv").write_text("\n".join(["Tag,Class,Cause,Date", *(f"{t},{c},{m},{at(h)}" for t, c, m, h in rows)]))
    line = "fit", "o.csv", "--group", "Class", "--group", "Cause", "--from", at(0), "--until", at(100), "--json"
    found = {one["group"]: one["mean"] for one in json.loads(command(*line).stdout)["fits"]}
    assert found == {"Pump / Seal": 100, "Pump / Motor": 200, "Fan / Motor": 100}


@pytest.mark.parametrize("name", ["weibull", "gamma", "lognormal", "scipy.fisk"])
def test_the_equilibrium_likelihood_is_that_of_its_integrals(name):
    histories = [
        History([30, 70, 45], 25),
        History([90], 80),
        History([], 170),
        History([10, 95], 65),
        History([55, 60], 55),
    ]
    found = fitted(name, Fleet.of(histories, is_aged=True).sample())
    law, mean, total = found.distribution.law, found.distribution.mean, 0.0
    if name == "scipy.fisk":
        law = stats.fisk(found.distribution.table()["c"], scale=found.distribution.table()["scale"])
    for gaps, rest, _ in histories:
        if gaps:
            total += math.log(law.sf(gaps[0]) / mean * np.prod(law.pdf(gaps[1:])) * law.sf(rest))
        else:
            total += math.log(integrate.quad(law.sf, rest, np.inf)[0] / mean)
    assert found.reached and found.log_likelihood == pytest.approx(total, rel=1e-7)


def test_the_power_law_has_crows_closed_form_and_a_study_takes_its_lines(fit):
    ages = [120, 300, 300, 420, 470, 495]
    result = fit(
        "id,age,status", *(("A", age, 1) for age in ages), ("A", 500, 0), dist=None, times="cumulative", restoration=0
    )
    shape = len(ages) / sum(math.log(500 / age) for age in ages)
    unit = simrap.Component("A", ttr=simrap.distribution("fixed", value=1), **tomllib.loads(result.to_paste))
    assert (unit.ttf.shape, unit.ttf.scale, unit.restoration) == pytest.approx(
        (shape, 500 / 6 ** (1 / shape), 0), rel=1e-6
    )


def test_a_held_restoration_maximises_the_likelihood_of_the_virtual_ages(fit):
    gaps = [100, 60, 35, 70, 20, 50]

    def loss(point):
        law, age, total = stats.weibull_min(point[0], scale=point[1]), 0.0, 0.0
        for gap in gaps:
            total, age = total + law.logpdf(age + gap) - law.logsf(age), 0.6 * (age + gap)
        return -total

    found = fit("id,time", *(("A", gap) for gap in gaps), dist="weibull", restoration=0.4).fits[0].distribution
    best = optimize.minimize(loss, [3, 100], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-12}).x
    assert (found.shape, found.scale) == pytest.approx(best, rel=1e-5)


def test_a_large_old_fleet_gives_back_its_law_and_its_restoration(tmp_path):
    found = simrap.fit(**write_fleet(tmp_path, 1, 300, 15_000, 2.5, 5000, 0.6), of="ttf", restoration="fit").fits[0]
    for key, truth in (("shape", 2.5), ("scale", 5000), ("restoration", 0.6)):
        value, interval = found.estimates[key]
        assert abs(value - truth) < 2 * interval.half_width < truth / 2  # four standard errors


def test_a_rising_rate_is_a_trend_and_the_mean_cumulative_number_is_nelsons():
    rng = np.random.default_rng(1)
    rising = [History(np.diff(np.sort(np.r_[0, 100 * rng.random(6) ** 0.5])), 1e-9) for _ in range(30)]
    assert Fleet.of(rising, is_aged=False).trend().z > 4
    assert Fleet.of([History([10.0] * 9, 10.0)], is_aged=False).trend().p == 1
    curve = Fleet.of([History([1, 2], 1), History([2], 0.5)], is_aged=False).mean_cumulative()
    assert (curve.times, curve.failures) == ((1, 2, 3), (0.5, 1, 2))


def sheet(tmp_path, text, **keys):
    (path := tmp_path / "tags.csv").write_text(text)
    return simrap.load(path, **keys)


@pytest.mark.parametrize(
    ("configuration", "units", "k"),
    [
        ("2x100%", 2, 1),
        ("3 \u00d7 50 %", 3, 2),
        ("4x33%", 4, 3),
        ("2oo3", 3, 2),
        ("2 out of 4", 4, 2),
        ("N+1", 4, 3),
        ("2+1", 3, 2),
        ("2N", 4, 2),
    ],
)
def test_a_configuration_gives_k(tmp_path, configuration, units, k):
    rows = "".join(f"P{n},G,{configuration},90,10\n" for n in range(units))
    (group,) = sheet(tmp_path, f"Tag no,Functional group,Redundancy,MTBF,MTTR\n{rows}").subsystems
    assert (group.k, group.units) == (k, units)


def test_the_duty_pump_runs_wherever_its_row_stands_and_twins_find_each_other(tmp_path):
    study = sheet(
        tmp_path, "Tag,Description,Duty,Area,MTBF,MTTR\nP-1A,Pump,Standby,Feed,90,10\nP-1B,Pump,Duty,Feed,90,10\n"
    )
    (group,) = study.subsystems
    assert ([one.name for one in group.components], group.active, group.area) == (["P-1B", "P-1A"], 1, "Feed")
    assert "last letter" in study.warnings[0]
    assert "series" in sheet(tmp_path, "Tag,MTBF,MTTR\nP-1A,90,10\nP-1B,90,10\n").warnings[0]
    assert sheet(tmp_path, "Name,Area (m2),MTBF,MTTR\nA,3,90,10\n").subsystems[0].components[0].uses == {"area": 3}


def test_lambda_du_hides_and_lambda_dd_does_not(tmp_path):
    (group,) = sheet(
        tmp_path, "Tag,Voting,λ_DU (FIT),Lambda DD (FIT),β,MTTR,TI (months)\nPT,2oo3,100,300,5%,8,12\n"
    ).subsystems
    assert (group.units, group.k, group.test_interval, group.common_cause.beta) == (3, 2, 8760, 0.05)
    assert (group.components[0].hidden, group.components[0].ttf.mean) == pytest.approx((0.25, 1 / 400e-9))


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Tag,Group,Config,MTBF,MTTR\nA,G,3x50%,9,1\nB,G,3x50%,9,1\n", "does not fit the 2 unit"),
        ("Tag,Group,Config,MTBF,MTTR\nA,G,2x100%,9,1\nB,G,twin,9,1\n", "is no configuration"),
        ("Tag,Config,k,MTBF,MTTR\nA,2oo3,1,9,1\n", "k is 1 here"),
        ("Tag,Duty,MTBF,MTTR\nA,Duty,9,1\nB,Standby,9,1\n", "no row of its group is on duty"),
        ("Tag,λDU,MTTR\nA,1e-6,1\n", "test interval"),
    ],
)
def test_a_register_that_contradicts_itself_is_refused(tmp_path, text, named):
    with pytest.raises(simrap.StudyError, match=named):
        sheet(tmp_path, text)


def test_a_history_gives_each_class_its_running_hours_over_its_failures(command):
    pumps = "".join(f"P-1{letter},G,Pump,{duty},,\n" for letter, duty in (("A", "Duty"), ("B", "Standby")))
    Path("tags.csv").write_text(f"Tag,Group,Class,Duty,MTBF,MTTR\n{pumps}V-1,H,Valve,Duty,50,7\n")
    orders = [
        f"{tag},{at(100 * n)},{at(100 * n + 4)}"
        for n, tag in enumerate(["P-1A", "p 1a", "P-1A", "P-1A", "P1A", "X"], 1)
    ]
    Path("o.csv").write_text("\n".join(["Equipment,Start,End", *orders]))
    line = (
        "init",
        "--from",
        "tags.csv",
        "--history",
        "o.csv",
        "--from",
        at(0),
        "--until",
        at(1000),
        "--dist",
        "exponential",
    )
    said, study = command(*line).stdout, simrap.load("tags.toml")
    times = {one.name: (one.ttf.mean, one.ttr.mean) for _, one in study.installed()}
    assert times == {"P-1A": (198, 4), "P-1B": (198, 4), "V-1": (50, 7)}
    assert 'register lacks ("X")' in said and "should have had about 20 failures" in said
    assert study.doubt.ranges["class.Pump.ttf.mean"].sigma == pytest.approx(5**-0.5, rel=1e-2)
    assert {one.ttf.mean for _, one in study.under({"class.Pump.ttf.mean": 9}).installed()} == {9, 50}


def test_where_no_asset_failed_twice_no_shape_is_made_up():
    folder = CASES / "records"
    study = simrap.from_records(folder / "register.xlsx", folder / "fleet-orders.csv", where={"Type": "PM01"})
    lives = {one.equipment_class: one.ttf for _, one in study.installed()}
    assert lives["Valve"].is_exponential and not lives["Pump"].is_exponential and lives["Vessel"].mean == 900_000


def test_a_campaign_sweeps_a_whole_class(tmp_path):
    study = sheet(tmp_path, "Tag,Class,MTBF,MTTR\nA,Pump,90,10\nB,Pump,90,10\n")
    table = simrap.campaign({"study": study, "sweep": {"class.Pump.mttr": [10, 30]}}, out=tmp_path / "c").to_frame()
    assert list(table["availability"]) == pytest.approx([0.81, 0.5625])


def test_a_register_needs_no_bounds_to_be_searched(tmp_path):
    study = sheet(tmp_path, "Tag,Group,Config,MTBF,MTTR,Cost\nA,G,2x100%,90,10,5\nB,G,2x100%,90,10,5\n")
    front = simrap.run(study, validate=False).front
    assert [point.unavailability for point in front] == pytest.approx([0.1, 0.01, 0.001])


@pytest.mark.parametrize("header", ["# units", "No. units", "No. of pumps", "Number of items"])
def test_a_count_is_read_however_its_header_numbers_it(fit, header):
    assert means(fit(f"time,status,{header}", (10, 1, 1), (20, 0, 5))) == {"ttf": 110}


def test_assets_are_found_under_a_header_that_nobody_has_listed(fit):
    with pytest.raises(simrap.StudyError, match='times="cumulative"'):
        fit("Truck,hours,failed", ("A", 100, 1), ("A", 250, 1), ("A", 300, 0), ("B", 80, 1), ("B", 200, 0))
    found = fit("Crane,Date", ("C1", at(0)), ("C2", at(10)), ("C1", at(100)))
    assert means(found) == {"ttf": 100} and "Crane" in doubts(found)[0]


def test_a_downtime_that_is_not_the_span_of_its_order_is_named(fit):
    assert "Downtime" in doubts(fit("Tag,Start,End,Downtime", ("A", at(1), at(50), 3), ("A", at(99), at(170), 5)))[0]
