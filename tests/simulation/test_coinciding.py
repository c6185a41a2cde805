"""Events that are meant to coincide do so, whatever the rounding of their times."""

from dataclasses import replace

import pytest

import simrap
from simrap import Block, Shift, Shutdown, Store, Study, Subsystem, Switch
from simrap.core.seed import Seed
from simrap.simulation.engines import start
from simrap.simulation.kernel.shifts import ShiftClock
from tests.build import fixed, single, unit
from tests.known import CASES

ENGINES = pytest.mark.parametrize("engine", ["fast", "simpy"])
NEVER = fixed(1e12)


def after(design, events, engine):
    plant = start(design, Seed(1), engine)
    plant.advance(events)
    return plant.read()


@ENGINES
@pytest.mark.parametrize(
    ("every", "duration"), [(7.2, 2.4), (0.3, 0.1), (2, 0.666666667), (730.2 / 8760, 243.4 / 8760)]
)
def test_one_filter_returns_as_the_next_stops(every, duration, engine):
    backwash = Shutdown("Backwash", of="S", staggered=True, every=every, duration=fixed(duration))
    reading = after(replace(single(unit(3, NEVER), k=2), shutdowns=[backwash]), 5_000, engine)
    assert reading.time == pytest.approx(2_500 * duration, rel=1e-3)
    assert (reading.outages[-1], reading.downtime[-1]) == (0, 0)


@ENGINES
def test_a_battery_that_lasts_as_long_as_the_start_takes_hides_every_outage(engine):
    units = [unit(2, 1e4, fixed(0.2))]
    supply = Subsystem("Supply", units, active=1, switch=Switch(time=fixed(0.1)))
    line = Study(
        [supply], stores=[Store("Battery", size=0.1, fill=1e6)], blocks=[Block("L", series=["Supply", "Battery"])]
    )
    assert after(line, 1_000, engine).outages[-1] == 0
    assert after(replace(line, stores=[Store("Battery", size=0.09, fill=1e6)]), 1_000, engine).outages[-1] > 100


def test_only_the_pump_causes_outages_and_the_first_comes_after_its_mean_life():
    found = simrap.evaluate(CASES / "wrong/back-to-back-stops.toml", events=2_000_000, first_outage=True, workers=1)
    outages = 2_000_000 / (6 / 7.2) / 1010
    assert found.failure_frequency == pytest.approx(1 / 1010, rel=4 / outages**0.5)
    assert abs(found.mean_time_to_first_outage - 1000) < 2 * found.first_outage.interval.half_width


def test_a_part_whose_units_never_fail_is_simulated_to_a_precision_too():
    found = simrap.evaluate(CASES / "wrong/back-to-back-stops.toml", by="simulation", precision=0.03, workers=1)
    assert found.failure_frequency == pytest.approx(1 / 1010, rel=0.06)  # four standard errors


@pytest.mark.parametrize("hours_in_a_unit", [1, 24, 8760, 1 / 60])
def test_a_shift_is_open_from_its_first_instant_and_closed_from_its_last(hours_in_a_unit):
    shift = Shift(hours=(7.3, 15.1), days=5)
    clock = ShiftClock(shift, hours_in_a_unit)
    for number in range(200):
        begins = shift.begins(number)
        assert clock.until_open(begins / hours_in_a_unit) == 0
        assert clock.until_open((begins + shift.length) / hours_in_a_unit) * hours_in_a_unit > 16
        work = clock.time_for(20 / hours_in_a_unit, (begins + 1) / hours_in_a_unit) * hours_in_a_unit
        assert begins + 1 + work == pytest.approx(shift.ends_work(begins + 1, 20))


def test_a_member_that_would_fail_to_start_for_ever_at_one_instant_is_refused():
    member = simrap.Subsystem("S", [unit(1, fixed(2), fixed(0))], switch=simrap.Switch(success=0))
    pair = simrap.Block("Pair", copies_of="S", copies=2, active=1, revert=True)
    with pytest.raises(simrap.StudyError, match="again and again in no time"):
        simrap.evaluate(simrap.Study([member], blocks=[pair]), horizon=20, events=1000, workers=1)
