"""Dominance, compiled: of all pairs from two lists, those that no other pair beats on cost, resources and value.

The pairs are visited by rising cost, by merging shifted copies of one list. A grid over the other resources holds
the best value seen so far at or below each cell, so one look-up rejects a pair. Where the grid is coarser than the
prices, a pair is rounded up when it is entered and down when it is looked up: some dominated pairs then survive,
and no undominated one is lost.
"""

import heapq

import numpy as np

from simrap.jit import compiled, inlined
from simrap.model.distributions.base import Floats
from simrap.structure.gates import Ints

_MOST_CELLS = 2**18
_LONGEST_SIDE = 2**14
_FEW = 400
"""Up to so many rows, comparing all pairs is quicker than filling a grid of several resources."""
ROUNDING = 1e-13
"""Values closer than this, relatively, are equal: sums of the same terms in another order differ by about so much."""


@inlined
def _next_unbeaten(
    prices: Ints, values: Floats, row: int, add: Ints, gain: float, room: Ints, grid: Ints, best: Floats
) -> int:
    """The first row from `row` on that, with `add` and `gain`, fits the room and beats the grid; else the end."""
    floor, shift, stride = grid[0], grid[1], grid[2]
    for candidate in range(np.uint64(row), np.uint64(len(values))):
        cell, fits = 0, True
        for r in range(np.uint64(1), np.uint64(len(room))):
            use = prices[candidate, r] + add[r]
            fits &= use <= room[r]
            cell += (max(use - floor[r], 0) >> shift[r]) * stride[r]
        if fits and values[candidate] + gain > best[np.uint64(cell)]:
            return np.int64(candidate) if prices[candidate, 0] + add[0] <= room[0] else len(values)  # type: ignore[return-value]
    return len(values)


@inlined
def _enter(use: Ints, value: float, grid: Ints, best: Floats, stack: Ints) -> None:
    """Raise every cell at or above `use` to `value`."""
    floor, shift, stride, side = grid[0], grid[1], grid[2], grid[3]
    cell = 0
    for r in range(1, len(use)):
        cell += -(-max(use[r] - floor[r], 0) >> shift[r]) * stride[r]
    stack[0], height = cell, int(best[cell] < value)
    best[cell] = max(best[cell], value)
    while height:
        height -= 1
        cell = stack[height]
        for r in range(1, len(use)):
            above = cell + stride[r]
            if cell // stride[r] % side[r] + 1 < side[r] and best[above] < value:
                best[above], stack[height] = value, above
                height += 1


@compiled
def _merge(prices: Ints, values: Floats, adds: Ints, gains: Floats, room: Ints, grid: Ints, most: int) -> Ints:
    cells = grid[3].prod()
    best, stack, use = np.full(cells, -np.inf), np.empty(cells + 1, np.int64), np.empty(len(room), np.int64)
    heap = [(prices[0, 0] + adds[j, 0], -(values[0] + gains[j]), j, 0) for j in range(len(gains))]
    heapq.heapify(heap)
    kept, count = np.empty((1024, 2), np.int64), 0
    while heap and count <= most:
        _, loss, j, row = heap[0]
        following = _next_unbeaten(prices, values, row, adds[j], gains[j], room, grid, best)
        if following == row:
            if count == len(kept):
                kept = np.concatenate((kept, kept))
            kept[count, 0], kept[count, 1] = row, j
            count += 1
            np.add(prices[row], adds[j], use)
            _enter(use, -loss + ROUNDING * abs(loss), grid, best, stack)
            following = _next_unbeaten(prices, values, row + 1, adds[j], gains[j], room, grid, best)
        if following < len(values):
            heapq.heapreplace(heap, (prices[following, 0] + adds[j, 0], -(values[following] + gains[j]), j, following))
        else:
            heapq.heappop(heap)
    return kept[:count]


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
    packed = np.ascontiguousarray  # one layout, so that Numba compiles once
    pairs = _merge(
        packed(first[0]), packed(first[1]), packed(second[0]), packed(second[1]), packed(room), _grid(floor, top), most
    )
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
