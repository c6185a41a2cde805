"""The formulas for spares, crews, switches and coupled plants."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import sparse

import simrap
from simrap import Maintenance, SimulationSettings, Standby, Study, Subsystem, Switch, System, distribution, exact
from simrap.exact import gth
from simrap.simulation.estimate import estimate
from tests.build import exponential, fixed, single, unit
from tests.effort import draws
from tests.known import agrees, case, cases
from tests.strategies import designs, exponentials


@pytest.mark.parametrize(("path", "truth"), cases("markov", "general", "rare", "plant"))
def test_every_formula_that_holds_gives_the_known_answer_to_nine_digits(path, truth):
    result = simrap.evaluate(path)
    assert result.by == "exact"
    assert result.unavailability == pytest.approx(truth, rel=1e-9, abs=0)
    for _, part in simrap.load(path).independent_parts():
        first, *others = (formula.solve(part)[0] for formula in exact.formulas_for(part))
        for other in others:
            for key in ("unavailability", "failure_frequency"):
                assert getattr(other, key) == pytest.approx(getattr(first, key), rel=1e-10, abs=0)


def test_every_formula_keeps_the_digits_of_an_unavailability_of_1e_19():
    weights = [math.perm(4, out) * Fraction(1, 10**5) ** out for out in range(5)]
    design = single(unit(4, 10**5, 1), crews=1)
    found = [formula.solve(design)[0].unavailability for formula in exact.formulas_for(design)]
    assert found == pytest.approx([float(weights[-1] / sum(weights))] * 3, rel=1e-12, abs=0)


@given(st.integers(0, 10**6), st.integers(2, 150))
def test_state_reduction_balances_every_state_of_a_stiff_chain(seed, size):
    rng = np.random.default_rng(seed)
    rates = np.roll(np.eye(size), 1, axis=1) + (rng.random((size, size)) < 2 / size)
    rates *= 10 ** rng.uniform(-9, 0, rates.shape) * (1 - np.eye(size))
    chances = gth.sparse_stationary(sparse.csr_array(rates))
    assert chances @ rates == pytest.approx(chances * rates.sum(axis=1), rel=1e-12, abs=0)
    assert chances.sum() == pytest.approx(1)


@draws(40)
@given(designs(lives=exponentials, delays=exponentials, maintained=False, subsystems=2, types=2, count=2))
def test_the_chain_agrees_with_simulation_under_every_rule(design):
    assume(isinstance(answer := exact.attempt(design), exact.Solution))
    found = estimate(design, SimulationSettings(events=300_000))
    for simulated, truth in zip((found.system, *found.subsystems), (answer.system, *answer.subsystems), strict=True):
        assert agrees(simulated, truth.unavailability)


LOGNORMAL = distribution("lognormal", mean=20, sd=15)
WEIBULL = distribution("weibull", shape=2, mean=100)
RENEWED = Maintenance(age=60, duration=fixed(3))


@pytest.mark.parametrize(
    "design",
    [
        single(unit(4, ttr=LOGNORMAL), k=3, crews=1),
        single(unit(4, ttr=LOGNORMAL, standby=Standby(ttf=exponential(200))), k=2, active=2),
        single(unit(1, WEIBULL, LOGNORMAL), unit(1, WEIBULL, fixed(50), "B"), active=1, crews=1),
        single(unit(3), active=1, crews=1, switch=Switch(success=0.8, time=exponential(2))),
        single(unit(3, WEIBULL, LOGNORMAL, maintenance=RENEWED), k=2, while_down="suspend"),
        Study([Subsystem(n, [unit(2, ttr=LOGNORMAL)], k=k) for n, k in (("P", 1), ("Q", 2))], system=System(crews=1)),
        Study(
            [Subsystem("P", [unit(2, WEIBULL, maintenance=RENEWED)], k=2), Subsystem("Q", [unit(1, ttr=LOGNORMAL)])],
            system=System(while_down="suspend"),
        ),
    ],
)
def test_outage_frequency_and_mean_times_agree_with_simulation(design):
    truth = simrap.evaluate(design, by="exact")
    runs = [simrap.evaluate(design, events=50_000, seed=seed, workers=1) for seed in range(20)]
    for pick in (lambda result: result, lambda result: result.subsystems[0]):
        for key in ("unavailability", "failure_frequency", "mean_up_time", "mean_down_time"):
            values = np.array([getattr(pick(run), key) for run in runs])
            # Student's t with 19 degrees of freedom passes 5.5 once in 40,000.
            assert abs(values.mean() - getattr(pick(truth), key)) < 5.5 * values.std(ddof=1) / math.sqrt(len(runs))


def test_subsystems_with_crews_of_their_own_stand_apart_from_those_that_share():
    shared = simrap.load(case("shared-crew"))
    design = shared.with_subsystems([Subsystem("Own", [unit(1, WEIBULL, 25)], crews=1), *shared.subsystems])
    assert simrap.evaluate(design, by="exact").availability == pytest.approx(0.8 * (1 - 0.2701199236), rel=1e-9)


def test_shared_crews_couple_nothing_where_every_unit_has_one():
    design = replace(simrap.load(case("shared-crew")), system=System(crews=3))
    assert not design.is_coupled
    assert simrap.evaluate(design).availability == pytest.approx((100 / 110) ** 3)


def test_where_no_formula_holds_auto_simulates_and_exact_says_why():
    design = single(unit(3, WEIBULL, LOGNORMAL), crews=1)
    assert simrap.evaluate(design, precision=0.1).by == "simulation"
    with pytest.raises(simrap.StudyError, match=r'subsystem "S": no formula holds.*by="simulation"'):
        simrap.evaluate(design, by="exact")
    with pytest.raises(simrap.StudyError, match="past the limit of 10,000 states"):
        simrap.evaluate(single(unit(8), unit(8, 77, name="B"), crews=1), by="exact")
