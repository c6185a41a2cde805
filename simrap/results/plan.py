"""What a decision asks for: the purchases, and the limits that kept it from more."""

import math
from dataclasses import dataclass, field
from typing import Any

from simrap.model import Economics, Study
from simrap.model.installed import Change, cost_of
from simrap.model.investment import Investment
from simrap.model.units import HOURS_A_YEAR
from simrap.results import money, text
from simrap.results.measure import Measure, SafetyMeasure
from simrap.results.tabular import Table


@dataclass(frozen=True, kw_only=True)
class Purchase:
    """All changes to one subsystem, block or resource, or an option with those that it needs.

    Its figures say what it alone would do for the existing plant.
    """

    name: str
    changes: tuple[Change, ...]
    hours_saved: float | None = None
    margin: float = 0.0
    """In a year, with the half-width of the 95 % interval. None where nothing was to be simulated."""
    running_cost: float = 0.0
    saving: float | None = None
    """In each year: what it adds to the running costs, and with a price of downtime what it saves in all."""
    economics: Economics | None = field(default=None, repr=False)
    reliability_gain: float | None = None
    """In place of `hours_saved` where the search seeks the reliability. The `margin` is then this one's."""
    _by_year: tuple[float, ...] | None = field(default=None, repr=False)
    """Over a life: what it saves in each year. `saving` is then the even amount with the same present value."""

    @property
    def cost(self) -> float:
        return cost_of(self.changes)

    @property
    def words(self) -> str:
        own = [one.words for one in self.changes if one.part == self.name]
        others = (one for one in self.changes if one.part != self.name)
        return "; ".join([*own, *(f"with {one.part}" + f" {one.words}" * (one.after is not True) for one in others)])

    @property
    def _investment(self) -> Investment | None:
        if self.economics is None or self.saving is None:
            return None
        return Investment(self.cost, self.saving, self.economics, self._by_year)

    @property
    def payback(self) -> float | None:
        """In years, undiscounted."""
        return self._investment.payback if self._investment else None

    @property
    def npv(self) -> float | None:
        """The net present value. Like the two that follow, it needs a price of downtime."""
        return self._investment.npv if self._investment else None

    @property
    def irr(self) -> float | None:
        """The internal rate of return, as a share a year."""
        return self._investment.irr if self._investment else None

    @property
    def cash_flow(self) -> list[float] | None:
        """By year and undiscounted, from minus the cost."""
        return self._investment.cash_flow if self._investment else None

    @property
    def worth(self) -> float:
        """What it brings for each unit of money."""
        gain = (self.hours_saved or 0.0) if self.saving is None else self.saving
        return gain / self.cost if self.cost else math.copysign(math.inf, gain)

    def to_dict(self) -> dict[str, Any]:
        keys = ("cost", "hours_saved", "margin", "running_cost", "saving", "payback", "npv", "irr", "cash_flow")
        figures = {key: getattr(self, key) for key in keys}
        if self.reliability_gain is not None:
            figures["reliability_gain"] = self.reliability_gain
        return {"name": self.name, "changes": [one.to_dict() for one in self.changes], **figures}


def payback_text(years: float | None) -> str:
    if years is None:
        return "not alone"
    if years < 1 / 12:
        return "under a month" if years else "at once"
    return f"{years:.1f} years" if years >= 1 else f"{12 * years:.0f} month{'s' * (round(12 * years) > 1)}"


def rate_text(rate: float | None) -> str:
    if rate is None:
        return "-"
    return "over 1,000 %" if rate > 10 else f"{100 * rate:z.3g} %"


def _returns(one: Purchase) -> list[str]:
    if one.saving is None or one.npv is None:
        return ["-"] * 4
    return [text.money_text(one.saving), text.money_text(one.npv), rate_text(one.irr), payback_text(one.payback)]


def _cost_of_an_hour(one: Purchase) -> list[str]:
    return [text.rounded_text(one.cost / one.hours_saved) if one.hours_saved and one.hours_saved > one.margin else "-"]


def _gain_in_probability(one: Purchase) -> str:
    """The reliability that it gains, or else the PFDavg that it saves."""
    if one.reliability_gain is not None:
        return text.with_margin(one.reliability_gain, one.margin)
    if one.hours_saved is None:
        return "-"
    return text.with_margin(one.hours_saved / HOURS_A_YEAR, one.margin / HOURS_A_YEAR)


def _hours_saved(one: Purchase) -> str:
    return "-" if one.hours_saved is None else text.with_margin(one.hours_saved, one.margin)


def purchase_table(measure: Measure, purchases: tuple[Purchase, ...]) -> Table:
    study = measure.study
    gain_name = "PFDavg saved" if isinstance(measure, SafetyMeasure) else None
    gain_name = "Reliability gained" if study._seeks_reliability else gain_name
    header = ["Purchase", money.heading(study, "Cost"), gain_name or "Hours saved a year"]
    gain = _gain_in_probability if gain_name else _hours_saved
    rows = [
        [f"{one.name}: {one.words}", text.amount_text(one.cost) if one.cost else "-", gain(one)] for one in purchases
    ]
    if study.economics and study.economics.downtime_cost:
        header += ["Saves a year", "NPV", "IRR", "Payback"]
        return header, [row + _returns(one) for row, one in zip(rows, purchases, strict=True)]
    if gain_name:
        return header, rows
    header.append("Cost per hour saved")
    return header, [row + _cost_of_an_hour(one) for row, one in zip(rows, purchases, strict=True)]


@dataclass(frozen=True, kw_only=True)
class BindingLimit:
    """A limit without which the decision would be another, and that other design's figures."""

    limit: str
    """"budget", a name under `[limits]`, or "max_units" of a `subsystem`."""
    subsystem: str | None = None
    value: float
    lifted_to: float | None
    """None: taken away."""
    cost: float
    loss: float
    life_cycle_cost: float | None
    by: str

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"hours_a_year": HOURS_A_YEAR * self.loss}

    def sentence(
        self, study: Study, cost: float, loss: float, life_cycle_cost: float | None, measure: Measure | None = None
    ) -> str:
        """Against the recommended design's figures."""
        measure = measure or Measure(study)
        is_money = self.limit in ("budget", "cost")
        value = money.priced(study, self.value) if is_money else text.amount_text(self.value)
        what = f"The budget of {value}" if self.limit == "budget" else f"The limit of {value} on {self.limit}"
        what = f"The limit of {value} units in {self.subsystem}" if self.subsystem else what
        lifted = "without it, " if self.lifted_to is None else f"with {text.amount_text(self.lifted_to)}, "
        spend = f"spending {money.priced(study, self.cost)}" if self.cost != cost else "the same money"
        line = f"{what} binds: {lifted * (not is_money)}{spend} would leave "
        line += f"{measure.amount(self.loss)} in place of {measure.number(loss)}"
        if self.life_cycle_cost is not None and life_cycle_cost is not None:
            line += f", and a life-cycle cost of {text.money_text(self.life_cycle_cost)} in place of "
            line += text.money_text(life_cycle_cost)
        return line + (" (predicted)." if self.by == "predicted" else ".")
