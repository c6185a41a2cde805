"""Where to spend next. docs/guides/decisions.md defines each figure."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

from simrap.model.units import HOURS_A_YEAR
from simrap.results import text
from simrap.results.printout import Detail, table_detail
from simrap.results.section import Section
from simrap.results.tabular import Table


@dataclass(frozen=True, kw_only=True)
class ComponentImportance:
    """A margin is the half-width of a 95 % interval, and 0 for an exact figure."""

    subsystem: str
    component: str
    downtime_share: float
    downtime_share_margin: float
    birnbaum: float
    birnbaum_margin: float
    lost_production: float | None = None
    lost_production_margin: float | None = None
    """With a demand: its part of the mean demand that is not met."""
    downtime_share_in_shutdowns: float = 0.0
    lost_production_in_shutdowns: float = 0.0
    """The parts of those two figures that fall on it while it is shut down by plan."""
    own_downtime_share_margin: float = 0.0
    own_lost_production_margin: float | None = None
    """Of the rest, which its own failures and maintenance cause."""

    @property
    def own_downtime_share(self) -> float:
        return max(self.downtime_share - self.downtime_share_in_shutdowns, 0.0)

    @property
    def own_lost_production(self) -> float:
        return max((self.lost_production or 0.0) - self.lost_production_in_shutdowns, 0.0)


@dataclass(frozen=True)
class ModeImportance:
    """One mode's part of its component's figures. With no `mode`, that of maintenance and shutdowns."""

    subsystem: str
    component: str
    mode: str | None
    downtime_share: float
    downtime_share_margin: float
    lost_production: float | None
    lost_production_margin: float | None


@dataclass(frozen=True, kw_only=True)
class Gain:
    """In availability, from one more unit, copy of a `block` or part in a `stock`, or else from one more crew.

    Shared crews have no `subsystem`. A named `crew` may work `around_the_clock`, and a `store` have this `size`.
    """

    subsystem: str | None
    component: str | None
    gain: float
    margin: float
    cost: float
    block: str | None = None
    stock: str | None = None
    production_gain: float | None = None
    production_margin: float | None = None
    """With a demand: in production availability."""
    crew: str | None = None
    around_the_clock: bool = False
    store: str | None = None
    size: float | None = None
    running_cost: float = 0.0
    """Under `[economics]`: what it adds to the costs of each year."""
    yearly_cost: float = 0.0
    """Of a named crew."""
    test_interval: float | None = None
    test_coverage: float | None = None
    """Over a service life: the subsystem's test of this coverage comes at this interval, half of its present one."""

    @property
    def step(self) -> str:
        if self.test_interval:
            test = f"the test of {100 * (self.test_coverage or 0):.3g} % coverage"
            return f"{self.subsystem}: {test} twice as often, every {text.amount_text(self.test_interval)}"
        if self.crew:
            return f"{self.crew}: {'around the clock' if self.around_the_clock else 'one more crew'}"
        if self.store:
            return f"{self.store}: 50 % larger, at {text.amount_text(self.size or 0)}"
        if self.block or self.stock:
            return f"{self.block}: one more copy" if self.block else f"{self.stock}: one more in stock"
        return f"{self.subsystem}: one more {self.component or 'crew'}" if self.subsystem else "One more shared crew"


_ROWS_KEPT = 3
SHUTDOWNS, MAINTENANCE = "Planned shutdowns", "(maintenance)"
_CAUSES = {
    "common_cause": "Common causes",
    "hidden": "Hidden failures",
    "never_found": "Failures that no test finds",
    "parts": "Waiting for parts",
    "crews": "Waiting for crews",
    "planned": "Shutdowns and maintenance",
    "shifts": "Hours off shift",
    "call_out": "Call-outs",
    "degraded": "Degraded running",
    "restart": "Restarts",
}


@dataclass(frozen=True, kw_only=True)
class Cause:
    """The unavailability that would go if this one cause did. Causes act together, so shares need not add up."""

    cause: str
    """One of the keys above, such as "hidden"."""
    unavailability: float
    margin: float
    share: float
    production_loss: float | None = None
    production_margin: float | None = None
    """With a demand: the same for the share of it that is lost."""

    @property
    def _words(self) -> str:
        return _CAUSES[self.cause]


@dataclass(frozen=True, kw_only=True)
class CrewUse:
    subsystem: str | None
    crews: int
    utilisation: float
    margin: float


def summed(pairs: Iterable[tuple[str, float]]) -> dict[str, float]:
    """The largest first."""
    sums: dict[str, float] = {}
    for key, value in pairs:
        sums[key] = sums.get(key, 0.0) + value
    return dict(sorted(sums.items(), key=lambda pair: -pair[1]))


def _hours(share: float | None, margin: float | None) -> list[str]:
    """A cell, if there is such a figure."""
    return [] if share is None else [text.with_margin(HOURS_A_YEAR * share, HOURS_A_YEAR * (margin or 0.0))]


def _percent(value: float, margin: float) -> str:
    return f"{100 * value:.1f}{f' ± {100 * margin:.1f}' if margin >= 0.0005 else ''} %"


@dataclass(frozen=True, kw_only=True)
class Importance:
    components: tuple[ComponentImportance, ...]
    gains: tuple[Gain, ...]
    """The largest first."""
    crews: tuple[CrewUse, ...]
    causes: tuple[Cause, ...] = ()
    modes: tuple[ModeImportance, ...] = ()

    @property
    def has_production(self) -> bool:
        return self.components[0].lost_production is not None

    @property
    def share_words(self) -> str:
        return "Share of time below demand" if self.has_production else "Share of downtime"

    @property
    def lost_shares(self) -> dict[str, float]:
        """Each subsystem's share of the lost production, the bottleneck first. Planned shutdowns have the rest."""
        whole = self._lost
        return summed((one.subsystem, one.own_lost_production / whole) for one in self.components)

    @property
    def subsystem_shares(self) -> dict[str, float]:
        """Likewise, of the downtime."""
        return summed((one.subsystem, one.own_downtime_share) for one in self.components)

    @property
    def shutdowns_share(self) -> float:
        return sum(one.downtime_share_in_shutdowns for one in self.components)

    @property
    def shutdowns_lost_share(self) -> float:
        return sum(one.lost_production_in_shutdowns for one in self.components) / self._lost

    @property
    def _lost(self) -> float:
        return sum(one.lost_production or 0.0 for one in self.components) or 1.0

    def to_dict(self) -> dict[str, Any]:
        found = {key: [asdict(one) for one in some] for key, some in vars(self).items()}
        for record, one in zip(found["components"], self.components, strict=True):
            record["own_downtime_share"] = one.own_downtime_share
            record["own_lost_production"] = one.own_lost_production if self.has_production else None
        return found

    def _loss_cells(self, share: float, margin: float, lost: float, lost_margin: float | None) -> list[str]:
        return [_percent(share, margin), *[text.with_margin(lost, lost_margin or 0.0)] * self.has_production]

    def component_table(self) -> Table:
        """Planned shutdowns have a row of their own, and are not charged to the equipment that they stop."""
        rows = []
        for one in sorted(self.components, key=lambda one: -(one.own_lost_production or one.own_downtime_share)):
            share, *lost = self._loss_cells(
                one.own_downtime_share,
                one.own_downtime_share_margin,
                one.own_lost_production,
                one.own_lost_production_margin,
            )
            birnbaum = text.with_margin(one.birnbaum, one.birnbaum_margin)
            rows.append([text.within(one.subsystem, one.component), share, birnbaum, *lost])
        if self.shutdowns_share > 0:
            share, *lost = self._loss_cells(self.shutdowns_share, 0.0, self.shutdowns_lost_share * self._lost, 0.0)
            rows.insert(0, [SHUTDOWNS, share, "-", *lost])
        return ["Component", self.share_words, "Birnbaum importance", *["Demand not met"] * self.has_production], rows

    def _modes_without_shutdowns(self) -> Iterator[ModeImportance]:
        """Of a component's planned work, only its own maintenance is left."""
        components = {(one.subsystem, one.component): one for one in self.components}
        for one in self.modes:
            if one.mode is not None:
                yield one
                continue
            own = components[one.subsystem, one.component]
            if (share := one.downtime_share - own.downtime_share_in_shutdowns) > 1e-9:
                lost = one.lost_production and one.lost_production - own.lost_production_in_shutdowns
                yield replace(one, downtime_share=share, lost_production=lost)

    def mode_table(self) -> Table:
        rows = [
            [
                text.within(one.subsystem, one.component),
                one.mode or MAINTENANCE,
                *self._loss_cells(
                    one.downtime_share,
                    one.downtime_share_margin,
                    one.lost_production or 0.0,
                    one.lost_production_margin,
                ),
            ]
            for one in sorted(
                self._modes_without_shutdowns(), key=lambda one: -(one.lost_production or one.downtime_share)
            )
        ]
        return ["Component", "Failure mode", self.share_words, *["Demand not met"] * self.has_production], rows

    def cause_table(self) -> Table:
        rows = [
            [
                one._words,
                *_hours(one.unavailability, one.margin),
                f"{100 * one.share:z.0f} %",
                *_hours(one.production_loss, one.production_margin),
            ]
            for one in self.causes
        ]
        return ["Cause", "Hours a year", "Share", *["Hours of production"] * self.has_production], rows

    def gain_table(self) -> Table:
        has_costs = any(one.cost for one in self.gains)
        has_yearly_costs = any(one.yearly_cost for one in self.gains)
        rows = [
            [
                one.step,
                *_hours(one.gain, one.margin),
                *_hours(one.production_gain, one.production_margin),
                *[text.amount_text(one.cost) if one.cost else "-"] * has_costs,
                *[text.amount_text(one.yearly_cost) if one.yearly_cost else "-"] * has_yearly_costs,
            ]
            for one in self.gains
        ]
        return [
            "Step",
            "Hours saved a year",
            *["Production hours saved"] * self.has_production,
            *["Cost"] * has_costs,
            *["Yearly cost"] * has_yearly_costs,
        ], rows

    def crew_table(self) -> Table:
        rows = [
            [one.subsystem or "Shared", str(one.crews), _percent(one.utilisation, one.margin)] for one in self.crews
        ]
        return ["Crews", "Number", "Busy"], rows

    def _sections(self) -> list[Section]:
        causes = "What would go if one cause did. Causes act together, so their shares need not add up."
        gains = "Each step on its own, whatever the limits. A value with ± is simulated, with its 95 % margin."
        return [
            Section("components", "Components", tables=[self.component_table()]),
            Section("modes", "Failure modes", tables=[self.mode_table()], word_columns=2),
            Section("causes", "Causes", note=causes, tables=[self.cause_table()]),
            Section("gains", "Where to spend next", note=gains, tables=[self.gain_table()]),
            Section("repair-crews", "Repair crews", tables=[self.crew_table()]),
        ]

    def __str__(self) -> str:
        tables = [table for section in self._sections() for table in section.tables]
        return text.paragraphs(self.bottleneck, *(text.shortened(*table) for table in tables if table[1]))

    def _details(self) -> list[Detail]:
        """For the terminal. The components and the gains always keep their first rows."""
        kept = {"components": _ROWS_KEPT, "gains": _ROWS_KEPT}
        return [
            table_detail("the importance in full", table, rows_kept=kept.get(section.key, 0), priority=1)
            for section in self._sections()
            for table in section.tables
        ]

    @property
    def bottleneck(self) -> str:
        name, share = next(iter(self.lost_shares.items()))
        worst, *others = sorted(
            (c for c in self.components if c.subsystem == name), key=lambda c: -c.own_lost_production
        )
        within = f"; there {worst.component} loses the most" * bool(others)
        line = f"The bottleneck is {name}, with {100 * share:.0f} % of the lost production{within}."
        planned = f"{SHUTDOWNS} take {100 * self.shutdowns_lost_share:.0f} %."
        return " ".join([text.printable(line), *[planned] * (self.shutdowns_lost_share > 0)]) * (share > 0)


class SafetyImportance(Importance):
    """The same results for a safety function, whose reader counts in PFDavg and not in hours."""

    @property
    def share_words(self) -> str:
        return "Share of the PFDavg"

    def cause_table(self) -> Table:
        (name, _, *others), rows = super().cause_table()
        for row, one in zip(rows, self.causes, strict=True):
            row[1] = text.with_margin(one.unavailability, one.margin)
        return [name, "Part of the PFDavg", *others], rows

    def gain_table(self) -> Table:
        (name, _, *others), rows = super().gain_table()
        for row, one in zip(rows, self.gains, strict=True):
            row[1] = text.with_margin(one.gain, one.margin)
        return [name, "PFDavg falls by", *others], rows


def importance_section(found: Importance | None) -> Section:
    if found is None:
        return Section("importance", data={"importance": None})
    return Section(
        "importance", data={"importance": found.to_dict()}, subsections=found._sections(), printed=str(found)
    )
