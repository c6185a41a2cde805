"""Subsystems of like, active units with exponential lives that share their crews.

To the crews they are one pool of units, whose number out follows a birth-death chain or the M/G/1 machine-repair
model. By symmetry every set of that many units is as likely to be out, and those that leave the system up are counted.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from simrap.core.arrays import Floats
from simrap.exact import birth_death, one_crew
from simrap.exact.renewal import shared_evenly
from simrap.model import Figures, Study, Subsystem
from simrap.model.rules import BASIC

MAX_UNITS = 300

KNOWS = BASIC


def _pool(design: Study) -> Subsystem | None:
    subsystems = design.subsystems
    if design.system.suspends or any(s.has_spares or s.suspends or not design.shares_crews(s) for s in subsystems):
        return None
    first, *others = (component for _, component in design.installed())
    units = sum(subsystem.units for subsystem in subsystems)
    if units > MAX_UNITS or first.is_maintained or any(c.is_maintained or c.times != first.times for c in others):
        return None
    return Subsystem("pool", [replace(first, count=units)], crews=design.system.crews)


def name(design: Study) -> str:
    pool = _pool(design)
    assert pool is not None
    return f"pooled {(birth_death if birth_death.applies(pool) else one_crew).name(pool)}"


def applies(design: Study) -> bool:
    pool = _pool(design)
    return pool is not None and (birth_death.applies(pool) or one_crew.applies(pool))


def _figures(watched: Sequence[Subsystem], pool: Subsystem, weights: Floats) -> Figures:
    units, (ttf, ttr) = pool.units, pool.installed[0].times
    installed = [component for subsystem in watched for component in subsystem.installed]
    rest = units - sum(subsystem.units for subsystem in watched)
    harmless = np.array([math.comb(rest, out) for out in range(rest + 1)], dtype=object)
    for s in watched:
        harmless = np.convolve(harmless, np.array([math.comb(s.units, j) for j in range(s.units - s.k + 1)], object))
    ups = [*harmless.tolist(), *[0] * (units + 2 - len(harmless))]
    sets = [math.comb(units, out) for out in range(units + 1)]
    # Of all failures from a harmless set, those that end in a harmless set are counted from the other end.
    fatal = [((units - out) * ups[out] - (out + 1) * ups[out + 1]) / ways for out, ways in enumerate(sets)]
    return Figures(
        availability=float(weights @ [ups[out] / ways for out, ways in enumerate(sets)]),
        unavailability=float(weights @ [(ways - ups[out]) / ways for out, ways in enumerate(sets)]),
        failure_frequency=None if ttr.can_be_zero else float(weights @ fatal) / ttf.mean,
        spending=shared_evenly(installed, float(weights @ np.arange(units, -1, -1)) / ttf.mean * (1 - rest / units)),
    )


def solve(design: Study) -> tuple[Figures, list[Figures]]:
    pool = _pool(design)
    assert pool is not None
    rates, ttr = birth_death.failure_rates(pool), pool.installed[0].times[1]
    assert rates is not None
    if birth_death.applies(pool):
        weights = birth_death.time_weights(rates, ttr.mean, pool.own_crews)
    else:
        weights = one_crew.time_weights(rates, ttr)
    weights /= weights.sum()
    return _figures(design.subsystems, pool, weights), [_figures([s], pool, weights) for s in design.subsystems]


def crew_load(design: Study) -> birth_death.CrewLoad:
    pool = _pool(design)
    assert pool is not None
    return birth_death.crew_load(pool) if birth_death.applies(pool) else one_crew.crew_load(pool)
