"""The one table in a file: finding its header, and reading its cells."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path

from simrap.io.sheets.grids import Cell, Grid, Row, text_grids, workbook_grids
from simrap.io.sheets.numbers import MARKS, marks_shown, readings
from simrap.io.text import NOT_UNICODE, decode, is_unicode, read_bytes
from simrap.model import StudyError
from simrap.model.errors import quoted
from simrap.model.units import hours_in, per_hour_in

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_HEADER_WITHIN = 50
_CURRENCY = re.compile(r"^(?:[$€£¥₹]|USD|EUR|GBP|CHF)\s*|\s*(?:[$€£¥₹]|USD|EUR|GBP|CHF)$")

Score = Callable[[list[str]], int]
"""How many of these cells are headers that the reader knows."""


def text_of(cell: Cell) -> str:
    """The apostrophe with which a spreadsheet, or simrap, marks text is taken off."""
    return re.sub(r"^'(?= *[=+\-@\t\r'])", "", cell) if isinstance(cell, str) else f"{cell:.15g}"


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(readings(cell))


class Sheet:
    def __init__(self, header: list[str], rows: list[Row], delimiter: str | None, decimal: str | None) -> None:
        self.header, self.delimiter, self.decimal = header, delimiter, decimal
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
        return marks_shown(cell for _, cells in self.rows for cell in cells)

    def _mark(self, row: Row, column: int, found: dict[str, float]) -> str:
        """For a number such as 1,200: as the column has it, else as the file has it, else by the kind of file."""
        if column not in self._marks:
            self._marks[column] = marks_shown(cells[column] for _, cells in self.rows)
        shown, text = self._marks[column] or self._marks_anywhere, str(row[1][column])
        if len(shown) == 1:
            return next(iter(shown))
        if not shown and self.delimiter == "," and "," not in text:
            return "."
        cause = f"{quoted(text)} may be {found['.']:.15g} or {found[',']:.15g}, and the file does not show which"
        raise StudyError(f"{cause}; give --decimal . or --decimal ,", self.place(row, column))

    def number(self, row: Row, column: int, text: str | None = None) -> float:
        """The cell as a number; or `text`, where that is the part of the cell before its unit."""
        if isinstance(cell := row[1][column], float):
            return cell
        found = readings(_CURRENCY.sub("", cell.removeprefix("'") if text is None else text))
        if self.decimal:
            found = {mark: value for mark, value in found.items() if mark == self.decimal}
        if not found:
            raise StudyError(
                f"{quoted(cell) if cell else 'nothing'} stands where a number belongs", self.place(row, column)
            )
        return found[self._mark(row, column, found)] if len(set(found.values())) > 1 else next(iter(found.values()))

    def share(self, row: Row, column: int, *, percent: bool = False) -> float:
        """A probability, which may be written with a per cent sign."""
        if isinstance(cell := row[1][column], str) and cell.endswith("%"):
            return float(f"{self.number(row, column, cell[:-1].strip()) / 100:.15g}")
        return float(f"{self.number(row, column) / 100:.15g}") if percent else self.number(row, column)

    def time(self, row: Row, column: int) -> tuple[float, float | None]:
        """A number, and the hours in its unit if the cell names one."""
        parts = re.fullmatch(r"(.{0,40}\d)\s*([A-Za-z]+)\.?", str(row[1][column]))
        if parts and (hours := hours_in(parts[2])) and readings(parts[1]):
            return self.number(row, column, parts[1]), hours
        return self.number(row, column), None

    def note_columns(self, used: Sequence[tuple[int, str]]) -> None:
        names = [quoted(name) if name else str(column + 1) for column, name in enumerate(self.header)]
        self.note(f"Columns used: {', '.join(f'{names[column]} as {role}' for column, role in sorted(used))}.")
        unused = set(range(len(names))) - {column for column, _ in used}
        ignored = [names[c] for c in sorted(unused) if self.header[c] or any(cells[c] != "" for _, cells in self.rows)]
        self.note(f"Columns ignored: {', '.join(ignored) or 'none'}.")


def _header_place(head: list[Row], score: Score) -> tuple[int, int]:
    """The best score and its row. Where no header is known, the row above the first number."""
    # A row of data can hold a word such as "failed" or "running", so a number counts against a row.
    scores = [max(score(list(map(text_of, cells))) - any(map(is_number, cells)), 0) for _, cells in head]
    if any(scores):
        return max(scores), scores.index(max(scores))
    return 0, next((place for place, (_, cells) in enumerate(head) if any(map(is_number, cells))), 1) - 1


def _merit(head: list[Row], score: Score) -> tuple[float, ...]:
    """Known headers; then rows that fit under the header; then numbers in them."""
    known, place = _header_place(head, score)
    body = [cells for _, cells in head[place + 1 :]]
    width = len(head[place][1]) if head and place >= 0 else Counter(map(len, body or [[]])).most_common(1)[0][0]
    numbers = sum(any(map(is_number, cells)) for cells in body)
    return known, sum(len(cells) <= width for cells in body) / max(len(body), 1), numbers, -width


def _grids(content: bytes) -> list[Grid]:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise StudyError("this is an old or a password-protected Excel file; save it as XLSX or CSV")
    return workbook_grids(content) if content.startswith(b"PK\x03\x04") else text_grids(decode(content))


def _is_unit_row(cells: list[Cell]) -> bool:
    units = [cell.strip("()[]") for cell in cells if isinstance(cell, str)]
    named = any(hours_in(unit) or per_hour_in(unit) for unit in units) or set(cells) <= {"", "-"}
    return named and not any(map(is_number, cells))


def _with_unit(name: str, unit: Cell) -> str:
    """A unit from the row below the header, unless the header ends in it already."""
    unit = str(unit).strip("()[]")
    return (
        name
        if unit in ("", "-") or unit.casefold() == name.casefold().rstrip(")]").rpartition("(")[2].rpartition("[")[2]
        else f"{name} ({unit})"
    )


def read_sheet(path: Path, score: Score, decimal: str | None = None, encoding: str | None = None) -> Sheet:
    if decimal is not None and decimal not in tuple(MARKS):
        raise StudyError(f'decimal must be "." or ",", not {quoted(decimal)}')
    grids = _grids(content := read_bytes(path))
    heads = [list(itertools.islice(grid.rows, _HEADER_WITHIN)) for grid in grids]
    if not any(heads):
        raise StudyError("the file is empty")
    merits = [_merit(head, score) if head else (-1,) for head in heads]
    grid, head = grids[best := merits.index(max(merits))], heads[best]
    place = _header_place(head, score)[1]
    rows = [*head[place + 1 :], *grid.rows]
    header = [text_of(cell) for cell in head[place][1]] if place >= 0 else [""] * max(len(cells) for _, cells in rows)
    if rows and _is_unit_row(rows[0][1]):
        units = [*rows.pop(0)[1], *[""] * len(header)]
        header = list(map(_with_unit, header, units))
    if not rows:
        raise StudyError("there is no row below the header")
    for number, cells in rows if grid.delimiter else ():
        if len(cells) > len(header):
            cause = (
                f"there are {len(cells)} cells under {len(header)} headers; a cell that holds {quoted(grid.delimiter)}"
            )
            raise StudyError(f"{cause} needs quotes, and every column a header", (f"row {number}",))
    width = max(len(cells) for _, cells in rows)
    sheet = Sheet([*header, *[""] * (width - len(header))], rows, grid.delimiter, decimal)
    if grid.worksheet and sum(map(bool, heads)) > 1:
        sheet.note(f"The worksheet {quoted(grid.worksheet)} was read, and the others were not.")
    if place > 0:
        sheet.note(f"The header is in row {head[place][0]}; what stands above it was not read.")
    if grid.delimiter and not is_unicode(content):
        sheet.note(NOT_UNICODE)
    return sheet
