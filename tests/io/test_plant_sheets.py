"""Trains, capacities and the rules of failure in component sheets, and sheets of demand."""

import json
from pathlib import Path

import pytest

import simrap
from simrap import CommonCause, Test

TRAIN = 0.9 * 0.95


@pytest.fixture
def load(tmp_path):
    def read(*lines, **how):
        (path := tmp_path / "s.csv").write_text("\n".join(lines), encoding="utf-8")
        return simrap.load(path, **how)

    return read


@pytest.mark.parametrize(
    ("lines", "truth"),
    [
        (
            ["Train,Trains,Subsystem,MTTF,MTTR", "T,2,Pump,90,10", "T,,Motor,95,5", ",,Bus,99,1"],
            (1 - (1 - TRAIN) ** 2) * 0.99,
        ),
        (
            ["Parent,Copies,Trains required,Name,MTTF,MTTR", "T,3,2,Pump,90,10", "T,3,2,Motor,95,5"],
            3 * TRAIN**2 - 2 * TRAIN**3,
        ),
        (
            ["Train,Subsystem,MTTF,MTTR", "A,Pump,90,10", "A,Motor,95,5", "B,Pump,90,10", "B,Motor,95,5"],
            1 - (1 - TRAIN) ** 2,
        ),
        (["Train,Subsystem,MTTF,MTTR", "A,Pump,90,10", "B,Pump,80,20"], 1 - 0.1 * 0.2),
        (["Train,Trains required,Subsystem,MTTF,MTTR", "A,1,Pump,90,10", "B,1,Ejector,80,20"], 1 - 0.1 * 0.2),
    ],
)
def test_trains_back_each_other_up(load, lines, truth):
    found = simrap.evaluate(load(*lines))
    assert found.availability == pytest.approx(truth) and not found.warnings


def test_unlike_trains_are_all_needed_with_a_warning(load):
    found = simrap.evaluate(load("Train,Subsystem,MTTF,MTTR", "A,Pump,90,10", "B,Ejector,80,20"))
    assert found.availability == pytest.approx(0.72) and "trains required" in found.warnings[0]


def test_a_guess_about_a_trains_name_is_a_warning(load):
    spelt = load("Train,Trains,Subsystem,MTTF,MTTR", "Gas,2,Pump,90,10", "GAS.,,Motor,95,5")
    assert simrap.evaluate(spelt).availability == pytest.approx(1 - (1 - TRAIN) ** 2) and "GAS." in spelt.warnings[0]
    assert "no train" in load("Train,Trains,Subsystem,MTTF,MTTR", "Gas,2,Pump,90,10", ",,Motor,95,5").warnings[0]


def test_the_search_chooses_the_number_of_trains(load):
    study = load("Train,Trains,Subsystem,MTTF,MTTR,Cost,Max units", "T,1 to 3,Pump,90,10,5,1")
    assert [point.cost for point in simrap.run(study, validate=False).front] == [5, 10, 15]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("Capacity (t/h)", "50", "70"), ("Capacity", "50 %", "70%"), ("Rating", "50 MW", "70000 kW")],
)
def test_capacities_are_read_in_one_unit(load, header, first, second):
    study = load(f"Subsystem,Component,MTTF,MTTR,{header}", f"S,A,90,10,{first}", f"S,B,80,20,{second}", demand=100)
    assert simrap.evaluate(study).lost_production == pytest.approx(0.08 * 30 + 0.18 * 50 + 0.02 * 100)


def test_a_capacity_that_cannot_be_read_matters_only_with_a_demand(load):
    lines = "Name,MTTF,MTTR,Capacity", "A,90,10,5 MW", "B,90,10,7 t/h"
    assert simrap.evaluate(load(*lines)).availability == pytest.approx(0.81)
    with pytest.raises(simrap.StudyError, match=r'row 3.*"t/h"'):
        load(*lines, demand=5)


def test_the_rules_of_failure_have_columns(load):
    study = load(
        "Name,Qty,MTTF,MTTR,Beta factor,Hidden,Test interval (days),Cost per test,"
        "Spare part,Stock size,Lead time (weeks),Part cost,Restoration",
        "Pump,2,900,10,5%,,,,Seal,0; 2,2,40,",
        "Fan,2,900,10,,,,,Seal,,,,0.5",
        "Valve,2,900,10,,yes,30,7,,1,1,,",
    )
    (pump, fan, valve), (seal, own) = study.subsystems, study.stocks
    assert (pump.common_cause, valve.test) == (CommonCause(beta=0.05), Test(interval=720, job_cost=7))
    assert (fan.components[0].restoration, fan.components[0].stock, valve.components[0].hidden) == (0.5, "Seal", 1)
    assert (seal.size, seal.cost, seal.lead_time.mean, own.name, own.size) == ((0, 2), 40, 336, "Valve", 1)


def test_a_column_that_says_too_little_is_left_out_with_a_warning(load):
    found = simrap.evaluate(load("Name,MTTF,MTTR,Hidden,Stock", "A,90,10,yes,4711"))
    assert found.availability == pytest.approx(0.9) and '"test interval"' in found.warnings[0]


def test_a_demand_is_a_number_or_a_sheet_and_a_campaign_notices_when_that_changes(command):
    Path("s.csv").write_text("Name,Qty,MTTF,MTTR,Capacity\nA,2,90,10,50\n")
    Path("load.csv").write_text("Hour;Load (MW)\n1;100\n2;40,5\n")
    for demand, truth in (("100%", 0.81), ("load.csv", 0.9)):
        printed = json.loads(command("evaluate", "s.csv", "--demand", demand, "--json").stdout)
        assert printed["availability"] == pytest.approx(truth)
    assert printed["capacity"][0] == {"capacity": 0, "probability": pytest.approx(0.01)}
    assert command("init", "--from", "s.csv", "--demand", "load.csv", "--out", "in/s.toml").exit_code == 0
    Path("own.toml").write_text('study = "in/s.toml"\n[sweep]\n"subsystem.A.k" = [1]\n')
    Path("swept.toml").write_text('study = "s.csv"\n[sweep]\n"demand.file" = ["load.csv"]\n')
    for content, computed, truth in (("100\n40\n", 1, 0.9), ("100\n40\n", 0, 0.9), ("50\n40\n", 1, 0.99)):
        Path("load.csv").write_text(f"Load\n{content}")
        for result in (simrap.campaign(name, workers=1) for name in ("own.toml", "swept.toml")):
            assert (result.computed, result.to_frame()["availability"][0]) == (computed, pytest.approx(truth))
