"""The periods of a horizon or a life as a section and as a file, and the parts of a loss."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

from simrap.model import Study
from simrap.model.figures import LossParts
from simrap.model.units import year_in
from simrap.results import delivery, text
from simrap.results.horizon import Horizon, Period
from simrap.results.section import Section
from simrap.results.tabular import Table

_ROWS_PRINTED = 40
_PERCENTILES = "P90 is the amount that nine histories in ten deliver at least, P50 half of them, and P10 one in ten."


def period_word(design: Study, horizon: Horizon) -> str:
    return "year" if horizon.period == year_in(design.time_unit) else "period"


def length_text(design: Study, length: float) -> str:
    year = year_in(design.time_unit)
    if year is None or length < year:
        return f"{length:,.10g} {design.time_unit}"
    return "one year" if length == year else f"{length / year:.4g} years"


def _shown_parts(parts: LossParts | None) -> list[str]:
    """None where all of the loss is unplanned."""
    shares = asdict(parts) if parts else {}
    shown = [name for name, share in shares.items() if share > 1e-9 * sum(shares.values())]
    return [] if shown == ["unplanned"] else shown


def loss_parts_section(design: Study, parts: LossParts) -> Section:
    """Without a demand, the planned downtime has a sentence of its own."""
    shown, shares = _shown_parts(parts), asdict(parts)
    if design.demand is None and "restart" not in shown:
        shown = []
    words = {"planned": "to planned shutdowns", "unplanned": "to unplanned outages", "restart": "to restarts"}
    each = [f"{text.rounded_text(100 * shares[name])} % {words[name]}" for name in shown]
    listed = " and ".join(filter(None, [", ".join(each[:-1]), *each[-1:]]))
    sentence = f"Of the {'demand' if design.demand else 'time'}, the plant loses {listed}."
    return Section("loss-parts", data={"loss_parts": shares}, sentences=[sentence] if shown else [])


def _percent(share: float, like: float) -> str:
    """With the decimals that another share needs, so that a column has the same throughout."""
    decimals = len(text.percent_text(like).removesuffix(" %").partition(".")[2])
    return f"{100 * share:z.{max(decimals, 2)}f}"


def _margin_text(period: Period) -> str:
    interval = period.production_availability_interval
    return text.rounded_text(100 * interval.half_width, 2) if interval else "-"


def _period_table(design: Study, horizon: Horizon) -> Table:
    """A row for each period, and a last one for all the time."""
    total, (factor, unit) = horizon.total, delivery.amount_unit(design)
    assert total is not None
    parts = _shown_parts(total.loss_parts)
    overall = total.availability if total.production_availability is None else total.production_availability

    largest = factor * max(period.demanded or 0.0 for period in horizon.periods)
    decimals = 4 - math.floor(math.log10(largest or 1.0))

    def amount(value: float | None) -> str:
        return f"{round(factor * (value or 0.0), decimals):,.{max(decimals, 0)}f}"

    def row(name: str, period: Period) -> list[str]:
        availability = _percent(period.availability, total.availability)
        losses = [_percent(getattr(period.loss_parts, part), overall) for part in parts]
        if design.demand is None:
            return [name, availability, *losses]
        delivered = map(amount, (period.p90, period.p50, period.p10))
        efficiency = _percent(period.production_availability or 0.0, overall) if period.demanded else "-"
        margin = [] if horizon.is_exact else [_margin_text(period)]
        return [name, amount(period.demanded), efficiency, *margin, *losses, *delivered, availability]

    header = [f"{part.capitalize()} (%)" for part in parts]
    if design.demand is None:
        header = ["Availability (%)", *header]
    else:
        percentiles = (f"{name} ({unit})" for name in ("P90", "P50", "P10"))
        margin = [] if horizon.is_exact else ["±"]
        header = [f"Demand ({unit})", "Efficiency (%)", *margin, *header, *percentiles, "Availability (%)"]
    rows = [row(str(number), period) for number, period in enumerate(horizon.periods, 1)]
    return [period_word(design, horizon).capitalize(), *header], [*rows, row("All", total)]


def period_records(design: Study, horizon: Horizon) -> Table:
    """The content of periods.csv: shares, and amounts in the unit that the header names."""
    factor, unit = delivery.amount_unit(design)
    records = []
    for number, period in enumerate(horizon.periods, 1):
        record = {
            "period": number,
            f"start ({design.time_unit})": period.start,
            f"end ({design.time_unit})": period.end,
        }
        if (interval := period.production_availability_interval) and period.production_availability is not None:
            record["production_availability"] = period.production_availability
            record |= {"production_availability_low": interval.low, "production_availability_high": interval.high}
            for name in ("demanded", "lost", "p90", "p50", "p10"):
                record[f"{name} ({unit})"] = float(f"{factor * getattr(period, name):.12g}")
        record["availability"] = period.availability
        if period.loss_parts:
            record |= {f"{name}_loss": share for name, share in asdict(period.loss_parts).items()}
        records.append(record)
    return list(records[0]), [list(record.values()) for record in records]


def _life_sentences(design: Study, horizon: Horizon) -> list[str]:
    total, output, amount = horizon.total, horizon.production, partial(delivery.amount_text, design, digits=5)
    assert total is not None and output is not None
    demanded, lost, p90, p50, p10 = (amount(getattr(total, key)) for key in ("demanded", "lost", "p90", "p50", "p10"))
    source = "The means are exact, and the percentiles" if horizon.is_exact else "Margins are 95 %. The results"
    return [
        f"Over the plant's life, {demanded} are demanded and {lost} are lost on average.",
        f"With a probability of 90 % the plant delivers at least {p90} (P90). P50 is {p50}, and P10 is {p10}.",
        f"{source} rest on {horizon.missions:,} histories.",
        *output._contract_sentences(horizon.contract),
    ]


def horizon_section(design: Study, horizon: Horizon | None, sentences: Sequence[str]) -> Section:
    """The terminal has the table of the periods for a life, and where their demands differ."""
    if horizon is None:
        return Section("horizon", "From new", data={"horizon": None})
    is_a_life = bool(design._life and design.demand)
    sentences = _life_sentences(design, horizon) if is_a_life else sentences
    tables = [_period_table(design, horizon)] if len(horizon.periods) > 1 else []
    printed = ["\n".join(map(text.printable, sentences))]
    if tables and (is_a_life or horizon._demands_differ):
        printed.append(text.shortened(*tables[0], _ROWS_PRINTED + 1))
    word = period_word(design, horizon)
    return Section(
        "horizon",
        f"{word.capitalize()} by {word}" if is_a_life else "From new",
        data={"horizon": horizon.to_dict()},
        sentences=sentences,
        tables=tables,
        note=_PERCENTILES if tables and design.demand and not is_a_life else "",
        rows_shown=_ROWS_PRINTED + 1 if is_a_life else Section.rows_shown,
        printed=text.paragraphs(*printed),
    )
