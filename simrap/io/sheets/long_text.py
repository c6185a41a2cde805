"""A text table of millions of rows, read in batches. Some columns are kept, each as codes of its distinct cells."""

import itertools
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from simrap.core.errors import StudyError, quoted
from simrap.io.sheets.finding import Score, check_width, is_comment, read_head, rows_text
from simrap.io.sheets.grids import MAX_ROWS, Cell, cell_of, delimited
from simrap.io.sheets.table import Sheet, is_quantity
from simrap.io.text import NOT_UNICODE, from_windows, open_text, read_bytes

MAX_BYTES = 16 * 2**30
MAX_LONG_ROWS = 40_000_000
MAX_DISTINCT_CELLS = 20_000_000
_SHORT_BYTES, _BATCH_BYTES = 4 * 2**20, 2**20

Codes = NDArray[np.int32]


@dataclass(eq=False)
class LongTable:
    head: Sheet
    """The header of the columns that were kept, and what there is to say about the file."""
    numbers: Codes
    codes: list[Codes]
    cells: list[NDArray[np.object_]]
    """For each column: the code of each row, and the cell that each code stands for."""

    def sheet(self, places: NDArray[np.intp]) -> Sheet:
        """Of the rows at these places."""
        sheet = Sheet(self.head.header, [], self.head.grid, self.head.decimal)
        sheet.notes, sheet.warnings = dict(self.head.notes), dict(self.head.warnings)
        for first in range(0, len(places), MAX_ROWS):
            some = places[first : first + MAX_ROWS]
            columns = [cells[codes[some]] for cells, codes in zip(self.cells, self.codes, strict=True)]
            sheet.rows += zip(self.numbers[some].tolist(), np.column_stack(columns).tolist(), strict=True)
        return sheet

    def where(self, index: int, holds: Callable[[Cell], bool]) -> NDArray[np.bool_]:
        """For each row, whether that holds of its cell in the column."""
        return np.fromiter(map(holds, self.cells[index]), bool)[self.codes[index]]


def is_long(path: Path) -> bool:
    """Whether it is a text file that is better read in batches. A pipe is not, as it can be read only once."""
    try:
        size = path.stat().st_size if path.is_file() else 0
    except (OSError, ValueError):
        return False
    if size > MAX_BYTES:
        raise StudyError(
            f"the file is larger than the limit of {MAX_BYTES // 2**30} GiB; split it, as by year or model"
        )
    start = read_bytes(path, first=_SHORT_BYTES) if size > MAX_ROWS else b""
    is_workbook = start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    return not is_workbook and (size > _SHORT_BYTES or start.count(b"\n") >= MAX_ROWS)


def _batches(file: TextIO, head: Sheet, last: int) -> Iterator[tuple[int, list[list[str]]]]:
    """The number of a batch's first row, and its rows with all cells up to the `last` column."""
    delimiter, width, first = head.grid.delimiter or ",", len(head.header), head.rows[0][0]
    for _ in itertools.islice(delimited(file, delimiter), first - 1):
        pass
    while lines := file.readlines(_BATCH_BYTES):
        marks = set(map(str.count, lines, itertools.repeat(delimiter)))
        if marks == {width - 1} and not any('"' in line for line in lines):
            rows = [line.split(delimiter, last + 1) for line in lines]  # the cells beyond are never cut apart
        else:
            rows, pending = [], iter(lines)
            for number, cells in delimited(itertools.chain(pending, file), delimiter, first):
                while len(cells) > width and not cells[-1].strip():
                    cells.pop()
                if len(cells) > width and not is_comment([cells[0]]):
                    check_width(number, len(cells), width, delimiter)
                rows.append(cells + [""] * (width - len(cells)))
                if not operator.length_hint(pending):
                    break
        yield first, rows
        first += len(rows)


def _distinct_cells(texts: Sequence[str], codes: Codes, head: Sheet) -> tuple[NDArray[np.object_], Codes]:
    """Texts that differ only in the spaces around them are one cell."""
    import pandas as pd

    cells = list(map(cell_of, texts))
    if not all(map(str.isascii, texts)) and (decoded := [from_windows(str(cell)) for cell in cells]) != cells:
        head.note(NOT_UNICODE.replace("save it as UTF-8", "give --encoding, such as cp1251 or shift_jis"))
        cells = list(decoded)
    merged, distinct = pd.factorize(np.array(cells, object))
    return distinct, merged.astype(np.int32)[codes]


def _without_other_lines(table: LongTable) -> LongTable:
    """Empty rows, comments, and the header as it comes again where files were joined."""
    is_empty, is_header = np.ones((2, len(table.numbers)), bool)
    for index, name in enumerate(table.head.header):
        is_empty &= (table.cells[index] == "")[table.codes[index]]
        is_header &= (table.cells[index] == name)[table.codes[index]] | name.isdecimal()
    are_comments = table.where(0, lambda cell: str(cell)[:1] in "#/" and is_comment([cell]))
    comments = table.sheet(np.flatnonzero(are_comments)).rows
    if doubtful := [number for number, cells in comments if any(map(is_quantity, cells[1:]))]:
        table.head.warn(f"{rows_text(doubtful)} begin like a comment, and were not read.")
    is_header &= not all(map(str.isdecimal, table.head.header))
    if (kept := ~(is_empty | is_header | are_comments)).all():
        return table
    return LongTable(table.head, table.numbers[kept], [codes[kept] for codes in table.codes], table.cells)


def read_long(
    path: Path, score: Score, choose: Callable[[Sheet], list[int]], decimal: str | None, encoding: str | None
) -> LongTable:
    """`choose` is given the first rows, and names the columns to keep. The first column is always kept."""
    head = read_head(path, score, decimal, encoding)
    kept, numbers = sorted({0, *choose(head)}), list[Codes]()
    batches = {index: list[Codes]() for index in kept}
    code_of = {index: defaultdict[str, int](itertools.count().__next__) for index in kept}
    with open_text(path, encoding) as file:
        for first, rows in _batches(file, head, kept[-1]):
            if first + len(rows) > MAX_LONG_ROWS + head.rows[0][0]:
                raise StudyError(f"there are more than {MAX_LONG_ROWS:,} rows, the limit; split the log, as by model")
            numbers.append(np.arange(first, first + len(rows), dtype=np.int32))
            for index in kept:
                texts = map(operator.itemgetter(index), rows)
                batches[index].append(np.fromiter(map(code_of[index].__getitem__, texts), np.int32, len(rows)))
            if sum(map(len, code_of.values())) > MAX_DISTINCT_CELLS:
                fullest = head.name(max(kept, key=lambda index: len(code_of[index])))
                raise StudyError(
                    f"there are more than {MAX_DISTINCT_CELLS:,} different cells, the limit. Most are under "
                    f"{quoted(fullest)}; give --column HEADER=ignore for the columns that are not needed"
                )
    columns = [_distinct_cells(list(code_of.pop(n)), np.concatenate(batches.pop(n)), head) for n in kept]
    if dropped := [quoted(head.name(index)) for index in range(len(head.header)) if index not in kept]:
        listed = ", ".join(dropped[:8]) + ", ..." * (len(dropped) > 8)
        head.note(f"As the file is large, {len(dropped):,} column(s) were passed over: {listed}.")
    head.header = [head.name(index) if dropped else head.header[index] for index in kept]
    cells, codes = zip(*columns, strict=True)
    return _without_other_lines(LongTable(head, np.concatenate(numbers), list(codes), list(cells)))
