"""Life-cycle cost: by formula, by simulation, and as what a search minimises."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, reject

import simrap
from simrap import Economics, Maintenance, Search, StudyError, exact
from simrap.papers.validation.grid import grid
from tests import brute_force
from tests.build import fixed, priced, single, unit
from tests.effort import draws
from tests.known import CASES, rows
from tests.strategies import searches

STUDY = simrap.load(CASES / "plant/search-life-cycle.toml")
FRONT = [{key: float(value) for key, value in row.items()} for row in rows(CASES / "plant/search-life-cycle.front.csv")]
LEAST = min(row["life_cycle_cost"] for row in FRONT)


def run(study=STUDY, **keys):
    return simrap.run(study, validate=False, workers=1, **keys)


def test_costs_are_paid_at_their_rates_at_the_end_of_each_year():
    renewed = Maintenance(age=5, duration=fixed(1), job_cost=7)
    parts = [unit(2, 90, 10, cost=50, repair_cost=3, yearly_cost=11), unit(1, fixed(9), name="B", maintenance=renewed)]
    study = replace(single(*parts), time_unit="days")
    found = simrap.evaluate(study, downtime_cost=1000, years=2, discount=0.25)
    year = {"yearly": 22, "repairs": 365 * 2 * 3 / 100, "maintenance": 365 * 7 / 6, "downtime": 365_000 * 0.01 / 6}
    expected = {"purchase": 100} | {key: amount * (0.8 + 0.64) for key, amount in year.items()}
    assert found.life_cycle.parts == pytest.approx(expected | {"tests": 0})
    assert found.life_cycle_cost - found.ownership_cost == pytest.approx(expected["downtime"])


@pytest.mark.parametrize("design", [pytest.param(priced(one), id=name) for name, one in grid() if "fixed" not in name])
def test_every_formula_gives_the_spending_that_simulation_finds(design):
    found = simrap.evaluate(design, by="simulation", events=200_000, workers=1)
    every = [exact.exact_figures(design), *(formula.solve(design)[0] for formula in exact.formulas_for(design))]
    for truth in (figures.spending for figures in every if figures):
        assert abs(truth.total - found.spending.total) <= 2 * found.spending.margin
        assert found.spending.jobs == pytest.approx(truth.jobs, abs=4 * found.spending.margin)


def test_the_interval_of_the_life_cycle_cost_covers_the_truth():
    design = priced(single(unit(3, 60, 20), k=2, crews=1), downtime_cost=0.05)
    truth = simrap.evaluate(design).life_cycle_cost
    runs = [simrap.evaluate(design, events=20_000, seed=seed, workers=1) for seed in range(300)]
    assert 0.95 - 0.04 < sum(truth in one.life_cycle.interval for one in runs) / 300 < 0.95 + 0.04  # three sd


def test_the_front_over_ownership_cost_is_proven_and_its_least_life_cycle_cost_is_recommended():
    result = run()
    assert result.optimal
    for point, row in zip(result.to_dict()["front"], FRONT, strict=True):
        assert {key: point[key] for key in row} == pytest.approx(row, rel=1e-8)
    assert result.recommended.life_cycle_cost == pytest.approx(LEAST)


@draws(40)
@given(searches(lists=True))
def test_the_least_life_cycle_cost_is_that_of_brute_force(study):
    study = priced(study)
    designs = [study.with_subsystems(subsystems) for _, subsystems, _ in brute_force.designs(study)]
    if not 0 < len(designs) < 400:
        reject()
    truths = [simrap.evaluate(design, workers=1) for design in designs]
    assert run(study).recommended.life_cycle_cost == pytest.approx(min(one.life_cycle_cost for one in truths))
    budget = sorted(one.cost for one in truths)[len(truths) // 2]
    within = [one for one in truths if one.cost <= budget]
    target = sorted(one.availability for one in within)[len(within) // 2] * (1 - 1e-9)
    least = min(one.life_cycle_cost for one in within if one.availability >= target)
    assert run(study, budget=budget, target=target).recommended.life_cycle_cost == pytest.approx(least)


@pytest.mark.parametrize("method", ["epsilon", "nsga2", "simulation", "metamodel"])
def test_every_method_finds_a_best_buy_that_lies_off_the_front_of_purchase_prices(method):
    parts = [unit(ttf=50, ttr=10, cost=10, repair_cost=1), unit(ttf=45, ttr=10, name="B", cost=12, repair_cost=0.1)]
    study = simrap.Study(
        [simrap.Subsystem(name, parts, max_units=3) for name in "PQ"],
        search=Search(population=30, generations=10),
        metamodel=simrap.MetamodelSettings(response="log", objective="product"),
        simulation=simrap.SimulationSettings(precision=0.1),
        economics=Economics(years=1, downtime_cost=0.06),
    )
    assert run(study, method=method).recommended.counts == {name: {"A": 0, "B": 2} for name in "PQ"}


def test_a_coupled_plant_is_searched_by_its_cost_of_ownership():
    parts = [unit(ttf=50, ttr=5, cost=10, repair_cost=9), unit(ttf=45, ttr=5, name="B", cost=12)]
    subsystems = [simrap.Subsystem(name, parts, max_units=2) for name in "PQ"]
    study = simrap.Study(subsystems, system=simrap.System(crews=1), economics=Economics(years=1, downtime_cost=1))
    assert run(study).recommended.counts == {name: {"A": 0, "B": 2} for name in "PQ"}


def test_a_sheet_has_columns_for_the_costs_and_a_campaign_sweeps_them(command, tmp_path):
    (tmp_path / "s.csv").write_text(
        "Name,MTTF,MTTR,Cost,Cost (€/yr),Repair cost,Overhaul age (days),Overhaul duration,Overhaul cost\n"
        "Pump,90,10,100,7,3,,,\nFan,1e9,1,0,0,0,1,1,2\n",
        encoding="utf-8",
    )
    printed = json.loads(command("evaluate", "s.csv", "--years", 2, "--downtime-cost", 0, "--json").stdout)
    expected = {"purchase": 100, "yearly": 14, "repairs": 2 * 87.6 * 3, "maintenance": 2 * 8760 / 25 * 2, "downtime": 0}
    assert printed["life_cycle_parts"] == pytest.approx(expected | {"tests": 0})
    keys = {"study": "s.csv", "years": 2, "sweep": {"economics.downtime_cost": [0, 1]}}
    costs = simrap.campaign(keys, workers=1).to_frame()["life_cycle_cost"]
    assert costs[1] - costs[0] == pytest.approx(2 * 8760 * (1 - 0.9 * 24 / 25))


@pytest.mark.parametrize(
    ("unit_of_time", "keys", "cause"),
    [("cycles", {"years": 1}, 'a year in "cycles"'), ("h", {"years": 9, "discount": 7}, "write 0.07")],
)
def test_bad_terms_are_refused(unit_of_time, keys, cause):
    with pytest.raises(StudyError, match=cause):
        simrap.evaluate(replace(single(unit(1)), time_unit=unit_of_time), **keys)
