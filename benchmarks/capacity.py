"""Proven fronts against a demand and, if its study is given, the generation of the IEEE Reliability Test System.

python benchmarks/capacity.py [RTS_STUDY]
"""

import sys
import time

import numpy as np

import simrap
from simrap import Component, Demand, Search, Study, Subsystem, distribution

HOURS = 8736
"""The test system's year."""


def plant(seed, objective, limits):
    """Five subsystems, each with five sizes that may be mixed and up to six units, against four levels."""
    rng = np.random.default_rng(seed)

    def component(size):
        times = {
            key: distribution("exponential", mean=rng.uniform(*span))
            for key, span in (("ttf", (500, 4000)), ("ttr", (10, 90)))
        }
        cost, weight = (round(size**0.7 * rng.uniform(0.7, 1.3), 1) for _ in range(2))
        return Component(f"Size {size}", capacity=size, cost=cost, uses={"weight": weight}, **times)

    sizes = ([int(size) for size in rng.choice(range(15, 121, 5), 5, replace=False)] for _ in range(5))
    subsystems = [Subsystem(f"S{i}", list(map(component, some)), max_units=6) for i, some in enumerate(sizes)]
    demand = Demand(levels=[100, 80, 50, 20], shares=[42, 8, 12, 25])
    return Study(subsystems, demand=demand, limits=limits, search=Search(objective=objective))


def timed(function, *arguments, **how):
    began = time.perf_counter()
    return function(*arguments, workers=1, **how), time.perf_counter() - began


def test_system(path):
    for by in ("exact", "simulation"):
        found, seconds = timed(simrap.evaluate, path, by=by, precision=0.03)
        scales = (found, HOURS), (found.production, HOURS * found.design.demand.mean)
        figures = [
            f"{scale * one.unavailability:.5f}"
            + "".join(f" [{scale * end:.2f}]" for end in one.unavailability_interval or ())
            for one, scale in scales
        ]
        print(f"{by}: {figures[0]} hours and {figures[1]} MWh lost, in {seconds:.2f} s")


if __name__ == "__main__":
    for path in sys.argv[1:]:
        test_system(path)
    timed(simrap.run, plant(0, "availability", {"cost": 150}), validate=False)  # compiles
    for objective in ("availability", "production"):
        for limits in ({}, {"weight": 350}):
            for seed in range(3):
                result, seconds = timed(simrap.run, plant(seed, objective, limits), validate=False)
                print(f"{objective}, limits {limits}, plant {seed}: {result.standing} in {seconds:.1f} s", flush=True)
