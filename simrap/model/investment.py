"""A sum that is paid now for a saving in each year of the plant's life, and the usual measures of its worth."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from simrap.model.economics import Economics, LifeCycle

MOST_YEARS = 1_000
"""A cash flow is listed for no longer a life."""


def _log_annuity(growth: float, years: float) -> float:
    """The logarithm of the present value of 1 a year, at the discount rate r for which `growth` is ln(1 + r)."""
    if not growth:
        return math.log(years)
    size = abs(growth)
    ratio = math.log(math.expm1(-years * size) / math.expm1(-size))
    return ratio + (-growth if growth > 0 else years * size)


def _rate_of_return(cost: float, savings: Sequence[float]) -> float | None:
    """Where late years cost more than they save there may be two, and this is the greater."""
    from scipy.optimize import brentq

    def npv(growth: float) -> float:
        return float(np.exp(np.minimum(-growth * np.arange(1, len(savings) + 1), 600)) @ savings) - cost

    for high, low in itertools.pairwise(np.sinh(np.linspace(5, -3, 400)).tolist()):
        if npv(high) < 0 <= npv(low):
            return math.expm1(brentq(npv, low, high))
    return None


def _payback(cost: float, savings: Sequence[float], years: float) -> float | None:
    """When the savings first add up to the cost. Each is spread evenly over its year."""
    for year, saving in enumerate(savings):
        if saving > 0 and saving >= cost:
            return year + min(years - year, 1) * cost / saving
        cost -= saving
    return None


def saved_by_year(before: LifeCycle | None, after: LifeCycle | None) -> tuple[float, ...] | None:
    """What a change saves in each year of a life. None for a steady state, and if it changes the number of years."""
    if not (before and after and before._by_year and after._by_year) or len(before._by_year) != len(after._by_year):
        return None
    return tuple(old - new for old, new in zip(before._by_year, after._by_year, strict=True))


@dataclass(frozen=True)
class Investment:
    """The `saving` is net of running costs, and comes at the end of each year, as all costs of a life cycle do.

    Over a life from new each year has its own, and `saving` is the even one with the same present value.
    """

    cost: float
    saving: float
    economics: Economics
    _by_year: tuple[float, ...] | None = field(default=None, repr=False)

    @property
    def npv(self) -> float:
        """The net present value, which is by how much the life-cycle cost falls."""
        return self.economics.annuity * self.saving - self.cost

    @property
    def irr(self) -> float | None:
        """The discount rate at which the net present value is 0. There is none without both a cost and a saving."""
        from scipy.optimize import brentq  # it is slow to import

        if self._by_year and self.cost > 0:
            return _rate_of_return(self.cost, self._by_year)
        if self.cost <= 0 or self.saving <= 0:
            return None

        def excess(growth: float) -> float:
            return _log_annuity(growth, self.economics.years) - math.log(self.cost) + math.log(self.saving)

        return math.expm1(brentq(excess, -700, 700)) if excess(-700) > 0 > excess(700) else None

    @property
    def payback(self) -> float | None:
        """In years, undiscounted. A life may end before that."""
        if self._by_year:
            return _payback(self.cost, self._by_year, self.economics.years)
        return self.cost / self.saving if self.saving > 0 else None

    @property
    def cash_flow(self) -> list[float] | None:
        """By year and undiscounted, from minus the cost in year 0. A last part of a year has its part of the saving."""
        if (years := self.economics.years) > MOST_YEARS:
            return None
        savings = self._by_year or (self.saving * min(years - year, 1) for year in range(math.ceil(years)))
        return [0.0 - self.cost, *savings]

    def to_dict(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("cost", "saving", "npv", "irr", "payback", "cash_flow")}
