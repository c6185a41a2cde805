"""The formulas of a mission, against closed forms and quadrature."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, linalg, stats

import simrap
from simrap import (
    Block,
    CommonCause,
    Component,
    Demand,
    Mode,
    Standby,
    Study,
    StudyError,
    Subsystem,
    Switch,
    System,
    Test,
    distribution,
)
from tests import rare_missions


def weibull(shape, scale):
    return distribution("weibull", shape=shape, scale=scale)


def exact(subsystems, time, **keys):
    return simrap.evaluate(Study(subsystems, mission_time=time, **keys), by="exact", workers=1)


def integral(function, end, points=None):
    return integrate.quad(function, 0, end, epsabs=0, epsrel=1e-11, limit=500, points=points)[0]


def test_mixed_active_units_with_modes_match_the_sum_over_their_states():
    worn = Component("A", count=2, ttf=weibull(2, 200))
    moded = Component("B", count=2, modes=[Mode("Leak", mttf=500), Mode("Crack", ttf=weibull(3, 150))])
    lasts = [math.exp(-0.25)] * 2 + [math.exp(-0.2 - (100 / 150) ** 3)] * 2
    states = (state for state in itertools.product((0, 1), repeat=4) if sum(state) >= 3)
    truth = sum(math.prod(r if up else 1 - r for r, up in zip(lasts, state, strict=True)) for state in states)
    assert exact([Subsystem("S", [worn, moded], k=3)], 100).reliability == pytest.approx(truth, rel=1e-12)


@pytest.mark.parametrize("shape", [0.4, 0.7, 1, 2.5, 30])
@pytest.mark.parametrize("time", [0.01, 20, 300, 900])
@pytest.mark.parametrize("success", [1, 0.9])
def test_cold_gamma_spares_match_the_gamma_distribution_of_their_sum_in_both_tails(shape, time, success):
    unit = Component("A", count=4, ttf=distribution("gamma", shape=shape, mean=100))
    found = exact([Subsystem("S", [unit], active=1, switch=Switch(success=success))], time)
    sums = [(stats.binom.pmf(m, 3, success), stats.gamma(shape * (m + 1), scale=100 / shape)) for m in range(4)]
    assert found.unreliability == pytest.approx(sum(p * one.cdf(time) for p, one in sums), rel=1e-6, abs=1e-200)
    assert found.reliability == pytest.approx(sum(p * one.sf(time) for p, one in sums), rel=1e-6, abs=1e-12)


@pytest.mark.parametrize(
    ("first", "time"),
    [(weibull(0.6, 900), 50), (weibull(1.6, 9e5), 100), (distribution("uniform", low=13, high=171), 150)],
    ids=["a pole", "tiny", "kinks"],
)
def test_an_unlike_warm_spare_matches_quadrature(first, time):
    second, idle = distribution("lognormal", mu=6, sigma=0.8), weibull(0.8, 4e4)
    units = [Component("A", count=1, ttf=first), Component("B", count=1, ttf=second, standby=Standby(ttf=idle))]

    def fails(t):
        return first.law.pdf(t) * (1 - 0.99 * idle.law.sf(t) * second.law.sf(time - t))

    found = exact([Subsystem("S", units, active=1, switch=Switch(success=0.99))], time)
    assert found.unreliability == pytest.approx(integral(fails, time, [13]), rel=1e-6)


@pytest.mark.parametrize(("k", "mttf"), [(3, 200), (2, 200), (1, 60), (2, 1e5)])
def test_several_running_with_cold_spares_match_the_sum_of_their_exponential_stages(k, mttf):
    """With m good spares, 3 run through m + 1 failures, and then one fewer after each."""
    found = exact(
        [Subsystem("S", [Component("A", count=5, mttf=mttf)], k=k, active=3, switch=Switch(success=0.8))], 100
    )

    def fails(m):
        exhausted = stats.gamma(m + 1, scale=mttf / 3)
        return integral(lambda t: exhausted.pdf(t) * stats.binom.sf(2 - k, 2, -math.expm1((t - 100) / mttf)), 100)

    assert found.mission.method == "convolution"
    assert found.unreliability == pytest.approx(sum(stats.binom.pmf(m, 2, 0.8) * fails(m) for m in range(3)), rel=1e-6)


def test_two_weibull_units_that_must_run_with_a_cold_spare_match_quadrature():
    life = weibull(1.7, 150)
    saved = integral(lambda t: 2 * life.law.pdf(t) * life.law.sf(100) * life.law.sf(100 - t), 100)
    found = exact([Subsystem("S", [Component("A", count=3, ttf=life)], k=2, active=2)], 100)
    assert found.reliability == pytest.approx(life.law.sf(100) ** 2 + saved, rel=1e-6)


@pytest.mark.parametrize("scale", [170, 17_000])
def test_two_that_must_run_with_a_warm_spare_match_quadrature(scale):
    study, truth = rare_missions.warm_spare(scale)
    assert simrap.evaluate(study, by="exact", workers=1).unreliability == pytest.approx(truth, rel=1e-6)


def test_a_warm_spare_for_three_of_which_two_must_run_matches_the_chain_of_its_stages():
    """Its stages are: the spare waits, three run, two run, and down."""
    a, b, success = 1 / 150, 1 / 400, 0.9
    rates = [[-3 * a - b, 3 * a * success + b, 3 * a * (1 - success), 0], [0, -3 * a, 3 * a, 0], [0, 0, -2 * a, 2 * a]]
    unit = Component("A", count=4, mttf=150, standby=Standby(mttf=400))
    found = exact([Subsystem("S", [unit], k=2, active=3, switch=Switch(success=success))], 100)
    assert found.mission.method == "convolution"
    assert found.unreliability == pytest.approx(linalg.expm(100 * np.array([*rates, [0] * 4]))[0, -1], rel=1e-6)


def test_listed_times_are_summed_and_a_failure_at_the_very_end_is_no_outage():
    unit = Component("A", count=2, ttf=distribution("empirical", values=[10, 40, 60]))
    assert exact([Subsystem("S", [unit], active=1)], 70).reliability == pytest.approx(6 / 9)
    assert exact([Subsystem("S", [unit])], 60).reliability == pytest.approx(5 / 9)


def test_common_causes_of_a_subsystem_and_of_a_block_strike_all_units():
    pair = Subsystem("S", [Component("A", count=2, mttf=400)], common_cause=CommonCause(beta=0.1))
    own = (1 - math.expm1(-0.9 * 0.25) ** 2) * math.exp(-0.1 * 0.25)
    block = Block("B", copies_of="S", copies=2, common_cause=CommonCause(mttf=5000))
    assert exact([pair], 100, blocks=[block]).reliability == pytest.approx((1 - (1 - own) ** 2) * math.exp(-0.02))


def test_a_demand_must_be_met_at_its_highest_level():
    big, small = (
        Subsystem(n, [Component("A", count=c, mttf=300, capacity=s)]) for n, c, s in (("B", 1, 100), ("S", 3, 50))
    )
    plant = {"blocks": [Block("Both", parallel=["B", "S"])]}
    r = math.exp(-1 / 3)
    truth = r * (1 - (1 - r) ** 3) + (1 - r) * r**3
    assert exact([big, small], 100, **plant, demand=Demand(levels=[40, 150])).reliability == pytest.approx(truth)
    assert exact([big, small], 100, **plant, demand=Demand(levels=[40, 300])).reliability == 0


def _repaired_pair(mttf, mttr, time):
    """The roots of s^2 + (3 a + b) s + 2 a^2 give the reliability of an active pair (Shooman, 1968)."""
    a, b = 1 / mttf, 1 / mttr
    fast = (3 * a + b + math.sqrt((3 * a + b) ** 2 - 8 * a * a)) / 2
    slow = 2 * a * a / fast
    return (slow * math.expm1(-fast * time) - fast * math.expm1(-slow * time)) / (fast - slow)


@pytest.mark.parametrize(("mttf", "mttr", "time"), [(1000, 80, 1500), (1e8, 0.01, 1e5), (1e9, 5, 3)])
def test_a_repaired_pair_matches_its_closed_form_however_stiff_and_rare(mttf, mttr, time):
    found = exact([Subsystem("S", [Component("A", count=2, mttf=mttf, mttr=mttr)])], time)
    assert found.unreliability == pytest.approx(_repaired_pair(mttf, mttr, time), rel=1e-9)


def test_repaired_members_of_a_block_are_solved_together():
    one = Subsystem("S", [Component("A", count=1, mttf=1000, mttr=80)])
    found = exact([one], 1500, blocks=[Block("B", copies_of="S", copies=2)])
    assert found.unreliability == pytest.approx(_repaired_pair(1000, 80, 1500), rel=1e-9)


def test_a_unit_in_series_with_no_redundancy_ends_the_mission_whatever_its_repair_and_its_crew():
    single = Subsystem("Single", [Component("A", count=1, ttf=weibull(2, 3000), ttr=weibull(3, 10))])
    pair = Subsystem("Pair", [Component("A", count=2, mttf=1000, mttr=80)])
    found = simrap.evaluate(
        Study([single, pair], system=System(crews=1), mission_time=1500), events=2_000, precision=1 / 2
    )
    assert found.mission.by == "exact"
    assert found.reliability == pytest.approx(math.exp(-0.25) * (1 - _repaired_pair(1000, 80, 1500)), rel=1e-9)


def test_a_large_chain_with_a_shared_crew_matches_one_that_tells_every_unit_apart():
    study, truth = rare_missions.shared_crew(((3, 300, 9), (3, 500, 4)), 200, life_phases=1, repair_phases=1)
    assert simrap.evaluate(study, by="exact", workers=1).unreliability == pytest.approx(truth, rel=1e-8)


def test_tests_that_find_hidden_failures_renew_a_pair_at_each_interval():
    pair = Subsystem("S", [Component("A", count=2, mttf=1000, mttr=1e-7, hidden=1)], test=Test(interval=100))
    truth = (1 - math.expm1(-0.1) ** 2) ** 7 * (1 - math.expm1(-0.03) ** 2)
    assert exact([pair], 730).reliability == pytest.approx(truth, rel=1e-8)


def test_where_no_formula_holds_it_says_so():
    study, _ = rare_missions.warm_spare()
    study = study.with_components(lambda unit: replace(unit, count=4))
    with pytest.raises(StudyError, match=r'Two of three.*no formula gives the reliability.*by="simulation"'):
        simrap.evaluate(study, by="exact")
    with pytest.raises(StudyError, match=r"no formula of a mission knows the key study\.demand\.step"):
        simrap.evaluate(replace(study, demand=Demand(levels=[1, 2], step=10)), by="exact")
