"""The results of one design: its steady state, and then each analysis that is asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from simrap.core import checks
from simrap.core.aliases import either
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
    existing: bool | None = None,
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
    installed: bool | None = None,
) -> Evaluation:
    """Compute the availability and the other results of one design: the one that the study's counts describe.

    An argument that is left out takes its value from the study.

    Parameters
    ----------
    study
        A `Study`, or anything that `load` reads.
    changes
        New values by their paths, as in `{"subsystem.Pumps.k": 2}`.
    options
        The options to take, with those that they need: a list of names, or a mapping such as `{"Pump life": 10000}`.
    by
        "exact" demands a formula, "simulation" simulates, and "auto" takes a formula where one holds.
    engine
        "fast", "simpy", or a subclass of `SimPyPlant`, with which no formula is used.
    seed
        The seed of the random numbers. The same seed gives the same results.
    precision
        The half-width wanted for the 95 % interval, relative to the smaller of the availability and the unavailability.
    events
        Alone, the length of a plain simulation. Beside `precision`, the most events to spend.
    importance
        Whether to add each component's share of the downtime, and the gain from one more unit.
    first_outage
        Whether to add the mean time from new to the first outage.
    log
        Whether to add the events of one simulated history, over the horizon or else a year.
    existing
        Whether the study describes an existing plant. It may then have lists, whose first entries count.
        `installed` is its earlier name.
    demand
        What the plant must deliver, in place of the study's: a number, a list of levels, or a sheet.
    mission_time
        Adds the reliability, which is the probability of no outage from new until this time.
    horizon
        Also follows the plant from new for this long, period by period.
    contract
        The availability promised for each period of the horizon. Adds the probability of missing it.
    period_margin
        The half-width wanted for the result of each period, such as 0.0005.
    downtime_cost, years, discount
        The cost of a unit of time down, the years to count and the yearly discount rate. They add the life-cycle cost.
    workers
        The number of parallel workers. Default: one for each core. No result depends on it.
    scheduler
        The address of a Dask scheduler, to work on a cluster.
    progress
        A function that is called with the name of a stage, the work done and the total work (None if unknown).

    Returns
    -------
    Evaluation
        The results. Its `by` says whether they are exact or simulated.

    Examples
    --------
    >>> pump = simrap.Component("Pump", mttf=900, mttr=100, count=2)
    >>> result = simrap.evaluate(simrap.Study([simrap.Subsystem("Pumps", [pump])]))
    >>> round(result.availability, 6), result.by
    (0.99, 'exact')
    """
    design = as_study(
        study,
        changes=changes,
        demand=demand,
        economics={"downtime_cost": downtime_cost, "years": years, "discount": discount},
        installed=either("installed", existing, installed),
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
