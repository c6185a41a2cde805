"""Whether the recommended design is still a good one when the inputs are not what the study says."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean, median

import numpy as np

from simrap.evaluation.doubt import PRECISION
from simrap.evaluation.evaluator import Evaluator
from simrap.model import Study, StudyError
from simrap.model.distributions.base import Floats
from simrap.model.figures import Figures, cautious, odds_ratio
from simrap.model.prices import life_cycle, total_price
from simrap.optimize.feasibility import feasible_space
from simrap.parallel.progress import silent
from simrap.parallel.workers import Workers
from simrap.results import Point
from simrap.results.point import SAME_OUTLAY
from simrap.results.uncertainty import Robustness
from simrap.search.job import Job
from simrap.search.proof import proven

_RIVALS = 5
_MOST_PROVEN = 200_000
"""Samples times designs on the front, up to which the best is proven anew for each sample."""


def _proven_best(study: Study, outlay: float) -> float:
    """The best ln A for this outlay; -inf where, under this sample, no design can be had or proven."""
    limits = {} if study.economics else {"cost": min(outlay, study.limits.get("cost", outlay))}
    try:
        space = feasible_space(replace(study, limits={**study.limits, **limits}))
        chosen = proven(Job(space, "fast", Workers(1), silent, best_only=not study.economics))
    except StudyError:
        return -math.inf
    return float(chosen.values[chosen.outlays <= space.in_steps(outlay * (1 + SAME_OUTLAY))].max(initial=-math.inf))


def _fits(design: Study) -> bool:
    return all(total_price(design, name) <= limit for name, limit in design.limits.items())


def _outlay(design: Study, figures: Figures) -> float:
    return found.ownership if (found := life_cycle(design, figures)) else total_price(design, "cost")


def robustness_of(front: Sequence[Point], place: int, is_proven: bool, evaluator: Evaluator) -> Robustness:
    """Each sample's best is sought at what the design costs in that sample. A design past a limit counts as lost."""
    study, samples = front[place].study, front[place].study.doubt_samples

    def appraised(point: Point) -> tuple[Floats, Floats]:
        designs = list(map(point.design.under, samples))
        figures = evaluator.figures("Comparing under doubt", designs, study.simulation.precision or PRECISION)
        values = np.where(
            list(map(_fits, designs)),
            [cautious(one).judged(study.counts_production).log_availability for one in figures],
            -np.inf,
        )
        return values, np.array(list(map(_outlay, designs, figures)))

    own, costs = appraised(front[place])
    is_quick = is_proven and not study.may_be_coupled
    rivals = None if is_quick and len(samples) * len(front) <= _MOST_PROVEN else front[max(place - _RIVALS, 0) : place]
    if rivals is None:
        tasks = [partial(_proven_best, study.under(one), float(cost)) for one, cost in zip(samples, costs, strict=True)]
        best = np.maximum(own, evaluator.map("Searching under doubt", tasks))
    else:
        others = (np.where(outlays <= costs, values, -np.inf) for values, outlays in map(appraised, rivals))
        best = np.max([own, *others], axis=0)
    shortfalls, fits = 1 - np.exp(own) / np.maximum(np.exp(best), 1e-300), np.isfinite(own)
    ratios = list(map(odds_ratio, own[fits], best[fits]))
    return Robustness(
        within_1_percent=float((shortfalls <= 0.01).mean()),
        median_shortfall=float(np.median(shortfalls)),
        worst_shortfall=float(shortfalls.max()),
        rivals=None if rivals is None else len(rivals),
        ratio={"mean": fmean(ratios), "median": median(ratios), "worst": max(ratios)} if ratios else None,
        within_limits=float(fits.mean()),
    )
