"""One design's figures, by formula or by simulation."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from simrap import exact
from simrap.core import checks
from simrap.core.errors import StudyError, in_file
from simrap.core.intervals import Interval
from simrap.core.progress import Progress, counted, silent
from simrap.core.workers import Workers
from simrap.evaluation.causes import beta_check
from simrap.evaluation.cautions import cautions, undersized
from simrap.evaluation.cut_sets import cut_sets_of
from simrap.evaluation.doubt import doubt_of
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.importance import importance_of
from simrap.evaluation.safety import safety_of
from simrap.evaluation.slow_start import with_slow_start
from simrap.evaluation.units import units_of
from simrap.io.load import Asked, Source, as_study, with_economics, with_installed
from simrap.model import Figures, Study
from simrap.model.figures import StockFigures, StoreFigures
from simrap.model.installed import as_it_stands
from simrap.model.prices import life_cycle, total_price
from simrap.results import Evaluation, SubsystemFigures
from simrap.results.audit import EventLog
from simrap.simulation.engines import Engine, with_engine

if TYPE_CHECKING:
    from simrap.simulation.estimate import Estimate

T = TypeVar("T")

WAYS = ("auto", "exact", "simulation")

LOCKSTEP = (
    "Several units have only fixed or listed times. The formula takes them to be out of step with each other; started "
    "new together, as the simulation starts them, they may stay in step for ever. Compare with --by simulation."
)
NO_STEADY_STATE = (
    "This plant has no steady state: it wears out for ever under minimal repair, or some failures are never found. Its "
    "figures are means over the horizon; importance, doubt and the life-cycle cost are left out."
)


def evaluate(
    study: Source,
    *,
    by: str = "auto",
    engine: Engine = "fast",
    seed: int | None = None,
    precision: float | None = None,
    events: int | None = None,
    importance: bool = False,
    first_outage: bool = False,
    log: bool = False,
    installed: bool | None = None,
    demand: Asked = None,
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
    `first_outage` adds the mean time to that, and `log` one history over the horizon. A study that is `installed` may
    have lists, whose first entries count.
    `downtime_cost`, `years` and `discount` are those of `[economics]`, and add the life-cycle cost.
    `demand` is a number or a file, and takes the place of `[demand]`.
    `engine` is "fast", "simpy" or a subclass of `SimPyPlant`, with which no formula is used.
    """
    design = as_study(
        study, demand=demand, seed=seed, precision=precision, events=events, horizon=horizon, contract=contract
    )
    design = with_installed(with_economics(design, downtime_cost, years, discount), installed)
    checks.one_of("by", by, WAYS)
    design, engine = with_engine(design, engine)
    if by == "auto" and events is not None and precision is None:
        by = "simulation"
    with Workers(workers, scheduler) as pool, in_file(design.file):
        evaluator = Evaluator(by, engine, pool, progress)
        design = as_it_stands(design) if design.search.installed else design
        if design.simulation.horizon and by != "exact" and design.why_no_steady_state():
            found = _over_a_horizon(design, evaluator)
        else:
            found = with_insights(evaluate_design(design, by, engine, pool, progress), evaluator, importance=importance)
            found = replace(found, beta_check=beta_check(found, evaluator)) if importance else found
        if checks.flag("first_outage", first_outage):
            from simrap.evaluation.first_outage import first_outage_of

            found = replace(found, first_outage=first_outage_of(design, evaluator))
        if checks.flag("log", log):
            from simrap.evaluation.event_log import log_of

            found = replace(found, log=log_of(design, engine))
        return found


def _timeline(design: Study, engine: str) -> EventLog | None:
    from simrap.evaluation.event_log import timeline_of

    return timeline_of(design, engine)


def _over_a_horizon(design: Study, evaluator: Evaluator) -> Evaluation:
    """For a plant that has no steady state."""
    from simrap.evaluation.horizon import horizon_of

    def shares(mean: float, interval: Interval) -> Figures:
        down = Interval(1 - interval.high, 1 - interval.low)
        return Figures(availability=mean, unavailability=1 - mean, unavailability_interval=down)

    design.check_design()
    horizon, bare = horizon_of(design, evaluator), replace(design, economics=None)
    output = shares(horizon.production.mean, horizon.production.mean_interval) if horizon.production else None
    system = replace(shares(horizon.mean, horizon.mean_interval), production=output)
    how = {"by": "simulation", "method": "the mean over the horizon", "engine": evaluator.engine}
    found = _evaluation(bare, system, [], [], [NO_STEADY_STATE], horizon=horizon, **how)
    return replace(found, safety=safety_of(found, evaluator))


def with_insights(found: Evaluation, evaluator: Evaluator, *, importance: bool) -> Evaluation:
    """With the horizon and the doubt that the study asks for, and the figures of a safety function."""
    if found.design.doubt:
        found = replace(found, doubt=doubt_of(found.design, evaluator))
    if found.design.simulation.horizon:
        from simrap.evaluation.horizon import horizon_of

        found = replace(found, horizon=horizon_of(found.design, evaluator))
    found = with_slow_start(replace(found, safety=safety_of(found, evaluator, in_detail=importance)))
    return replace(found, importance=importance_of(found, evaluator)) if importance else found


def evaluate_design(design: Study, by: str, engine: str, workers: Workers, progress: Progress = silent) -> Evaluation:
    design.check_design()
    if error := design.why_no_steady_state():
        raise error
    answer = None if by == "simulation" else exact.attempt(design)
    if isinstance(answer, exact.Solution):
        return _by_formula(design, answer)
    if answer and any(component.availability is not None for _, component in design.installed()):
        raise StudyError(f"{answer.cause}, and a fixed availability leaves nothing to simulate", answer.place)
    if answer and by == "exact":
        raise StudyError(f"{answer.cause}; use --by simulation", answer.place)
    return _by_simulation(design, engine, workers, progress)


def _evaluation(
    design: Study,
    system: Figures,
    parts: Sequence[Figures],
    methods: Sequence[str],
    warnings: Sequence[str],
    **how: Any,
) -> Evaluation:
    """`parts` and `methods` are those of every copy. The first copy stands for all."""
    amounts = {name: total_price(design, name) for name in ("cost", *design.resources)}
    over = [
        f"The design takes {amounts[name]:g} of {name}, above the limit of {limit:g}."
        for name, limit in design.limits.items()
        if amounts[name] > limit and not (name == "cost" and design.search.installed)
    ]
    subsystems = tuple(
        SubsystemFigures(name=subsystem.name, method=method, **vars(figures))
        for subsystem, figures, method in zip(design.subsystems, parts, methods, strict=False)
    )
    cost = amounts.pop("cost")
    uses, warnings = (
        checks.Amounts(amounts),
        (*design.warnings, *cautions(design), *undersized(design), *warnings, *over),
    )
    if design.stocks:
        drawn = {stock.name: stock for stock in system.stocks}
        stocks = (drawn.get(stock.name, StockFigures(stock.name, None, None)) for stock in design.stocks)
        system = replace(system, stocks=tuple(stocks))
    if design.stores and parts:  # one of size 0 is as empty as it is full
        held = {store.name: store for store in system.stores}
        stores = (held.get(store.name, StoreFigures(store.name, 0.0, 1.0, 1.0)) for store in design.stores)
        system = replace(system, stores=tuple(stores))
    how |= {
        "cost": cost,
        "uses": uses,
        "life_cycle": life_cycle(design, system, 0.0 if design.search.installed else None),
    }
    how |= {"count_units": partial(units_of, design), "follow": partial(_timeline, design, how.get("engine", "fast"))}
    return Evaluation(design=design, **vars(system), subsystems=subsystems, warnings=warnings, **how)


def _by_formula(design: Study, solution: exact.Solution) -> Evaluation:
    return _evaluation(
        design,
        solution.system,
        solution.subsystems,
        solution.formulas,
        [LOCKSTEP] * design.runs_in_lockstep,
        by="exact",
        method="; ".join(dict.fromkeys(solution.formulas)),
        cut_sets=cut_sets_of(design, solution.subsystems, solution.all_down),
    )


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
        found.subsystems,
        [found.method] * len(found.subsystems),
        found.warnings,
        by="simulation",
        method=found.method,
        events=found.events,
        seconds=found.seconds,
        precision=found.precision if math.isfinite(found.precision) else None,
        stopped_by=found.stopped_by,
        engine=engine,
        cut_sets=cut_sets_of(design, found.subsystems),
    )
