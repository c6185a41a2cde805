"""How often the 95 % interval holds the truth, over many seeds.

python benchmarks/interval_coverage.py [SEEDS] [GROUP ...]
"""

import csv
import statistics
import sys
from functools import partial
from importlib import import_module
from pathlib import Path

from scipy import stats

import simrap
from simrap.core.workers import Workers
from simrap.exact import exact_figures

CASES = Path(__file__).parent.parent / "tests" / "cases"
sys.path.append(str(CASES.parent.parent))
BRANCHED = import_module("tests.simulation.test_operations").RARE
PRECISION = 0.05
GROUPS = ["active", "markov", "general", "plant", "tails", "rare"]
GROUPS += ["diagram", "rare-diagram", "capacity", "shock", "hidden", "stock", "wear"]
GROUPS += ["mode", "test", "standby", "crew", "shutdown", "store", "branching"]
TAILS = {
    "gamma, shape 0.2": simrap.distribution("gamma", shape=0.2, mean=20),
    "Weibull, shape 0.4": simrap.distribution("weibull", shape=0.4, mean=20),
    "lognormal, sd 3 x mean": simrap.distribution("lognormal", mean=20, sd=60),
    "lognormal, sd 8 x mean": simrap.distribution("lognormal", mean=20, sd=160),
    "Pareto, index 2.5": stats.pareto(2.5, scale=12),
}


def studies(groups):
    """Name, design and true unavailability."""
    for folder in (CASES / "availability", CASES / "plant", CASES / "operations"):
        with (folder / "expected.csv").open() as file:
            for row in (row for row in csv.DictReader(file) if row["group"] in groups):
                design, is_known = simrap.load(folder / f"{row['study']}.toml"), not float(row.get("standard_error", 0))
                if is_known or exact_figures(design):
                    yield (
                        row["study"],
                        design,
                        float(row["unavailability"] if is_known else exact_figures(design).unavailability),
                    )
    if "branching" in groups:
        yield from ((name, design, exact_figures(design).unavailability) for name, design in BRANCHED.items())
    for name, ttr in TAILS.items() if "tails" in groups else ():
        unit = simrap.Component("unit", count=3, ttf=simrap.distribution("weibull", shape=2, mean=80), ttr=ttr)
        yield name, simrap.Study([simrap.Subsystem("S", [unit], k=2)]), 0.2**3 + 3 * 0.8 * 0.2**2


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    simulate = partial(simrap.evaluate, by="simulation", precision=PRECISION, workers=1)
    with Workers() as workers:
        for name, design, truth in studies(sys.argv[2:] or GROUPS):
            effort = {"precision": 0.15, "events": 4_000_000} if name in BRANCHED else {}
            results = list(workers.map([partial(simulate, design, seed=seed, **effort) for seed in range(seeds)]))
            covered = statistics.fmean(truth in result.unavailability_interval for result in results)
            bias = statistics.fmean(result.unavailability for result in results) / truth - 1
            events, seconds = (max(getattr(result, key) for result in results) for key in ("events", "seconds"))
            print(
                f"{name:28} {covered:6.1%} of {seeds}, bias {bias:+.2%}, at most {events:.1e} events, {seconds:.1f} s"
            )
            if design.demand and (figures := exact_figures(design)):
                lost = figures.production.unavailability
                covered = statistics.fmean(lost in one.production.unavailability_interval for one in results)
                print(f"{'  its production':28} {covered:6.1%}")
