"""The results of one design: its steady state, and then each analysis that is asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from simrap.core import checks
from simrap.core.errors import in_file
from simrap.core.progress import Progress, silent
from simrap.core.workers import Workers
from simrap.evaluation.causes import beta_check
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.importance import importance_of
from simrap.evaluation.mission import mission_evaluation, with_mission
from simrap.evaluation.safety import safety_of
from simrap.evaluation.service_life import importance_over_the_life, safety_over_the_life
from simrap.evaluation.slow_start import with_slow_start
from simrap.evaluation.steady_state import without_analyses
from simrap.evaluation.uncertainty import uncertainty_of
from simrap.io.load import Asked, Source, as_study
from simrap.model import Study
from simrap.model.installed import as_it_stands
from simrap.results import Evaluation
from simrap.simulation.engines import Engine, with_engine

WAYS = ("auto", "exact", "simulation")


@dataclass(frozen=True, kw_only=True)
class Analyses:
    """What is asked for beside the steady state. The study itself asks for a horizon and for uncertainty."""

    importance: bool = False
    beta_check: bool = False
    first_outage: bool = False
    log: bool = False


def evaluate(
    study: Source,
    *,
    changes: Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | Sequence[str] | str = (),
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
    mission_time: float | None = None,
    horizon: float | None = None,
    contract: float | None = None,
    period_margin: float | None = None,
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
    `period_margin` is the half-width to which each of those years is simulated, such as 0.0005.
    `first_outage` adds the mean time to that, and `log` one history over the horizon. A study that is `installed` may
    have lists, whose first entries count.
    `downtime_cost`, `years` and `discount` are those of `[economics]`, and add the life-cycle cost.
    A `mission_time` adds the `reliability`, which is the chance of no outage from new until then.
    `changes` gives new values by their paths, as in `{"subsystem.Pumps.k": 2}`.
    `options` are taken, with what they need: a list of names, or a mapping such as `{"Kit": True, "Pump life": 10000}`.
    `demand` is a number or a file, and takes the place of `[demand]`.
    `engine` is "fast", "simpy" or a subclass of `SimPyPlant`, with which no formula is used.
    """
    design = as_study(
        study,
        changes=changes,
        demand=demand,
        economics={"downtime_cost": downtime_cost, "years": years, "discount": discount},
        installed=installed,
        seed=seed,
        precision=precision,
        events=events,
        mission_time=mission_time,
        horizon=horizon,
        contract=contract,
        period_margin=period_margin,
    )
    if checks.one_of("by", by, WAYS) == "auto" and events is not None and precision is None and not period_margin:
        by = "simulation"
    design, engine = with_engine(design, engine)
    with Workers(workers, scheduler) as pool, in_file(design.file):
        design = (as_it_stands(design) if design.search.installed else design)._with_options(options or ())
        analyses = Analyses(
            importance=importance,
            beta_check=importance,
            first_outage=checks.flag("first_outage", first_outage),
            log=checks.flag("log", log),
        )
        return _stages(design, analyses, Evaluator(by, engine, pool, progress))


def _stages(design: Study, analyses: Analyses, evaluator: Evaluator) -> Evaluation:
    if design._seeks_reliability:
        found = mission_evaluation(design, evaluator, importance=analyses.importance)
    else:
        found = without_analyses(design, evaluator)
        if found.horizon is None or found.design._life:
            found = analysed(found, analyses, evaluator)
        if design.mission_time:
            found = with_mission(found, evaluator, in_detail=analyses.importance)
    if analyses.first_outage:
        from simrap.evaluation.first_outage import first_outage_of

        found = replace(found, first_outage=first_outage_of(design, evaluator))
    if analyses.log:
        from simrap.evaluation.event_log import log_of

        found = replace(found, log=log_of(design, evaluator.engine))
    return found


def _over_a_service_life(found: Evaluation, analyses: Analyses, evaluator: Evaluator) -> Evaluation:
    """Of a safety function that the formula has solved."""
    from simrap.evaluation.horizon import horizon_of

    design, found = found.design, replace(found, safety=safety_over_the_life(found))
    if design.simulation.horizon and all(component.availability is None for _, component in design.installed()):
        found = replace(found, horizon=horizon_of(replace(design, _service_life=None), evaluator))
    if analyses.importance:
        found = replace(found, importance=importance_over_the_life(found, evaluator))
    return replace(found, beta_check=beta_check(found, evaluator)) if analyses.beta_check else found


def analysed(found: Evaluation, analyses: Analyses, evaluator: Evaluator) -> Evaluation:
    """A steady state with the analyses that rest on it."""
    design = found.design
    if design.doubt:
        found = replace(found, doubt=uncertainty_of(design, evaluator))
    if design._service_life and found.by == "exact":
        return _over_a_service_life(found, analyses, evaluator)
    if design._life or design.simulation.horizon:
        from simrap.evaluation.horizon import with_horizon

        found = with_horizon(found, evaluator)
    if not design._life:
        found = with_slow_start(replace(found, safety=safety_of(found, evaluator, in_detail=analyses.importance)))
    if analyses.importance:
        found = replace(found, importance=importance_of(found, evaluator))
    if analyses.beta_check:
        found = replace(found, beta_check=beta_check(found, evaluator))
    return found
