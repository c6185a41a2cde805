"""Branch and bound: one option for each input, for the least loss within the limits.

The table of bounds starts coarse, and is refined whenever the search has cost more than a finer one would.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simrap import stopping
from simrap.jit import compiled_in_place, inlined
from simrap.model.distributions.base import Floats
from simrap.optimize.bounds import MAX_BOUNDS, Levels, Offer, Table, table_of
from simrap.optimize.dominance import ROUNDING
from simrap.optimize.mixes import TooLarge
from simrap.structure.gates import Ints

MAX_STEPS = 100_000_000_000
"""Options times states, summed over the branches that are opened."""
_FIRST_CELLS, _STEPS_AT_ONCE = 256, 200_000_000
_ANY_DESIGN = 2.0


class _Path(NamedTuple):
    """Where a search stands, so that it can be taken up again."""

    reach: Floats
    source: Floats
    """For each state: its chance, and the chance on which `down` acts."""
    left: Ints
    hopes: Floats
    """For each option of the open levels: its bound, or infinity once it has been tried."""
    chosen: Ints
    best: Ints
    record: Floats
    depth: Ints


@inlined
def _open(levels: Levels, table: Table, path: _Path, depth: int) -> int:
    """Bound every option of a level. Gives the work done."""
    first, end = levels.states[depth], levels.states[depth + 1]
    width, cells, work = levels.states[depth + 2] - end, table.stride[-1] * table.side[-1], 0
    higher = 0.0
    for place in range(end - 1, first - 1, -1):
        path.source[place] = higher if levels.are_capacities else path.reach[place]
        higher += path.reach[place]
    for row in range(levels.rows[depth], levels.rows[depth + 1]):
        cell, fits, hope = 0, True, np.inf
        for r in range(len(table.side)):
            rest = path.left[depth, r] - levels.prices[row, r]
            fits &= rest >= 0
            cell += min(rest >> table.shift[r], table.side[r] - 1) * table.stride[r]
        if fits:
            base, hope = end * cells + cell * width, 0.0
            for state in range(np.uint64(first), np.uint64(end)):
                case = np.uint64(levels.case[state])
                high, low = np.uint64(base + levels.high[state]), np.uint64(base + levels.low[state])
                hope += (
                    path.reach[state] * levels.up[row, case] * table.bounds[high]
                    + path.source[state] * levels.down[row, case] * table.bounds[low]
                )
            work += end - first
        path.hopes[row] = hope
    return work + 2 * (levels.rows[depth + 1] - levels.rows[depth])


@inlined
def _take(levels: Levels, path: _Path, depth: int, row: int) -> None:
    end = levels.states[depth + 1]
    for state in range(end, levels.states[depth + 2]):
        path.reach[state] = 0.0
    for state in range(levels.states[depth], end):
        path.reach[end + levels.high[state]] += path.reach[state] * levels.up[row, levels.case[state]]
        path.reach[end + levels.low[state]] += path.source[state] * levels.down[row, levels.case[state]]
    for r in range(levels.prices.shape[1]):
        path.left[depth + 1, r] = path.left[depth, r] - levels.prices[row, r]


@compiled_in_place
def _descend(levels: Levels, table: Table, path: _Path, is_new: bool, most: int) -> int:
    """Depth first, the most hopeful option first, until the depth is -1 or `most` steps are done."""
    depth, work = path.depth[0], _open(levels, table, path, 0) if is_new else 0
    while depth >= 0 and work < most:
        row = levels.rows[depth]
        for other in range(row + 1, levels.rows[depth + 1]):
            if path.hopes[other] < path.hopes[row]:
                row = other
        hope, path.hopes[row], path.chosen[depth] = path.hopes[row], np.inf, row - levels.rows[depth]
        if hope >= path.record[0] * (1 - ROUNDING):
            depth -= 1
        elif depth == len(path.chosen) - 1:
            path.record[0] = hope
            for level in range(len(path.chosen)):
                path.best[level] = path.chosen[level]
        else:
            _take(levels, path, depth, row)
            depth += 1
            work += _open(levels, table, path, depth)
    path.depth[0] = depth
    return work


class Branching:
    def __init__(self, levels: Levels, offers: Sequence[Offer]) -> None:
        """A choice has a column for each offer, in the order of the levels."""
        self._levels, self._offers = levels, offers
        self._least: Ints = np.sum([offer.prices.min(axis=0) for offer in offers], axis=0)
        self._most: Ints = np.sum([offer.prices.max(axis=0) for offer in offers], axis=0)
        self._cell_cost = int(np.diff(levels.states)[:-1] @ np.diff(levels.rows))
        self._most_cells = min(MAX_BOUNDS // int(levels.states[-1]), 10**9 // self._cell_cost + 1)
        self._cells, self._steps, self._steps_at_table = min(_FIRST_CELLS, self._most_cells), 0, 0
        self._table: Table | None = None

    def _price(self, choice: Ints) -> Ints:
        price: Ints = np.sum([offer.prices[row] for offer, row in zip(self._offers, choice, strict=True)], axis=0)
        return price

    def _solve(
        self, limits: Ints, ceiling: Ints, moving: Ints, cutoff: float = _ANY_DESIGN
    ) -> tuple[Ints, float] | None:
        """The best choice with a loss below the cutoff, if any. No later limit is above the `ceiling`, and only
        those of the resources that are `moving` differ from it."""
        levels, size = self._levels, len(self._offers)
        if (limits < self._least).any():
            return None
        path = _Path(
            np.r_[levels.start, np.zeros(levels.states[-1] - len(levels.start))],
            np.zeros(levels.states[-1]),
            np.tile(limits - self._least, (size + 1, 1)),
            np.empty(len(levels.prices)),
            np.zeros(size, np.int64),
            np.full(size, -1),
            np.array([cutoff]),
            np.zeros(1, np.int64),
        )
        is_new = True
        while path.depth[0] >= 0:
            stopping.check()
            patience = self._steps_at_table + 8 * self._cells * self._cell_cost - self._steps
            if self._table is None or (patience <= 0 and self._cells < self._most_cells):
                self._cells = self._cells if self._table is None else min(4 * self._cells, self._most_cells)
                binds = (ceiling < self._most) | (moving > 0)
                self._table = table_of(levels, (np.minimum(ceiling, self._most) - self._least) * binds, self._cells)
                self._steps_at_table, path.depth[0], is_new = self._steps, 0, True
                continue
            most = min(patience, _STEPS_AT_ONCE) if patience > 0 else _STEPS_AT_ONCE
            self._steps, is_new = self._steps + _descend(levels, self._table, path, is_new, most), False
            if self._steps > MAX_STEPS:
                raise TooLarge(
                    f"a proof would take more than {MAX_STEPS:.0e} steps. Ask for one design with --budget and "
                    "--best-only, lower max_units, drop component types, or use --method nsga2"
                )
        return (path.best, float(path.record[0])) if path.best[0] >= 0 else None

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
