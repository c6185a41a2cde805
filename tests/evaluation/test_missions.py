"""Missions from the study to its outputs: reading, simulation, importance, uncertainty and the search."""

import csv
import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from scipy import stats

import simrap
from simrap import (
    Block,
    Component,
    Demand,
    Doubt,
    Integer,
    Mode,
    Option,
    Problem,
    Search,
    Stock,
    Study,
    StudyError,
    Subsystem,
    System,
    distribution,
)
from simrap.io.study_writer import study_text
from tests import brute_force
from tests.known import CASES, rows
from tests.rare_missions import RARE_MISSIONS, cold_spares

MISSIONS = CASES / "missions"
KNOWN = {row["file"]: float(row["value"]) for row in rows(MISSIONS / "expected.csv") if row["command"] == "evaluate"}
SURE = stats.norm.isf(1e-6) / stats.norm.isf(0.025)
"""Times the 95 % margin, which chance passes once in a million runs."""
RELIABILITY = Search(objective="reliability")


def holds(found, unreliability):
    ends = found.mission.unavailability_interval
    return abs(found.unreliability - unreliability) <= SURE * ends.half_width


def parallel(name, count=None, **keys):
    own = {key: keys.pop(key) for key in ("max_units", "active", "k") if key in keys}
    return Subsystem(name, [Component("Unit", count=count, **keys)], **own)


def two_stages(**keys):
    return Study(
        [parallel("A", 2, mttf=400, cost=3, max_units=4), parallel("B", 1, mttf=900, cost=5, max_units=3)], **keys
    )


@pytest.mark.parametrize("file", KNOWN)
def test_both_engines_simulate_the_known_reliability_with_one_trajectory(file):
    fast, simpy = (
        simrap.evaluate(MISSIONS / file, by="simulation", precision=0.1, engine=engine, workers=1)
        for engine in ("fast", "simpy")
    )
    assert fast.reliability_interval == simpy.reliability_interval and fast.mission.precision <= 0.1
    assert holds(fast, 1 - KNOWN[file])


@pytest.mark.parametrize("known", RARE_MISSIONS, ids=lambda known: known.__name__)
def test_a_failure_of_one_in_a_million_is_simulated_to_the_precision(known):
    design, truth = known()
    found = simrap.evaluate(replace(design, search=RELIABILITY), by="simulation", precision=0.05, workers=1)
    assert (found.mission.method, found.mission.stopped_by) == ("splitting", "precision") and holds(found, truth)


def test_an_engine_that_cannot_branch_gives_a_bound_and_says_why():
    design, truth = cold_spares()
    found = simrap.evaluate(design, by="simulation", engine="simpy", precision=0.1, events=100_000, workers=1)
    assert truth in found.mission.unavailability_interval and "needs the fast engine" in found.warnings[0]


@pytest.mark.parametrize("by", ["exact", "simulation"])
def test_a_unit_that_is_never_repaired_takes_no_crew_and_no_part_from_the_others(by):
    pair = Component("Repaired", count=2, mttf=1000, mttr=80)
    lost = Component("Lost", count=1, mttf=1e-3, stock="Parts")
    stock = Stock("Parts", size=0, lead_time=distribution("exponential", mean=500))
    study = Study([Subsystem("S", [lost, pair])], system=System(crews=1), stocks=[stock], mission_time=1500)
    found, truth = simrap.evaluate(study, by=by, precision=0.05, workers=1), KNOWN["repaired-under-way.toml"]
    assert found.reliability == pytest.approx(truth) if by == "exact" else holds(found, 1 - truth)


def test_a_degraded_unit_that_is_never_repaired_runs_on_until_it_breaks_down():
    worn = Mode("Wear", mttf=100, runs_at=0.5, breakdown=simrap.Breakdown(mttf=100))
    study = Study([parallel("S", 1, modes=[worn], capacity=10)], mission_time=100)
    assert simrap.evaluate(study, demand=5).reliability == pytest.approx(2 / math.e)
    assert simrap.evaluate(study, demand=6).reliability == pytest.approx(1 / math.e)


def test_the_reliability_is_that_of_a_horizon():
    found = simrap.evaluate(MISSIONS / "cold-spare.toml", horizon=1500, workers=1)
    error = math.sqrt(0.25 / found.horizon.missions)
    assert abs(found.horizon.reliability[-1] - found.reliability) < stats.norm.isf(1e-6) * error


def test_without_a_mission_time_a_missing_repair_time_is_an_error_with_its_place(command):
    Path("s.toml").write_text((MISSIONS / "cold-spare.toml").read_text().replace("mission_time = 1500", ""))
    assert (
        's.toml: subsystem "Radios", component "C1": the time to repair is missing'
        in command("evaluate", "s.toml").stderr
    )
    printed = json.loads(command("evaluate", "s.toml", "--mission-time", 1500, "--json").stdout)
    assert printed["reliability"] == pytest.approx(KNOWN["cold-spare.toml"]) and printed["availability"] is None
    assert "mission_time must be" in command("evaluate", "s.toml", "--mission-time", 0).stderr
    with pytest.raises(StudyError, match="needs a mission_time"):
        Study([parallel("S", 1, mttf=1, mttr=1)], search=RELIABILITY)


@pytest.mark.parametrize(
    "sheet", ["Name,Count,MTTF\nA,2,400\nB,1,900\n", "Name,Count,MTTF,MTTR\nA,2,400,NR\nB,1,900,\n"]
)
def test_a_sheet_may_leave_out_repairs_on_a_mission_and_is_written_back_without_them(command, sheet):
    Path("parts.csv").write_text(sheet)
    assert command("evaluate", "parts.csv").exit_code == 2
    assert command("init", "--from", "parts.csv", "--mission-time", 100).exit_code == 0
    truth = (1 - math.expm1(-0.25) ** 2) * math.exp(-1 / 9)
    assert simrap.evaluate("parts.csv", mission_time=100).reliability == pytest.approx(truth)
    assert simrap.evaluate("parts.toml").reliability == pytest.approx(truth)


def test_importance_is_birnbaums_and_fussell_and_veselys_also_among_copies():
    qa, qb = -math.expm1(-0.25), -math.expm1(-1 / 9)
    found = simrap.evaluate(two_stages(mission_time=100), importance=True, workers=1)
    a, b = found.importance.components
    assert (a.birnbaum, b.birnbaum) == pytest.approx((qa * (1 - qb), 1 - qa**2))
    assert a.downtime_share == pytest.approx(1 - qb / found.unreliability)
    assert found.importance.gains[0].gain == pytest.approx((1 - qa**2) * (qb - qb**2))
    copied = two_stages(mission_time=100, blocks=[Block("Bs", copies_of="B", copies=3)])
    assert simrap.evaluate(copied, importance=True).importance.components[1].birnbaum == pytest.approx(
        qb**2 * (1 - qa**2)
    )


def test_uncertainty_is_that_of_the_reliability():
    doubt = Doubt(ranges={"subsystem.S.component.Unit.mttf": [500, 1500]})
    found = simrap.evaluate(Study([parallel("S", 1, mttf=1000)], mission_time=100, doubt=doubt), workers=1)
    ends = [math.exp(-100 / mttf) for mttf in (525, 1475)]  # 200 strata put a percentile within 5 hours
    assert found.to_dict()["doubt"]["reliability_interval"] == pytest.approx(ends, abs=100 * 5 / 520**2)
    assert "reliability lies from" in str(found)


def front(result):
    return [value for point in result.front for value in (point.cost, point.unreliability)]


def by_brute_force(study):
    return pytest.approx([value for pair in brute_force.front_of_every_design(study) for value in pair], rel=1e-6)


def test_a_front_with_mixed_types_and_a_list_of_active_units_is_that_of_every_design():
    types = [Component("A", ttf=distribution("weibull", shape=2, scale=150), cost=2), Component("B", mttf=300, cost=3)]
    first = Subsystem("S", types, max_units=3, active=[1, "all"], switch=simrap.Switch(success=0.9))
    study = Study([first, parallel("T", mttf=200, cost=1, max_units=2)], mission_time=100, limits={"cost": 10})
    result = simrap.run(study, target=0.75, workers=1)
    assert result.optimal and front(result) == by_brute_force(study)
    assert result.recommended is next(point for point in result.front if point.reliability >= 0.75)
    assert all(point.simulated for point in result.front) and result.to_dict()["objective"] == "reliability"


def test_purchases_for_an_existing_plant_gain_reliability():
    better = Option("Better B", cost=1, scale={"subsystem.B.component.Unit.mttf": 10})
    result = simrap.run(two_stages(mission_time=100, options=[better]), installed=True, budget=1, workers=1)
    a = 1 - math.expm1(-0.25) ** 2
    assert result.recommended.options == {"Better B": True}
    assert result.purchases[0].reliability_gain == pytest.approx(a * (math.exp(-1 / 90) - math.exp(-1 / 9)))
    assert "hours" not in str(result)


def test_a_search_that_simulates_whole_plants_finds_designs_as_good_as_the_proven_ones():
    subsystems = [
        parallel(n, mttf=m, mttr=20, cost=c, max_units=4) for n, m, c in (("A", 90, 1), ("B", 200, 2), ("C", 400, 3))
    ]
    study = Study(subsystems, system=System(crews=1), mission_time=100, search=RELIABILITY, limits={"cost": 18})
    proven, found = (simrap.run(study, method=one, validate=False, workers=1) for one in ("exact", "simulation"))
    assert proven.optimal and not found.optimal
    for best in proven.front:  # the search tells designs apart to 2 %, and confirms them to no worse than 10 %
        assert min(one.unreliability for one in found.front if one.cost <= best.cost) < 1.2 * best.unreliability


def test_a_search_for_availability_gives_each_point_its_reliability_and_one_for_reliability_its_availability():
    study = Study([parallel("S", mttf=1000, mttr=80, cost=1, max_units=2)], mission_time=1500)
    for one in (study, replace(study, search=RELIABILITY)):
        single, pair = simrap.run(one, validate=False, workers=1).front
        assert (single.reliability, pair.reliability) == pytest.approx(
            (math.exp(-1.5), KNOWN["repaired-under-way.toml"])
        )
        assert pair.unavailability == pytest.approx((80 / 1080) ** 2)


def test_the_files_of_a_run_and_of_an_evaluation_lead_with_the_reliability(command):
    doubt = Doubt(ranges={"subsystem.A.component.Unit.mttf": [300, 500]}, samples=20)
    Path("s.toml").write_text(study_text(two_stages(mission_time=100, doubt=doubt, demand=Demand(levels=[1]))))
    for name, folder, more in (("evaluate", "e", ()), ("run", "r", ()), ("run", "later", ("--mission-time", 900))):
        printed = command(name, "s.toml", "--out", folder, "--xlsx", "--workers", 1, *more).stdout
        page = Path(folder, "report.html").read_text().partition("<main>")[2].partition('<section id="basis">')[0]
        assert "reliability" in printed[:200] and "Reliability over" in page
        assert [word for word in ("vailability", "hours down", "a year") if word in printed + page] == []
    first = next(csv.DictReader(Path("r/front.csv").read_text().splitlines()))
    assert float(first["reliability"]) == pytest.approx(math.exp(-0.25 - 1 / 9)) and "availability" not in first
    assert "The reliability goes from" in command("compare", "e", "later").stdout
    assert "earlier recommendation" in command("compare", "r", "later").stdout
    assert "1 agree" in command("validate", "s.toml", "--precision", 0.1, "--workers", 1).stdout


def test_a_campaign_has_the_reliability_and_its_difference_from_the_baseline(tmp_path):
    variants = [{"name": "Today"}, {"name": "Longer", "mission_time": 200}]
    campaign = {
        "study": Study([parallel("S", 1, mttf=1000)], mission_time=100),
        "variant": variants,
        "baseline": "Today",
    }
    result = simrap.campaign(campaign, out=tmp_path, workers=1)
    table = result.to_frame()
    assert table["reliability"].tolist() == pytest.approx([math.exp(-0.1), math.exp(-0.2)])
    assert table["reliability_difference"][1] == pytest.approx(math.exp(-0.2) - math.exp(-0.1))
    assert "has a reliability of 90.48 %" in str(result)


@pytest.mark.parametrize("task", ["evaluate", "run"])
def test_a_sweep_of_the_mission_time_has_a_page_of_reliabilities(tmp_path, task):
    study = Study([parallel("S", 1, mttf=1000, cost=1, max_units=1)], mission_time=100)
    campaign = {"study": study, "task": task, "sweep": {"mission_time": [50, 300]}}
    table = simrap.campaign(campaign, out=tmp_path, workers=1).to_frame()
    assert table["reliability"].tolist() == pytest.approx([math.exp(-0.05), math.exp(-0.3)])
    page = (tmp_path / "report.html").read_text()
    assert f"reliability (%) is {100 * math.exp(-0.05):.2f}, in variant 1 (mission time (h) = 50)" in page


def test_a_problem_has_the_reliability_as_a_response():
    problem = Problem.from_study(two_stages(mission_time=100), {"subsystem.B.component.Unit.count": Integer(1, 3)})
    runs = problem.run([{"subsystem.B.component.Unit.count": 2}], workers=1).to_frame()
    assert runs["reliability"][0] == pytest.approx((1 - math.expm1(-0.25) ** 2) * (1 - math.expm1(-1 / 9) ** 2))


def test_a_search_does_not_prove_a_front_by_leaving_out_the_restart_of_a_series_block():
    line = Block("Line", series=["A", "B"], restart=[simrap.RestartStep(lasts=5)])
    study = Study([parallel(name, mttf=100, mttr=5, cost=1, max_units=2) for name in "AB"], blocks=[line])
    for one in (study, replace(study, mission_time=10, search=RELIABILITY)):
        with pytest.raises(StudyError, match="restarts tie the subsystems together"):
            simrap.run(one, method="exact", validate=False, workers=1)
