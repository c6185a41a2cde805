"""A demand that runs once, against each unit's availability from new, and against histories of fixed times."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

import simrap
from simrap import Crew, Demand, Economics, Shutdown, SimulationSettings, Study, StudyError, Subsystem
from tests.build import fixed, unit

YEAR, LEVELS = 8760, (100, 90, 30)
DEMAND = Demand(levels=LEVELS, step=YEAR, repeat=False)
ECONOMICS = Economics(years=3, discount=0.5, downtime_cost=10)
DISCOUNTS = 1.5 ** -np.arange(1, 4)


def field(count=2, **keys):
    trains = Subsystem("Trains", [unit(count, 4000, 800, capacity=50, cost=9000, repair_cost=500)], max_units=4)
    return Study([trains], demand=DEMAND, economics=ECONOMICS, **keys)


def by_year(count):
    """The amounts lost, and the numbers of failures."""
    times = (np.arange(3)[:, None] + (np.arange(5000) + 0.5) / 5000) * YEAR
    down, levels = (1 - np.exp(-times * (1 / 4000 + 1 / 800))) / 6, np.array(LEVELS)[:, None]
    lost = sum(binom.pmf(n, count, 1 - down) * np.maximum(levels - 50 * n, 0) for n in range(count + 1))
    return YEAR * lost.mean(axis=1), YEAR * count * (1 - down).mean(axis=1) / 4000


def life_cycle_cost(count):
    lost, failures = by_year(count)
    return 9000 * count + (10 * lost / np.mean(LEVELS) + 500 * failures) @ DISCOUNTS


def test_its_figures_are_those_of_the_life_and_each_year_is_discounted_from_its_end():
    found = simrap.evaluate(field(), precision=0.02, workers=1)
    lost, failures = by_year(2)
    margin = found.production.unavailability_interval.half_width
    assert found.stopped_by == "precision" and margin <= 0.02 * found.production.unavailability
    assert found.production.unavailability == pytest.approx(lost.sum() / YEAR / sum(LEVELS), abs=2 * margin)
    assert found.horizon.production.mean == pytest.approx(found.production.availability)
    assert found.life_cycle.total == pytest.approx(life_cycle_cost(2), abs=2 * found.life_cycle.interval.half_width)
    own = found.life_cycle.ownership_interval.half_width
    assert found.life_cycle.repairs == pytest.approx(500 * failures @ DISCOUNTS, abs=2.5 * own)


def test_the_search_takes_the_least_life_cycle_cost():
    result = simrap.run(field(simulation=SimulationSettings(missions=400)), workers=1)
    assert result.recommended.counts["Trains"]["A"] == min(range(1, 5), key=life_cycle_cost)


def test_both_engines_count_the_same_in_each_new_history():
    study = field(simulation=SimulationSettings(missions=40))
    study = replace(study, subsystems=[replace(study.subsystems[0], crew="F")], crews=[Crew("F", size=1)])
    fast, plain = (simrap.evaluate(study, engine=engine, workers=1) for engine in ("fast", "simpy"))
    # A crew of one is busy while a train is out. The job that is open at the end counts in full, which adds
    # 0.3 x 800 hours to a life on average, with a standard error of 0.0034 of it.
    assert fast.crews[0].utilisation - (1 - dict(fast.capacity)[100]) == pytest.approx(240 / (3 * YEAR), abs=0.014)
    assert fast.crews[0].utilisation == pytest.approx(plain.crews[0].utilisation)
    assert (fast.life_cycle_cost, fast.failure_frequency) == pytest.approx(
        (plain.life_cycle_cost, plain.failure_frequency)
    )


@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.parametrize(("first", "stops"), [(4000, (1, 0, 1)), (0, (1, 0, 1)), (None, (0, 0, 1)), (9000, (0, 1, 0))])
def test_a_shutdown_first_begins_when_it_is_told_to(first, stops, engine):
    stop = Shutdown("Turnaround", first=first, every=2 * YEAR, duration=fixed(300), job_cost=70)
    plant = Subsystem("Plant", [unit(1, fixed(1e9), 1, capacity=100)])
    found = simrap.evaluate(
        Study([plant], demand=DEMAND, economics=ECONOMICS, shutdowns=[stop]), engine=engine, workers=1
    )
    assert [one.lost for one in found.horizon.periods] == pytest.approx(300 * np.multiply(stops, LEVELS), abs=1e-6)
    assert found.life_cycle.shutdowns == pytest.approx(70 * DISCOUNTS @ stops) and not found.warnings


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"economics.years": 10}, "years must be 3, not 10"),
        ({"simulation.horizon": YEAR}, "leave out horizon"),
        ({"demand.step": None}, "needs a step"),
    ],
)
def test_other_years_or_another_horizon_are_refused(change, words):
    with pytest.raises(StudyError, match=words):
        simrap.evaluate(field(), changes=change)
