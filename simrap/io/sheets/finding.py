"""Finding the one table in a file: its delimiter or worksheet, its header, and the rows that hold data."""

import itertools
import re
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from simrap.core.errors import StudyError, quoted
from simrap.io.sheets.grids import Cell, Grid, Row, text_grids
from simrap.io.sheets.numbers import MARKS
from simrap.io.sheets.table import Sheet, is_error, is_number, is_quantity, text_of
from simrap.io.sheets.workbook import workbook_grids
from simrap.io.text import NOT_UNICODE, decode, from_windows, is_unicode, open_text, read_bytes
from simrap.model.units import hours_in, per_hour_in

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_HEADER_WITHIN, _HEAD_LETTERS = 50, 2**20
_COMMENT = re.compile(r"(?:#|//)(?! ?[0-9])\s*")

Score = Callable[[list[str]], int]
"""How many of these cells are headers that the reader knows."""


def is_comment(cells: list[Cell]) -> bool:
    """ "#1 pump" is a name, and "#N/A" an error."""
    return isinstance(first := cells[0], str) and bool(_COMMENT.match(first)) and not is_error(first)


def _header_of(cells: list[Cell]) -> list[str]:
    first, *others = map(text_of, cells)
    return [(_COMMENT.sub("", first, count=1) if is_comment(cells) else "") or first, *others]


def _is_data(cell: Cell) -> bool:
    return is_quantity(cell) or bool(re.match(r"\d{1,4}[-./]\w{1,9}[-./]\d", str(cell)))


@dataclass
class _Head:
    """The first rows of a grid."""

    grid: Grid
    score: Score
    rows: list[Row] = field(default_factory=list)
    trouble: StudyError | None = None
    """It counts only if this grid is the one."""

    def __post_init__(self) -> None:
        try:
            self.rows.extend(itertools.islice(self.grid.rows, _HEADER_WITHIN))
        except StudyError as error:
            self.trouble = error
        # A row of data can hold a word such as "failed" or "running", so a number counts against a row.
        scores = [self.score(_header_of(c)) - any(map(_is_data, c)) - is_comment(c) / 2 for _, c in self.rows]
        self.known = max([0, *scores])
        if self.known:
            self.place = scores.index(self.known)
        else:  # the row above the first number
            rows = [(place, cells) for place, (_, cells) in enumerate(self.rows) if not is_comment(cells)]
            first = next((i for i, (_, cells) in enumerate(rows) if any(map(_is_data, cells))), min(1, len(rows)))
            self.place = rows[first - 1][0] if first else -1

    @property
    def merit(self) -> tuple[float, ...]:
        """Known headers; then rows that fit under the header; then numbers in them; then the likelier width."""
        if not self.rows:
            return (-1,)
        body = [cells for _, cells in self.rows[self.place + 1 :] if not is_comment(cells)]
        width = (
            len(self.rows[self.place][1]) if self.place >= 0 else Counter(map(len, body or [[]])).most_common(1)[0][0]
        )
        fitting, numbers = sum(len(cells) <= width for cells in body), sum(any(map(_is_data, cells)) for cells in body)
        # "Time, h" is one header. But where none is known, a mark in both header and rows is no decimal comma.
        return self.known, fitting / max(len(body), 1), numbers, width if self.place >= 0 and not self.known else -width


def _grids(content: bytes, encoding: str | None) -> list[Grid]:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise StudyError("this is an old or a password-protected Excel file; save it as XLSX or CSV")
    return workbook_grids(content) if content.startswith(b"PK\x03\x04") else text_grids(decode(content, encoding))


def _is_unit_row(rows: list[Row]) -> bool:
    """ "1000 h" is a unit only above a bare number, and beside no other time."""
    cells, below = rows[0][1], rows[1][1] if len(rows) > 1 else []
    for cell, lower in itertools.zip_longest(cells, below[: len(cells)], fillvalue=""):
        is_multiple = is_number(lower) and re.match(r"1(?:000+ |0\^|e|/)", str(cell), re.IGNORECASE)
        if is_number(cell) or (_is_data(cell) and not is_multiple):
            return False
    units = [str(cell).strip("()[]") for cell in cells]
    return any(hours_in(unit) or per_hour_in(unit) or unit == "%" for unit in units) or set(cells) <= {"", "-"}


def _with_unit(name: str, unit: Cell) -> str:
    """A unit from the row below the header, unless the header ends in it already."""
    own = name.casefold().rstrip(")]").rpartition("(")[2].rpartition("[")[2]
    bare = str(unit).strip("()[]")
    return name if unit == name or bare.casefold() in ("", "-", own) else f"{name} ({bare})"


def check_width(number: int, cells: int, headers: int, delimiter: str) -> None:
    if cells > headers:
        cause = f"there are {cells} cells under {headers} headers; a cell that holds {quoted(delimiter)} needs quotes"
        raise StudyError(f"{cause}, and every column a header", (f"row {number}",))


def _sheet(head: _Head, decimal: str | None) -> Sheet:
    if head.trouble:
        raise head.trouble
    top = head.rows[head.place][1] if head.place >= 0 else None
    below = [row for row in (*head.rows[head.place + 1 :], *head.grid.rows) if row[1] != top]
    rows, comments = ([row for row in below if is_comment(row[1]) == kind] for kind in (False, True))
    header = _header_of(top) if top else [""] * max((len(cells) for _, cells in rows), default=0)
    if rows and _is_unit_row(rows):
        header = list(map(_with_unit, header, [*rows.pop(0)[1], *[""] * len(header)]))
    if not rows:
        raise StudyError("there is no row below the header")
    for number, cells in rows if head.grid.delimiter else ():
        check_width(number, len(cells), len(header), str(head.grid.delimiter))
    sheet = Sheet([*header, *[""] * (max(len(cells) for _, cells in rows) - len(header))], rows, head.grid, decimal)
    if doubtful := [number for number, cells in comments if any(map(is_quantity, cells[1:]))]:
        sheet.warn(f"{rows_text(doubtful)} begin like a comment, and were not read.")
    if hidden := [number for number, _ in rows if number in head.grid.hidden_rows]:
        sheet.warn(f"{rows_text(hidden)} are hidden or filtered out, and were read too. Delete what should not count.")
    if any(not is_comment(cells) for _, cells in head.rows[: max(head.place, 0)]):
        is_data = any(sum(map(_is_data, cells)) > 1 for _, cells in head.rows[: head.place])
        say = sheet.warn if is_data else sheet.note
        say(f"The header is in row {head.rows[head.place][0]}; the rows above it were not read.")
    return sheet


def rows_text(numbers: list[int]) -> str:
    return f"{len(numbers):,} row(s) ({', '.join(map(str, numbers[:8]))}{', ...' * (len(numbers) > 8)})"


def _check_decimal(decimal: str | None) -> None:
    if decimal is not None and decimal not in tuple(MARKS):
        raise StudyError(f'decimal must be "." or ",", not {quoted(decimal)}')


def _best(heads: list[_Head]) -> _Head:
    if not any(head.rows for head in heads):
        raise next((head.trouble for head in heads if head.trouble), StudyError("the file is empty"))
    return max(heads, key=lambda head: head.merit)


def read_head(path: Path, score: Score, decimal: str | None, encoding: str | None) -> Sheet:
    """The header and the first rows of a text file of any size."""
    _check_decimal(decimal)
    with open_text(path, encoding) as file:
        text = decode(from_windows(file.read(_HEAD_LETTERS)).encode())
    head = _best([_Head(grid, score) for grid in text_grids(text)])
    head.grid = replace(head.grid, rows=iter(()))
    return _sheet(head, decimal)


def _is_of_options(grid: Grid) -> bool:
    return (grid.worksheet or "").strip().casefold() in ("options", "option")


def has_options(path: Path) -> bool:
    """Whether this is a workbook with a worksheet named Options beside another."""
    if path.suffix.lower() not in (".xlsx", ".xlsm") or not path.is_file():
        return False
    with warnings.catch_warnings(action="ignore"):
        grids = _grids(read_bytes(path), None)
        return len(grids) > 1 and any(_Head(grid, len).rows[1:] for grid in grids if _is_of_options(grid))


def read_sheet(
    path: Path, score: Score, decimal: str | None = None, encoding: str | None = None, *, of_options: bool = False
) -> Sheet:
    """Of several worksheets, one named Options is read for options, and for nothing else."""
    _check_decimal(decimal)
    content = read_bytes(path)
    with warnings.catch_warnings(action="ignore"):  # openpyxl's are about what it would not write back
        grids = _grids(content, encoding)
        heads = [_Head(grid, score) for grid in [one for one in grids if _is_of_options(one) == of_options] or grids]
        sheet = _sheet(best := _best(heads), decimal)
    if best.grid.worksheet and (others := [head for head in heads if head.rows and head is not best]):
        say = sheet.warn if any(head.known >= best.known for head in others) else sheet.note
        say(f"The worksheet {quoted(best.grid.worksheet)} was read, and the others were not.")
    if best.grid.delimiter and not encoding and not is_unicode(content):
        sheet.note(NOT_UNICODE.replace("save it as UTF-8", "give --encoding, such as cp1251 or shift_jis"))
    return sheet
