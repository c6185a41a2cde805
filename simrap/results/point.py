"""One design of a front."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from simrap.core.intervals import Interval
from simrap.model import Figures, Study, Subsystem
from simrap.model.economics import LifeCycle
from simrap.model.figures import log_availabilities
from simrap.model.installed import Change
from simrap.model.option import TakenOption, by_name, is_number
from simrap.model.study import Shared
from simrap.model.variables import PlantVariable, TestInterval, as_chosen, identity, open_variables
from simrap.results import delivery, money, text
from simrap.results.evaluation import Owned, figures_dict
from simrap.results.mission import (
    STEADY_STATE,
    Mission,
    OnAMission,
    reliability_cells,
    reliability_dict,
    reliability_text,
)
from simrap.results.safety import seems_a_safety_function

SAME_OUTLAY = 1e-9
"""Costs of ownership that are closer than this, relatively, count as equal."""


_MOST_NAMED, _MOST_PRINTED = 6, 60
_OF_THE_SEARCH = ("simulated_", "predicted_")
"""These columns are about the objective."""
_UNKNOWN = Figures(availability=1.0, unavailability=0.0)


@dataclass(frozen=True, kw_only=True)
class Point(Owned, OnAMission):
    """One design of a front.

    Attributes
    ----------
    counts, choices, options
        The units of each type in each subsystem, the entry taken from each list, and the options that it takes.
    design
        The study of this design, which `evaluate` takes.
    cost, uses
        The purchase cost, and what the design takes of each resource.
    availability, unavailability, by
        The best results at hand, and whether they are "exact", "simulated" or "predicted".
    unavailability_interval
        The 95 % interval of a simulated result.
    simulated, predicted
        The results of the re-validation, and the availability that the metamodels predict.
    production_availability, reliability, life_cycle_cost
        These are None unless the study has a demand, a mission time and economics, in that order.
    changes
        Of an existing plant: what is bought or changed. `cost` is then that of the changes alone.
    """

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
    unavailability_interval: Interval | None = None
    """95 %, where the figure is simulated."""
    life_cycle: LifeCycle | None = None
    production: Figures | None = None
    """With a demand: the shares of it that are delivered and lost."""
    others: tuple[Shared, ...] = ()
    """The blocks, stocks, crews, shutdowns and stores for which the study offers a list, as they were chosen."""
    taken: tuple[TakenOption, ...] = ()
    """The options that it takes. `subsystems` and `others` are as they are without those; `design` has them."""
    changes: tuple[Change, ...] | None = None
    """Of an existing plant: what is bought or done otherwise. `cost` is then theirs alone."""
    mission: Mission | None = None
    """With a mission time. Where the search seeks the reliability, `by`, `simulated` and `predicted` are about that."""
    _has_steady_state: bool = field(default=True, repr=False)
    """If not, `availability` and `unavailability` only repeat the mission's, and no output has them."""

    @property
    def outlay(self) -> float:
        """What the front rises by: the cost of ownership under `[economics]`, and otherwise the cost."""
        return self.life_cycle.ownership if self.life_cycle else self.cost

    @property
    def log_availability(self) -> float:
        return float(log_availabilities(self.availability, self.unavailability))

    @property
    def judged(self) -> "Figures | Point":
        """The shares that the front is about: of the mission or of production, if either is the objective."""
        if self.mission and self.study._seeks_reliability:
            return self.mission
        return self.production if self.production and self.study.counts_production else self

    @property
    def loss(self) -> float:
        return self.judged.unavailability

    @property
    def _discounted_loss(self) -> float:
        """The even loss with the same present value, on which a price is paid. Only over a life is it another."""
        is_priced = self.study.counts_production or self.study.demand is None
        return self.loss * self.life_cycle._timing if self.life_cycle and is_priced else self.loss

    @property
    def loss_interval(self) -> Interval | None:
        """From the re-validation, or else from the search."""
        found = self.simulated.judged(self.study.counts_production) if self.simulated else self.judged
        return found.unavailability_interval

    @property
    def design(self) -> Study:
        """The study with this design's counts, ready for `evaluate`."""
        return self.study.built([*self.subsystems, *self.others, *self.taken])

    @property
    def options(self) -> dict[str, Any]:
        """The name of each option that is taken, with True or with its value."""
        return by_name(self.taken)

    def _option_texts(self, other: "Point | None" = None) -> list[str]:
        """In words, the options that it takes; or those in which it differs from another design."""
        theirs, names = set(other.taken if other else ()), {one.name for one in self.taken}
        dropped = [f"without {one.name}" for one in (other.taken if other else ()) if one.name not in names]
        return [*(f"with {one}" for one in self.taken if one not in theirs), *dropped]

    def _option_cells(self) -> list[tuple[str, Any]]:
        """Whether each option is taken or, if it has values, its value."""
        taken, cells = {one.name: one for one in self.taken}, list[tuple[str, Any]]()
        for option in self.study.options:
            cell: Any = option.name in taken
            if option.values:
                one = taken.get(option.name) or TakenOption(option, option.values[0])
                cell = one.value if is_number(one.value) else one.value_text
            cells.append((f"option.{option.name}", cell))
        return cells

    @property
    def counts(self) -> dict[str, dict[str, int]]:
        return {s.name: {c.name: c.count or 0 for c in s.components} for s in self.subsystems}

    @property
    def choices(self) -> dict[str, dict[str, Any]]:
        """By name, what was taken from each list: a subsystem's rules, and a `copies`, `active`, `size` or `every`."""
        found: dict[str, dict[str, Any]] = {}
        for subsystem in self.subsystems:
            for variable in self.study._subsystem_variables[subsystem.name]:
                variable.record(subsystem, found.setdefault(subsystem.name, {}))
        for variable, owner in self._shared():
            variable.record(owner, found.setdefault(owner.name, {}))
        return found

    def _shared(self) -> list[tuple[PlantVariable, Shared]]:
        """Each variable of a block or a shared resource, with its owner as that was chosen."""
        chosen = as_chosen(self.others)
        variables = (one for one in self.study._shared_variables if identity(one.owner) in chosen)
        return [(variable, chosen[identity(variable.owner)]) for variable in variables]

    def _shared_texts(self) -> list[str]:
        return [f"{owner.name}: {variable.text(owner)}" for variable, owner in self._shared()]

    def to_dict(self) -> dict[str, Any]:
        found = self._steady_state_dict()
        if self.mission:
            found |= reliability_dict(self.mission)
        if self.simulated and self.study._seeks_reliability:
            found["simulated"] = reliability_dict(self.simulated)
        return found if self._has_steady_state else found | dict.fromkeys(STEADY_STATE)

    def _steady_state_dict(self) -> dict[str, Any]:
        return {
            "cost": self.cost,
            "uses": dict(self.uses),
            "availability": self.availability,
            "unavailability": self.unavailability,
            "unavailability_interval": self.unavailability_interval and list(self.unavailability_interval),
            **delivery.production_dict(self.study, self.production),
            **money.life_cycle_dict(self.life_cycle),
            "by": self.by,
            "counts": self.counts,
            "choices": self.choices,
            "options": self.options,
            "changes": None if self.changes is None else [one.to_dict() for one in self.changes],
            "predicted": self.predicted,
            "simulated": None
            if self.simulated is None
            else figures_dict(self.simulated) | delivery.production_dict(self.study, self.simulated.production),
        }

    def to_row(self) -> list[tuple[str, Any]]:
        """The columns of front.csv with their values. Not a dict, since users' names can make two columns alike."""
        row = self._steady_state_row()
        if self.study.mission_time is None:
            return row
        cells = reliability_cells(reliability_dict(self.mission or _UNKNOWN))
        mission = list(cells.items()) if self.mission else [(column, None) for column in cells]
        if not self.study._seeks_reliability:
            return [*row, *mission]
        cost, *others = row
        shown = [pair for pair in others if self._has_steady_state or not pair[0].startswith(STEADY_STATE)]
        renamed = [
            (column.replace("availability", "reliability") if column.startswith(_OF_THE_SEARCH) else column, value)
            for column, value in shown
        ]
        return [cost, *mission, *renamed]

    def _steady_state_row(self) -> list[tuple[str, Any]]:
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
            choices |= {f"test_interval_{n}": every for n, every in enumerate(choices.pop("test_intervals", ()), 1)}
            row += [(f"{key}.{subsystem}", math.inf if value is None else value) for key, value in choices.items()]
            row += [(f"maintenance_age.{subsystem}.{name}", age or math.inf) for name, age in ages.items()]
        row += self._option_cells()
        if self.production:
            figures = delivery.production_dict(self.study, self.production)
            row += [(key, figures[key]) for key in ("production_availability", "lost_production")]
            lost = figures["lost_production_interval"] or [None] * 2
            row += zip(("lost_production_low", "lost_production_high"), lost, strict=True)
        if self.life_cycle:
            row += [("ownership_cost", self.ownership_cost), ("life_cycle_cost", self.life_cycle_cost)]
            row += zip(
                ("life_cycle_cost_low", "life_cycle_cost_high"), self.life_cycle.interval or [None] * 2, strict=True
            )
        ends = self.unavailability_interval or [None] * 2
        return [*row, *zip(("unavailability_low", "unavailability_high"), ends, strict=True)]

    @property
    def figure_text(self) -> str:
        """The design's one figure, with its interval where it is simulated."""
        if self.mission and self.study._seeks_reliability:
            return f"reliability {reliability_text(self.mission)} ({self.by})"
        shares, interval = self.judged, self.judged.unavailability_interval
        if seems_a_safety_function(self.study):
            within = f" (95 % interval {text.ends_text(interval)})" if interval else ""
            return f"PFDavg {self.loss:.3g} ({self.by}){within}"
        figure = f"availability {text.availability_text(shares.availability, shares.unavailability)}"
        if shares is not self:
            figure = f"production efficiency {text.percent_text(shares.availability)}"
        within = f" (95 % interval {text.hours_interval_text(interval)})" if interval else ""
        return f"{figure} ({self.by}), {self.loss_text}{within}"

    @property
    def loss_text(self) -> str:
        if self.study._seeks_reliability:
            return money.loss_words(self.study, self.loss)
        hours = text.hours_text(self.loss)
        return f"{hours} {money.hours_words(self.study)}" if self.study.demand else f"down {hours} hours a year"

    def rules_text(self, subsystem: Subsystem) -> str:
        """What was chosen for a subsystem beside its counts."""
        variables = self.study._subsystem_variables[subsystem.name]
        tests_last = sorted(variables, key=lambda variable: isinstance(variable, TestInterval))
        return ", ".join(dict.fromkeys(one.text(subsystem) for one in tests_last if one.acts_in(subsystem)))

    def part_text(self, part: Subsystem | Shared) -> str:
        if isinstance(part, Subsystem):
            rules = self.rules_text(part)
            return f"{part.name}: {text.mix_text(part)}{f' ({rules})' if rules else ''}"
        offered = next((one for one in self.study.choices if identity(one) == identity(part)), part)
        return "; ".join(f"{part.name}: {variable.text(part)}" for variable in open_variables(offered, with_size=True))

    def changes_from(self, other: "Point") -> str:
        """What is built otherwise here."""
        pairs = zip(self.subsystems, other.subsystems, strict=True)
        changed = [self.part_text(ours) for ours, theirs in pairs if ours is not theirs and ours != theirs]
        texts = zip(self._shared_texts(), other._shared_texts(), strict=True)
        changed += [ours for ours, theirs in texts if ours != theirs]
        changed += self._option_texts(other)
        if len(changed) > _MOST_NAMED:
            changed[_MOST_NAMED:] = [f"and {len(changed) - _MOST_NAMED} more"]
        return "; ".join(changed)

    def __str__(self) -> str:
        parts = []
        if self.changes is None:
            parts = [*self._option_texts(), *map(self.part_text, self.subsystems), *self._shared_texts()]
        if len(parts) > _MOST_PRINTED:
            parts[_MOST_PRINTED:] = [f"({len(parts) - _MOST_PRINTED:,} more in the report)"]
        lines = [f"cost {text.amount_text(self.cost)}, {self.figure_text}", *(f"  {part}" for part in parts)]
        return "\n".join(map(text.printable, lines))

    __repr__ = __str__
