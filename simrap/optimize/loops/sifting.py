"""The capacity curves that no cheaper one beats."""

import numpy as np

from simrap.core.arrays import Ints
from simrap.core.compiled import FloatRows, IntRows, compiled, nogil, step
from simrap.optimize.loops.merging import ROUNDING


@compiled
class Sieve:
    """Of rows by rising cost, with their chances to be below each level."""

    prices: IntRows
    below: FloatRows
    kept: Ints
    count: int = 0

    def __init__(self, prices: IntRows, below: FloatRows) -> None:
        self.prices, self.below = np.ascontiguousarray(prices), np.ascontiguousarray(below)
        self.kept = np.empty(len(self.prices), np.int64)

    def unbeaten(self, most: int) -> Ints:
        """Those that no earlier one matches in every price and chance. Cut off after `most`."""
        with nogil:
            for row in range(len(self.prices)):
                if self.count <= most and not self._is_beaten(row):
                    self.kept[self.count] = row
                    self.count += 1
        return np.asarray(self.kept)[: self.count]

    @step
    def _is_beaten(self, row: int) -> bool:
        place = self.count - 1  # the dearest are the likeliest to beat it
        while place >= 0 and not self._beats(self.kept[place], row):
            place -= 1
        return place >= 0

    @step
    def _beats(self, one: int, other: int) -> bool:
        for level in range(self.below.shape[1]):
            if self.below[one, level] > self.below[other, level] * (1 + ROUNDING):
                return False
        is_cheaper: bool = True
        for r in range(1, self.prices.shape[1]):
            is_cheaper &= self.prices[one, r] <= self.prices[other, r]
        return is_cheaper
