"""Carpitella's way: goal programming for the two ends, then an epsilon-constraint sweep, on exact values."""

import numpy as np

from simrap.optimize.goal_programming import epsilon_front, most_available
from simrap.optimize.shortlist import cost_of, front_of, value_of
from simrap.parallel.progress import counted
from simrap.search.exact_options import exact_shortlists
from simrap.search.job import Found, Job


def search(job: Job) -> Found:
    shortlists, limits = exact_shortlists(job), job.space.limits
    rows = list(
        counted(epsilon_front(shortlists, limits, job.study.metamodel.alpha_step), job.progress, "Solving", None)
    )
    if job.budget is not None:
        rows.append(most_available(shortlists, limits, job.space.in_steps(job.budget)))
    if job.study.economics and (price := job.study.economics.downtime_cost):  # the steps may pass over the best buy
        choice = front_of(job.space, shortlists)
        downtime = job.space.spending_in_steps(-price * np.expm1(value_of(shortlists, choice)))
        rows.append(choice[(cost_of(shortlists, choice) + downtime).argmin()].tolist())
    return Found.chosen(shortlists, np.array(rows), by="exact")
