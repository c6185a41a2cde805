"""The main job: a study goes in, and a re-validated cost-availability front comes out."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike

from simrap.decision.binding import Limits
from simrap.decision.purchases import baseline_of, purchases_of
from simrap.decision.recommend import Question, break_even, neighbours
from simrap.decision.robustness import robustness_of
from simrap.evaluation.causes import beta_check
from simrap.evaluation.cautions import cautions, undersized
from simrap.evaluation.evaluate import evaluate_design, from_estimate, with_insights
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.importance import is_exact
from simrap.io.load import Asked, Source, as_study, with_economics, with_installed
from simrap.model import StudyError, checks
from simrap.model.errors import in_file
from simrap.model.figures import cautious
from simrap.model.installed import with_room_to_add
from simrap.model.settings import METHODS
from simrap.parallel.progress import Progress, silent
from simrap.parallel.workers import Workers
from simrap.results import Evaluation, Point, RunResult, Step
from simrap.results.front import KNEE, spread
from simrap.search.job import Found, Job
from simrap.search.methods import search
from simrap.search.proof import exact_front
from simrap.search.revalidate import Revalidation, pareto, points_of
from simrap.simulation.engines import Engine, with_engine

MOST_VALIDATED, _FEWEST_VALIDATED, _SUBSYSTEMS_VALIDATED = 50, 8, 600


def run(
    study: Source,
    *,
    method: str | None = None,
    engine: Engine = "fast",
    seed: int | None = None,
    limits: Mapping[str, float] | None = None,
    budget: float | None = None,
    target: float | None = None,
    rule: str = "auto",
    best_only: bool = False,
    installed: bool | None = None,
    demand: Asked = None,
    downtime_cost: float | None = None,
    years: float | None = None,
    discount: float | None = None,
    responses: str | PathLike[str] | None = None,
    refine: bool | None = None,
    validate: bool = True,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> RunResult:
    """Find the designs that give the most availability for the money. `simrap.save` writes the result's files.

    With a `downtime_cost`, `years` and `discount`, as under `[economics]`, the design of least life-cycle cost is
    recommended. Otherwise it is the cheapest that reaches a `target` availability, the best for a `budget`, or the knee
    of the front. `rule` asks for "knee" or "topsis" among the designs that meet the budget and the target.
    `best_only` gives that one design and no front, which for a budget is far quicker to prove.
    With `installed`, the counts and the first entry of each list stand already, and only what is added is paid for.
    `demand` is a number or a file, and takes the place of `[demand]`.
    `engine` is "fast", "simpy" or a subclass of `SimPyPlant`, with which every design is simulated as a whole.
    `responses` is a filled run sheet, which takes the place of the metamodel method's simulations, and
    `refine` closes that method's loop.
    After `time_limit` seconds, or Ctrl-C, a search that simulates gives the best front so far, with a warning.
    """
    study = with_economics(as_study(study, limits=limits, demand=demand, seed=seed), downtime_cost, years, discount)
    study, engine = with_engine(with_installed(study, installed), engine)
    if responses is not None and method not in (None, "auto", "metamodel"):
        raise StudyError(f"responses are for the metamodel method, not for {method}")
    if refine is not None:
        study = replace(study, metamodel=replace(study.metamodel, refine=refine))
    if refine and method not in (None, "auto", "metamodel"):
        raise StudyError(f"refine is for the metamodel method, not for {method}")
    method = "metamodel" if responses or refine else checks.one_of("method", method or study.search.method, METHODS)
    with Workers(workers, scheduler) as pool, in_file(study.file):
        began, question = time.perf_counter(), Question(budget, target, rule, best_only)
        study = with_room_to_add(study, budget) if study.search.installed else study
        extra_step = None if study.economics else budget
        job = Job(
            question.space(study),
            engine,
            pool,
            progress,
            responses,
            extra_step,
            method == "simulation",
            question.needs_one(study),
            deadline=math.inf if time_limit is None else began + checks.positive("time_limit", time_limit),
        )
        method, found = search(job, method)
        points = points_of(job, found)
        searched, events = time.perf_counter(), sum(job.events)

        validate = validate and not job.stops
        checked = Revalidation(job, points if found.steps else pareto(points), is_dense=found.distance is not None)
        checked.check(one for one in checked.points if one.changes == () and one.by == "predicted")
        front, best, reason = _decided(checked, question, validate, [points[step[-1]] for step in found.steps])
        warnings = _warnings(checked, found, question, front[best])
        try:
            evaluation = _in_detail(checked, front, best, found.optimal, validate)
        except StudyError as error:  # the front is worth keeping all the same
            evaluation = None
            warnings.append(f"The recommended design could not be looked at in detail: {error}")
        baseline = baseline_of(checked) if study.search.installed else None
        purchases = purchases_of(job, baseline, front[best], may_simulate=validate) if baseline else ()
        is_asked = validate or (found.optimal and (budget is not None or baseline is not None))
        may_search = is_asked and not best_only and responses is None
        binding = Limits(job, method, question, front, best, reason).that_bind(evaluation, may_search=may_search)
        is_comparable = not (found.optimal or best_only) and all(point.by == "exact" for point in front)
        if best_only:
            front, best = [front[best]], 0
        return RunResult(
            study=study,
            method=method,
            optimal=found.optimal,
            front=tuple(front),
            recommended=front[best],
            recommended_by=reason,
            break_even=() if best_only else tuple(break_even(front, question.eligible(front))),
            neighbours=tuple(neighbours(front, best)),
            engine=engine,
            seconds={"search": searched - began, "validation": time.perf_counter() - searched if validate else 0.0},
            events={"search": events, "validation": sum(job.events) - events},
            steps=tuple(Step(alpha, epsilon, z, checked.points[place]) for alpha, epsilon, z, place in found.steps),
            metamodels=found.metamodels,
            evaluation=evaluation,
            warnings=tuple(warnings),
            distance=found.distance,
            baseline=baseline,
            purchases=purchases,
            binding_limits=binding,
            exact_front=exact_front(job) if is_comparable else None,
        )


def _warnings(checked: Revalidation, found: Found, question: Question, best: Point) -> list[str]:
    study = checked.job.study
    stops = [
        f"{why}. This is the best front so far, and only the recommended design was checked."
        for why in checked.job.stops
    ]
    warnings = [*study.warnings, *cautions(study), *stops, *found.warnings, *checked.warnings, *question.doubts(best)]
    return [*warnings, *(undersized(best.design) if study.demand else ())]


def _sample_size(checked: Revalidation) -> int:
    """Fewer of a large plant, each of whose designs takes longer; and of one that the search has simulated whole."""
    size = sum(checked.job.study.multiples) * (1 + checked.is_dense)
    return max(min(MOST_VALIDATED - 1, _SUBSYSTEMS_VALIDATED // size), _FEWEST_VALIDATED)


def _decided(
    checked: Revalidation, question: Question, validate: bool, steps: Sequence[Point]
) -> tuple[list[Point], int, str]:
    """The front, and the choice from it, once the chosen design's figure no longer moves."""
    study = checked.job.study
    sample = steps or spread(checked.points, _sample_size(checked))
    if validate and any(point.by != "exact" for point in checked.points):  # before a figure decides anything
        checked.check(sample, is_a_sample=True)
        sample = []
    is_needed = checked.is_dense or checked.job.stops or study.doubt or study.simulation.horizon
    while True:
        front = pareto(checked.points)
        best, reason = question.answer(front)
        chosen = [front[best], *sample] if validate else [front[best]] * bool(front[best].by != "exact" and is_needed)
        if not checked.check(chosen):
            return [checked.points[checked.place(point)] for point in front], best, reason
        if reason == KNEE and checked.is_vague(front[best]):  # a new knee would be one that chance has made
            front, chosen = pareto(checked.points), [checked.points[checked.place(front[best])]]
            if kept := [place for place, point in enumerate(front) if point is chosen[0]]:
                return front, kept[0], reason


def _in_detail(
    checked: Revalidation, front: Sequence[Point], best: int, is_proven: bool, validate: bool
) -> Evaluation | None:
    """The recommended design. Without validation, only what needs no simulation or what the study asks for."""
    job, design = checked.job, front[best].design
    if front[best].by == "exact":
        found = evaluate_design(design, "exact", job.engine, job.workers)
    elif estimate := checked.estimates.get(checked.place(front[best])):
        found = from_estimate(design, replace(estimate, system=cautious(estimate.system)), job.engine)
    else:
        return None
    evaluator = Evaluator("auto", job.engine, job.workers, job.progress)
    found = replace(found, count_units=found.count_units if validate or front[best].by == "exact" else None)
    found = with_insights(found, evaluator, importance=validate or is_exact(design))
    found = replace(found, beta_check=beta_check(found, evaluator)) if validate else found
    if found.doubt:
        found = replace(found, doubt=replace(found.doubt, robustness=robustness_of(front, best, is_proven, evaluator)))
    return found
