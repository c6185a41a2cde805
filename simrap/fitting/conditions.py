"""The conditions of `--where`, and the rows that meet them."""

import operator
from collections.abc import Mapping, Sequence

from simrap.core.errors import StudyError, quoted, suggestion
from simrap.fitting.words import name_of
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import Sheet, text_of
from simrap.model.units import plain

Where = Mapping[str, Sequence[str]]
"""For each column, the values that a row may have. A name that ends in "!" gives those that it may not, and
one that ends in ">" or "<" the least or the greatest number."""

_BOUNDS = {">": operator.ge, "<": operator.le}


def _within(sheet: Sheet, rows: list[Row], index: int, name: str, values: Sequence[str]) -> list[Row]:
    try:
        bounds = list(map(float, values))
    except ValueError:
        raise StudyError(f"{quoted(name + '=')} needs a number after it", ("--where",)) from None
    holds, filled = _BOUNDS[name[-1]], [row for row in rows if row[1][index] != ""]
    return [row for row in filled if all(holds(sheet.quantity(row, index)[0], bound) for bound in bounds)]


def bare_name(name: str) -> str:
    """The column that a condition of `--where` is about."""
    return plain(name.rstrip("!<>"))


def kept_by(sheet: Sheet, rows: list[Row], index: int, name: str, values: Sequence[str]) -> list[Row]:
    if name[-1:] in _BOUNDS:
        return _within(sheet, rows, index, name, values)
    texts = {cell: text_of(cell) for cell in {cells[index] for _, cells in rows}}
    for value in (value for value in values if name_of(value) not in set(map(name_of, texts.values()))):
        hint = suggestion(value, sorted(texts.values())[:1000])
        raise StudyError(f"no row has {quoted(value)} under {quoted(name.removesuffix('!'))}. {hint}", ("--where",))
    wanted = set(map(name_of, values))
    kept = {cell for cell, text in texts.items() if (name_of(text) in wanted) != name.endswith("!")}
    return [row for row in rows if row[1][index] in kept]
