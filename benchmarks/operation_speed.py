"""The compiled engine against a plain SimPy model under each rule of operation, by simulated time, on one core.

Also what an event costs with few and with many modes, and stores.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import plain_operations as plain
from rule_speed import SCALE, SHAPE, TIMES, UNITS, compiled
from side_by_side import pin_to_one_core, ratio, seconds_each

from simrap import Block, Component, Crew, Demand, Mode, Shift, Shutdown, Store, Study, Subsystem, Test, distribution
from simrap.core.seed import Seed
from simrap.simulation.engines import start

HOURS, RNG = 2e6, np.random.default_rng(1)
TESTS = [(100.0, 0.6), (500.0, 1.0)]


def ttf(scale=SCALE):
    return scale * RNG.weibull(SHAPE)


def ttr():
    return 110.0 * RNG.weibull(1.3)


def fixed(value):
    return distribution("fixed", value=value)


def group(name="S", count=UNITS, rules=None, **keys):
    return Subsystem(name, [Component("unit", count=count, **TIMES, **keys)], **rules or {})


def with_modes(many):
    life = distribution("weibull", shape=SHAPE, scale=many * SCALE)
    modes = [Mode(f"M{n}", ttf=life, ttr=TIMES["ttr"]) for n in range(many)]
    return Study([Subsystem("S", [Component("unit", count=UNITS, modes=modes)])])


def line(stores):
    names = [name for n in range(stores) for name in (f"S{n}", f"T{n}")]
    return Study(
        [group(f"S{n}", capacity=1) for n in range(stores)],
        blocks=[Block("Line", series=names)],
        stores=[Store(f"T{n}", size=100) for n in range(stores)],
        demand=Demand(levels=[3.5]),
    )


TRAINS = [Block("Train", series=["A", "B"]), Block("Trains", copies_of="Train", copies=3, active=1)]
CREW = Crew("Own", size=2, call_out=fixed(2), shift=Shift(hours=(6, 22)))
RULES = {
    "three modes": (with_modes(3), partial(plain.modes, UNITS, [partial(ttf, 3 * SCALE)] * 3, ttr)),
    "partial tests": (
        Study([group(hidden=1, rules={"test": [Test(interval=every, coverage=share) for every, share in TESTS]})]),
        partial(plain.partial_tests, UNITS, ttf, ttr, RNG, TESTS),
    ),
    "standby trains": (
        Study([group("A", 1), group("B", 1)], blocks=TRAINS),
        partial(plain.standby_trains, 3, ttf, ttr),
    ),
    "a crew on shift": (
        Study([group(rules={"crew": "Own"})], crews=[CREW]),
        partial(plain.crew_on_shift, UNITS, ttf, ttr, 2, 2.0, (6, 22)),
    ),
    "shutdowns": (
        replace(Study([group()]), shutdowns=[Shutdown("Stop", every=2000, duration=fixed(50))]),
        partial(plain.shutdowns, UNITS, ttf, ttr, 2000.0, 50.0),
    ),
    "a store": (line(1), partial(plain.store, UNITS, ttf, ttr, 3.5, 100.0)),
}


def by_hand(model, downs):
    downs.append(model(HOURS))
    return HOURS


if __name__ == "__main__":
    pin_to_one_core()
    for name, (study, model) in RULES.items():
        (plant := start(study.flat, Seed(0))).advance(1_000_000)
        reading, downs = plant.read(), []
        rivals = {
            "simrap": partial(compiled, study, reading.time / reading.events),
            "SimPy": partial(by_hand, model, downs),
        }
        timings, down = seconds_each(rivals, 5), reading.downtime[-1] / reading.time
        shares = f"down {down:.2g} and {np.mean(downs) / HOURS:.2g} of the time"
        print(f"{name:17} {ratio(timings['SimPy'], timings['simrap'])} times as fast; {shares}", flush=True)
    for what, build, few, many in (("modes", with_modes, 3, 30), ("stores", line, 5, 50)):
        sizes = seconds_each({size: partial(compiled, build(size)) for size in (few, many)}, 3)
        print(f"An event with {many} {what} takes {ratio(sizes[many], sizes[few])} times as long as with {few}")
