"""The figures of one design."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from simrap.model import Figures, Study
from simrap.model.economics import LifeCycle
from simrap.results import audit, delivery, money, operations, text
from simrap.results.horizon import Horizon
from simrap.results.importance import Importance
from simrap.results.safety import SafetyFunction
from simrap.results.slow_start import SlowStart
from simrap.results.tabular import Drawn, Table, Tabular
from simrap.results.uncertainty import BetaCheck, Doubted

EVALUATION_FORMAT = 1
INSIGHTS = ("importance", "horizon", "doubt", "beta_check", "safety", "slow_start")
_ROWS_PRINTED, _MOST_ROWS = 8, 40


def figures_dict(figures: Figures) -> dict[str, Any]:
    interval = figures.unavailability_interval
    return {
        "availability": figures.availability,
        "unavailability": figures.unavailability,
        "unavailability_interval": None if interval is None else list(interval),
        "failure_frequency": figures.failure_frequency,
        "mean_up_time": figures.mean_up_time,
        "mean_down_time": figures.mean_down_time,
    }


def figures_row(figures: Figures) -> dict[str, Any]:
    """As `figures_dict`, with one number in each cell."""
    row = figures_dict(figures)
    low, high = row.pop("unavailability_interval") or (None, None)
    return row | {"unavailability_low": low, "unavailability_high": high}


@dataclass(frozen=True, kw_only=True)
class SubsystemFigures(Figures):
    name: str
    method: str
    """The formula, or the kind of simulation."""


class Owned:
    """A design's costs under `[economics]`, and what it delivers of a demand; None without."""

    life_cycle: LifeCycle | None
    production: Figures | None

    @property
    def production_availability(self) -> float | None:
        return self.production.availability if self.production else None

    @property
    def ownership_cost(self) -> float | None:
        return self.life_cycle.ownership if self.life_cycle else None

    @property
    def life_cycle_cost(self) -> float | None:
        return self.life_cycle.total if self.life_cycle else None


@dataclass(frozen=True, kw_only=True)
class Evaluation(Figures, Owned, Tabular, Drawn):
    design: Study = field(repr=False)
    by: str
    """"exact" or "simulation"."""
    method: str
    cost: float
    uses: Mapping[str, float]
    subsystems: tuple[SubsystemFigures, ...]
    life_cycle: LifeCycle | None = None
    events: int = 0
    seconds: float = field(default=0.0, compare=False)
    """Of simulation alone, after compiling."""
    precision: float | None = None
    """The precision reached; None for an exact value, and where the run saw too little to tell."""
    stopped_by: str | None = None
    """What ended a simulation: "precision", "budget", or "events" for a run of fixed length."""
    engine: str | None = None
    importance: Importance | None = None
    horizon: Horizon | None = None
    doubt: Doubted | None = None
    warnings: tuple[str, ...] = ()
    cut_sets: tuple[delivery.CutSet, ...] = ()
    """The likeliest first."""
    beta_check: BetaCheck | None = None
    safety: SafetyFunction | None = None
    slow_start: SlowStart | None = None
    """Where the plant's first years are far from its steady state."""
    first_outage: audit.FirstOutage | None = None
    log: audit.EventLog | None = field(default=None, repr=False)
    count_units: Callable[[], tuple[audit.UnitFigures, ...]] | None = field(default=None, compare=False, repr=False)
    follow: Callable[[], audit.EventLog | None] | None = field(default=None, compare=False, repr=False)
    """These two may simulate, and so wait until `units` or `timeline` is asked for."""

    @cached_property
    def units(self) -> tuple[audit.UnitFigures, ...] | None:
        return self.count_units() if self.count_units else None

    @cached_property
    def timeline(self) -> audit.EventLog | None:
        return self.follow() if self.follow else None

    @property
    def mean_time_to_first_outage(self) -> float | None:
        return self.first_outage.mean if self.first_outage else None

    @property
    def lost_production(self) -> float | None:
        """The mean demand that is not met."""
        lost: float | None = delivery.production_dict(self.design, self.production)["lost_production"]
        return lost

    def to_dict(self) -> dict[str, Any]:
        """What `simrap evaluate --json` prints."""
        ends = self.first_outage.interval if self.first_outage else None
        return {
            "format": EVALUATION_FORMAT,
            "name": self.design.name,
            "by": self.by,
            "method": self.method,
            **figures_dict(self),
            **delivery.production_dict(self.design, self.production),
            "cost": self.cost,
            "uses": dict(self.uses),
            **money.life_cycle_dict(self.life_cycle),
            "events": self.events,
            "seconds": self.seconds,
            "precision": self.precision,
            "stopped_by": self.stopped_by,
            "engine": self.engine,
            "seed": None if self.engine is None else self.design.simulation.seed,
            "subsystems": [{"name": s.name, "method": s.method, **figures_dict(s)} for s in self.subsystems],
            "currency": self.design.currency,
            "mean_time_to_first_outage": self.mean_time_to_first_outage,
            "mean_time_to_first_outage_interval": ends and [end if end < math.inf else None for end in ends],
            "log": self.log and {"length": self.log.length, "availability": self.log.availability},
            **self.details_dict(),
            "inputs": dict(self.design.digests),
            "notes": list(self.design.notes),
            "warnings": list(self.warnings),
        }

    def details_dict(self) -> dict[str, Any]:
        """What a run also tells of its recommended design."""
        return {
            "cut_sets": [cut.to_dict() for cut in self.cut_sets],
            "capacity": delivery.capacity_list(self.capacity),
            "stocks": [dict(vars(stock)) for stock in self.stocks],
            "units": None if self.units is None else [one.to_dict() for one in self.units],
            **operations.lists_dict(self),
            **operations.planned_dict(self),
            **self.insights_dict(),
        }

    def insights_dict(self) -> dict[str, Any]:
        return {key: (insight := getattr(self, key)) and insight.to_dict() for key in INSIGHTS}

    @property
    def finding(self) -> str:
        """In a sentence or two."""
        line = f"The plant has {text.hours_text(self.judged(self.design.counts_production).unavailability)} "
        line += f"{money.hours_words(self.design)}."
        return line + (f" {self.safety.in_brief}" if self.safety else "")

    def horizon_sentences(self) -> list[str]:
        amount = partial(delivery.amount_text, self.design, digits=6)
        return self.horizon.sentences(self.design.time_unit, amount) if self.horizon else []

    def outlook(self) -> str:
        lines = [self.safety.sentence] if self.safety else []
        lines += [self.first_outage.sentence(self.design.time_unit)] if self.first_outage else []
        lines += self.horizon_sentences()
        lines += self.doubt.sentences() if self.doubt else []
        return "\n".join(map(text.printable, lines + ([self.beta_check.sentence] if self.beta_check else [])))

    def table(self) -> Table:
        """A row for each subsystem and a last one, with no name, for the system."""
        rows = [{"subsystem": s.name, **figures_row(s), "method": s.method} for s in self.subsystems]
        rows.append({"subsystem": None, **figures_row(self), "method": self.method})
        return list(rows[0]), [list(row.values()) for row in rows]

    def _headline(self) -> str:
        line = f"{text.printable(self.design.name)}: availability "
        line += text.availability_text(self.availability, self.unavailability)
        if self.unavailability_interval is None:
            return f"{line}, exact ({self.method})"
        if self.unavailability == 0 < self.unavailability_interval.high:
            bound = self.unavailability_interval.high
            line = f"{text.printable(self.design.name)}: no outage seen; unavailability below {bound:.3g} (95 %)"
        else:
            line += f" (95 % interval {text.interval_text(self.unavailability_interval)})"
        if not self.subsystems:
            return f"{line}, {self.method}"
        ended = {"precision": ", to the precision asked", "budget": ", the whole budget"}.get(self.stopped_by or "", "")
        return f"{line}\nBy {self.method} simulation: {self.events:,} events in {self.seconds:.2f} s{ended}"

    def readable(self) -> Table:
        unit = self.design.time_unit
        header = [
            "",
            "availability",
            "unavailability",
            f"outages per {unit}",
            f"mean up ({unit})",
            f"mean down ({unit})",
        ]
        copies = (f" (each of {many})" * (many > 1) for many in self.design.multiples)
        named: list[tuple[str, Figures]] = [
            (s.name + each, s) for s, each in zip(self.subsystems, copies, strict=False)
        ]
        named.append(("System", self))
        rows = [
            [
                name,
                text.availability_text(f.availability, f.unavailability)
                if f.unavailability or not self.events
                else "-",
                *map(text.number_text, (f.unavailability, f.failure_frequency, f.mean_up_time, f.mean_down_time)),
            ]
            for name, f in named
        ]
        return header, rows

    def worst_first(self) -> Table:
        """The system, and then the subsystems by their downtime."""
        header, (*rows, whole) = self.readable()
        order = sorted(range(len(rows)), key=lambda place: -self.subsystems[place].unavailability)
        return header, [whole, *(rows[place] for place in order)]

    def __str__(self) -> str:
        amounts = "".join(f", {name} {text.amount_text(use)}" for name, use in self.uses.items())
        totals = f"{'Short of the demand' if self.production else 'Down'} {text.downtime_text(self.unavailability)}"
        amounts = f", cost {money.priced(self.design, self.cost)}" * bool(self.cost) + amounts
        totals += f" a year{amounts.replace(',', ';', 1)}"
        tables = [
            delivery.cut_set_table(self.cut_sets[:_ROWS_PRINTED] if "blocks" in self.design.rules else ()),
            delivery.capacity_table(self.capacity, _ROWS_PRINTED),
            delivery.stock_table(self.design, self.stocks),
            operations.crew_table(self.design, self),
            operations.store_table(self.design, self),
        ]
        header, rows = self.readable()
        is_long = len(rows) > _MOST_ROWS
        return text.paragraphs(
            self._headline(),
            text.shortened(*self.worst_first(), _ROWS_PRINTED) if is_long else text.table_text(header, rows),
            *(text.table_text(*table) for table in tables if table[1]),
            "\n".join(filter(None, [text.printable(totals), operations.planned_text(self)])),
            delivery.production_text(self.design, self.production) if self.production else "",
            money.life_cycle_text(self.design, self.life_cycle) if self.life_cycle else "",
            str(self.importance or ""),
            text.shortened(*audit.unit_table(self.units), 15) if self.importance and self.units else "",
            self.outlook(),
            notes=self.design.notes,
            warnings=self.warnings,
        )

    __repr__ = __str__
