"""The main job: a study goes in, and a re-validated cost-availability front comes out."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike

from simrap.decision.recommend import check_question, doubt_about_target, recommend
from simrap.decision.robustness import robustness_of
from simrap.evaluation.appraiser import Appraiser
from simrap.evaluation.evaluate import evaluate_design, with_insights
from simrap.evaluation.importance import is_exact
from simrap.io.load import Source, as_study
from simrap.model import StudyError, checks
from simrap.model.errors import in_file
from simrap.model.settings import METHODS
from simrap.optimize.feasibility import feasible_space
from simrap.parallel.progress import Progress, silent
from simrap.parallel.workers import Workers
from simrap.results import Evaluation, Point, RunResult, Step
from simrap.results.front import spread
from simrap.search.exact_options import exact_front
from simrap.search.job import Job
from simrap.search.methods import search
from simrap.search.revalidate import pareto, points_of, revalidate
from simrap.simulation.engines import ENGINES

MOST_VALIDATED = 50


def run(
    study: Source,
    *,
    method: str | None = None,
    engine: str = "fast",
    seed: int | None = None,
    limits: Mapping[str, float] | None = None,
    budget: float | None = None,
    target: float | None = None,
    responses: str | PathLike[str] | None = None,
    validate: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> RunResult:
    """Find the designs that give the most availability for the money. `simrap.save` writes the result's files.

    The recommended design is the best for a `budget`, the cheapest that reaches a `target` availability, or else the
    choice of TOPSIS. `responses` is a filled run sheet, which takes the place of the metamodel method's simulations.
    """
    study = as_study(study, limits=limits, seed=seed)
    checks.one_of("engine", engine, ENGINES)
    if responses is not None and method not in (None, "auto", "metamodel"):
        raise StudyError(f"responses are for the metamodel method, not for {method}")
    method = "metamodel" if responses else checks.one_of("method", method or study.search.method, METHODS)
    with Workers(workers, scheduler) as pool, in_file(study.file):
        began = time.perf_counter()
        job = Job(feasible_space(study), engine, pool, progress, responses, budget, simulate_all=method == "simulation")
        check_question(job.space, budget, target)
        method, found = search(job, method)
        points, warnings = points_of(job, found), list(found.warnings)
        searched = time.perf_counter()

        if validate and found.steps:  # every metamodel design, before its figure decides anything
            points, doubts = revalidate(job, points, range(len(points)))
            warnings += doubts
        front = [points[place] for place in pareto(points)]
        best, rule = recommend(front, budget, target)
        if validate and not found.steps:
            front, doubts = revalidate(job, front, sorted({best, *spread(range(len(front)), MOST_VALIDATED - 1)}))
            warnings += doubts
        try:
            evaluation = _in_detail(job, front, best, found.optimal, validate)
        except StudyError as error:  # the front is worth keeping all the same
            evaluation = None
            warnings.append(f"The recommended design could not be looked at in detail: {error}")
        result = RunResult(
            study=study,
            method=method,
            optimal=found.optimal,
            front=tuple(front),
            recommended=front[best],
            recommended_by=rule,
            engine=engine,
            seconds={"search": searched - began, "validation": time.perf_counter() - searched if validate else 0.0},
            steps=tuple(Step(alpha, epsilon, z, points[place]) for alpha, epsilon, z, place in found.steps),
            metamodels=found.metamodels,
            evaluation=evaluation,
            warnings=(*warnings, *doubt_about_target(front[best], target)),
        )
        if not found.optimal and all(point.by == "exact" for point in front):
            result = replace(result, exact_front=exact_front(job))
        return result


def _in_detail(job: Job, front: Sequence[Point], best: int, is_proven: bool, validate: bool) -> Evaluation | None:
    """The recommended design. Without validation, only what needs no simulation or what the study asks for."""
    design, appraiser = front[best].design, Appraiser("auto", job.engine, job.workers, job.progress)
    if not (validate or front[best].by == "exact" or design.doubt or design.simulation.horizon):
        return None
    found = evaluate_design(replace(design, simulation=job.settings), "auto", job.engine, job.workers, job.progress)
    importance = validate or all(is_exact(part) for _, part in design.independent_parts())
    found = with_insights(replace(found, design=design), appraiser, importance=importance)
    if found.doubt:
        found = replace(found, doubt=replace(found.doubt, robustness=robustness_of(front, best, is_proven, appraiser)))
    return found
