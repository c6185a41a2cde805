"""Events a second on one core: `simrap.evaluate` against a plain SimPy model and the bare random draws."""

import statistics
from functools import partial

import numpy as np
import plain_simpy
from side_by_side import pin_to_one_core, ratio, seconds_each

import simrap
from simrap.core.seed import Seed
from simrap.simulation.engines import start

UNITS, EVENTS, SIMPY_EVENTS = 6, 20_000_000, 200_000
SPARES = {"k": 2, "active": 2, "crews": 1}
RNG = np.random.default_rng(1)
TIMES = {  # time to failure and time to repair: simrap's distribution, and one draw by NumPy
    "gamma": [
        (simrap.distribution("gamma", shape=2.2, scale=150.0), lambda: RNG.gamma(2.2, 150.0)),
        (simrap.distribution("gamma", shape=1.7, scale=60.0), lambda: RNG.gamma(1.7, 60.0)),
    ],
    "Weibull": [
        (simrap.distribution("weibull", shape=1.8, scale=370.0), lambda: 370.0 * RNG.weibull(1.8)),
        (simrap.distribution("weibull", shape=1.3, scale=110.0), lambda: 110.0 * RNG.weibull(1.3)),
    ],
}


def design(ttf, ttr, units=UNITS, **rules):
    return simrap.Study([simrap.Subsystem("S", [simrap.Component("unit", count=units, ttf=ttf, ttr=ttr)], **rules)])


def fast_engine(ttf, ttr, units=UNITS, **rules):
    return simrap.evaluate(design(ttf, ttr, units, **rules), events=EVENTS, workers=1).events


def crowded_plant(subsystems=100, crews=6):
    """As a search would run it: two or three units each, some with a spare, and busy crews."""
    groups = []
    for n in range(subsystems):
        ttf = simrap.distribution("weibull", shape=1.5, mean=600 + 12 * n)
        unit = simrap.Component("unit", count=2 + n % 2, ttf=ttf, ttr=simrap.distribution("lognormal", mean=22, sd=15))
        groups.append(simrap.Subsystem(f"S{n}", [unit], k=1 + n % 2, active="all" if n % 3 else 1 + n % 2))
    return simrap.Study(groups, system=simrap.System(crews=crews))


def bare_draws(ttf, ttr):
    """An event takes one draw, so no engine can beat this."""
    rng, block, blocks = np.random.Generator(np.random.SFC64(1)), np.empty(8192), 500
    for _ in range(blocks):
        ttf.fill(rng, block)
        ttr.fill(rng, block)
    return 2 * blocks * len(block)


def report(title, rivals):
    timings = seconds_each(rivals)
    print(title)
    for name, seconds in timings.items():
        rate = 1e-6 / statistics.median(seconds)
        print(f"  {name:14} {rate:7.2f} million a second; simrap is {ratio(seconds, timings['simrap'])} times as fast")


def event_rate(ttf, ttr, **rules):
    plant = start(design(ttf, ttr, **rules), Seed(0))
    plant.advance(1_000_000)
    return plant.read().events / plant.read().time


if __name__ == "__main__":
    pin_to_one_core()
    for kind, ((ttf, draw_ttf), (ttr, draw_ttr)) in TIMES.items():
        rate = event_rate(ttf, ttr)
        rivals = {
            "simrap": partial(fast_engine, ttf, ttr),
            "plain SimPy": partial(plain_simpy.parallel, UNITS, draw_ttf, draw_ttr, SIMPY_EVENTS / rate),
            "bare draws": partial(bare_draws, ttf, ttr),
        }
        report(f"Six parallel units, {kind} times", rivals)
        rate = event_rate(ttf, ttr, **SPARES)
        rivals |= {
            "simrap": partial(fast_engine, ttf, ttr, **SPARES),
            "plain SimPy": partial(plain_simpy.with_spares, UNITS, 2, draw_ttf, draw_ttr, SIMPY_EVENTS / rate),
        }
        report(f"Two running, four cold spares, one crew, {kind} times", rivals)
        sizes = seconds_each({units: partial(fast_engine, ttf, ttr, units) for units in (10, 1000)})
        print(f"An event among 1,000 units takes {ratio(sizes[1000], sizes[10])} times as long as among 10")
    plant = crowded_plant()
    rivals = {
        "simrap": lambda: simrap.evaluate(plant, events=EVENTS, workers=1).events,
        "bare draws": partial(bare_draws, *plant.subsystems[0].components[0].times),
    }
    report("100 subsystems with six shared crews", rivals)
