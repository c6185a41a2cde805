"""Money over the life of a plant: what it costs to own, and what its downtime costs."""

import math
from dataclasses import dataclass, field

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.core.intervals import Interval
from simrap.core.keys import Keyed, declare

NOT_GIVEN = 0.0
"""Years that a study is still to take from its demand."""


def _discount(key: str, value: object) -> float:
    rate = checks.non_negative(key, value)
    if rate >= 1:
        raise StudyError(f"discount is a share a year and must be below 1: for {rate:g} %, write {rate / 100:g}")
    return rate


@dataclass(frozen=True, kw_only=True)
class Economics(Keyed):
    """The terms of the life-cycle cost. Costs are paid at the end of the year in which they arise.

    Without a `downtime_cost`, the front sets the cost of ownership against the downtime.
    """

    years: float = declare(
        NOT_GIVEN, checks.positive, "The plant's life in years. It is needed unless the demand gives it."
    )
    discount: float = declare(0.0, _discount, "The discount rate a year, such as 0.07. Default 0.")
    downtime_cost: float | None = declare(None, checks.non_negative, "Cost of downtime, for each unit of time.")

    @property
    def annuity(self) -> float:
        """The present value of 1 a year."""
        return -math.expm1(-self.years * math.log1p(self.discount)) / self.discount if self.discount else self.years

    def _present_value(self, totals: Floats) -> Floats:
        """Of amounts that are paid at each year's end. The last axis has their totals up to each year."""
        discounts = (1 + self.discount) ** -np.arange(1.0, totals.shape[-1] + 1)
        present: Floats = np.diff(totals, prepend=0) @ discounts
        return present


@dataclass(frozen=True, kw_only=True)
class LifeCycle:
    """Present values. The intervals are 95 %, and None where nothing was simulated."""

    purchase: float
    yearly: float
    repairs: float
    maintenance: float
    downtime: float
    tests: float = 0.0
    crews: float = 0.0
    shutdowns: float = 0.0
    ownership_interval: Interval | None = None
    interval: Interval | None = None
    _timing: float = field(default=1.0, compare=False, repr=False)
    """Over a life: the present value of its loss, over that of the same loss spread evenly."""
    _by_year: tuple[float, ...] | None = field(default=None, compare=False, repr=False)
    """Over a life: all that is paid or lost in each year, undiscounted and without the purchase."""

    @property
    def parts(self) -> dict[str, float]:
        keys = ["purchase", "yearly", "repairs", "maintenance", "tests"]
        keys += [key for key in ("crews", "shutdowns") if getattr(self, key)]
        return {key: getattr(self, key) for key in (*keys, "downtime")}

    @property
    def ownership(self) -> float:
        return self.purchase + self.yearly + self.repairs + self.maintenance + self.tests + self.crews + self.shutdowns

    @property
    def total(self) -> float:
        return self.ownership + self.downtime
