"""Subsystems that are alike but for their names or prices. A register has many, and one evaluation serves them all."""

import re
from collections.abc import Collection, Hashable, Sequence
from dataclasses import fields

from simrap.model.component import Component
from simrap.model.subsystem import Subsystem

_LABELS = frozenset({"name", "area", "equipment_class", "components", "taken"})
_PRICES_AND_BOUNDS = frozenset({"cost", "uses", "yearly_cost", "crew_cost", "min_units", "max_units", "mixing"})
_OF_A_TIME = re.compile(r"(class|subsystem)\..*\.(m?tt[fr]|tt[fr]\.\w+|(failure|repair)_rate_factor)", re.DOTALL)


def likeness(part: Subsystem | Component, ignored: Collection[str] = _LABELS) -> Hashable:
    """All of it but its names."""
    own = tuple(getattr(part, one.name) for one in fields(part) if one.name not in ignored)
    return (own, *(likeness(one, ignored) for one in part.components)) if isinstance(part, Subsystem) else own


def behaviour(subsystem: Subsystem, *, counts_repair_costs: bool) -> Hashable:
    """All of it that its evaluation depends on."""
    return likeness(subsystem, _LABELS | _PRICES_AND_BOUNDS | (set() if counts_repair_costs else {"repair_cost"}))


def are_of_times(paths: Collection[str]) -> bool:
    """Whether each leads to a time to failure or to repair, of a class or within a subsystem."""
    return all(map(_OF_A_TIME.fullmatch, paths))


def first_alike(subsystems: Sequence[Subsystem], paths: Collection[str], *, counts_repair_costs: bool) -> list[int]:
    """For each subsystem, the index of the first that behaves like it, whatever values these paths are given."""
    named = {path[: dot.start()] for path in paths for dot in re.finditer(r"\.", path)}
    firsts, found = dict[Hashable, int](), []
    for index, subsystem in enumerate(subsystems):
        classes = [(one.equipment_class, *(mode.name for mode in one.modes)) for one in subsystem.components]
        key = (behaviour(subsystem, counts_repair_costs=counts_repair_costs), *classes)
        found.append(index if f"subsystem.{subsystem.name}" in named else firsts.setdefault(key, index))
    return found
