"""The reliability of a mission: the chance of no outage from new until the mission time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from simrap.core.intervals import Interval
from simrap.model import Figures, Study
from simrap.results import text
from simrap.results.importance import Importance
from simrap.results.labels import path_label
from simrap.results.plot import Plot, Series
from simrap.results.section import Section
from simrap.results.tabular import Table
from simrap.results.uncertainty import Doubted, up_text

STEADY_STATE = ("availability", "unavailability", "unavailability_interval")
"""The fields that are empty where a plant has none."""
_MOST_ROWS = 40


def reliability_dict(shares: Figures) -> dict[str, Any]:
    """Of results whose availability is a reliability."""
    ends = shares.unavailability_interval
    return {
        "reliability": shares.availability,
        "reliability_interval": ends and [1 - ends.high, 1 - ends.low],
        "unreliability": shares.unavailability,
        "unreliability_interval": ends and list(ends),
    }


def reliability_cells(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of `reliability_dict` with one number in each cell. A result with no mission has none."""
    cells: dict[str, Any] = {}
    for name in ("reliability", "unreliability") if "reliability" in fields else ():
        low, high = fields[f"{name}_interval"] or (None, None)
        cells |= {name: fields[name], f"{name}_low": low, f"{name}_high": high}
    return cells


def reliability_text(shares: Figures) -> str:
    words = text.availability_text(shares.availability, shares.unavailability)
    ends = shares.unavailability_interval
    return f"{words} (95 % interval {text.interval_text(ends)})" if ends and ends.half_width else words


def mission_words(study: Study) -> str:
    return f"a mission of {study.mission_time:,.10g} {study.time_unit}"


@dataclass(frozen=True)
class MissionPart:
    """A subsystem or a block on its own, or several that act on each other."""

    name: str
    reliability: float
    unreliability: float
    method: str


@dataclass(frozen=True, kw_only=True)
class Mission(Figures):
    """Its `availability` and `unavailability` are the reliability and the unreliability, as a search takes them."""

    by: str
    """"exact" or "simulation"; of a point of a front, also "predicted"."""
    method: str = ""
    events: int = 0
    seconds: float = field(default=0.0, compare=False)
    precision: float | None = None
    stopped_by: str | None = None
    parts: tuple[MissionPart, ...] = ()
    """Those that a formula has solved."""
    curve: tuple[tuple[float, float], ...] = ()
    """Some times within the mission, each with the reliability until then."""
    warnings: tuple[str, ...] = ()

    @property
    def how(self) -> str:
        if self.by == "exact":
            return f"exact ({self.method})"
        return f"by {self.method} simulation of {self.events:,} events"

    def sentence(self, study: Study) -> str:
        chance = text.rounded_text(self.unavailability)
        return (
            f"The reliability over {mission_words(study)} is {reliability_text(self)}, {self.how}. "
            f"The chance of an outage within it is {chance}."
        )

    def table(self) -> Table:
        rows = [
            [one.name, text.availability_text(one.reliability, one.unreliability), text.number_text(one.unreliability)]
            for one in self.parts
        ]
        return ["", "reliability", "unreliability"], rows if len(rows) > 1 else []

    def plots(self, study: Study) -> list[Plot]:
        if not self.curve:
            return []
        times, reliabilities = zip(*self.curve, strict=True)
        caption, axis = "The chance of no outage by each time of the mission.", f"Time since new ({study.time_unit})"
        return [Plot("mission", caption, axis, "Reliability", [Series("reliability", times, reliabilities)])]

    def to_dict(self) -> dict[str, Any]:
        how = {key: getattr(self, key) for key in ("by", "method", "events", "precision", "stopped_by")}
        return how | {"parts": [vars(part) for part in self.parts]}


def mission_section(study: Study, mission: Mission | None) -> Section:
    if mission is None:
        return Section("mission")
    header, rows = mission.table()
    sentence = mission.sentence(study)
    return Section(
        "mission",
        "The mission",
        data=reliability_dict(mission) | {"mission": {"time": study.mission_time, **mission.to_dict()}},
        sentences=[sentence],
        tables=[(header, rows)],
        plots=mission.plots(study),
        printed=text.paragraphs(text.printable(sentence), text.shortened(header, rows, _MOST_ROWS) if rows else ""),
    )


class OnAMission:
    """A design's reliability. It is None unless the study has a mission time."""

    mission: Mission | None

    @property
    def reliability(self) -> float | None:
        """The chance of no outage from new until the mission time."""
        return self.mission.availability if self.mission else None

    @property
    def unreliability(self) -> float | None:
        """The chance of an outage by then. It keeps its digits where it is tiny."""
        return self.mission.unavailability if self.mission else None

    @property
    def reliability_interval(self) -> Interval | None:
        """The 95 % interval of a simulated reliability."""
        ends = self.mission.unavailability_interval if self.mission else None
        return Interval(1 - ends.high, 1 - ends.low) if ends else None


@dataclass(frozen=True, kw_only=True)
class MissionImportance(Importance):
    """A component's `downtime_share` is its Fussell-Vesely importance, and each gain is one in reliability."""

    @property
    def share_words(self) -> str:
        return "Fussell-Vesely importance"

    @property
    def bottleneck(self) -> str:
        worst = max(self.components, key=lambda one: one.downtime_share, default=None)
        if worst is None or not worst.downtime_share:
            return ""
        name = text.within(worst.subsystem, worst.component)
        return text.printable(
            f"If {name} never failed, {100 * worst.downtime_share:.0f} % of the unreliability would go."
        )

    def to_dict(self) -> dict[str, Any]:
        found = super().to_dict()
        found["components"] = [one | {"fussell_vesely": one["downtime_share"]} for one in found["components"]]
        return found

    @property
    def has_production(self) -> bool:
        return False

    def cause_table(self) -> Table:
        _, rows = super().cause_table()
        for row, one in zip(rows, self.causes, strict=True):
            row[1] = text.with_margin(one.unavailability, one.margin)
        return ["Cause", "Unreliability", "Share"], rows

    def gain_table(self) -> Table:
        header, rows = super().gain_table()
        for row, one in zip(rows, self.gains, strict=True):
            row[1] = text.with_margin(one.gain, one.margin)
        return [header[0], "Reliability gained", *header[2:]], rows


@dataclass(frozen=True, kw_only=True)
class MissionUncertainty(Doubted):
    """Its unavailabilities are unreliabilities."""

    def to_dict(self) -> dict[str, Any]:
        found = super().to_dict()
        found["reliability_interval"] = found.pop("availability_interval")
        found["unreliability_interval"] = found.pop("unavailability_interval")
        return found

    def sentences(self) -> list[str]:
        first = (
            "With the uncertainty in the inputs, "
            f"reliability lies from {text.interval_text(self.unavailability_interval)} "
            f"(95 % of {self.samples:,} samples; median {up_text(self.median)}). "
            f"It is most sensitive to {path_label(self.tornado[0].path)}."
        )
        return [first, *(line.replace("downtime", "unreliability") for line in super().sentences()[1:])]
