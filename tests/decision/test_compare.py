"""`simrap compare` on a second visit. The truth is that of units in parallel with their own crews: U = q ** n."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import simrap
from simrap import Component, Economics, Study, Subsystem
from simrap.model.paths import changed
from simrap.search.comparing.decisions import built_from, decisions_of
from tests.known import ROOT

RELEASE = ROOT / "tests/compatibility/a45f879"
PUMP = "subsystem.Pumps.component.Pump"
WORTH = 10 * 8760 * 5
"""Of being down all the time: ten years at 5 an hour."""


def plant(pump_life=990, valve_cost=1000):
    pump = Component("Pump", count=1, mttf=pump_life, mttr=10, cost=6000)
    valve = Component("Valve", count=1, mttf=1990, mttr=10, cost=valve_cost)
    subsystems = [Subsystem("Pumps", [pump], max_units=3), Subsystem("Valves", [valve], max_units=3)]
    return Study(subsystems, economics=Economics(years=10, downtime_cost=5), currency="EUR")


def down(pump_life, pumps, valves):
    return 1 - (1 - (10 / (pump_life + 10)) ** pumps) * (1 - 0.005**valves)


@pytest.fixture
def compare(command):
    """Stores the results without their pages, and gives what is printed and the JSON of the first change."""

    def both(*results):
        for number, result in enumerate(results):
            content = result if isinstance(result, dict) else result.to_dict()
            Path(f"v{number}").mkdir(exist_ok=True)
            name = "summary.json" if "front" in content else "evaluation.json"
            Path(f"v{number}", name).write_text(json.dumps(content, allow_nan=False))
        printed = command("compare", "v0", "v1")
        assert printed.exit_code == 0, printed.stderr
        return printed.stdout, json.loads(command("compare", "v0", "v1", "--json").stdout)["changes"][0]

    return both


def run(study, **keys):
    return simrap.run(study, **{"installed": True, "validate": False, "workers": 1} | keys)


def test_a_small_change_is_named_and_the_recommendation_stands(compare):
    printed, found = compare(run(plant()), run(plant(pump_life=900)))
    assert found["inputs"] == [{"what": f"{PUMP}.mttf", "from": 990, "to": 900}]
    assert (found["stands"], found["purchases"]) == (True, [])
    assert "Pumps: Pump, MTTF 990 900" in " ".join(printed.split()) and "recommendation still holds" in printed


def test_keeping_a_design_that_has_left_the_front_is_priced_under_the_new_rates(compare):
    printed, found = compare(run(plant()), run(plant(pump_life=290, valve_cost=30_000), budget=50_000))
    kept, best = 30_000 + WORTH * down(290, 1, 2), 6000 + WORTH * down(290, 2, 1)
    assert found["kept"]["more_life_cycle_cost"]["value"] == pytest.approx(kept - best)
    assert found["kept"]["hours"] == pytest.approx(8760 * down(290, 1, 2))
    assert found["purchases"] == [
        {"what": "Valves: Valve", "from": "add 1", "to": "none"},
        {"what": "Pumps: Pump", "from": "none", "to": "add 1"},
    ]
    assert {"what": "budget", "from": None, "to": 50_000} in found["inputs"]
    assert found["stands"] is False and "no longer holds" in printed and "EUR more in life-cycle cost" in printed


def test_a_purchase_that_has_been_made_since_stands(compare):
    later = changed(plant(), {"subsystem.Valves.component.Valve.count": 2})
    printed, found = compare(run(plant()), run(later))
    assert found["stands"] is True and "carried out" in printed


def test_a_design_above_the_new_budget_does_not_stand_although_it_is_better(compare):
    printed, found = compare(run(plant(pump_life=290)), run(plant(pump_life=290), budget=2000))
    assert found["stands"] is False and found["kept"]["more_life_cycle_cost"]["value"] < 0
    assert "no longer meets the budget of 2,000" in printed


def test_a_replacement_is_kept_as_one(compare):
    def offered(cost):
        old, valves = plant(pump_life=90).subsystems
        better = Component("Better", count=0, mttf=9990, mttr=10, cost=cost)
        pumps = replace(old, components=[*old.components, better], max_units=1)
        return changed(replace(plant(), subsystems=[pumps, replace(valves, max_units=1)]), {"search.replace": True})

    _, found = compare(run(offered(9000)), run(offered(90_000), budget=50_000))
    assert [one["from"] for one in found["purchases"]] == ["take out 1", "add 1"]
    more = 90_000 + WORTH * (down(9990, 1, 1) - down(90, 1, 1))
    assert found["kept"]["more_life_cycle_cost"]["value"] == pytest.approx(more)


@pytest.mark.parametrize(("installed", "price"), [(True, 1000 + 70), (False, 8000 + 70)])
def test_an_earlier_option_is_taken_again_at_the_later_price(installed, price):
    study = replace(plant(), options=[simrap.Option("Life", path=f"{PUMP}.mttf", values=[990, 4990], cost=[0, 70])])
    point = {"counts": {"Pumps": {"Pump": 1}, "Valves": {"Valve": 2}}, "options": {"Life": 4990}}
    design, cost = built_from(changed(study, {"search.installed": installed}), decisions_of(point))
    assert (cost, simrap.evaluate(design).unavailability) == (price, pytest.approx(down(4990, 1, 2)))


def test_evaluations_name_the_options_that_they_take(compare):
    study = replace(plant(), options=[simrap.Option("Kit", cost=5, scale={f"{PUMP}.mttr": 0.5})])
    _, found = compare(simrap.evaluate(study), simrap.evaluate(study, options=["Kit"]))
    assert [one["what"] for one in found["inputs"]] == ["options.Kit", f"{PUMP}.mttr"]


def test_the_choices_of_a_new_plant_are_kept_too(compare):
    def offered(crew_cost):
        pumps = Subsystem("Pumps", [Component("Pump", mttf=10, mttr=10, cost=1)], min_units=2, max_units=2)
        return replace(plant(), subsystems=[replace(pumps, crews=[1, 2], crew_cost=crew_cost)])

    _, found = compare(run(offered(10), installed=False), run(offered(90_000), installed=False, budget=100_000))
    assert found["purchases"] == [{"what": "Pumps: crews", "from": "2", "to": "1"}]
    one_crew, two_crews = 2 / 5, 1 / 4  # of the machine-repair model at a ratio of 1
    assert found["kept"]["more_life_cycle_cost"]["value"] == pytest.approx(90_000 + WORTH * (two_crews - one_crew))


def test_evaluations_compare_and_a_change_to_a_whole_class_is_one_line(compare):
    def fleet(life, names):
        unit = Component("Pump", count=1, mttf=life, mttr=10, equipment_class="Pump")
        return simrap.evaluate(Study([Subsystem(name, [unit]) for name in names]))

    printed, found = compare(fleet(990, "ABC"), fleet(490, "AB"))
    assert [one["what"] for one in found["inputs"]] == ["class.Pump.mttf", "subsystem.C"]
    assert "go from 260 to 347" in printed  # 8760 (1 - 0.99 ** 3) and 8760 (1 - 0.98 ** 2)


def test_an_age_of_never_is_stored_and_read_back(compare):
    def renewed(age):
        return changed(plant(), {f"{PUMP}.maintenance": {"age": age, "duration": {"dist": "fixed", "value": 1}}})

    printed, _ = compare(run(renewed([float("inf"), 500])), run(renewed([float("inf"), 400])))
    assert "[inf, 500]" in printed and "[inf, 400]" in printed


def test_a_result_without_its_study_says_what_cannot_be_told(compare):
    old, new = run(plant()).to_dict(), run(plant(pump_life=290, valve_cost=30_000)).to_dict()
    for key in ("study", "question"):
        del old[key]
    printed, found = compare(old, new)
    assert "cannot be told: the release that wrote v0" in printed and found["stands"] is False
    for key in ("study", "question"):
        del new[key]
    printed, found = compare(old, new)
    assert found["stands"] is None and "would now cost cannot be told" in printed


def test_folders_of_earlier_releases_compare_in_any_mixture(command):
    folders = [path.parent for path in sorted(RELEASE.parent.glob("*/written/*/*.json")) if path.name != "surface.json"]
    printed = command("compare", *folders, *reversed(folders))
    assert printed.exit_code == 0 and printed.stdout.count("Which values") == 2 * len(folders) - 1


def test_a_folder_without_results_is_refused(command):
    printed = command("compare", RELEASE)
    assert printed.exit_code == 2 and "no summary.json and no evaluation.json" in printed.stderr
