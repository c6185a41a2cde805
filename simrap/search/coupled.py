"""The front of a plant that must be judged as a whole: its subsystems are tied together, or it has a demand.

It starts from the relaxation, in which each subsystem stands alone with all that is shared. The relaxation only
chooses what to try next: every figure kept comes from the whole plant, simulated with common random numbers.
"""

from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import starmap

import numpy as np

from simrap.model import Study
from simrap.model.distributions.base import Floats
from simrap.model.rules import ASSETS, TAUGHT
from simrap.model.rules.stores import Stores
from simrap.optimize.dominance import undominated
from simrap.optimize.neighbours import Plant, neighbours, options_of, part_of, picks_of, plants_of
from simrap.optimize.shortlist import Design
from simrap.results.front import spread
from simrap.search.estimates import Estimates
from simrap.search.job import Found, Job
from simrap.search.proof import every_design, never_enough, tries_formulas
from simrap.search.relaxation import Relaxation
from simrap.simulation.engines import default_effort
from simrap.structure.gates import Ints

_ROUNDS = 8
_FEW = 300
"""Designs of a model of one's own that are all tried. The relaxation knows nothing of its rules."""
_RELAXED_WELL = TAUGHT - ASSETS - Stores.keys
_FIRST, _MOST_IN_A_ROUND = 40, 200
_EFFORT_IN_A_ROUND = 1.8e8
"""In events. Where outages are rare each look costs more, and fewer designs get one."""
_BUDGET = 2_500_000
"""Events for one look at one design, unless the study sets its own effort."""


def needs_whole_plants(study: Study) -> bool:
    return study.may_be_coupled or study.demand is not None


def _loss(values: Iterable[float]) -> Floats:
    """ln(-ln A): near ln U for a reliable plant, so that waiting for crews adds about the same at every cost."""
    return np.log(1e-300 - np.fromiter(values, float))


class Plants:
    """Whole designs: their prices, their simulation, and the best of them."""

    def __init__(self, job: Job) -> None:
        job = job.with_settings(events=default_effort(job.study, _BUDGET)) if job.has_default_effort else job
        self.space, self._part = job.space, cache(partial(part_of, job.space))
        self.estimates: Estimates[Plant] = Estimates(
            job,
            lambda plant: job.study.built(self._design(plant)),
            lambda plant: len(plant),
            try_formula=tries_formulas(job.study) and not job.simulate_all,
        )

    def _design(self, plant: Plant) -> Design:
        return tuple(starmap(self._part, enumerate(plant)))

    def prices(self, plants: Sequence[Plant], like: Sequence[Plant] = ()) -> Ints:
        """Untried designs are taken to spend on repairs and jobs what the tried ones that they are `like` do."""
        columns = (options_of(self.space, i, (plant[i] for plant in plants)) for i in range(len(self.space.variants)))
        total = self.space.total([options.prices for options in columns], picks_of(self.space, plants))
        total[:, 0] += self.space.spending_in_steps(
            [self.estimates.ratings[plant].spending for plant in like or plants]
        )
        return total

    def front(self, *, hopeful: bool) -> list[Plant]:
        plants = list(self.estimates.ratings)
        values = np.array([rating.hope if hopeful else rating.value for rating in self.estimates.ratings.values()])
        return [plants[row] for row in undominated(self.prices(plants)[:, :1], values)]

    def race(self) -> int:
        estimates = self.estimates
        return estimates.sharpen({p: estimates.tolerance(estimates.ratings[p].value) for p in self.front(hopeful=True)})

    def found(self) -> Found:
        """Race to the end, and confirm the winners on fresh streams."""
        for _ in range(_ROUNDS):
            if not self.race():
                break
        values = self.estimates.confirmed(self.front(hopeful=False))
        if (study := self.space.study).demand:
            values = {plant: one for plant, one in values.items() if one.judged(study.counts_production).availability}
            if not values:
                raise never_enough(study)
        return Found(list(map(self._design, values)), list(values.values()), by="simulated")


def _features(relaxation: Relaxation, plants: Sequence[Plant]) -> Floats:
    """The relaxation's loss, then the counts, the variants and the picks."""
    columns, space = [_loss(relaxation.values(plants))[:, None]], relaxation.space
    for index, variants in enumerate([*space.variants, *space.lists]):
        keys = np.array([plant[index] for plant in plants])
        columns += [keys[:, 1:].astype(float), np.eye(len(variants))[keys[:, 0]]]
    return np.hstack(columns)


def _promising(relaxation: Relaxation, plants: Plants, parents: dict[Plant, Plant]) -> list[Plant]:
    """The untried designs that look likeliest to beat the front, each judged from the tried one that it is next to."""
    ratings = plants.estimates.ratings
    untried = [plant for plant in parents if plant not in ratings]
    fits = (plants.prices(untried, [parents[plant] for plant in untried]) <= plants.space.limits).all(axis=1)
    untried = [untried[row] for row in np.flatnonzero(fits)]
    if not untried:
        return []
    tried = _features(relaxation, list(ratings))
    centred, gaps = tried - tried.mean(axis=0), _loss(rating.value for rating in ratings.values()) - tried[:, 0]
    slopes = np.linalg.solve(centred.T @ centred + np.eye(tried.shape[1]), centred.T @ gaps)  # ridge regression
    slopes[0] += 1
    near = [parents[plant] for plant in untried]
    steps = _features(relaxation, untried) - _features(relaxation, near)
    predicted = _loss(ratings[plant].value for plant in near) + steps @ slopes
    front = plants.front(hopeful=False)
    rival = np.searchsorted(plants.prices(front)[:, 0], plants.prices(untried, near)[:, 0], side="right") - 1
    behind = predicted - np.append(_loss(ratings[plant].value for plant in front), np.inf)[rival]
    order = np.argsort(behind, kind="stable")[:_MOST_IN_A_ROUND]
    efforts = np.cumsum([ratings[near[row]].effort for row in order])
    return [
        untried[row]
        for row in order[: np.searchsorted(efforts, default_effort(plants.space.study, _EFFORT_IN_A_ROUND)) + 1]
    ]


def coupled_front(job: Job) -> Found:
    if (job.study.own_model or not job.study.rules <= _RELAXED_WELL) and (every := every_design(job, _FEW)):
        (plants := Plants(job)).estimates.look_at(plants_of(*every))
        return plants.found()
    relaxation = Relaxation(job)
    relaxed, plants, steps = relaxation.front(), Plants(job), cache(partial(neighbours, job.space))
    plants.estimates.look_at(first := spread(relaxed, _FIRST))
    parents = {plant: first[place * len(first) // len(relaxed)] for place, plant in enumerate(relaxed)}
    for done in range(_ROUNDS):
        if done >= _ROUNDS // 2:
            plants.race()
        for plant in (*plants.front(hopeful=True), *plants.front(hopeful=False)):
            parents |= {
                (*plant[:i], near, *plant[i + 1 :]): plant for i, key in enumerate(plant) for near in steps(i, key)
            }
        plants.estimates.look_at(_promising(relaxation, plants, parents))
    return plants.found()
