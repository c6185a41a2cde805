"""The designs of a front, cut into the parts that they share, so that a page can put any one of them together.

A design has one part in each slot: a subsystem, a block, a shared resource or an option, as it is in that design.
Each part is described once, with its purchase, its rows of the equipment table and its lines of the study file.
A design is then given by the few parts in which it differs from the one before it.
"""

import itertools
import operator
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any

from simrap.core.checks import decimal
from simrap.model import Study, Subsystem
from simrap.model.document import document_of, entry_text, inline, toml_text
from simrap.model.installed import Change, cost_of
from simrap.model.option import Option, TakenOption, is_number
from simrap.model.paths import ARRAYS
from simrap.model.plain import plain
from simrap.model.prices import base_price, price, unit_price
from simrap.model.study import Shared
from simrap.model.variables import Copies, PlantVariable, as_chosen, identity, json_value, open_variables, variables_of
from simrap.report.tables import csv_text
from simrap.results import Point, money, text

_SHARED = ("block", "stock", "crew", "shutdown", "store")
_FURTHER_COSTS = "What the options add to the price of the equipment"


@dataclass(frozen=True)
class Row:
    """One number of a design in the equipment table. The names of the fields are those of its columns."""

    part: str
    item: str
    today: Any
    design: Any
    cost: Decimal
    area: str | None = None
    equipment_class: str | None = None
    copies: int | None = None


@dataclass(frozen=True)
class Part:
    toml: str = ""
    rows: Sequence[Row] = ()
    purchase: str = ""
    """In words, what is bought or changed. It is empty where that is nothing."""
    cost: Decimal = field(default_factory=Decimal)


def _value_cell(value: Any) -> Any:
    return "never" if json_value(value) is None and value is not None else value


def _option_cell(one: TakenOption) -> Any:
    return one.value if is_number(one.value) else one.value_text or "taken"


def _total(changes: Sequence[Change]) -> Decimal:
    return decimal(cost_of(changes))


def _change_words(name: str, changes: Sequence[Change]) -> str:
    return f"{name}: {'; '.join(change.words for change in changes)}" if changes else ""


class DesignParts:
    """Give it the designs of one front in turn. `parts` then has every part that they named, with its slot."""

    def __init__(self, study: Study) -> None:
        self._study, self._is_installed = study, study.search.installed
        self._shared: list[tuple[str, Shared]] = [(key, one) for key in _SHARED for one in getattr(study, ARRAYS[key])]
        self._variables = [open_variables(one) for _, one in self._shared]
        self._first_shared = len(study.subsystems)
        self._take_slot = self._first_shared + len(self._shared)
        self._option_slots = {one.name: slot for slot, one in enumerate(study.options, self._take_slot + 1)}
        self._last_slot = self._take_slot + len(study.options) + 1
        self._has_copies = any(block.copies for block in study.blocks)

        self.parts: list[tuple[int, Part]] = []
        self._numbers: dict[tuple[int, Hashable], int] = {}
        self._layouts: dict[Hashable, Study] = {}
        self._chosen: dict[int, int] = {}
        self._cost = Decimal(0)
        self._subsystems: Sequence[Subsystem | None] = [None] * len(study.subsystems)
        self._copies: Sequence[int] = [0] * len(study.subsystems)
        self._options: dict[str, tuple[TakenOption, Change | None]] = {}

    @property
    def toml_head(self) -> str:
        """What all designs have in common. The settings of the metamodel are of no use to one design."""
        varied = ("subsystem", *_SHARED, "metamodel")
        return toml_text({key: value for key, value in document_of(self._study).items() if key not in varied})

    def _columns(self) -> dict[str, str]:
        subsystems = self._study.subsystems
        columns = {"part": "Part", "item": "Item"}
        if any(one.area for one in subsystems):
            columns["area"] = "Area"
        if any(component.equipment_class for one in subsystems for component in one.components):
            columns["equipment_class"] = "Class"
        if self._has_copies:
            columns["copies"] = "Copies"
        if self._is_installed:
            columns["today"] = "Today"
        cost = money.heading(self._study, "To spend" if self._is_installed else "Cost")
        return columns | {"design": "This design", "cost": cost}

    def to_dict(self) -> dict[str, Any]:
        """For the page's script, which only has to join these texts."""
        columns = self._columns()
        header = csv_text(list(columns.values()), [])

        def record(slot: int, part: Part) -> dict[str, Any]:
            rows = [[float(row.cost) if key == "cost" else getattr(row, key) for key in columns] for row in part.rows]
            table = csv_text(list(columns.values()), rows).removeprefix(header)
            purchase = (
                [part.purchase, text.amount_text(float(part.cost)) if part.cost else "-"] if part.purchase else None
            )
            return {"slot": slot, "toml": part.toml, "csv": table, "purchase": purchase, "cost": float(part.cost)}

        return {"toml": self.toml_head, "csv": header, "parts": list(itertools.starmap(record, self.parts))}

    def purchases(self) -> list[Part]:
        """Those of the design that came last, the dearest first."""
        parts = (self.parts[self._chosen[slot]][1] for slot in sorted(self._chosen))
        return sorted((part for part in parts if part.purchase), key=lambda part: -part.cost)

    def differences(self, point: Point) -> list[int]:
        """The numbers of the parts in which this design differs from the one before it."""
        study, others = self._study, []
        if point.changes and (study.options or point.others):
            others = [change for change in point.changes if not change.what.startswith("subsystem.")]
        layout = self._layout(point)
        found = [*self._of_subsystems(point, layout), *self._of_shared(point, layout, others)]
        if study.options:
            found += self._of_options(point, others)
        return [number for number in found if number is not None]

    def _choose(self, slot: int, key: Hashable, describe: Callable[[], Part]) -> int | None:
        """Put the part with this key into its slot, and give its number unless it was there already."""
        if (number := self._numbers.get((slot, key))) is None:
            number = self._numbers[slot, key] = len(self.parts)
            self.parts.append((slot, describe()))
        before, self._chosen[slot] = self._chosen.get(slot), number
        if number == before:
            return None
        self._cost += self.parts[number][1].cost - (0 if before is None else self.parts[before][1].cost)
        return number

    def _layout(self, point: Point) -> Study:
        """A study with this design's copies of blocks, which multiply subsystems and stores."""
        copied = [(variable, owner) for variable, owner in point._shared() if isinstance(variable, Copies)]
        key = tuple(variable.value_in(owner) for variable, owner in copied)
        if key not in self._layouts:
            self._layouts[key] = self._study.built([*point.subsystems, *point.others]) if key else self._study
        return self._layouts[key]

    def _of_subsystems(self, point: Point, layout: Study) -> Iterator[int | None]:
        copies = layout.multiples
        differs = map(operator.is_not, point.subsystems, self._subsystems)
        slots = range(len(copies)) if copies != self._copies else itertools.compress(itertools.count(), differs)
        self._subsystems, self._copies = point.subsystems, copies
        for slot in slots:
            subsystem = point.subsystems[slot]
            variables = self._study._subsystem_variables[subsystem.name]
            key = subsystem.counts, copies[slot], *(one.value_in(subsystem) for one in variables)
            yield self._choose(slot, key, partial(self._subsystem, point, slot, copies[slot]))

    def _setting(self, variable: PlantVariable, owner: Any, changes: Sequence[Change], copies: int = 1) -> Row:
        value, today = variable.value_in(owner), variable.existing.value
        own = [change for change in changes if change.what == variable.path]
        cost = _total(own) if self._is_installed else copies * variable.price(value)
        item = text.short_path(variable.path).removeprefix(f"{variable.TABLE}.").removeprefix(f"{owner.name}.")
        return Row(owner.name, item.replace(".", " "), _value_cell(today), _value_cell(value), cost)

    def _subsystem(self, point: Point, slot: int, copies: int) -> Part:
        offered, subsystem = self._study.subsystems[slot], point.subsystems[slot]
        name, rows = subsystem.name, list[Row]()
        changes = [one for one in point.changes or () if one.part == name and one.what.startswith("subsystem.")]
        for today, component in zip(offered.counts, subsystem.components, strict=True):
            if self._is_installed:
                path = f"subsystem.{name}.component.{component.name}.count"
                cost = _total([change for change in changes if change.what == path])
            else:
                duties = ((many, is_spare) for one, many, is_spare in subsystem.duties() if one.name == component.name)
                prices = (many * unit_price(subsystem, component, "cost", spare=is_spare) for many, is_spare in duties)
                cost = copies * sum(prices, Decimal(0))
            if component.count or (today and self._is_installed):
                kinds = subsystem.area, component.equipment_class
                rows.append(Row(name, component.name, today, component.count or 0, cost, *kinds, copies))
        variables = self._study._subsystem_variables[name]
        if base_price(subsystem, "cost"):  # its crews are paid for even where their number is given
            variables = [one for one in variables_of(offered) if one in variables or one.price(one.value_in(subsystem))]
        rows += [self._setting(one, subsystem, changes, copies) for one in variables if one.acts_in(subsystem)]
        toml = entry_text("subsystem", subsystem)
        if self._is_installed:
            return Part(toml, rows, _change_words(name, changes), _total(changes))
        words = point.part_text(subsystem) + (f", in each of {copies} copies" if copies > 1 else "")
        return Part(toml, rows, words, copies * price(subsystem, "cost"))

    def _of_shared(self, point: Point, layout: Study, changes: Sequence[Change]) -> Iterator[int | None]:
        chosen = as_chosen(point.others)
        for index, (table, offered) in enumerate(self._shared):
            variables, owner = self._variables[index], chosen.get(identity(offered), offered)
            if variables or table == "store" or self._first_shared + index not in self._chosen:
                paths = {variable.path for variable in variables}
                own = tuple(change for change in changes if change.what in paths)
                key = *(variable.value_in(owner) for variable in variables), own, table == "store" and id(layout)
                describe = partial(self._shared_part, point, layout, index, owner, own)
                yield self._choose(self._first_shared + index, key, describe)

    def _shared_part(self, point: Point, layout: Study, index: int, owner: Shared, changes: Sequence[Change]) -> Part:
        (table, offered), name = self._shared[index], owner.name
        used = next((one for one, _ in layout.shared_resources if identity(one) == identity(owner)), None)
        copies, toml = getattr(used, "_copies", 1), entry_text(table, owner)
        variables = open_variables(offered, with_size=used is not None)
        rows = [self._setting(variable, owner, changes, copies) for variable in variables]
        cost = sum((row.cost for row in rows), Decimal(0))
        if self._is_installed:
            return Part(toml, rows, _change_words(name, changes), cost)
        return Part(toml, rows, point.part_text(owner) if cost or self._variables[index] else "", cost)

    def _of_options(self, point: Point, changes: Sequence[Change]) -> Iterator[int | None]:
        yield self._choose(self._take_slot, None, partial(Part, "\n[take]\n"))
        paid = {change.part: change for change in changes if change.what.startswith("option.")}
        before, self._options = self._options, {one.name: (one, paid.get(one.name)) for one in point.taken}
        for name in before.keys() - self._options.keys():
            yield self._choose(self._option_slots[name], None, Part)
        for name, (one, change) in self._options.items():
            if name not in before or before[name][0] is not one or before[name][1] is not change:
                yield self._choose(self._option_slots[name], (one, change), partial(self._option, one, change))
        if not self._is_installed:
            yield self._further_costs(point)

    def _option(self, one: TakenOption, change: Change | None) -> Part:
        option: Option = one.option
        cost = change.cost if change else one.price("cost", is_installed=self._is_installed)
        today = _option_cell(TakenOption(option, option.values[0])) if option.values else "not taken"
        row = Row(one.name, "option", today, _option_cell(one), cost)
        words = _change_words(one.name, [change]) if change else str(one)
        return Part(f"{inline(one.name)} = {inline(plain(one.value))}\n", [row], words, cost)

    def _further_costs(self, point: Point) -> int | None:
        """An option may change the price of other things, as a larger crew does."""
        number = self._chosen.get(self._last_slot)
        counted = self._cost - (0 if number is None else self.parts[number][1].cost)
        rest = decimal(round(point.cost - float(counted), 6))
        part = Part("", [Row("Options", _FURTHER_COSTS, None, None, rest)], _FURTHER_COSTS, rest) if rest else Part()
        return self._choose(self._last_slot, rest, lambda: part)
