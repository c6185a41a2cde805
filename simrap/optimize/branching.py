"""Branch and bound over a decision diagram: one option for each input, for the least loss within the limits.

Inputs are decided in the diagram's order. What is then known is the chance of reaching each node of the next level. A
node's loss is at least what the remaining resources could buy if one could choose again at every node below it. That
bound is tabulated on a grid of resources, with prices rounded down, so it never passes the truth. The grid starts
coarse, and is refined whenever the search has cost more than a finer one would.

The loss may be a weighted sum over several *cases*, such as levels of demand. A node then has a state for each.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simrap import stopping
from simrap.jit import compiled_in_place, inlined
from simrap.model.distributions.base import Floats
from simrap.optimize.dominance import ROUNDING
from simrap.optimize.mixes import TooLarge
from simrap.optimize.space import Ints
from simrap.structure.decision import DOWN, UP, DecisionDiagram

MAX_BOUNDS = 2**25
"""States times cells, at 8 bytes each."""
MAX_STEPS = 300_000_000_000
"""Options times states, summed over the branches that are opened."""
_FIRST_CELLS, _STEPS_AT_ONCE = 256, 200_000_000
_NONE_FITS, _ANY_DESIGN = 4.0, 2.0
"""Losses are at most 1."""


@dataclass(frozen=True, eq=False)
class Offer:
    """The options for one input, by rising cost."""

    prices: Ints
    up: Floats
    down: Floats
    """[option, case]."""


class _Levels(NamedTuple):
    """All levels end to end. `states` and `rows` say where each begins."""

    states: Ints
    high: Ints
    low: Ints
    case: Ints
    rows: Ints
    prices: Ints
    """Above the least of the level."""
    up: Floats
    down: Floats


class _Table(NamedTuple):
    bounds: Floats
    """[level][cell][state]."""
    shift: Ints
    stride: Ints
    side: Ints


class _Path(NamedTuple):
    """Where a search stands, so that it can be taken up again."""

    reach: Floats
    left: Ints
    hopes: Floats
    """For each option of the open levels: its bound, or infinity once it has been tried."""
    chosen: Ints
    best: Ints
    record: Floats
    depth: Ints


@inlined
def _open(levels: _Levels, table: _Table, path: _Path, depth: int) -> int:
    """Bound every option of a level. Gives the work done."""
    first, end = levels.states[depth], levels.states[depth + 1]
    width, cells, work = levels.states[depth + 2] - end, table.stride[-1] * table.side[-1], 0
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
                hope += path.reach[state] * (
                    levels.up[row, case] * table.bounds[high] + levels.down[row, case] * table.bounds[low]
                )
            work += end - first
        path.hopes[row] = hope
    return work + 2 * (levels.rows[depth + 1] - levels.rows[depth])


@inlined
def _take(levels: _Levels, path: _Path, depth: int, row: int) -> None:
    end = levels.states[depth + 1]
    for state in range(end, levels.states[depth + 2]):
        path.reach[state] = 0.0
    for state in range(levels.states[depth], end):
        path.reach[end + levels.high[state]] += path.reach[state] * levels.up[row, levels.case[state]]
        path.reach[end + levels.low[state]] += path.reach[state] * levels.down[row, levels.case[state]]
    for r in range(levels.prices.shape[1]):
        path.left[depth + 1, r] = path.left[depth, r] - levels.prices[row, r]


@compiled_in_place
def _descend(levels: _Levels, table: _Table, path: _Path, is_new: bool, most: int) -> int:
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


def _levels(diagram: DecisionDiagram, offers: Sequence[Offer]) -> _Levels:
    """A node that skips a level gets a state there too. The first two states of a level are DOWN and UP."""
    cases, nodes, columns = offers[0].up.shape[1], np.array([len(diagram.level) - 1]), []
    for level in range(len(offers)):
        is_asked = diagram.level[nodes] == level
        ways = np.where(is_asked, [diagram.high[nodes], diagram.low[nodes]], nodes)
        nodes = np.unique(ways[ways > UP])
        inner = 2 + np.searchsorted(nodes, ways)[:, :, None] * cases + np.arange(cases)
        high, low = np.where(ways[:, :, None] > UP, inner, ways[:, :, None]).reshape(2, -1)
        columns.append((np.r_[DOWN, UP, high], np.r_[DOWN, UP, low], np.r_[0, 0, np.arange(len(high)) % cases]))
        if sum(len(high) for high, _, _ in columns) > MAX_BOUNDS // 16:
            raise TooLarge("the diagram is too tangled for a proof. Use --method nsga2")
    high, low, case = map(np.concatenate, zip(*columns, strict=True))
    return _Levels(
        np.cumsum([0, *(len(high) for high, _, _ in columns), 2]),
        high,
        low,
        case,
        np.cumsum([0, *(len(offer.prices) for offer in offers)]),
        np.ascontiguousarray(np.vstack([offer.prices - offer.prices.min(axis=0) for offer in offers])),
        np.ascontiguousarray(np.vstack([offer.up for offer in offers])),
        np.ascontiguousarray(np.vstack([offer.down for offer in offers])),
    )


def _table(levels: _Levels, spans: Ints, most_cells: int) -> _Table:
    shift = np.zeros_like(spans)
    while (side := (spans >> shift) + 1).prod(dtype=float) > most_cells:
        shift[side.argmax()] += 1
    shape, cells = tuple(side[::-1]), int(side.prod())
    bounds = np.full(levels.states[-1] * cells, _NONE_FITS)
    layers = [part.reshape(*shape, -1) for part in np.split(bounds, levels.states[1:-1] * cells)]
    layers[-1][..., DOWN], layers[-1][..., UP] = 1.0, 0.0
    for level in reversed(range(len(layers) - 1)):
        stopping.check()
        states = slice(*levels.states[level : level + 2])
        high, low, case = (
            layers[level + 1][..., levels.high[states]],
            layers[level + 1][..., levels.low[states]],
            levels.case[states],
        )
        for row in range(*levels.rows[level : level + 2]):
            price = np.where(spans > 0, levels.prices[row] >> shift, 0)[::-1]
            if (price < shape).all():
                rest = tuple(slice(size - own) for size, own in zip(shape, price, strict=True))
                here = layers[level][tuple(slice(own, None) for own in price)]
                np.minimum(here, levels.up[row, case] * high[rest] + levels.down[row, case] * low[rest], out=here)
    return _Table(bounds, shift, np.cumprod(side) // side, side)


class Branching:
    """The loss is `floor` plus, for each case, its weight times the chance that the diagram is down."""

    def __init__(self, diagram: DecisionDiagram, offers: Sequence[Offer], weights: Floats, floor: float = 0.0) -> None:
        self._offers, self._order = offers, diagram.order
        self._levels = levels = _levels(diagram, [offers[place] for place in diagram.order])
        self._least: Ints = np.sum([offer.prices.min(axis=0) for offer in offers], axis=0)
        self._most: Ints = np.sum([offer.prices.max(axis=0) for offer in offers], axis=0)
        self._start = np.r_[floor, 0.0, weights]
        self._cell_cost = int(np.diff(levels.states)[:-1] @ np.diff(levels.rows))
        self._most_cells = min(MAX_BOUNDS // int(levels.states[-1]), 10**10 // self._cell_cost + 1)
        self._cells, self._steps, self._steps_at_table = min(_FIRST_CELLS, self._most_cells), 0, 0
        self._table: _Table | None = None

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
            np.r_[self._start, np.zeros(levels.states[-1] - len(self._start))],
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
                self._table = _table(levels, (np.minimum(ceiling, self._most) - self._least) * binds, self._cells)
                self._steps_at_table, path.depth[0], is_new = self._steps, 0, True
                continue
            most = min(patience, _STEPS_AT_ONCE) if patience > 0 else _STEPS_AT_ONCE
            self._steps, is_new = self._steps + _descend(levels, self._table, path, is_new, most), False
            if self._steps > MAX_STEPS:
                raise TooLarge(
                    f"a proof would take more than {MAX_STEPS:.0e} steps. Ask for one design with --budget and "
                    "--best-only, lower max_units, drop component types, or use --method nsga2"
                )
        return (path.best[np.argsort(self._order)], float(path.record[0])) if path.best[0] >= 0 else None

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
