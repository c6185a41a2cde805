"""The mean time from new to the first outage: by a chain where there is one, and else over many histories."""

import math
from functools import partial

import numpy as np
from scipy.special import gammaincinv

from simrap.core.arrays import Floats
from simrap.core.intervals import Interval, skewed_t_margins
from simrap.core.seed import FIRST_OUTAGE, Seed
from simrap.evaluation.evaluator import Evaluator
from simrap.exact.first_outage import mean_time_to_first_outage
from simrap.model import Study
from simrap.results.audit import FirstOutage
from simrap.simulation.engines import recorder
from simrap.simulation.statistics.intervals import ENOUGH_OUTAGES, TAIL
from simrap.simulation.streams import is_deterministic

_TASKS, _BUDGET, _IN_PYTHON, _PRECISION = 10, 100_000_000, 200, 0.01
_OF_A_START = 20
"""For each unit: the events that take as long as beginning a history."""


def _histories(design: Study, seed: Seed, engine: str, count: int, budget: int) -> Floats:
    """Rows of a time, and whether an outage came then. None is begun past the budget, and the last may take as much
    again, so that long histories are not left out for being long."""
    plant, found, spent = recorder(design, seed, engine), list[tuple[float, bool]](), 0
    units = sum(subsystem.units for subsystem in design.subsystems)
    while len(found) < count and spent < budget:
        time, is_down, events = plant.first_outage(budget)
        found.append((time, is_down))
        spent += events + _OF_A_START + units if is_down else budget
    return np.array(found, float)


def first_outage_of(design: Study, evaluator: Evaluator) -> FirstOutage:
    if evaluator.by != "simulation" and (mean := mean_time_to_first_outage(design)) is not None:
        return FirstOutage(mean=mean)
    design.check_can_simulate()
    flat, settings = design._from_new().flat, design.simulation
    budget = settings.events or _BUDGET // (1 if evaluator.engine == "fast" else _IN_PYTHON)
    tasks, count = (
        (1, 1) if is_deterministic(flat) else (_TASKS, math.ceil(4 / (settings.precision or _PRECISION) ** 2))
    )
    seeds = (Seed(settings.seed, (FIRST_OUTAGE, number)) for number in range(tasks))
    each = [
        partial(_histories, flat, seed, evaluator.engine, -(-count // tasks), budget // _TASKS + 1) for seed in seeds
    ]
    times, are_down = np.concatenate(evaluator.map("Waiting for the first outage", each)).T
    total, outages = float(times.sum()), int(are_down.sum())
    if outages == len(times) == 1:
        return FirstOutage(mean=total, interval=Interval(total, total), outages=1)
    if outages == len(times) >= ENOUGH_OUTAGES:
        below, above = skewed_t_margins((times - (mean := total / outages)) / outages, outages - 1)
        return FirstOutage(mean=mean, interval=Interval(max(mean - below, 0.0), mean + above), outages=outages)
    high = total / float(gammaincinv(outages, TAIL)) if outages else math.inf  # as for a Poisson count
    interval = Interval(total / float(gammaincinv(outages + 1, 1 - TAIL)), high)
    return FirstOutage(mean=total / outages if outages else None, interval=interval, outages=outages, is_cut_short=True)
