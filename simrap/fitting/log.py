"""A log's columns, and its rows as far as they can be used."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from simrap.core import checks
from simrap.core.errors import StudyError, quoted, suggestion
from simrap.fitting.conditions import Where, bare_name, kept_by
from simrap.fitting.dates import is_date
from simrap.fitting.words import IDENTIFIER, MONEY, OUTAGE, name_of, unit_in, words
from simrap.io.sheets import register
from simrap.io.sheets.columns import Column, Vocabulary, unit_of
from simrap.io.sheets.finding import rows_text
from simrap.io.sheets.grids import Cell, Row, Shown
from simrap.io.sheets.table import Sheet, is_total, text_of
from simrap.model.units import hours_in, plain

T = TypeVar("T")
MAX_GROUPS = 200
_NAMES = {
    "time": "times, operating time, duration, life, lifetime, age, hours, operating hours, run hours, running hours, "
    "state end time, days, minutes, distance, cycles, km, miles, t",
    "ttf": "time to failure, failure time, tbf, time between failures, uptime, up time",
    "ttr": "time to repair, repair time, repair duration, repair hours, downtime, down time",
    "status": "event, failed, failure, observed, state, state f or s, e",
    "censored": "is censored, right censored, suspended, suspension, censor, censoring, cens",
    "count": "qty, quantity, frequency, freq, number in state, number of units, units, n",
    "entry": "entry age, age at entry, entry time, left truncation, truncation, truncated at, start age, tl",
    "left": "lower, lower bound, interval start, last inspection, last inspected, last good, xl",
    "right": "upper, upper bound, interval end, found failed, xr",
    "asset": "asset id, asset name, equipment, equipment id, tag, tag no, machine, unit, unit id, functional location, "
    "item, component, device, tag number, equipment no, equipment number, equipment tag, asset no, asset number, "
    "asset tag, assetnum, machine id, turbine, turbine id, wtg, vehicle, engine, serial number, floc, equnr, anlage",
    "start": "start date, date start, failed at, failure date, malfunction start, outage start, downtime start, "
    "down at, down, started, actual start, date, opened, reported, raised, from, ausvn",
    "end": "end date, date end, restored at, restored, repaired at, malfunction end, outage end, downtime end, up at, "
    "up, finish, finished, finish date, actual finish, completed, closed, stop, to, ausbs",
    "start time": "time start, malfunction start time, auztv",
    "end time": "time end, finish time, stop time, malfunction end time, auztb",
    "installed": "",
    "removed": "",
    "mode": "",
    **{role: register.NAMES[role] for role in ("class", "area")},
    "subsystem": register.GROUPS,
}
TIMES = ("time", "ttf", "ttr")
_COUNT = re.compile(
    r"(?:no|nr|num|number|qty|quantity|count|#|n) ?(?:of |(?<=[ #]))"
    r"(?!(?:hour|day|minute|week|month|year|cycle|mile|failure|repair|start|suspension)s)[a-z]+s|anzahl"
)
_MOST_KINDS = 50
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?")


class Log:
    @staticmethod
    def vocabulary_for(mapping: Mapping[str, str] | None) -> Vocabulary:
        return Vocabulary(_NAMES, mapping)

    def __init__(self, sheet: Sheet, vocabulary: Vocabulary, *, skip: bool, period: float | None = None) -> None:
        self.sheet, self.vocabulary, self.skips = sheet, vocabulary, skip
        self.period = period
        """The hours between regular reports, where the rows that only repeat an asset's last one have been dropped."""
        self._samples: dict[int, list[Row]] = {}
        self._kinds: dict[int, dict[Cell, str]] = {}
        self.used: dict[int, str] = {}
        self.chosen_by: set[int | None] = set()
        """The columns by which the user picks or parts the rows."""
        self._spellings: dict[tuple[int, str], str] = {}
        self._bad: dict[int, StudyError] = {}
        if totals := [row[0] for row in sheet.rows if is_total(row)]:
            sheet.note(f"{rows_text(totals)} hold a total, and were not read.")
            sheet.rows = [row for row in sheet.rows if not is_total(row)]
        if not sheet.rows:
            raise StudyError("there is no row below the header")
        self.every_row = sheet.rows
        self.columns = vocabulary.columns(self._headers())
        for index in self.unnamed():
            if _COUNT.fullmatch(plain(sheet.header[index])):
                self.columns.setdefault("count", Column(index, "count", "", 0))
            elif self.words(index) != plain(sheet.header[index]) and (
                column := vocabulary.column(index, self.words(index))
            ):
                self.columns.setdefault(column.role, column)

    def _headers(self) -> list[str]:
        """Without those of one role that stand over dates or times of day. Such columns are placed by their cells."""
        headers = list(self.sheet.header)
        columns = list(filter(None, map(self.vocabulary.column, range(len(headers)), headers)))
        for column in (column for column in columns if column.rank >= 0):
            is_twin = sum((other.role, other.rank) == (column.role, column.rank) for other in columns) > 1
            cells = [cells[column.index] for _, cells in self.sample(column.index)] if is_twin else []
            if cells and all(
                isinstance(cell, Shown) or _TIME_OF_DAY.fullmatch(str(cell)) or is_date(str(cell)) for cell in cells
            ):
                headers[column.index] = "?"
        return headers

    def words(self, index: int) -> str:
        """Its header, in plain words."""
        return words(self.sheet.header[index])

    def roles(self, *roles: str) -> list[str]:
        """Those of them that have a column."""
        return [role for role in roles if role in self.columns]

    def is_mapped(self, index: int) -> bool:
        """Whether the user has given it a role."""
        column = self.vocabulary.column(index, self.sheet.header[index])
        return column is not None and column.rank < 0

    def unnamed(self) -> list[int]:
        taken = {column.index for column in self.columns.values()}
        return [index for index in self.free() if index not in taken]

    def sample(self, index: int) -> list[Row]:
        """Some of the rows in which it is filled."""
        if index not in self._samples:
            rows = self.every_row
            some = [row for row in rows[:: len(rows) // 200 + 1] if row[1][index] != ""]
            self._samples[index] = (
                some or [row for row in rows[:: len(rows) // 50_000 + 1] if row[1][index] != ""][:200]
            )
        return self._samples[index]

    def sample_texts(self, index: int) -> list[str]:
        return [text_of(cells[index]) for _, cells in self.sample(index)]

    def kinds(self, index: int, rows: list[Row] | None = None) -> dict[Cell, str]:
        """The values of a column that has few, each in plain words. By default those of every row."""
        if rows is None:
            if index not in self._kinds:
                self._kinds[index] = self.kinds(index, self.every_row)
            return self._kinds[index]
        for some in (rows[:500], rows):
            if len(cells := dict.fromkeys(row[1][index] for row in some)) > _MOST_KINDS:
                return {}
        return {cell: words(text_of(cell)) for cell in cells}

    def varies_within_assets(self, index: int) -> bool | None:
        """Whether some asset has several values in it. None where too few assets have several rows to tell."""
        asset = self.index("asset")
        assets = ["" if asset is None else cells[asset] for _, cells in self.every_row]
        if len(set(zip(assets, (cells[index] for _, cells in self.every_row), strict=True))) > len(set(assets)):
            return True
        return None if len(assets) - len(set(assets)) < 3 else False

    def take(self, index: int, role: str) -> None:
        self.columns = {other: column for other, column in self.columns.items() if column.index != index}
        self.columns[role] = Column(index, role, unit_in(self.sheet.header[index]), 0)

    def index(self, role: str) -> int | None:
        return self.columns[role].index if role in self.columns else None

    def assets_of(self, rows: list[Row]) -> list[str]:
        if (index := self.index("asset")) is None:
            return ["the only one"] * len(rows)
        names = {cell: name_of(text_of(cell)) for cell in {cells[index] for _, cells in rows}}
        return [names[cells[index]] for _, cells in rows]

    def use(self, role: str) -> Column | None:
        if column := self.columns.get(role):
            self.used[column.index] = role
        return column

    def column_named(self, name: str) -> int | None:
        """By its header, or else by its role."""
        names, name = list(map(plain, self.sheet.header)), bare_name(name)
        return names.index(name) if name in names else self.index(name)

    def _chosen(self, name: str, flag: str) -> int:
        if (index := self.column_named(name)) is None:
            raise StudyError(f"there is no column {quoted(name)}. {suggestion(name, self.sheet.header)}", (flag,))
        self.chosen_by.add(index)
        return index

    def group_column(self, name: str) -> int:
        self.used.setdefault(index := self._chosen(name, "--group"), "group")
        return index

    def spelt(self, index: int, text: str) -> str:
        """A group's name, as it first stood in its column."""
        return self._spellings.setdefault((index, name_of(text)), " ".join(text.split()))

    def check_groups(self, count: int) -> None:
        if count > MAX_GROUPS:
            raise StudyError(f"there are more groups than the limit of {MAX_GROUPS}")

    def keep(self, where: Where) -> None:
        for name, values in where.items():
            numbers = {
                row[0] for row in kept_by(self.sheet, self.every_row, self._chosen(name, "--where"), name, values)
            }
            self.sheet.rows = [row for row in self.sheet.rows if row[0] in numbers]
        if not self.sheet.rows:
            raise StudyError("no row meets all of --where")

    def wanted(self) -> NDArray[np.bool_]:
        """Whether each row meets `--where`."""
        if len(self.sheet.rows) == len(self.every_row):
            return np.ones(len(self.every_row), bool)
        return np.isin([row[0] for row in self.every_row], [row[0] for row in self.sheet.rows])

    def free(self, *, with_chosen: bool = False) -> list[int]:
        """The columns that have not been used, and that the user has not set aside."""
        taken = {*self.used, *(() if with_chosen else self.chosen_by)}
        indices = (index for index in range(len(self.sheet.header)) if index not in taken)
        return [index for index in indices if not self.vocabulary.is_ignored(self.sheet.name(index))]

    def is_identifier(self, index: int) -> bool:
        """By its header, or because it counts the rows."""
        cells = [text_of(cells[index]) for _, cells in self.sheet.rows[:200]]
        steps = (
            len(cells) > 3
            and all(c.isdecimal() and len(c) < 19 for c in cells)
            and [int(c) - int(cells[0]) for c in cells]
        )
        return (steps == list(range(len(cells))) and index != self.index("count")) or bool(
            IDENTIFIER.search(plain(self.sheet.header[index]))
        )

    def hours(
        self, row: Row, column: Column, *, least: float = checks.SMALLEST_NUMBER, unit: float | None = None
    ) -> float:
        """A time. Its unit is the cell's, else the header's, else `unit`."""
        value, own = self.sheet.time(row, column.index)
        if not least <= value < checks.LARGEST_NUMBER:
            what = "a time above zero" if least else "a time"
            raise StudyError(f"{value:g} stands where {what} belongs", self.sheet.place(row, column.index))
        if (factor := own or self.unit(column) or unit or 1.0) != 1.0:
            self.sheet.note("The times were converted to hours.")
        return value * factor

    def unit(self, column: Column) -> float | None:
        header = self.sheet.header[column.index]
        return hours_in(column.unit) or (hours_in(header) if len(header) > 1 else None)

    def bad(self, row: Row, error: StudyError) -> None:
        """Refuse the row, or count it."""
        if not self.skips:
            raise StudyError(
                f"{error.cause}; correct the row, or give --skip-bad-rows", error.place or (f"row {row[0]}",)
            )
        self._bad.setdefault(row[0], error)

    def each(self, read: Callable[[Row], T]) -> Iterator[tuple[Row, T]]:
        for row in self.sheet.rows:
            try:
                yield row, read(row)
            except StudyError as error:
                if "--" in error.cause:  # an option would mend it, so it is no fault of the row
                    raise
                self.bad(row, error)

    def drop_bare_total(self, column: Column) -> None:
        """A last row with no label whose time is the sum of all above it."""
        *rows, last = self.sheet.rows
        try:
            total = self.sheet.quantity(last, column.index)[0]
            above = math.fsum(self.sheet.quantity(row, column.index)[0] for row in rows[: 1000 * (len(rows) < 1000)])
        except StudyError:
            return
        if len(rows) > 2 and sum(cell != "" for cell in last[1]) == 1 and math.isclose(total, above, rel_tol=1e-9):
            self.sheet.warn(f"Row {last[0]} is the sum of the rows above. It was taken for a total, and not read.")
            self.sheet.rows = rows

    def finish(self, *, has_orders: bool) -> None:
        """Say what was read and what was not."""
        sheet = self.sheet
        if self._bad:
            first = self._bad[min(self._bad)]
            sheet.warn(f"{rows_text(sorted(self._bad))} could not be used and were skipped. The first: {first.cause}.")
        has_lengths = {"end", "end time", "ttr", "installed", "the kind of row"} & set(self.used.values())
        for index in self.free():
            header = plain(sheet.header[index])
            is_a_time = bool(hours_in(unit_of(header)) or OUTAGE.search(header) or re.search("hours|time", header))
            matters = (is_a_time and not has_lengths) or index == self.index("count") if has_orders else True
            if matters and sheet.is_numeric(index) and not (MONEY.search(header) or self.is_identifier(index)):
                remedy = f"Give it a role, such as {sheet.remedy(index, 'ttr' if has_orders else 'count')}, or give"
                if has_orders and not is_a_time:
                    remedy = "Each order counts once. If that is right, give"
                sheet.warn(
                    f"The column {quoted(sheet.name(index))} holds numbers and was not used. {remedy} "
                    f"{sheet.remedy(index, 'ignore')}."
                )
        chosen = ((index, "a row filter") for index in self.chosen_by if index is not None and index not in self.used)
        sheet.note_columns([*self.used.items(), *chosen])
