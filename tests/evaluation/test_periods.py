"""A demand with a step over a horizon, against each unit's availability from new, integrated over each period."""

import numpy as np
import pytest

import simrap
from simrap import Demand, SimulationSettings, Study, Subsystem
from tests.build import unit

LEVELS, STEP = (100, 90, 0, 30), 2000
TRAINS = [Subsystem("Trains", [unit(2, 500, 100, capacity=50)])]


def field(periods, missions=4000, **keys):
    simulation = SimulationSettings(horizon=periods * STEP, period=STEP, missions=missions)
    return simrap.evaluate(
        Study(TRAINS, demand=Demand(levels=LEVELS, step=STEP), simulation=simulation), workers=1, **keys
    )


def lost_in(period):
    times, level = (period + (np.arange(10_000) + 0.5) / 10_000) * STEP, LEVELS[period % len(LEVELS)]
    down = (1 - np.exp(-times * (1 / 500 + 1 / 100))) / 6
    return STEP * np.mean(down**2 * level + 2 * down * (1 - down) * max(level - 50, 0))


def test_each_period_has_its_own_demand_and_loss():
    horizon = field(5).horizon
    for number, period in enumerate(horizon.periods):
        demanded, (low, high) = STEP * LEVELS[number % len(LEVELS)], period.production_availability_interval
        assert (period.start, period.demanded) == pytest.approx((number * STEP, demanded), abs=1e-6)
        assert abs(period.lost - lost_in(number)) <= (high - low) * demanded + 1e-6  # about four standard errors
        assert period.p90 <= period.p50 <= period.p10 <= period.demanded
    total, (low, high) = STEP * (sum(LEVELS) + LEVELS[0]), horizon.production.mean_interval
    assert len(horizon.periods) == 5 and horizon.production.demanded == pytest.approx(total / 5)
    assert horizon.production.mean == pytest.approx(1 - sum(map(lost_in, range(5))) / total, abs=high - low)


def test_a_horizon_that_ends_with_the_first_level_sees_no_other():
    output = field(1).horizon.production
    low, high = output.mean_interval
    assert output.demanded == pytest.approx(STEP * LEVELS[0]) and output.p50 > 0.7 * output.demanded
    assert output.mean == pytest.approx(1 - lost_in(0) / output.demanded, abs=high - low)


def test_both_engines_give_the_same_periods_and_the_text_lists_them():
    fast, plain = (field(4, 20, engine=engine) for engine in ("fast", "simpy"))
    assert [one.lost for one in fast.horizon.periods] == pytest.approx([one.lost for one in plain.horizon.periods])
    assert "P90" in str(fast) and len(fast.to_dict()["horizon"]["periods"]) == 4
