"""The depth-first search of branch and bound, which can be stopped and taken up again."""

from math import inf

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.compiled import FloatRows, IntRows, compiled, nogil, step
from simrap.optimize.bounds import BoundTable, Decisions
from simrap.optimize.loops.merging import ROUNDING


@compiled
class Descent:
    """Its first fields are those of `Decisions` and of `BoundTable`."""

    states: Ints
    high: Ints
    low: Ints
    case: Ints
    rows: Ints
    prices: IntRows
    up: FloatRows
    down: FloatRows
    are_capacities: bool
    bounds: Floats
    shift: Ints
    stride: Ints
    side: Ints
    reach: Floats
    source: Floats
    """For each state: its chance, and the chance on which `down` acts."""
    left: IntRows
    hopes: Floats
    """For each option of the open levels: its bound, or infinity once it has been tried."""
    chosen: Ints
    best: Ints
    record: float
    depth: int = 0
    work: int = 0

    def __init__(self, decisions: Decisions, room: Ints, cutoff: float) -> None:
        self.states, self.high, self.low, self.case, self.rows, self.prices, self.up, self.down = decisions[:8]
        self.are_capacities, self.record, size = decisions.are_capacities, cutoff, len(decisions.rows) - 1
        reach = np.zeros(decisions.states[-1])
        reach[: len(decisions.start)] = decisions.start
        self.reach, self.source, self.hopes = reach, np.zeros_like(reach), np.empty(len(decisions.prices))
        self.left, self.chosen, self.best = np.tile(room, (size + 1, 1)), np.zeros(size, np.int64), np.full(size, -1)

    def begin(self, table: BoundTable) -> None:
        """At the root, with these bounds. The best choice so far is kept."""
        self.bounds, self.shift, self.stride, self.side = table
        self.depth = 0
        self._open(0)

    def go_on(self, most: int) -> int:
        """The most hopeful option first, until the depth is -1 or `most` steps are done. Gives the steps."""
        with nogil:
            while self.depth >= 0 and self.work < most:
                self._try_the_next(self.depth)
        work, self.work = self.work, 0
        return work

    @step
    def _try_the_next(self, depth: int) -> None:
        row = self.rows[depth]
        for other in range(row + 1, self.rows[depth + 1]):
            if self.hopes[other] < self.hopes[row]:
                row = other
        hope, self.hopes[row], self.chosen[depth] = self.hopes[row], inf, row - self.rows[depth]
        if hope >= self.record * (1 - ROUNDING):
            self.depth -= 1
        elif depth == len(self.chosen) - 1:
            self.record = hope
            for level in range(len(self.chosen)):
                self.best[level] = self.chosen[level]
        else:
            self._take(depth, row)
            self.depth += 1
            self._open(depth + 1)

    @step
    def _open(self, depth: int) -> None:
        """Bound every option of a level."""
        first, end, last = self.states[depth], self.states[depth + 1], len(self.side) - 1
        width, cells, higher = self.states[depth + 2] - end, self.stride[last] * self.side[last], 0.0
        for place in range(end - 1, first - 1, -1):
            self.source[place] = higher if self.are_capacities else self.reach[place]
            higher += self.reach[place]
        for row in range(self.rows[depth], self.rows[depth + 1]):
            hope: float = inf
            cell: int = 0
            fits: bool = True
            for r in range(len(self.side)):
                rest = self.left[depth, r] - self.prices[row, r]
                fits &= rest >= 0
                cell += min(rest >> self.shift[r], self.side[r] - 1) * self.stride[r]
            if fits:
                base, hope = end * cells + cell * width, 0.0
                for state in range(first, end):
                    hope += (
                        self.reach[state] * self.up[row, self.case[state]] * self.bounds[base + self.high[state]]
                        + self.source[state] * self.down[row, self.case[state]] * self.bounds[base + self.low[state]]
                    )
                self.work += end - first
            self.hopes[row] = hope
        self.work += 2 * (self.rows[depth + 1] - self.rows[depth])

    @step
    def _take(self, depth: int, row: int) -> None:
        end = self.states[depth + 1]
        for state in range(end, self.states[depth + 2]):
            self.reach[state] = 0.0
        for state in range(self.states[depth], end):
            self.reach[end + self.high[state]] += self.reach[state] * self.up[row, self.case[state]]
            self.reach[end + self.low[state]] += self.source[state] * self.down[row, self.case[state]]
        for r in range(self.prices.shape[1]):
            self.left[depth + 1, r] = self.left[depth, r] - self.prices[row, r]
