"""Where to spend next. docs/decisions.md defines each figure."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from simrap.results import text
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


@dataclass(frozen=True, kw_only=True)
class Gain:
    """In availability, from one more unit or, with no `component`, one more crew. Shared crews have no `subsystem`."""

    subsystem: str | None
    component: str | None
    gain: float
    margin: float
    cost: float

    @property
    def step(self) -> str:
        return f"{self.subsystem}: one more {self.component or 'crew'}" if self.subsystem else "One more shared crew"


@dataclass(frozen=True, kw_only=True)
class CrewUse:
    subsystem: str | None
    crews: int
    utilisation: float
    margin: float


def _with_margin(value: float, margin: float) -> str:
    """No more digits than the margin bears."""
    if not margin:
        return text.number_text(value, 3)
    decimals = max(-math.floor(math.log10(margin / 3)), 0)
    return f"{value:z.{decimals}f} ± {margin:.{decimals}f}" if decimals < 6 else f"{value:.3g} ± {margin:.1g}"


def _percent(value: float, margin: float) -> str:
    return f"{100 * value:.1f}{f' ± {100 * margin:.1f}' if margin else ''} %"


@dataclass(frozen=True, kw_only=True)
class Importance:
    components: tuple[ComponentImportance, ...]
    gains: tuple[Gain, ...]
    """The largest first."""
    crews: tuple[CrewUse, ...]

    @property
    def subsystem_shares(self) -> dict[str, float]:
        """The largest first."""
        shares: dict[str, float] = {}
        for one in self.components:
            shares[one.subsystem] = shares.get(one.subsystem, 0.0) + one.downtime_share
        return dict(sorted(shares.items(), key=lambda pair: -pair[1]))

    def to_dict(self) -> dict[str, Any]:
        return {key: [asdict(one) for one in some] for key, some in vars(self).items()}

    def component_table(self) -> Table:
        rows = [
            [
                f"{one.subsystem}: {one.component}",
                _percent(one.downtime_share, one.downtime_share_margin),
                _with_margin(one.birnbaum, one.birnbaum_margin),
            ]
            for one in sorted(self.components, key=lambda one: -one.downtime_share)
        ]
        return ["Component", "Share of downtime", "Birnbaum importance"], rows

    def gain_table(self) -> Table:
        rows = [
            [
                one.step,
                _with_margin(8760 * one.gain, 8760 * one.margin),
                text.amount_text(one.cost) if one.cost else "-",
            ]
            for one in self.gains
        ]
        return ["Step", "Hours gained a year", "Cost"], rows

    def crew_table(self) -> Table:
        rows = [
            [one.subsystem or "Shared", str(one.crews), _percent(one.utilisation, one.margin)] for one in self.crews
        ]
        return ["Crews", "Number", "Busy"], rows

    def __str__(self) -> str:
        tables = (self.component_table(), self.gain_table(), self.crew_table())
        return text.paragraphs(*(text.table_text(*table) for table in tables if table[1]))
