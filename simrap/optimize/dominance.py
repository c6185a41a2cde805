"""Dominance: of all pairs from two lists, those that no other pair beats on cost, resources and value.

The pairs are visited by rising cost, by merging shifted copies of one list. A grid over the other resources holds
the best value seen so far at or below each cell, so one look-up rejects a pair. Where the grid is coarser than the
prices, a pair is rounded up when it is entered and down when it is looked up: some dominated pairs then survive,
and no undominated one is lost.
"""

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.compiled import fastest
from simrap.optimize.loops.merging import ROUNDING as ROUNDING
from simrap.optimize.loops.merging import Merge

_MOST_CELLS = 2**18
_LONGEST_SIDE = 2**14
_FEW = 400
"""Up to so many rows, comparing all pairs is quicker than filling a grid of several resources."""


def _grid(floor: Ints, top: Ints) -> Ints:
    """Four rows: each resource's floor, the bits that it drops, its stride and its number of cells."""
    width = np.maximum(top - floor, 0)
    width[0] = 0  # the order of the visit takes care of the cost
    shift = np.zeros_like(width)
    while True:
        side = -(-width >> shift) + 1
        if side.max() <= 2 or (side.max() <= _LONGEST_SIDE and side.prod(dtype=float) <= _MOST_CELLS):
            return np.array([floor, shift, np.cumprod(side) // side, side])
        shift[side.argmax()] += 1


def best_pairs(
    first: tuple[Ints, Floats], second: tuple[Ints, Floats], room: Ints, harmless: Ints, most: int = 2**62
) -> tuple[Ints, Ints]:
    """The rows of both lists that make the undominated sums within `room`, by rising cost.

    Each list is its prices and its finite values, by rising cost and then falling value. Uses up to `harmless` count
    as equal, because no limit can come to bind on them. The result is cut off after `most` + 1 pairs.
    """
    if len(first[1]) < len(second[1]):
        return best_pairs(second, first, room, harmless, most)[::-1]
    if not len(second[1]):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    floor = np.maximum(first[0].min(axis=0) + second[0].min(axis=0), harmless)
    top = np.minimum(first[0].max(axis=0) + second[0].max(axis=0), room)
    pairs = fastest(Merge)(first, second, np.array(room), _grid(floor, top)).pairs(most)
    return pairs[:, 0], pairs[:, 1]


def undominated(prices: Ints, values: Floats) -> Ints:
    """The rows that no other row beats, by rising cost and then falling value."""
    order = np.lexsort((-values, prices[:, 0]))
    if prices.shape[1] > 2 and len(order) <= _FEW:
        price, value = prices[order], values[order]
        beats = (price[:, None] <= price).all(axis=2) & ((value + ROUNDING * np.abs(value))[:, None] >= value)
        return order[~np.triu(beats, 1).any(axis=0)]
    nothing = np.zeros((1, prices.shape[1]), np.int64)
    room = prices.max(axis=0, initial=0)
    return order[best_pairs((prices[order], values[order]), (nothing, np.zeros(1)), room, nothing[0])[0]]
