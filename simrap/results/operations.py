"""Crews, stores and planned downtime, each as a section."""

from dataclasses import asdict

from simrap.model import Figures, Study
from simrap.results import text
from simrap.results.section import Section


def planned_section(figures: Figures, totals: str) -> Section:
    """In the terminal it follows the line with the `totals`."""
    rest = figures.unplanned
    interval = rest.unavailability_interval if rest else None
    data = {
        "planned_unavailability": rest and figures.planned_unavailability,
        "unplanned_unavailability": rest and rest.unavailability,
        "unplanned_unavailability_interval": interval and list(interval),
    }
    if rest is None or figures.planned_unavailability <= 1e-9 * figures.unavailability:
        return Section("planned", data=data, printed=totals)
    line = f"Of that time, {text.hours_text(figures.planned_unavailability)} hours a year fall in planned shutdowns"
    line += f" and {text.hours_text(rest.unavailability)} are unplanned"
    line += f" (95 % interval {text.hours_interval_text(interval)})" if interval else ""
    state = "below demand" if figures.production else "down"
    sentence = f"The plant is {state} for {text.hours_text(figures.unavailability)} hours a year. {line}."
    return Section("planned", data=data, sentences=[sentence], printed=f"{totals}\n{line}")


def _percent(share: float) -> str:
    """With the digits that tell it from all the time."""
    return f"{100 * share:.{3 if share < 0.99 else 6}g} %"


def crew_section(design: Study, figures: Figures) -> Section:
    rows = [
        [
            one.name,
            str(crew.size or "any"),
            _percent(one.utilisation) if crew.size else f"{one.mean_busy:.3g} jobs on average",
            text.number_text(one.mean_wait, 3),
        ]
        for crew, one in zip(design.crews, figures.crews, strict=False)
    ]
    header = ["Crew", "Size", "Busy on shift", f"Mean wait of a job ({design.time_unit})"]
    return Section("crews", "Crews", data={"crews": list(map(asdict, figures.crews))}, tables=[(header, rows)])


def store_section(design: Study, figures: Figures) -> Section:
    rows = [
        [
            one.name,
            text.amount_text(store.holds),
            text.rounded_text(one.mean_level),
            *map(_percent, (one.empty, one.full)),
        ]
        for store, one in zip(design.stores, figures.stores, strict=False)
    ]
    header = ["Buffer", "Size", "Mean level", "Empty", "Full"]
    records = [asdict(store) | {"between": list(store.between)} for store in figures.stores]
    return Section("stores", "Buffers", data={"stores": records}, tables=[(header, rows)])
