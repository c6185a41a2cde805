"""A sheet with one row a component, as a `Study`."""

import re
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from simrap.io.sheets import component_rules, trains
from simrap.io.sheets.cells import Cells
from simrap.io.sheets.columns import Column, Vocabulary
from simrap.io.sheets.component_times import MEANS, SHAPES, TIMES, Times
from simrap.io.sheets.finding import read_sheet
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import Sheet, is_number, is_total, text_of
from simrap.model import Component, Maintenance, Study, StudyError, Subsystem, distribution
from simrap.model.errors import at, in_file, quoted
from simrap.model.layout import MAX_SUBSYSTEMS
from simrap.model.units import plain

_RULES = {
    "k": "required, needed, units required, units needed, min required, number required, k required",
    "active": "running, units running",
    "crews": "repair crews",
    "min_units": "minimum units",
    "max_units": "maximum units, max count",
    "mixing": "",
    "while_down": "",
}
_NAMES = {
    "subsystem": "sub system, subsystem name, subsystems, stage, block, group, function, system",
    "component": "component name, components, name, component type, equipment, part, part name, item, type, tag, "
    "description",
    "count": "qty, quantity, n, units, number of units, no of units, installed, units installed, number",
    "mttf": "mean time to failure, mean up time, mut, mean life, ttf mean",
    "mtbf": "mean time between failures, mean time between failure",
    "failure rate": "failures, lambda, λ, rate of failure",
    "fit": "fits, fit rate",
    "fpmh": "",
    "mttr": "mean time to repair, mean repair time, repair time, mean down time, mdt, ttr mean",
    "repair rate": "repairs, mu, μ",
    "availability": "reliability",
    "cost": "unit cost, price, unit price, costs, capex, purchase cost, purchase price",
    "repair_cost": "cost per repair, cost of repair, cost of a repair, cost per failure, failure cost",
    "yearly_cost": "annual cost, cost per year, opex, opex per year, operating cost per year, running cost per year",
    "maintenance age": "pm age, overhaul age, replacement age, maintenance interval, pm interval, overhaul interval",
    "maintenance duration": "pm duration, overhaul duration, maintenance time, pm time",
    "job_cost": "maintenance job cost, cost per job, pm cost, cost per pm, overhaul cost, cost per overhaul",
    "ttf distribution": "ttf dist, failure distribution, failure dist, life distribution, distribution, dist",
    "ttr distribution": "ttr dist, repair distribution, repair dist",
    **{f"ttf {key}": f"failure {key}, weibull {key}, {key}" for key in ("shape", "scale")},
    **{f"ttf {key}": f"failure {key}" for key in ("sigma", "sd", "low", "mode", "high")},
    **{f"ttr {key}": f"repair {key}" for key in (*SHAPES, *TIMES)},
    **_RULES,
    **component_rules.NAMES,
    **trains.NAMES,
}
_NAMES["ttf shape"] += ", weibull beta, beta"
_NAMES["ttf scale"] += ", weibull eta, eta"
_RESOURCES = ("weight", "mass", "volume", "area", "space", "power")
_NOTES = re.compile(r"\b(note|comment|remark|source|reference|bemerkung)(s|en)?\b")


def _name_column(sheet: Sheet, columns: Mapping[str, Column]) -> Column | None:
    """The first other column in which every row has a short text of its own, unless it is one of notes."""
    for index in sorted(set(range(len(sheet.header))) - {column.index for column in columns.values()}):
        cells = [cells[index] for _, cells in sheet.rows]
        is_notes = _NOTES.search(plain(sheet.header[index])) or sum(len(str(c).split()) for c in cells) > 5 * len(cells)
        if len(set(cells) - {""}) == len(cells) and not any(map(is_number, cells)) and not is_notes:
            return Column(index, "component", "", 0)
    return None


def _warn_of_counts(sheet: Sheet, columns: Mapping[str, Column], vocabulary: Vocabulary) -> None:
    """A column of small whole numbers may be the count or the k that was not found."""
    free = set(range(len(sheet.header))) - {column.index for column in columns.values()}
    for index in sorted(free) if (missing := [role for role in ("count", "k") if role not in columns]) else ():
        cells = [text_of(cells[index]) for _, cells in sheet.rows]
        small = all(cell.isdecimal() and 0 < len(cell) < 3 and int(cell) for cell in cells) and set(cells) != {"1"}
        is_numbering = len(cells) > 2 and cells == [str(n + 1) for n in range(len(cells))]
        is_numbering |= plain(sheet.header[index]).endswith((" id", " no"))
        if small and not is_numbering and not vocabulary.is_ignored(sheet.name(index)):
            remedies = " or ".join(sheet.remedy(index, role) for role in missing)
            sheet.warn(f"The column {quoted(sheet.name(index))} was not used. If it counts units, give {remedies}.")
            return


class _Reader(Cells):
    def __init__(self, sheet: Sheet, columns: dict[str, Column], replacement: float | None, has_demand: bool) -> None:
        super().__init__(sheet, columns)
        self.times = Times(sheet, columns, replacement)
        found = {
            time: any(role in columns for role in (*roles, f"{time} scale", f"{time} high"))
            for time, roles in MEANS.items()
        }
        self.is_timed = any(found.values()) or "availability" not in columns
        for time, example in (("ttf", "MTTF, MTBF or a failure rate"), ("ttr", "MTTR or a repair rate")):
            if self.is_timed and not found[time]:
                headers = ", ".join(map(quoted, sheet.header[:30]))
                raise StudyError(
                    f'no column gives {example}. Map one with --column "HEADER=m{time}"; there are {headers}'
                )
        if self.is_timed:
            columns.pop("availability", None)
        for role in () if "train" in columns else trains.NAMES:
            columns.pop(role, None)
        self.rules = component_rules.Rules(self, self.times, is_timed=self.is_timed, has_demand=has_demand)
        if not {"subsystem", "component"} & set(columns) and (names := _name_column(sheet, columns)):
            columns["component"] = names

    def _maintenance(self, row: Row) -> dict[str, Maintenance]:
        """An age alone is not read: it may be that of a routine which takes no unit out of service."""
        roles = ("maintenance age", "maintenance duration")
        if not (self.is_timed and all(role in self.columns for role in roles) and self.text(row, roles[0])):
            return {}
        age, duration = (self.times.value(row, role) for role in roles)
        self.times.used.add("job_cost")
        job_cost = self.number(row, "job_cost") if self.text(row, "job_cost") else 0
        with at(f"row {row[0]}"):
            fixed = distribution("fixed", value=duration)
            return {"maintenance": Maintenance(age=age, duration=fixed, job_cost=job_cost)}

    def component(self, row: Row, subsystem: str, name: str) -> Component:
        keys: dict[str, Any] = {
            "uses": {role[5:]: self.number(row, role) for role in self.columns if role.startswith("uses.")}
        }
        if self.is_timed:
            keys |= {time: self.times.read(row, time) for time in MEANS}
        else:
            keys["availability"] = self.share(row, "availability")
        keys["count"] = self.number(row, "count") if self.text(row, "count") else None if "count" in self.columns else 1
        if keys["count"] is None:
            self.sheet.note("A row with no count has no unit in the design that `evaluate` takes.")
        cost = self.number(row, "cost") if "cost" in self.columns else 0
        keys |= {role: self.number(row, role) for role in ("repair_cost", "yearly_cost") if self.text(row, role)}
        keys |= self._maintenance(row) | self.rules.of_component(row, subsystem, name)
        with at(f"row {row[0]}"):
            return Component(name, cost=cost, **keys)

    def _rule(self, row: Row, key: str) -> Any:
        word = plain(self.text(row, key))
        if key == "mixing":
            return self.flag(row, key)
        return word if key == "while_down" or (key, word) == ("active", "all") else self.number(row, key)

    def subsystem(self, name: str, rows: list[Row]) -> Subsystem:
        given = {key: self.agreed(rows, key, self._rule, "subsystem") for key in _RULES}
        rules = {key: value for key, value in given.items() if value is not None} | self.rules.of_subsystem(rows)
        components: dict[str, Component] = {}
        for row in rows:
            own = self.text(row, "component") or (name if len(rows) == 1 else f"row {row[0]}")
            if own in components:
                raise StudyError(
                    f"{quoted(own)} stands in an earlier row too; give each its own name", (f"row {row[0]}",)
                )
            components[own] = self.component(row, name, own)
        with at(f"row {rows[0][0]}"), at(f"subsystem {quoted(name)}"):
            return Subsystem(name, list(components.values()), **rules)

    def groups(self) -> trains.Groups:
        groups: dict[tuple[str, str], list[Row]] = {}
        name = train = ""
        for row in self.sheet.rows:
            if is_total(row):
                self.sheet.note(f"Row {row[0]} is a total, and was not read.")
                continue
            self.sheet.check(row, (column.index for column in self.columns.values()))
            if "subsystem" not in self.columns:
                name = self.text(row, "component") or f"row {row[0]}"
            elif given := self.name(row, "subsystem"):
                name = given
            elif name:
                self.sheet.note("A row with no subsystem belongs to that of the row above.")
            else:
                raise StudyError("the subsystem is missing", self.place(row, "subsystem"))
            carries_on = "subsystem" in self.columns and not self.text(row, "subsystem")
            train = self.name(row, "train") or train * carries_on
            groups.setdefault((train, name), []).append(row)
        return groups


def read_components(
    path: str | PathLike[str],
    resources: Iterable[str],
    mapping: Mapping[str, str] | None,
    decimal: str | None,
    encoding: str | None,
    replacement: float | None,
    has_demand: bool = False,
) -> Study:
    """`resources` are further headers to read as what a unit uses. `mapping` gives a role to other headers."""
    uses = {plain(name): name for name in (*_RESOURCES, *resources) if name != "cost"}
    with in_file(path):
        vocabulary = Vocabulary(
            _NAMES | {f"uses.{name}": f"{header}, unit {header}" for header, name in uses.items()}, mapping
        )
        sheet = read_sheet(Path(path), vocabulary.score, decimal, encoding)
        reader = _Reader(sheet, vocabulary.columns(sheet.header), replacement, has_demand)
        groups = reader.groups()
        if len(groups) > MAX_SUBSYSTEMS:
            raise StudyError(f"there are {len(groups):,} subsystems, above the limit of {MAX_SUBSYSTEMS:,}")
        built = [reader.subsystem(name, rows) for (_, name), rows in groups.items()]
        (subsystems, blocks), stocks = trains.with_trains(reader, groups, built), reader.rules.stocks()
        optional = (*MEANS, *MEANS["ttf"], *MEANS["ttr"], "maintenance", "job_cost")
        of_times = {role for role in reader.columns if role.startswith(optional)}
        sheet.note_columns(
            [(c.index, role) for role, c in reader.columns.items() if role not in of_times - reader.times.used]
        )
        for role, default in (
            ("subsystem", "each row is a subsystem"),
            ("count", "each row is one unit"),
            ("k", "one running unit is enough for a subsystem"),
        ):
            if role not in reader.columns:
                sheet.note(f"With no {role} column, {default}.")
        _warn_of_counts(sheet, reader.columns, vocabulary)
        notes = sorted(sheet.notes, key=lambda note: not note.startswith("Columns"))
        return Study(
            subsystems,
            blocks=blocks,
            stocks=stocks,
            name=Path(path).stem[:200].strip() or "Study",
            file=str(path),
            notes=tuple(notes),
            warnings=tuple(sheet.warnings),
        )
