"""Model 21 of the 2017 paper: the highest z, the worst subsystem's value, at a cost of at most epsilon.

The model's term delta * slack / range only breaks ties in z, and is far below a solver's tolerance. So it is solved
lexicographically: the best z, then the least cost at that z, then the highest sum of the subsystems' values.
"""

import bisect
from collections.abc import Sequence

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.optimize.dominance import ROUNDING, undominated
from simrap.optimize.milp import Choice
from simrap.optimize.series import sum_over
from simrap.optimize.shortlist import Shortlist


class MaxMin:
    """The solver sees the values' ranks, which order designs alike and which no tolerance can blur."""

    def __init__(self, shortlists: Sequence[Shortlist], limits: Ints) -> None:
        self.limits = limits
        self.prices = [one.allocations.prices for one in shortlists]
        self.values = [one.values for one in shortlists]
        levels = np.unique(np.concatenate(self.values))
        levels = levels[np.r_[True, np.diff(levels) > ROUNDING * np.abs(levels[1:])]]
        self.ranks = [np.searchsorted(levels, values, side="right") - 1 for values in self.values]
        self._reached: list[tuple[int, int, list[int]]] = []
        """The rank of z, the cost and the rows of each design found."""

    def _least(self, rank: int) -> Ints:
        """For each subsystem, the least of each resource that reaches a rank."""
        return np.array(
            [price[ranks >= rank].min(axis=0) for price, ranks in zip(self.prices, self.ranks, strict=True)]
        )

    def _ceiling(self, limits: Ints) -> int:
        """No higher rank can be reached, since some resource on its own would not suffice."""
        ranks = range(min(int(ranks.max()) for ranks in self.ranks) + 1)
        return (
            bisect.bisect_left(ranks, True, key=lambda rank: bool((self._least(rank).sum(axis=0) > limits).any())) - 1
        )

    def _choice(self, rank: int, limits: Ints, values: Sequence[Floats]) -> tuple[Choice, list[Ints]]:
        """The MILP over the allocations that reach a rank, can fit, and are undominated by these values."""
        least = self._least(rank)
        rows = []
        for price, ranks, value, own in zip(self.prices, self.ranks, values, least, strict=True):
            able = np.flatnonzero((ranks >= rank) & (price - own <= limits - least.sum(axis=0)).all(axis=1))
            rows.append(able[undominated(price[able], value[able])])
        return Choice([price[kept] for price, kept in zip(self.prices, rows, strict=True)], limits), rows

    def _best_rank(self, floor: int, ceiling: int, limits: Ints) -> int:
        capped = [(np.minimum(ranks, ceiling) - floor).astype(float) for ranks in self.ranks]
        choice, rows = self._choice(floor, limits, capped)
        z = choice.problem.add_variable("z", 0, ceiling - floor)
        for index, kept in enumerate(rows):
            choice.problem += z <= choice.worth(index, capped[index][kept])
        return min(int(ranks[kept[row]]) for ranks, kept, row in zip(self.ranks, rows, choice.maximise(z), strict=True))

    def _least_cost(self, rank: int, limits: Ints) -> int:
        choice, _ = self._choice(rank, limits, [np.zeros(len(ranks)) for ranks in self.ranks])
        return int(sum_over(choice.prices, choice.cheapest())[0])

    def _highest_sum(self, rank: int, limits: Ints) -> list[int]:
        choice, rows = self._choice(rank, limits, self.values)
        best = choice.maximise(choice.total([values[kept] for values, kept in zip(self.values, rows, strict=True)]))
        return [int(kept[row]) for kept, row in zip(rows, best, strict=True)]

    def _within(self, cost: int) -> Ints:
        return np.array([min(cost, self.limits[0]), *self.limits[1:]])

    def least_cost(self) -> int:
        return self._least_cost(0, self.limits)

    def solve(self, epsilon: int) -> list[int]:
        """The row of each shortlist in the best design. Earlier solves bound this one from below."""
        limits = self._within(epsilon)
        floor, _, rows = max((found for found in self._reached if found[1] <= epsilon), default=(0, 0, []))
        ceiling = self._ceiling(limits)
        rank = floor if ceiling == floor else self._best_rank(floor, ceiling, limits)
        if rank > floor or not rows:
            cost = self._least_cost(rank, limits)
            rows = self._highest_sum(rank, self._within(cost))
            self._reached.append((rank, cost, rows))
        return rows
