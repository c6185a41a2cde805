"""A guide for the search of whole plants: each subsystem on its own, with all shared crews and stocks to itself."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from simrap.model import Stock
from simrap.model.distributions.base import Floats
from simrap.model.figures import log_availabilities
from simrap.optimize.builds import Builds, plant_curve_of
from simrap.optimize.capacities import CapacityFront, shares_of
from simrap.optimize.fronts import joined_values
from simrap.optimize.mixes import check_size, mixes
from simrap.optimize.neighbours import Plant, options_of, picks_of, plants_of
from simrap.optimize.options import Options
from simrap.optimize.space import Space
from simrap.search.exact_curves import MAX_ACTIVE, free_running
from simrap.search.job import Job
from simrap.search.proof import never_enough
from simrap.search.screening import Screening
from simrap.structure.capacity import Curve
from simrap.structure.scale import scale_of

_PRECISION = 0.1


class Relaxation:
    def __init__(self, job: Job) -> None:
        if job.study.own_model:  # which may not work without the rest of its plant
            job = replace(job, space=Space(replace(job.study, own_model=None)), engine="fast")
        self.space, self._scale, self._places = job.space, scale_of(job.study), range(len(job.space.variants))
        self._screening = Screening(replace(job.with_settings(precision=_PRECISION), simulate_all=False))

    def _against_demand(self) -> list[Plant]:
        space = self.space
        for index in self._places:
            check_size(space, index, MAX_ACTIVE)
        options = [Options.joined(list(mixes(space, index))) for index in self._places]
        leaves = [
            Builds.of_a_subsystem(space, i, one.prices, free_running(one, self._scale)) for i, one in enumerate(options)
        ]
        if not len(choice := CapacityFront(space, leaves).front()):
            raise never_enough(space.study)
        return plants_of(options, choice)

    def _with_stocks(self, plant: Plant, share: float) -> Plant:
        """With the shared stocks so far up their lists, if the limits allow it."""
        space, size = self.space, len(self._places)
        picks = zip(plant[size:], space.lists, strict=True)
        fuller = (
            *plant[:size],
            *((int(share * len(some)),) if isinstance(some[0], Stock) else key for key, some in picks),
        )
        prices = space.total([options_of(space, i, [plant[i]]).prices for i in self._places], picks_of(space, [fuller]))
        return fuller if (prices <= space.limits).all() else plant

    def front(self) -> list[Plant]:
        """By rising outlay. The dearer a design, the larger its shared stocks."""
        if self.space.study.demand:
            plants = self._against_demand()
        else:
            shortlists, choice = self._screening.front()
            plants = plants_of([one.options for one in shortlists], choice)
        if not self.space.study.stocks:
            return plants
        return [self._with_stocks(plant, place / len(plants)) for place, plant in enumerate(plants)]

    def _curve(self, options: Options, values: Floats) -> Curve:
        """That of free-running units, with as much more time down as the subsystem's own rules bring."""
        curve = free_running(options, self._scale)
        more = np.maximum(-np.expm1(values) - curve.up_and_down[1], 0.0)
        return Curve.merged(np.r_[0, curve.values], np.vstack([more, curve.chances * (1 - more)]))

    def values(self, plants: Sequence[Plant]) -> Floats:
        space, picks = self.space, picks_of(self.space, plants)
        self._screening.look_at(placed for plant in plants for placed in enumerate(plant[: len(self._places)]))
        ratings = self._screening.estimates.ratings
        values = np.array([[ratings[i, plant[i]].value for plant in plants] for i in self._places])
        if not space.study.demand:
            return joined_values(space, values, picks)
        curves = [self._curve(options_of(space, i, (plant[i] for plant in plants)), values[i]) for i in self._places]
        return log_availabilities(*shares_of(space, plant_curve_of(space, curves, picks)))
