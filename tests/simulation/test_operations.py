"""Modes, partial tests, standby blocks, crews, shutdowns and stores, against answers that were computed elsewhere."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import simrap
from simrap import (
    Block,
    Breakdown,
    CommonCause,
    Component,
    Crew,
    Demand,
    Mode,
    Shift,
    Shutdown,
    Standby,
    Stock,
    Store,
    Study,
    Subsystem,
    Switch,
    Test,
    exact,
)
from simrap.core.seed import Seed
from simrap.simulation.engines import recorder, start
from simrap.simulation.kernel.engine import FastPlant
from simrap.simulation.simpy_model import SimPyPlant, Unit
from tests.build import exponential, fixed, single, unit
from tests.effort import draws
from tests.known import CASES, agrees, rows
from tests.operations import as_it_is_run, with_stores
from tests.strategies import designs, exponentials, in_a_diagram, smooth_times, troubled

EXPECTED = {row["study"]: row for row in rows(CASES / "operations" / "expected.csv")}
TRACES = [name for name, row in EXPECTED.items() if row["group"] == "trace"]
BY_FORMULA = ["three-modes", "found-before-it-breaks", "partial-strokes", "cold-train"]
BY_FORMULA += ["day-shift", "quarterly-stop", "urgent-first", "reservoir"]


def operation(name):
    return CASES / "operations" / f"{name}.toml"


def truths(name):
    """The unavailability, and then any share of the demand that is not met; each with its standard error."""
    row = EXPECTED[name]
    pairs = [("unavailability", "standard_error"), ("share_not_met", "its_standard_error")]
    return [(float(row[value]), float(row[error])) for value, error in pairs if row[value]]


@pytest.mark.parametrize("name", BY_FORMULA)
def test_the_formula_gives_the_known_answer(name):
    found = simrap.evaluate(operation(name), by="exact")
    for figures, (truth, error) in zip((found, found.production), truths(name), strict=False):
        assert figures.unavailability == pytest.approx(truth, rel=1e-7, abs=4 * error)


ON_THE_KERNEL = [(name, "fast", 1_000_000) for name in EXPECTED if name not in TRACES]


@pytest.mark.parametrize(("name", "engine", "events"), [*ON_THE_KERNEL, ("reservoir", "simpy", 40_000)])
def test_simulation_agrees_with_the_known_answer(name, engine, events):
    found = simrap.evaluate(operation(name), engine=engine, events=events, workers=1)
    for figures, (truth, error) in zip((found, found.production), truths(name), strict=False):
        assert agrees(figures, truth, math.hypot(1, 2 * error / figures.unavailability_interval.half_width))


@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.parametrize("name", TRACES)
def test_a_history_of_fixed_times_is_the_known_one(name, engine):
    horizon = simrap.evaluate(operation(name), engine=engine, events=2000, workers=1).horizon
    for found, (truth, _) in zip((horizon, horizon.production), truths(name), strict=False):
        assert 1 - found.mean == pytest.approx(truth, rel=1e-6)


def history(design, make=FastPlant, **how):
    plant = make(design, Seed(3), **how)
    plant.advance(2**62, 60.0)
    return pytest.approx(plant.read().downtime.tolist(), rel=1e-9, abs=1e-9)


SMOOTH = troubled(designs(smooth_times, smooth_times, types=2, count=2), smooth_times)


@draws(60)
@given(SMOOTH)
def test_one_mode_is_the_plain_component_also_where_it_is_built_as_an_asset(design):
    as_a_mode = design.with_components(
        lambda c: replace(c, ttf=None, ttr=None, modes=[Mode("M", ttf=c.ttf, ttr=c.ttr)])
    )
    assert history(as_a_mode).expected == history(design).expected
    assert history(design, as_assets=True).expected == history(design)


@draws(40)
@given(SMOOTH)
def test_a_store_of_size_0_and_a_shift_of_all_hours_change_nothing(design):
    line = Block("Line", series=[*design.layout.tops, "Tank"])
    design = replace(design, system=replace(design.system, while_down="run"))
    assert history(replace(design, blocks=[*design.blocks, line], stores=[Store("Tank", size=0)])).expected == history(
        design
    )
    named = [replace(s, crews=None, crew="Day") for s in design.subsystems]
    always, on_shift = (
        replace(design, subsystems=named, crews=[Crew("Day", size=1, shift=shift)])
        for shift in (None, Shift(hours=(0, 24)))
    )
    assert history(on_shift).expected == history(always).expected


@draws(100)
@given(designs(types=2, count=2).flatmap(lambda one: in_a_diagram(one, True)).flatmap(with_stores), st.integers(0, 9))
def test_what_flows_in_equals_what_flows_out_plus_the_change_of_level(design, seed):
    assume(design.has_stores)
    plant = recorder(design.flat, Seed(seed), "simpy")
    line, passed = plant.plant.line, 0.0
    for _ in range(150):
        spell = plant.record(1, 1e4)
        if not len(spell.spells):
            break
        ends = spell.levels[0] + spell.slopes[0] * spell.spells[0, 1]
        assert [store.level_at(line.env.now) for store in line.stores] == pytest.approx(ends, abs=1e-6)
        passed = passed + spell.slopes[0] * spell.spells[0, 1]
        assert all(0 <= flow <= most for flow, most in zip(line.flows, line.capacities, strict=True))
        assert [store.net for store in line.stores] == (-np.diff(line.flows)).tolist()
    assert [store.level_at(line.env.now) - store.size for store in line.stores] == pytest.approx(passed, abs=1e-5)


def test_a_calendar_costs_no_event_while_nothing_waits_on_it():
    """Twice a year: a failure, its repair, some hours of demand, and the tank full again."""
    design = Study(
        [Subsystem("S", [unit(1, 4380, 2, capacity=200)], crew="Day")],
        crews=[Crew("Day", shift=Shift(hours=(7, 15)))],
        blocks=[Block("Line", series=["S", "Tank"])],
        stores=[Store("Tank", size=5000)],
        demand=Demand(levels=list(range(50, 74)), step=1),
    )
    (plant := start(design, Seed(0))).advance(2**62, 100 * 8760.0)
    assert plant.read().events < 100 * 2 * 30


@draws(60)
@given(as_it_is_run(exponentials, exponentials, subsystems=2, types=1, count=2, is_markov=True))
def test_the_chains_agree_with_simulation_in_any_combination(design):
    assume(sum(subsystem.most_jobs for subsystem in design.flat.subsystems) <= 3)
    assume((truth := exact.exact_figures(design)) is not None)
    found = simrap.evaluate(design, events=200_000, workers=1)
    assert agrees(found, truth.unavailability, 1.2) or found.unavailability == pytest.approx(
        truth.unavailability, abs=1e-9
    )


def supply(**diesels):
    subsystems = [
        Subsystem("Grid", [unit(1, 8000, 3)]),
        Subsystem("Diesels", [unit(2, 2000, 20, **diesels.pop("of", {}))], **diesels),
    ]
    return Study(subsystems, blocks=[Block("Supply", parallel=["Grid", "Diesels"], active=1, revert=True)])


WEARING = Mode(
    "Bearing",
    ttf=exponential(9000),
    ttr=exponential(4),
    runs_at=1,
    hidden=1,
    breakdown=Breakdown(ttf=exponential(3000), ttr=exponential(90)),
)
SEAL = Mode("Seal", ttf=simrap.distribution("weibull", shape=2.5, mean=9000), ttr=fixed(6))
RARE = {
    "modes": single(Component("A", count=3, modes=[SEAL, Mode("Motor", ttf=exponential(30000), ttr=exponential(40))])),
    "failed starts": supply(switch=Switch(success=0.999)),
    "dormant diesels": supply(of={"standby": Standby(ttf=exponential(50000), hidden=1)}, test=Test(interval=336)),
    "shocks": single(unit(3, 9000, 10), common_cause=CommonCause(mttf=1e9)),
    "a stock": replace(
        single(unit(3, 20000, 10)), stocks=[Stock("X", size=1, lead_time=exponential(300))]
    ).with_components(lambda c: replace(c, stock="X")),
    "a shutdown": replace(single(unit(3, 20000, 10)), shutdowns=[Shutdown("X", every=8760, duration=fixed(100))]),
    "breakdowns": single(Component("A", count=3, modes=[WEARING]), test=Test(interval=168, staggered=True)),
}


@pytest.mark.parametrize("name", RARE)
def test_splitting_reaches_rare_outages_under_these_rules(name):
    truth = simrap.evaluate(RARE[name], by="exact")
    found = simrap.evaluate(RARE[name], by="simulation", precision=0.1, events=4_000_000, workers=1)
    assert (found.method, (truth.unplanned or truth).unavailability < 1e-7) == ("splitting", True)
    assert agrees(found.unplanned or found, (truth.unplanned or truth).unavailability)


def test_what_splitting_declines_gets_an_honest_interval_and_a_warning():
    found = simrap.evaluate(RARE["modes"], by="simulation", engine="simpy", precision=0.1, events=5000, workers=1)
    assert found.method == "plain"
    assert simrap.evaluate(RARE["modes"]).unavailability in found.unavailability_interval
    assert "needs the fast engine" in found.warnings[0]


@pytest.mark.parametrize("by", ["exact", "simulation"])
def test_planned_downtime_is_the_share_of_the_calendar_and_the_rest_has_its_own_precision(by):
    found = simrap.evaluate(operation("quarterly-stop"), by=by, precision=0.02, workers=1)
    assert found.planned_unavailability == pytest.approx(120 / 2190, rel=1e-9)
    assert by == "exact" or found.unplanned.unavailability_interval.half_width <= 0.02 * found.unplanned.unavailability


def test_a_shutdown_of_the_plant_makes_no_bottleneck_of_a_subsystem_that_hardly_fails():
    sound, weak = Subsystem("Sound", [unit(1, 1e9, 1)]), Subsystem("Weak", [unit(2, 100, 10)])
    stop = Shutdown("Stop", every=1000, duration=fixed(100))
    found = simrap.evaluate(Study([sound, weak], shutdowns=[stop]), importance=True, workers=1)
    shares, margin = found.importance, sum(one.downtime_share_margin for one in found.importance.components)
    assert sum(one.downtime_share for one in shares.components) == pytest.approx(1)
    assert shares.shutdowns_share == pytest.approx(0.1 / found.unavailability, abs=2 * margin)
    assert shares.subsystem_shares == pytest.approx({"Weak": 1 - shares.shutdowns_share, "Sound": 0}, abs=1e-3)


@pytest.mark.parametrize("by", ["exact", "simulation"])
def test_a_crews_figures_are_those_of_the_machine_repair_model(by):
    """Two units, one crew: 0, 1 and 2 are out as 1 : 2r : 2r^2."""
    design, r = Study([Subsystem("S", [unit(2)], crew="Own")], crews=[Crew("Own", size=1)]), 0.1
    (crew,) = simrap.evaluate(design, by=by, workers=1).crews
    assert crew.utilisation == pytest.approx((2 * r + 2 * r**2) / (1 + 2 * r + 2 * r**2), rel=0.01)
    assert crew.mean_wait == pytest.approx(10 * r / (1 + r), rel=0.02)


def test_a_stores_figures_agree_between_the_fluid_queue_and_simulation():
    truth, found = (
        simrap.evaluate(operation("reservoir"), by=by, precision=0.005, workers=1) for by in ("exact", "simulation")
    )
    ours, theirs = ((s.mean_level, s.empty, s.full, *s.between) for s in (*truth.stores, *found.stores))
    assert ours == pytest.approx(theirs, rel=0.02)
    assert truth.failure_frequency == pytest.approx(found.failure_frequency, rel=0.02)


class Slow(Unit):
    def repair(self):
        yield from self.wait(2.0)
        yield from super().repair()


class SlowPlant(SimPyPlant):
    unit_type = Slow


def test_a_subclass_that_changes_repair_holds_for_each_mode():
    modes = [Mode("A", ttf=exponential(100), ttr=exponential(3)), Mode("B", ttf=exponential(50), ttr=fixed(1))]
    found = simrap.evaluate(single(Component("C", count=1, modes=modes)), engine=SlowPlant, events=30_000, workers=1)
    odds = (3 + 2) / 100 + (1 + 2) / 50
    assert agrees(found, odds / (1 + odds))


def test_one_that_changes_how_a_unit_runs_is_refused_with_modes():
    class Restless(Unit):
        def run(self):
            yield from super().run()

    with pytest.raises(simrap.StudyError, match="Restless has its own run"):
        simrap.evaluate(RARE["modes"], engine=type("Plant", (SimPyPlant,), {"unit_type": Restless}), workers=1)
