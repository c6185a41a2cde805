"""The share of an item's failures that each of its modes has, as in an FMECA (MIL-STD-1629A's failure mode ratio)."""

import math
from collections.abc import Sequence
from dataclasses import replace

from simrap.core.errors import StudyError, quoted
from simrap.io.sheets.cells import Cells
from simrap.io.sheets.columns import Column, unit_of
from simrap.io.sheets.component_times import MEANS
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import is_quantity
from simrap.model import Distribution, distribution

ROLE = "mode share"
NAMES = (
    "failure mode ratio, mode ratio, failure mode share, failure mode distribution, mode distribution, fmd, "
    "failure mode fraction, mode fraction, failure mode probability, mode probability, failure mode percentage, "
    "failure mode %, mode %, % of failures, share of failures, apportionment"
)
_ROUNDING = 0.025
"""By which the printed shares of one item may miss 1."""

Items = Sequence[list[Row]]
"""For each component, the rows of its modes."""


def _sums(cells: Cells, items: Items, index: int) -> list[float] | None:
    """Of each item's cells, as shares unless they are bare per cent. None if a cell holds no share."""
    sums = []
    for rows in items:
        filled = [row for row in rows if row[1][index] != "" or len(rows) > 1]
        if not all(is_quantity(row[1][index]) and cells.sheet.quantity(row, index)[1] in ("", "%") for row in filled):
            return None
        sums += [sum(cells.sheet.share(row, index) for row in filled)] if filled else []
    return sums


def _adds_up_to_one(cells: Cells, items: Items, index: int) -> bool:
    """For most items. A table may list only some modes of the others."""
    sums = _sums(cells, items, index) or []
    for whole in (1, 100):
        complete = sum(math.isclose(one, whole, rel_tol=_ROUNDING) for one in sums)
        if 2 * complete > len(sums) and max(sums) <= whole * (1 + _ROUNDING):
            return True
    return False


def _repeats_its_rate(cells: Cells, rows: list[Row]) -> bool:
    """Whether all rows give one rate or life, or leave it to the first."""
    given = [tuple(cells.text(row, role) for role in MEANS["ttf"]) for row in rows]
    return len({texts for texts in given if any(texts)}) == 1


def _share_column(cells: Cells, items: Items, free: Sequence[int]) -> Column | None:
    """One that its header does not give away. An FMEDA's "Distribution" is no distribution of a time."""
    sheet, columns = cells.sheet, cells.columns
    misread = [columns["ttf distribution"].index] if "ttf distribution" in columns else []
    for index in (*misread, *free):
        if _adds_up_to_one(cells, items, index) or (index in misread and _sums(cells, items, index)):
            if index in misread:
                del columns["ttf distribution"]
            else:
                sheet.warn(
                    f"The column {quoted(sheet.name(index))} adds up to one for a component, and was read as each "
                    f"mode's share of its failures. If it is not, give {sheet.remedy(index, 'ignore')}."
                )
            return Column(index, ROLE, unit_of(sheet.header[index]), 0)
    return None


def _fill_down(cells: Cells, rows: list[Row]) -> None:
    """A time that stands once for the whole item."""
    for roles in MEANS.values():
        given = [row for row in rows if any(cells.text(row, role) for role in roles)]
        if given == rows[:1]:
            for index in (cells.columns[role].index for role in roles if role in cells.columns):
                for row in rows[1:]:
                    row[1][index] = rows[0][1][index]


def settle(cells: Cells, items: Items, free: Sequence[int]) -> None:
    """Find the column of shares, if the rates are those of whole items. `free` are the columns that have no role."""
    sheet, columns = cells.sheet, cells.columns
    several = [rows for rows in items if len(rows) > 1]
    repeating = [rows for rows in several if _repeats_its_rate(cells, rows)]
    if ROLE not in columns and repeating and (found := _share_column(cells, items, free)):
        columns[ROLE] = found
    if ROLE not in columns:
        repeats = sum(len(rows) - 1 for rows in repeating)
        if repeating == several and repeats > (0 if any(map(sheet.is_numeric, free)) else 1):
            sheet.warn(
                "The modes of each component all have one rate, and each was given the whole of it. If that is the "
                f'rate of the component, add a column "{ROLE}", or give --column "HEADER={ROLE}".'
            )
        return
    column = columns[ROLE]
    if len(repeating) < len(several) and column.rank >= 0 and _are_split_already(cells, several):
        del columns[ROLE]
        sheet.warn(
            f"The column {quoted(sheet.name(column.index))} was not used, as the modes have rates of their own. If "
            f"each is still to be multiplied by it, give {sheet.remedy(column.index, ROLE)}."
        )
        return
    bare = [row for rows in items for row in rows if cells.text(row, ROLE)]
    if any(sheet.share(row, column.index) > 1 for row in bare):
        columns[ROLE] = replace(column, unit="%")
    for rows in items:
        _check(cells, rows)
    for rows in repeating:
        _fill_down(cells, rows)


def _are_split_already(cells: Cells, several: Items) -> bool:
    """Modes with equal shares have equal rates either way, and so tell nothing."""
    telling = [rows for rows in several if len({cells.text(row, ROLE) for row in rows}) > 1] or several
    return 2 * sum(_repeats_its_rate(cells, rows) for rows in telling) < len(telling)


def _check(cells: Cells, rows: list[Row]) -> None:
    if not any(cells.text(row, ROLE) for row in rows):
        return
    shares = [cells.share(row, ROLE) for row in rows]
    if min(shares) < 0 or not 0 < sum(shares) <= 1 + _ROUNDING:
        cause = f"the shares of this component's modes must lie from 0 to 1 and add up to 1, not to {sum(shares):.4g}"
        raise StudyError(cause, cells.place(rows[0], ROLE))
    if sum(shares) < 1 - _ROUNDING:
        cells.sheet.warn("The shares of some component's modes add up to less than 1. The rest was left out.")


def share_of(cells: Cells, row: Row) -> float:
    return cells.share(row, ROLE) if cells.text(row, ROLE) else 1.0


def thinned(ttf: Distribution, share: float) -> Distribution:
    """The time to failure of a mode that has this share of the item's constant rate."""
    if share == 1:
        return ttf
    if not ttf.is_exponential:
        raise StudyError("a mode's share splits a constant failure rate; give each mode its own distribution instead")
    return distribution("exponential", mean=float(f"{ttf.mean / share:.15g}"))
