"""Steady-state figures of one design: rounds of replications until the precision is met or the budget ends."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Protocol, TypeVar

import numpy as np

from simrap.model import Component, Figures, SimulationSettings, Study, Subsystem
from simrap.model.distributions import Fixed
from simrap.model.errors import quoted
from simrap.simulation.engine import start
from simrap.simulation.intervals import ENOUGH_OUTAGES, Measured, measure
from simrap.simulation.replication import Batches, Replication
from simrap.simulation.run_length import RunLength, run_length
from simrap.simulation.streams import Seed

T = TypeVar("T")

DEFAULT_PRECISION = 0.01
DEFAULT_BUDGET = 100_000_000
_MARGIN = 1.2
"""A round aims this far past what the last one predicts is needed, so that it is usually the final one."""
_FASTEST_GROWTH = 50


class RunTasks(Protocol):
    """Runs tasks, anywhere, and gives their results in order. `events` is the size of one task."""

    def __call__(self, tasks: Sequence[Callable[[], T]], events: int) -> Iterable[T]: ...


def one_by_one(tasks: Sequence[Callable[[], T]], events: int) -> Iterable[T]:
    return (task() for task in tasks)


@dataclass(frozen=True, kw_only=True)
class Estimate:
    system: Figures
    subsystems: tuple[Figures, ...]
    method: str
    precision: float
    """The precision reached."""
    stopped_by: str
    """What ended the run: "precision", "budget", or "events" for a run of fixed length."""
    events: int
    seconds: float
    warnings: tuple[str, ...]


@cache
def _load_engine(engine: str) -> None:
    """Import and compile before the clock starts."""
    unit = Component("unit", ttf=Fixed(1.0), ttr=Fixed(1.0), count=1)
    start(Study([Subsystem("one", [unit])]), Seed(0), engine).advance(1)


def estimate(
    design: Study,
    settings: SimulationSettings | None = None,
    *,
    seed: Seed | None = None,
    engine: str = "fast",
    run_tasks: RunTasks = one_by_one,
) -> Estimate:
    """Simulate a design. The result depends on the design, the settings and the seed, and on nothing else."""
    settings = settings or design.simulation
    seed = seed or Seed(settings.seed)
    design.check_design()
    design.check_can_simulate()
    _load_engine(engine)
    began = time.perf_counter()

    fixed_length = settings.events is not None and settings.precision is None
    target, budget = settings.precision or DEFAULT_PRECISION, settings.events or DEFAULT_BUDGET
    length = run_length(design)
    shortest = length.shortest(settings.replications)
    parts: list[Batches] = []
    events, wanted = 0, float(budget if fixed_length else min(shortest, budget))
    while True:
        plan = length.round(wanted, settings.replications)
        tasks = [Replication(design, seed.child(len(parts) + i), engine, plan) for i in range(plan.replications)]
        parts += run_tasks(tasks, plan.events // plan.replications)
        events += plan.events
        batches = Batches.joined(parts)
        system, subsystems = measure(batches, design)
        precise = system.precision <= target and not system.too_few
        if fixed_length or precise or budget - events < shortest:
            break
        growth = min(_MARGIN * min(system.precision / target, 1e9) ** 2, _FASTEST_GROWTH)
        wanted = min(max(events * max(growth - 1, 2.0 if system.too_few else 0.25), shortest), budget - events)

    warnings = _warnings(design, system, batches, length, budget, settings.replications)
    if not (fixed_length or precise or system.too_few):
        needed = events * (system.precision / target) ** 2
        warnings.append(
            f"The budget of {budget:,} events ended at a precision of {system.precision:.2g}, short of {target:g}. "
            f"About {needed:.1g} events would reach it: raise --events, or ask for less with --precision."
        )
    return Estimate(
        system=system.figures,
        subsystems=tuple(subsystem.figures for subsystem in subsystems),
        method="plain",
        precision=system.precision,
        stopped_by="events" if fixed_length else "precision" if precise else "budget",
        events=events,
        seconds=time.perf_counter() - began,
        warnings=tuple(warnings),
    )


def _warnings(
    design: Study, system: Measured, batches: Batches, length: RunLength, budget: int, replications: int
) -> list[str]:
    """Every reason not to trust the interval."""
    warnings = []
    if system.too_few:
        seen = "no outage" if system.outages == 0 else f"only {system.outages:,} outage(s)"
        if system.outages >= ENOUGH_OUTAGES:
            seen = "too few outages of some subsystem"
        warnings.append(
            f"The run saw {seen} begin and end, too few for an estimate: rely on the interval, not on the figure. "
            "Raise --events, or use --by exact where a formula holds."
        )
    if budget < (needed := length.shortest(replications)):
        warnings.append(
            f"{budget:,} events are too few for this design to forget its all-new start and show its longest times, "
            f"so the interval may miss. Give --events {needed:.1g} or more."
        )
    for subsystem, component in design.installed():
        if any(math.isinf(time.variance) for time in component.times):
            warnings.append(
                f"Subsystem {quoted(subsystem.name)}, component {quoted(component.name)} has a time with no finite "
                "variance. No run is long enough to show its tail, so the interval is too narrow; prefer a formula."
            )
    repairs = [component.times[1].mean for _, component in design.installed() if component.times[1].mean > 0]
    if repairs and np.spacing(batches.end_time.max()) > 0.01 * min(repairs):
        warnings.append(
            "Lives are so much longer than repairs that the simulation clock rounds the repairs off, and the figures "
            "cannot be trusted. Use --by exact where a formula holds."
        )
    return warnings
