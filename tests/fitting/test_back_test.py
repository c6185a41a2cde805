"""The model against the log: the back-test, bad actors and priors."""

import json
import math
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import simrap
from simrap import Block, Component, Demand, Doubt, Study, Subsystem
from simrap.fitting import simulated_log
from simrap.fitting.bad_actors import Tag, _Class, bad_actors_in
from simrap.fitting.fleet import History
from simrap.fitting.plant_downtime import Outages, downtime_by_outage
from simrap.model.structure.scale import Supply
from tests.known import CASES

HOURS = 10_000
VALVES = "Tag,Class,MTBF,MTTR\n" + "".join(f"V-{n},Valve,5000,10\n" for n in range(10))
PAIR = "Tag,Group,Class,Configuration,MTBF,MTTR\nA,G,Pump,2x100%,900,100\nB,G,Pump,2x100%,900,100\n"


def at(hours):
    return "" if hours is None else (datetime(2024, 1, 1) + timedelta(hours=float(hours))).isoformat(" ", "seconds")


@pytest.fixture
def read(tmp_path):
    def study(register, orders, header="Tag,Failed at,Restored at", **keys):
        rows = [",".join([tag, at(start), at(end), *more]) for tag, start, end, *more in orders]
        (tmp_path / "tags.csv").write_text(register)
        (tmp_path / "log.csv").write_text("\n".join([header, *rows]))
        keys = {"since": at(0), "until": at(HOURS), "dist": "exponential"} | keys
        return simrap.from_records(tmp_path / "tags.csv", tmp_path / "log.csv", **keys)

    return study


def failures(tag, count, *more, first=50):
    return [(tag, start, start + 10, *more) for start in first + 9000 * np.arange(count) / count]


def lives(study):
    return {one.name: one.times[0].mean for _, one in study.installed()}


@pytest.mark.parametrize("demand", [None, Demand(levels=[30, 70, 110, 400])])
@pytest.mark.parametrize("seed", range(5))
def test_outages_through_the_diagram_equal_the_capacity_hour_by_hour(seed, demand):
    rng = np.random.default_rng(seed)

    def group(name, k, units):
        sizes = rng.choice([20, 35, 60], units).tolist()
        return Subsystem(
            name, [Component(str(n), mttf=9, mttr=1, count=1, capacity=sizes[n]) for n in range(units)], k=k
        )

    groups = [group("A", 2, 3), group("B", 1, 2), group("C", 1, 1), group("D", 2, 2), group("E", 3, 5)]
    blocks = [Block("Train", series=["A", "B"]), Block("Trains", parallel=["Train", "C", "D"], k=2)]
    design, is_out = Study(groups, blocks=blocks, demand=demand), rng.random((300, 13)) < 0.2
    edges = np.diff(is_out.T.astype(int), prepend=0, append=0)
    (tags, starts), (_, ends) = np.nonzero(edges > 0), np.nonzero(edges < 0)
    each, floor = downtime_by_outage(design, Outages(tags, starts.astype(float), ends.astype(float)))
    assert floor + each.sum() / 300 == pytest.approx(Supply(design).losses(~is_out)[1].mean())
    assert each.min() > -1e-9


def test_downtime_is_shared_among_the_tags_that_cause_it(read):
    register = PAIR + "V,H,Valve,1x100%,900,100\n"
    found = simrap.evaluate(read(register, [("A", 100, 200), ("B", 160, 300), ("V", 190, 220)])).back_test
    hours = {one.name: one.logged_unavailability * HOURS for one in found.classes}
    assert hours == pytest.approx({"Pump": 30 + 10 / 2, "Valve": 10 / 2 + 20})


@pytest.mark.parametrize(
    ("orders", "hours"),
    [
        ([("V-1", 100, 150), ("V-1", 140, 170), ("V-2", 160, 180)], 80),
        ([("V-1", -50, 20), ("V-2", HOURS - 5, HOURS + 90), ("V-3", -99, -60)], 25),
        ([("V-1", 100, 107), ("V-2", 500, None)], 7),
        ([("V-1", 100, 107), ("X-9", 500, 600)], 7),
        ([("V-1", -99, -60)], 0),
    ],
    ids=["overlapping", "across the ends", "no end", "not in the register", "none in the window"],
)
def test_the_logged_downtime_counts_each_hour_of_the_window_once(read, orders, hours):
    assert simrap.evaluate(read(VALVES, orders)).back_test.logged_unavailability * HOURS == pytest.approx(hours)


def test_trains_that_are_read_as_copies_keep_their_own_orders(read):
    rows = "".join(f"{train}{n},{train},S{n},Item {n},Pump,900,100\n" for train in "AB" for n in (1, 2))
    register = f"Tag,Train,Subsystem,Item,Class,MTBF,MTTR\n{rows}"
    study = read(register, [("A1", 0, 90), ("B2", 50, 200)], columns={"Item": "component"})
    found = simrap.evaluate(study).back_test
    assert any(block.copies for block in study.blocks)
    assert (found.logged_unavailability * HOURS, found.model_unavailability) == pytest.approx((40, 0.19**2))


def test_with_a_demand_the_plant_is_down_while_it_falls_short(read):
    register = "Tag,Group,Class,Capacity,MTBF,MTTR\nA,G,Pump,60,900,100\nB,G,Pump,60,900,100\n"
    found = simrap.evaluate(read(register, [("A", 0, 90), ("B", 50, 200)], demand=100))
    assert found.back_test.logged_unavailability * HOURS == pytest.approx(200)
    assert found.back_test.model_unavailability == pytest.approx(0.19) and "year below demand" in str(found)


@pytest.mark.parametrize("events", [1e6, 5e3], ids=["whole windows", "windows from stretches"])
def test_the_band_is_that_of_a_compound_poisson_process(read, monkeypatch, events):
    """The downtime of N exponential repairs is gamma. The ends are judged by the chance that lies beyond each."""
    monkeypatch.setattr(simulated_log, "_MOST_EVENTS", events)
    found = simrap.evaluate(read(VALVES.replace(",10\n", ",0.5\n"), [("V-1", 5, 15)])).back_test
    counts = np.arange(1, 80)
    below = [stats.poisson.pmf(counts, 20) @ stats.gamma.cdf(end * HOURS, counts, scale=0.5) for end in found.band]
    windows = min(events / 40, 2000)
    assert below == pytest.approx([0.025, 0.975], abs=4 * math.sqrt(0.025 * 0.975 / windows))
    assert found.classes[0].model_failures == pytest.approx(20, abs=4 * math.sqrt(20 / windows))


def test_twins_that_fail_together_fail_the_back_test_though_each_is_fitted(read):
    together = simrap.evaluate(read(PAIR, failures("A", 6) + failures("B", 6, first=52)))
    apart = simrap.evaluate(read(PAIR, failures("A", 6) + failures("B", 6, first=500)))
    assert apart.back_test.agrees and not any("back-test" in one for one in apart.warnings)
    assert not together.back_test.agrees and "too optimistic" in together.warnings[0]
    assert together.back_test.model_unavailability == pytest.approx(together.unavailability)


def test_a_sheet_that_promises_too_many_outages_is_too_pessimistic(read):
    assert "too pessimistic" in read(VALVES, [("V-1", 5, 6)]).warnings[0]


def test_planned_maintenance_is_left_out_of_the_model_as_it_is_of_the_log(read):
    """A cycle has 200 (1 - 1/e) hours up, and ends in a repair of 10 or, with the chance 1/e, in 50 planned hours."""
    study = read("Tag,Class,MTBF,MTTR,PM age,PM duration\nA,Pump,200,10,200,50\n", [("A", 5, 15)])
    found, fails = simrap.evaluate(study).back_test, 1 - 1 / math.e
    assert found.left_out == ("planned maintenance",)
    assert found.model_unavailability == pytest.approx(10 * fails / (210 * fails + 50 / math.e), rel=4 * 0.006)


def test_tags_that_where_leaves_out_are_left_out_of_the_model_too(read):
    study = read(VALVES + "P,Pump,90,10\n", [("V-1", 5, 205), ("P", 300, 900)], where={"Class": "Valve"})
    found = simrap.evaluate(study).back_test
    assert found.logged_unavailability * HOURS == pytest.approx(200) and found.agrees
    assert found.model_unavailability == pytest.approx(1 - (5000 / 5010) ** 10, rel=4 * math.sqrt(2 / 40_000))


def test_a_tag_that_enters_service_late_counts_from_then_on(tmp_path):
    days = [(tag, day) for tag, first in (("A", 0), ("B", 150)) for day in range(first, 201)]
    rows = [f"{tag},{at(24 * day)},{'Stopped' if day == 170 else 'Running'}" for tag, day in days]
    (tmp_path / "log.csv").write_text("\n".join(["Tag,Date,State", *rows]))
    (tmp_path / "tags.csv").write_text("Tag,Class,MTBF,MTTR\nA,Early,470,10\nB,Late,470,10\n")
    found = simrap.from_records(tmp_path / "tags.csv", tmp_path / "log.csv", since=at(0), until=at(4800))
    expected = {one.name: one.model_failures for one in simrap.evaluate(found).back_test.classes}
    assert expected == pytest.approx({"Early": 10, "Late": 2.5}, abs=4 * math.sqrt(10 / 2000))


def test_a_log_without_ends_has_bad_actors_but_no_back_test(tmp_path):
    (tmp_path / "tags.csv").write_text(VALVES)
    (tmp_path / "log.csv").write_text("\n".join(["Tag,Failed at", *(f"V-3,{at(n**3)}" for n in range(3, 12))]))
    found = simrap.evaluate(simrap.from_records(tmp_path / "tags.csv", tmp_path / "log.csv", since=at(0)))
    assert found.back_test is None and [one.tag for one in found.bad_actors] == ["V-3"]
    assert any("no back-test" in note for note in found.design.notes)


def test_with_exponential_lives_a_tag_has_the_p_value_of_the_binomial_test():
    tags = [Tag("A", History([10.0] * 7, 30)), Tag("B", History([50.0] * 4, 100)), Tag("C", History([], 200))]
    truth = stats.binom.sf([6, 3, -1], 11, [1 / 6, 1 / 2, 1 / 3])
    assert _Class(tags, is_exponential=True).p_values == pytest.approx(truth)


@pytest.mark.parametrize("shape", [0.6, 1, 3])
def test_fleets_without_a_bad_actor_seldom_show_one_whatever_the_shape(shape):
    rng, logs = np.random.default_rng(1), 150

    def tag(name):
        ages = np.cumsum(rng.weibull(shape, 200) / math.gamma(1 + 1 / shape)) - 50
        gaps = np.diff(ages[(ages > 0) & (ages < 6)], prepend=0)
        return Tag(name, History(gaps.tolist(), 6 - gaps.sum()))

    alarms = sum(bool(bad_actors_in({"A": list(map(tag, "abcdefghijkl"))}, is_exponential=False)) for _ in range(logs))
    assert alarms <= stats.binom.isf(0.001, logs, 0.05)


def test_the_rest_of_a_class_is_searched_again_and_fitted_without_its_bad_actors(read):
    others = [order for n in range(2, 8) for order in failures(f"V-{n}", 1, first=20 * n)]
    study = read(VALVES, failures("V-1", 9) + failures("V-0", 60) + others)
    actors = [(one.tag, one.failures, one.mean_life) for one in simrap.evaluate(study).bad_actors]
    assert actors == [("V-0", 60, pytest.approx(9400 / 60)), ("V-1", 9, pytest.approx(9910 / 9))]
    assert lives(study)["V-9"] == pytest.approx((8 * HOURS - 60) / 6, rel=1e-4)
    assert {(one.equipment_class, one.ttr.mean) for _, one in study.installed()} == {("Valve", 10)}
    moved = lives(study.under({"class.Valve.ttf.mean": 7}))
    assert (moved["V-0"], moved["V-9"]) == pytest.approx((9400 / 60, 7))


def test_a_bad_actor_with_failure_modes_has_its_own_rate_of_each(read):
    orders = failures("V-0", 15, "Leak") + failures("V-0", 5, "Stuck", first=299)
    orders += [order for n in range(1, 7) for order in failures(f"V-{n}", 1, "Stuck", first=20 * n)]
    study = read(VALVES, orders, "Tag,Failed at,Restored at,Failure code", group="Failure code")
    modes = {mode.name: mode.ttf.mean for mode in study.subsystems[0].components[0].modes}
    assert modes == pytest.approx({"Leak": 9800 / 15, "Stuck": 9800 / 5})
    assert simrap.evaluate(study).back_test.logged_unavailability * HOURS == pytest.approx(260)


def test_a_duty_pump_is_no_bad_actor_for_failing_more_often_than_its_spare(read):
    register = "Tag,Group,Class,Duty,MTBF,MTTR\nA,G,Pump,Duty,900,10\nB,G,Pump,Standby,900,10\n"
    assert simrap.evaluate(read(register, failures("A", 20))).bad_actors == ()


def test_a_class_that_loses_its_failures_to_a_bad_actor_needs_no_mtbf_in_the_sheet(read):
    study = read(VALVES.replace("5000,10", ","), failures("V-0", 20) + failures("V-1", 2))
    assert lives(study)["V-9"] == pytest.approx((9 * HOURS - 20) / 2)


def test_a_prior_weighs_each_tags_own_sheet_against_the_log_of_its_class(read):
    register = "Tag,Class,MTBF (years),MTTR (days)\nA,Drum,1,1\nB,Drum,2,3\n"
    study = read(register, [("A", 100, 160)], prior=2)
    assert lives(study) == pytest.approx({"A": (2 * 8760 + 19_940) / 3, "B": (4 * 8760 + 19_940) / 3})
    assert [one.ttr.mean for _, one in study.installed()] == pytest.approx([(48 + 60) / 3, (144 + 60) / 3])
    assert [(one.shape, one.mean) for one in study.doubt.ranges.values()] == [(3, 1), (3, 1)]


def test_without_a_prior_the_sheets_rate_stands_with_a_gamma_uncertainty(read):
    found = simrap.evaluate(read("Tag,Class,MTBF,MTTR\nA,Drum,9000,1\n", [("A", 100, 160)]))
    (bar,) = found.doubt.tornado
    rates = stats.gamma.ppf([0.025, 0.975], 2, scale=1 / 2 / 9000)
    assert [found.unavailability, bar.at_low, bar.at_high] == pytest.approx([1 / 9001, *(rates / (1 + rates))])


def test_a_rate_factor_keeps_the_shape_of_a_distribution():
    ttf = {"dist": "weibull", "shape": 2, "scale": 5}
    path, unit = "subsystem.S.component.A.failure_rate_factor", Component("A", ttf=ttf, mttr=1, count=1)
    study = Study([Subsystem("S", [unit])], doubt=Doubt(ranges={path: [1, 4]}))
    faster = study.under({path: 4}).subsystems[0].components[0].ttf
    assert (4 * faster.mean, 16 * faster.variance) == pytest.approx((unit.ttf.mean, unit.ttf.variance))


def test_a_run_tells_of_the_back_test_after_its_recommendation(command):
    tags, log = CASES / "history/tags.csv", CASES / "history/orders.csv"
    options = "--from", "2023-01-01", "--until", "2025-01-01", "--dist", "exponential", "--no-validate", "--installed"
    said = command("run", tags, "--history", log, *options, "--out", "r").stdout
    page, summary = Path("r/report.html").read_text(), json.loads(Path("r/summary.json").read_text())
    assert said.index(summary["decision"]) < said.index("Back-test")
    assert page.index('id="back-test"') < page.index('id="decision"')
    assert (summary["back_test"]["classes"][0]["class"], summary["bad_actors"][0]["tag"]) == ("Vessel", "XV-202")


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--prior", "1"], "goes with --history"), (["--prior", "0", "--history", "x.csv"], "prior must be")],
)
def test_a_prior_needs_a_history_and_some_weight(command, options, cause):
    assert cause in command("evaluate", CASES / "history/tags.csv", *options).stderr
