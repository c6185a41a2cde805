"""Events a second on one core: `simrap.evaluate` against a plain SimPy model, and against the bare random draws."""

import statistics
from functools import partial

import numpy as np
import plain_simpy
from side_by_side import pin_to_one_core, ratio, seconds_each

import simrap

UNITS, EVENTS, SIMPY_EVENTS = 6, 20_000_000, 200_000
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


def fast_engine(ttf, ttr, units=UNITS, **rules):
    unit = simrap.Component("unit", count=units, ttf=ttf, ttr=ttr)
    return simrap.evaluate(simrap.Study([simrap.Subsystem("S", [unit], **rules)]), events=EVENTS, workers=1).events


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


if __name__ == "__main__":
    pin_to_one_core()
    for kind, ((ttf, draw_ttf), (ttr, draw_ttr)) in TIMES.items():
        horizon = SIMPY_EVENTS / (2 * UNITS) * (ttf.mean + ttr.mean)
        rivals = {
            "simrap": partial(fast_engine, ttf, ttr),
            "plain SimPy": partial(plain_simpy.parallel, UNITS, draw_ttf, draw_ttr, horizon),
            "bare draws": partial(bare_draws, ttf, ttr),
        }
        report(f"Six parallel units, {kind} times", rivals)
