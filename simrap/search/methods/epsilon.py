"""Carpitella's way: goal programming for the two ends, then an epsilon-constraint sweep, on exact values."""

import numpy as np

from simrap.core.errors import StudyError
from simrap.core.progress import counted
from simrap.optimize.fronts import cost_of, front_of, value_of
from simrap.optimize.goal_programming import epsilon_front, most_available
from simrap.search.chosen import Chosen
from simrap.search.exact_allocations import check_independent, exact_shortlists
from simrap.search.job import Found, Job
from simrap.search.shared_options import for_each_combination


def search(job: Job) -> Found:
    if job.study.demand or not job.space.is_in_series:
        unknown = "a demand" if job.study.demand else "blocks"
        raise StudyError(
            f"the epsilon method adds up ln A over subsystems in series, and cannot take {unknown}; use --method exact"
        )
    check_independent(job.study, "so no front can be proven")
    chosen = for_each_combination(job, _swept) if job.space.option_columns else _swept(job)
    return chosen.found(optimal=False)


def _swept(job: Job) -> Chosen:
    shortlists, limits = exact_shortlists(job), job.space.limits
    rows = job.stop.so_far(
        counted(
            epsilon_front(shortlists, limits, job.study.metamodel.alpha_step), job.evaluator.progress, "Solving", None
        )
    )
    if job.budget is not None:
        rows.append(most_available(shortlists, limits, job.space.in_steps(job.budget)))
    if job.study.economics and (price := job.study.economics.downtime_cost):  # the steps may pass over the optimum
        choice = front_of(job.space, shortlists)
        downtime = job.space.spending_in_steps(-price * np.expm1(value_of(job.space, shortlists, choice)))
        rows.append(choice[(cost_of(job.space, shortlists, choice) + downtime).argmin()].tolist())
    return Chosen.of(job.space, shortlists, np.array(rows))
