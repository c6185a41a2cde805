"""A field of 150 units with modes, crews, restarts and turnarounds, over 25 years, to a margin for each year.

python benchmarks/life_speed.py [MARGIN [WORKERS]]
"""

import sys
import time

import numpy as np

import simrap
from simrap import (
    Component,
    Crew,
    Demand,
    Economics,
    Maintenance,
    Mode,
    RestartStep,
    Shift,
    Shutdown,
    Study,
    Subsystem,
    System,
    distribution,
)

YEAR = 8760
LEVELS = [70, 100, 100, 100, 100, *np.round(100 * 0.92 ** np.arange(1, 21), 1).tolist()]
SECTIONS = (
    *[("Vessel", 1, 110, None, 12)] * 10,
    *[("Pumps", 2, 110, 1, 1)] * 30,
    *[("Coolers", 3, 55, None, 2)] * 12,
    *[("Compressors", 3, 50, 2, 0.25)] * 4,
    *[("Generators", 4, 40, 3, 0.25)] * 2,
    *[("Filters", 4, 40, None, 1)] * 6,
)
"""For each subsystem: its kind, units, their capacity, how many run, and a factor on the times between failures."""


def restart_of(standing, at_half):
    return [RestartStep(lasts=standing, runs_at=0), RestartStep(lasts=at_half, runs_at=0.5)]


def subsystem(number, rng):
    kind, count, capacity, active, factor = SECTIONS[number]
    trip, wear, leak = factor * rng.uniform(0.7, 1.4, 3) * [12_000, 40_000, 30_000]
    modes = [
        Mode("Trip", mttf=trip, ttr=distribution("lognormal", mean=3, sd=2), crew="Instruments"),
        Mode(
            "Wear",
            ttf=distribution("weibull", shape=2, mean=wear),
            ttr=distribution("lognormal", mean=24, sd=18),
            repair_cost=50,
        ),
        Mode("Leak", mttf=leak, ttr=distribution("lognormal", mean=8, sd=6), runs_at=0.7),
    ]
    is_a_machine = factor < 1
    overhaul = Maintenance(age=24_000, duration=distribution("fixed", value=72), waits="redundancy")
    unit = Component(kind, count=count, capacity=capacity, modes=modes, maintenance=overhaul if is_a_machine else None)
    restart = restart_of(2, 4) if is_a_machine else ()
    return Subsystem(f"{kind} {number + 1}", [unit], active=active or "all", crew="Mechanics", restart=restart)


def field():
    rng, duration = np.random.default_rng(1), distribution("triangular", low=300, mode=340, high=480)
    return Study(
        [subsystem(number, rng) for number in range(len(SECTIONS))],
        system=System(restart=restart_of(4, 20)),
        crews=[Crew("Mechanics", size=4, shift=Shift(hours=(7, 19), days=7)), Crew("Instruments", size=2)],
        shutdowns=[Shutdown("Turnaround", first=22_000, every=4 * YEAR, duration=duration, renews=True)],
        demand=Demand(levels=LEVELS, step=YEAR, repeat=False, unit="kbbl/d"),
        economics=Economics(discount=0.08, downtime_cost=50),
    )


if __name__ == "__main__":
    margin, workers = float(sys.argv[1]) if sys.argv[1:] else 0.0005, int(sys.argv[2]) if sys.argv[2:] else 2
    study, began = field(), time.perf_counter()
    found = simrap.evaluate(study, period_margin=margin, workers=workers)
    seconds, years = time.perf_counter() - began, found.horizon.periods
    widest = max(year.production_availability_interval.half_width for year in years)
    print(f"{sum(one.units for one in study.subsystems)} units, {len(years)} years: {seconds:.1f} s")
    print(f"{found.horizon.missions:,} histories, {found.events:,} events, {found.events / seconds:.2g} a second")
    print(f"efficiency {100 * found.production_availability:.2f} %; no year's margin is above {100 * widest:.3f} %")
