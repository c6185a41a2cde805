"""Of all pairs from two lists, those that no other beats. `optimize/dominance.py` explains the method."""

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.compiled import IntRows, compiled, nogil, step

ROUNDING = 1e-13
"""Values closer than this, relatively, are equal: sums of the same terms in another order differ by about so much."""


@compiled
class Merge:
    """Each row of the second list shifts a copy of the first. A heap holds the copies by their next pair."""

    prices: IntRows
    values: Floats
    adds: IntRows
    gains: Floats
    room: Ints
    floor: Ints
    shift: Ints
    stride: Ints
    side: Ints
    best: Floats
    """The best value so far at or below each cell of the grid."""
    stack: Ints
    heap: Ints
    copies: int
    row: Ints
    cost: Ints
    value: Floats
    """These three are of each copy's next pair."""
    kept: IntRows
    count: int = 0

    def __init__(self, first: tuple[Ints, Floats], second: tuple[Ints, Floats], room: Ints, grid: IntRows) -> None:
        self.prices, self.values = np.ascontiguousarray(first[0]), np.ascontiguousarray(first[1])
        self.adds, self.gains = np.ascontiguousarray(second[0]), np.ascontiguousarray(second[1])
        self.room, (self.floor, self.shift, self.stride, self.side) = room, grid
        cells, cost, value = np.prod(self.side), first[0][0, 0] + second[0][:, 0], first[1][0] + second[1]
        self.best, self.stack = np.full(cells, -np.inf), np.empty(cells + 1, np.int64)
        self.row, self.cost, self.value = np.zeros_like(cost), cost, value
        self.heap = np.lexsort((-value, cost))
        self.copies, self.kept = len(cost), np.empty((1024, 2), np.int64)

    def pairs(self, most: int) -> Ints:
        while True:
            with nogil:
                self._fill(min(most + 1, len(self.kept)))
            if self.count > most or not self.copies:
                return np.asarray(self.kept)[: self.count]
            self.kept = np.concatenate((self.kept, self.kept))

    @step
    def _fill(self, most: int) -> None:
        while self.copies and self.count < most:
            copy = self.heap[0]
            row = self._next_unbeaten(copy, self.row[copy])
            if row == self.row[copy]:
                self.kept[self.count, 0], self.kept[self.count, 1] = row, copy
                self.count += 1
                self._enter(copy, row, self.value[copy] + ROUNDING * abs(self.value[copy]))
                row = self._next_unbeaten(copy, row + 1)
            if row < len(self.values):
                self.row[copy], self.cost[copy] = row, self.prices[row, 0] + self.adds[copy, 0]
                self.value[copy] = self.values[row] + self.gains[copy]
            else:
                self.copies -= 1
                copy = self.heap[self.copies]
            self._sink(copy)

    @step
    def _comes_first(self, one: int, other: int) -> bool:
        if self.cost[one] != self.cost[other]:
            return self.cost[one] < self.cost[other]
        return self.value[one] > self.value[other] or (self.value[one] == self.value[other] and one < other)

    @step
    def _sink(self, copy: int) -> None:
        """From the top of the heap to its place."""
        place, child = 0, 1
        while child < self.copies:
            if child + 1 < self.copies and self._comes_first(self.heap[child + 1], self.heap[child]):
                child += 1
            if self._comes_first(copy, self.heap[child]):
                break
            self.heap[place], place, child = self.heap[child], child, 2 * child + 1
        self.heap[place] = copy

    @step
    def _next_unbeaten(self, copy: int, first: int) -> int:
        """The copy's first row from `first` on that fits the room and beats the grid; else the end."""
        for row in range(first, len(self.values)):
            cell: int = 0
            fits: bool = True
            for r in range(1, len(self.room)):
                use = self.prices[row, r] + self.adds[copy, r]
                fits &= use <= self.room[r]
                cell += (max(use - self.floor[r], 0) >> self.shift[r]) * self.stride[r]
            if fits and self.values[row] + self.gains[copy] > self.best[cell]:
                return row if self.prices[row, 0] + self.adds[copy, 0] <= self.room[0] else len(self.values)
        return len(self.values)

    @step
    def _enter(self, copy: int, row: int, value: float) -> None:
        """Raise every cell at or above the pair's uses to `value`."""
        cell: int = 0
        for r in range(1, len(self.room)):
            use = self.prices[row, r] + self.adds[copy, r]
            cell += -(-max(use - self.floor[r], 0) >> self.shift[r]) * self.stride[r]
        self.stack[0], height = cell, 1 if self.best[cell] < value else 0
        self.best[cell] = max(self.best[cell], value)
        while height:
            height -= 1
            cell = self.stack[height]
            for r in range(1, len(self.room)):
                above = cell + self.stride[r]
                if cell // self.stride[r] % self.side[r] + 1 < self.side[r] and self.best[above] < value:
                    self.best[above], self.stack[height] = value, above
                    height += 1
