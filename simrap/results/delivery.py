"""What a plant delivers against a demand, its stocks of parts and its cut sets, in words, tables and JSON."""

import math
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from simrap.model import Figures, Study
from simrap.model.figures import StockFigures
from simrap.model.units import hours_in, year_in
from simrap.results import text
from simrap.results.section import Section
from simrap.results.tabular import Table

_ROWS_PRINTED, _MOST_CAPACITIES = 8, 40
_NO_PROBABILITY = (
    "A cut set of subsystems that depend on each other has no probability here, since theirs do not multiply."
)


@dataclass(frozen=True)
class CutSet:
    """Subsystems whose being down together stops the plant, with none to spare among them."""

    subsystems: tuple[str, ...]
    probability: float | None
    """None where they are tied together and were simulated: the product of their shares would be wrong."""

    def to_dict(self) -> dict[str, Any]:
        return {"subsystems": list(self.subsystems), "probability": self.probability}


def cut_set_section(design: Study, cuts: Sequence[CutSet]) -> Section:
    data = {"cut_sets": [cut.to_dict() for cut in cuts]}
    if "blocks" not in design.rules or not cuts:
        return Section("cut-sets", data=data)
    rows = [
        [
            " + ".join(cut.subsystems),
            text.number_text(cut.probability, 3),
            "-" if cut.probability is None else text.hours_text(cut.probability),
        ]
        for cut in cuts
    ]
    header = ["Minimal cut set", "Probability", "Hours a year"]
    note = "The plant is down while all subsystems of one row are. A number in brackets is that of a copy."
    if any(cut.probability is None for cut in cuts):
        note += f" {_NO_PROBABILITY}"
    tables = [] if design.has_stores else [(header, rows)]
    printed = text.table_text(header, rows[:_ROWS_PRINTED])
    if any(cut.probability is None for cut in cuts[:_ROWS_PRINTED]):
        printed += f"\n{_NO_PROBABILITY}"
    return Section("cut-sets", "The likeliest cut sets", data=data, note=note, tables=tables, printed=printed)


def production_dict(study: Study, production: Figures | None) -> dict[str, Any]:
    ends, mean = production.unavailability_interval if production else None, study.demand.mean if study.demand else 0
    return {
        "production_availability": production and production.availability,
        "production_availability_interval": ends and [1 - ends.high, 1 - ends.low],
        "lost_production": production and mean * production.unavailability,
        "lost_production_interval": ends and [mean * end for end in ends],
    }


def amount_unit(study: Study) -> tuple[float, str]:
    """For a capacity times a time, the factor to its everyday unit, and that unit: t for t/h, and MWh for MW."""
    unit, hours = study.demand.unit or "" if study.demand else "", hours_in(study.time_unit)
    stuff, _, time = unit.rpartition("/")
    if stuff and hours and (each := hours_in(time)):
        return hours / each, stuff.strip()
    if hours and re.fullmatch("[kMGT]?(W|VA)", unit):
        return hours, f"{unit}h"
    return 1.0, f"{unit or 'capacity'} x {study.time_unit}"


def amount_text(study: Study, amount: float, digits: int = 4) -> str:
    """Of a capacity times a time, with its unit if the demand names one."""
    factor, unit = amount_unit(study)
    number = text.rounded_text(factor * amount, digits)
    return f"{number} {unit}" if study.demand and study.demand.unit else number


def efficiency_text(production: Figures) -> str:
    """In per cent, with its interval where it is simulated."""
    words, interval = text.percent_text(production.availability), production.unavailability_interval
    if interval is None or interval.half_width < 1e-14:
        return words
    decimals = max(len(words.partition(".")[2]) - 2, -math.floor(math.log10(100 * interval.half_width / 1.5)))
    low, high = (f"{100 * (1 - end):.{decimals}f}" for end in (interval.high, interval.low))
    return f"{words} (95 % interval {low} to {high} %)"


def loss_text(study: Study, production: Figures | None) -> str:
    if production is None or study.demand is None:
        return ""
    lost, unit = study.demand.mean * production.unavailability, f" {study.demand.unit}" * bool(study.demand.unit)
    line = (
        f"Of a mean demand of {text.rounded_text(study.demand.mean, 4)}{unit}, "
        f"{text.rounded_text(lost)}{unit} is not met"
    )
    if year := year_in(study.time_unit):
        line += f". That is a production loss of {text.hours_text(production.unavailability)} hours a year"
        line += f", or {amount_text(study, lost * year)}" * bool(unit)
    return text.printable(f"{line}.")


def production_text(study: Study, production: Figures | None) -> str:
    return f"Production efficiency {efficiency_text(production)}. {loss_text(study, production)}" if production else ""


def _capacity_table(capacity: Sequence[tuple[float, float]], most: int) -> Table:
    """The commonest, the greatest first."""
    rows = [
        [text.amount_text(size) if size < math.inf else "unlimited", f"{share:.4g}", text.hours_text(share)]
        for size, share in sorted(sorted(capacity, key=lambda pair: -pair[1])[:most], reverse=True)
    ]
    rest = len(capacity) - len(rows)
    return ["Capacity" + f" ({rest:,} rarer left out)" * bool(rest), "Share of time", "Hours a year"], rows


def capacity_section(capacity: Sequence[tuple[float, float]]) -> Section:
    """In the JSON, an unlimited capacity is None."""
    records = [{"capacity": size if size < math.inf else None, "probability": share} for size, share in capacity]
    table = _capacity_table(capacity, _MOST_CAPACITIES)
    printed = text.table_text(*_capacity_table(capacity, _ROWS_PRINTED)) if capacity else ""
    return Section("capacity", "Capacity", data={"capacity": records}, tables=[table], printed=printed)


def stock_section(design: Study, stocks: Sequence[StockFigures]) -> Section:
    rows = [
        [
            one.name,
            str(stock.size),
            "-" if one.fill_rate is None else f"{100 * one.fill_rate:.4g} %",
            text.number_text(one.mean_wait, 3),
        ]
        for stock, one in zip(design.stocks, stocks, strict=False)
    ]
    header = ["Stock", "Size", "Fill rate", f"Mean wait ({design.time_unit})"]
    return Section("stocks", "Spare parts", data={"stocks": list(map(asdict, stocks))}, tables=[(header, rows)])
