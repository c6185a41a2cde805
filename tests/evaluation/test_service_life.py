"""Safety functions whose tests do not find every failure, against integrals, IEC 61508-6 and simulation."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import simrap
from simrap import Block, CommonCause, Component, Economics, Mode, Study, Subsystem, Test, distribution

YEAR = 8760
LIFE = 10 * YEAR
AT_ONCE = 1e-3
"""A time to repair that adds nothing beside the wait for a test."""


def group(name, rate, count=1, k=1, *, tests=((YEAR, 0.9),), beta=0.0, mttr=AT_ONCE, staggered=False, **keys):
    return Subsystem(
        name,
        [Component(name, count=count, mttf=1 / rate, mttr=mttr, **{"hidden": 1, **keys})],
        k=k,
        common_cause=CommonCause(beta=beta) if beta else None,
        test=[Test(interval=every, coverage=coverage, staggered=staggered) for every, coverage in tests] or None,
    )


def over_its_life(subsystems, life=LIFE, *, blocks=(), **keys):
    return simrap.evaluate(Study(subsystems, blocks=blocks), years=life / YEAR, workers=1, **keys)


HOURS = np.arange(0.5, LIFE)
"""The midpoint of each hour. The PFD is all but straight within one."""


def down_at(rate, tests, first=1.0):
    """One channel at each of the `HOURS`, if each class of its failures were a unit of its own in series.

    In truth a channel that has failed cannot fail again. That is less by a share of about its rate times an interval.
    """
    exposure, found = 0.0, 0.0
    for number, (_, coverage) in enumerate(tests):
        ages = [np.minimum((HOURS - first * every) % every, HOURS) for every, _ in tests[number:]]
        exposure, found = exposure + (coverage - found) * np.min(ages, axis=0), coverage
    return -np.expm1(-rate * (exposure + (1 - found) * HOURS))


def test_one_channel_matches_the_closed_form_of_its_renewals():
    """It is sound after a test unless its first failure since the last was one that no test finds."""
    rate, coverage = 2e-5, 0.7
    failing = -math.expm1(-rate * YEAR)
    sound_after = (1 - failing * (1 - coverage)) ** np.arange(10)
    by_year = 1 - sound_after * failing / (rate * YEAR)
    found = over_its_life([group("Valve", rate, tests=[(YEAR, coverage)])])
    assert (found.by, found.safety.service_life) == ("exact", LIFE)
    assert found.safety.pfd_by_year == pytest.approx(by_year, rel=1e-6)
    assert found.safety.pfd_avg == found.unavailability == pytest.approx(by_year.mean(), rel=1e-6)
    assert max(found.safety.pfd) == pytest.approx(1 - sound_after[-1] * (1 - failing), rel=1e-6)
    assert found.safety.to_dict()["risk_reduction_factor"] == pytest.approx(1 / by_year.mean(), rel=1e-6)
    assert "It leaves the band of SIL 1 in year 2." in str(found)


def test_a_channel_with_no_test_is_a_unit_that_is_never_repaired():
    found = over_its_life([group("Relay", 1e-6, tests=())], life=2.5 * YEAR)
    assert found.unavailability == pytest.approx(1 + math.expm1(-0.0219) / 0.0219, rel=1e-9)
    assert len(found.safety.pfd_by_year) == 3


@pytest.mark.parametrize(("count", "k"), [(1, 1), (2, 1), (3, 2)])
def test_small_rates_give_iec_61508_6_with_an_imperfect_proof_test(count, k):
    """B.3.2.5, where the terms of first order rule: that of one channel, or of the common cause.

    The standard counts a whole repair after each test, though the first of two ends sooner.
    """
    rate, coverage, beta, mrt = 1e-10, 0.9, 0.1 * (count > 1), 8
    down_time = coverage * (YEAR / 2 + mrt) + (1 - coverage) * LIFE / 2
    found = over_its_life([group("Channels", rate, count, k, beta=beta, mttr=mrt)])
    assert found.unavailability == pytest.approx((beta or 1) * rate * down_time, rel=mrt / down_time)


@pytest.mark.parametrize("staggered", [False, True])
def test_a_whole_function_matches_the_integral_of_its_channels_also_where_intervals_never_come_round(staggered):
    of_sensors, of_valves = [(5000, 0.95)], [(719, 0.6), (YEAR, 0.85)]
    sensor, solver = down_at(5e-8, of_sensors), down_at(1e-10, [(3 * YEAR, 0.99)])
    valves = down_at(1e-7, of_valves) * down_at(1e-7, of_valves, 0.5 if staggered else 1.0)
    truth = 1 - (1 - 3 * sensor**2 + 2 * sensor**3) * (1 - solver) * (1 - valves)
    found = over_its_life(
        [
            group("Sensors", 5e-8, 3, 2, tests=of_sensors),
            group("Solver", 1e-10, tests=[(3 * YEAR, 0.99)]),
            group("Valves", 1e-7, 2, tests=of_valves, staggered=staggered),
        ]
    )
    assert found.safety.pfd_by_year == pytest.approx(truth.reshape(10, -1).mean(axis=1), rel=1e-7 * YEAR)


def test_the_formula_lies_in_the_interval_of_a_simulation():
    subsystems = [
        group("Sensors", 2e-5, 3, 2, beta=0.05, mttr=200, hidden=0.4, tests=[(2 * YEAR, 0.8)]),
        group("Valves", 3e-5, 2, beta=0.1, mttr=100, tests=[(730, 0.6), (YEAR, 0.9)]),
    ]
    exact, simulated = (over_its_life(subsystems, by=by) for by in ("auto", "simulation"))
    assert (exact.by, simulated.by) == ("exact", "simulation")
    four_standard_errors = 2 * simulated.unavailability_interval.half_width
    assert abs(exact.unavailability - simulated.unavailability) < four_standard_errors < 0.1 * exact.unavailability


def shapley_shares(downs, is_down):
    """Of independent units, by trying every set of them and every order."""
    shares = np.zeros(len(downs))
    for out in itertools.product([False, True], repeat=len(downs)):
        chance = np.prod([down if is_out else 1 - down for down, is_out in zip(downs, out, strict=True)], axis=0).mean()
        orders = list(itertools.permutations(np.flatnonzero(out))) if is_down(set(np.flatnonzero(out))) else []
        for order in orders:
            shares[next(unit for n, unit in enumerate(order) if is_down(set(order[: n + 1])))] += chance / len(orders)
    return shares / shares.sum()


@pytest.mark.parametrize("is_tied", [False, True])
def test_shares_and_birnbaum_importance_match_an_enumeration(is_tied):
    """Units with no test are independent and never repaired. A common cause that never comes ties two, to no effect."""
    rates = {"A": 1e-5, "B": 2e-5, "C": 3e-6}
    pair = Block("Pair", parallel=["A", "B"], common_cause=CommonCause(mttf=1e15) if is_tied else None)
    fixed = Subsystem("D", [Component("D", count=1, availability=0.99)])
    subsystems = [*(group(name, rate, tests=()) for name, rate in rates.items()), fixed]
    found = over_its_life(subsystems, blocks=[pair], importance=True).importance.components
    a, b, c, d = downs = [*(-np.expm1(-rate * HOURS) for rate in rates.values()), np.full(len(HOURS), 0.01)]
    shares = shapley_shares(downs, lambda out: {0, 1} <= out or bool({2, 3} & out))
    assert [one.downtime_share for one in found] == pytest.approx(shares, rel=1e-6)
    critical = [b * (1 - c) * (1 - d), a * (1 - c) * (1 - d), (1 - a * b) * (1 - d), (1 - a * b) * (1 - c)]
    assert [one.birnbaum for one in found] == pytest.approx(np.mean(critical, axis=1), rel=1e-6)


def test_a_channel_of_two_out_of_three_is_critical_while_one_other_is_down():
    down = -np.expm1(-1e-5 * HOURS)
    [found] = over_its_life([group("Sensors", 1e-5, 3, 2, tests=())], importance=True).importance.components
    assert found.birnbaum == pytest.approx(np.mean(2 * down * (1 - down)), rel=1e-6)


def test_the_modes_of_a_channel_with_no_test_share_its_pfd_by_their_rates():
    modes = [Mode("Stuck", mttf=1e5, mttr=8), Mode("Leaks", mttf=3e5, mttr=8)]
    found = over_its_life([Subsystem("Valve", [Component("V", count=1, hidden=1, modes=modes)])], importance=True)
    assert [one.downtime_share for one in found.importance.modes] == pytest.approx([0.75, 0.25])


def test_causes_and_gains_are_differences_between_integrals():
    rate, tests = 1e-8, [(2190, 0.6), (YEAR, 0.9)]
    found = over_its_life([group("Valve", rate, tests=tests)], importance=True).importance
    today = down_at(rate, tests)

    def saved(down):
        return pytest.approx(today.mean() - down.mean(), rel=rate * LIFE)

    causes = {one.cause: one.unavailability for one in found.causes}
    assert causes == {"hidden": saved(0 * today), "never_found": saved(down_at(rate, [tests[0], (YEAR, 1)]))}
    assert {(one.component, one.test_interval): one.gain for one in found.gains} == {
        ("Valve", None): saved(today**2),
        (None, 1095): saved(down_at(rate, [(1095, 0.6), tests[1]])),
        (None, 4380): saved(down_at(rate, [tests[0], (4380, 0.9)])),
    }


def test_each_year_pays_for_its_own_downtime_and_repairs():
    rate, worth = 1e-5, 1.1 ** -np.arange(1.0, 11)
    pump = group("Pump", 1e-3, tests=(), hidden=0, repair_cost=50)
    found = over_its_life([group("Relay", rate, tests=()), pump], discount=0.1, downtime_cost=3)
    hours_down = -np.expm1(-rate * HOURS).reshape(10, -1).sum(axis=1)
    assert found.life_cycle.downtime == pytest.approx(3 * hours_down @ worth, rel=1e-5)
    assert found.life_cycle.repairs == pytest.approx(50 * 1e-3 * YEAR * worth.sum(), rel=1e-5)


def test_a_horizon_is_the_life_and_is_also_followed_by_simulation():
    study = Study([group("Valve", 1e-5)], economics=Economics(years=25))
    found = simrap.evaluate(study, horizon=LIFE, workers=1)
    assert found.unavailability == over_its_life(study.subsystems).unavailability
    assert (found.horizon.length, found.life_cycle) == (LIFE, None)
    assert "life-cycle cost is left out" in found.warnings[0]


def test_other_times_are_simulated_and_a_formula_is_refused_with_its_limits():
    valve = group("Valve", 1e-5)
    fixed_repair = replace(valve.components[0], ttr=distribution("fixed", value=8))
    subsystems = [replace(valve, components=[fixed_repair])]
    assert over_its_life(subsystems).safety.pfd_interval is not None
    with pytest.raises(simrap.StudyError, match="exponential times"):
        over_its_life(subsystems, by="exact")
    with pytest.raises(simrap.StudyError, match="up to 3,000 dates"):
        over_its_life([group("Valve", 1e-5, tests=[(1, 0.9)])], by="exact")


def test_run_proves_the_front_of_every_design_over_the_life(tmp_path):
    def valves(count, interval, cost):
        tests = [Test(interval=interval, coverage=0.6, cost=cost), Test(interval=YEAR, coverage=0.9)]
        return replace(group("Valves", 2e-5, count, beta=0.1, mttr=24, cost=10), test=tests, max_units=2)

    sensor = replace(group("Sensor", 1e-6), max_units=1)
    every = [
        over_its_life([sensor, valves(count, *test)]) for count in (1, 2) for test in ((4380, 0), (730, 1))
    ]  # each is dearer and better than the one before
    result = simrap.run(Study([sensor, valves(1, [4380, 730], [0, 1])]), years=10, workers=1)
    assert result.optimal
    assert result.contradiction is None
    assert [(one.cost, one.unavailability) for one in result.front] == [
        (one.cost, pytest.approx(one.unavailability)) for one in every
    ]
    assert len(result.evaluation.safety.pfd_by_year) == 10
    simrap.save(result, tmp_path)
    assert "Failures that no test finds" in (tmp_path / "report.html").read_text(encoding="utf-8")
