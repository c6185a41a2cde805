"""Whether the recommended design is still a good one when the inputs are not what the study says."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean, median

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.core.progress import silent
from simrap.core.workers import Workers
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.uncertainty import of_samples
from simrap.model import Study
from simrap.model.figures import Figures, cautious, odds_ratio
from simrap.model.installed import ExistingPlant, cost_of
from simrap.model.likeness import are_of_times
from simrap.model.offers import without_options
from simrap.model.option_changes import OptionChanges
from simrap.model.prices import life_cycle, total_price
from simrap.optimize.feasibility import feasible_space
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
        chosen = proven(Job(space, Evaluator("auto", "fast", Workers(1), silent), best_only=not study.economics))
    except StudyError:
        return -math.inf
    return float(chosen.values[chosen.outlays <= space.in_steps(outlay * (1 + SAME_OUTLAY))].max(initial=-math.inf))


def _cost(point: Point, design: Study, sample: Mapping[str, float]) -> float:
    if point.changes is None:
        return total_price(design, "cost")
    if not any("cost" in path.rpartition(".")[2] for path in sample):
        return point.cost
    study, today = point.study.under(sample), without_options(design) if design.taken else design
    changes = ExistingPlant(study).changes(today.subsystems, point.others) or ()
    return cost_of((*changes, *OptionChanges(study).of([*today.subsystems, *point.others], design.taken)))


def _fits(design: Study, cost: float) -> bool:
    return all((cost if name == "cost" else total_price(design, name)) <= most for name, most in design.limits.items())


def _outlay(design: Study, figures: Figures, cost: float) -> float:
    return found.ownership if (found := life_cycle(design, figures, cost)) else cost


def robustness_of(front: Sequence[Point], place: int, is_proven: bool, evaluator: Evaluator) -> Robustness:
    """Each sample's best is sought at what the design costs in that sample. A design past a limit counts as lost."""
    study, samples = front[place].study, front[place].study.doubt_samples

    def appraised(point: Point) -> tuple[Floats, Floats]:
        design = point.design
        figures = of_samples("Comparing under uncertainty", design, samples, evaluator)
        has_same_prices = study.doubt and are_of_times(study.doubt.ranges)
        designs = [design] * len(samples) if has_same_prices else list(map(design.under, samples))
        costs = list(map(partial(_cost, point), designs, samples))
        values = np.where(
            list(map(_fits, designs, costs)),
            [cautious(one).judged(study.counts_production).log_availability for one in figures],
            -np.inf,
        )
        return values, np.array(list(map(_outlay, designs, figures, costs)))

    own, costs = appraised(front[place])
    is_quick = is_proven and not study.may_be_coupled
    rivals = None if is_quick and len(samples) * len(front) <= _MOST_PROVEN else front[max(place - _RIVALS, 0) : place]
    if rivals is None:
        tasks = [partial(_proven_best, study.under(one), float(cost)) for one, cost in zip(samples, costs, strict=True)]
        best = np.maximum(own, evaluator.map("Searching under uncertainty", tasks))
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
