"""A sheet with one row a component, as a `Study`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, at, quoted
from simrap.io.sheets import component_rules, left_out, modes, operations, register, repair_after_test, trains, unread
from simrap.io.sheets.cells import Cells
from simrap.io.sheets.columns import Column, Vocabulary
from simrap.io.sheets.component_times import MEANS, SHAPES, TIMES, Times
from simrap.io.sheets.finding import read_sheet
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import Sheet, is_number, is_total
from simrap.model import Component, Distribution, Maintenance, Study, Subsystem, distribution
from simrap.model.distributions.discrete import NEVER
from simrap.model.layout import MAX_SUBSYSTEMS
from simrap.model.units import hours_in, per_hour_in, plain, splits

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
    "subsystem": "sub system, subsystem name, subsystems, "
    + register.GROUPS
    + ", stage, block, group, function, system",
    "component": (
        "component name, components, name, component type, equipment, part, part name, item, type, description"
    ),
    "count": "qty, quantity, n, units, number of units, no of units, installed, units installed, number",
    "mttf": "mean time to failure, mean up time, mut, mean life, ttf mean",
    "mtbf": "mean time between failures, mean time between failure",
    "failure rate": "failures, lambda, λ, rate of failure, item failure rate, part failure rate, λp",
    "fit": "fits, fit rate",
    "fpmh": "",
    **{
        f"λd{x}": (
            f"λ d{x}, lambda d{x}, lambdad{x}, ld{x}, d{x}, d{x} rate, dangerous {word}, dangerous {word} rate, "
            f"dangerous {word} failure rate"
        )
        for x, word in (("u", "undetected"), ("d", "detected"))
    },
    "mttr": (
        "mean time to repair, mean time to restoration, mean time to restore, mttr dd, mean repair time, repair time, "
        "mean down time, mdt, ttr mean"
    ),
    repair_after_test.ROLE: repair_after_test.NAMES,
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
    **modes.NAMES,
    **operations.NAMES,
    **trains.NAMES,
    **register.NAMES,
}
_NAMES["ttf shape"] += ", weibull beta, beta"
_NAMES["ttf scale"] += ", weibull eta, eta"
_RESOURCES = ("weight", "mass", "volume", "space", "power")
_NOTES = re.compile(r"\b(note|comment|remark|source|reference|bemerkung)(s|en)?\b")


class _Headers(Vocabulary):
    """Brackets may also hold the rest of a name, as in "MTTR (DU)", or its short form, as in "Repair time (MRT)"."""

    def _read(self, header: str) -> tuple[str, str, int] | None:
        for name, inside, is_bracketed in splits(header):
            if is_bracketed and not (hours_in(inside) or per_hour_in(inside)):
                if whole := self._known.get(f"{name} {inside}"):
                    return whole[0], "%" if inside == "%" else "", whole[1]
                if inside in ("mttf", "mtbf", "mttr", "mrt") and name in self._known:
                    return inside, "", 0
        return super()._read(header)


def _name_column(sheet: Sheet, columns: Mapping[str, Column]) -> Column | None:
    """The first other column in which every row has a short text of its own, unless it is one of notes."""
    for index in sorted(set(range(len(sheet.header))) - {column.index for column in columns.values()}):
        cells = [cells[index] for _, cells in sheet.rows]
        is_notes = _NOTES.search(plain(sheet.header[index])) or sum(len(str(c).split()) for c in cells) > 5 * len(cells)
        if len(set(cells) - {""}) == len(cells) and not any(map(is_number, cells)) and not is_notes:
            return Column(index, "component", "", 0)
    return None


def _opened(
    path: str | PathLike[str],
    resources: Iterable[str],
    mapping: Mapping[str, str] | None,
    decimal: str | None,
    encoding: str | None,
) -> tuple[Cells, Vocabulary]:
    uses = {plain(name): name for name in (*_RESOURCES, *resources) if name != "cost"}
    names = _NAMES | {f"uses.{name}": f"{header}, unit {header}" for header, name in ({"area": "area"} | uses).items()}
    vocabulary = _Headers(names, mapping)
    sheet = read_sheet(Path(path), vocabulary.score, decimal, encoding)
    cells = Cells(sheet, vocabulary.columns(sheet.header))
    repair_after_test.settle(cells, unread.free_columns(cells, vocabulary))
    modes.fold(cells, unread.free_columns(cells, vocabulary))
    register.settle_roles(cells)
    if not {"subsystem", "component"} & set(cells.columns) and (column := _name_column(sheet, cells.columns)):
        cells.columns["component"] = column
    return cells, vocabulary


def cells_of(
    path: str | PathLike[str], mapping: Mapping[str, str] | None, decimal: str | None, encoding: str | None
) -> Cells:
    """For a register, which need give no times."""
    return _opened(path, (), mapping, decimal, encoding)[0]


class ComponentSheet(Cells):
    """`resources` are further headers to read as what a unit uses. `mapping` gives a role to other headers."""

    def __init__(
        self,
        path: str | PathLike[str],
        resources: Iterable[str],
        mapping: Mapping[str, str] | None,
        decimal: str | None,
        encoding: str | None,
        replacement: float | None,
        has_demand: bool,
        *,
        has_history: bool = False,
        mission_time: float | None = None,
    ) -> None:
        cells, self.vocabulary = _opened(path, resources, mapping, decimal, encoding)
        super().__init__(sheet := cells.sheet, columns := cells.columns)
        self.modes, self.mission_time = cells.modes, mission_time
        self.path, self.has_history, self.times = Path(path), has_history, Times(sheet, columns, replacement)
        found = {
            time: any(role in columns for role in (*roles, f"{time} scale", f"{time} high"))
            for time, roles in MEANS.items()
        }
        self.is_timed = has_history or any(found.values()) or "availability" not in columns
        for time, example in (("ttf", "MTTF, MTBF or a failure rate"), ("ttr", "MTTR or a repair rate")):
            may_lack_it = has_history or (time == "ttr" and mission_time is not None)
            if self.is_timed and not found[time] and not may_lack_it:
                headers = ", ".join(map(quoted, sheet.header[:30]))
                raise StudyError(
                    f'no column gives {example}. Map one with --column "HEADER=m{time}"; there are {headers}'
                )
        if self.is_timed:
            columns.pop("availability", None)
        for role in () if "train" in columns else trains.NAMES:
            columns.pop(role, None)
        self.operations = operations.Operations(self, self.times, is_timed=self.is_timed)
        self.rules = component_rules.Rules(self, self.times, is_timed=self.is_timed, has_demand=has_demand)
        self.groups = self._groups()
        if len(self.groups) > MAX_SUBSYSTEMS:
            raise StudyError(f"there are {len(self.groups):,} subsystems, above the limit of {MAX_SUBSYSTEMS:,}")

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

    def gives(self, row: Row, time: str) -> bool:
        """Whether the row has a "ttf" or a "ttr" of its own."""
        return any(self.text(row, role) for role in (*MEANS[time], f"{time} scale", f"{time} high"))

    def _time(self, row: Row, time: str) -> Distribution:
        if time == "ttr" and self.mission_time is not None and self.times.says_never_repaired(row):
            self.sheet.note("A unit with no repair time is never repaired during the mission.")
            return NEVER
        if self.has_history and not self.gives(row, time):
            cause = (
                f"the log has too little on this tag's class for a fit, and the sheet gives no M{time.upper()}; add one"
            )
            raise StudyError(cause, (f"row {row[0]}",))
        return self.times.read(row, time)

    def _of_a_failure(self, row: Row, subsystem: str, name: str, fitted: Mapping[str, Any] | None) -> dict[str, Any]:
        """The keys that a component and a mode share. With None for `fitted`, all but the times."""
        keys = self.rules.of_a_failure(row, subsystem, name) | {"crew": self.operations.crew_of(row)}
        keys |= {"repair_cost": self.number(row, "repair_cost")} if self.text(row, "repair_cost") else {}
        if fitted is not None:
            keys |= {time: fitted.get(time) or self._time(row, time) for time in MEANS}
            keys |= {"restoration": fitted["restoration"]} if "restoration" in fitted else {}
        return keys

    def _with_repair_after_test(self, row: Row, keys: dict[str, Any], *, may_split: bool) -> dict[str, Any]:
        """A common cause would strike only the first of two modes, so beside one the two repairs are averaged."""
        if not (keys.get("hidden") and self.text(row, "mrt")):
            return keys
        if (mrt := self.times.value(row, "mrt")) == keys["ttr"].mean:
            return keys
        if 0 < keys["hidden"] < 1:
            has_common_cause = any(role.startswith("common cause") for role in self.columns)
            if may_split and keys["ttf"].is_exponential and not has_common_cause:
                with at(f"row {row[0]}"):
                    return repair_after_test.as_two_modes(keys, mrt)
            self.sheet.note("MRT and MTTR were averaged by the rates of hidden and of noticed failures.")
        with at(f"row {row[0]}"):
            checks.probability("hidden", keys["hidden"])
            return repair_after_test.with_mean_repair(keys, mrt)

    def component(self, row: Row, subsystem: str, name: str, count: Any, fitted: Mapping[str, Any]) -> Component:
        keys: dict[str, Any] = {
            "uses": {role[5:]: self.number(row, role) for role in self.columns if role.startswith("uses.")}
        }

        def of_a_mode(own: Row, mode: str, fits: Mapping[str, Any]) -> dict[str, Any]:
            found = self._of_a_failure(own, subsystem, f"{name}: {mode}", fits)
            return self._with_repair_after_test(own, found, may_split=False)

        if not self.is_timed:
            keys["availability"] = self.share(row, "availability")
        if self.is_timed and row[0] in self.modes:
            keys["modes"] = modes.modes_of(self, self.times, row, of_a_mode, fitted.get("modes", {}))
        elif "modes" in fitted:
            keys |= self._of_a_failure(row, subsystem, name, None)
            keys["modes"] = modes.modes_of(self, self.times, row, of_a_mode, fitted["modes"])
        else:
            keys |= self._of_a_failure(row, subsystem, name, fitted if self.is_timed else None)
            keys = keys if "ttr" in fitted else self._with_repair_after_test(row, keys, may_split=True)
        if count is None:
            self.sheet.note("A row with no count has no unit in the design that `evaluate` takes.")
        cost = self.number(row, "cost") if "cost" in self.columns else 0
        keys |= {"yearly_cost": self.number(row, "yearly_cost")} if self.text(row, "yearly_cost") else {}
        keys |= self._maintenance(row) | {"capacity": self.rules.capacities.get(row[0])}
        keys["equipment_class"] = fitted.get("equipment_class") or self.name(row, "class") or None
        with at(f"row {row[0]}"):
            return Component(name, cost=cost, count=count, **keys)

    def _rule(self, row: Row, key: str) -> Any:
        word = plain(self.text(row, key))
        if key == "mixing":
            return self.flag(row, key)
        return word if key == "while_down" or (key, word) == ("active", "all") else self.number(row, key)

    def _sizes(self, rows: list[Row]) -> tuple[list[Any], dict[str, Any]]:
        """The count of each row, and the rules of their subsystem."""
        given = {key: value for key in _RULES if (value := self.agreed(rows, key, self._rule, "subsystem")) is not None}
        counts: list[Any] = [
            self.number(row, "count") if self.text(row, "count") else None if "count" in self.columns else 1
            for row in rows
        ]
        if self.columns.keys() & {"configuration", "duty"}:
            counts = [1 if count is None else count for count in counts]
            given |= register.redundancy(self, rows, counts, given)
        return counts, given

    def running_units(self) -> dict[int, float]:
        """By the number of each row: how many of its units run, on average."""
        found: dict[int, float] = {}
        for rows in self.groups.values():
            counts, rules = self._sizes(rows)
            units = sum(count or 0 for count in counts) or 1
            share = min(rules["active"] / units, 1.0) if isinstance(rules.get("active"), int) else 1.0
            found |= {row[0]: share * (count or 1) for row, count in zip(rows, counts, strict=True)}
        return found

    def subsystem(self, name: str, rows: list[Row], fitted: Mapping[int, Mapping[str, Any]]) -> Subsystem:
        rows = sorted(rows, key=lambda row: not register.is_on_duty(self, row))  # the first units run
        counts, rules = self._sizes(rows)
        areas = [area for row in rows if (area := self.name(row, "area"))]
        rules |= (
            self.rules.of_subsystem(rows) | self.operations.of_subsystem(rows) | {"area": areas[0] if areas else None}
        )
        components: dict[str, Component] = {}
        for row, count in zip(rows, counts, strict=True):
            own = self.text(row, "component") or (name if len(rows) == 1 else f"row {row[0]}")
            if own in components:
                raise StudyError(
                    f"{quoted(own)} appears in an earlier row too; give each its own name", (f"row {row[0]}",)
                )
            components[own] = self.component(row, name, own, count, fitted.get(row[0], {}))
        if (self.has_history or self.columns.keys() & {"configuration", "duty"}) and "max_units" not in self.columns:
            self.sheet.note(
                '`run` tries up to one unit more than each group has; a column "max units" sets another bound.'
            )
            are_alike = len({replace(one, name=name) for one in components.values()}) == 1
            rules = {"max_units": sum(count or 0 for count in counts) + 1, "mixing": not are_alike} | rules
        with at(f"row {rows[0][0]}"), at(f"subsystem {quoted(name)}"):
            return Subsystem(name, list(components.values()), **rules)

    def _groups(self) -> trains.Groups:
        groups: dict[tuple[str, str], list[Row]] = {}
        train = ""
        named = [name for row in self.sheet.rows if (name := self.text(row, "subsystem"))]
        names_each_row, name = len(set(named)) < len(named) and "train" not in self.columns, ""
        twins = {} if "subsystem" in self.columns else register.twins(self)
        for row in self.sheet.rows:
            if is_total(row):
                self.sheet.note(f"Row {row[0]} is a total, and was not read.")
                continue
            self.sheet.check(row, (column.index for column in self.columns.values()))
            if "subsystem" not in self.columns:
                name = twins.get(row[0]) or self.text(row, "component") or f"row {row[0]}"
            elif given := self.name(row, "subsystem"):
                name = given
            elif self.text(row, "tag") and names_each_row:
                name = self.text(row, "tag")
                self.sheet.warn("A tag with no functional group was put in series on its own.")
            elif name:
                self.sheet.note("A row with no subsystem belongs to that of the row above.")
            else:
                raise StudyError("the subsystem is missing", self.place(row, "subsystem"))
            carries_on = "subsystem" in self.columns and not self.text(row, "subsystem")
            train = self.name(row, "train") or train * carries_on
            groups.setdefault((train, name), []).append(row)
        return groups

    def study(self, fitted: Mapping[int, Mapping[str, Any]] | None = None) -> Study:
        """`fitted` has keys that take the place of a row's own, by its number."""
        sheet, columns = self.sheet, self.columns
        built = [self.subsystem(name, rows, fitted or {}) for (_, name), rows in self.groups.items()]
        (subsystems, blocks), stocks = trains.with_trains(self, self.groups, built), self.rules.stocks()
        crews = self.operations.crews()
        optional = (*MEANS, *MEANS["ttf"], *MEANS["ttr"], "maintenance", "job_cost")
        unused = {role for role in columns if role.startswith(optional)} - self.times.used
        sheet.note_columns(list({c.index: role for role, c in columns.items() if role not in unused}.items()))
        for role, default in (
            ("subsystem", "each row is a subsystem"),
            ("count", "each row is one unit"),
            ("k", "one running unit is enough for a subsystem"),
        ):
            if role not in columns and not columns.keys() & {"configuration", "duty"}:
                sheet.note(f"With no {role} column, {default}.")
        name = self.path.stem[:200].strip() or "Study"
        parts: dict[str, Any] = {"blocks": blocks, "stocks": stocks, "crews": crews}
        study = Study(subsystems, **parts, name=name, mission_time=self.mission_time, file=str(self.path))
        study = self.operations.with_stores(study, self.groups)
        study = self.rules.proof_tests.with_service_life(study)
        left_out.warn_of_columns(self, self.vocabulary)
        left_out.warn_of_generators(self, study)
        notes = sorted(sheet.notes, key=lambda note: not note.startswith("Columns"))
        named = re.findall(
            r"[$€£¥₹]|\b(?:USD|EUR|GBP|CHF)\b", sheet.header[columns["cost"].index] if "cost" in columns else ""
        )
        units: dict[str, Any] = {"currency": next(iter(named), None), "capacity_unit": self.rules.unit_as_written}
        return replace(study, notes=tuple(notes), warnings=tuple(sheet.warnings), **units)
