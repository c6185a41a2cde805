"""A table with a header, and the reading of its cells."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

from simrap.core.errors import StudyError, quoted
from simrap.io.sheets.grids import UNCOMPUTED, Cell, Grid, Row, Shown
from simrap.io.sheets.numbers import USUAL, marks_shown, readings
from simrap.model.units import hours_in, per_hour_in, plain

_CURRENCY = re.compile(r"^(?:[$€£¥₹]|USD|EUR|GBP|CHF)\s*|\s*(?:[$€£¥₹]|USD|EUR|GBP|CHF)$")
_ERROR = re.compile(r"#(?:N/A|NV|NULL!|DIV/0!|VALUE!|WERT!|REF!|BEZUG!|NAME\?|NUM!|ZAHL!|SPILL!|CALC!|#{2,})")
_QUANTITY = re.compile(r"([^A-Za-z%/]{0,40}\d(?:[eE][+-]?\d+)?)\s*([A-Za-z%/].{0,30}?)\.?")
_CLOCK = re.compile(r"(?:(\d+) ?d(?:ays?)?,? )?(\d{1,6}(?::[0-5]\d){1,3}(?:\.\d+)?)")
_IN_PARTS = re.compile(
    r"(?i)(?=.*\d)p?(?:(\d{1,6}) ?d(?:ays?)?)?[t, ]*(?:(\d{1,6}) ?h(?:rs?|ours?)?)?[, ]*"
    r"(?:(\d{1,6}) ?m(?:ins?|inutes?)?)?[, ]*(?:(\d{1,6}(?:\.\d+)?) ?s(?:ecs?|econds?)?)?"
)
_DAY_TO_SECOND = (24.0, 1.0, 1 / 60, 1 / 3600)
_TOTALS = {"total", "totals", "sum", "grand total", "subtotal", "sub total", "average", "mean", "summe", "gesamt"}


def text_of(cell: Cell) -> str:
    """The apostrophe with which a spreadsheet, or simrap, marks text is taken off."""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    return re.sub(r"^'(?= *[=+\-@\t\r'])", "", cell) if cell.startswith("'") else cell


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(readings(cell))


def _split(text: str) -> tuple[str, str] | None:
    """A number and a known unit, as in "2 days" or "5 %"."""
    parts = _QUANTITY.fullmatch(text)
    is_known = parts and (parts[2] == "%" or hours_in(parts[2]) or per_hour_in(parts[2])) and readings(parts[1])
    return (parts[1], parts[2]) if parts and is_known else None


def _bare(cell: Cell) -> Cell:
    return parts[0] if isinstance(cell, str) and not cell[-1:].isdecimal() and (parts := _split(cell)) else cell


@lru_cache(maxsize=256)
def _first_part(header: str, parts: int) -> int:
    """Whether a duration such as 44:36 begins with days (0), hours (1) or minutes (2), by its header."""
    text = header.casefold()
    if parts == 4 or re.search(r"(?<![a-z])d(d|ays?)?:h", text):
        return 0
    says_minutes = re.search(
        r"(?<![a-z:])\[?m(m+|i|ins?|inutes)?]? ?[:_/] ?s|(?<![a-z:])(mmss|mins?|minutes)(?![a-z])", text
    )
    says_hours = re.search(r"(?<![a-z])(hh?|hrs?|hours?|std)(?![a-z])", text)
    return 2 if parts == 2 and says_minutes and not says_hours else 1


def _duration(text: str, header: str) -> float | None:
    """The hours in a time of several parts, such as 13:31, 2d 4h or PT1H30M."""
    if clock := _CLOCK.fullmatch(text):
        parts = clock[2].split(":")
        units = _DAY_TO_SECOND[1 if clock[1] and len(parts) < 4 else _first_part(header, len(parts)) :]
        return 24 * float(clock[1] or 0) + sum(float(part) * unit for part, unit in zip(parts, units, strict=False))
    named = _IN_PARTS.fullmatch(text) if len(text) < 50 else None
    if named and (text.startswith("PT") or sum(part is not None for part in named.groups()) > 1):
        return sum(float(part) * unit for part, unit in zip(named.groups("0"), _DAY_TO_SECOND, strict=True))
    return None


def is_quantity(cell: Cell) -> bool:
    return is_number(cell) or bool(_split(str(cell))) or _duration(str(cell), "") is not None


def is_error(cell: Cell) -> bool:
    return cell == UNCOMPUTED or (isinstance(cell, str) and cell[:1] == "#" and bool(_ERROR.fullmatch(cell)))


def is_total(row: Row) -> bool:
    """By the first text in it."""
    first = next((cell for cell in row[1] if cell != ""), "")
    return isinstance(first, str) and first[:1].isalpha() and (plain(first) in _TOTALS or first.endswith(" Total"))


class Sheet:
    def __init__(self, header: list[str], rows: list[Row], grid: Grid, decimal: str | None) -> None:
        self.header, self.grid, self.decimal = header, grid, decimal
        self.rows = [(number, [*cells, *[""] * (len(header) - len(cells))]) for number, cells in rows]
        self.notes: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self._marks: dict[int, set[str]] = {}

    def note(self, text: str) -> None:
        self.notes[text] = None

    def warn(self, text: str) -> None:
        """For a guess that may change a number."""
        self.warnings[text] = None

    def place(self, row: Row, column: int) -> tuple[str, ...]:
        return f"row {row[0]}", f"column {quoted(self.header[column]) if self.header[column] else column + 1}"

    @cached_property
    def _marks_anywhere(self) -> set[str]:
        return marks_shown(_bare(cell) for _, cells in self.rows for cell in cells)

    def _mark(self, row: Row, column: int, found: dict[str, float]) -> str:
        """For a number such as 1,200: as the column has it, else as the file has it, else by the kind of file."""
        if column not in self._marks:
            self._marks[column] = marks_shown(_bare(cells[column]) for _, cells in self.rows)
        shown, text = self._marks[column] or self._marks_anywhere, str(row[1][column])
        if len(shown) == 1:
            return next(iter(shown))
        if not shown and self.grid.delimiter == "," and "," not in text:
            return "."
        cause = f"{quoted(text)} may be {found['.']:.15g} or {found[',']:.15g}, and the file does not show which"
        raise StudyError(f"{cause}; give --decimal . or --decimal ,", self.place(row, column))

    def number(self, row: Row, column: int, text: str | None = None) -> float:
        """The cell as a number; or `text`, where that is the part of the cell before its unit."""
        if isinstance(cell := row[1][column], float):
            return float(f"{cell / 100:.15g}") if isinstance(cell, Shown) and cell.unit == "%" else float(cell)
        if cell.isascii() and cell.isdecimal() and len(cell) < 99:
            return float(cell)
        self.check(row, [column])
        found = readings(_CURRENCY.sub("", cell.removeprefix("'") if text is None else text))
        if self.decimal:
            found = {mark: value for mark, value in found.items() if mark == self.decimal}
        if not found:
            raise StudyError(
                f"{quoted(cell) if cell else 'nothing'} stands where a number belongs", self.place(row, column)
            )
        return found[self._mark(row, column, found)] if len(set(found.values())) > 1 else next(iter(found.values()))

    def quantity(self, row: Row, column: int) -> tuple[float, str]:
        """A number, and the unit that the cell or its format names, if any."""
        if isinstance(cell := row[1][column], Shown):
            return float(cell), cell.unit
        if isinstance(cell, str) and self.decimal != "," and USUAL.fullmatch(cell):
            return float(cell), ""
        if isinstance(cell, str) and not readings(cell):
            if parts := _split(cell):
                return self.number(row, column, parts[0]), parts[1]
            if (hours := _duration(cell, self.header[column])) is not None:
                return hours, "h"
        return self.number(row, column), ""

    def share(self, row: Row, column: int, *, percent: bool = False) -> float:
        """A probability. It is in per cent if the cell or else the header says so."""
        value, unit = self.quantity(row, column)
        if unit not in ("", "%"):
            raise StudyError(f"the unit {quoted(unit)} stands where a share belongs", self.place(row, column))
        return float(f"{value / 100:.15g}") if unit or percent else value

    def time(self, row: Row, column: int) -> tuple[float, float | None]:
        """A number, and the hours in its unit if the cell names one."""
        value, unit = self.quantity(row, column)
        if unit and not hours_in(unit):
            raise StudyError(f"the unit {quoted(unit)} stands where a time belongs", self.place(row, column))
        return value, hours_in(unit) if unit else None

    def check(self, row: Row, columns: Iterable[int]) -> None:
        """Refuse what a spreadsheet could not compute."""
        for column in columns:
            if (cell := row[1][column]) == UNCOMPUTED:
                cause = "this formula has no stored value; open the workbook in a spreadsheet program, and save it"
                raise StudyError(cause, self.place(row, column))
            if is_error(cell):
                raise StudyError(f"the cell holds the error {cell}; correct it", self.place(row, column))

    def is_numeric(self, column: int) -> bool:
        """Whether most of its filled cells hold numbers, by a sample."""
        cells = [cells[column] for _, cells in self.rows[:: len(self.rows) // 500 + 1] if cells[column] != ""]
        return 2 * sum(map(is_quantity, cells)) > len(cells)

    def name(self, column: int) -> str:
        """By which --column finds it."""
        return self.header[column] or str(column + 1)

    def remedy(self, column: int, role: str) -> str:
        return f"--column {quoted(f'{self.name(column)}={role}')}"

    def note_columns(self, used: Sequence[tuple[int, str]]) -> None:
        names = [quoted(name) if name else str(column + 1) for column, name in enumerate(self.header)]
        self.note(f"Columns used: {', '.join(f'{names[column]} as {role}' for column, role in sorted(used))}.")
        unused = set(range(len(names))) - {column for column, _ in used}
        ignored = [names[c] for c in sorted(unused) if self.header[c] or any(cells[c] != "" for _, cells in self.rows)]
        self.note(f"Columns ignored: {', '.join(ignored) or 'none'}.")
        if hidden := [names[column] for column, _ in sorted(used) if column in self.grid.hidden_columns]:
            self.warn(f"The hidden column(s) {', '.join(hidden)} were read. Delete what should not count.")
