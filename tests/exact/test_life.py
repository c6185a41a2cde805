"""The formulas for a life, against closed forms, matrix exponentials and sums over cycles."""

import numpy as np
import pytest
from scipy import integrate, linalg, stats

import simrap
from simrap import (
    Demand,
    Economics,
    Mode,
    Shutdown,
    SimulationSettings,
    Study,
    StudyError,
    Subsystem,
    distribution,
)
from simrap.exact import exact_figures
from simrap.exact.point_availability import unit_from_new
from tests.build import fixed, unit

FEW = SimulationSettings(missions=20)


def life(*subsystems, levels=(100,), step=8760, **keys):
    return Study(subsystems, demand=Demand(levels=levels, step=step, repeat=False), simulation=FEW, **keys)


def gamma(shape):
    return distribution("gamma", shape=shape, mean=shape * 100)


@pytest.mark.parametrize(("to_failure", "to_repair"), [(30, 2), (8, 0.5), (0.7, 1)])
def test_the_renewal_equation_gives_the_sum_over_cycles_of_gamma_times(to_failure, to_repair):
    """Gamma times of one scale add up to a gamma time, so each failure and each end of a repair has a closed form."""
    times, cycles = np.linspace(200, 20_000, 100), np.arange(1, 400)[:, None] * (to_failure + to_repair)
    failed, repaired = (
        stats.gamma.cdf(times, shapes, scale=100).sum(axis=0) for shapes in (cycles - to_repair, cycles)
    )
    found = unit_from_new(unit(1, gamma(to_failure), gamma(to_repair)), 20_000)
    assert found.failures(times) == pytest.approx(failed, rel=1e-4, abs=1e-5)
    assert found.down(times)[0] == pytest.approx(failed - repaired, abs=1e-4 * (failed - repaired).max())


def test_each_year_of_units_that_wear_out_has_its_own_loss():
    def lost(time, level):
        shapes = np.arange(1, 20) * 101
        down = (stats.gamma.cdf(time, shapes - 1, scale=100) - stats.gamma.cdf(time, shapes, scale=100)).sum()
        return down**2 * level + 2 * down * (1 - down) * (level - 50)

    study = life(Subsystem("Trains", [unit(2, gamma(100), gamma(1), capacity=50)]), levels=(100, 80, 60))
    found = simrap.evaluate(study, by="exact", workers=1)
    truth = [integrate.quad(lost, 8760 * n, 8760 * (n + 1), (level,))[0] for n, level in enumerate((100, 80, 60))]
    assert found.method == "renewal equation" and truth[0] < truth[1] / 4
    assert [year.lost for year in found.horizon.periods] == pytest.approx(truth, rel=1e-4)


def test_modes_with_exponential_lives_follow_their_chain():
    modes = [Mode("Trip", mttf=300, mttr=5, repair_cost=1), Mode("Seal", mttf=2000, mttr=200, repair_cost=9)]
    pump = simrap.Component("Pump", count=1, modes=modes)
    found = simrap.evaluate(life(Subsystem("S", [pump]), step=1000, economics=Economics()), workers=1)
    rates = np.array([[0, 1 / 300, 1 / 2000], [1 / 5, 0, 0], [1 / 200, 0, 0]])
    up, trip, seal = mean_chances(rates, 0, 1000)
    assert [one.hours_down_a_year / 8760 for one in found.units] == pytest.approx([trip, seal], rel=1e-5)
    assert found.life_cycle.repairs == pytest.approx(1000 * up * (1 / 300 + 9 / 2000), rel=1e-5)


def mean_chances(rates, start, end):
    generator = rates - np.diag(rates.sum(axis=1))
    return integrate.quad_vec(lambda time: linalg.expm(generator * time)[0], start, end)[0] / (end - start)


def test_a_cold_spare_and_one_crew_follow_the_matrix_exponential():
    pumps = Subsystem("Pumps", [unit(3, 4000, 900, capacity=50)], active=2, crews=1)
    found = simrap.evaluate(life(pumps, levels=(100, 40)), by="exact", workers=1)
    rates = np.diag([2 / 4000, 2 / 4000, 1 / 4000], 1) + np.diag([1 / 900] * 3, -1)
    truth = [mean_chances(rates, 0, 8760) @ [0, 0, 50, 100], mean_chances(rates, 8760, 17520) @ [0, 0, 0, 40]]
    assert [year.lost / 8760 for year in found.horizon.periods] == pytest.approx(truth, rel=1e-8)


def test_a_turnaround_is_planned_loss_and_a_unit_does_not_fail_in_it():
    stop = Shutdown("Turnaround", first=9000, every=10**6, duration=fixed(3000))
    plant = Subsystem("Plant", [unit(1, 2000, 10, capacity=100)])
    first, second = simrap.evaluate(
        life(plant, levels=(100, 80), shutdowns=[stop]), by="exact", workers=1
    ).horizon.periods
    # After each of the two starts, the chance of being down takes 1 / (the sum of the rates) to come up to 1 / 201.
    settling = 1 / (1 / 2000 + 1 / 10)
    assert (first.loss_parts.planned, second.loss_parts.planned) == pytest.approx((0, 3000 / 8760))
    assert first.loss_parts.unplanned == pytest.approx((8760 - settling) / 201 / 8760)
    assert second.loss_parts.unplanned == pytest.approx((5760 - settling) / 201 / 8760)


def test_a_shutdown_that_is_on_from_the_start_counts_as_an_outage():
    stop = Shutdown("Hook-up", first=0, every=5000, duration=fixed(100))
    found = simrap.evaluate(life(Subsystem("Plant", [unit(1, 1e15, 1)]), shutdowns=[stop]), by="exact", workers=1)
    assert 8760 * found.subsystems[0].failure_frequency == pytest.approx(2)


def test_a_demand_of_many_steps_is_followed_hour_by_hour():
    levels = np.random.default_rng(1).uniform(0, 100, 3000).round(1)
    found = exact_figures(life(Subsystem("S", [unit(1, 2000, 1000, capacity=100)]), levels=levels, step=1))
    down = (1 - np.diff(-np.exp(-0.0015 * np.arange(3001))) / 0.0015) / 3
    assert found.production.unavailability == pytest.approx(down @ levels / levels.sum(), rel=1e-7)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"subsystem.S.restart": [{"lasts": 1, "runs_at": 0}]},
            "no formula for a plant life knows the key subsystem.restart",
        ),
        (
            {"subsystem.S.component.A.restoration": 0.5},
            "no formula for a plant life knows the key component.restoration",
        ),
        ({"subsystem.S.crews": 1}, "units that run freely"),
        ({"subsystem.S.component.A.ttf": {"dist": "weibull", "shape": 80, "mean": 500}}, "units that run freely"),
    ],
)
def test_what_the_formulas_do_not_know_is_declined(change, words):
    study = life(Subsystem("S", [unit(2, gamma(5), fixed(9), capacity=50)]))
    assert exact_figures(study)
    with pytest.raises(StudyError, match=words):
        simrap.evaluate(study, changes=change, by="exact")
