"""Histories from new, against one exponential unit."""

import numpy as np
import pytest
from scipy.stats import binom

import simrap
from simrap import SimulationSettings, StudyError
from simrap.core.seed import Seed
from simrap.simulation.statistics.histories import FromNew
from tests.build import single, unit

PUMP = single(unit(1, 100, 10))
TIMES = np.array([0.0, 20.0, 50.0])


def test_each_history_tells_whether_it_has_had_an_outage():
    found = FromNew(PUMP, Seed(1), "fast", TIMES[-1:], TIMES).histories(4000)
    assert (found.had_an_outage(50) == (found.downtime[:, -1] > 0)).all()
    for time, reliability in zip(TIMES, found.reliability, strict=True):
        low, high = binom.interval(0.9999, 4000, -np.expm1(-time / 100))
        assert low <= found.had_an_outage(time).sum() == round(4000 * (1 - reliability)) <= high


def test_a_round_adds_new_histories_to_those_that_are_done():
    from_new = FromNew(PUMP, Seed(1), "fast", np.array([2000.0]))
    first, found = from_new.histories(100), from_new.until(lambda some: from_new.precision(some) / 0.02, 100, 10**6)
    assert (found.downtime[:100] == first.downtime).all() and len(np.unique(found.downtime)) == len(found) > 100
    loss = from_new.loss(found, of_production=False)
    truth = (1 + np.expm1(-2000 * 0.11) / (2000 * 0.11)) / 11
    assert loss.precision <= 0.02 and loss.share == pytest.approx(truth, abs=2 * loss.interval.half_width)


def test_a_horizon_runs_to_a_stated_precision_whatever_the_workers():
    one, two = (simrap.evaluate(PUMP, horizon=100, precision=0.02, workers=n).horizon for n in (1, 2))
    assert one == two and one.missions > 10_000 and one.mean_interval.half_width <= 0.02 * (1 - one.mean)


def test_a_margin_of_periods_needs_periods():
    with pytest.raises(StudyError, match="period_margin needs a horizon"):
        simrap.Study(PUMP.subsystems, simulation=SimulationSettings(period_margin=0.001))
