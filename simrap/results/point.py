"""One design of a front."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from simrap.model import Figures, Study, Subsystem
from simrap.results import text
from simrap.results.evaluation import figures_dict


def _choices(offered: Subsystem, chosen: Subsystem) -> dict[str, Any]:
    """What was taken from each of the subsystem's lists. A maintenance age of None is never."""
    choices = {key: getattr(chosen, key) for key in ("active", "crews") if isinstance(getattr(offered, key), tuple)}
    ages = {
        component.name: taken.maintenance_age if math.isfinite(taken.maintenance_age) else None
        for component, taken in zip(offered.components, chosen.components, strict=True)
        if component.maintenance and isinstance(component.maintenance.age, tuple)
    }
    return choices | ({"maintenance_age": ages} if ages else {})


@dataclass(frozen=True, kw_only=True)
class Point:
    """One design. Its availability is the best figure at hand, and `by` says which: exact, simulated or predicted."""

    study: Study = field(repr=False, compare=False)
    subsystems: tuple[Subsystem, ...]
    cost: float
    uses: Mapping[str, float]
    availability: float
    unavailability: float
    by: str
    simulated: Figures | None = None
    """The re-validation, on streams that the search has not seen."""
    predicted: float | None = None
    """The availability by the metamodels."""

    @property
    def design(self) -> Study:
        """The study with this design's counts, ready for `evaluate`."""
        return self.study.with_subsystems(self.subsystems)

    @property
    def counts(self) -> dict[str, dict[str, int]]:
        return {s.name: {c.name: c.count or 0 for c in s.components} for s in self.subsystems}

    @property
    def choices(self) -> dict[str, dict[str, Any]]:
        """For each subsystem that offers lists: the `active`, `crews` and `maintenance_age` chosen."""
        pairs = zip(self.study.subsystems, self.subsystems, strict=True)
        return {offered.name: _choices(offered, chosen) for offered, chosen in pairs if offered.variant_count > 1}

    def to_dict(self) -> dict[str, Any]:
        return {
            "cost": self.cost,
            "uses": dict(self.uses),
            "availability": self.availability,
            "unavailability": self.unavailability,
            "by": self.by,
            "counts": self.counts,
            "choices": self.choices,
            "predicted": self.predicted,
            "simulated": None if self.simulated is None else figures_dict(self.simulated),
        }

    def to_row(self) -> list[tuple[str, Any]]:
        """The columns of front.csv with their values. Not a dict, since users' names can make two columns alike."""
        interval = self.simulated.unavailability_interval if self.simulated else None
        row: list[tuple[str, Any]] = [
            ("cost", self.cost),
            ("availability", self.availability),
            ("unavailability", self.unavailability),
            ("by", self.by),
            ("simulated_availability", self.simulated.availability if self.simulated else None),
            ("simulated_unavailability", self.simulated.unavailability if self.simulated else None),
            ("simulated_unavailability_low", interval.low if interval else None),
            ("simulated_unavailability_high", interval.high if interval else None),
            ("predicted_availability", self.predicted),
            *((f"uses.{name}", use) for name, use in self.uses.items()),
            *((f"count.{s.name}.{c.name}", c.count) for s in self.subsystems for c in s.components),
        ]
        for subsystem, choices in self.choices.items():
            ages = choices.pop("maintenance_age", {})
            row += [(f"{key}.{subsystem}", value) for key, value in choices.items()]
            row += [(f"maintenance_age.{subsystem}.{name}", age or math.inf) for name, age in ages.items()]
        return row

    def rules_text(self, subsystem: Subsystem) -> str:
        """What was chosen for a subsystem beside its counts."""
        choices = self.choices.get(subsystem.name, {})
        ages = {
            name: age for name, age in choices.pop("maintenance_age", {}).items() if self.counts[subsystem.name][name]
        }
        parts = [f"{key} {value}" for key, value in choices.items()]
        parts += [f"{name} renewed at {age:g}" if age else f"{name} run to failure" for name, age in ages.items()]
        return ", ".join(parts)

    def __str__(self) -> str:
        availability = text.availability_text(self.availability, self.unavailability)
        lines = [f"cost {text.amount_text(self.cost)}, availability {availability} ({self.by})"]
        for subsystem in self.subsystems:
            rules = self.rules_text(subsystem)
            lines.append(f"  {subsystem.name}: {text.mix_text(subsystem)}{f' ({rules})' if rules else ''}")
        return "\n".join(map(text.printable, lines))

    __repr__ = __str__
