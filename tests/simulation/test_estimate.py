import tracemalloc

import pytest
from scipy import stats

import simrap
from simrap import SimulationSettings, distribution
from simrap.simulation.estimate import estimate
from tests.build import single, unit
from tests.known import agrees, case, cases

KNOWN = cases("active", "markov", "general", "plant")


def assert_reaches(path, truth, engine, precision):
    result = simrap.evaluate(path, by="simulation", engine=engine, precision=precision, workers=1)
    assert agrees(result, truth)
    assert result.stopped_by == "precision"
    assert result.unavailability_interval.half_width <= precision * min(result.availability, result.unavailability)


@pytest.mark.parametrize(("path", "truth"), KNOWN)
def test_simulation_agrees_with_the_known_answers(path, truth):
    assert_reaches(path, truth, "fast", 0.01)


@pytest.mark.parametrize(("path", "truth"), KNOWN[-1:])
def test_so_does_the_simpy_model_whose_trajectory_is_the_same(path, truth):
    assert_reaches(path, truth, "simpy", 0.1)


@pytest.mark.parametrize(
    "ttr", [distribution("gamma", shape=0.3, mean=20), distribution("lognormal", mean=20, sd=50)], ids=str
)
def test_the_interval_covers_the_truth_in_95_percent_of_runs(ttr):
    design, seeds = single(unit(2, distribution("weibull", shape=2, mean=80), ttr)), 400
    settings = (SimulationSettings(seed=seed, precision=0.1) for seed in range(seeds))
    covered = sum(0.2**2 in estimate(design, one).system.unavailability_interval for one in settings)
    low, high = stats.binom.interval(0.999, seeds, 0.95)
    assert low <= covered <= high


def test_events_alone_set_the_length_of_the_run():
    result = simrap.evaluate(case("parallel-gamma"), events=300_000)
    assert (result.by, result.stopped_by) == ("simulation", "events")
    assert result.events == pytest.approx(300_000, rel=0.01)


def test_a_run_that_ends_by_its_budget_says_so():
    result = simrap.evaluate(case("parallel-gamma"), by="simulation", precision=0.0001, events=100_000)
    assert result.stopped_by == "budget"
    assert result.events <= 100_000
    assert "raise --events" in result.warnings[0]


def test_a_run_that_saw_no_outage_says_so_and_keeps_an_interval():
    result = simrap.evaluate(case("rare-mixed-2-of-4"), events=100_000)
    assert result.unavailability == 0
    assert 1.114726642e-09 in result.unavailability_interval
    assert "no outage" in result.warnings[0]
    assert "no outage seen" in str(result)


def test_a_time_with_no_variance_is_warned_of():
    result = simrap.evaluate(single(unit(2, ttr=stats.pareto(1.5))), events=100_000)
    assert any("no finite variance" in warning for warning in result.warnings)


def test_memory_does_not_grow_with_the_length_of_the_run():
    def peak(events):
        tracemalloc.start()
        simrap.evaluate(case("parallel-gamma"), events=events, workers=1)
        highest = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return highest

    peak(1000)
    assert peak(10**7) < peak(10**6) + 10**6  # a byte for each event more would be 9 MB
