"""Restarts, maintenance that waits, and several lines with stores, against answers that were worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import simrap
from simrap import Block, Component, Crew, Demand, Maintenance, RestartStep, Shift, Shutdown, Store, Study, Subsystem
from simrap.core.seed import Seed
from simrap.io.study_writer import study_text
from simrap.model.paths import changed
from simrap.model.rules.restarts import Restarts
from simrap.simulation.engines import start
from simrap.simulation.plant import DOWNTIME, LOST, OF_RESTARTS, ON_MAINTENANCE, PLANNED
from tests.build import fixed
from tests.effort import draws
from tests.known import CASES, agrees
from tests.operations import as_it_is_run, with_restarts

ENGINES = pytest.mark.parametrize("engine", ["fast", "simpy"])
RAMP = [RestartStep(lasts=3), RestartStep(lasts=12, runs_at=0.5)]
NEVER = 1e9


def clockwork(name, life=NEVER, repair=1, count=1, maintenance=None, restoration=1, **keys):
    times = {"ttf": fixed(life), "ttr": fixed(repair), "restoration": restoration}
    return Subsystem(name, [Component("C", count=count, capacity=100, maintenance=maintenance, **times)], **keys)


def totals(design, time, engine):
    return start(design.flat, Seed(0), engine)._totals_at(np.array([float(time)]))[:, 0]


def asked_for(level, *subsystems, **keys):
    return Study(subsystems, demand=Demand(levels=[level]), **keys)


@pytest.mark.parametrize(
    ("name", "down", "lost"),
    [
        ("restart", 0.0769806822, 5.65422968 / 100),
        ("restart-of-each-train", 0.0122388496, 0.824507687 / 200),
        ("power-and-cooling", 0.105296697, None),
        ("two-feeds", 0.00279809254, None),
    ],
)
def test_the_simulation_holds_the_answer_of_renewal_theory(name, down, lost):
    """The age of a time up is exponential; and of a repair, a line feels the part that outlasts its store."""
    found = simrap.evaluate(CASES / "years" / f"{name}.toml", events=2_000_000, workers=1)
    assert agrees(found, down)
    assert lost is None or agrees(found.production, lost)


@ENGINES
@pytest.mark.parametrize(
    ("name", "mean"), [("overhaul-waits-for-the-crew", 0.946625), ("overhauls-one-at-a-time", 1 - 180 / 1177.5)]
)
def test_one_history_of_fixed_times(name, mean, engine):
    design = simrap.load(CASES / "years" / f"{name}.toml")
    horizon = design.simulation.horizon
    assert totals(design, horizon, engine)[DOWNTIME] / horizon == pytest.approx(1 - mean)


@ENGINES
def test_a_restart_follows_each_stop_but_not_time_zero(engine):
    found = totals(asked_for(100, clockwork("Kiln", 100, 10, restart=RAMP)), 200, engine)
    assert found[[DOWNTIME, LOST, OF_RESTARTS]] == pytest.approx([10 + 15, 10 + 3 + 6, 3 + 6])


@ENGINES
def test_a_restart_that_is_cut_short_begins_anew(engine):
    """Up from 10 to 18 and from 20 to 28: each time three hours at nothing and five at half."""
    found = totals(asked_for(100, clockwork("Kiln", 8, 2, restart=RAMP)), 30, engine)
    assert found[OF_RESTARTS] == pytest.approx(2 * (3 + 2.5))


@ENGINES
def test_an_outer_restart_begins_when_the_inner_first_delivers(engine):
    design = asked_for(100, clockwork("Kiln", 100, 10, restart=RAMP), system=simrap.System(restart=RAMP))
    lost = 3 + 3 + 9 * 0.75 + 3 * 0.5
    assert totals(design, 200, engine)[OF_RESTARTS] == pytest.approx(lost)


@ENGINES
def test_a_spare_that_takes_over_at_once_begins_no_restart_and_a_standby_member_does(engine):
    spare = asked_for(100, clockwork("Pumps", 100, 10, count=2, active=1, restart=RAMP))
    pair = [Block("Pair", copies_of="Pump", copies=2, active=1)]
    standby = asked_for(100, clockwork("Pump", 100, 10, restart=RAMP), blocks=pair)
    assert [totals(one, 150, engine)[LOST] for one in (spare, standby)] == pytest.approx([0, 9])


@ENGINES
def test_a_loss_is_parted_into_planned_unplanned_and_restart(engine):
    stop = Shutdown("Turnaround", first=50, every=1000, duration=fixed(20))
    found = totals(asked_for(100, clockwork("Kiln", 100, 10, restart=RAMP), shutdowns=[stop]), 200, engine)
    assert found[[LOST, PLANNED, OF_RESTARTS]] == pytest.approx([20 + 10 + 2 * 9, 20, 2 * 9])


@draws(100)
@given(as_it_is_run().flatmap(with_restarts), st.integers(0, 9))
def test_the_part_of_the_restarts_is_what_the_same_history_loses_less_without_them(design, seed):
    assume(design.stages == (bare := Restarts().without(design)).stages)  # a line with a restart is no main line
    with_them, without = (start(one.flat, Seed(seed)) for one in (design, bare))
    with_them.advance(300, 1e4)
    ours, theirs = (one._totals_at(np.array([with_them.read().time])) for one in (with_them, without))
    assert ours[OF_RESTARTS] == pytest.approx(ours[LOST] - theirs[LOST], abs=1e-5)
    assert with_them.states() == without.states()


def test_a_restart_is_a_cause_and_its_loss_goes_to_the_unit_that_tripped():
    """The kiln stops nine times as often as the cooler, and repairs take next to no time."""
    kiln, cooler = (
        Subsystem(name, [Component("C", count=1, mttf=life, mttr=0.001)])
        for name, life in (("Kiln", 100), ("Cooler", 900))
    )
    design = Study([kiln, cooler], system=simrap.System(restart=RestartStep(lasts=2)))
    found = simrap.evaluate(design, importance=True, workers=1).importance
    assert (found.causes[0].cause, found.causes[0].share) == ("restart", pytest.approx(1, abs=0.03))
    assert [one.downtime_share for one in found.components] == pytest.approx([0.9, 0.1], abs=0.03)


def test_independent_subsystems_keep_their_own_restarts():
    """A unit is in full service for e^(-r / mttf) of its time up."""
    own = [Subsystem(name, [Component("C", count=1, mttf=50, mttr=5)], restart=RestartStep(lasts=10)) for name in "AB"]
    found, each = simrap.evaluate(Study(own), events=500_000, workers=1), 50 / 55 * math.exp(-10 / 50)
    assert agrees(found, 1 - each**2) and agrees(found.subsystems[0], 1 - each)


def test_a_restart_is_written_read_and_changed_by_path(tmp_path):
    steps = [RestartStep(lasts=simrap.distribution("exponential", mean=2)), RAMP[1]]
    design = asked_for(100, clockwork("Kiln", restart=steps), system=simrap.System(restart=RAMP))
    (path := tmp_path / "kiln.toml").write_text(study_text(design))
    assert simrap.load(path) == design
    changes = {"system.restart.2.lasts": 6, "subsystem.Kiln.restart.1.lasts.mean": 4}
    other = changed(design, changes)
    assert (other.system.restart[1].lasts, other.subsystems[0].restart[0].lasts.mean) == (6, 4)
    path.write_text(study_text(design).replace("runs_at = 0.5", "runs_at = 50"))
    with pytest.raises(simrap.StudyError, match=r"restart 2: runs_at"):
        simrap.load(path)


def on_days(subsystem):
    return asked_for(100, subsystem, crews=[Crew("Day", size=1, shift=Shift(hours=(7, 15), days=5))])


def overhaul(waits, age=20):
    return Maintenance(age=age, duration=fixed(2), job_cost=1, waits=waits)


@ENGINES
@pytest.mark.parametrize(("restoration", "jobs"), [(1, 0), (0.01, 1)])
def test_only_a_repair_that_renews_cancels_the_maintenance_that_waits(restoration, jobs, engine):
    """It falls due at 20, in the night, and fails at 25. The shift begins at 31."""
    pump = clockwork("Pump", 25, 3, maintenance=overhaul("crew"), restoration=restoration, crew="Day")
    found = totals(on_days(pump), 37, engine)
    assert found[[DOWNTIME, ON_MAINTENANCE]] == pytest.approx([9 + 2 * jobs, jobs])


@ENGINES
def test_maintenance_waits_while_the_other_unit_is_out(engine):
    """One pump is in repair from 19 to 29, so the other runs on from 20 and stops at 29."""
    failing = Component("A", count=1, capacity=100, ttf=fixed(19), ttr=fixed(10))
    kept = Component("B", count=1, capacity=100, ttf=fixed(NEVER), ttr=fixed(1), maintenance=overhaul("redundancy"))
    design = asked_for(100, Subsystem("Pumps", [failing, kept]))
    assert [totals(design, time, engine)[ON_MAINTENANCE] for time in (28, 30)] == [0, 1]
    assert totals(design, 40, engine)[DOWNTIME] == 0


def test_a_unit_that_stands_idle_for_a_shift_gets_a_warning():
    def warns(waits):
        design = on_days(clockwork("Pump", maintenance=overhaul(waits), crew="Day"))
        return any('waits = "crew"' in one for one in simrap.evaluate(design, events=2000, workers=1).warnings)

    assert warns(None) and not warns("crew")


def two_lines(*joining):
    lines = [Block("Power", series=["Grid", "Battery"]), Block("Cooling", series=["Chiller", "Tank"])]
    stores = [Store("Battery", size=200, fill=1000, cost=1), Store("Tank", size=500, fill=1000)]
    plant = [
        replace(one, components=[replace(one.components[0], capacity=200)])
        for one in (clockwork("Grid", 50, 10), clockwork("Chiller", 50, 8))
    ]
    return asked_for(100, *plant, blocks=[*lines, *joining], stores=stores)


@ENGINES
def test_each_line_has_its_own_store(engine):
    """Power is short from 52 to 60, and cooling from 55 to 58."""
    in_series, side_by_side = two_lines(), two_lines(Block("Either", parallel=["Power", "Cooling"]))
    assert [totals(one, 70, engine)[DOWNTIME] for one in (in_series, side_by_side)] == pytest.approx([8, 3])


def test_each_copy_of_a_line_has_a_store_and_pays_for_it():
    design = two_lines(Block("Two feeds", copies_of="Power", copies=2))
    found = simrap.evaluate(design, events=2000, workers=1)
    assert (found.cost, [store.name for store in design.flat.stores]) == (400, ["Battery", "Tank", "Battery (2)"])
    assert [store.name for store in found.stores] == ["Battery", "Tank"]


def test_a_restart_that_outlasts_a_store_is_blamed_on_the_trip():
    times = {"Grid": 100, "Chiller": 900, "Pump": 1000}
    plant = [Subsystem(name, [Component("C", count=1, mttf=life, mttr=0.001)]) for name, life in times.items()]
    cooler = Block("Cooler", series=["Grid", "Chiller"], restart=RestartStep(lasts=2))
    lines = [Block("Cooling", series=["Cooler", "Tank"]), Block("Water", series=["Pump", "Basin"])]
    design = Study(plant, blocks=[cooler, *lines], stores=[Store(name, size=1, fill=10) for name in ("Tank", "Basin")])
    found = simrap.evaluate(design, importance=True, precision=0.05, workers=1).importance
    assert [one.downtime_share for one in found.components] == pytest.approx([0.9, 0.1, 0], abs=0.03)


def test_a_failure_that_a_store_hides_is_not_blamed_for_another_line():
    design = changed(simrap.load(CASES / "years" / "power-and-cooling.toml"), {"store.Battery.size": 1000})
    shares = {
        one.subsystem: one.downtime_share
        for one in simrap.evaluate(design, importance=True, precision=0.05, workers=1).importance.components
    }
    assert shares == pytest.approx({"Grid": 0, "Chiller": 1}, abs=1e-6)
