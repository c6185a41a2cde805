"""Branch and bound: one allocation for each input, for the least loss within the limits.

The table of bounds starts coarse, and is refined whenever the search has cost more than a finer one would.
"""

from collections.abc import Sequence

import numpy as np

from simrap.core import stopping
from simrap.core.arrays import Ints
from simrap.core.compiled import fastest
from simrap.optimize.bounds import MAX_BOUNDS, BoundTable, Decisions, Offer, table_of
from simrap.optimize.dominance import ROUNDING
from simrap.optimize.loops.descending import Descent
from simrap.optimize.mixes import TooLarge

MAX_STEPS = 100_000_000_000
"""Allocations times states, summed over the branches that are opened."""
_FIRST_CELLS, _STEPS_AT_ONCE = 256, 200_000_000
_ANY_DESIGN = 2.0


class Branching:
    def __init__(self, levels: Decisions, offers: Sequence[Offer]) -> None:
        """A choice has a column for each offer, in the order of the levels."""
        self._levels, self._offers = levels, offers
        self._least: Ints = np.sum([offer.prices.min(axis=0) for offer in offers], axis=0)
        self._most: Ints = np.sum([offer.prices.max(axis=0) for offer in offers], axis=0)
        self._cell_cost = int(np.diff(levels.states)[:-1] @ np.diff(levels.rows))
        self._most_cells = min(MAX_BOUNDS // int(levels.states[-1]), 10**9 // self._cell_cost + 1)
        self._cells, self._steps, self._steps_at_table = min(_FIRST_CELLS, self._most_cells), 0, 0
        self._table: BoundTable | None = None

    def _price(self, choice: Ints) -> Ints:
        price: Ints = np.sum([offer.prices[row] for offer, row in zip(self._offers, choice, strict=True)], axis=0)
        return price

    def _solve(
        self, limits: Ints, ceiling: Ints, moving: Ints, cutoff: float = _ANY_DESIGN
    ) -> tuple[Ints, float] | None:
        """The best choice with a loss below the cutoff, if any. No later limit is above the `ceiling`, and only
        those of the resources that are `moving` differ from it."""
        levels = self._levels
        if (limits < self._least).any():
            return None
        descent, is_new = fastest(Descent)(levels, limits - self._least, cutoff), True
        while descent.depth >= 0:
            stopping.check()
            patience = self._steps_at_table + 8 * self._cells * self._cell_cost - self._steps
            if self._table is None or (patience <= 0 and self._cells < self._most_cells):
                self._cells = self._cells if self._table is None else min(4 * self._cells, self._most_cells)
                binds = (ceiling < self._most) | (moving > 0)
                self._table = table_of(levels, (np.minimum(ceiling, self._most) - self._least) * binds, self._cells)
                self._steps_at_table, is_new = self._steps, True
                continue
            most = min(patience, _STEPS_AT_ONCE) if patience > 0 else _STEPS_AT_ONCE
            if is_new:
                descent.begin(self._table)
            self._steps, is_new = self._steps + descent.go_on(most), False
            if self._steps > MAX_STEPS:
                raise TooLarge(
                    f"a proof would take more than {MAX_STEPS:.0e} steps. Ask for one design with --budget and "
                    "--best-only, lower max_units, drop component types, or use --method nsga2"
                )
        return (np.array(descent.best), descent.record) if descent.best[0] >= 0 else None

    def front(self, limits: Ints, *, best_only: bool = False) -> Ints:
        """The best choice for each cost: at the limit, and then each time for less than the last one took."""
        found, limits, cutoff = [], limits.copy(), _ANY_DESIGN
        while solved := self._solve(limits, limits, np.arange(len(limits)) == 0, cutoff):
            found.append(solved[0])
            limits[0] = self._price(solved[0])[0] - 1
            if best_only:  # only its equals are still of interest
                cutoff = min(cutoff, solved[1] * (1 + 3 * ROUNDING) + 1e-300)
        return np.array(found, np.int64).reshape(-1, len(self._offers))

    def open_front(self, limits: Ints) -> Ints:
        """Also the choices that save any other resource. Below each one found, every resource is lowered in turn."""
        limits, resources = np.minimum(limits, self._most), len(limits)
        boxes, found = limits[None], list[Ints]()
        solved_for, prices = boxes[:0], boxes[:0]
        while len(boxes):
            box, boxes = boxes[place := np.lexsort(boxes.T)[-1]], np.delete(boxes, place, axis=0)
            if (known := ((prices <= box) & (box <= solved_for)).all(axis=1)).any():
                price = prices[known.argmax()]
            elif solved := self._solve(box, limits, np.ones(resources, np.int64)):
                found.append(solved[0])
                solved_for, prices = np.vstack([solved_for, box]), np.vstack([prices, price := self._price(solved[0])])
            else:
                continue
            for smaller in np.where(np.eye(resources, dtype=bool), price - 1, box):
                if (smaller >= self._least).all() and not (smaller <= boxes).all(axis=1).any():
                    boxes = np.vstack([boxes[~(boxes <= smaller).all(axis=1)], smaller])
        return np.unique(np.array(found, np.int64).reshape(-1, len(self._offers)), axis=0)
