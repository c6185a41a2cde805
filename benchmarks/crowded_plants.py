"""The search of plants that wait for a few shared crews, judged exactly at every budget of the best known front.

    python benchmarks/crowded_plants.py FOLDER [SEEDS] [NAME ...]

FOLDER has NAME.toml and NAME.best-front.csv. Run it with another checkout's Python for that one's figures. All repairs
of such a plant are exponential with one mean, so a state weighs the product of mttr / mttf over the units out, times
max(j / crews, 1) for each j up to their number (Baskett, Chandy, Muntz and Palacios, 1975). Only the judge knows that.
"""

import math
import resource
import sys
import time
from pathlib import Path

import numpy as np

import simrap


def unavailability(subsystems, crews):
    every, up = np.ones(1), np.ones(1)
    for subsystem in subsystems:
        (unit,) = subsystem.installed
        weights = np.array(
            [math.comb(unit.count, j) * (unit.ttr.mean / unit.ttf.mean) ** j for j in range(unit.count + 1)]
        )
        every = np.convolve(every, weights)[:80]
        up = np.convolve(up, weights * (np.arange(len(weights)) <= unit.count - subsystem.k))[:80]
    queueing = np.cumprod(np.maximum(np.arange(len(every)) / crews, 1))
    return (every - up) @ queueing / (every @ queueing)


def judge(path, seed):
    began, result = time.perf_counter(), simrap.run(path, seed=seed)
    seconds, best = (
        time.perf_counter() - began,
        np.loadtxt(path.with_suffix(".best-front.csv"), delimiter=",", skiprows=1),
    )
    downs = np.array([unavailability(point.subsystems, result.study.system.crews) for point in result.front])
    ratios = downs[np.searchsorted([point.cost for point in result.front], best[:, 0], "right") - 1] / best[:, 1]
    stated = getattr(result, "distance", None) or {"mean": math.nan, "worst": math.nan}
    print(
        f"{path.stem}, seed {seed}: mean {ratios.mean():.3f}, worst {ratios.max():.3f} (stated {stated['mean']:.3f}, "
        f"{stated['worst']:.3f}); {len(downs)} designs; {result.events['search']:.2g} events in the search; "
        f"{result.seconds['search']:.0f} s of {seconds:.0f} s; "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MiB so far",
        flush=True,
    )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    folder, seeds = Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 3
    paths = [folder / f"{name}.toml" for name in sys.argv[3:]] or sorted(
        folder.glob("*.toml"), key=lambda one: one.stat().st_size
    )
    for path in paths:
        for seed in range(seeds):
            judge(path, seed)
