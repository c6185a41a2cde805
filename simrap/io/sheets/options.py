"""A sheet of options beside a register. A row is one change, and rows of one name are one option."""

import re
from pathlib import Path
from typing import Any

from simrap.core.errors import StudyError, at, quoted, suggestion
from simrap.io.sheets.cells import Cells
from simrap.io.sheets.columns import Vocabulary
from simrap.io.sheets.finding import read_sheet
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import Sheet, is_total
from simrap.model import Component, Option, Study
from simrap.model.units import hours_in, per_hour_in, plain, splits

_VOCABULARY = Vocabulary(
    {
        "option": "option name, name, measure, improvement, upgrade, action, proposal, description",
        "cost": "price, capex, investment, purchase cost, one off cost, capital cost",
        "yearly_cost": "annual cost, cost per year, opex, opex per year, running cost per year",
        "tag": "tag or class, tag /class, applies to, target, tags, tag no, tag number, equipment, asset, component",
        "class": "equipment class, asset class, equipment type",
        "changes": "what changes, change, parameter, what, key, property, affects, path",
        "new value": "value, new, to, set, set to, becomes",
        "factor": "multiplier, scale, times, multiply by",
        **{f"new {key}": key for key in ("mtbf", "mttf", "mttr")},
        **{f"{key} factor": f"{key} multiplier, factor on {key}" for key in ("mtbf", "mttf", "mttr")},
        "group": "option group, exclusive group, alternatives, one of",
        "needs": "requires, depends on, prerequisite, prerequisites",
    }
)
_KEYS = {
    "mttf": "mtbf, life, mean life, time to failure, mean time to failure, mean time between failures",
    "failure rate": "lambda, λ, rate",
    "mttr": "repair, repair time, time to repair, mean repair time, mean time to repair, mdt",
    "repair_cost": "cost per repair, cost of repair",
    "capacity": "throughput",
}
_KEY_OF = {plain(word): key for key, others in _KEYS.items() for word in (key, *others.split(", "))}
_WIDE = {"mtbf": "mttf", "mttf": "mttf", "mttr": "mttr"}
_NOTHING = ("", "-", "none", "n/a")

Target = tuple[str, Component]
"""The start of a path, and a component that it reaches."""


def _alike(name: str) -> str:
    """Case, spaces and hyphens make no other name."""
    return re.sub(r"[\W_]", "", name.casefold()) or name


def _listed(text: str, known: dict[str, Any]) -> list[str]:
    """The names in a cell, of which one may itself hold a comma."""
    if text.casefold() in _NOTHING:
        return []
    return [text] if _alike(text) in known else list(filter(None, re.split(r"\s*[;,|\n]\s*", text)))


class _OptionSheet(Cells):
    def __init__(self, sheet: Sheet, study: Study) -> None:
        super().__init__(sheet, _VOCABULARY.columns(sheet.header))
        self._hour = 1 / (hours_in(study.time_unit) or 1.0)
        self._classes, self._tags, groups = dict[str, list[Target]](), dict[str, list[Target]](), {}
        self._names = [subsystem.name for subsystem in study.subsystems]
        for subsystem in study.subsystems:
            own = [(f"subsystem.{subsystem.name}.component.{one.name}", one) for one in subsystem.components]
            groups[_alike(subsystem.name)] = own
            for path, one in own:
                self._tags.setdefault(_alike(one.name), []).append((path, one))
                self._names += [one.name, *filter(None, [one.equipment_class])]
                if one.equipment_class:
                    self._classes[_alike(one.equipment_class)] = [(f"class.{one.equipment_class}", one)]
        self._tags = self._classes | groups | self._tags
        if "option" not in self.columns:
            raise StudyError('no column names the options; head it "Option"')
        if "cost" not in self.columns and "yearly_cost" not in self.columns:
            sheet.warn('No column gives the cost of the options, so they are free. Head it "Cost".')

    def _is_filled(self, row: Row, role: str) -> bool:
        return self.text(row, role).casefold() not in _NOTHING

    def _targets(self, row: Row) -> list[Target]:
        """A tag goes before a functional group of that name, and that before a class."""
        role, known = ("tag", self._tags) if self._is_filled(row, "tag") else ("class", self._classes)
        if not (names := _listed(self.text(row, role), known)):
            raise StudyError("the row changes something, but names no tag or class", (f"row {row[0]}",))
        for name in (name for name in names if _alike(name) not in known):
            cause = f"the register has no tag, group or class {quoted(name)}. {suggestion(name, self._names)}"
            raise StudyError(cause, self.place(row, role))
        return [target for name in names for target in known[_alike(name)]]

    def _factor(self, row: Row, role: str) -> float:
        """Such as 0.6, x2 or 60 %. With a sign, as in -40 %, it is a change."""
        text, column = self.text(row, role), self.columns[role]
        if (bare := text.strip("xX\N{MULTIPLICATION SIGN} ")) != text:
            return self.sheet.number(row, column.index, bare)
        share = self.share(row, role)
        return 1 + share if share < 0 or (text.startswith("+") and text.endswith("%")) else share

    def _value(self, row: Row, role: str, key: str, unit: str) -> float:
        """A time in the study's unit, a rate as its mean time, or a bare number."""
        if key not in ("mttf", "mttr", "failure rate"):
            return self.number(row, role)
        value, own = self.sheet.quantity(row, self.columns[role].index)
        unit = own or unit or self.columns[role].unit
        size = (per_hour_in if key == "failure rate" else hours_in)(unit) if unit else 1.0
        if size is None or not value > 0:
            cause = f"the unit {quoted(unit)} does not fit {key}" if size is None else "this must be above zero"
            raise StudyError(cause, self.place(row, role))
        return float(f"{self._hour * (1 / (value * size) if key == 'failure rate' else value * size):.15g}")

    def _stated(self, row: Row) -> list[tuple[str, str, str]]:
        """For each change of a row: its key, the unit that stands beside that, and the role of its number."""
        roles = [(key, role) for word, key in _WIDE.items() for role in (f"new {word}", f"{word} factor")]
        found = [(key, "", role) for key, role in roles if self._is_filled(row, role)]
        given = [role for role in ("new value", "factor") if self._is_filled(row, role)]
        if not (given or self._is_filled(row, "changes")):
            return found
        if len(given) != 1 or not self._is_filled(row, "changes"):
            raise StudyError("a row says what changes, and gives either its new value or a factor", (f"row {row[0]}",))
        text = self.text(row, "changes")
        for name, unit, is_bracketed in splits(text):
            if name in _KEY_OF and (is_bracketed or not unit or hours_in(unit) or per_hour_in(unit)):
                return [*found, (_KEY_OF[name], unit, given[0])]
        if "." not in text:
            known = ["MTBF", "MTTR", "failure rate", "repair cost", "capacity"]
            raise StudyError(f"{quoted(text)} cannot be changed. {suggestion(text, known)}", self.place(row, "changes"))
        return [*found, (text, "", given[0])]

    def _add_changes(self, row: Row, values: dict[str, float], factors: dict[str, float]) -> None:
        for key, unit, role in self._stated(row):
            is_factor = role.endswith("factor") or self.text(row, role)[0] in "xX\N{MULTIPLICATION SIGN}"
            number = self._factor(row, role) if is_factor else self._value(row, role, key, unit)
            if key == "failure rate":
                key, number = "mttf", 1 / number if is_factor and number else number
            if "." in key and not (self._is_filled(row, "tag") or self._is_filled(row, "class")):
                (factors if is_factor else values)[key] = number
                continue
            for start, component in self._targets(row):
                path = f"{start}.{key}"
                if path in values or path in factors:
                    raise StudyError("an earlier row of this option changes the same", self.place(row, role))
                if not is_factor and component.modes and key in ("mttf", "mttr") and not start.startswith("class."):
                    factors[path] = number / component.times[key == "mttr"].mean  # its modes keep their shares
                else:
                    (factors if is_factor else values)[path] = number

    def _once(self, rows: list[Row], role: str) -> Any:
        filled = [row for row in rows if self._is_filled(row, role)]
        return self.agreed(filled, role, self.name if role == "group" else self.number, "option")

    def options(self) -> list[Option]:
        groups: dict[str, list[Row]] = {}
        name = ""
        for row in (row for row in self.sheet.rows if not is_total(row)):
            self.sheet.check(row, (column.index for column in self.columns.values()))
            if not (name := self.name(row, "option") or name):
                raise StudyError("the name of the option is missing", self.place(row, "option"))
            groups.setdefault(name, []).append(row)
        found, known = [], {_alike(name): name for name in groups}
        for name, rows in groups.items():
            values, factors = dict[str, float](), dict[str, float]()
            for row in rows:
                self._add_changes(row, values, factors)
            needs = [known.get(_alike(one), one) for row in rows for one in _listed(self.text(row, "needs"), known)]
            keys = {role: value for role in ("cost", "yearly_cost", "group") if (value := self._once(rows, role))}
            with at(f"row {rows[0][0]}"):
                found.append(Option(name, set=values, scale=factors, needs=needs, **keys))
        needed = {name for option in found for name in option.needs}
        for option in (one for one in found if not (one.set or one.scale or one.name in needed)):
            self.sheet.warn(f"The option {quoted(option.name)} changes nothing, and no other needs it.")
        self.sheet.note_columns([(column.index, role) for role, column in self.columns.items()])
        return found


def read_options(path: Path, study: Study, decimal: str | None, encoding: str | None) -> tuple[list[Option], Sheet]:
    """The options for a study, and the sheet with its notes and warnings."""
    sheet = read_sheet(path, _VOCABULARY.score, decimal, encoding, of_options=True)
    return _OptionSheet(sheet, study).options(), sheet
