"""Warnings about results that are right for the model, and mislead about the plant."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, stats

import simrap
from simrap import CommonCause, distribution
from simrap.exact.from_new import unavailability_from_new
from tests.build import single, unit
from tests.known import CASES

NEVER_SETTLES, LIFE = simrap.load(CASES / "wrong/never-settles.toml"), 30 * 8760


def test_a_duty_that_is_handed_on_after_centuries_gets_the_result_of_its_first_decades():
    found = simrap.evaluate(NEVER_SETTLES, horizon=LIFE, workers=1)
    assert "steady state" in found.warnings[0] and "(SIL 3), and not the 7.5e-07 (SIL 4)" in found.warnings[0]
    assert abs(found.slow_start.unavailability - (1 - found.horizon.mean)) < 2 * found.horizon.mean_interval.half_width
    assert found.to_dict()["slow_start"]["years"] == 30


def test_it_has_no_such_warning_once_the_first_member_takes_its_duty_back():
    reverts = replace(NEVER_SETTLES, blocks=[replace(NEVER_SETTLES.blocks[0], revert=True)])
    assert simrap.evaluate(reverts).slow_start is None


def test_the_first_hours_of_a_cold_pair_are_those_of_the_matrix_exponential():
    rates = np.array([[0, 1e-3, 0], [1e-2, 0, 1e-3], [0, 2e-2, 0]])  # by the number of units out
    generator = np.block([[rates - np.diag(rates.sum(axis=1)), np.eye(3)], [np.zeros((3, 6))]])
    truth = linalg.expm(generator * 30_000)[0, -1] / 30_000
    found = unavailability_from_new(single(unit(2, 1000, 100), active=1), 30_000, bool)
    assert found == pytest.approx(truth, rel=1 / (30_000 * 2e-2))  # one of its steps


def test_units_that_are_young_for_the_whole_life_are_simulated_from_new():
    life = distribution("weibull", shape=3, mean=60 * 8760)
    slow_start = simrap.evaluate(single(unit(20, life, 500), k=20)).slow_start
    first_failures = 20 * stats.weibull_min(3, scale=life.law.ppf(1 - np.exp(-1))).cdf(LIFE)
    assert first_failures * 500 / LIFE in slow_start.interval


def test_a_beta_on_idle_units_is_told_what_to_write_in_its_place():
    study = simrap.load(CASES / "wrong/beta-on-standby.toml")
    [warning] = simrap.evaluate(study).warnings
    assert "common_cause = { mttf = 400000 }" in warning
    grid, generators = study.subsystems
    for cause in (CommonCause(mttf=400_000), CommonCause(beta=0.05, spares=False)):
        assert not simrap.evaluate(study.with_subsystems([grid, replace(generators, common_cause=cause)])).warnings


def test_a_common_cause_on_modes_that_are_not_hidden_alike_says_which_it_strikes():
    modes = [simrap.Mode("Stuck", mttf=5e5, mttr=8, hidden=1), simrap.Mode("Trips", mttf=1e5, mttr=8)]
    valves = simrap.Component("Valve", count=2, modes=modes)
    study = single(valves, test=simrap.Test(interval=8760), common_cause=CommonCause(beta=0.1))
    assert any("first mode" in warning for warning in simrap.evaluate(study).warnings)
