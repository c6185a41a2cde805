"""The results of one design."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from simrap.core.aliases import with_aliases
from simrap.model import Figures, Study
from simrap.model.back_test import BackTest, BadActor
from simrap.model.economics import LifeCycle
from simrap.model.figures import LossParts, StoreFigures
from simrap.model.plain import study_as_json
from simrap.model.units import year_in
from simrap.results import audit, delivery, money, operations, periods, supply, text
from simrap.results.back_test import back_test_detail, back_test_section
from simrap.results.horizon import Horizon
from simrap.results.importance import Importance, SafetyImportance, importance_section
from simrap.results.mission import Mission, OnAMission, mission_section
from simrap.results.printout import Detail, Printed, Printout, section_detail, table_detail
from simrap.results.safety import SafetyFunction
from simrap.results.section import Section, data_of
from simrap.results.slow_start import SlowStart
from simrap.results.tabular import Drawn, Table, Tabular
from simrap.results.uncertainty import BetaCheck, Doubted

EVALUATION_FORMAT = 1
INSIGHTS = ("importance", "horizon", "doubt", "beta_check", "safety", "slow_start")
_WORST_KEPT = 5
_DETAILS = {
    "cut-sets": "the cut sets",
    "capacity": "the capacity levels",
    "stocks": "the spare parts",
    "crews": "the crews",
    "stores": "the buffers",
    "units": "each unit's failures",
}
"""The sections that the terminal may fold, by their keys."""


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


def _analysis(key: str, title: str, result: Any, sentences: list[str]) -> Section:
    """The section of a result that is one field of the JSON, and None where it was not asked for."""
    return Section(key, title, data={key: result and result.to_dict()}, sentences=sentences)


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


@with_aliases
@dataclass(frozen=True, kw_only=True)
class Evaluation(Figures, Owned, OnAMission, Printed, Tabular, Drawn):
    """The results of one design, from `evaluate`. A result that does not apply, or was not asked for, is None or empty.

    Attributes
    ----------
    availability, unavailability
        The shares of the time up and down. Each is computed, so that neither loses digits to the other.
    unavailability_interval
        The 95 % interval of a simulation, with `low` and `high`. It is None for an exact result.
    by, method
        "exact" with the name of the formula, or "simulation" with its kind.
    failure_frequency, mean_up_time, mean_down_time
        Of the plant's outages, in the study's unit of time.
    production_availability, lost_production
        With a demand: the production efficiency, and the mean demand that is not met.
    reliability, unreliability, reliability_interval
        With a mission time: the probabilities of no outage until then and of one, and any 95 % interval.
    cost, uses
        The purchase cost, and what the design takes of each resource.
    ownership_cost, life_cycle_cost
        With economics: the present value of all costs, without and with that of the downtime.
    subsystems
        The results of each subsystem.
    importance
        Each component's share of the downtime, the causes, and the gain from each single step.
    horizon
        The results from new, period by period.
    safety
        Of a safety function: its PFDavg, SIL band and risk reduction factor.
    back_test, bad_actors
        Of a study from `from_records`: the model against the log, and the tags that fail more than their class.
    design, options
        The study that was evaluated, and the options that it takes.
    warnings
        What to be wary of, in sentences.
    """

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
    mission: Mission | None = None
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
    if TYPE_CHECKING:
        uncertainty: Doubted | None = None
        buffers: tuple[StoreFigures, ...] = ()

    @cached_property
    def units(self) -> tuple[audit.UnitFigures, ...] | None:
        return self.count_units() if self.count_units else None

    @cached_property
    def timeline(self) -> audit.EventLog | None:
        return self.follow() if self.follow else None

    @property
    def options(self) -> dict[str, Any]:
        """The name of each option that is taken, with True or with its value."""
        return self.design._options_taken

    @property
    def back_test(self) -> BackTest | None:
        """Of a register with its history: the logged downtime beside that of the fitted, existing plant."""
        return self.design._log_check.back_test if self.design._log_check else None

    @property
    def bad_actors(self) -> tuple[BadActor, ...]:
        return self.design._log_check.bad_actors if self.design._log_check else ()

    @property
    def mean_time_to_first_outage(self) -> float | None:
        return self.first_outage.mean if self.first_outage else None

    @property
    def lost_production(self) -> float | None:
        """The mean demand that is not met."""
        lost: float | None = delivery.production_dict(self.design, self.production)["lost_production"]
        return lost

    @property
    def loss_parts(self) -> LossParts:
        """The production loss, or without a demand the downtime, in its planned, unplanned and restart parts."""
        return LossParts.of(self.judged(True).unavailability, self._planned_loss, self._restart_loss)

    @property
    def _importance_as_read(self) -> Importance | None:
        if self.safety and type(self.importance) is Importance:
            return SafetyImportance(**vars(self.importance))
        return self.importance

    @property
    def _outages_a_year(self) -> float | None:
        """Of a supply that has any; None for other plants."""
        if self.safety or not supply.is_a_supply(self.design):
            return None
        return supply.outages_a_year(self.design, self) or None

    def _loss_sections(self) -> list[Section]:
        """With a demand, these follow the headline."""
        production = Section("production", printed=delivery.loss_text(self.design, self.production))
        return [production, periods.loss_parts_section(self.design, self.loss_parts)]

    def _steady_state_sections(self, *, with_units: bool) -> list[Section]:
        """In the order of the terminal. The units are left out on request, since they may have to be simulated."""
        return [
            delivery.cut_set_section(self.design, self.cut_sets),
            delivery.capacity_section(self.capacity),
            delivery.stock_section(self.design, self.stocks),
            operations.crew_section(self.design, self),
            operations.store_section(self.design, self),
            operations.planned_section(self, self._totals()),
            *([] if self.production else self._loss_sections()),
            Section("life-cycle", printed=money.life_cycle_text(self.design, self.life_cycle)),
            importance_section(self._importance_as_read),
            audit.unit_section(self.units if with_units else None),
        ]

    def _outlook_sections(self) -> list[Section]:
        """Those that a run also prints."""
        safety, doubt, beta = self.safety, self.doubt, self.beta_check
        spread = doubt.sentences() if doubt else []
        if doubt and safety:
            spread[0] = doubt._of_the_pfd()
        return [
            mission_section(self.design, self.mission),
            safety._section() if safety else _analysis("safety", "The safety function", None, []),
            audit.first_outage_section(self.first_outage, self.design.time_unit),
            self._horizon_section(),
            _analysis("doubt", "Uncertainty of the inputs", doubt, spread),
            _analysis("beta_check", "", beta, [beta.sentence] if beta else []),
            _analysis("slow_start", "", self.slow_start, []),
        ]

    def _sections(self) -> list[Section]:
        leading = self._loss_sections() if self.production else []
        return [*leading, *self._steady_state_sections(with_units=True), *self._outlook_sections()]

    def to_dict(self) -> dict[str, Any]:
        """What `simrap evaluate --json` prints."""
        return self._results_dict() | {"study": study_as_json(self.design)}

    def _results_dict(self) -> dict[str, Any]:
        return {
            "format": EVALUATION_FORMAT,
            "name": self.design.name,
            "by": self.by,
            "method": self.method,
            **figures_dict(self),
            **delivery.production_dict(self.design, self.production),
            "cost": self.cost,
            "uses": dict(self.uses),
            "options": self.options,
            **money.life_cycle_dict(self.life_cycle),
            "events": self.events,
            "seconds": self.seconds,
            "precision": self.precision,
            "stopped_by": self.stopped_by,
            "engine": self.engine,
            "seed": None if self.engine is None else self.design.simulation.seed,
            "subsystems": [{"name": s.name, "method": s.method, **figures_dict(s)} for s in self.subsystems],
            "currency": self.design.currency,
            "log": self.log and {"length": self.log.length, "availability": self.log.availability},
            **data_of([back_test_section(self.design), *self._sections()]),
            "inputs": dict(self.design.digests),
            "notes": list(self.design.notes),
            "warnings": list(self.warnings),
        }

    def details_dict(self) -> dict[str, Any]:
        """What a run also tells of its recommended design."""
        return data_of(section for section in self._sections() if section.key != "first-outage")

    def insights_dict(self) -> dict[str, Any]:
        return {key: (insight := getattr(self, key)) and insight.to_dict() for key in INSIGHTS}

    @property
    def _span(self) -> str:
        life = self.design._life
        return f" over a life of {periods.length_text(self.design, life)}" if life else ""

    @property
    def finding(self) -> str:
        """In a sentence or two, and in the measure that its reader counts in."""
        options = f", with {'; '.join(map(str, self.design.taken))}" if self.design.taken else ""
        hours = text.hours_text(self.judged(self.design.counts_production).unavailability)
        if self.safety:
            return f"The mean probability of failure on demand (PFDavg) is {self.safety._in_words}{options}."
        if self.production:
            efficiency, lost = self.production.availability, text.hours_text(self.production.unavailability)
            line = f"Production efficiency{self._span} is {text.percent_text(efficiency)}"
            return f"{line}: the plant loses {lost} hours of production a year{options}."
        if outages := self._outages_a_year:
            frequency = supply.frequency_text(outages, is_exact=not self.events)
            line = f"The plant has {frequency}{options}. They come to {hours} hours down a year."
            return f"{line} {supply.causes_text(self.importance)}".strip()
        if self.unavailability_interval and self.unavailability == 0 < self.unavailability_interval.high:
            most = text.hours_text(self.unavailability_interval.high)
            return f"No outage was seen{options}. At 95 %, the plant has less than {most} hours down a year."
        line = f"The plant has {hours} {money.hours_words(self.design)}{options}."
        if supply.is_a_supply(self.design) and self.failure_frequency is None and self.by == "exact":
            return f"{line} Its formula does not count the outages; a simulation does."
        return line

    def horizon_sentences(self) -> list[str]:
        amount = partial(delivery.amount_text, self.design, digits=6)
        return self.horizon.sentences(self.design.time_unit, amount) if self.horizon else []

    def _horizon_section(self) -> Section:
        return periods.horizon_section(self.design, self.horizon, self.horizon_sentences())

    def outlook(self) -> str:
        return "\n".join(filter(None, map(str, self._outlook_sections())))

    def table(self) -> Table:
        """A row for each subsystem and a last one, with no name, for the system."""
        rows = [{"subsystem": s.name, **figures_row(s), "method": s.method} for s in self.subsystems]
        rows.append({"subsystem": None, **figures_row(self), "method": self.method})
        return list(rows[0]), [list(row.values()) for row in rows]

    def _main_result(self) -> str:
        if self.production:
            return f"production efficiency {delivery.efficiency_text(self.production)}{self._span}"
        if self.safety:
            return f"PFDavg {self.safety._in_words}"
        interval = self.unavailability_interval
        if interval and self.unavailability == 0 < interval.high:
            return f"no outage seen; unavailability below {interval.high:.3g} (95 %)"
        words = f"availability {text.availability_text(self.availability, self.unavailability)}"
        if outages := self._outages_a_year:
            words = f"{supply.frequency_text(outages, is_exact=not self.events)}; {words}"
        return f"{words} (95 % interval {text.interval_text(interval)})" if interval else words

    def _headline(self) -> str:
        line = f"{text.printable(self.design.name)}: {self._main_result()}"
        if self.unavailability_interval is None:
            return f"{line}, exact ({self.method})"
        if not self.subsystems:
            return f"{line}, {self.method}"
        ended = {"precision": ", to the precision asked", "budget": ", the whole budget"}.get(self.stopped_by or "", "")
        if self.stopped_by == "budget" and self.precision:
            ended += f", to a precision of {100 * self.precision:.2g} %"
        return f"{line}\nBy {self.method} simulation: {self.events:,} events in {self.seconds:.2f} s{ended}"

    def readable(self) -> Table:
        unit = self.design.time_unit
        year = year_in(unit)
        header = [
            "",
            "availability",
            "unavailability",
            "outages a year" if year else f"outages per {unit}",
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
                text.number_text(f.unavailability),
                text.number_text(supply.outages_a_year(self.design, f) if year else f.failure_frequency),
                *map(text.number_text, (f.mean_up_time, f.mean_down_time)),
            ]
            for name, f in named
        ]
        return header, rows

    def worst_first(self) -> Table:
        """The system, and then the subsystems by their downtime."""
        header, (*rows, whole) = self.readable()
        order = sorted(range(len(rows)), key=lambda place: -self.subsystems[place].unavailability)
        return header, [whole, *(rows[place] for place in order)]

    def _totals(self) -> str:
        amounts = [f"cost {money.priced(self.design, self.cost)}"] if self.cost else []
        amounts += [f"{name} {text.amount_text(use)}" for name, use in self.uses.items()]
        state = "Below demand for" if self.production else "Unable to act for" if self.safety else "Down"
        line = f"{state} {text.downtime_text(self.unavailability)} a year"
        if self.production and self.unavailability_interval:
            line += f" (availability {text.interval_text(self.unavailability_interval)} at 95 %)"
        if self.design.taken:
            amounts.append(f"with {'; '.join(map(str, self.design.taken))}")
        return text.printable(f"{line}; {', '.join(amounts)}" if amounts else line)

    def _subsystem_detail(self) -> Detail:
        worst = table_detail("all subsystems", self.worst_first(), rows_kept=1 + _WORST_KEPT)
        full = text.table_text(*self.readable())
        if self.importance or self.design._life:  # these have tables of their own that matter more
            return Detail("the subsystems", full)
        return worst._replace(full=full, priority=1)

    def _horizon_detail(self, section: Section) -> Detail:
        """The years of a field's life are its answer. A safety function has its own sentence on the same time."""
        if self.production and self.design._life:
            narrower = (text.without_columns(*table, ["Availability (%)"]) for table in section.tables)
            sentences = "\n".join(map(text.printable, section.sentences))
            brief = text.paragraphs(sentences, *(text.shortened(*table) for table in narrower))
            return Detail("each period's availability", str(section), brief, priority=2)
        if self.safety and self.design._service_life:
            return Detail("the simulated availability from new", str(section), priority=-1)
        return section_detail("the table of periods", section, priority=2)

    def _printout(self) -> Printout:
        sections = {section.key: section for section in self._steady_state_sections(with_units=bool(self.importance))}
        outlook = {section.key: section for section in self._outlook_sections()}
        summary = [self._headline(), *map(str, self._loss_sections() if self.production else [])]
        summary += [str(section) for key, section in sections.items() if key not in (*_DETAILS, "importance")]
        horizon = self._horizon_detail(outlook.pop("horizon"))
        importance = self._importance_as_read
        summary.append(text.printable(supply.causes_text(importance)) if self._outages_a_year else "")
        return Printout(
            "\n".join(filter(None, summary)),
            horizon,
            "\n".join(filter(None, map(str, outlook.values()))),
            back_test_detail(self.design),
            importance.bottleneck if importance else "",
            *(importance._details() if importance else []),
            self._subsystem_detail(),
            *(Detail(name, str(sections[key])) for key, name in _DETAILS.items()),
            notes=self.design.notes,
            warnings=self.warnings,
        )

    __repr__ = Printed.__str__
