"""The main job: a study goes in, and a re-validated cost-availability front comes out."""

import time
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from simrap.core.aliases import either
from simrap.core.errors import in_file
from simrap.core.progress import Progress, silent
from simrap.core.workers import Workers
from simrap.io.frames import takes_frames
from simrap.io.load import Asked, Source, as_study
from simrap.results import RunResult, Step
from simrap.search.decision.between import with_finer_values
from simrap.search.decision.choose import choose
from simrap.search.decision.explain import explain
from simrap.search.decision.missions import with_reliabilities
from simrap.search.decision.recommend import Question, break_even, neighbours
from simrap.search.decision.request import Request, request_for
from simrap.search.job import Job
from simrap.search.methods import search
from simrap.search.proof import exact_front
from simrap.search.revalidate import Revalidation, pareto, points_of
from simrap.simulation.engines import Engine, with_engine

_STOPPED = "This is the best front so far. Simulations and details that were still to come are left out."


@takes_frames(responses="responses")
def run(
    study: Source,
    *,
    changes: Mapping[str, Any] | None = None,
    method: str | None = None,
    engine: Engine = "fast",
    seed: int | None = None,
    limits: Mapping[str, float] | None = None,
    budget: float | None = None,
    target: float | None = None,
    rule: str = "auto",
    best_only: bool = False,
    existing: bool | None = None,
    replace: bool | None = None,
    demand: Asked = None,
    mission_time: float | None = None,
    downtime_cost: float | None = None,
    years: float | None = None,
    discount: float | None = None,
    responses: str | PathLike[str] | None = None,
    design: str | None = None,
    metamodel: Any = None,
    refine: bool | None = None,
    validate: bool = True,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    installed: bool | None = None,
) -> RunResult:
    """Find the Pareto front of cost against downtime, and recommend one of its designs.

    With a price of downtime, the recommended design has the least life-cycle cost. Otherwise it is the cheapest that
    reaches the `target`, the best within the `budget`, or the knee of the front. An argument that is left out takes its
    value from the study.

    Parameters
    ----------
    study
        A `Study`, or anything that `load` reads.
    changes
        New values by their paths, as in `{"subsystem.Pumps.k": 2}`.
    method
        The search method: "auto", "exact", "simulation", "metamodel", "nsga2" or "epsilon".
    engine
        "fast", "simpy", or a subclass of `SimPyPlant`, with which every design is simulated as a whole.
    seed
        The seed of the random numbers. The same seed gives the same results.
    limits
        The most that a design may take of "cost" or of a resource. They replace the study's limits of the same name.
    budget
        The most that the recommended design may cost.
    target
        The least that it must reach of the objective: availability, production efficiency or reliability.
    rule
        "knee" or "topsis" chooses by that rule among the designs that meet the budget and the target.
    best_only
        Whether to give the recommended design alone, which for a budget is far quicker to prove than the front.
    existing
        Whether the counts and the first entry of each list describe an existing plant. Only additions are paid for.
        `installed` is its earlier name.
    replace
        Whether units of the existing plant may also be taken out. That refunds nothing, and ends their running costs.
    demand
        What the plant must deliver, in place of the study's: a number, a list of levels, or a sheet.
    mission_time
        Adds each design's reliability. That is the objective if the study says so, or if anything is never repaired.
    downtime_cost, years, discount
        The cost of a unit of time down, the years to count and the yearly discount rate.
    responses
        A run sheet that another simulator has filled. It takes the place of the metamodel method's simulations.
    design
        The experimental design of the metamodel method, in place of the face-centred one.
    metamodel
        Its metamodel, in place of stepwise regression: a name, or any object with `fit` and `predict`.
    refine
        Whether the metamodel method adds runs near the designs that it finds, until its front settles.
    validate
        Whether the designs found are simulated again, on random numbers that the search has not seen.
    time_limit
        After this many seconds the run returns what it knows, with a warning. It first waits until there is a front.
    workers
        The number of parallel workers. Default: one for each core. No result depends on it.
    scheduler
        The address of a Dask scheduler, to work on a cluster.
    progress
        A function that is called with the name of a stage, the work done and the total work (None if unknown).

    Returns
    -------
    RunResult
        The front and the recommended design. `save` writes its files.

    Examples
    --------
    >>> pump = simrap.Component("Pump", mttf=900, mttr=100, cost=50)
    >>> study = simrap.Study([simrap.Subsystem("Pumps", [pump], max_units=4)])
    >>> simrap.run(study, target=0.995, validate=False).recommended.counts
    {'Pumps': {'Pump': 3}}
    """
    economics = {"downtime_cost": downtime_cost, "years": years, "discount": discount}
    study = as_study(
        study,
        changes=changes,
        limits=limits,
        demand=demand,
        economics=economics,
        installed=either("installed", existing, installed),
        may_replace=replace,
        mission_time=mission_time,
        seed=seed,
    )
    study, engine = with_engine(study, engine)
    with in_file(study.file):
        question = Question(budget, target, rule, best_only)
        request = request_for(
            study,
            question,
            method=method,
            engine=engine,
            responses=responses,
            refine=refine,
            design=design,
            metamodel=metamodel,
            validate=validate,
            time_limit=time_limit,
        )
    with Workers(workers, scheduler) as pool, in_file(study.file):
        job = request.job(pool, progress)
        with job.stop.watching():
            result = _stages(request, job)
            return with_reliabilities(result, request.study, job) if study.mission_time else result


def _stages(request: Request, job: Job) -> RunResult:
    """Search, re-validate and choose, and then explain the choice."""
    began = time.perf_counter()
    method, found = search(job, request.method)
    job.stop.keep_the_answer()
    if job.space.reach.is_continuous:
        found = with_finer_values(job, request.method, request.question, found)
    points = points_of(job, found)
    searched, search_events = time.perf_counter(), sum(job.evaluator.events)

    revalidation = Revalidation(job, points if found.steps else pareto(points), is_dense=found.distance is not None)
    chosen = choose(revalidation, request, [points[index] for *_, index in found.steps])
    explanation = explain(revalidation, chosen, found, method, request)

    best_only = request.question.best_only
    front, index = ([chosen.point], 0) if best_only else (chosen.front, chosen.index)
    is_comparable = not (found.optimal or best_only) and all(point.by == "exact" for point in front)
    proven_front = job.stop.attempt(lambda: exact_front(job), None) if is_comparable else None
    alarms = [revalidation.contradiction, job.stop.reason and f"{job.stop.reason}. {_STOPPED}"]
    return RunResult(
        study=request.study,
        method=method,
        optimal=found.optimal and revalidation.contradiction is None,
        front=tuple(front),
        recommended=chosen.point,
        recommended_by=chosen.rule,
        break_even=() if best_only else tuple(break_even(front, request.question.eligible(front))),
        neighbours=tuple(neighbours(front, index)),
        engine=request.engine,
        seconds={"search": searched - began, "validation": time.perf_counter() - searched if request.validate else 0.0},
        events={"search": search_events, "validation": sum(job.evaluator.events) - search_events},
        steps=tuple(Step(alpha, epsilon, z, revalidation.points[at]) for alpha, epsilon, z, at in found.steps),
        metamodels=found.metamodels,
        evaluation=explanation.evaluation,
        warnings=(*filter(None, alarms), *explanation.warnings),
        contradiction=revalidation.contradiction,
        run_sheet=None if request.responses is None else Path(request.responses).name,
        distance=found.distance,
        baseline=explanation.baseline,
        baseline_evaluation=explanation.baseline_evaluation,
        purchases=explanation.purchases,
        binding_limits=explanation.binding_limits,
        left_out=explanation.left_out,
        exact_front=proven_front,
        _question=vars(request.question),
    )
