"""The recommended design in detail."""

from collections.abc import Sequence
from dataclasses import replace

from simrap.results import Evaluation, Point
from simrap.workflow.evaluate import evaluate_design, with_insights
from simrap.workflow.insights.appraiser import Appraiser
from simrap.workflow.insights.importance import is_exact
from simrap.workflow.insights.robustness import robustness_of
from simrap.workflow.job import Job


def in_detail(job: Job, front: Sequence[Point], best: int, is_proven: bool, validate: bool) -> Evaluation | None:
    """Without validation, only what needs no simulation or what the study asks for."""
    design, appraiser = front[best].design, Appraiser("auto", job.engine, job.workers, job.progress)
    if not (validate or front[best].by == "exact" or design.doubt or design.simulation.horizon):
        return None
    found = evaluate_design(replace(design, simulation=job.settings), "auto", job.engine, job.workers, job.progress)
    importance = validate or all(is_exact(part) for _, part in design.independent_parts())
    found = with_insights(replace(found, design=design), appraiser, importance=importance)
    if found.doubt:
        found = replace(found, doubt=replace(found.doubt, robustness=robustness_of(front, best, is_proven, appraiser)))
    return found
