"""Crews, stores and planned downtime, in words, tables and JSON."""

from dataclasses import asdict
from typing import Any

from simrap.model import Figures, Study
from simrap.results import text
from simrap.results.tabular import Table


def planned_dict(figures: Figures) -> dict[str, Any]:
    """None without shutdowns."""
    rest = figures.unplanned
    interval = rest.unavailability_interval if rest else None
    return {
        "planned_unavailability": rest and figures.planned_unavailability,
        "unplanned_unavailability": rest and rest.unavailability,
        "unplanned_unavailability_interval": interval and list(interval),
    }


def planned_text(figures: Figures) -> str:
    if figures.unplanned is None or figures.planned_unavailability <= 1e-9 * figures.unavailability:
        return ""
    interval = figures.unplanned.unavailability_interval
    line = f"Of those, {text.hours_text(figures.planned_unavailability)} hours a year fall in planned shutdowns"
    line += f" and {text.hours_text(figures.unplanned.unavailability)} are unplanned"
    return line + (f" (95 % interval {text.hours_interval_text(interval)})" if interval else "")


def lists_dict(figures: Figures) -> dict[str, Any]:
    return {
        "crews": [asdict(crew) for crew in figures.crews],
        "stores": [asdict(store) | {"between": list(store.between)} for store in figures.stores],
    }


def _percent(share: float) -> str:
    """With the digits that tell it from all the time."""
    return f"{100 * share:.{3 if share < 0.99 else 6}g} %"


def crew_table(design: Study, figures: Figures) -> Table:
    rows = [
        [
            one.name,
            str(crew.size or "any"),
            _percent(one.utilisation) if crew.size else f"{one.mean_busy:.3g} jobs on average",
            text.number_text(one.mean_wait, 3),
        ]
        for crew, one in zip(design.crews, figures.crews, strict=False)
    ]
    return ["Crew", "Size", "Busy on shift", f"Mean wait of a job ({design.time_unit})"], rows


def store_table(design: Study, figures: Figures) -> Table:
    rows = [
        [
            one.name,
            text.amount_text(store.holds),
            text.rounded_text(one.mean_level),
            *map(_percent, (one.empty, one.full)),
        ]
        for store, one in zip(design.stores, figures.stores, strict=False)
    ]
    return ["Store", "Size", "Mean level", "Empty", "Full"], rows
