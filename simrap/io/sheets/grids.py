"""A file as grids of cells: one for each worksheet, or for each delimiter that its text might have."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from simrap.model import StudyError

MAX_ROWS = 200_000
MAX_COLUMNS = 1_000
MAX_UNPACKED_BYTES = 50 * 2**20
_MAX_CELLS = 20_000_000
_DELIMITERS = ",;\t|"

Cell = str | float
"""A spreadsheet knows its numbers; in text they are still to be read."""
Row = tuple[int, list[Cell]]
"""Its number in the file, and its cells up to the last that is not empty."""


@dataclass(frozen=True)
class Grid:
    rows: Iterator[Row]
    """Those that are not empty."""
    delimiter: str | None = None
    worksheet: str | None = None


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return float(value)
    return "" if value is None else str(value).strip().strip("\ufeff\u200b\x1a")


def _rows(numbered: Iterable[tuple[int, Sequence[Any]]]) -> Iterator[Row]:
    rows = cells = 0
    for number, raw in numbered:
        if (cells := cells + len(raw) + 1) > _MAX_CELLS:
            raise StudyError(f"there are more than {_MAX_CELLS:,} cells, the limit; copy the table to a new file")
        if raw.count("") + raw.count(None) == len(raw):
            continue
        row = list(map(_cell, raw))
        while row and row[-1] == "":
            row.pop()
        if len(row) > MAX_COLUMNS:
            raise StudyError(f"there are more than {MAX_COLUMNS:,} columns, the limit", (f"row {number}",))
        if (rows := rows + bool(row)) > MAX_ROWS:
            raise StudyError(f"there are more than {MAX_ROWS:,} rows, the limit")
        if row:
            yield number, row


def _delimited(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    number = 0
    try:
        for number, row in enumerate(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1):
            yield number, row
    except csv.Error as error:
        raise StudyError(f"{error}; is a quote left open?", (f"row {number + 1}",)) from None


def text_grids(text: str) -> list[Grid]:
    if text.count("\n") > 10 * MAX_ROWS:
        raise StudyError(f"there are more than {MAX_ROWS:,} rows, the limit")
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    delimiters = declared[1] if declared else [mark for mark in _DELIMITERS if mark in text or mark in ",\t"]
    return [Grid(_rows(_delimited(text, mark)), delimiter=mark) for mark in delimiters]


def _unreadable(error: Exception) -> StudyError:
    return StudyError(f"this cannot be read as an XLSX workbook ({str(error)[:100]}); save it as XLSX or CSV")


def _worksheet(sheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    try:
        sheet.reset_dimensions()  # the size that a file declares may be wrong
        yield from enumerate(sheet.iter_rows(values_only=True), 1)
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise _unreadable(error) from None


def workbook_grids(content: bytes) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:  # zipfile never unpacks more than an entry declares
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise StudyError(f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MiB")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except StudyError:
        raise
    except Exception as error:
        raise _unreadable(error) from None
    return [Grid(_rows(_worksheet(sheet)), worksheet=sheet.title) for sheet in sheets]
