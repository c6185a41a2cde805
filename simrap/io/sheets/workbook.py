"""An XLSX workbook as grids, with each cell as its reader sees it."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from simrap.core.errors import StudyError
from simrap.io.sheets.formats import as_shown, names_a_multiple, read_format
from simrap.io.sheets.grids import MAX_COLUMNS, MAX_ROWS, UNCOMPUTED, Grid, Shown, checked_rows

MAX_UNPACKED_BYTES = 50 * 2**20
_HEADERS_WITHIN = 50
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
    b' conformance="strict"': b"",
}


def _unreadable(error: Exception) -> StudyError:
    return StudyError(f"this cannot be read as an XLSX workbook ({str(error)[:100]}); save it as XLSX or CSV")


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """Strict Open XML differs by its namespaces, which openpyxl does not know."""
    with zipfile.ZipFile(content := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            for strict, usual in _STRICT.items():
                part = part.replace(strict, usual)
            copy.writestr(name, part)
    return content.getvalue()


def _shown(cell: Any, epoch: datetime.datetime, is_under_a_multiple: bool) -> Any:
    if (value := cell.value) is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), value) if "_x" in value else value
    number_format = read_format(cell.number_format)
    if isinstance(value, int | float):
        return as_shown(value, number_format, is_under_a_multiple)
    if isinstance(value, datetime.date) and (number_format.shows_day or value.year > 1910):
        return str(value)
    from openpyxl.utils.datetime import to_excel

    return Shown(round(to_excel(value, epoch) * 24, 9), "h")


@dataclass
class _Layout:
    """What openpyxl does not tell when it reads row by row."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    uncomputed: dict[int, list[int]] = field(default_factory=dict)
    merged: dict[int, list[tuple[int, int, int]]] = field(default_factory=dict)
    """By the top row: the first and last column, and the last row."""

    def read(self, xml: bytes) -> None:
        from defusedxml.ElementTree import iterparse
        from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

        number = 0
        for _, element in iterparse(io.BytesIO(xml)) if re.search(rb"hidden=|mergeCell|[<:]f[ >/]", xml) else ():
            tag, is_hidden = element.tag.rpartition("}")[2], element.get("hidden") in ("1", "true")
            if tag == "col" and is_hidden:
                self.hidden_columns.update(
                    range(int(element.get("min")) - 1, min(int(element.get("max")), MAX_COLUMNS))
                )
            elif tag == "mergeCell":
                left, top, right, bottom = range_boundaries(element.get("ref"))
                self.merged.setdefault(top, []).append(
                    (left - 1, min(right, MAX_COLUMNS) - 1, min(bottom, top + MAX_ROWS))
                )
            elif tag == "row":
                number = int(float(element.get("r", number + 1)))
                self.hidden_rows.update([number] * is_hidden)
                for place, cell in enumerate(element):
                    stored = cell.findtext("{*}v")
                    if cell.find("{*}f") is not None and not stored and (stored is None or cell.get("t") != "str"):
                        column = coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else place
                        self.uncomputed.setdefault(number, []).append(column)
                element.clear()


def _rows(sheet: Any, archive: zipfile.ZipFile, layout: _Layout) -> Iterator[tuple[int, Sequence[Any]]]:
    """A merged cell stands in each of its rows. Across columns only a number does, since text there is a title."""
    try:
        layout.read(archive.read(sheet._worksheet_path))
        sheet.reset_dimensions()  # the size that a file declares may be wrong
        spans: list[tuple[int, int, Any]] = []
        multiples: set[int] = set()
        for number, cells in enumerate(sheet.iter_rows(), 1):
            row = [_shown(cell, sheet.parent.epoch, column in multiples) for column, cell in enumerate(cells)]
            if number <= _HEADERS_WITHIN:
                multiples.update(c for c, text in enumerate(row) if isinstance(text, str) and names_a_multiple(text))
            for column in layout.uncomputed.get(number, ()):
                row[column] = UNCOMPUTED
            for left, right, bottom in layout.merged.get(number, ()):
                if (value := row[left] if left < len(row) else None) is not None:
                    spans += [(c, bottom, value) for c in range(left, 1 + (left if isinstance(value, str) else right))]
            spans = [span for span in spans if span[1] >= number]
            for column, _, value in spans if any(value is not None for value in row) else ():
                row += [None] * (column + 1 - len(row))
                row[column] = value
            yield number, row
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise _unreadable(error) from None


def workbook_grids(content: bytes) -> list[Grid]:
    """One for each visible worksheet."""
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))  # zipfile never unpacks more than an entry declares
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise StudyError(f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MiB")
        if "_rels/.rels" in archive.namelist() and b"purl.oclc.org" in archive.read("_rels/.rels"):
            archive = zipfile.ZipFile(io.BytesIO(content := _transitional(archive)))
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        sheets = [(sheet, _Layout()) for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except StudyError:
        raise
    except Exception as error:
        raise _unreadable(error) from None
    return [
        Grid(checked_rows(_rows(sheet, archive, layout)), None, sheet.title, layout.hidden_rows, layout.hidden_columns)
        for sheet, layout in sheets
    ]
