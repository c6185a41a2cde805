"""How often the 95 % intervals of a fit hold the truth, and how often a trend is claimed, on made-up fleets.

python benchmarks/fit_coverage.py [SEEDS]
"""

import math
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from fleets import write_fleet

import simrap

SCALE = 5000.0
FLEETS = [  # assets, hours watched, shape, restoration, and whether that is estimated
    (40, 17_520, 2.0, 1.0, False),
    (150, 4_000, 2.0, 1.0, False),
    (40, 17_520, 0.7, 1.0, False),
    (3, 87_600, 1.5, 1.0, False),
    (30, 26_280, 2.5, 0.6, True),
    (30, 17_520, 3.0, 0.3, True),
]


def held(fleet, seed):
    assets, hours, shape, restoration, is_free = fleet
    with tempfile.TemporaryDirectory() as folder:
        given = write_fleet(Path(folder), seed, assets, hours, shape, SCALE, restoration, repair=10)
        result = simrap.fit(**given, of="ttf", dist="weibull", restoration="fit" if is_free else None)
    fit, mean = result.fits[0], SCALE * math.gamma(1 + 1 / shape)
    pairs = (fit.mean_interval, mean), (fit.intervals["shape"], shape), (fit.restoration_interval, restoration)
    return [*(bool(ends) and ends.low <= truth <= ends.high for ends, truth in pairs), result.series[0].trend.p < 0.05]


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 400)
    with ProcessPoolExecutor() as pool:
        for fleet in FLEETS:
            mean, shape, restoration, trend = 100 * np.mean(list(pool.map(partial(held, fleet), seeds)), axis=0)
            estimated = f", restoration {restoration:.1f}" * fleet[-1]
            print(
                f"{fleet}: mean life {mean:.1f}, shape {shape:.1f}{estimated}; trend at 5 % in {trend:.1f} %",
                flush=True,
            )
