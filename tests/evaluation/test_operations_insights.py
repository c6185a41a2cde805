"""Importance down to the mode and behind stores; causes, gains and money of crews, shutdowns and stores; safety."""

import itertools
import math
from dataclasses import replace

import pytest

import simrap
from simrap import Block, Component, Crew, Demand, Economics, Mode, Shift, Shutdown, Store, Study, Subsystem, Test
from simrap.core.seed import Seed
from simrap.results.safety import sil_band
from simrap.simulation.attribution import Tracing
from tests.build import exponential, fixed, single, unit
from tests.simulation.test_operations import RARE, operation


def close(value, margin, truth):
    return abs(value - truth) <= 2 * margin + 1e-9


@pytest.mark.parametrize(("by", "engine"), [("exact", "fast"), ("simulation", "fast"), ("simulation", "simpy")])
def test_each_modes_share_is_its_repair_time_over_its_life(by, engine):
    modes = [Mode("Seal", ttf=exponential(90), ttr=fixed(12)), Mode("Motor", ttf=exponential(500), ttr=exponential(15))]
    found = simrap.evaluate(
        single(Component("Pump", count=1, modes=modes)), by=by, engine=engine, precision=0.2, importance=True, workers=1
    )
    seal, motor = found.importance.modes
    assert (seal.mode, motor.mode) == ("Seal", "Motor")
    assert close(seal.downtime_share, seal.downtime_share_margin, (12 / 90) / (12 / 90 + 15 / 500))
    assert seal.downtime_share + motor.downtime_share == pytest.approx(1)


def test_so_it_is_where_outages_are_too_rare_to_wait_for():
    seal, _ = simrap.evaluate(
        RARE["modes"], by="simulation", precision=0.2, importance=True, workers=1
    ).importance.modes
    assert close(seal.downtime_share, seal.downtime_share_margin, (6 / 9000) / (6 / 9000 + 40 / 30000))
    assert seal.downtime_share_margin < 0.1


def test_an_outage_behind_a_store_is_put_down_to_what_emptied_it():
    """A takes 8 h of the battery's 9. B then takes the last and is down for 2 more, before any refill."""
    a, b = (
        Subsystem(name, [unit(1, fixed(life), fixed(repair))]) for name, life, repair in (("A", 92, 8), ("B", 100, 3))
    )
    design = Study(
        [a, b], blocks=[Block("Line", series=["A", "B", "Battery"])], stores=[Store("Battery", size=9, fill=1)]
    )
    table = Tracing(design, Seed(0), "fast", 0, 4, None, 3)()
    assert table[0] / table[0].sum() == pytest.approx([8 / 9, 1 / 9])


def test_causes_and_gains_are_what_the_formula_gives_without_them():
    crew = Crew("Day", size=1, cost=7, call_out=exponential(2), shift=Shift(hours=(7, 15), days=5))
    stop = Shutdown("Stop", every=1680, duration=fixed(24))
    design = Study([Subsystem("S", [unit(2, 600, 6)], crew="Day")], crews=[crew], shutdowns=[stop])
    found = simrap.evaluate(design, importance=True, workers=1)

    def saved(shutdowns=(stop,), **keys):
        other = replace(design, crews=[replace(crew, **keys)], shutdowns=shutdowns)
        return pytest.approx(found.unavailability - simrap.evaluate(other, by="exact").unavailability)

    assert {one.cause: one.unavailability for one in found.importance.causes} == {
        "planned": saved(()),
        "shifts": saved(shift=None),
        "call_out": saved(call_out=None),
        "crews": saved(size=2),
    }
    gains = {one.step: (one.gain, one.cost) for one in found.importance.gains}
    assert (gains["Day: around the clock"], gains["Day: one more crew"]) == ((saved(shift=None), 0), (saved(size=2), 7))


def test_a_larger_store_and_degraded_running_are_priced():
    design = simrap.load(operation("reservoir"))
    found = simrap.evaluate(design, importance=True, workers=1)
    larger = simrap.evaluate(replace(design, stores=[replace(design.stores[0], size=3000)]))
    (gain,) = (one for one in found.importance.gains if one.store)
    assert gain.gain == pytest.approx(found.unavailability - larger.unavailability)
    worn = simrap.evaluate(operation("degraded-until-the-crew-comes"), importance=True, workers=1)
    (cause,) = (one for one in worn.importance.causes if one.cause == "degraded")
    assert close(cause.production_loss, cause.production_margin, 0.3 * 48 / 758)


def test_the_life_cycle_cost_counts_modes_breakdowns_crews_and_shutdowns():
    """A hidden fault that nothing finds always breaks down: a cycle of 100 + 50 + 10 hours."""
    breakdown = simrap.Breakdown(ttf=exponential(50), ttr=exponential(10), repair_cost=30)
    mode = Mode(
        "Wear", ttf=exponential(100), ttr=exponential(1), repair_cost=1, runs_at=1, hidden=1, breakdown=breakdown
    )
    design = Study(
        [Subsystem("S", [Component("A", count=1, modes=[mode])], crew="Own"), Subsystem("T", [unit(2)])],
        crews=[Crew("Own", size=2, cost=5, yearly_cost=11)],
        shutdowns=[Shutdown("Stop", of="T", every=876, duration=fixed(5), staggered=True, job_cost=3)],
        economics=Economics(years=1),
    )
    parts = simrap.evaluate(design).life_cycle.parts
    assert [parts[key] for key in ("purchase", "crews", "shutdowns", "repairs")] == pytest.approx(
        [10, 22, 60, 30 * 8760 / 160]
    )


@pytest.mark.parametrize("by", ["exact", "simulation"])
def test_a_safety_function_has_the_textbook_saw_tooth(by):
    design = single(unit(1, 20_000, 1e-3, hidden=1), test=Test(interval=1000))
    safety = simrap.evaluate(design, by=by, importance=True, workers=1).safety
    assert (safety.sil, safety.pfd_avg) == (1, pytest.approx(1 + math.expm1(-0.05) / 0.05, rel=0.02))
    later = [(time, pfd) for time, pfd in zip(safety.times, safety.pfd, strict=True) if time > 500]
    assert [pfd for _, pfd in later] == pytest.approx([-math.expm1(-time / 20_000) for time, _ in later], rel=0.15)


def test_a_plant_whose_downtime_is_mostly_repair_is_none():
    assert simrap.evaluate(single(unit(1, 1000, 200, hidden=0.5), test=Test(interval=100))).safety is None
    assert [sil_band(pfd) for pfd in (0.1, 0.0999, 0.01, 0.00999, 5e-4, 1e-4, 9e-5, 1e-9)] == [0, 1, 1, 2, 3, 3, 4, 4]


def every_design(study):
    counts = (range(s.fewest_units, s.max_units + 1) for s in study.subsystems)
    lists = [*(s.variants() for s in study.subsystems), *(one.variants() for one in study.choices)]
    for numbers, parts in itertools.product(list(itertools.product(*counts)), list(itertools.product(*lists))):
        yield study.built([*(s.with_counts([n]) for s, n in zip(parts, numbers, strict=False)), *parts[len(numbers) :]])


TESTS = (Test(interval=(30, 60), coverage=0.6, cost=(3, 1)), Test(interval=(120, 240), cost=(2, 0)))
SMALL = {
    "duty and tests": Study(
        [
            Subsystem(
                "S",
                [unit(None, 900, 10, cost=10, hidden=0.5)],
                max_units=1,
                test=TESTS,
                switch=simrap.Switch(success=0.9),
            )
        ],
        blocks=[Block("Trains", copies_of="S", copies=(1, 2), active=(1, 2))],
    ),
    "crews and shutdowns": Study(
        [Subsystem("S", [unit(None, 300, 20, cost=900, repair_cost=5)], max_units=3, crew="Own")],
        crews=[Crew("Own", size=(1, 2), cost=100, yearly_cost=70)],
        shutdowns=[Shutdown("Stop", every=(500, 1000), duration=fixed(4), job_cost=8)],
        economics=Economics(years=2),
    ),
    "a store": Study(
        [Subsystem("S", [unit(None, 300, 20, cost=900, capacity=60)], min_units=2, max_units=3, crew="Own")],
        crews=[Crew("Own", size=(1, 2), cost=100)],
        blocks=[Block("Line", series=["S", "Tank"])],
        stores=[Store("Tank", size=(0, 500, 2000), cost=0.3)],
        demand=Demand(levels=[100]),
    ),
}


@pytest.mark.parametrize("name", SMALL)
def test_the_front_is_proven_and_equals_that_of_trying_every_design(name):
    every = [simrap.evaluate(design, by="exact") for design in every_design(SMALL[name])]
    front = []
    for outlay, down in sorted((round(one.ownership_cost or one.cost, 6), one.unavailability) for one in every):
        front += [(outlay, down)] * (not front or down < front[-1][1] * (1 - 1e-9))
    found = simrap.run(SMALL[name], validate=False, workers=1)
    assert found.optimal
    assert [(point.outlay, point.unavailability) for point in found.front] == list(map(pytest.approx, front))
    assert simrap.evaluate(found.recommended.design).unavailability == pytest.approx(found.recommended.unavailability)
    assert found.to_dict()["recommended"]["choices"]
