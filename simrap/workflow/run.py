"""The main job: a study goes in, and a re-validated cost-availability front comes out."""

import time
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from os import PathLike

import numpy as np

from simrap.model import StudyError, checks
from simrap.model.errors import in_file
from simrap.model.settings import METHODS
from simrap.optimize.feasibility import feasible_space
from simrap.optimize.mixes import TooLarge
from simrap.optimize.shortlist import front_of
from simrap.results import RunResult, Step
from simrap.results.front import ExactFront, spread
from simrap.simulation.engine import ENGINES
from simrap.workflow.exact_options import NoFormula, exact_shortlists, is_always_active
from simrap.workflow.insights.doubt import check_doubt
from simrap.workflow.insights.recommended import in_detail
from simrap.workflow.job import Found, Job
from simrap.workflow.load import Source, as_study
from simrap.workflow.progress import Progress, silent
from simrap.workflow.recommend import check_question, doubt_about_target, recommend
from simrap.workflow.revalidate import pareto, points_of, revalidate
from simrap.workflow.workers import Workers

MOST_VALIDATED = 50
_MOST_SOLVED_FOR_COMPARISON = 2_000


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
        check_doubt(study)
        method, found = _search(job, method)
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
            evaluation = in_detail(job, front, best, found.optimal, validate)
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
            result = replace(result, exact_front=_exact_front(job))
        return result


def _search(job: Job, method: str) -> tuple[str, Found]:
    """Each method is a module of `workflow.methods`. `auto` proves the front if it can, and else simulates."""
    if method != "auto":
        return method, import_module(f"simrap.workflow.methods.{method}").search(job)
    try:
        return _search(job, "exact")
    except NoFormula:
        return _search(job, "simulation")
    except TooLarge:
        if all(is_always_active(job.space, index) for index in range(len(job.study.subsystems))):
            raise
        return _search(job, "simulation")


def _exact_front(job: Job) -> ExactFront | None:
    try:
        shortlists = exact_shortlists(job, _MOST_SOLVED_FOR_COMPARISON)
        chosen = [one.take(rows) for one, rows in zip(shortlists, front_of(job.space, shortlists).T, strict=True)]
    except (NoFormula, TooLarge):
        return None
    costs = np.sum([one.options.prices[:, 0] for one in chosen], axis=0).tolist()
    return ExactFront(
        tuple(map(job.space.amount, costs)), tuple(np.sum([one.values for one in chosen], axis=0).tolist())
    )
