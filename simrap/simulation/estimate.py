"""Steady-state figures of one design: by plain simulation, or by splitting where outages are too rare for that."""

import math
import time
from dataclasses import dataclass, field, replace

from simrap.core.errors import counted, quoted
from simrap.core.seed import MISSIONS, Seed
from simrap.model import Figures, SimulationSettings, Study
from simrap.simulation.engines import default_effort
from simrap.simulation.mission import simulate_mission
from simrap.simulation.rare.branching import MAX_MODES, can_branch
from simrap.simulation.rare.choice import after_a_rare_start, patience_of
from simrap.simulation.rare.splitting import KNOWS, MAX_UNITS, can_split
from simrap.simulation.statistics import plain
from simrap.simulation.statistics.intervals import ENOUGH_OUTAGES
from simrap.simulation.statistics.life_estimate import SimulatedLife, simulate_life
from simrap.simulation.statistics.rounds import Outcome, Run, RunTasks, one_by_one

LIFE = "whole-life"
DEFAULT_PRECISION = 0.01
DEFAULT_BUDGET = 100_000_000
_MOST_TASKS = 8
USABLE = 0.1
"""Where no precision was asked for, a result that is known so well needs no warning."""


@dataclass(frozen=True, kw_only=True)
class Estimate:
    system: Figures
    subsystems: tuple[Figures, ...]
    """An entry for every copy."""
    method: str
    """"plain", "splitting" or "whole-life"."""
    precision: float
    """The precision reached."""
    stopped_by: str
    """What ended the run: "precision", "budget", or "events" for a run of fixed length."""
    too_few: bool
    """Whether the run saw too few outages for its figure to mean much. The interval still holds."""
    events: int
    time: float = 0.0
    """That plain simulation measured."""
    work: float = 0.0
    """Of branching: the events of plain simulation that would have taken as long."""
    seconds: float
    warnings: tuple[str, ...]
    life: SimulatedLife | None = field(default=None, compare=False, repr=False)
    """Of a life that is evaluated on its own: its histories, from which the results of its periods come too."""


def _of_a_life(run: Run, *, is_on_its_own: bool, fixed_length: bool) -> Estimate:
    began, settings = time.perf_counter(), run.design.simulation
    run = replace(run, seed=run.seed.child(MISSIONS)) if is_on_its_own else run
    life = simulate_life(run, fixed_length=fixed_length, by_period=is_on_its_own)
    system, subsystems, has_few_outages = life.results()
    precision, batches = life.from_new.precision(life.histories), life.histories.batches
    assert batches is not None
    is_given, is_met = fixed_length or settings.missions is not None, precision <= run.precision
    too_few, warnings = has_few_outages and not is_met, []
    if too_few or not (is_met or is_given):
        remedy = "Give more missions under [simulation]" if settings.missions else "Raise --events"
        warnings.append(
            f"The loss over the plant's life is not known to the precision asked, so rely on its interval. {remedy}."
        )
    return Estimate(
        system=system,
        subsystems=tuple(subsystems),
        method=LIFE,
        precision=precision,
        stopped_by="events" if is_given else "precision" if is_met else "budget",
        too_few=too_few,
        events=int(batches.events.sum()),
        time=float(batches.time.sum()),
        seconds=time.perf_counter() - began,
        warnings=tuple(warnings),
        life=life if is_on_its_own else None,
    )


def _of_a_mission(run: Run, *, fixed_length: bool, rare_precision: float, rough: bool, may_split: bool) -> Estimate:
    """Its availability is the reliability. The subsystems have no results of their own."""
    began = time.perf_counter()
    found = simulate_mission(
        run, fixed_length=fixed_length, rare_precision=rare_precision, rough=rough, may_split=may_split
    )
    is_given = fixed_length or run.design.simulation.missions is not None
    return Estimate(
        system=found.figures,
        subsystems=(),
        method=found.method,
        precision=found.precision,
        stopped_by="events" if is_given else "budget" if found.warning else "precision",
        too_few=found.too_few,
        events=found.events,
        seconds=time.perf_counter() - began,
        warnings=(found.warning,) if found.warning else (),
    )


def estimate(
    design: Study,
    settings: SimulationSettings | None = None,
    *,
    seed: Seed | None = None,
    engine: str = "fast",
    run_tasks: RunTasks = one_by_one,
    rare_precision: float = 0.0,
    rough: bool = False,
    may_split: bool = True,
) -> Estimate:
    """Simulate a design. The result depends on the design, the settings and the seed, and on nothing else.

    Splitting is content with `rare_precision`, where that is the coarser, and then counts its events at
    what they cost. A `rough` one is for ranking designs: its interval is not to be trusted.
    """
    settings = settings or design.simulation
    design.check_design()
    design.check_can_simulate()
    if error := design.why_no_steady_state():
        raise error
    design = design.flat
    fixed_length = settings.events is not None and settings.precision is None
    target, budget = settings.precision or DEFAULT_PRECISION, settings.events or default_effort(design, DEFAULT_BUDGET)
    run = Run(
        design, seed or Seed(settings.seed), engine, run_tasks, target, budget, min(settings.replications, _MOST_TASKS)
    )
    if design._is_a_mission:
        return _of_a_mission(
            run, fixed_length=fixed_length, rare_precision=rare_precision, rough=rough, may_split=may_split
        )
    if design._life:
        return _of_a_life(run, is_on_its_own=seed is None, fixed_length=fixed_length and not settings.period_margin)
    coarser = max(target, rare_precision)  # plain simulation need only do as well as splitting would be asked to
    patience = (
        math.inf
        if fixed_length or not may_split
        else patience_of(design, engine, budget, coarser, rough=rough) * (coarser / target) ** 2
    )

    method, began = "plain", time.perf_counter()
    outcome = plain.simulate(run, settings.replications, fixed_length=fixed_length, patience=patience)
    counted = dict(outcome.counted)
    if outcome.events <= budget / 2 and plain.is_too_rare(run, outcome, patience):
        method, outcome = after_a_rare_start(
            run, outcome, coarser, settings.replications, rough=rough, is_one_of_many=rare_precision > 0
        )
        run = replace(run, precision=coarser) if method == "splitting" else run
        counted["spending"] = replace(counted["spending"], correlation=0.0)

    return Estimate(
        system=replace(outcome.system.figures, **counted),
        subsystems=tuple(subsystem.figures for subsystem in outcome.subsystems),
        method=method,
        precision=outcome.system.precision,
        stopped_by="events" if fixed_length else "precision" if run.is_met_by(outcome.system) else "budget",
        too_few=outcome.system.too_few,
        events=outcome.events,
        time=outcome.time,
        work=outcome.work,
        seconds=time.perf_counter() - began,
        warnings=(
            *_shortfall(run, outcome, fixed_length, settings.precision is not None),
            *outcome.warnings,
            *_endless_tails(design),
        ),
    )


def _shortfall(run: Run, outcome: Outcome, fixed_length: bool, is_asked: bool) -> list[str]:
    system = outcome.system
    if system.too_few:
        seen = "no outage" if system.outages == 0 else f"only {counted(system.outages, 'outage')}"
        if system.outages >= ENOUGH_OUTAGES:
            seen = "too few outages of some subsystem"
        if system.unplanned:
            seen = seen.replace("outage", "unplanned outage")
        remedy = "Give --precision, which allows rare-event simulation" if fixed_length else "Raise --events"
        if run.design.own_model:
            remedy = "Rare-event simulation does not take a model of one's own. Raise --events"
        elif not run.design.rules <= KNOWS:
            if not can_branch(run.design, run.engine):
                needs = f"the fast engine, a continuous time to failure and at most {MAX_MODES} modes in all"
                remedy = f"With these rules, rare-event simulation needs {needs}. Raise --events"
        elif not can_split(run.design):
            remedy = (
                f"Rare-event simulation needs continuous times to failure and at most {MAX_UNITS:,} units. "
                "Raise --events"
            )
        return [
            f"The run saw {seen} begin and end, too few for an estimate: rely on the interval, not on the estimate. "
            + remedy
            + ("." if run.design.own_model else ", or use --by exact where a formula holds.")
        ]
    if fixed_length or run.is_met_by(system) or (not is_asked and system.precision <= USABLE):
        return []
    needed = max(outcome.events, outcome.work) * (system.precision / run.precision) ** 2
    return [
        f"The budget of {run.budget:,} events ended at a precision of {system.precision:.2g}, short of "
        f"{run.precision:g}. About {needed:.1g} events would reach it: raise --events, or ask for less precision."
    ]


def _endless_tails(design: Study) -> list[str]:
    return [
        f"Subsystem {quoted(subsystem.name)}, component {quoted(component.name)} has a time with no finite "
        "variance. No run is long enough to show its tail, so the interval is too narrow; prefer a formula."
        for subsystem, component in design.installed()
        if any(math.isinf(time.variance) for mode in component.by_mode for time in mode.times)
    ]
