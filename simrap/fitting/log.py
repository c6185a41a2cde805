"""A log's columns, and its rows as far as they can be used."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TypeVar

from simrap.fitting.dates import is_date
from simrap.io.sheets.columns import Column, Vocabulary
from simrap.io.sheets.finding import read_sheet, rows_text
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import is_total, text_of
from simrap.model import StudyError, checks
from simrap.model.errors import quoted, suggestion
from simrap.model.units import hours_in, plain

T = TypeVar("T")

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
    "item, component, device",
    "start": "start date, date start, failed at, failure date, malfunction start, outage start, downtime start, "
    "down at, down, started, actual start, date, opened, reported, from",
    "end": "end date, date end, restored at, restored, repaired at, malfunction end, outage end, downtime end, up at, "
    "up, finish, finished, finish date, actual finish, completed, closed, stop, to",
    "start time": "time start, malfunction start time",
    "end time": "time end, finish time, stop time, malfunction end time",
}
TIMES = ("time", "ttf", "ttr")
_IDENTIFIER = re.compile(r"\b(id|no|nr|num|number|order|wo|ticket|serial|index|idx|job|row|year|code)\b|#|^wonumber$")


class Log:
    def __init__(
        self, path: Path, mapping: Mapping[str, str] | None, decimal: str | None, encoding: str | None, skip: bool
    ) -> None:
        self.vocabulary, self.skips = Vocabulary(_NAMES, mapping), skip
        self.sheet = sheet = read_sheet(path, self.vocabulary.score, decimal, encoding)
        self.columns = self.vocabulary.columns(sheet.header)
        self.used: dict[int, str] = {}
        self._bad: dict[int, StudyError] = {}
        if totals := [row[0] for row in sheet.rows if is_total(row)]:
            sheet.note(f"{rows_text(totals)} hold a total, and were not read.")
            sheet.rows = [row for row in sheet.rows if not is_total(row)]
        if not sheet.rows:
            raise StudyError("there is no row below the header")
        for role in ("start", "end"):  # alone, "Start time" is the whole moment
            if role not in self.columns and f"{role} time" in self.columns:
                self.columns[role] = self.columns.pop(f"{role} time")
        for role in TIMES:
            if role in self.columns and self.has_dates(role):  # as under "Failure time"
                self.columns.setdefault("start", self.columns.pop(role))
        if "status" in self.columns and self.has_dates("status"):  # as under "Failed"
            self.columns.setdefault("start", self.columns.pop("status"))

    def has_dates(self, role: str) -> bool:
        if role not in self.columns:
            return False
        cells = [cell for _, cells in self.sheet.rows[:200] if (cell := text_of(cells[self.columns[role].index]))]
        is_number = role in TIMES and all(map(str.isdecimal, cells))
        return not is_number and 2 * sum(map(is_date, cells)) > len(cells)

    def use(self, role: str) -> Column | None:
        if column := self.columns.get(role):
            self.used[column.index] = role
        return column

    def group_column(self, name: str) -> int:
        if plain(name) not in (names := list(map(plain, self.sheet.header))):
            raise StudyError(f"there is no column {quoted(name)}. {suggestion(name, self.sheet.header)}", ("--group",))
        self.used[index := names.index(plain(name))] = "group"
        return index

    def free(self) -> list[int]:
        """The columns that have not been used, and that the user has not set aside."""
        indices = (index for index in range(len(self.sheet.header)) if index not in self.used)
        return [index for index in indices if not self.vocabulary.is_ignored(self.sheet.name(index))]

    def is_identifier(self, index: int) -> bool:
        """By its header, or because it counts the rows."""
        cells = [text_of(cells[index]) for _, cells in self.sheet.rows[:200]]
        steps = (
            len(cells) > 3
            and all(c.isdecimal() and len(c) < 19 for c in cells)
            and [int(c) - int(cells[0]) for c in cells]
        )
        return steps == list(range(len(cells))) or bool(_IDENTIFIER.search(plain(self.sheet.header[index])))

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

    def finish(self) -> None:
        """Say what was read and what was not."""
        sheet = self.sheet
        if self._bad:
            first = self._bad[min(self._bad)]
            sheet.warn(f"{rows_text(sorted(self._bad))} could not be used and were skipped. The first: {first.cause}.")
        for index in self.free():
            if sheet.is_numeric(index) and not _IDENTIFIER.search(plain(sheet.header[index])):
                sheet.warn(
                    f"The column {quoted(sheet.name(index))} holds numbers and was not used. Give it a role, such as "
                    f"{sheet.remedy(index, 'count')}, or give {sheet.remedy(index, 'ignore')}."
                )
        sheet.note_columns(list(self.used.items()))
