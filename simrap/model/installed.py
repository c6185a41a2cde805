"""An existing plant: its counts and the first entry of each list, and the cost of changing it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, at, quoted
from simrap.model.block import Block
from simrap.model.component import Component
from simrap.model.prices import price, total_price
from simrap.model.study import Shared, Study
from simrap.model.subsystem import Subsystem
from simrap.model.variables import (
    Copies,
    PlantVariable,
    Setting,
    as_chosen,
    identity,
    json_value,
    open_variables,
    variables_of,
)

MORE_BY_DEFAULT = 2
"""Units that a search tries to add to a subsystem that nothing bounds."""
LARGE = 200
"""Subsystems. The front of a larger plant is not followed beyond its budget."""


@dataclass(frozen=True)
class Change:
    """Of one number of a design."""

    what: str
    """Its path, as in a campaign."""
    before: Any
    after: Any
    cost: Decimal
    part: str
    """The name of the subsystem, block or resource that it belongs to."""
    words: str

    def to_dict(self) -> dict[str, Any]:
        before, after = json_value(self.before), json_value(self.after)
        return {"what": self.what, "from": before, "to": after, "cost": float(self.cost)}


def _as_is(subsystem: Subsystem) -> Subsystem:
    for variable in open_variables(subsystem):
        subsystem = variable.existing.applied_to(subsystem)
    return subsystem


def existing_settings(study: Study) -> list[Setting]:
    return [variable.existing for variable in study._shared_variables]


def as_it_stands(study: Study) -> Study:
    """The existing plant as one design."""
    design = study.built([*map(_as_is, study.subsystems), *existing_settings(study)])
    for subsystem in design.subsystems:
        with at(f"subsystem {quoted(subsystem.name)}"):
            if not subsystem.units:
                raise StudyError("in an existing plant, the counts say what is installed; give one")
    design.check_design()
    return design


def _is_bounded(study: Study, subsystem: Subsystem) -> bool:
    """By a limit on something that each of its types takes, as a spare too."""

    def takes(component: Any, name: str) -> bool:
        own, spare = (component.uses.get(name), (component.standby.uses or {}).get(name))
        own, spare = (component.cost, component.standby.cost) if name == "cost" else (own, spare)
        return bool(own) and spare != 0

    return all(any(takes(component, name) for name in study.limits) for component in subsystem.components)


def _types_without_room(today: Study) -> Iterator[tuple[Subsystem, Component]]:
    """The types on offer of which a unit fits only if another is taken out."""
    left = {name: limit - total_price(today, name) for name, limit in today.limits.items() if name != "cost"}
    for copies, subsystem in zip(today.multiples, today.subsystems, strict=True):
        is_closed = not subsystem.mixing or subsystem.units >= (subsystem.max_units or math.inf)
        for component in (one for one in subsystem.components if not one.count):
            if is_closed or any(copies * component.uses.get(name, 0.0) > room + 1e-9 for name, room in left.items()):
                yield subsystem, component


def _untried_types(today: Study) -> list[str]:
    """A warning, if some type could be tried only by replacing."""
    names = [f"{quoted(kind.name)} in {quoted(subsystem.name)}" for subsystem, kind in _types_without_room(today)]
    if not names or today.search.replace:
        return []
    others = f" and {len(names) - 1:,} more of the types on offer" * (len(names) > 1)
    return [
        f"{names[0]}{others} could not be tried, since there is no room beside the units that are installed. "
        "Give --replace to let the search take units out."
    ]


def with_room_to_add(study: Study, budget: float | None) -> Study:
    """With a bound on each subsystem. Unless units may be replaced, no fewer are on offer than there are."""
    warnings = (*study.warnings, *_untried_types(as_it_stands(study)))
    is_bounded = all(one.max_units or _is_bounded(study, one) for one in study.subsystems)
    if budget is not None and (len(study.subsystems) > LARGE or not is_bounded):
        study = study._within_budget(budget)
    subsystems, notes = [], list[str]()
    for one in study.subsystems:
        needed, most = max(one.fewest_units, one.units), one.max_units
        if most is None and not _is_bounded(study, one):
            most = needed + MORE_BY_DEFAULT
            notes = [
                f"Where nothing bounds a subsystem, up to {MORE_BY_DEFAULT} more units are tried. Give max_units to "
                "change that."
            ]
        one = replace(one, max_units=most and max(most, needed))
        if study.search.replace:  # a subsystem that has several types today must be able to stay as it is
            subsystems.append(replace(one, mixing=one.mixing or len(one.installed) > 1))
        else:
            subsystems.append(replace(one, min_units=needed))
    blocks = [
        replace(one, copies=tuple(n for n in one.counts if n >= checks.first(one.copies))) if one.copies else one
        for one in study.blocks
    ]
    return replace(study, subsystems=subsystems, blocks=blocks, notes=(*study.notes, *notes), warnings=warnings)


def _steps(now: Subsystem, chosen: Subsystem) -> Iterator[tuple[str, Any, Any, str, Subsystem]]:
    """From one to the other, a number at a time: its path, both values, the words, and the subsystem so far."""
    for variable in variables_of(now):
        keys = variable.keys_in(chosen)
        if variable.acts_in(chosen) and keys != variable.keys_in(now):
            before, after = variable.value_in(now), variable.value_in(chosen)
            now = variable.changed(now, keys)
            yield variable.path, before, after, variable.change_text(before, after), now
    for index, (before, after) in enumerate(zip(now.counts, chosen.counts, strict=True)):
        if after != before:
            name = now.components[index].name
            now = now.with_counts([*now.counts[:index], after, *now.counts[index + 1 :]])
            words = f"{'add' if after > before else 'take out'} {abs(after - before)} x {name}"
            yield f"subsystem.{now.name}.component.{name}.count", before, after, words, now


def _changes_of_a_subsystem(existing: Subsystem, chosen: Subsystem, copies: int = 1) -> list[Change]:
    """First its variables, each for the existing units, and then the count of each type. Nothing is paid back."""
    found, price_before = [], price(existing, "cost")
    for path, before, after, words, now in _steps(existing, chosen):
        price_after = price(now, "cost")
        if copies > 1:
            words += f" in each of {copies} copies"
        cost = copies * max(price_after - price_before, Decimal(0))
        found.append(Change(path, before, after, cost, existing.name, words))
        price_before = price_after
    return found


def _price_with_changes(existing: Subsystem, chosen: Subsystem) -> Decimal:
    """Of one copy: what exists, and what is paid to change it."""
    return sum((one.cost for one in _changes_of_a_subsystem(existing, chosen)), price(existing, "cost"))


class ExistingPlant:
    """What a search starts from: the counts that are installed, and a sunk cost. For a new plant both are zero."""

    def __init__(self, study: Study) -> None:
        self._study, self._design = study, as_it_stands(study) if study.search.installed else None
        self.sunk_cost = total_price(self._design, "cost") if self._design else 0.0
        self.counts = [one.counts if self._design else (0,) * len(one.components) for one in study.subsystems]
        variables = study._shared_variables if self._design else []
        self._paid = {variable.path: variable.existing.price for variable in variables}
        self._known: dict[int, tuple[Subsystem, list[Change]]] = {}

    def price(self, variable: PlantVariable, value: Any) -> Decimal:
        """A value that is cheaper than the existing one pays nothing back."""
        return max(variable.price(value), self._paid.get(variable.path, Decimal(0)))

    def written_off(self, index: int, configuration: Subsystem) -> Decimal:
        """What has been paid for a subsystem and its own stocks, and is of no use in this configuration."""
        if self._design is None:
            return Decimal(0)
        bare = replace(configuration, shelves=())
        lost = _price_with_changes(self._design.subsystems[index], bare) - price(bare, "cost")
        for stock in configuration.shelves:
            lost += sum(self.price(one, one.value_in(stock)) for one in variables_of(stock)) - stock.price
        return lost

    def changes(self, subsystems: Sequence[Subsystem], others: Sequence[Shared]) -> tuple[Change, ...] | None:
        """From the existing plant to this design; None for a new plant."""
        if (design := self._design) is None:
            return None
        found: list[Change] = []
        for existing, copies, subsystem in zip(design.subsystems, design.multiples, subsystems, strict=True):
            if id(subsystem) not in self._known:  # designs share their subsystems, so each is compared once
                self._known[id(subsystem)] = subsystem, _changes_of_a_subsystem(existing, subsystem, copies)
            found += self._known[id(subsystem)][1]
        chosen, copied = as_chosen(others), list[Block]()
        for variable in self._study._shared_variables:
            owner = chosen[identity(variable.owner)]
            before, after = variable.existing.value, variable.value_in(owner)
            if before == after:
                continue
            cost = self.price(variable, after) - variable.price(before)
            if isinstance(variable, Copies):
                cost -= _price_of_copies(design, subsystems, copied)
                copied.append(owner)
                cost += _price_of_copies(design, subsystems, copied)
            found.append(Change(variable.path, before, after, cost, owner.name, variable.change_text(before, after)))
        return tuple(found)


def _price_of_copies(existing: Study, subsystems: Sequence[Subsystem], blocks: Sequence[Block]) -> Decimal:
    each = zip(existing.built([*subsystems, *blocks]).multiples, existing.subsystems, subsystems, strict=True)
    return sum((copies * _price_with_changes(before, after) for copies, before, after in each), Decimal(0))


def cost_of(changes: Sequence[Change]) -> float:
    return float(sum((one.cost for one in changes), Decimal(0)))
