"""Splitting by branches, against formulas that it knows nothing of, and against plain simulation under every rule."""

import math
from dataclasses import replace

import numpy as np
import pytest

import simrap
from simrap import Block, Component, Crew, Maintenance, Mode, RestartStep, Shift, Store, Study, Subsystem, distribution
from simrap.core.seed import Seed
from simrap.simulation.estimate import estimate
from simrap.simulation.plant import plain_subsystems
from simrap.simulation.rare.branching import Branching, can_branch, first_guide
from simrap.simulation.statistics.intervals import measure
from tests.build import exponential, fixed, single, unit
from tests.known import CASES, agrees
from tests.random_studies import random_study


def simulated(design, **keys):
    return simrap.evaluate(design, by="simulation", precision=0.1, workers=1, **keys)


def test_one_long_repair_that_keeps_the_others_waiting_is_found():
    """Most of the downtime comes of repairs that are longer than all but one in 100,000."""
    design = single(unit(3, 30_000, distribution("lognormal", mean=12, sd=36)), crews=1)
    found = simulated(design)
    assert found.method == "splitting" and agrees(found, simrap.evaluate(design, by="exact").unavailability)


def test_a_restart_outlasts_the_fault_that_began_it():
    """A pair is down (3 / 30,003)^2 of the time, for 1.5 hours at a time, and each outage brings 20 more."""
    found = simulated(single(unit(2, 30_000, 3), restart=RestartStep(lasts=20)))
    assert found.method == "splitting" and agrees(found, (3 / 30_003) ** 2 * (1 + 20 / 1.5))


def test_two_feeds_are_down_only_when_both_outlast_their_batteries():
    """Each is down for 2 e^-5 hours in a cycle of 5,002."""
    feed = Subsystem("Grid", [unit(1, 5_000, 2)])
    blocks = [Block("Feed", series=["Grid", "Battery"]), Block("Feeds", copies_of="Feed", copies=2)]
    found = simulated(Study([feed], blocks=blocks, stores=[Store("Battery", size=10, fill=1e6)]))
    assert found.method == "splitting" and agrees(found, (2 * math.exp(-5) / 5_002) ** 2)


def test_diesels_that_both_fail_to_start_leave_the_grids_outage_less_the_battery():
    """Both starts fail with the chance 0.02^2. A diesel that is out already adds about a twenty-fifth to that."""
    found = simulated(CASES / "rare" / "grid-diesels-battery.toml")
    least = 0.02**2 * (4 - 0.25) / 10_000
    assert found.method == "splitting"
    assert found.unavailability_interval.high > least and found.unavailability_interval.low < 1.1 * least


def _can_be_branched(seed):
    """A plant of many units that fail so often is never free of faults, and is left to plain simulation."""
    design = random_study(seed)
    if design is None or design.why_no_steady_state() or sum(one.units for one in design.flat.subsystems) > 8:
        return False
    return can_branch(design.flat, "fast")


@pytest.mark.parametrize("seed", list(filter(_can_be_branched, range(40))))
def test_branching_agrees_with_plain_simulation_where_rules_meet(seed):
    """Outages are common here, so plain simulation knows them well. Each interval is widened 2.5 times."""
    design = random_study(seed).flat
    guide, _ = first_guide(design, Seed(seed, (0,)), 500)
    branched, _ = measure(Branching(design, Seed(seed, (1,)), guide, 500, 500, 40)()[0], design)
    plain = estimate(design, simrap.SimulationSettings(events=400_000, seed=seed)).system
    for ours, theirs in ((branched.figures, plain), (branched.figures.production, plain.production)):
        if ours is not None:
            margin = np.hypot(ours.unavailability_interval.half_width, theirs.unavailability_interval.half_width)
            assert abs(ours.unavailability - theirs.unavailability) <= 2.5 * margin + 1e-12


def test_a_plant_that_is_never_free_of_faults_goes_back_to_plain_simulation():
    """Three copies of a block of six units that fail often, before a tank. Branches hardly ever end in it."""
    design = random_study(23)
    plain, chosen = simrap.evaluate(design, events=4_000_000, workers=1), simulated(design, seed=1)
    margin = np.hypot(plain.unavailability_interval.half_width, chosen.unavailability_interval.half_width)
    assert chosen.method == "plain" and abs(chosen.unavailability - plain.unavailability) < 2 * margin


def test_the_result_does_not_depend_on_the_workers():
    path = CASES / "rare" / "between-turnarounds.toml"
    one, two = (simrap.evaluate(path, precision=0.2, workers=count).unplanned for count in (1, 2))
    assert one.unavailability == pytest.approx(two.unavailability, rel=1e-12)


def test_a_usable_result_has_no_warning_unless_more_was_asked(monkeypatch):
    monkeypatch.setattr("simrap.simulation.estimate.DEFAULT_BUDGET", 2_000_000)
    path = CASES / "rare" / "grid-diesels-battery.toml"
    by_default, asked = simrap.evaluate(path, workers=1), simrap.evaluate(path, precision=0.01, workers=1)
    assert (by_default.stopped_by, by_default.warnings, len(asked.warnings)) == ("budget", (), 1)
    assert f"to a precision of {100 * by_default.precision:.2g} %" in by_default.to_text(verbose=True)


def test_three_overhauls_at_once_get_a_warning():
    modes = [Mode(name, ttf=exponential(1e5), ttr=exponential(5)) for name in "AB"]
    pump = Component("Pump", count=3, modes=modes, maintenance=Maintenance(age=1e4, duration=exponential(5)))
    found = simrap.evaluate(single(pump), by="simulation", precision=0.3, events=3_000_000, workers=1)
    assert any("3 units are in maintenance at once" in warning for warning in found.warnings)


def test_only_the_subsystems_that_need_it_are_built_of_assets():
    with_modes = Component("C", count=2, modes=[Mode(name, ttf=exponential(100), ttr=fixed(1)) for name in "AB"])
    subsystems = [
        Subsystem("Modes", [with_modes], crew="Shared"),
        Subsystem("Shares its crew", [unit(2)], crew="Shared"),
    ]
    subsystems += [Subsystem("Own crew", [unit(2)], crew="Own"), Subsystem("No crew", [unit(2)])]
    design = Study(subsystems, crews=[Crew("Shared", size=1), Crew("Own", size=1)])
    on_shift = replace(design, crews=[design.crews[0], Crew("Own", size=1, shift=Shift(hours=(7, 15)))])
    assert (plain_subsystems(design), plain_subsystems(on_shift)) == ({2, 3}, {3})
