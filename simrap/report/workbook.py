"""A result's tables as a workbook. Numbers stay numbers, and text stays text."""

import io
import json
import math
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from simrap.core.errors import StudyError
from simrap.results import Evaluation, RunResult, basis
from simrap.results.tabular import Table, tables_in
from simrap.results.text import printable

MAX_COLUMNS, _LONGEST_TEXT = 16_384, 32_767
"""Excel's own."""


def tables_of(result: RunResult | Evaluation) -> dict[str, Table]:
    """A sheet for the single figures of the JSON, one for each of its lists of tables, and the inputs."""
    summary: list[list[Any]] = []
    tables = {"Summary": (["figure", "value"], summary)}
    if isinstance(result, RunResult):
        changes = [[one.part, one.words, *one.to_dict().values()] for one in result.recommended.changes or ()]
        tables |= {"Front": result.table(), "Changes": (["part", "change", "what", "from", "to", "cost"], changes)}
    for key, (header, rows) in tables_in(result.to_dict()).items():
        if key == "summary":
            summary += rows
        else:
            tables[key.replace("_", " ").replace(".", ", ").capitalize()[:31]] = header, rows
    study = result.study if isinstance(result, RunResult) else result.design
    return tables | {"Equipment": basis.equipment_table(study), "Other inputs": basis.settings_table(study)}


def _cell(sheet: Any, value: Any) -> Any:
    if value is None or (isinstance(value, bool | int | float) and math.isfinite(value)):
        return value
    words = json.dumps(value, ensure_ascii=False) if isinstance(value, list | tuple) else str(value)
    cell = WriteOnlyCell(sheet, printable(words).replace("\uffff", "").replace("\ufffe", "")[:_LONGEST_TEXT])
    cell.data_type = "s"  # also where it begins with =, or reads as an error
    return cell


def workbook(result: RunResult | Evaluation) -> bytes:
    book, content = Workbook(write_only=True), io.BytesIO()
    tables = {title: table for title, table in tables_of(result).items() if table[1]}
    for title in (title for title, (header, _) in tables.items() if len(header) > MAX_COLUMNS):
        raise StudyError(f"the table {title} has more than the {MAX_COLUMNS:,} columns of a workbook; use the CSV file")
    for title, (header, rows) in tables.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes, heads = "A2", [_cell(sheet, name) for name in header]
        for number, column in enumerate(zip(header, *rows[:200], strict=True), 1):
            widest = max(len(one) if isinstance(one, str) else 10 for one in column)
            sheet.column_dimensions[get_column_letter(number)].width, heads[number - 1].font = (
                min(widest, 70) + 2,
                Font(bold=True),
            )
        for row in (heads, *([_cell(sheet, value) for value in row] for row in rows)):
            sheet.append(row)
    book.save(content)
    return content.getvalue()
