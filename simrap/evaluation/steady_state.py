"""The steady state of one design, by formula or by simulation."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from simrap import exact
from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.core.intervals import Interval
from simrap.evaluation.cautions import cautions, undersized
from simrap.evaluation.cut_sets import cut_sets_of
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.safety import safety_of
from simrap.evaluation.service_life import with_service_life
from simrap.evaluation.units import units_of
from simrap.model import Figures, Study
from simrap.model.figures import StockFigures, StoreFigures
from simrap.model.option_changes import paid_for_options
from simrap.model.prices import life_cycle, total_price
from simrap.results import Evaluation, SubsystemFigures
from simrap.results.audit import EventLog

if TYPE_CHECKING:
    from simrap.simulation.estimate import Estimate

LOCKSTEP = (
    "Several units have only fixed or listed times. The formula takes them to be out of step with each other; started "
    "new together, as the simulation starts them, they may stay in step for ever. Compare with --by simulation."
)
NO_STEADY_STATE = (
    "This plant has no steady state: it wears out for ever under minimal repair, or some failures are never found. Its "
    "results are means over the horizon; importance, uncertainty and the life-cycle cost are left out."
)


def steady_state_of(design: Study, evaluator: Evaluator) -> Evaluation:
    design.check_design()
    if error := design.why_no_steady_state():
        raise error
    answer = None if evaluator.by == "simulation" else exact.attempt(design)
    if isinstance(answer, exact.Solution):
        return _by_formula(design, answer)
    if answer and any(component.availability is not None for _, component in design.installed()):
        raise StudyError(f"{answer.cause}, and a fixed availability leaves nothing to simulate", answer.place)
    if answer and evaluator.by == "exact":
        raise StudyError(f"{answer.cause}; use --by simulation", answer.place)
    return _by_simulation(design, evaluator)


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
        "life_cycle": life_cycle(design, system, paid_for_options(design) if design.search.installed else None),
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


def _by_simulation(design: Study, evaluator: Evaluator) -> Evaluation:
    from simrap.simulation.estimate import estimate

    found = estimate(design, engine=evaluator.engine, run_tasks=evaluator.simulating("Simulating"))
    evaluation = from_estimate(design, found, evaluator.engine)
    if found.life is None:
        return evaluation
    from simrap.evaluation.horizon import horizon_from

    return replace(evaluation, horizon=horizon_from(found.life.from_new, found.life.histories))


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


def _timeline(design: Study, engine: str) -> EventLog | None:
    from simrap.evaluation.event_log import timeline_of

    return timeline_of(design, engine)


def without_analyses(design: Study, evaluator: Evaluator) -> Evaluation:
    """The steady state or, where there is none, the means over a service life or a horizon."""
    design = with_service_life(design)
    if life := design._service_life:
        design.check_design()
        if evaluator.by == "exact":
            return steady_state_of(design, evaluator)
        if evaluator.by == "auto" and isinstance(answer := exact.attempt(design), exact.Solution):
            return _by_formula(design, answer)
        design = replace(design, _service_life=None, simulation=replace(design.simulation, horizon=life))
        return over_a_horizon(design, evaluator)
    if design.simulation.horizon and evaluator.by != "exact" and design.why_no_steady_state():
        return over_a_horizon(design, evaluator)
    return steady_state_of(design, evaluator)


def over_a_horizon(design: Study, evaluator: Evaluator) -> Evaluation:
    """For a plant that has no steady state."""
    from simrap.evaluation.horizon import horizon_of

    def shares(mean: float, interval: Interval) -> Figures:
        down = Interval(1 - interval.high, 1 - interval.low)
        return Figures(availability=mean, unavailability=1 - mean, unavailability_interval=down)

    design.check_design()
    horizon, bare = horizon_of(design, evaluator), replace(design, economics=None)
    output = shares(horizon.production.mean, horizon.production.mean_interval) if horizon.production else None
    system = replace(shares(horizon.mean, horizon.mean_interval), production=output)
    if horizon.total and (parts := horizon.total.loss_parts):
        system = replace(system, _planned_loss=parts.planned, _restart_loss=parts.restart)
    how = {"by": "simulation", "method": "the mean over the horizon", "engine": evaluator.engine}
    found = _evaluation(bare, system, [], [], [NO_STEADY_STATE], horizon=horizon, **how)
    return replace(found, safety=safety_of(found, evaluator))
