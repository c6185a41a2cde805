"""Grids of cells, and a text as one grid for each delimiter that it might have."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from typing import Any

from simrap.core.errors import StudyError

MAX_ROWS = 200_000
MAX_COLUMNS = 1_000
_MAX_CELLS = 20_000_000
_DELIMITERS = ",;\t|"
_END = "\uffff"
_NUMBER = re.compile(r"[0-9][0-9.,:/ -]*")

UNCOMPUTED = "(a formula with no stored value)"

Cell = str | float
"""A spreadsheet knows its numbers; in text they are still to be read."""
Row = tuple[int, list[Cell]]
"""Its number in the file, and its cells up to the last that is not empty."""


class Shown(float):
    """A number as a spreadsheet shows it, with the unit that its format adds: 98.5 and "%" for a stored 0.985."""

    unit: str

    def __new__(cls, value: float, unit: str) -> "Shown":
        shown = super().__new__(cls, value)
        shown.unit = unit
        return shown


@dataclass(frozen=True)
class Grid:
    rows: Iterator[Row]
    """Those that are not empty."""
    delimiter: str | None = None
    worksheet: str | None = None
    hidden_rows: Set[int] = frozenset()
    hidden_columns: Set[int] = frozenset()
    """Rows by their numbers and columns from 0. They are known once the first row has been read."""


def cell_of(value: Any) -> Cell:
    if type(value) is str:
        return value.strip().strip("\ufeff\u200b\x1a")
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return value if isinstance(value, float) else float(value)
    return "" if value is None else str(value)


def checked_rows(numbered: Iterable[tuple[int, Sequence[Any]]]) -> Iterator[Row]:
    rows = cells = 0
    for number, raw in numbered:
        if (cells := cells + len(raw) + 1) > _MAX_CELLS:
            raise StudyError(f"there are more than {_MAX_CELLS:,} cells, the limit; copy the table to a new file")
        if raw.count("") + raw.count(None) == len(raw):
            continue
        row = list(map(cell_of, raw))
        while row and row[-1] == "":
            row.pop()
        if len(row) > MAX_COLUMNS:
            raise StudyError(f"there are more than {MAX_COLUMNS:,} columns, the limit", (f"row {number}",))
        if (rows := rows + bool(row)) > MAX_ROWS:
            raise StudyError(f"there are more than {MAX_ROWS:,} rows, the limit")
        if row:
            yield number, row


def _swallowed_rows(row: list[str], delimiter: str) -> bool:
    """Whether a cell holds lines that look like rows, as it does between two stray quotes."""
    lines = (line.split(delimiter) for cell in row if "\n" in cell for line in cell.split("\n")[1:])
    return any(
        len(cells) >= max(len(row), 2) and any(_NUMBER.fullmatch(cell.strip()) for cell in cells) for cells in lines
    )


def delimited(lines: Iterable[str], delimiter: str, first: int = 1) -> Iterator[tuple[int, list[str]]]:
    """The rows of a text, numbered from `first`."""
    reader = csv.reader(itertools.chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    number, lines_read = first - 1, 0
    try:
        for number, row in enumerate(reader, first):
            if row == [_END]:
                return
            if reader.line_num > lines_read + 1 and (row[-1].endswith(_END) or _swallowed_rows(row, delimiter)):
                cause = "a quote opens here and is not closed, so it would swallow the rows below; close or remove it"
                raise StudyError(cause, (f"row {number}",))
            lines_read = reader.line_num
            yield number, row
    except csv.Error as error:
        raise StudyError(f"{error}; is a quote left open?", (f"row {number + 1}",)) from None


def text_grids(text: str) -> list[Grid]:
    if text.count("\n") > 10 * MAX_ROWS:
        raise StudyError(f"there are more than {MAX_ROWS:,} rows, the limit")
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    delimiters = declared[1] if declared else [mark for mark in _DELIMITERS if mark in text or mark in ",\t"]
    return [Grid(checked_rows(delimited(io.StringIO(text), mark)), delimiter=mark) for mark in delimiters]
