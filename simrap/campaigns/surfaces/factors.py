"""Which columns of a table of runs are factors, where the user names none. Each is judged by its values too."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import quoted
from simrap.io.sheets.table import Sheet, is_quantity
from simrap.model.units import plain

_NUMBERING = re.compile(
    r"((run|std|standard|random(i[sz]ed)?|trial|test|exp|expt|experiment|obs|observation|row|serial|sample|s|sl|sr) ?"
    r"(order|no|nr|number|id|#)|runs?|std|id|no|nr|#|variant|trial|exp|expt|experiment|obs|observation|index|row)"
)
_POINT_TYPE = re.compile(r"(pt|point|space|build|run) ?type|cent(er|re) ?(pt|point)s?|pattern")
_BLOCKS = ("block", "blocks")
_MOST_LEVELS = 7
"""Of a designed factor: five in a central composite design, and seven in Doehlert's."""
_MOST_POINT_TYPES = 4


def _levels(values: Floats) -> int:
    return len(np.unique(values))


def _is_designed(values: Floats) -> bool:
    return _levels(values) <= min(_MOST_LEVELS, len(values) - 2)


def _numbers_the_runs(values: Floats, others: Sequence[Floats]) -> bool:
    """Whole numbers that each stand once, with hardly a gap, beside factors whose levels repeat."""
    is_serial = (values % 1 == 0).all() and _levels(values) == len(values) > 4 and np.ptp(values) < 1.25 * len(values)
    return bool(is_serial) and any(map(_is_designed, others))


def _marks_point_types(values: Floats, others: Sequence[Floats]) -> bool:
    """A code that follows from how many factors are off their middle level. A factor would differ between such runs."""
    centred = [one for one in others if _is_designed(one) and _levels(one) % 2]
    if len(centred) < 2 or _levels(values) > _MOST_POINT_TYPES or (values % 1).any():
        return False
    off_centre = np.sum([one != np.median(np.unique(one)) for one in centred], axis=0)
    kinds = np.unique(off_centre)
    return 2 * len(kinds) < len(values) and all(_levels(values[off_centre == kind]) == 1 for kind in kinds)


def _is_measured(values: Floats, others: Sequence[Floats]) -> bool:
    """Nearly every run has a value of its own, in a design whose factors have few levels."""
    designed = sum(map(_is_designed, others))
    return designed >= 2 and _levels(values) > max(_MOST_LEVELS, 0.7 * len(values))


def _is_coded_copy(values: Floats, natural: Floats) -> bool:
    """The same factor in coded units, which lie about 0."""
    is_coded = values.min() < 0 < values.max() < 3 and not natural.min() < 0 < natural.max() < 3
    return is_coded and np.corrcoef(values, natural)[0, 1] > 0.9999


def _why_no_factor(sheet: Sheet, column: int, numbers: Mapping[int, Floats]) -> str | None:
    values = numbers[column]
    others = {c: one for c, one in numbers.items() if c != column and plain(sheet.header[c]) not in _BLOCKS}
    for other, natural in others.items():
        if _is_coded_copy(values, natural):
            return f"seems to be {quoted(sheet.header[other])} in coded units"
    if _numbers_the_runs(values, list(others.values())):
        return "seems to number the runs"
    if _marks_point_types(values, list(others.values())):
        return "seems to tell the kind of each point of the design"
    if _is_measured(values, list(others.values())):
        return "seems to be measured, like another response"
    return None


def _candidates(sheet: Sheet, taken: Sequence[int]) -> list[int]:
    """The columns of numbers whose headers do not rule them out."""
    found = []
    for column, name in enumerate(sheet.header):
        cells = [cells[column] for _, cells in sheet.rows]
        filled = sum(cell != "" for cell in cells)
        if column in taken or not filled:
            continue
        if _POINT_TYPE.fullmatch(plain(name)):
            sheet.note(f"The column {quoted(name)} tells the kind of each point of the design, and is no factor.")
        elif not sheet.is_numeric(column):
            if 1 < len(set(cells)) <= len(cells) / 2 and filled == len(cells):
                sheet.warn(f"The column {quoted(name)} was not used. If it marks blocks, give --block {quoted(name)}.")
        elif not name or _NUMBERING.fullmatch(plain(name)):
            sheet.warn(f"The column {quoted(name) if name else column + 1} seems to number the runs, and is no factor.")
        elif len(set(cells)) == 1:
            sheet.warn(f"The column {quoted(name)} has one value only, and is no factor.")
        elif 2 * filled < len(cells):
            sheet.warn(f"The column {quoted(name)} is mostly empty, and is no factor.")
        else:
            found.append(column)
    return found


def factor_columns(sheet: Sheet, taken: Sequence[int]) -> list[int]:
    """All but the `taken` columns that can be factors. What is left out and might have mattered is warned of."""
    found = _candidates(sheet, taken)
    complete = [column for column in found if all(is_quantity(cells[column]) for _, cells in sheet.rows)]
    numbers = {column: np.array([sheet.quantity(row, column)[0] for row in sheet.rows]) for column in complete}
    numbers = {column: values for column, values in numbers.items() if 0 < np.ptp(values) < 1e100}
    for column in list(numbers):
        name = sheet.header[column]
        if plain(name) not in _BLOCKS and (reason := _why_no_factor(sheet, column, numbers)):
            sheet.warn(
                f"The column {quoted(name)} {reason}, and was left out. To fit it, name each factor with --factor."
            )
            found.remove(column)
            del numbers[column]
    for name in (sheet.header[column] for column in found):
        if plain(name) in _BLOCKS:
            sheet.warn(f"The column {quoted(name)} was taken for a factor. If it marks blocks, give --block {name}.")
    return found
