"""The range of the factors, which are the counts of a subsystem's component types (2017 paper, Eqs. 6 to 9)."""

import math
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from numpy.typing import ArrayLike

from simrap.model import Study, Subsystem
from simrap.model.checks import MAX_UNITS
from simrap.model.distributions.base import Floats
from simrap.model.prices import unit_price


@dataclass(frozen=True)
class Levels:
    low: int
    high: int

    @property
    def middle(self) -> int:
        """The whole number nearest below the centre of the range: a unit cannot be halved."""
        return (self.low + self.high) // 2

    def coded(self, counts: ArrayLike) -> Floats:
        """Eq. 9: `low` becomes -1 and `high` becomes 1."""
        return (np.asarray(counts, dtype=float) - (self.low + self.high) / 2) / ((self.high - self.low) / 2)

    def contain(self, counts: ArrayLike) -> bool:
        return bool((np.abs(self.coded(counts)) <= 1).all())


def _omega(study: Study, subsystem: Subsystem) -> float:
    """Eq. 8, under the tightest limit. `max_units` bounds it too, and stands in where the study has no limit."""
    components = [component for other in study.subsystems for component in other.components]
    bounds = [(subsystem.max_units or MAX_UNITS) / len(subsystem.components)]
    for resource, limit in study.limits.items():
        if mean_use := fmean(float(unit_price(component, resource, spare=False)) for component in components):
            bounds.append(limit / (mean_use * subsystem.fewest_units * len(study.subsystems)))
    return min(bounds)


def factor_levels(study: Study, subsystem: Subsystem) -> Levels:
    """The study's `levels`, else Eqs. 6 and 7.

    Two things that the paper's example never meets are mended: the lowest run has at least k units, and the range
    holds three different levels.
    """
    if study.metamodel.levels is not None:
        return Levels(*study.metamodel.levels)
    fewest_types = min(len(other.components) for other in study.subsystems)
    low = max((subsystem.fewest_units - 2) // fewest_types + 1, math.ceil(subsystem.k / len(subsystem.components)))
    half = math.floor(_omega(study, subsystem) / 2)
    high = 2 * half + 1 if low % 2 else 2 * (half + 1)
    return Levels(low, max(high, low + 2))
