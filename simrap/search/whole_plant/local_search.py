"""The front of a mission that must be simulated as a whole, by Pareto local search (Paquete and others, 2004).

The surrogate of a whole plant rests on an approximation of the steady state, which says nothing of a mission. So the
search begins with the cheapest design, and tries the neighbours of each design that may lie on the front.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from simrap.optimize.feasibility import cheapest_design
from simrap.optimize.needs import Needs
from simrap.optimize.neighbours import Key, Plant, allocations_of, keys_of, neighbours, settings_of
from simrap.search.job import Found, Job
from simrap.search.screening import first_allocations
from simrap.search.whole_plant.racing import Plants

MAX_DESIGNS = 5_000
_OUT_OF_EFFORT = f"The search reached its limit of {MAX_DESIGNS:,} designs while the front might still improve."


class _LocalSearch:
    def __init__(self, job: Job) -> None:
        self.space, self.plants = job.space, Plants(job)
        self._size, self._near = len(job.space.configurations), cache(partial(neighbours, job.space))
        self._needs, self._explored = Needs(job.space), set[Plant]()
        self.is_cut_short = False
        cheapest = [keys_of(one)[0] for one in cheapest_design(self.space)]
        self.cheapest: Plant = (*cheapest, *((setting,) for setting in self.space.first_settings[0].tolist()))

    def _allowed(self, plants: list[Plant]) -> list[Plant]:
        """Those that are new and within the limits, each with the options that its others need."""
        if not plants:
            return []
        space, size = self.space, self._size
        choices = self._needs.completed(np.array([[key[0] for key in plant] for plant in plants]))
        plants = [(*one[:size], *((n,) for n in row[size:])) for one, row in zip(plants, choices.tolist(), strict=True)]
        prices = [allocations_of(space, index, (plant[index] for plant in plants)).prices for index in range(size)]
        fits = (space.total(prices, settings_of(space, plants)) <= space.limits).all(axis=1) & self._needs.are_met(
            choices
        )
        known = self.plants.estimates.ratings
        return list(dict.fromkeys(plant for plant, ok in zip(plants, fits, strict=True) if ok and plant not in known))

    def _around(self, plant: Plant) -> Iterator[Plant]:
        for index, key in enumerate(plant):
            yield from ((*plant[:index], other, *plant[index + 1 :]) for other in self._near(index, key))

    def _grown_evenly(self) -> list[Plant]:
        """Designs in which all subsystems grow together, since no single step helps while several fall short."""
        ladders: list[list[Key]] = []
        for index in range(self._size):
            keys = [self.cheapest[index], *first_allocations(self.space, index)]
            ladders.append(
                [keys[row] for row in np.argsort(allocations_of(self.space, index, keys).prices[:, 0]).tolist()]
            )
        return [
            (*(ladder[round(share * (len(ladder) - 1))] for ladder in ladders), *self.cheapest[self._size :])
            for share in np.linspace(0, 1, 12).tolist()
        ]

    def explore(self) -> None:
        estimates, new = self.plants.estimates, self._allowed(self._grown_evenly())
        while True:
            room = MAX_DESIGNS - len(estimates.ratings)
            estimates.look_at(new[:room])
            self.is_cut_short = len(new) > room
            front = [plant for plant in self.plants.front(optimistic=False) if plant not in self._explored]
            if self.is_cut_short or not front:
                return
            self._explored.update(front)
            new = self._allowed([near for plant in front for near in self._around(plant)])


def local_search_front(job: Job) -> Found:
    search = _LocalSearch(job)
    search.plants.estimates.look_at([search.cheapest])
    job.stop.attempt(search.explore, None)
    found = search.plants.found()
    return replace(found, warnings=[_OUT_OF_EFFORT]) if search.is_cut_short else found
