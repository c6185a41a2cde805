"""The cells of a row, by the roles of their columns."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

from simrap.core.errors import StudyError, quoted
from simrap.io.sheets.columns import Column
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import Sheet, text_of
from simrap.model.units import plain

_WORDS = {"yes": True, "y": True, "true": True, "1": True, "no": False, "n": False, "false": False, "0": False}
_RANGE = re.compile(r"(\d{1,3}) ?(?:-|\N{EN DASH}|\.\.|to) ?(\d{1,3})")

Read = Callable[[Row, str], Any]


class Cells:
    def __init__(self, sheet: Sheet, columns: dict[str, Column]) -> None:
        self.sheet, self.columns, self._spellings = sheet, columns, dict[tuple[str, str], str]()
        self.modes: dict[int, list[Row]] = {}
        """By the number of a component's first row: the rows of its failure modes."""

    def text(self, row: Row, role: str) -> str:
        return text_of(row[1][self.columns[role].index]) if role in self.columns else ""

    def name(self, row: Row, role: str) -> str:
        """As it was first spelt. Case, spaces and a final full stop make no other name."""
        given = self.text(row, role)
        key = " ".join(unicodedata.normalize("NFKC", given).casefold().rstrip(".").split())
        if (name := self._spellings.setdefault((role, key), given)) != given:
            self.sheet.warn(f"The {role} {quoted(given)} is read as {quoted(name)}.")
        return name

    def place(self, row: Row, role: str) -> tuple[str, ...]:
        return self.sheet.place(row, self.columns[role].index)

    def number(self, row: Row, role: str) -> float:
        value = self.sheet.number(row, self.columns[role].index)
        return int(value) if value.is_integer() and abs(value) < 1e15 else value

    def flag(self, row: Row, role: str) -> bool | str:
        """The text itself, if it is neither yes nor no."""
        return _WORDS.get(word := plain(self.text(row, role)), word)

    def share(self, row: Row, role: str) -> float:
        column = self.columns[role]
        return self.sheet.share(row, column.index, percent="%" in column.unit)

    def several(self, row: Row, role: str, read: Read) -> Any:
        """One value, or a list for the search, written as "1; 2; 4" or "1 to 3"."""
        text, index = self.text(row, role), self.columns[role].index
        pieces = re.split(r"\s*(?:;|\||, | or )\s*", text)
        if ends := _RANGE.fullmatch(text):
            pieces = list(map(str, range(int(ends[1]), int(ends[2]) + 1)))
        if len(pieces) < 2:
            return read(row, role)
        return tuple(read((row[0], [*row[1][:index], piece, *row[1][index + 1 :]]), role) for piece in pieces)

    def wholes(self, row: Row, role: str) -> Any:
        return self.several(row, role, self.number)

    def agreed(self, rows: Iterable[Row], role: str, read: Read, owner: str) -> Any:
        """What stands in one of the rows, or alike in several; None if in none."""
        found = None
        for row in (row for row in rows if self.text(row, role)):
            if (value := read(row, role)) != found and found is not None:
                cause = f"{role} is {quoted(value)} here and {quoted(found)} above; a {owner} has one"
                raise StudyError(cause, self.place(row, role))
            found = value
        return found
