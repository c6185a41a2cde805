import itertools

import numpy as np
import pytest

import simrap
from simrap.metamodel.designs import planned
from simrap.metamodel.plan import factor
from simrap.metamodel.terms import columns, quadratic_terms
from simrap.search.levels import FactorLevels, face_centred
from tests.build import unit
from tests.known import DOE_2017


def subsystem(types):
    return simrap.Subsystem("S", [unit(name=f"C{j}") for j in range(types)])


def test_the_2017_example_has_the_papers_levels_and_run_counts():
    plans = simrap.design(DOE_2017)
    assert [len(plan.counts) for plan in plans] == [26, 10, 16, 16, 10]
    assert {plan.levels for plan in plans} == {FactorLevels(1, 3)}


def test_three_factors_give_the_corners_the_faces_and_two_centres():
    faces = [tuple(2 + sign * (axis == j) for j in range(3)) for axis in range(3) for sign in (-1, 1)]
    expected = [*itertools.product((1, 3), repeat=3), *faces, (2, 2, 2), (2, 2, 2)]
    assert sorted(map(tuple, face_centred(subsystem(3), FactorLevels(1, 3)).counts.tolist())) == sorted(expected)


@pytest.mark.parametrize("types", range(1, 13))
def test_every_term_of_the_quadratic_can_be_estimated(types):
    matrix = columns(face_centred(subsystem(types), FactorLevels(1, 3)).coded, [(), *quadratic_terms(types)])
    assert np.linalg.matrix_rank(matrix) == matrix.shape[1]


@pytest.mark.parametrize("size", [3, 7, 12])
def test_a_box_behnken_design_has_no_corner_and_estimates_the_quadratic(size):
    coded = planned("", [factor("x", 10, 20)] * size, "box-behnken").coded
    assert not np.abs(coded).all(axis=1).any()
    assert np.linalg.matrix_rank(matrix := columns(coded, [(), *quadratic_terms(size)])) == matrix.shape[1]


@pytest.mark.parametrize(("size", "runs"), [(2, 4), (8, 16), (16, 32), (32, 64)])
def test_a_screening_design_keeps_main_effects_clear_of_interactions(size, runs):
    coded = planned("", [factor("x", 10, 20)] * size, "screening").coded
    assert (coded.T @ coded == runs * np.eye(size)).all()
    assert not (coded.T @ columns(coded, quadratic_terms(size)[size:])).any()
