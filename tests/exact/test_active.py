import itertools
import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simrap
from tests.build import single, unit
from tests.known import cases


@pytest.mark.parametrize(("path", "truth"), cases("active"))
def test_active_cases_are_right_to_nine_digits(path, truth):
    result = simrap.evaluate(path)
    assert (result.by, result.unavailability_interval) == ("exact", None)
    assert result.unavailability == pytest.approx(truth, rel=1e-9, abs=0)


@given(
    st.lists(st.tuples(st.integers(1, 10**6), st.integers(1, 50), st.integers(1, 2)), min_size=1, max_size=4), st.data()
)
def test_k_out_of_n_matches_a_sum_over_all_states_in_fractions(types, data):
    units = [(up, down) for up, down, count in types for _ in range(count)]
    k = data.draw(st.integers(1, len(units)))
    down = frequency = Fraction(0)
    for state in itertools.product([1, 0], repeat=len(units)):
        chance = math.prod(Fraction(times[1 - runs], sum(times)) for times, runs in zip(units, state, strict=True))
        down += chance * (sum(state) < k)
        frequency += (
            chance * (sum(state) == k) * sum(Fraction(runs, up) for (up, _), runs in zip(units, state, strict=True))
        )
    result = simrap.evaluate(single(*(unit(n, up, out, name=f"C{j}") for j, (up, out, n) in enumerate(types)), k=k))
    assert result.unavailability == pytest.approx(float(down), rel=1e-12, abs=0)
    assert result.availability == pytest.approx(float(1 - down), rel=1e-12, abs=0)
    assert result.failure_frequency == pytest.approx(float(frequency), rel=1e-12, abs=0)


@pytest.mark.parametrize(("n", "k"), [(1, 1), (4, 2), (9, 7)])
def test_suspended_k_out_of_n_matches_carpitella_equation_2(n, k):
    terms = [math.comb(n, up) * (1 / 10) ** up * (1 / 100) ** (n - up) for up in range(k - 1, n + 1)]
    result = simrap.evaluate(single(unit(n), k=k, while_down="suspend"))
    assert result.availability == pytest.approx(sum(terms[1:]) / sum(terms), rel=1e-13)


def test_a_fixed_availability_has_an_exact_answer_and_nothing_to_simulate():
    study = single(simrap.Component("A", availability=0.9, count=2))
    assert simrap.evaluate(study).unavailability == pytest.approx(0.01)
    with pytest.raises(simrap.StudyError, match="nothing to simulate"):
        simrap.evaluate(study, by="simulation")
