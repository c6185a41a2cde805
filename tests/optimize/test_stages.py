"""The stages of the pipeline, called one by one. With like units in parallel, ln U is the count times ln q."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import simrap
from simrap import Component, MetamodelSettings, Study, StudyError, Subsystem
from simrap.metamodel import all_terms, stepwise
from simrap.optimize.feasibility import feasible_space
from simrap.optimize.sweep import epsilon_sweep

DOWN, COSTS = np.array([0.5, 0.2]), np.array([3, 2])
STUDY = Study(
    [
        Subsystem(name, [Component("A", mttf=1 - down, mttr=down, cost=cost)], max_units=5)
        for name, down, cost in zip(("Pumps", "Fans"), DOWN.tolist(), COSTS.tolist(), strict=True)
    ]
)


def fitted(fit=stepwise, response="log"):
    plans = zip(simrap.design(STUDY), DOWN, strict=True)
    return [fit(plan, 1 - down ** plan.counts[:, 0], response=response) for plan, down in plans]


@pytest.mark.parametrize("fit", [stepwise, all_terms])
def test_the_form_that_is_named_is_the_form_that_is_fitted(fit):
    model = fitted(fit)[1]
    assert model.predict([[2], [4]]) == pytest.approx(np.log([0.2**2, 0.2**4]))
    assert model.shares([4])[1] == pytest.approx(0.2**4)
    assert fit(model.plan, model.observed, response="log").predict([4]) == pytest.approx(np.log(0.2**4))
    down = 0.2 ** model.plan.counts[:, 0]
    assert fitted(fit, "odds")[1].observed == pytest.approx(np.log(down / (1 - down)))


@pytest.mark.parametrize(("objective", "joined"), [("max-min", min), ("product", np.prod)])
def test_a_sweep_of_logarithms_finds_the_best_of_all_designs(objective, joined):
    space = feasible_space(replace(STUDY, metamodel=MetamodelSettings(objective=objective)))
    designs = np.array(list(itertools.product(range(1, 6), repeat=2)))
    for predictors in (fitted(), [model.predict for model in fitted()]):
        for step in epsilon_sweep(space, predictors):
            best = max(joined(1 - DOWN**counts) for counts in designs if counts @ COSTS <= step.epsilon)
            assert joined(1 - DOWN ** [one.units for one in step.design]) == pytest.approx(best)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda space, models: epsilon_sweep(space, models[:1]), "each of the 2 subsystem.*has 1"),
        (lambda space, models: epsilon_sweep(space, models * 2), "each of the 2 subsystem.*has 4"),
        (lambda space, models: epsilon_sweep(space, models, spending=[len]), "spending needs"),
        (lambda space, models: epsilon_sweep(space, models[::-1]), "order of the subsystems"),
        (lambda space, models: epsilon_sweep(space, [0.9, 0.9]), "a predictor is"),
        (lambda space, models: models[0].predict([1, 2]), "each of its 1 factor"),
        (lambda space, models: stepwise(models[0].plan, [0.9]), "one finite response"),
        (lambda space, models: stepwise(models[0].plan, models[0].observed ** 0, response="log"), "no logarithm"),
        (lambda space, models: stepwise(models[0].plan, models[0].observed + 99, response="log"), "from 0 to 1"),
    ],
)
def test_arguments_that_do_not_fit_are_refused(call, cause):
    with pytest.raises(StudyError, match=cause):
        call(feasible_space(STUDY), fitted())


def test_one_value_is_not_spread_over_two_factors():
    pair = Subsystem("S", [Component(name, mttf=9, mttr=1) for name in "AB"], max_units=6)
    (plan,) = simrap.design(Study([pair]))
    with pytest.raises(StudyError, match="each of its 2 factor"):
        stepwise(plan, 1 - 0.1 ** plan.counts.sum(axis=1)).predict([[2]])
