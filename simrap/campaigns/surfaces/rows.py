"""Which rows of a table are runs: not the units below its header, nor the legends and summaries below the runs."""

import re

from simrap.io.sheets.finding import rows_text
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import Sheet, is_error, is_number, is_quantity, is_total, text_of
from simrap.model.units import plain

_SUMMARY = re.compile(r"min(imum)?|max(imum)?|median|avg|range|variance|s ?d|st(d|andard)? ?dev(iation)?|cv|r2")
_SAMPLE = 5
"""The first rows with numbers, which show what a run looks like."""


def _is_summary(row: Row) -> bool:
    first = next((cell for cell in row[1] if cell != ""), "")
    return is_total(row) or bool(_SUMMARY.fullmatch(plain(text_of(first))))


def _has_numbers(row: Row) -> bool:
    return any(is_number(cell) or is_error(cell) for cell in row[1])


def _drop_units(sheet: Sheet) -> None:
    """Rows with no number above the first run. A unit such as "1000 h" is none."""
    first = next((place for place, row in enumerate(sheet.rows) if _has_numbers(row)), 0)
    if first and not any(sum(map(is_quantity, cells)) > 1 for _, cells in sheet.rows[:first]):
        numbers = [number for number, _ in sheet.rows[:first]]
        sheet.note(f"{rows_text(numbers)} below the header hold no numbers, and were taken for units or remarks.")
        sheet.rows = sheet.rows[first:]


def _end_of_runs(rows: list[Row], numeric: list[int]) -> int:
    """A flawed row among the runs does not end them, so that it is refused by its number."""
    is_run = [all(is_quantity(row[1][column]) for column in numeric) and not _is_summary(row) for row in rows]
    last_run = max((place for place, is_one in enumerate(is_run) if is_one), default=len(rows))
    for place in range(1, len(rows)):
        if is_run[place]:
            continue
        row, follows_a_gap = rows[place], rows[place][0] > rows[place - 1][0] + 1
        texts = [column for column in numeric if row[1][column] != "" and not is_quantity(row[1][column])]
        is_heading = len(texts) > 1 and not _has_numbers(row)
        if follows_a_gap and is_heading:
            return place
        if place > last_run and (follows_a_gap or _is_summary(row) or not _has_numbers(row)):
            return place
    return len(rows)


def _is_title(row: Row) -> bool:
    """Such as "Axial points", between two groups of runs."""
    return not _has_numbers(row) and sum(cell != "" for cell in row[1]) == 1


def keep_runs(sheet: Sheet, response: int) -> None:
    """Leave only the runs in `sheet.rows`, and say what was left out."""
    _drop_units(sheet)
    sample = [cells for _, cells in sheet.rows[:_SAMPLE]]
    columns = range(len(sheet.header))
    numeric = [c for c in columns if sum(is_quantity(cells[c]) for cells in sample) >= max(len(sample) - 1, 1)]
    end = _end_of_runs(sheet.rows, sorted({*numeric, response}))
    runs, below = sheet.rows[:end], sheet.rows[end:]
    if below:
        may_be_runs = any(is_quantity(row[1][response]) and not _is_summary(row) for row in below)
        is_unfinished = all(is_quantity(below[0][1][column]) for column in numeric if column != response)
        say = sheet.warn if may_be_runs or (is_unfinished and not _is_summary(below[0])) else sheet.note
        say(f"The runs end in row {runs[-1][0]}. The {len(below):,} row(s) below were not read.")
    others = {row[0] for row in runs if _is_title(row) or _is_summary(row)}
    if others and len(others) < len(runs):
        sheet.warn(f"{rows_text(sorted(others))} hold titles or summaries, and were not read.")
        runs = [row for row in runs if row[0] not in others]
    sheet.rows = runs
