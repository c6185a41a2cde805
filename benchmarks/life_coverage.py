"""How often the 95 % interval of each year's production efficiency, and of the life's, holds the formula's value.

python benchmarks/life_coverage.py [SEEDS]
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import simrap
from simrap import Component, Demand, Economics, SimulationSettings, Study, Subsystem, distribution

CASES = Path(__file__).parent.parent / "tests" / "cases" / "years"
PRECISION = 0.04
"""Of the life's loss. Each run stops by itself, so the stopping rule is tested too."""


def studies():
    field = simrap.load(CASES / "declining-field.toml")
    yield "declining field", replace(field, simulation=SimulationSettings())
    times = {"ttf": distribution("weibull", shape=3, mean=15_000), "ttr": distribution("lognormal", mean=150, sd=200)}
    trains = Subsystem("Trains", [Component("Train", count=3, capacity=40, **times)])
    export = Subsystem("Export", [Component("Pump", count=1, capacity=120, mttf=6000, mttr=20)])
    demand = Demand(levels=[100, 100, 85, 70, 55], step=8760, repeat=False)
    yield "wearing trains", Study([trains, export], demand=demand, economics=Economics(discount=0.1, downtime_cost=1))


def intervals(found):
    """Of each year's efficiency, of the life's, and of the life-cycle cost."""
    years = (year.production_availability_interval for year in (*found.horizon.periods, found.horizon.total))
    return [*years, found.life_cycle.interval]


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if sys.argv[1:] else 400
    for name, study in studies():
        exact = simrap.evaluate(study, by="exact", workers=1)
        truths = [*(one.production_availability for one in (*exact.horizon.periods, exact)), exact.life_cycle_cost]
        runs = [
            simrap.evaluate(study, by="simulation", precision=PRECISION, seed=seed, workers=1) for seed in range(seeds)
        ]
        held = [[truth in interval for truth, interval in zip(truths, intervals(run), strict=True)] for run in runs]
        *years, life, cost = (f"{share:.1%}" for share in np.mean(held, axis=0))
        histories = np.mean([run.horizon.missions for run in runs])
        print(
            f"{name}, {seeds} seeds of {histories:,.0f} histories: years {', '.join(years)}; life {life}; cost {cost}"
        )
