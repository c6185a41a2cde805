"""The result of a run says what is wrong today, and leads with the reader's measure. The truth is `evaluate`."""

import json
import math

import pytest

import simrap
from simrap import Component, Demand, Store, Study, Subsystem
from tests.build import unit

QUICK = {"installed": True, "validate": False, "workers": 1}


def test_todays_causes_are_those_of_the_existing_plant_evaluated_on_its_own():
    """Of so many subsystems, those that the purchases leave alone are traced once for both designs."""
    makes = [[unit(1, 300 + 40 * n, 10, cost=1 + n), unit(1, 500, 20, name="B", cost=99)] for n in range(14)]
    subsystems = [Subsystem(f"S{n}", units, active=1, max_units=3) for n, units in enumerate(makes)]
    study = Study(subsystems, limits={"cost": 3}, simulation=simrap.SimulationSettings(events=20_000))
    result = simrap.run(study, installed=True, budget=3, workers=1)
    today = simrap.evaluate(study, installed=True, importance=True, workers=1)
    assert result.baseline_evaluation.importance.components == today.importance.components
    assert result.evaluation.importance.components != today.importance.components

    records = [one for one in json.loads(json.dumps(result.to_dict()))["baseline_causes"] if one["by"] == "subsystem"]
    assert {one["name"]: one["share"] for one in records} == pytest.approx(today.importance.subsystem_shares)
    assert sum(one["loss"] for one in records) == pytest.approx(today.unavailability)
    assert sum(one["loss_after"] for one in records) == pytest.approx(result.recommended.unavailability)
    assert f"the worst subsystem is {next(iter(today.importance.subsystem_shares))} " in str(result)


def test_the_terminal_tells_todays_bottleneck_from_the_one_after_the_purchases():
    mill, crusher = unit(1, 100, 10, cost=1, capacity=5), unit(1, 100, 4, cost=9, capacity=5)
    subsystems = [Subsystem("Mills", [mill], max_units=2), Subsystem("Crusher", [crusher], max_units=2)]
    result = simrap.run(Study(subsystems, demand=Demand(levels=[5])), budget=1, **QUICK)
    printed = str(result)
    assert "Today the worst subsystem is Mills" in printed and "The bottleneck is" not in printed
    assert "After the recommended purchases the worst subsystem is Crusher" in printed
    efficiencies = 100 * (10 / 11) * (25 / 26), 100 * (1 - 1 / 11**2) * (25 / 26)
    assert "production efficiency goes from {:.2f} % to {:.2f} %".format(*efficiencies) in result.finding
    assert printed.startswith(result.finding)


def test_a_safety_function_leads_with_its_pfd_its_band_and_its_risk_reduction_factor():
    valve = Component("Valve", count=1, mttf=1_000_000, mttr=0.001, hidden=1)
    test = simrap.Test(interval=[8000, 1000], cost=[0, 7])
    result = simrap.run(Study([Subsystem("Valves", [valve], max_units=1, test=test)]), budget=7, **QUICK)
    today, after = (1 + math.expm1(-x) / x for x in (8e-3, 1e-3))  # the mean of 1 - exp(-t / mttf) between tests
    assert result.finding == (
        f"Spend 7 on Valves, and a PFDavg of {today:.3g} (SIL 2, risk reduction factor {1 / today:.0f}) "
        f"becomes {after:.3g} (SIL 3, risk reduction factor 2,000)."
    )
    assert "PFDavg saved" in str(result) and "hours down a year become" in result.decision


def test_a_safety_function_is_known_as_one_where_no_design_was_evaluated_in_detail():
    valve = Component("Valve", count=1, ttf=simrap.distribution("weibull", shape=2, mean=9e4), mttr=8, hidden=1)
    subsystem = Subsystem("Valves", [valve], max_units=1, test=simrap.Test(interval=8000))
    result = simrap.run(Study([subsystem], simulation=simrap.SimulationSettings(events=20_000)), **QUICK)
    assert result.evaluation is None and result.finding.startswith("Keep the existing plant, with a PFDavg of")


def test_a_supply_leads_with_its_outages_a_year():
    grid = Subsystem("Grid", [unit(1, 1000, 2)], max_units=1)
    blocks = [simrap.Block("Supply", series=["Grid", "Battery"])]
    study = Study([grid], stores=[Store("Battery", size=[1, 4], cost=1, fill=1)], blocks=blocks)
    result = simrap.run(study, budget=3, **QUICK)
    now, then = (8760 * simrap.evaluate(one.design).failure_frequency for one in (result.baseline, result.recommended))
    assert f"and {now:.3g} outages a year become {then:.3g}, while" in result.finding


def test_a_warning_names_the_designs_that_it_is_about():
    settings = simrap.SimulationSettings(events=200, replications=2)
    study = Study([Subsystem("S", [unit(None, 1e6, 1, cost=1500)], min_units=2, max_units=3)], simulation=settings)
    assert "for the designs that cost 3,000 and 4,500;" in simrap.run(study, workers=1).warnings[0]
