"""How often a paired difference's 95 % interval holds the truth, and how many events the pairing saves.

python benchmarks/paired_differences.py [SEEDS]

The plant has a formula, which gives the truth, and is simulated all the same. The saving is the variance of the
difference times its events, for independent runs over that for paired ones. Independent runs are given their best share
of the events, with which that product is the square of the sum of the two roots.
"""

import math
import statistics
import sys
from dataclasses import replace

import simrap
from simrap import Component, SimulationSettings, Study, Subsystem
from simrap.core.progress import silent
from simrap.core.workers import Workers
from simrap.evaluation.differences import differences
from simrap.evaluation.evaluator import Evaluator
from simrap.model.paths import changed

PRECISION = 0.15
PLANT = Study(
    [
        Subsystem("Pumps", [Component("Pump", count=3, mttf=400, mttr=30)], k=2, crews=1),
        Subsystem("Compressor", [Component("Compressor", count=1, mttf=900, mttr=30)]),
        Subsystem("Cooler", [Component("Cooler", count=1, mttf=1500, mttr=40)]),
    ]
)
CASES = {
    "the compressor's repair from 30 to 24 h": {"subsystem.Compressor.component.Compressor.mttr": 24},
    "the pumps' repair from 30 to 24 h": {"subsystem.Pumps.component.Pump.mttr": 24},
    "a fourth pump": {"subsystem.Pumps.component.Pump.count": 4},
    "a second crew for the pumps": {"subsystem.Pumps.crews": 2},
}


def simulated(design, seed):
    """On its own, as a campaign does first. These short runs also give the variance of independent ones."""
    found = simrap.evaluate(design, by="simulation", events=50_000, seed=seed, workers=1)
    return replace(found, design=replace(design, simulation=SimulationSettings(seed=seed, precision=PRECISION)))


def effort(estimates, truth):
    """The mean of the squared error times the events, which does not depend on the length of the runs."""
    return statistics.fmean((value - truth) ** 2 * events for value, events in estimates)


def effort_alone(runs):
    truth = simrap.evaluate(runs[0].design, by="exact").unavailability
    return effort([(one.unavailability, one.events) for one in runs], truth)


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if len(sys.argv) > 1 else 400)
    evaluator = Evaluator("simulation", "fast", Workers(1), silent)
    before = [simulated(PLANT, seed) for seed in seeds]
    print(
        "| change | difference, hours a year | holds the truth | events | times fewer events |\n|---|---|---|---|---|"
    )
    for name, changes in CASES.items():
        design = changed(PLANT, changes)
        truth = simrap.evaluate(design, by="exact").unavailability - simrap.evaluate(PLANT, by="exact").unavailability
        after = [simulated(design, seed) for seed in seeds]
        pairs = [differences(*both, evaluator) for both in zip(before, after, strict=True)]
        found = [(one.of["unavailability"], one.events) for one in pairs]
        holds = statistics.fmean(one.low <= truth <= one.high for one, _ in found)
        paired = effort([(one.value, events) for one, events in found], truth)
        independent = (math.sqrt(effort_alone(before)) + math.sqrt(effort_alone(after))) ** 2
        events = statistics.median(one.events for one in pairs)
        print(
            f"| {name} | {8760 * truth:.0f} | {100 * holds:.1f} % | {events:,.0f} | {independent / paired:.1f} |",
            flush=True,
        )
