"""Fronts of diagrams, against a demand, and over stocks and tests, beside those found by trying every design."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import simrap
from simrap import (
    Block,
    CommonCause,
    Demand,
    Economics,
    Search,
    SimulationSettings,
    Stock,
    Study,
    StudyError,
    Subsystem,
    Test,
)
from simrap.optimize import modular_front
from tests.brute_force import front_of_every_design
from tests.build import exponential, priced, unit
from tests.effort import draws
from tests.known import CASES, plant, rows
from tests.strategies import diagram_searches

BRIDGE = simrap.load(plant("search-bridge"))


def run(study, **how):
    return simrap.run(study, **{"validate": False, "workers": 1} | how)


def pairs(result):
    """With losses that differ only by rounding taken as equal."""
    kept = []
    for point in result.front:
        if not kept or point.loss < kept[-1][1] * (1 - 1e-11):
            kept.append((point.outlay, point.loss))
    return np.array(kept)


def assert_is_the_whole_front(study):
    if not (truth := front_of_every_design(study)):
        with pytest.raises(StudyError, match="no design"):
            run(study)
        return
    result = run(study)
    assert result.optimal
    assert pairs(result) == pytest.approx(np.array(truth), rel=1e-7, abs=1e-18)
    if not study.economics:
        cost, loss = truth[len(truth) // 2]
        (best,) = run(study, budget=cost + 0.05, best_only=True).front
        assert (best.cost, best.loss) == pytest.approx((cost, loss), rel=1e-9, abs=1e-18)


@pytest.mark.parametrize("name", ["trains", "bridge", "capacity", "production"])
def test_the_known_fronts_are_proven(name):
    result, known = run(plant(f"search-{name}")), rows(CASES / "plant" / f"search-{name}.front.csv")
    assert result.optimal
    for point, row in zip(result.front, known, strict=True):
        assert {key: point.to_dict()[key] for key in row} == pytest.approx(
            {k: float(v) for k, v in row.items()}, rel=1e-9
        )
        assert simrap.evaluate(point.design).cost == point.cost


@draws(120)
@given(
    diagram_searches() | diagram_searches(demand=True),
    st.sampled_from(["availability", "production", "money"]),
    st.booleans(),
)
def test_a_small_plants_front_is_that_of_every_design(study, objective, branches):
    assume(np.prod([len(block.counts) for block in study.blocks]) <= 2)
    study = priced(study) if objective == "money" else replace(study, search=Search(objective=objective))
    with pytest.MonkeyPatch.context() as patch:
        for name in ("_FEW_WAYS", "_FEW_OPEN_WAYS") if branches else ():
            patch.setattr(modular_front, name, 0)
        assert_is_the_whole_front(study)


@pytest.mark.parametrize("around", [{}, {"copies_of": "Bridge", "copies": [1, 2]}, {"parallel": ["Bridge", "F"]}])
def test_branch_and_bound_finds_what_trying_every_way_does_also_inside_a_block(around, monkeypatch):
    sixth = replace(BRIDGE.subsystems[0], name="F")
    blocks = [*BRIDGE.blocks, *([Block("Around", **around)] if around else [])]
    study = replace(BRIDGE, subsystems=[*BRIDGE.subsystems, sixth], blocks=blocks, limits={"weight": 70})
    monkeypatch.setattr(modular_front, "_FEW_WAYS", 10**9)
    truth = pairs(run(study))
    monkeypatch.setattr(modular_front, "_FEW_WAYS", 0)
    monkeypatch.setattr(modular_front, "_FEW_OPEN_WAYS", 0)
    assert pairs(run(study)) == pytest.approx(truth, rel=1e-9)


def troubled_study(*, shared=False, in_step=False, **keys):
    seal = Stock("Seal", size=[0, 1, 2], cost=3, lead_time=exponential(60))
    tests = Test(interval=[50, 200], cost=[4, 1], job_cost=0.2)
    pumps = Subsystem("Pumps", [unit(ttf=300, cost=10, stock="Seal", repair_cost=1)], max_units=2)
    valves = Subsystem(
        "Valves",
        [unit(ttf=900, cost=6, hidden=0.7, stock="Seal" if shared else None)],
        max_units=2,
        test=tests,
        common_cause=CommonCause(beta=0.1),
    )
    others = [replace(valves, name="Sensors", max_units=1)] * in_step
    return Study([pumps, valves, *others], stocks=[seal], **keys)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"limits": {"cost": 38}},
        {"economics": Economics(years=3, downtime_cost=0.5)},
        {"shared": True},
        {"in_step": True},
        {"blocks": [Block("Both", copies_of="Pumps", copies=[1, 2])], "limits": {"cost": 42}},
        {"blocks": [Block("Either", parallel=["Pumps", "Valves"])]},
    ],
    ids=lambda keys: "-".join(keys) or "plain",
)
def test_the_front_over_units_stocks_and_tests_is_that_of_every_design(keys):
    assert_is_the_whole_front(troubled_study(**keys))


def test_a_point_names_what_was_chosen():
    dearest = run(troubled_study(blocks=[Block("Line", copies_of="Pumps", copies=[1, 2])], limits={"cost": 46})).front[
        -1
    ]
    assert dearest.choices.keys() == {"Valves", "Line", "Seal"}
    assert dearest.choices["Valves"]["test_interval"] == dearest.design.subsystems[1].test.interval
    assert dearest.choices["Line"] == {"copies": dearest.design.blocks[0].copies}
    assert dearest.choices["Seal"] == {"size": dearest.design.stocks[0].size}
    assert {"test_interval.Valves", "copies.Line", "size.Seal"} <= dict(dearest.to_row()).keys()


def test_tests_are_paid_for_by_the_calendar():
    study = Study([Subsystem("S", [unit(2, hidden=1)], test=Test(interval=730, cost=5, job_cost=3))])
    found = simrap.evaluate(study, years=2)
    assert (found.cost, found.life_cycle.tests) == pytest.approx((10, 2 * 2 * 12 * 3))


@pytest.mark.parametrize(
    ("name", "how"),
    [
        *((name, {"method": "simulation"}) for name in ("trains", "capacity", "production")),
        *((name, {"method": "nsga2"}) for name in ("trains", "bridge", "production")),
        ("trains", {"refine": True}),
    ],
)
def test_the_other_methods_come_near_the_proven_front(name, how):
    """Each estimate has a margin of 5 %, so two designs that differ by twice that are seldom confused."""
    study = simrap.load(plant(f"search-{name}"))
    if name == "capacity":  # the heavier designs need splitting, which "production" tries
        study = replace(study, limits={"weight": 45})
    search = replace(study.search, population=40, generations=30)
    result = run(replace(study, search=search, simulation=SimulationSettings(precision=0.05, events=300_000)), **how)
    assert not result.optimal and result.shortfall["ratio"]["mean"] < 1.1


def test_the_papers_pipeline_takes_a_diagram():
    result = run(replace(BRIDGE, simulation=SimulationSettings(events=20_000)), method="metamodel")
    assert len(result.front) > 3 and all(point.predicted for point in result.front)
    assert all(
        point.unavailability == pytest.approx(simrap.evaluate(point.design).unavailability) for point in result.front
    )


def test_a_search_by_simulation_chooses_a_shared_stock():
    study = troubled_study(shared=True, simulation=SimulationSettings(precision=0.05))
    truth, result = front_of_every_design(study), run(study, method="simulation")
    ratios = [point.loss / min(loss for cost, loss in truth if cost <= point.cost) for point in result.front]
    assert not result.optimal and np.mean(ratios) < 1.1
    assert result.front[-1].loss < 1.1 * truth[-1][1]


@pytest.mark.parametrize(("name", "method"), [("capacity", "epsilon"), ("bridge", "epsilon")])
def test_a_method_that_cannot_take_a_plant_names_one_that_can(name, method):
    with pytest.raises(StudyError, match=r'cannot take .*use method="exact"'):
        run(plant(f"search-{name}"), method=method)


def test_a_demand_that_no_design_meets_is_refused():
    study = Study([Subsystem("S", [unit(cost=1, capacity=10)], max_units=2)], demand=Demand(levels=[50]))
    with pytest.raises(StudyError, match="even the lowest level, 50"):
        run(study)
    assert [point.cost for point in run(replace(study, search=Search(objective="production"))).front] == [1, 2]


def test_best_only_proves_one_design(command):
    printed = json.loads(command("run", plant("search-bridge"), "--budget", 82, "--best-only", "--json").stdout)
    assert printed["optimal"] and [point["cost"] for point in printed["front"]] == [80]
