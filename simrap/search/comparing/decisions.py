"""What a stored design has chosen, and that design again under other inputs."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from simrap.core.errors import StudyError, quoted
from simrap.model import Study
from simrap.model.installed import ExistingPlant, cost_of
from simrap.model.option_changes import OptionChanges
from simrap.model.prices import total_price
from simrap.model.study import Part
from simrap.model.variables import MaintenanceAge, PlantVariable, Setting, TestInterval, json_value
from simrap.results import text
from simrap.search.comparing.stored import Fields


class Decision(NamedTuple):
    """One number of a design. `key` is "count", "option", or one of a point's `choices`."""

    owner: str
    key: str
    inner: str = ""
    """A component's name, or a test's number."""

    @property
    def words(self) -> str:
        if self.key == "count":
            return text.within(self.owner, self.inner)
        if self.key == "option":
            return self.owner
        return f"{self.owner}: {self.key.replace('_', ' ')}" + (f" ({self.inner})" if self.inner else "")


Decisions = Mapping[Decision, Any]


def _decisions(point: Fields) -> Iterator[tuple[Decision, Any]]:
    for subsystem, counts in point["counts"].items():
        yield from ((Decision(subsystem, "count", name), count) for name, count in counts.items())
    for owner, choices in point.get("choices", {}).items():
        for key, value in choices.items():
            if key == "maintenance_age":
                installed = (name for name in value if point["counts"][owner][name])
                yield from ((Decision(owner, key, name), value[name]) for name in installed)
            elif key == "test_intervals":
                yield from ((Decision(owner, "test_interval", str(n)), one) for n, one in enumerate(value, 1))
            else:
                yield Decision(owner, key), value
    yield from ((Decision(name, "option"), value) for name, value in (point.get("options") or {}).items())


def decisions_of(point: Fields | None) -> dict[Decision, Any]:
    """Those of a point in summary.json."""
    return dict(_decisions(point)) if point else {}


def is_same(ours: Decisions, theirs: Decisions) -> bool:
    """A type of which there is no unit counts as one that is not offered."""
    first, second = ({key: one for key, one in some.items() if one or key.key != "count"} for some in (ours, theirs))
    return first == second


def purchases_in(summary: Fields) -> dict[Decision, Any]:
    """What the recommended design has that the existing plant has not. Of a new plant, that is all of it."""
    existing, chosen = decisions_of(summary.get("baseline")), decisions_of(summary["recommended"])
    return {key: value for key, value in chosen.items() if value != existing.get(key, 0)}


def kept_design(earlier: Fields, later: Fields) -> dict[Decision, Any]:
    """The later existing plant with the earlier purchases. Units that have been added since are not taken out."""
    before, now, kept = decisions_of(earlier.get("baseline")), decisions_of(later.get("baseline")), {}
    if not (before and now):
        return decisions_of(earlier["recommended"])
    for key, value in purchases_in(earlier).items():
        is_added = key.key == "count" and value > before.get(key, 0)
        kept[key] = max(value, now.get(key, 0)) if is_added else value
    return now | kept


def _setting(variable: PlantVariable, decisions: Decisions) -> Setting:
    """The first of its list where nothing was decided."""
    owner = variable.owner
    if isinstance(variable, MaintenanceAge):
        key = Decision(owner.name, "maintenance_age", owner.components[variable.index].name)
    elif isinstance(variable, TestInterval):
        key = Decision(owner.name, "test_interval", str(variable.index + 1) if len(owner.tests) > 1 else "")
    else:
        key = Decision(owner.name, variable.KEY)
    if key not in decisions:
        return variable.existing
    for setting in variable.settings:
        if json_value(setting.value) == decisions[key]:
            return setting
    raise StudyError(f"its value for {quoted(key.words)} is no longer on offer")


def built_from(study: Study, decisions: Decisions) -> tuple[Study, float]:
    """The design and its cost. Raises `StudyError` where the study no longer offers it."""
    offered = {Decision(one.name, "count", component.name) for one in study.subsystems for component in one.components}
    if gone := [key for key, count in decisions.items() if key.key == "count" and count and key not in offered]:
        raise StudyError(f"the study no longer has {quoted(gone[0].words)}")
    subsystems = []
    for subsystem in study.subsystems:
        counts = [decisions.get(Decision(subsystem.name, "count", one.name), 0) for one in subsystem.components]
        if not any(counts):
            raise StudyError(f"it has no units for the subsystem {quoted(subsystem.name)}")
        chosen = subsystem
        for variable in study._subsystem_variables[subsystem.name]:
            chosen = _setting(variable, decisions).applied_to(chosen)
        subsystems.append(chosen.with_counts(counts))
    parts: list[Part] = [*subsystems, *(_setting(variable, decisions) for variable in study._shared_variables)]
    options = {key.owner: math.inf if one is None else one for key, one in decisions.items() if key.key == "option"}
    today, taken = study.built(parts), study._offers.chosen(options)
    design = study._offers.applied(today, taken)
    others = [*today.blocks, *(resource for resource, _ in today.shared_resources)]
    if (changes := ExistingPlant(study).changes(subsystems, others)) is None:
        return design, total_price(design, "cost")
    return design, cost_of([*changes, *OptionChanges(study).of([*subsystems, *others], taken)])
