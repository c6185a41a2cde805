"""Whether the recommended design is still a good one when the inputs are not what the study says."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from simrap.evaluation.appraiser import Appraiser
from simrap.evaluation.doubt import PRECISION
from simrap.model import Study, StudyError
from simrap.model.distributions.base import Floats
from simrap.model.prices import total_price
from simrap.optimize.feasibility import feasible_space
from simrap.optimize.shortlist import front_of, value_of
from simrap.parallel.progress import silent
from simrap.parallel.workers import Workers
from simrap.results import Point
from simrap.results.outlook import Robustness
from simrap.search.exact_options import exact_shortlists
from simrap.search.job import Job

_RIVALS = 5
_MOST_PROVEN = 200_000
"""Samples times designs on the front, up to which the best is proven anew for each sample."""


def _proven_best(study: Study, cost: float) -> float:
    """0 where, under this sample, no design can be had or proven."""
    try:
        space = feasible_space(
            replace(study, limits={**study.limits, "cost": min(cost, study.limits.get("cost", cost))})
        )
        shortlists = exact_shortlists(Job(space, "fast", Workers(1), silent))
    except StudyError:
        return 0.0
    return math.exp(value_of(shortlists, front_of(space, shortlists)[-1]))


def _fits(design: Study) -> bool:
    return all(total_price(design.subsystems, name) <= limit for name, limit in design.limits.items())


def robustness_of(front: Sequence[Point], place: int, is_proven: bool, appraiser: Appraiser) -> Robustness:
    """Each sample's best is sought at what the design costs in that sample. A design past a limit counts as lost."""
    study, samples = front[place].study, front[place].study.doubt_samples

    def appraised(point: Point) -> tuple[Floats, Floats]:
        designs = list(map(point.design.under, samples))
        figures = appraiser.figures("Comparing under doubt", designs, study.simulation.precision or PRECISION)
        ups = [one.availability * _fits(design) for one, design in zip(figures, designs, strict=True)]
        return np.array(ups), np.array([total_price(design.subsystems, "cost") for design in designs])

    own, costs = appraised(front[place])
    rivals = None if is_proven and len(samples) * len(front) <= _MOST_PROVEN else front[max(place - _RIVALS, 0) : place]
    if rivals is None:
        tasks = [
            partial(_proven_best, one, cost)
            for one, cost in zip(map(study.under, samples), costs.tolist(), strict=True)
        ]
        best = np.maximum(own, appraiser.map("Searching under doubt", tasks))
    else:
        best = np.max([own, *(ups * (price <= costs) for ups, price in map(appraised, rivals))], axis=0)
    shortfalls = 1 - own / np.maximum(best, 1e-300)
    return Robustness(
        within_1_percent=float((shortfalls <= 0.01).mean()),
        median_shortfall=float(np.median(shortfalls)),
        worst_shortfall=float(shortfalls.max()),
        rivals=None if rivals is None else len(rivals),
    )
