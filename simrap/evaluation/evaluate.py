"""One design's figures, by formula or by simulation."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from simrap import exact
from simrap.evaluation.appraiser import Appraiser
from simrap.evaluation.doubt import doubt_of
from simrap.evaluation.importance import importance_of
from simrap.io.load import Source, as_study, with_economics
from simrap.model import Figures, Study, StudyError, checks
from simrap.model.errors import in_file
from simrap.model.prices import life_cycle, total_price
from simrap.parallel.progress import Progress, counted, silent
from simrap.parallel.workers import Workers
from simrap.results import Evaluation, SubsystemFigures
from simrap.simulation.engines import ENGINES

if TYPE_CHECKING:
    from simrap.simulation.estimate import Estimate

T = TypeVar("T")

WAYS = ("auto", "exact", "simulation")

LOCKSTEP = (
    "Several units have only fixed or listed times. The formula takes them to be out of step with each other; started "
    "new together, as the simulation starts them, they may stay in step for ever. Compare with --by simulation."
)


def evaluate(
    study: Source,
    *,
    by: str = "auto",
    engine: str = "fast",
    seed: int | None = None,
    precision: float | None = None,
    events: int | None = None,
    importance: bool = False,
    horizon: float | None = None,
    contract: float | None = None,
    downtime_cost: float | None = None,
    years: float | None = None,
    discount: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Evaluation:
    """The steady-state figures of the design that the study's counts describe.

    `by="auto"` takes a formula where one holds. `events` alone runs about that many events of plain simulation;
    beside `precision` it is the budget. Arguments that are left out come from the study's `[simulation]`.
    `importance` adds where to spend next, and a `horizon` the first years, with the chance of missing a `contract`.
    `downtime_cost`, `years` and `discount` are those of `[economics]`, and add the life-cycle cost.
    """
    design = as_study(study, seed=seed, precision=precision, events=events, horizon=horizon, contract=contract)
    design = with_economics(design, downtime_cost, years, discount)
    checks.one_of("by", by, WAYS)
    checks.one_of("engine", engine, ENGINES)
    if by == "auto" and events is not None and precision is None:
        by = "simulation"
    with Workers(workers, scheduler) as pool, in_file(design.file):
        found = evaluate_design(design, by, engine, pool, progress)
        return with_insights(found, Appraiser(by, engine, pool, progress), importance=importance)


def with_insights(found: Evaluation, appraiser: Appraiser, *, importance: bool) -> Evaluation:
    """With the horizon and the doubt that the study asks for."""
    if found.design.doubt:
        found = replace(found, doubt=doubt_of(found.design, appraiser))
    if found.design.simulation.horizon:
        from simrap.evaluation.horizon import horizon_of

        found = replace(found, horizon=horizon_of(found.design, appraiser))
    return replace(found, importance=importance_of(found, appraiser)) if importance else found


def evaluate_design(design: Study, by: str, engine: str, workers: Workers, progress: Progress = silent) -> Evaluation:
    design.check_design()
    answer = None if by == "simulation" else exact.attempt(design)
    if isinstance(answer, exact.Solution):
        return _by_formula(design, answer)
    if answer and by == "exact":
        raise StudyError(f"{answer.cause}; use --by simulation", answer.place)
    return _by_simulation(design, engine, workers, progress)


def _evaluation(
    design: Study, system: Figures, parts: Iterable[tuple[Figures, str]], warnings: Sequence[str], **how: Any
) -> Evaluation:
    amounts = {name: total_price(design.subsystems, name) for name in ("cost", *design.resources)}
    over = [
        f"The design takes {amounts[name]:g} of {name}, above the limit of {limit:g}."
        for name, limit in design.limits.items()
        if amounts[name] > limit
    ]
    subsystems = tuple(
        SubsystemFigures(name=subsystem.name, method=method, **vars(figures))
        for subsystem, (figures, method) in zip(design.subsystems, parts, strict=True)
    )
    cost = amounts.pop("cost")
    uses, warnings = checks.Amounts(amounts), (*design.warnings, *warnings, *over)
    how |= {"cost": cost, "uses": uses, "life_cycle": life_cycle(design, system)}
    return Evaluation(design=design, **vars(system), subsystems=subsystems, warnings=warnings, **how)


def _by_formula(design: Study, solution: exact.Solution) -> Evaluation:
    parts = zip(solution.subsystems, solution.formulas, strict=True)
    method = "; ".join(dict.fromkeys(solution.formulas))
    return _evaluation(design, solution.system, parts, [LOCKSTEP] * design.runs_in_lockstep, by="exact", method=method)


def _by_simulation(design: Study, engine: str, workers: Workers, progress: Progress) -> Evaluation:
    from simrap.simulation.estimate import estimate

    def run_tasks(tasks: Sequence[Callable[[], T]], events: int) -> Iterable[T]:
        results = workers.map(tasks, compiled_events=events if engine == "fast" else 0)
        return counted(results, progress, "Simulating", len(tasks))

    return from_estimate(design, estimate(design, engine=engine, run_tasks=run_tasks), engine)


def from_estimate(design: Study, found: "Estimate", engine: str) -> Evaluation:
    return _evaluation(
        design,
        found.system,
        ((figures, found.method) for figures in found.subsystems),
        found.warnings,
        by="simulation",
        method=found.method,
        events=found.events,
        seconds=found.seconds,
        precision=found.precision if math.isfinite(found.precision) else None,
        stopped_by=found.stopped_by,
        engine=engine,
    )
