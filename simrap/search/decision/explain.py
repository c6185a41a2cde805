"""What stands behind a recommendation: its details, its purchases, the limits that bind, and the warnings."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from simrap.core.errors import StudyError, as_written
from simrap.evaluation import mission
from simrap.evaluation.cautions import cautions, undersized
from simrap.evaluation.evaluate import Analyses, analysed
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.importance import is_exact
from simrap.evaluation.steady_state import from_estimate, steady_state_of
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
from simrap.search.job import Found
from simrap.search.revalidate import Revalidation

_APART = 1.25
"""The ratio from which a run sheet and the study's own model are said to disagree on an unavailability."""


@dataclass(frozen=True)
class Explanation:
    evaluation: Evaluation | None
    baseline: Point | None
    purchases: tuple[Purchase, ...]
    binding_limits: tuple[BindingLimit, ...]
    left_out: LeftOut | None
    warnings: tuple[str, ...]


def _with_robustness(evaluation: Evaluation, chosen: Recommendation, found: Found, evaluator: Evaluator) -> Evaluation:
    if evaluation.doubt is None:
        return evaluation
    robustness = robustness_of(chosen.front, chosen.index, found.optimal and not found.points, evaluator)
    return replace(evaluation, doubt=replace(evaluation.doubt, robustness=robustness))


def _mission_in_detail(
    revalidation: Revalidation, chosen: Recommendation, found: Found, request: Request
) -> Evaluation | None:
    point, evaluator = chosen.point, revalidation.job.evaluator
    if point.by == "exact":
        own = mission.mission_of(point.design, evaluator)
    elif estimate := revalidation.estimates.get(revalidation.place(point)):
        own = mission.from_estimate(replace(estimate, system=cautious(estimate.system)))
    else:
        return None
    importance = request.validate or (point.by == "exact" and not point.study.may_be_coupled)
    evaluation = mission.judged_by_its_mission(point.design, own, evaluator, importance=importance)
    return _with_robustness(evaluation, chosen, found, evaluator)


def _in_detail(revalidation: Revalidation, chosen: Recommendation, found: Found, request: Request) -> Evaluation | None:
    """The recommended design. Without validation, it has only what needs no simulation or what the study asks for."""
    point, evaluator = chosen.point, revalidation.job.evaluator
    if point.study._is_a_mission:
        return _mission_in_detail(revalidation, chosen, found, request)
    if point.by == "exact" or (point.study.demand and point.study._life):  # its years take histories of their own
        evaluation = steady_state_of(point.design, evaluator)
    elif estimate := revalidation.estimates.get(revalidation.place(point)):
        evaluation = from_estimate(point.design, replace(estimate, system=cautious(estimate.system)), evaluator.engine)
        evaluation = evaluation if request.validate else replace(evaluation, count_units=None)
    else:
        return None
    analyses = Analyses(importance=request.validate or is_exact(point.design), beta_check=request.validate)
    evaluation = analysed(evaluation, analyses, evaluator)
    evaluation = _with_robustness(evaluation, chosen, found, evaluator)
    if request.time_limit < math.inf:
        _ = evaluation.units, evaluation.timeline  # these simulate on first use, which must be within the limit
    return evaluation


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
    job, question, point, troubles = revalidation.job, request.question, chosen.point, []
    baseline = baseline_of(revalidation) if job.study.search.installed else None
    purchases = purchases_of(point) if baseline else ()
    if baseline and (request.validate or baseline.by == point.by == "exact"):
        purchases = job.stop.attempt(lambda: with_savings(purchases, baseline, point, job.evaluator), purchases)
    try:
        evaluation = job.stop.attempt(lambda: _in_detail(revalidation, chosen, found, request), None)
    except StudyError as error:  # the front is worth keeping all the same
        evaluation, troubles = None, [f"The recommended design could not be looked at in detail: {as_written(error)}"]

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
        *(undersized(point.design) if job.study.demand else ()),
        *([evaluation.slow_start.sentence] if evaluation and evaluation.slow_start else []),
        *troubles,
    )
    return Explanation(evaluation, baseline, purchases, binding_limits, left_out, warnings)
