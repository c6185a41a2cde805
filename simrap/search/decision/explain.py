"""What stands behind a recommendation: its details, its purchases, the limits that bind, and the warnings."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from simrap.core.errors import StudyError, as_written
from simrap.evaluation import mission
from simrap.evaluation.cautions import cautions, undersized
from simrap.evaluation.evaluate import Analyses, analysed
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.importance import importance_of, is_exact
from simrap.evaluation.safety import safety_of
from simrap.evaluation.service_life import importance_over_the_life, safety_over_the_life
from simrap.evaluation.steady_state import from_estimate, steady_state_of
from simrap.model import Study
from simrap.model.figures import cautious
from simrap.results import Evaluation, Point
from simrap.results.business_case import LeftOut
from simrap.results.plan import BindingLimit, Purchase
from simrap.search.decision.binding import Limits
from simrap.search.decision.choose import Recommendation
from simrap.search.decision.left_out import OptionsLeftOut
from simrap.search.decision.purchases import baseline_of, purchases_of, with_savings
from simrap.search.decision.request import Request
from simrap.search.decision.robustness import robustness_of
from simrap.search.job import Found, Job
from simrap.search.revalidate import Revalidation

if TYPE_CHECKING:
    from simrap.simulation.estimate import Estimate

_APART = 1.25
"""The ratio from which a run sheet and the study's own model are said to disagree on an unavailability."""


@dataclass(frozen=True)
class Explanation:
    evaluation: Evaluation | None
    baseline: Point | None
    baseline_evaluation: Evaluation | None
    purchases: tuple[Purchase, ...]
    binding_limits: tuple[BindingLimit, ...]
    left_out: LeftOut | None
    warnings: tuple[str, ...]


def _with_robustness(evaluation: Evaluation, chosen: Recommendation, found: Found, evaluator: Evaluator) -> Evaluation:
    if evaluation.doubt is None:
        return evaluation
    robustness = robustness_of(chosen.front, chosen.index, found.optimal and not found.points, evaluator)
    return replace(evaluation, doubt=replace(evaluation.doubt, robustness=robustness))


def _evaluated(
    point: Point, design: Study, estimate: "Estimate | None", job: Job, request: Request
) -> Evaluation | None:
    """By its formula or from its simulation, if it has either. A mission comes with all its analyses."""
    evaluator = job.evaluator
    if point.by != "exact" and estimate is None:
        return None
    estimate = replace(estimate, system=cautious(estimate.system)) if estimate and point.by != "exact" else None
    if design._is_a_mission:
        own = mission.from_estimate(estimate) if estimate else mission.mission_of(design, evaluator)
        importance = request.validate or (point.by == "exact" and not point.study.may_be_coupled)
        return mission.judged_by_its_mission(design, own, evaluator, importance=importance)
    if estimate is None:
        return steady_state_of(design, evaluator)
    evaluation = from_estimate(design, estimate, evaluator.engine)
    return evaluation if request.validate else replace(evaluation, count_units=None)


def _in_detail(revalidation: Revalidation, chosen: Recommendation, found: Found, request: Request) -> Evaluation | None:
    """The recommended design. Without validation, it has only what needs no simulation or what the study asks for."""
    point, job, design = chosen.point, revalidation.job, chosen.point.design
    evaluation = _evaluated(point, design, revalidation.estimates.get(revalidation.place(point)), job, request)
    if evaluation is None:
        return None
    if design._is_a_mission:
        return _with_robustness(evaluation, chosen, found, job.evaluator)
    analyses = Analyses(importance=request.validate or is_exact(design), beta_check=request.validate)
    evaluation = _with_robustness(analysed(evaluation, analyses, job.evaluator), chosen, found, job.evaluator)
    if request.time_limit < math.inf:
        _ = evaluation.units, evaluation.timeline  # these simulate on first use, which must be within the limit
    return evaluation


def _today_in_detail(baseline: Point, estimate: "Estimate | None", job: Job, request: Request) -> Evaluation | None:
    """The existing plant with its causes, as `evaluate --installed --importance` finds them.

    Its events are not counted among those of the re-validation.
    """
    job = replace(job, evaluator=replace(job.evaluator, events=[]))
    design = replace(baseline.design, doubt=None)
    today = _evaluated(baseline, design, estimate, job, request)
    if today is None or design._is_a_mission:
        return today
    has_importance = request.validate or is_exact(design)
    if design._service_life and today.by == "exact":
        importance = importance_over_the_life(today, job.evaluator) if has_importance else None
        return replace(today, safety=safety_over_the_life(today), importance=importance)
    if not design._life:
        today = replace(today, safety=safety_of(today, job.evaluator, in_detail=False))
    return replace(today, importance=importance_of(today, job.evaluator, with_gains=False)) if has_importance else today


def _attempt(
    job: Job, stage: Callable[[], Evaluation | None], subject: str
) -> tuple[Evaluation | None, tuple[str, ...]]:
    """An error becomes a warning, since the front is worth keeping all the same."""
    try:
        return job.stop.attempt(stage, None), ()
    except StudyError as error:
        return None, (f"{subject} could not be looked at in detail: {as_written(error)}",)


def _design_warnings(point: Point, evaluation: Evaluation | None) -> Iterator[str]:
    """Those that are about the recommended design, and may not hold for another."""
    warnings = list(undersized(point.design)) if point.study.demand else []
    if evaluation and evaluation.slow_start:
        warnings.append(evaluation.slow_start.sentence)
    return (f"The recommended design: {warning}" for warning in warnings)


def _against_the_sheet(request: Request, chosen: Recommendation) -> Iterator[str]:
    """A run sheet steers the search. The designs that it finds are then evaluated by the study's own model."""
    checked = [point for point in chosen.front if point.predicted is not None and point.by != "predicted"]
    pairs = {point: (max(1 - (point.predicted or 0.0), 0.0), point.unavailability) for point in checked}
    apart = [point for point, pair in pairs.items() if max(pair) > _APART * min(pair)]
    if request.responses is None or not apart:
        return
    point = chosen.point if chosen.point in apart else apart[0]
    which = "the recommended design" if point is chosen.point else f"the design that costs {point.cost:.10g}"
    yield (
        f"The responses in {Path(request.responses).name} and the study's own model disagree on {len(apart)} of the "
        f"{len(checked)} designs. For {which}, the responses predict an unavailability of {pairs[point][0]:.3g}, and "
        f"the study's model gives {pairs[point][1]:.3g} ({point.by}), which is the one reported. Either the two models "
        "differ, or the metamodel fits badly there: run that design in your simulator."
    )


def explain(
    revalidation: Revalidation, chosen: Recommendation, found: Found, method: str, request: Request
) -> Explanation:
    """A stop leaves out each part that it comes before."""
    job, question, point = revalidation.job, request.question, chosen.point
    baseline, estimate = baseline_of(revalidation) if job.study.search.installed else (None, None)
    purchases = purchases_of(point) if baseline else ()
    if baseline and (request.validate or baseline.by == point.by == "exact"):
        purchases = job.stop.attempt(lambda: with_savings(purchases, baseline, point, job.evaluator), purchases)
    in_detail = partial(_in_detail, revalidation, chosen, found, request)
    evaluation, troubles = _attempt(job, in_detail, "The recommended design")
    today = evaluation if baseline else None
    if baseline and point.changes:
        today, more = _attempt(job, partial(_today_in_detail, baseline, estimate, job, request), "The existing plant")
        troubles += more

    is_worth_searching = request.validate or (found.optimal and (question.budget is not None or baseline is not None))
    may_search = is_worth_searching and not question.best_only and request.responses is None
    limits = Limits(job, method, question, chosen.front, chosen.index, chosen.rule)
    binding_limits = limits.that_bind(evaluation, may_search=may_search)
    left_out = None
    if job.study.options:
        best_left_out = OptionsLeftOut(job, question, chosen).best
        how = {"may_simulate": request.validate, "may_search": may_search and found.optimal}
        left_out = job.stop.attempt(partial(best_left_out, **how), None)

    warnings = (
        *_against_the_sheet(request, chosen),
        *job.study.warnings,
        *cautions(job.study),
        *found.warnings,
        *revalidation.warnings,
        *question.doubts(point),
        *_design_warnings(point, evaluation),
        *troubles,
    )
    return Explanation(evaluation, baseline, today, purchases, binding_limits, left_out, warnings)
