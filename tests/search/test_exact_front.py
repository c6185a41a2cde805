import math
from dataclasses import replace

import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

import simrap
from simrap import Component, Maintenance, Search, Study, StudyError, Subsystem, distribution
from tests import brute_force
from tests.build import fixed, unit
from tests.effort import draws
from tests.known import CASES, DOE_2017, agrees, rows
from tests.strategies import searches


def front_of(study, **keys):
    return simrap.run(study, validate=False, workers=1, **keys)


@pytest.mark.parametrize(("name", "points"), [("doe-2017", 573), ("k-of-n-12", 670), ("large-50", 4954)])
def test_the_known_fronts_are_matched_point_for_point(name, points):
    result = front_of(DOE_2017 if name == "doe-2017" else CASES / f"fronts/{name}.toml", method="exact")
    expected = rows(CASES / f"fronts/{name}.exact-front.csv")
    assert (result.optimal, len(result.front)) == (True, points)
    assert [point.cost for point in result.front] == [float(row["cost"]) for row in expected]
    found = [point.availability for point in result.front]
    assert found == pytest.approx([float(row["availability"]) for row in expected], rel=1e-9, abs=0)


def assert_equals_brute_force(study, method):
    expected = brute_force.true_front(study)
    if not expected:
        reject()
    result = front_of(study, method=method)
    assert [point.cost for point in result.front] == [cost for cost, _ in expected]
    assert [point.availability for point in result.front] == pytest.approx([up for _, up in expected], rel=1e-12)
    assert simrap.evaluate(result.recommended.design).availability == pytest.approx(result.recommended.availability)
    return result


@given(searches(lists=True) | searches())
def test_the_front_equals_brute_force(study):
    assert assert_equals_brute_force(study, "auto").optimal


@draws(25)
@given(searches())
def test_goal_programming_and_the_epsilon_sweep_equal_brute_force_at_a_fine_step(study):
    subsystems = [
        replace(s, components=[replace(c, cost=math.ceil(c.cost)) for c in s.components], max_units=s.fewest_units + 1)
        for s in study.subsystems
    ]
    assert_equals_brute_force(
        replace(study, subsystems=subsystems, metamodel=simrap.MetamodelSettings(alpha_step=0.001)), "epsilon"
    )


@draws(15)
@given(
    st.lists(st.tuples(st.sampled_from([0.1, 0.2, 0.35]), st.integers(1, 9), st.integers(1, 9)), min_size=3, max_size=3)
)
def test_a_parallel_group_of_many_fixed_availabilities_equals_brute_force(types):
    parts = [Component(f"C{j}", availability=up, cost=c, uses={"kg": kg}) for j, (up, c, kg) in enumerate(types)]
    assert_equals_brute_force(Study([Subsystem("S", parts, min_units=2, max_units=9)], limits={"kg": 40}), "exact")


def test_the_search_chooses_a_maintenance_age_at_its_price():
    renewed = Maintenance(age=[30, 60, math.inf], duration=fixed(1), cost=[4, 2, 0])
    pump = unit(ttf=distribution("weibull", shape=3, mean=100), ttr=30, cost=10, maintenance=renewed)
    result = assert_equals_brute_force(Study([Subsystem("S", [pump], max_units=2)]), "exact")
    assert [point.choices["S"]["maintenance_age"]["A"] for point in result.front[:3]] == [None, 60, 30]


def test_a_search_past_the_size_limit_is_refused_with_advice():
    parts = [unit(name=f"C{j}", cost=j + 1) for j in range(12)]
    with pytest.raises(StudyError, match=r'subsystem "S": there are more than 50,000,000 configurations.*nsga2'):
        front_of(Study([Subsystem("S", parts, k=2, max_units=60)]))


PAIR = Study([Subsystem("S", [unit(ttf=9, ttr=1, cost=10)], max_units=4)])


@pytest.mark.parametrize(
    ("question", "cost"), [({"budget": 29}, 20), ({"budget": 30}, 30), ({"target": 0.99}, 20), ({"target": 0.991}, 30)]
)
def test_a_budget_or_a_target_chooses_the_recommended_design(question, cost):
    assert front_of(PAIR, **question).recommended.cost == cost


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        ({"budget": 9}, "the least that would do is 10"),
        ({"target": 0.99999}, "the best has 0.9999"),
        ({"target": 0.999, "budget": 25}, "A budget of 30 would do"),
        ({"target": 99}, "strictly between 0 and 1"),
    ],
)
def test_a_question_with_no_answer_names_what_can_be_had(question, cause):
    with pytest.raises(StudyError, match=cause):
        front_of(PAIR, **question)


def test_up_to_50_designs_of_a_proven_front_are_simulated_again():
    study = replace(simrap.load(DOE_2017), search=Search(), simulation=simrap.SimulationSettings(precision=0.1))
    result = simrap.run(study, workers=1)
    checked = [point for point in result.front if point.simulated]
    assert 49 <= len(checked) <= 50
    assert {result.front[0], result.recommended, result.front[-1]} <= set(checked)
    assert all(agrees(point.simulated, point.unavailability) for point in checked)
