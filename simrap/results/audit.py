"""Figures that an auditor asks for: each unit's own, the first outage, and one history event by event."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from simrap.core.intervals import Interval
from simrap.results import text
from simrap.results.section import Section
from simrap.results.tabular import Table


@dataclass(frozen=True, kw_only=True)
class UnitFigures:
    """Of one unit of a component, and of one of its modes if it has any. A margin is 95 %, and 0 where exact."""

    subsystem: str
    component: str
    mode: str | None
    failures_a_year: float
    hours_down_a_year: float
    failures_margin: float = 0.0
    hours_margin: float = 0.0

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def unit_section(units: Sequence[UnitFigures] | None) -> Section:
    if not units:
        return Section("units", data={"units": None if units is None else []})
    has_modes = any(one.mode for one in units)
    rows = [
        [
            text.within(one.subsystem, one.component),
            *[one.mode or "-"] * has_modes,
            text.with_margin(one.failures_a_year, one.failures_margin),
            text.with_margin(one.hours_down_a_year, one.hours_margin),
        ]
        for one in sorted(units, key=lambda one: -one.hours_down_a_year)
    ]
    names = ["One unit of", "Failure mode"] if has_modes else ["One unit of"]
    table = [*names, "Failures a year", "Hours down a year"], rows
    data, printed = {"units": [one.to_dict() for one in units]}, text.shortened(*table, 15)
    return Section("units", "Each unit's failures", data=data, tables=[table], word_columns=len(names), printed=printed)


@dataclass(frozen=True, kw_only=True)
class FirstOutage:
    """The mean time from new to the plant's first outage."""

    mean: float | None
    """None where no history had one."""
    interval: Interval | None = None
    outages: int = 0
    """That were simulated; none for an exact figure."""
    is_cut_short: bool = False
    """Whether histories ended before their outage, so that the figure takes the rate of outages to be steady."""

    def sentence(self, unit: str) -> str:
        if self.mean is None:
            assert self.interval is not None
            return f"No history had an outage: the first comes after more than {self.interval.low:.2g} {unit} (95 %)."
        how = "exact, by a Markov chain"
        if self.interval:
            how = f"95 % interval {text.ends_text(self.interval)}; {self.outages:,} histories"
        rough = " Outages are so rare that this takes their rate to be steady." * self.is_cut_short
        return (
            f"From new, the mean time to the first outage is {text.rounded_text(self.mean, 4)} {unit} ({how}).{rough}"
        )


def first_outage_section(found: FirstOutage | None, unit: str) -> Section:
    ends = found.interval if found else None
    data = {
        "mean_time_to_first_outage": found and found.mean,
        "mean_time_to_first_outage_interval": ends and [end if end < math.inf else None for end in ends],
    }
    return Section("first-outage", "The first outage", data=data, sentences=[found.sentence(unit)] if found else [])


class Event(NamedTuple):
    time: float
    unit: str
    mode: str
    kind: str
    up: float
    """Once all events of this instant are over: 1 or 0. Against several levels of demand, the share that is met."""


@dataclass(frozen=True)
class EventLog:
    """The first of the histories that a horizon follows."""

    events: Sequence[Event]
    length: float
    availability: float
    """Of this history, by the engine's own count."""
    levels: Sequence[tuple[str, Sequence[float], Sequence[float]]] = ()
    """Of each store: its name, some times, and its level at them as a share of its size."""

    def table(self) -> Table:
        return list(Event._fields), list(map(list, self.events))
