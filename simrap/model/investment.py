"""A sum that is paid now for a saving in each year of the plant's life, and the usual measures of its worth."""

import math
from dataclasses import dataclass
from typing import Any

from simrap.model.economics import Economics

MOST_YEARS = 1_000
"""A cash flow is listed for no longer a life."""


def _log_annuity(growth: float, years: float) -> float:
    """The logarithm of the present value of 1 a year, at the discount rate r for which `growth` is ln(1 + r)."""
    if not growth:
        return math.log(years)
    size = abs(growth)
    ratio = math.log(math.expm1(-years * size) / math.expm1(-size))
    return ratio + (-growth if growth > 0 else years * size)


@dataclass(frozen=True)
class Investment:
    """The `saving` is net of running costs, and comes at the end of each year, as all costs of a life cycle do."""

    cost: float
    saving: float
    economics: Economics

    @property
    def npv(self) -> float:
        """The net present value, which is by how much the life-cycle cost falls."""
        return self.economics.annuity * self.saving - self.cost

    @property
    def irr(self) -> float | None:
        """The discount rate at which the net present value is 0. There is none without both a cost and a saving."""
        from scipy.optimize import brentq  # it is slow to import

        if self.cost <= 0 or self.saving <= 0:
            return None

        def excess(growth: float) -> float:
            return _log_annuity(growth, self.economics.years) - math.log(self.cost) + math.log(self.saving)

        return math.expm1(brentq(excess, -700, 700)) if excess(-700) > 0 > excess(700) else None

    @property
    def payback(self) -> float | None:
        """In years, undiscounted."""
        return self.cost / self.saving if self.saving > 0 else None

    @property
    def cash_flow(self) -> list[float] | None:
        """By year and undiscounted, from minus the cost in year 0. A last part of a year has its part of the saving."""
        if (years := self.economics.years) > MOST_YEARS:
            return None
        return [0.0 - self.cost, *(self.saving * min(years - year, 1) for year in range(math.ceil(years)))]

    def to_dict(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("cost", "saving", "npv", "irr", "payback", "cash_flow")}
