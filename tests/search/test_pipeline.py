"""The 2017 paper's pipeline."""

import pytest

import simrap
from tests.build import unit
from tests.known import CASES, DOE_2017, RESPONSES, agrees, rows


@pytest.fixture(scope="module")
def from_the_papers_responses():
    return simrap.run(DOE_2017, responses=RESPONSES, validate=False)


def test_the_papers_responses_give_its_terms_and_r_squared(from_the_papers_responses):
    models = from_the_papers_responses.metamodels
    expected = {
        (row["subsystem"], row["term"]): float(row["estimate"]) for row in rows(CASES / "fronts/doe-2017.terms.csv")
    }
    found = {(name, term): value for name, model in models.items() for term, value in model.terms.items()}
    assert found == pytest.approx(expected, abs=1e-9)
    assert [round(model.r_squared, 4) for model in models.values()] == [0.9953, 0.9987, 0.9858, 0.9827, 0.9888]


def test_all_51_steps_have_the_best_z_at_the_least_cost(from_the_papers_responses):
    for step, row in zip(from_the_papers_responses.steps, rows(CASES / "fronts/doe-2017.max-min.csv"), strict=True):
        assert (step.alpha, step.epsilon, step.point.cost) == tuple(
            float(row[key]) for key in ("alpha", "epsilon", "cost")
        )
        assert step.z == pytest.approx(float(row["z"]), abs=1e-6)
        assert step.point.uses["weight"] <= 500


def test_every_design_is_simulated_again_and_extrapolation_is_warned_of():
    result = simrap.run(DOE_2017, workers=1)
    assert not result.optimal
    assert all(agrees(step.point.simulated, step.point.unavailability) for step in result.steps)
    assert "outside the experiment's cube" in result.warnings[0]
    assert result.to_frame()["cost"].is_monotonic_increasing
    assert result.to_frame()["availability"].is_monotonic_increasing


def small(types, **settings):
    components = [unit(name=f"C{j}", ttf=10 + j, ttr=30, cost=5 + j) for j in range(types)]
    subsystems = [simrap.Subsystem("S", components, max_units=5), simrap.Subsystem("T", components[:1], max_units=3)]
    return simrap.Study(subsystems, simulation=simrap.SimulationSettings(events=4000), **settings)


@pytest.mark.parametrize("types", [1, 7])
def test_one_component_type_and_more_than_five_work(types):
    result = simrap.run(small(types), method="metamodel", workers=1)
    assert result.front[0].cost == 10
    assert result.metamodels["S"].r_squared > 0.5


def test_the_simpy_engine_does_the_same_job():
    fast, reference = (simrap.run(small(2), method="metamodel", engine=e, workers=1) for e in ("fast", "simpy"))
    assert fast.front == reference.front
    assert fast.metamodels["S"].terms == reference.metamodels["S"].terms
