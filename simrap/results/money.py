"""The money behind a decision, in words, tables and JSON."""

import math
from dataclasses import dataclass
from typing import Any

from simrap.core.intervals import Interval
from simrap.model import Study
from simrap.model.economics import LifeCycle
from simrap.model.units import HOURS_A_YEAR, hours_in
from simrap.results import text

COST_NAMES = {
    "purchase": "Purchase",
    "yearly": "Yearly costs",
    "repairs": "Repairs",
    "maintenance": "Maintenance jobs",
    "tests": "Tests",
    "crews": "Crews",
    "shutdowns": "Shutdowns",
    "downtime": "Downtime",
}


def life_cycle_dict(found: LifeCycle | None) -> dict[str, Any]:
    def ends(interval: Interval | None) -> list[float] | None:
        return None if interval is None else list(interval)

    return {
        "ownership_cost": found and found.ownership,
        "ownership_cost_interval": ends(found.ownership_interval) if found else None,
        "life_cycle_cost": found and found.total,
        "life_cycle_cost_interval": ends(found.interval) if found else None,
        "life_cycle_parts": found and found.parts,
    }


def priced(study: Study, amount: float, *, is_computed: bool = False) -> str:
    """With the study's currency, if it names one."""
    return (text.money_text if is_computed else text.amount_text)(amount) + f" {study.currency}" * bool(study.currency)


def heading(study: Study, words: str) -> str:
    return words + f" ({study.currency})" * bool(study.currency)


def _unit_down(study: Study) -> str:
    if study.counts_production:
        return f"{'an hour' if hours_in(study.time_unit) == 1 else f'1 {study.time_unit}'} of production lost"
    return "an hour down" if hours_in(study.time_unit) == 1 else f"downtime of 1 {study.time_unit}"


def hours_words(study: Study) -> str:
    """What a design is judged by. An hour of production is the mean demand for an hour."""
    if study._seeks_reliability:
        return "unreliability"
    if study.demand is None:
        return "hours down a year"
    return "hours of production lost a year" if study.counts_production else "hours below demand a year"


def loss_scale(study: Study) -> float:
    """What turns a loss into the number that `hours_words` names."""
    return 1.0 if study._seeks_reliability else HOURS_A_YEAR


def loss_text(study: Study, loss: float) -> str:
    return text.rounded_text(loss_scale(study) * loss)


def loss_words(study: Study, loss: float) -> str:
    """As in "it has ..."."""
    if study._seeks_reliability:
        return f"an unreliability of {loss_text(study, loss)}"
    return f"{loss_text(study, loss)} {hours_words(study)}"


def terms_text(study: Study) -> str:
    assert study.economics is not None
    years, discount, price = study.economics.years, study.economics.discount, study.economics.downtime_cost
    terms = f"over {years:g} year{'s' * (years != 1)}" + f" at {100 * discount:.4g} % a year" * bool(discount)
    return terms if price is None else f"{terms}, with {_unit_down(study)} at {priced(study, price)}"


def parts_of(study: Study, found: LifeCycle) -> list[tuple[str, float]]:
    names = COST_NAMES | ({"downtime": "Lost production"} if study.demand else {})
    return [(names[key], amount) for key, amount in found.parts.items() if amount]


def total_text(found: LifeCycle) -> str:
    total = text.money_text(found.total)
    if found.interval is None or not found.interval.half_width:
        return total
    return f"{total} (95 % interval {' to '.join(map(text.money_text, found.interval))})"


def life_cycle_text(study: Study, found: LifeCycle | None) -> str:
    if found is None:
        return ""
    parts = ", ".join(f"{name.lower()} {text.money_text(amount)}" for name, amount in parts_of(study, found))
    return (
        text.printable(f"{heading(study, 'Life-cycle cost')} {terms_text(study)}: {total_text(found)}") + f"\n  {parts}"
    )


@dataclass(frozen=True, kw_only=True)
class BestBuy:
    """A design that is the cheapest in all while downtime is worth from `low` to `high`."""

    place: int
    """In the front."""
    cost: float
    outlay: float
    unavailability: float
    loss: float
    """The share of production that is lost where designs are judged by that, and else the unavailability."""
    low: float
    high: float
    """Under `[economics]`, values of `downtime_cost`. Otherwise what an hour less downtime a year is worth, once."""

    def to_dict(self) -> dict[str, Any]:
        hours, high = HOURS_A_YEAR * self.unavailability, self.high if math.isfinite(self.high) else None
        return vars(self) | {"high": high, "hours_down_a_year": hours}

    @property
    def range_text(self) -> str:
        low, high = map(text.rounded_text, (self.low, self.high))
        if math.isinf(self.high):
            return f"more than {low}" if self.low else "anything"
        if low == high:
            return f"about {low}"
        return f"between {low} and {high}" if self.low else f"less than {high}"


def worth_text(study: Study) -> str:
    """What the prices of a `BestBuy` are prices of."""
    if study._seeks_reliability:
        return "a failed mission costs"
    if study.economics:
        return f"{_unit_down(study)} costs"
    return (
        f"an hour {'more production' if study.counts_production else 'less downtime'} a year justifies an investment of"
    )
