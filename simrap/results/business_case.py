"""The business case of a recommendation: what all its purchases return together, and the option that came nearest."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from simrap.model import Study
from simrap.model.investment import Investment, saved_by_year
from simrap.results import money, text
from simrap.results.plan import Purchase, payback_text, rate_text
from simrap.results.plot import Plot, Series
from simrap.results.point import Point
from simrap.results.section import Section
from simrap.results.tabular import Table

_MOST_COLUMNS = 4
"""Of purchases, in the table of the cash flow."""


@dataclass(frozen=True, kw_only=True)
class LeftOut:
    """Of the options that were not taken, the one whose price would have to fall by the least share."""

    name: str
    value: Any
    """True, or the value at which it comes nearest."""
    words: str
    cost: float
    break_even_cost: float | None
    """The price below which it would be taken. It is None if the option would not be taken even for nothing."""
    is_proven: bool
    """Whether the search was repeated with the option. Otherwise it was only tried in the recommended design."""

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "words"}

    def sentence(self, study: Study) -> str:
        start = f"The best option left out is {self.words}. It costs {money.priced(study, self.cost)}"
        if self.break_even_cost is None:
            return f"{start}, and would not be taken even if it were free to buy."
        price = money.priced(study, self.break_even_cost, is_computed=True)
        return f"{start}, and would be taken at {'' if self.is_proven else 'about '}{price} or less."


def investment_of(baseline: Point | None, best: Point) -> Investment | None:
    """All changes together, against today's plant. It needs a price of downtime."""
    economics = best.study.economics
    if not (baseline and baseline.life_cycle and best.life_cycle and best.changes):
        return None
    if economics is None or not economics.downtime_cost:
        return None
    saved = baseline.life_cycle.total - (best.life_cycle.total - best.cost)
    return Investment(
        best.cost, saved / economics.annuity, economics, saved_by_year(baseline.life_cycle, best.life_cycle)
    )


def _sentence(study: Study, whole: Investment) -> str:
    saving, npv = (money.priced(study, amount, is_computed=True) for amount in (abs(whole.saving), whole.npv))
    words = f"In all, this {'saves' if whole.saving >= 0 else 'adds costs of'} {saving} a year"
    words += ", levelled over years that differ. " if whole._by_year else ". "
    words += f"Its net present value is {npv} {money.terms_text(study)}."
    if whole.irr is None:
        return words
    return (
        f"{words} Its internal rate of return is {rate_text(whole.irr)}, and its payback {payback_text(whole.payback)}."
    )


def _cash_flow_table(flow: Sequence[float], purchases: Sequence[Purchase]) -> Table:
    """With a column for each of a few purchases, as it would be on its own."""
    shown = [one for one in purchases if one.cash_flow] if 1 < len(purchases) <= _MOST_COLUMNS else []
    columns = [*(one.cash_flow or () for one in shown), flow, itertools.accumulate(flow)]
    rows = [[str(year), *map(text.money_text, row)] for year, row in enumerate(zip(*columns, strict=True))]
    return ["Year", *(f"{one.name} alone" for one in shown), "Cash flow", "Cumulative"], rows


def _cash_flow_plot(study: Study, flow: Sequence[float], discount: float) -> Plot:
    years = list(range(len(flow)))
    series = [Series("as paid", years, list(itertools.accumulate(flow)), "both")]
    if discount:
        present = (amount * (1 + discount) ** -year for year, amount in enumerate(flow))
        series.append(
            Series(f"discounted at {rate_text(discount)}", years, list(itertools.accumulate(present)), "both")
        )
    caption = "The cumulative cash flow against today's plant. The money is back where it passes 0."
    return Plot("cash-flow", caption, "Year", money.heading(study, "Cumulative cash flow"), series)


def business_case_section(
    study: Study, whole: Investment | None, purchases: Sequence[Purchase], left_out: LeftOut | None
) -> Section:
    sentences = [_sentence(study, whole)] if whole else []
    sentences += [left_out.sentence(study)] if left_out else []
    flow = whole.cash_flow if whole else None
    return Section(
        "business-case",
        "The business case",
        data={"business_case": whole and whole.to_dict(), "left_out": left_out and left_out.to_dict()},
        sentences=sentences,
        tables=[_cash_flow_table(flow, purchases)] if flow else [],
        plots=[_cash_flow_plot(study, flow, whole.economics.discount)] if whole and flow else [],
        printed="\n".join(map(text.printable, sentences)),
    )
