"""Four small plants with real rates, whose outages are rare: the time to 5 %, and how often the interval holds.

    python benchmarks/rare_outages.py time OTHER_CHECKOUT [SEEDS]
    python benchmarks/rare_outages.py coverage [SEEDS] [PLANT ...]

For the time, the two checkouts take turns on all cores, each in a process of its own. The other must be built.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from side_by_side import ratio

import simrap

ROOT = Path(__file__).parent.parent
SMALL = ("pumps-on-a-shift", "grid-diesels-battery", "pumps-and-a-tank", "between-turnarounds")
PRECISION = 0.05


def small(name):
    return simrap.load(ROOT / "tests" / "cases" / "rare" / f"{name}.toml")


def heavy_tailed():
    """Three units with two modes each, whose repairs have five times their mean for an sd. It has a formula."""
    repair = partial(simrap.distribution, "lognormal")
    modes = [
        simrap.Mode("Seal", ttf=simrap.distribution("weibull", shape=2, mean=40_000), ttr=repair(mean=12, sd=60)),
        simrap.Mode("Bearing", mttf=80_000, ttr=repair(mean=24, sd=120)),
    ]
    return simrap.Study([simrap.Subsystem("Pumps", [simrap.Component("Pump", count=3, modes=modes)])])


def heavy_tailed_with_one_crew():
    """One long repair keeps the other units waiting. The machine-repair model gives the truth."""
    pump = simrap.Component("Pump", count=3, mttf=30_000, ttr=simrap.distribution("lognormal", mean=12, sd=36))
    return simrap.Study([simrap.Subsystem("Pumps", [pump], crew="Own")], crews=[simrap.Crew("Own", size=1)])


PLANTS = {name: partial(small, name) for name in SMALL}
PLANTS |= {"heavy-tailed": heavy_tailed, "heavy-tailed-one-crew": heavy_tailed_with_one_crew}


def unplanned(design, **keys):
    found = simrap.evaluate(design, **keys)
    figures = found.unplanned or found
    return figures.unavailability, figures.unavailability_interval, found.precision


def serve():
    unplanned(small(SMALL[0]), events=1000)  # the imports
    for line in sys.stdin:
        (name, seed), began = line.split(), time.perf_counter()
        down, _, precision = unplanned(small(name), precision=PRECISION, seed=int(seed))
        print(json.dumps([time.perf_counter() - began, down, precision]), flush=True)


def ask(process, name, seed):
    print(name, seed, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def times(other, seeds="3"):
    """A run that its budget ends short of the precision counts with the time that it took."""
    pipes, gains = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}, []
    ours, theirs = (
        subprocess.Popen([sys.executable, __file__, "serve"], env=os.environ | {"PYTHONPATH": str(root)}, **pipes)
        for root in (ROOT, other)
    )
    with ours, theirs:
        for name in SMALL:
            new, old = zip(
                *([ask(one, name, seed) for one in (ours, theirs)] for seed in range(int(seeds))), strict=True
            )
            seconds, down, precision = (
                [statistics.median(run[n] for run in runs) for runs in (new, old)] for n in range(3)
            )
            gains.append(statistics.median(before[0] / after[0] for after, before in zip(new, old, strict=True)))
            gain = ratio([run[0] for run in old], [run[0] for run in new])
            print(
                f"{name:22} {seconds[0]:.2f} s against {seconds[1]:.1f}: {gain} times as fast; "
                f"{down[0]:.4g} to {precision[0]:.3f} against {down[1]:.4g} to {precision[1]:.3f}",
                flush=True,
            )
    print(f"The geometric mean is {statistics.geometric_mean(gains):.1f}")


def coverage(seeds="400", *names):
    """Where no formula holds, the truth is taken from one run on other seeds, ten times as precise."""
    from simrap.core.workers import Workers  # an older checkout, which also runs this file, has it elsewhere

    with Workers() as workers:
        for name in names or PLANTS:
            design = PLANTS[name]()
            truth, _, margin = unplanned(design, precision=PRECISION / 10, events=10**10, seed=10**6)
            simulate = partial(unplanned, design, by="simulation", precision=PRECISION, workers=1)
            runs = list(workers.map([partial(simulate, seed=seed) for seed in range(int(seeds))]))
            covered = statistics.fmean(truth in interval for _, interval, _ in runs)
            bias = statistics.fmean(down for down, _, _ in runs) / truth - 1
            known = f"to {margin:.2%}" if margin else "exact"
            print(f"{name:22} {truth:.4g} ({known}): {covered:.1%} of {seeds}, bias {bias:+.2%}", flush=True)


if __name__ == "__main__":
    jobs = {"time": times, "coverage": coverage, "serve": serve}
    sys.exit(jobs[sys.argv[1]](*sys.argv[2:]) if sys.argv[1:] and sys.argv[1] in jobs else __doc__)
