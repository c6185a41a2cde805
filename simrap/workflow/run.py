"""The main job: a study goes in, and a re-validated cost-availability front comes out."""

import time
from collections.abc import Mapping, Sequence
from importlib import import_module
from os import PathLike

from simrap.model import Study, checks
from simrap.model.errors import in_file
from simrap.model.settings import METHODS
from simrap.optimize.feasibility import feasible_space
from simrap.optimize.topsis import closeness
from simrap.results import Point, RunResult, Step
from simrap.simulation.engine import ENGINES
from simrap.workflow.job import Found, Job
from simrap.workflow.load import Source, as_study
from simrap.workflow.progress import Progress, silent
from simrap.workflow.revalidate import pareto, points_of, revalidate
from simrap.workflow.workers import Workers


def run(
    study: Source,
    *,
    method: str | None = None,
    engine: str = "fast",
    seed: int | None = None,
    limits: Mapping[str, float] | None = None,
    responses: str | PathLike[str] | None = None,
    validate: bool = True,
    workers: int | None = None,
    progress: Progress = silent,
) -> RunResult:
    """Find the designs that give the most availability for the money. `simrap.save` writes the result's files.

    `responses` is a filled run sheet, which takes the place of the metamodel method's own simulations.
    """
    study = as_study(study, limits=limits, seed=seed)
    checks.one_of("engine", engine, ENGINES)
    method = checks.one_of("method", method or study.search.method, METHODS)
    with Workers(workers) as pool, in_file(study.file):
        began = time.perf_counter()
        job = Job(feasible_space(study), engine, pool, progress, responses)
        method = "metamodel"
        found: Found = import_module(f"simrap.workflow.methods.{method}").search(job)
        points, warnings = points_of(study, found), list(found.warnings)
        searched = time.perf_counter()
        if validate:
            points, doubts = revalidate(job, points, range(len(points)))
            warnings += doubts
        front = [points[place] for place in pareto(points)]
        return RunResult(
            study=study,
            method=method,
            optimal=found.optimal,
            front=tuple(front),
            recommended=_recommended(study, front),
            recommended_by="TOPSIS",
            engine=engine,
            seconds={"search": searched - began, "validation": time.perf_counter() - searched if validate else 0.0},
            steps=tuple(Step(alpha, epsilon, z, points[place]) for alpha, epsilon, z, place in found.steps),
            metamodels=found.metamodels,
            warnings=tuple(warnings),
        )


def _recommended(study: Study, front: Sequence[Point]) -> Point:
    costs, ups, downs = zip(*((p.cost, p.availability, p.unavailability) for p in front), strict=True)
    return front[int(closeness(costs, ups, study.decision.weights, downs).argmax())]
