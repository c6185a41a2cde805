"""A trust region: the box in which the metamodel is believed, and points in it that keep the limits on formulas."""

from dataclasses import dataclass

import numpy as np

from simrap.core.arrays import Floats
from simrap.metamodel.optimizing.goal import Goal, Responses
from simrap.metamodel.region import Region

_NEWTON_STEPS = 3


@dataclass(frozen=True, eq=False)
class Box:
    """It always holds every value of a choice."""

    region: Region
    low: Floats
    high: Floats

    @staticmethod
    def whole(region: Region) -> "Box":
        return Box(region, region.low, region.high)

    @staticmethod
    def around(region: Region, centre: Floats, reach: Floats) -> "Box":
        """A whole number keeps its neighbours on both sides."""
        reach = np.where(region.is_choice, np.inf, np.where(region.is_whole, np.maximum(np.rint(reach), 1), reach))
        return Box(region, np.maximum(centre - reach, region.low), np.minimum(centre + reach, region.high))

    @property
    def half_widths(self) -> Floats:
        return (self.high - self.low) / 2

    def coded(self, rows: Floats) -> Floats:
        """The numbers that vary, from -1 at the low side of the box to 1 at its high side."""
        varies = ~self.region.is_choice & (self.high > self.low)
        return (rows[:, varies] - (self.low + self.high)[varies] / 2) / self.half_widths[varies]

    def nearest(self, rows: Floats) -> Floats:
        return np.clip(self.region.nearest(rows), self.low, self.high)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """A Latin hypercube."""
        slices = rng.permuted(np.tile(np.arange(count), (len(self.region), 1)), axis=1).T
        shares, is_whole = (slices + rng.random(slices.shape)) / count, self.region.is_whole
        rows = self.low + shares * (self.high - self.low + is_whole)
        return np.minimum(np.where(is_whole, np.floor(rows), rows), self.high)


class Boundary:
    """The limits on formulas, made linear at one row. Rows beyond them are moved back along the real variables."""

    def __init__(self, goal: Goal, box: Box, anchor: Floats) -> None:
        self._goal, self._box = goal, box
        self._scales = box.half_widths * ~goal.region.is_whole
        self._slopes = np.zeros((len(goal.known_limits), len(anchor)))
        if goal.known_limits and self._scales.any():
            steps = 1e-5 * np.where(anchor > (box.low + box.high) / 2, -1.0, 1.0)
            rows = np.vstack([anchor, anchor + np.diag(steps * self._scales)])
            excess = goal.known_excess(goal.formulas(rows), len(rows))
            self._slopes = (excess[:, 1:] - excess[:, :1]) / steps

    def kept(self, rows: Floats) -> tuple[Floats, Responses, Floats]:
        """The rows, moved to within the limits where that can be done; their formulas; and what excess is left."""
        goal, box, rows = self._goal, self._box, rows.copy()
        formulas = {name: values.copy() for name, values in goal.formulas(rows).items()}
        excess = goal.known_excess(formulas, len(rows))
        for step in range(_NEWTON_STEPS if self._slopes.any() else 0):
            if not len(beyond := np.flatnonzero(excess.max(axis=0) > 0)):
                break
            worst = excess[:, beyond].argmax(axis=0)
            slopes = self._slopes[worst]
            is_free = np.where(slopes > 0, rows[beyond] > box.low, rows[beyond] < box.high)
            slopes, overshoot = slopes * is_free, 1 + 10.0 ** (3 * step - 7)
            lengths = overshoot * np.minimum(excess[worst, beyond], 1e6) / np.maximum((slopes**2).sum(axis=1), 1e-30)
            rows[beyond] = box.nearest(rows[beyond] - (lengths[:, None] * slopes) * self._scales)
            for name, values in goal.formulas(rows[beyond]).items():
                formulas[name][beyond] = values
            excess = goal.known_excess(formulas, len(rows))
        return rows, formulas, np.maximum(excess, 0.0).sum(axis=0)
