"""Plain simulation: rounds of replications until the precision is met or the budget ends."""

import math

import numpy as np

from simrap.simulation.statistics.intervals import ENOUGH_OUTAGES, counted_figures, measure
from simrap.simulation.statistics.replication import Batches, Replication
from simrap.simulation.statistics.rounds import Outcome, Run
from simrap.simulation.statistics.run_length import RunLength, dormant_share, run_length

_RARE = 200
"""Events for each outage from which splitting is the cheaper way."""
_SKEWED = 10
"""Where a few long outages make the downtime, the others count for at most so many times as many."""
_FIRST_LOOK, _OF_THE_LOOK = 100_000, 2**32 - 2
"""Its events, and its branch of the seed."""
_NEGLIGIBLE = 0.1
"""Of the precision."""
_EVENTS_FOR_WORK = 40
"""Over the precision squared: a count of Poisson repairs is then good to about half that precision."""


def is_too_rare(run: Run, outcome: Outcome, patience: float) -> bool:
    """Whether outages are so rare that, even on a hopeful count, `patience` events would not reach the precision.

    A plant that is joined from its subsystems has the outages of them all. Its figure may still hang on one that is
    hardly ever down, and then it is enough that the whole budget would not do.
    """
    system, events = outcome.system, outcome.events
    if math.isinf(patience) or (system.unplanned or system).point.unavailability >= 0.05:
        return False
    needed = 4 / (system.outages + 3) if system.too_few else system.precision**2
    outages = system.outages if system.too_few else min(system.outages, _SKEWED * 4 / max(needed, 1e-300))
    if outages * _RARE < events and events * needed / run.precision**2 > patience:
        return True
    if run.design.is_coupled:
        return False
    fewest = min(part.outages for part in outcome.subsystems)
    growth = min(max(4 / run.precision**2, ENOUGH_OUTAGES) / (fewest + 3), system.precision / run.precision)
    return system.too_few and fewest < min(system.outages, events / _RARE) and events * growth > run.budget


def _first_look(run: Run, length: RunLength, shortest: int) -> Outcome | None:
    """Where even the shortest run is long, a brief one first tells whether its outages are rare."""
    events = max(_FIRST_LOOK, _EVENTS_FOR_WORK / run.precision**2 if run.design.pays_for_work else 0)
    if min(shortest, run.budget / 4) < 3 * events:
        return None
    plan = length.round(events, 1)
    [batches] = run.run_tasks([Replication(run.design, run.seed.child(_OF_THE_LOOK), run.engine, plan)], 0)
    system, subsystems = measure(batches, run.design)
    counted = counted_figures(system, batches, run.design)
    return Outcome(system, subsystems, plan.events, _rounding(run, batches), float(batches.time.sum()), counted)


def _rounding(run: Run, batches: Batches) -> list[str]:
    repairs = [mode.times[1].mean for _, mode in run.design.installed_by_mode() if mode.times[1].mean > 0]
    if not repairs or np.spacing(batches.end_time.max()) <= 0.01 * min(repairs):
        return []
    return [
        "Times to failure are so much longer than repairs that the simulation clock rounds the repairs off, and the "
        "results cannot be trusted. Use --by exact where a formula holds."
    ]


def simulate(run: Run, replications: int, *, fixed_length: bool, patience: float) -> Outcome:
    """With a finite `patience`, the run ends as soon as its outages prove too rare."""
    stop_if_rare = math.isfinite(patience)
    dormant = 0.0 if fixed_length else dormant_share(run.design)  # such units count only if they turn out to matter
    length = run_length(run.design, with_dormant=not dormant)
    shortest = length.shortest(replications)
    if stop_if_rare and (look := _first_look(run, length, shortest)) and is_too_rare(run, look, patience):
        return look
    parts: list[Batches] = []
    events, wanted = 0, float(run.budget if fixed_length else min(shortest, run.budget))
    if run.design.pays_for_work and not fixed_length:  # rare outages end this run early, and it alone counts the work
        wanted = min(max(wanted, _EVENTS_FOR_WORK / run.precision**2), run.budget)
    if stop_if_rare:  # leave most of the budget to splitting, should it come to that
        wanted = min(wanted, run.budget / 4)
    while True:
        plan = length.round(wanted, replications)
        tasks = [Replication(run.design, run.seed.child(len(parts) + i), run.engine, plan) for i in range(replications)]
        parts += run.run_tasks(tasks, plan.events // replications)
        events += plan.events
        batches = Batches.joined(parts)
        system, subsystems = measure(batches, run.design)
        if dormant > _NEGLIGIBLE * run.precision * system.point.unavailability and not system.too_few:
            dormant, length = 0.0, run_length(run.design)
            shortest = length.shortest(replications)
        long_enough, left = events > 0.9 * shortest, run.budget - events
        if fixed_length or (run.is_met_by(system) and long_enough) or left < min(shortest, run.budget / 2):
            break
        if is_too_rare(run, Outcome(system, subsystems, events, ()), patience):
            break
        wanted = min(max(events * run.next_share(system), shortest), left)
        if stop_if_rare and system.too_few and events < run.budget / 8:
            wanted = min(wanted, run.budget / 4)

    warnings = []
    if run.budget < shortest:
        step = 10 ** (len(str(shortest)) - 1)
        warnings.append(
            f"{run.budget:,} events are too few for this design to reach its steady state and show its longest "
            f"times, so the interval may miss. Give --events {math.ceil(shortest / step) * step:.1g} or more."
        )
    warnings += _rounding(run, batches)
    counted = counted_figures(system, batches, run.design)
    return Outcome(system, subsystems, events, warnings, float(batches.time.sum()), counted)
