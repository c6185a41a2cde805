"""A plant that is one tied part keeps its diagram. Like units with one crew are a birth-death chain."""

import math

import pytest

import simrap
from tests.known import CASES

WRONG = CASES / "wrong"


def one_crew(units, k, load=0.01):
    weights = [math.perm(units, out) * load**out for out in range(units + 1)]
    return sum(weights[units - k + 1 :]) / sum(weights)


@pytest.mark.parametrize(
    ("study", "truth"), [("parallel-with-a-named-crew", one_crew(2, 1)), ("trains-with-a-priority", one_crew(3, 2))]
)
def test_parallel_subsystems_that_share_a_crew_are_not_solved_as_a_series(study, truth):
    assert simrap.evaluate(WRONG / f"{study}.toml", by="exact").unavailability == pytest.approx(truth, rel=1e-9)


def test_the_search_keeps_the_second_train():
    result = simrap.run(WRONG / "how-many-copies.toml", budget=300, validate=False)
    assert result.optimal and len(result.front) == 3
    assert result.recommended.unavailability == pytest.approx(1 - (1 - one_crew(2, 1)) / (1 + 1e-5), rel=1e-9)
