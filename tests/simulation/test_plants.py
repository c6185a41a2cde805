"""Diagrams, capacities, shocks, hidden failures, stocks and wear, against answers that were computed elsewhere."""

import math
from dataclasses import replace

import pytest
from hypothesis import assume, given
from scipy import stats

import simrap
from simrap import (
    Block,
    CommonCause,
    Demand,
    SimulationSettings,
    Stock,
    Study,
    Subsystem,
    System,
    Test,
    distribution,
    exact,
)
from tests.build import exponential, single, unit
from tests.effort import draws
from tests.known import agrees, plant, plants
from tests.strategies import designs, exponentials, troubled

WEIBULL = distribution("weibull", shape=2, scale=100)


@pytest.mark.parametrize(("path", "truth", "production"), plants("kijima", "lognormal-lead-time"))
def test_the_formula_gives_the_known_answer(path, truth, production):
    found = simrap.evaluate(path, by="exact")
    assert found.unavailability == pytest.approx(truth, rel=1e-8, abs=0)
    assert (found.production_availability or 0) == pytest.approx(production, rel=1e-11)


@pytest.mark.parametrize(("path", "truth", "production"), plants())
def test_simulation_agrees_with_the_known_answer(path, truth, production):
    found = simrap.evaluate(path, by="simulation", precision=0.02, workers=1)
    assert agrees(found, truth)
    assert not production or agrees(found.production, 1 - production)


def test_so_does_the_simpy_model_whose_trajectory_is_the_same():
    path, truth, production = next(one.values for one in plants() if one.values[2])
    found = simrap.evaluate(path, by="simulation", engine="simpy", precision=0.2, events=60_000, workers=1)
    assert agrees(found, truth) and agrees(found.production, 1 - production)


@draws(40)
@given(troubled(designs(exponentials, exponentials, False, subsystems=2, types=2, count=1), exponentials, wear=False))
def test_the_chains_agree_with_simulation_in_any_combination(design):
    assume(sum(subsystem.units for subsystem in design.flat.subsystems) <= 3)
    assume(truth := exact.exact_figures(design))
    found = simrap.evaluate(design, by="simulation", events=300_000, workers=1)
    low, high = found.unavailability_interval
    assert abs(found.unavailability - truth.unavailability) <= 1.25 * (high - low) + 1e-12  # five standard errors


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_a_subsystem_that_stops_for_itself_does_so_also_where_the_plant_stops_as_one(engine):
    """Were the second unit to age while the first is repaired, the plant would be down 0.349 of the time."""
    subsystems = [Subsystem("A", [unit(1, 1, 1)]), Subsystem("B", [unit(2, 1, 1)], k=2, while_down="suspend")]
    design = Study(subsystems, system=System(while_down="suspend"), blocks=[Block("Either", parallel=["A", "B"])])
    assert agrees(simrap.evaluate(design, engine=engine, events=200_000, workers=1), 1 / 3)


def test_one_tested_unit_is_down_for_the_textbook_share():
    """1 - (1 - exp(-x)) / x for x = interval / mttf, with a repair that takes next to no time."""
    found = simrap.evaluate(single(unit(1, 1000, 1e-6, hidden=1), test=Test(interval=200)), importance=True)
    assert found.unavailability == pytest.approx(1 + math.expm1(-0.2) / 0.2, rel=1e-6)
    assert [(one.cause, round(one.share, 5)) for one in found.importance.causes] == [("hidden", 1.0)]


@pytest.mark.parametrize("by", ["exact", "simulation"])
def test_with_an_empty_shelf_every_failure_waits_the_lead_time(by):
    design = Study(
        [Subsystem("S", [unit(1, 100, 10, stock="X")])], stocks=[Stock("X", size=0, cost=7, lead_time=exponential(40))]
    )
    found = simrap.evaluate(design, by=by, importance=True, precision=0.005, workers=1)
    near = 1e-9 if by == "exact" else 0.03  # over ten times the precision's standard error
    assert (found.stocks[0].fill_rate, found.stocks[0].mean_wait) == (0, pytest.approx(40, rel=near))
    assert found.importance.causes[0].unavailability == pytest.approx(50 / 150 - 10 / 110, rel=near)
    one_part = simrap.evaluate(replace(design, stocks=[replace(design.stocks[0], size=1)])).unavailability
    gain = next(one for one in found.importance.gains if one.stock)
    assert (gain.gain, gain.cost) == (pytest.approx(50 / 150 - one_part, rel=near), 7)


def test_the_downtime_due_to_common_causes_and_crews_is_what_would_go_without_them():
    design = single(unit(2, 100, 10), crews=1, common_cause=CommonCause(mttf=500))
    found = simrap.evaluate(design, importance=True)
    causes = {one.cause: one.unavailability for one in found.importance.causes}
    assert causes["common_cause"] == pytest.approx(found.unavailability - 0.02 / 1.22)
    with_two = simrap.evaluate(single(unit(2, 100, 10), common_cause=CommonCause(mttf=500))).unavailability
    assert causes["crews"] == pytest.approx(found.unavailability - with_two)


def test_a_design_that_rests_on_independence_is_told_what_a_beta_would_do():
    study = single(unit(ttf=1e4, ttr=10, cost=1), max_units=3)
    result = simrap.run(study, budget=3, workers=1)
    truth = simrap.evaluate(single(unit(3, 1e4, 10), common_cause=CommonCause(beta=0.02))).unavailability
    assert result.to_dict()["beta_check"]["unavailability"] == pytest.approx(truth)
    assert "If 2 % of their failures had a common cause" in str(result)
    assert simrap.run(study, budget=1, workers=1).evaluation.beta_check is None


def test_minimal_repair_has_no_steady_state_but_has_a_horizon():
    """Until the first failure nothing differs from a new unit, and with a very long repair there is no second."""
    design = single(unit(1, WEIBULL, distribution("fixed", value=1e6), restoration=0))
    with pytest.raises(simrap.StudyError, match="no steady state"):
        simrap.evaluate(design)
    found = simrap.evaluate(design, horizon=100, workers=1)
    assert agrees(found, 1 - math.sqrt(math.pi) / 2 * math.erf(1))
    assert "no steady state" in str(found)


@pytest.mark.parametrize("rules", [{}, {"crews": 1}, {"while_down": "suspend"}])
def test_a_rare_shortfall_in_a_diagram_is_reached_by_splitting(rules):
    subsystems = [Subsystem("Pump", [unit(1, 2e4, 10, capacity=50)]), Subsystem("Motor", [unit(1, 5e4, 20)])]
    blocks = [Block("Train", series=["Pump", "Motor"]), Block("Trains", copies_of="Train", copies=3)]
    design = Study(subsystems, blocks=blocks, demand=Demand(levels=[50, 30]), system=System(**rules))
    found, truth = (simrap.evaluate(design, by=by, precision=0.1, workers=1) for by in ("simulation", "exact"))
    assert found.method == "splitting"
    assert agrees(found, truth.unavailability) and agrees(found.production, truth.production.unavailability)


def test_a_years_production_has_the_distribution_that_one_failure_gives():
    """One of two half-size units fails for good at a uniform time, and the other never."""
    lasting = distribution("fixed", value=1e9)
    units = [unit(1, stats.uniform(0, 100), lasting, capacity=50), unit(1, lasting, 1, name="B", capacity=50)]
    settings = SimulationSettings(horizon=100, contract=0.8, missions=10_000, events=1000)
    design = replace(single(*units), demand=Demand(levels=[100]), simulation=settings)
    output = simrap.evaluate(design, workers=1).horizon.production
    error = 5000 * 0.5 / math.sqrt(10_000)  # of a quantile of a uniform amount from 5,000 to 10,000, at the most
    assert [output.p90, output.p50, output.p10] == pytest.approx([5500, 7500, 9500], abs=4 * error)
    assert output.chance_of_missing == pytest.approx(0.6, abs=4 * 0.5 / math.sqrt(10_000))


@pytest.mark.parametrize("name", ["two-of-three-trains", "bridge", "half-size-trains", "mixed-sizes"])
def test_simulated_importance_agrees_with_the_exact(name):
    ours, truth = (
        simrap.evaluate(plant(name), by=by, precision=0.1, importance=True, workers=1) for by in ("simulation", "exact")
    )
    for one, true in zip(ours.importance.components, truth.importance.components, strict=True):
        assert abs(one.downtime_share - true.downtime_share) <= 2.5 * one.downtime_share_margin + 1e-9
        assert abs(one.birnbaum - true.birnbaum) <= 2.5 * one.birnbaum_margin + 1e-9


@pytest.mark.parametrize("hour", [1 / 8760, 1 / 24, 1 / 168, 60, 0.1 * math.pi])
@pytest.mark.parametrize("intervals", [(730, 2190), (168, 672), (292, 730)])
def test_tests_that_come_round_together_do_so_in_any_unit_of_time(hour, intervals):
    def down(hour):
        sensor = unit(2, 43_800 * hour, 8.76 * hour, hidden=1)
        tests = [Test(interval=one * hour, staggered=True) for one in intervals]
        design = Study([Subsystem(f"S{n}", [sensor], test=test) for n, test in enumerate(tests)])
        return simrap.evaluate(design, by="exact").unavailability

    assert down(hour) == pytest.approx(down(1), rel=1e-9)
