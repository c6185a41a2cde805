"""The methods that prove nothing, judged against fronts that are known."""

from dataclasses import replace

import pytest
from hypothesis import given, reject

import simrap
from simrap import Search, SimulationSettings, Study, StudyError, Subsystem, System, distribution
from tests import brute_force
from tests.build import unit
from tests.effort import draws
from tests.known import CASES, DOE_2017, agrees, rows
from tests.strategies import searches

TRUTH_2017 = [
    (float(row["cost"]), float(row["availability"])) for row in rows(CASES / "fronts/doe-2017.exact-front.csv")
]


@pytest.mark.parametrize("name", ["doe-2017", "k-of-n-12"])
def test_the_refined_pipeline_ends_on_the_true_front_by_simulation_alone(name, monkeypatch):
    """No formula holds here, so the designs keep their predictions, and are graded afterwards."""
    study = simrap.load(DOE_2017 if name == "doe-2017" else CASES / f"fronts/{name}.toml")
    with monkeypatch.context() as patch:
        patch.setattr("simrap.exact.formulas.FORMULAS", [])
        front = simrap.run(study, refine=True, validate=False, workers=1).front
    assert {point.by for point in front} == {"predicted"}
    odds = [(point.cost, 1 / simrap.evaluate(point.design, workers=1).availability - 1) for point in front]
    ratios = [
        [own for cost, own in odds if cost <= float(row["cost"])][-1] / (1 / float(row["availability"]) - 1)
        for row in rows(CASES / f"fronts/{name}.exact-front.csv")
    ]
    assert sum(ratios) / len(ratios) < 1.02 and max(ratios) < 1.15


def test_refining_keeps_the_response_and_the_objective_that_the_study_gives():
    settings = simrap.MetamodelSettings(response="availability", objective="max-min", refine=True, alpha_step=0.25)
    result = simrap.run(Study(subsystems(), metamodel=settings), method="metamodel", validate=False, workers=1)
    assert {model.response for model in result.metamodels.values()} == {"availability"}
    assert len(result.front) <= 5
    assert result.steps[0].z == pytest.approx((90 / 105) ** 2, abs=0.03)


def test_simulation_comes_within_one_percent_on_the_2017_example():
    study = replace(simrap.load(DOE_2017), simulation=SimulationSettings(precision=0.05))
    result = simrap.run(study, method="simulation", validate=False, workers=1)
    assert not result.optimal
    assert brute_force.shortfall(result, TRUTH_2017) < 0.01
    assert result.front[-1].availability > 0.99 * TRUTH_2017[-1][1]


def subsystems(**rules):
    return [
        Subsystem("P", [unit(ttf=60, ttr=20, cost=10), unit(ttf=200, ttr=25, name="B", cost=23)], max_units=3, **rules),
        Subsystem(
            "Q", [unit(ttf=90, ttr=15, cost=7), unit(ttf=80, ttr=4, name="B", cost=18)], k=2, max_units=3, **rules
        ),
    ]


@pytest.mark.parametrize(
    "study",
    [
        Study(subsystems(crews=1)),
        Study(subsystems(), system=System(crews=1)),
        Study(subsystems(active=2), system=System(crews=2, while_down="suspend"), limits={"cost": 110}),
    ],
    ids=["a crew each", "one shared crew", "line stops"],
)
def test_simulation_comes_within_one_percent_of_the_chains_front(study):
    result, truth = simrap.run(study, method="simulation", validate=False, workers=1), brute_force.true_front(study)
    assert not result.optimal
    assert brute_force.shortfall(result, truth) < 0.01
    reached = [max(point.availability for point in result.front if point.cost <= cost) / up for cost, up in truth]
    assert sum(reached) / len(reached) > 0.99


@pytest.mark.parametrize("method", ["exact", "epsilon"])
def test_a_coupled_plant_is_never_taken_for_independent_subsystems(method):
    with pytest.raises(StudyError, match=r'system.*method="simulation"'):
        simrap.run(Study(subsystems(), system=System(crews=1)), method=method)


WEARS = distribution("weibull", shape=2, mean=50)


@pytest.mark.parametrize("method", ["auto", "nsga2"])
@pytest.mark.parametrize("system", [System(), System(while_down="suspend")], ids=["independent", "coupled"])
def test_with_no_formula_the_figures_are_simulated_and_stand_up_to_fresh_streams(method, system):
    pumps = Subsystem("P", [unit(ttf=WEARS, ttr=30, cost=4)], min_units=3, max_units=5, crews=[1, 2], crew_cost=3)
    study = Study([pumps, subsystems()[1]], system=system, search=Search(population=10, generations=5))
    result = simrap.run(replace(study, simulation=SimulationSettings(precision=0.05)), method=method, workers=1)
    chosen = "metamodel" if system.suspends else "simulation"
    assert (result.method, result.optimal) == (method.replace("auto", chosen), False)
    assert {point.by for point in result.front} == {"simulated"}
    own = simrap.run(result.study, method=method, validate=False, workers=1).front
    if result.distance:  # its own figures are predictions
        return
    searched = {point.subsystems: point.unavailability for point in own}
    assert all(agrees(point.simulated, searched[point.subsystems], 2**0.5) for point in result.front)


@draws(15)
@given(searches(lists=True))
def test_nsga2_keeps_the_rules_and_never_beats_the_truth(study):
    if not (truth := brute_force.true_front(study)):
        reject()
    result = simrap.run(replace(study, search=Search(population=12, generations=4)), method="nsga2", validate=False)
    assert {point.subsystems for point in result.front} <= {design for _, design, _ in brute_force.designs(study)}
    assert result.shortfall["mean"] == pytest.approx(brute_force.shortfall(result, truth), abs=1e-9)


def test_nsga2_keeps_more_designs_than_a_generation_holds():
    result = simrap.run(DOE_2017, method="nsga2", validate=False)
    assert len(result.front) > 100
    assert "Against the 573 of the exact front" in str(result)
