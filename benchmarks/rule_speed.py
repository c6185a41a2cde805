"""The compiled engine against a plain SimPy model under each rule of failure, by simulated time, on one core.

Also what an event costs in a small diagram and in a large one.
"""

from functools import partial

import numpy as np
import plain_simpy
from side_by_side import pin_to_one_core, ratio, seconds_each

import simrap
from simrap import Block, CommonCause, Component, Stock, Study, Subsystem, System, Test, distribution
from simrap.core.seed import Seed
from simrap.simulation.engines import start

UNITS, EVENTS, SIMPY_HOURS = 6, 10_000_000, 3e6
SHAPE, SCALE = 1.8, 370.0
TIMES = {
    "ttf": distribution("weibull", shape=SHAPE, scale=SCALE),
    "ttr": distribution("weibull", shape=1.3, scale=110.0),
}
RNG = np.random.default_rng(1)
RULES = {
    "common cause": {"shock": 5000.0},
    "hidden failures": {"hidden": 0.4, "interval": 500.0},
    "spare parts": {"stock": (2, 200.0)},
    "imperfect repair": {"restoration": 0.5},
}
RULES["all four"] = {key: value for rule in RULES.values() for key, value in rule.items()}


def design(shock=None, hidden=0.0, interval=None, stock=None, restoration=1.0):
    unit = Component("unit", count=UNITS, hidden=hidden, stock=stock and "part", restoration=restoration, **TIMES)
    group = Subsystem(
        "S", [unit], common_cause=shock and CommonCause(mttf=shock), test=interval and Test(interval=interval)
    )
    stocks = [Stock("part", size=stock[0], lead_time=distribution("exponential", mean=stock[1]))] if stock else []
    return Study([group], stocks=stocks)


def life(age):
    return SCALE * ((age / SCALE) ** SHAPE + RNG.exponential()) ** (1 / SHAPE) if age else SCALE * RNG.weibull(SHAPE)


def by_hand(rule, downs):
    downs.append(plain_simpy.with_rules(UNITS, life, lambda: 110.0 * RNG.weibull(1.3), RNG, SIMPY_HOURS, **rule))
    return SIMPY_HOURS


def compiled(study, hours_an_event=1.0):
    return simrap.evaluate(study, events=EVENTS, workers=1).events * hours_an_event


def trains(groups):
    """Groups in series, each two of three trains of two subsystems, with shared crews to tie them together."""
    unit = Component("unit", count=1, ttf=distribution("weibull", shape=SHAPE, scale=100 * SCALE), ttr=TIMES["ttr"])
    blocks = [Block(f"T{n}", series=[f"A{n}", f"B{n}"]) for n in range(groups)]
    blocks += [Block(f"G{n}", copies_of=f"T{n}", copies=3, k=2) for n in range(groups)]
    subsystems = [Subsystem(f"{kind}{n}", [unit]) for n in range(groups) for kind in "AB"]
    return Study(subsystems, blocks=blocks, system=System(crews=groups))


if __name__ == "__main__":
    pin_to_one_core()
    for name, rule in RULES.items():
        study, downs = design(**rule), []
        (plant := start(study, Seed(0))).advance(1_000_000)
        reading = plant.read()
        rivals = {
            "simrap": partial(compiled, study, reading.time / reading.events),
            "SimPy": partial(by_hand, rule, downs),
        }
        timings = seconds_each(rivals, 5)
        shares = f"{reading.downtime[-1] / reading.time:.2g} and {np.mean(downs) / SIMPY_HOURS:.2g}"
        print(
            f"{name:17} {ratio(timings['SimPy'], timings['simrap'])} times as fast; down {shares} of the time",
            flush=True,
        )
    sizes = seconds_each({groups: partial(compiled, trains(groups)) for groups in (2, 200)}, 5)
    print(f"An event in a diagram of 1,200 subsystems takes {ratio(sizes[200], sizes[2])} times as long as among 12")
