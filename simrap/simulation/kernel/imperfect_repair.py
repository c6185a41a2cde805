"""A unit's virtual age, of which each repair leaves a share."""

from functools import lru_cache

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.compiled import bits_of, compiled, step
from simrap.model import Distribution
from simrap.model.distributions.hazard import hazard_table, slopes_of
from simrap.simulation.kernel.calendar import Calendar, Link


@compiled
class Polyline:
    """Straight lines between knots. A float's leading bits are near its logarithm, and tell where to look."""

    xs: Floats
    ys: Floats
    slopes: Floats
    guide: Ints
    """For each cell of such bits: the last knot at or below it."""
    lowest: int
    shift: int

    def __init__(self, xs: Floats, ys: Floats) -> None:
        ends = np.append(xs[xs > 0], 1.0)[[0]].view(np.int64)[0], xs[-2:].view(np.int64)[0]
        self.xs, self.ys, self.lowest, self.shift = xs, ys, ends[0], 0
        self.slopes = slopes_of(xs, ys)
        while (ends[1] - ends[0]) >> self.shift > 4 * len(xs):
            self.shift += 1
        edges = np.arange(ends[0], max(ends), np.int64(1) << self.shift)[1:].view(float)
        self.guide = np.minimum(np.r_[0, np.searchsorted(xs, edges, "right") - 1, len(xs)], len(xs) - 2)

    @step
    def at(self, x: float) -> float:
        cell: int = min((max(bits_of(x), self.lowest) - self.lowest) >> self.shift, len(self.guide) - 2)
        low: int = self.guide[cell]
        high: int = self.guide[cell + 1] + 1
        while high - low > 2:
            if self.xs[(low + high) >> 1] <= x:
                low = (low + high) >> 1
            else:
                high = (low + high) >> 1
        if x >= self.xs[high]:
            return self.ys[high]
        low += self.xs[low + 1] <= x  # the last step of the search, with no branch to mispredict
        return self.ys[low] + self.slopes[low] * (x - self.xs[low])


@lru_cache(maxsize=64)
def hazard_and_inverse(life: Distribution, stretch: float) -> tuple[Polyline, Polyline]:
    ages, hazards = hazard_table(life, stretch)
    return Polyline(ages, hazards), Polyline(hazards, ages)


@compiled
class Wear(Link):
    hazard_by_age: Polyline
    age_by_hazard: Polyline
    keeps: float
    virtual_age: float = 0.0
    fails_at: float = 0.0

    def __init__(self, calendar: Calendar, life: Distribution, stretch: float, restoration: float) -> None:
        Link.__init__(self, calendar)
        (self.hazard_by_age, self.age_by_hazard), self.keeps = hazard_and_inverse(life, stretch), 1 - restoration

    @step
    def reset(self) -> None:
        self.virtual_age = 0.0

    @step
    def draw_life(self, hazard: float) -> float:
        """The virtual age at which it will fail, when it has gathered so much more hazard."""
        self.fails_at = max(self.age_by_hazard.at(self.hazard_by_age.at(self.virtual_age) + hazard), self.virtual_age)
        return self.fails_at

    @step
    def restore(self, is_renewed: bool) -> None:
        self.virtual_age *= 0.0 if is_renewed else self.keeps
