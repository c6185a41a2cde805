"""A study's designs as rows of whole numbers.

A subsystem has its configuration, then its counts or its type and count. The counts are those that are added to
any existing units. The shared variables come last.
"""

import numpy as np

from simrap.core.arrays import Ints
from simrap.core.checks import MAX_UNITS
from simrap.optimize.allocations import Allocations
from simrap.optimize.feasibility import cheapest_design
from simrap.optimize.needs import Needs
from simrap.optimize.neighbours import most_of_each
from simrap.optimize.space import Space


class Genes:
    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self.space, self.rng, self._needs = space, rng, Needs(space)
        self._floors, highest = [priced[0].floor for priced in space.integer_prices], []
        self._are_mixed = [not priced[0].is_of_one_type for priced in space.integer_prices]
        for index, (floor, is_mixed) in enumerate(zip(self._floors, self._are_mixed, strict=True)):
            configurations = range(len(space.configurations[index]))
            most = np.max([most_of_each(space, index, configuration) for configuration in configurations], axis=0)
            highest.append([configurations[-1], *(most - floor.sum() if is_mixed else [len(most) - 1, most.max()])])
        self.highest = np.array([*np.concatenate(highest), *(len(some) - 1 for some in space.lists)])
        self._ends = np.cumsum([len(one) for one in highest])

    def settings(self, genes: Ints) -> Ints:
        return genes[:, self._ends[-1] :]

    def allocations(self, genes: Ints) -> list[Allocations]:
        found = []
        for index, own in enumerate(np.split(genes, self._ends, axis=1)[:-1]):
            subsystem, counts = self.space.study.subsystems[index], own[:, 1:]
            if not self._are_mixed[index]:
                counts = np.eye(len(subsystem.components), dtype=np.int64)[own[:, 1]] * own[:, 2:]
            found.append(self.space.allocations(index, own[:, 0], counts + self._floors[index]))
        return found

    def prices(self, genes: Ints) -> Ints:
        return self.space.total([allocations.prices for allocations in self.allocations(genes)], self.settings(genes))

    def repair(self, genes: Ints) -> Ints:
        """Add or remove units at random until each subsystem has from `min_units` to `max_units`."""
        genes = genes.copy()
        parts = zip(self.space.study.subsystems, np.split(genes, self._ends, axis=1), strict=False)
        for index, (subsystem, own) in enumerate(parts):
            counts, priced = own[:, 1 if self._are_mixed[index] else 2 :], self.space.integer_prices[index][0]
            kinds = np.arange(1) if priced.is_of_one_type else priced.addable
            units = counts.sum(axis=1) + priced.existing
            change = np.clip(units, subsystem.fewest_units, subsystem.max_units or MAX_UNITS) - units
            for row in np.flatnonzero(change):
                if change[row] > 0:
                    counts[row, kinds[self.rng.integers(len(kinds))]] += change[row]
                else:
                    counts[row] -= self.rng.multivariate_hypergeometric(counts[row], -change[row])
        return self._with_needs(genes) if self.space.option_columns else genes

    def _with_needs(self, genes: Ints) -> Ints:
        """Take the shared options that others need. A design whose needs exclude each other gives up all options."""
        configurations = [0, *self._ends[:-1]]
        columns = [*configurations, *range(self._ends[-1], genes.shape[1])]
        genes[:, columns] = self._needs.completed(genes[:, columns])
        of_options = [*configurations, *(self._ends[-1] + column for column in self.space.option_columns)]
        genes[np.ix_(np.flatnonzero(~self._needs.are_met(genes[:, columns])), np.array(of_options))] = 0
        return genes

    def first_population(self, size: int) -> Ints:
        """The cheapest design, which is sure to fit, and random ones from small to about as large as fits."""
        cheapest, chosen = [], []
        scale = self.rng.random((size - 1, 1))
        parts = zip(self.space.study.subsystems, np.split(self.highest, self._ends), strict=False)
        for index, ((subsystem, highest), allocation) in enumerate(
            zip(parts, cheapest_design(self.space), strict=True)
        ):
            counts, is_mixed = allocation.counts[0] - self._floors[index], self._are_mixed[index]
            cheapest += [allocation.configuration[0], *(counts if is_mixed else [counts.argmax(), counts.sum()])]
            own, fixed = self.rng.integers(0, highest + 1, (size - 1, len(highest))), 1 if is_mixed else 2
            rivals = 1 if subsystem.max_units else len(self.space.configurations)
            own[:, fixed:] = np.rint(own[:, fixed:] * np.minimum(2 * scale / rivals / (len(highest) - fixed), 1))
            chosen.append(own)
        for some in self.space.lists:
            cheapest.append(0)
            chosen.append(self.rng.integers(0, len(some), (size - 1, 1)))
        return self.repair(np.vstack([cheapest, np.hstack(chosen)]))
