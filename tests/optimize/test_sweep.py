import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from simrap import MetamodelSettings
from simrap.model.prices import total_price
from simrap.optimize.feasibility import feasible_space
from simrap.optimize.sweep import alphas, epsilon_sweep
from tests import brute_force
from tests.effort import draws
from tests.strategies import searches


def random_quadratic(rng, factors):
    """Neither convex nor monotone. Whole coefficients make ties, and sums that are exact."""
    linear, square = rng.integers(-3, 9, factors), rng.integers(-2, 2, (factors, factors))
    return lambda counts: (counts @ linear + ((counts @ square) * counts).sum(axis=1)).astype(float)


@draws(60)
@given(searches(), st.integers(0, 10**6), st.sampled_from(["max-min", "product"]))
def test_the_sweep_equals_brute_force(study, seed, objective):
    study = replace(study, metamodel=MetamodelSettings(alpha_step=0.25, objective=objective))
    predictors = [
        random_quadratic(np.random.default_rng([seed, i]), len(s.components)) for i, s in enumerate(study.subsystems)
    ]

    def value(index, subsystem):
        return predictors[index](np.array([subsystem.counts]))[0]

    def merit(cost, values):
        return (min(values), -cost, sum(values)) if objective == "max-min" else (math.fsum(values), -cost)

    everything = [(cost, merit(cost, values)) for cost, _, values in brute_force.designs(study, value)]
    assume(everything)
    steps = list(epsilon_sweep(feasible_space(study), predictors))
    assert steps[0].epsilon == min(everything)[0]
    assert steps[-1].epsilon == pytest.approx(max(everything, key=lambda pair: pair[1])[0])
    for step in steps:
        found = merit(total_price(study.built(step.design), "cost"), [value(*pair) for pair in enumerate(step.design)])
        assert found == max(merit for cost, merit in everything if cost <= step.epsilon)


def test_alpha_runs_from_0_to_1_whatever_the_step():
    assert alphas(0.3) == [0, 0.3, 0.6, 0.9, 1]
    assert len(alphas(0.02)) == 51
