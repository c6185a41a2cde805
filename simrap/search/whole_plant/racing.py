"""Whole designs, each simulated with common random numbers until it is off the front or known well enough."""

from collections.abc import Sequence
from functools import cache, partial
from itertools import starmap

import numpy as np

from simrap.core.arrays import Ints
from simrap.metamodel.loop import improve
from simrap.model import Study
from simrap.optimize.dominance import undominated
from simrap.optimize.neighbours import Plant, allocations_of, part_of, plants_of, settings_of
from simrap.optimize.shortlist import Design
from simrap.search.chosen import never_enough
from simrap.search.estimates import CONTENDERS, Estimates, Race
from simrap.search.job import Found, Job
from simrap.search.proof import every_design, tries_formulas
from simrap.simulation.engines import default_effort

_ROUNDS = 8
_FEW, _FEW_OF_ONES_OWN = 30, 300
"""Designs that are all tried. A metamodel's first guess knows nothing of the rules of a model of one's own."""
_BUDGET = 2_500_000
"""Events for one look at one design, unless the study sets its own effort."""


def needs_whole_plants(study: Study) -> bool:
    return study.may_be_coupled or study.demand is not None


def searches_whole_plants(job: Job) -> bool:
    """Also where only options link the subsystems."""
    return needs_whole_plants(job.study) or bool(job.space.option_columns)


class Plants:
    """Whole designs: their prices, their simulation, and the best of them."""

    def __init__(self, job: Job) -> None:
        job = job.with_settings(events=default_effort(job.study, _BUDGET)) if job.has_default_effort else job
        self.space, self._part = job.space, cache(partial(part_of, job.space))
        self.estimates: Estimates[Plant] = Estimates(
            job,
            lambda plant: job.study.built(self._design(plant)),
            lambda plant: len(plant),
            try_formula=(tries_formulas(job.study) or not job.study.may_be_coupled) and not job.simulate_all,
        )

    def _design(self, plant: Plant) -> Design:
        size = len(self.space.configurations)
        taken = self.space.shared_options([key[0] for key in plant[size:]])
        subsystems = (
            self._part(index, key, self.space.reaching(index, taken)) for index, key in enumerate(plant[:size])
        )
        return (*subsystems, *starmap(self._part, enumerate(plant[size:], size)))

    def prices(self, plants: Sequence[Plant]) -> Ints:
        columns = (
            allocations_of(self.space, i, (plant[i] for plant in plants)) for i in range(len(self.space.configurations))
        )
        total = self.space.total([allocations.prices for allocations in columns], settings_of(self.space, plants))
        total[:, 0] += self.space.spending_in_steps([self.estimates.ratings[plant].spending for plant in plants])
        return total

    def front(self, *, optimistic: bool) -> list[Plant]:
        plants = list(self.estimates.ratings)
        values = np.array(
            [rating.optimistic if optimistic else rating.value for rating in self.estimates.ratings.values()]
        )
        return [plants[row] for row in undominated(self.prices(plants)[:, :1], values)]

    def _tolerances(self) -> dict[Plant, float]:
        estimates = self.estimates
        return {plant: estimates.tolerance(estimates.ratings[plant].value) for plant in self.front(optimistic=True)}

    def found(self) -> Found:
        """Race to the end, and confirm the winners on fresh streams."""
        job = self.estimates.job
        improve(Race(self.estimates, self._tolerances), job.simulator(CONTENDERS), _ROUNDS, job.stop)
        values = self.estimates.confirmed(self.front(optimistic=False))
        if (study := self.space.study).demand:
            values = {plant: one for plant, one in values.items() if one.judged(study.counts_production).availability}
            if not values:
                raise never_enough(study)
        return Found(list(map(self._design, values)), list(values.values()), by="simulated")


def raced(job: Job) -> Found | None:
    """None unless the designs are few enough to try them all."""
    if (every := every_design(job, _FEW_OF_ONES_OWN if job.study.own_model else _FEW)) is None:
        return None
    plants, designs = Plants(job), plants_of(*every)
    plants.estimates.look_at(designs[-1:])  # the largest meets a demand if any does, so there is a front from here on
    job.stop.attempt(lambda: plants.estimates.look_at(designs), None)
    return plants.found()
