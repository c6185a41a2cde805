"""What a result prints: its answer first, and then as much detail as fits on a screen."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from simrap.core.errors import counted
from simrap.core.python_terms import in_python_terms
from simrap.results import text
from simrap.results.section import Section
from simrap.results.tabular import Table

SCREEN_WIDTH = 120
_SCREEN_LINES = 36
"""Of 40, since a command also names the files that it wrote."""
_ASKS_FOR_A_FLAG = re.compile(r"\b[Gg]ive --")


class Detail(NamedTuple):
    """A part that gives way to its brief form where the screen is full."""

    name: str
    """As the last line lists it, such as "the cut sets"."""
    full: str
    brief: str = ""
    priority: int = 0
    """Those with the highest get room first, and then those that come first."""


def table_detail(name: str, table: Table, *, rows_kept: int = 0, priority: int = 0) -> Detail:
    """A table of which the first few rows are always shown."""
    header, rows = table
    full = text.table_text(header, rows) if rows else ""
    if len(rows) <= rows_kept + 1 and rows_kept:
        return Detail(name, full, full, priority)
    brief = f"{text.table_text(header, rows[:rows_kept])}\n({len(rows) - rows_kept:,} more)" if rows_kept else ""
    return Detail(name, full, brief, priority)


def section_detail(name: str, section: Section, priority: int = 0) -> Detail:
    """A section whose sentences are always shown, and whose tables may be folded."""
    return Detail(name, str(section), "\n".join(map(text.printable, section.sentences)), priority)


def _height(part: str) -> int:
    """With the lines that wrap, and the blank one that follows."""
    return sum(max(math.ceil(len(line) / SCREEN_WIDTH), 1) for line in part.split("\n")) + 1 if part else 0


class Printout:
    """Paragraphs and details in their order. Warnings are never folded, nor is a note that asks for a flag."""

    def __init__(self, *parts: str | Detail, notes: Sequence[str] = (), warnings: Sequence[str] = ()) -> None:
        self.parts = parts
        self.notes = notes
        self.warnings = warnings

    def _folded(self, room: int) -> dict[int, Detail]:
        """The details that do not fit in so many lines, by their index among the parts."""
        room -= sum(_height(part.brief if isinstance(part, Detail) else part) for part in self.parts)
        details = {index: part for index, part in enumerate(self.parts) if isinstance(part, Detail)}
        for index, detail in sorted(details.items(), key=lambda pair: -pair[1].priority):
            more = _height(detail.full) - _height(detail.brief)
            if more <= max(room, 0):
                room -= more
                del details[index]
        return details

    def text(self, *, verbose: bool, for_python: bool) -> str:
        """In Python, keywords take the place of flags."""
        notes, warnings, folded = list(self.notes), list(self.warnings), {}
        if not verbose:
            if len(notes) > 1:
                notes = [note for note in notes if _ASKS_FOR_A_FLAG.search(note)]
            remarks = text.paragraphs(notes=notes, warnings=warnings)
            folded = self._folded(_SCREEN_LINES - _height(remarks) - 1)
        if for_python:
            notes = [in_python_terms(note, is_about_a_file=True) for note in notes]
            warnings = [in_python_terms(warning, is_about_a_file=True) for warning in warnings]

        shown = [
            part if isinstance(part, str) else part.brief if index in folded else part.full
            for index, part in enumerate(self.parts)
        ]
        hidden = list(dict.fromkeys(detail.name for detail in folded.values()))
        if notes_hidden := len(self.notes) - len(notes):
            hidden.insert(0, f"{counted(notes_hidden, 'note')} on inputs and assumptions")
        how = "to_text(verbose=True)" if for_python else "--verbose"
        last_line = f"{how} also shows: {', '.join(hidden)}." if hidden else ""
        return text.paragraphs(text.paragraphs(*shown, notes=notes, warnings=warnings), last_line)


class Printed:
    """A result that prints its answer and about a screen of detail."""

    def _printout(self) -> Printout:
        raise NotImplementedError

    def to_text(self, *, verbose: bool = False) -> str:
        """What `print` shows. With `verbose`, also every note and table that is folded away to fit a screen."""
        return self._printout().text(verbose=verbose, for_python=True)

    def __str__(self) -> str:
        return self.to_text()
