"""The rules of the model on clockwork plants, whose histories are worked out by hand."""

import pytest

from simrap import Maintenance, Standby, Study, Subsystem, Switch, System
from simrap.core.seed import Seed
from simrap.simulation.engines import start
from simrap.simulation.plant import IN_REPAIR, RUNNING, SPARE, SWITCHING, WAITING
from simrap.simulation.simpy_model import SimPyPlant, Unit
from tests.build import fixed, single, unit


@pytest.fixture(params=["fast", "simpy"])
def at(request):
    def states_and_system(design, time):
        plant = start(design, Seed(0), request.param)
        plant.advance(10_000, time)
        return plant.states(), plant.read().downtime[-1], plant.read().outages[-1]

    return states_and_system


def clock(ttf, ttr, count=1, name="A", **keys):
    return unit(count, fixed(ttf), fixed(ttr), name, **keys)


def test_the_first_active_units_run_and_a_repaired_one_becomes_a_spare(at):
    design = single(clock(10, 3, count=3), active=1)
    assert at(design, 0) == ([RUNNING, SPARE, SPARE], 0, 0)
    assert at(design, 14) == ([SPARE, RUNNING, SPARE], 0, 0)
    assert at(design, 21) == ([SPARE, IN_REPAIR, RUNNING], 0, 0)


def test_repairs_are_first_come_first_served(at):
    design = single(clock(3, 10), clock(2, 10, name="B"), clock(1, 10, name="C"), crews=1)
    assert at(design, 11.5) == ([WAITING, IN_REPAIR, RUNNING], 8, 1)


def test_a_switch_takes_time_in_which_the_spare_does_not_run(at):
    design = single(clock(10, 5, count=2), active=1, switch=Switch(time=fixed(2)))
    assert at(design, 11) == ([IN_REPAIR, SWITCHING], 1, 0)
    assert at(design, 21) == ([SPARE, RUNNING], 2, 1)


def test_a_failed_switch_sends_the_spare_to_repair_and_tries_the_next(at):
    assert at(single(clock(10, 5, count=3), active=1, switch=Switch(success=0)), 11) == ([IN_REPAIR] * 3, 1, 0)


def test_a_warm_spare_fails_while_it_waits(at):
    design = single(clock(10, 5, count=2, standby=Standby(ttf=fixed(7))), active=1)
    assert at(design, 13) == ([IN_REPAIR, RUNNING], 2, 1)


def test_suspended_units_do_not_age(at):
    components = clock(10, 5), clock(12, 5, name="B")
    assert at(single(*components, k=2), 16)[0] == [RUNNING, IN_REPAIR]
    assert at(single(*components, k=2, while_down="suspend"), 16) == ([RUNNING, RUNNING], 5, 1)
    line = Study([Subsystem(c.name, [c]) for c in components], system=System(while_down="suspend"))
    assert at(line, 18) == ([RUNNING, IN_REPAIR], 6, 1)


def test_maintenance_comes_at_its_age_and_takes_its_own_time(at):
    assert at(single(clock(10, 5, maintenance=Maintenance(age=4, duration=fixed(1)))), 12) == ([RUNNING], 2, 2)


def test_subsystems_wait_for_a_shared_crew(at):
    design = Study([Subsystem("P", [clock(10, 5)]), Subsystem("Q", [clock(11, 5)])], system=System(crews=1))
    assert at(design, 21) == ([RUNNING, RUNNING], 10, 1)


def test_an_outage_of_zero_length_is_no_outage(at):
    assert at(single(clock(10, 0)), 95) == ([RUNNING], 0, 0)


def test_the_simpy_model_is_extended_by_a_subclass():
    class InspectedUnit(Unit):
        def repair(self):
            yield from self.wait(2.0)
            yield from super().repair()

    class InspectedPlant(SimPyPlant):
        unit_type = InspectedUnit

    plant = InspectedPlant(single(clock(10, 5)), Seed(0))
    plant.advance(1000, until=34)
    assert plant.read().downtime[-1] == 2 * (2 + 5)
