"""The backbone: for the same seed, the compiled engine does what the SimPy model does, event by event."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simrap
from simrap.core.seed import Seed
from simrap.simulation.engines import start
from tests.build import fixed, priced
from tests.effort import draws
from tests.known import case
from tests.operations import AS_IT_IS_RUN
from tests.strategies import designs, in_a_diagram, means, troubled


def assert_same(fast, reference):
    ours, theirs = fast.read(), reference.read()
    assert (ours.time, ours.events, fast.states()) == (theirs.time, theirs.events, reference.states())
    assert (ours.downtime.tolist(), ours.outages.tolist()) == (theirs.downtime.tolist(), theirs.outages.tolist())
    assert ours.counters.keys() == theirs.counters.keys()
    for name, counter in ours.counters.items():
        assert counter == pytest.approx(theirs.counters[name], rel=1e-6, abs=1e-9), name


def untied(design):
    """For which the fast engine takes its short cut."""
    return simrap.Study([simrap.Subsystem(s.name, s.components, k=s.k) for s in design.subsystems])


@draws(250)
@given(
    designs()
    | designs(maintained=False).map(untied)
    | designs(lives=means.map(fixed), delays=st.sampled_from([0, 1, 2]).map(fixed)),
    st.integers(0, 99),
)
def test_both_engines_follow_the_same_trajectory(design, seed):
    plants = [start(priced(design), Seed(seed), engine) for engine in ("fast", "simpy")]
    for events in [*range(60), 500, 2500]:
        for plant in plants:
            plant.advance(events)
        assert_same(*plants)


WITH_EVERY_RULE = (
    troubled(designs(types=2, count=2))
    | troubled(designs(lives=means.map(fixed), delays=st.sampled_from([0, 1, 2]).map(fixed), types=2, count=2))
    | st.booleans().flatmap(lambda demand: designs().flatmap(lambda design: in_a_diagram(design, demand)))
)


@draws(200)
@given(WITH_EVERY_RULE, st.integers(0, 99))
def test_so_they_do_with_diagrams_capacities_shocks_tests_stocks_and_wear(design, seed):
    plants = [start(priced(design).flat, Seed(seed), engine) for engine in ("fast", "simpy")]
    for events in [*range(40), 1000]:
        for plant in plants:
            plant.advance(events)
        assert_same(*plants)


@draws(350)
@given(AS_IT_IS_RUN, st.integers(0, 99))
def test_and_with_modes_partial_tests_standby_blocks_crews_shutdowns_and_stores(design, seed):
    plants = [start(priced(design).flat, Seed(seed), engine) for engine in ("fast", "simpy")]
    for events in [*range(30), 100, 600]:
        for plant in plants:
            plant.advance(events, 1e5)
        assert_same(*plants)


@given(designs() | WITH_EVERY_RULE | AS_IT_IS_RUN)
def test_both_engines_stop_alike_at_a_given_time(design):
    plants = [start(design.flat, Seed(1), engine) for engine in ("fast", "simpy")]
    for until in (0, 1, 2, 2.5, 40):
        for plant in plants:
            plant.advance(5_000, until)
        assert_same(*plants)


def test_the_same_command_gives_the_same_figures_on_both_engines_and_any_workers():
    fast, *others = (
        simrap.evaluate(case("mixed-3-of-5"), events=events, seed=3, engine=engine, workers=workers)
        for events, engine, workers in [(50_000, "fast", 1), (50_000, "simpy", 1), (50_000, "fast", 2)]
    )
    for other in others:
        assert list(other.unavailability_interval) == pytest.approx(list(fast.unavailability_interval), rel=1e-12)
