"""Which tables are too wide for a phone, a tablet or a sheet of A4. There, each row becomes a card."""

from collections.abc import Sequence
from typing import Any, NamedTuple

_ROOM = {"stacks": 43, "stacks-on-tablets": 66, "stacks-always": 100}
"""For each class of page.css, the digits that a line holds: at 390 px, at 641 px and on A4, in DejaVu Sans."""
_HEADING_SCALE = 0.8
"""The width of a letter of a heading, in digits of a cell."""
_MOST_ON_ONE_SHEET = 24
_PADDING, _LONGEST_NUMBER, _NARROWEST_WORDS = 1.6, 28, 13


class TableLayout(NamedTuple):
    classes: str
    is_short: bool
    """Whether paper keeps it on one sheet."""
    has_words: list[bool]
    """For each column: whether its cells are set to the left, and may wrap."""
    is_numbered: bool
    """Whether the rows begin with numbers, which mean nothing on a card without their heading."""


def layout_of(header: Sequence[str], rows: Sequence[Sequence[Any]], word_columns: int) -> TableLayout:
    width, has_words = 0.0, []
    for place, heading in enumerate(header):
        longest = max((len(str(row[place])) for row in rows if place < len(row)), default=0)
        has_words.append(place < word_columns or longest > _LONGEST_NUMBER)
        if has_words[-1] or place == 0:
            longest = min(longest, _NARROWEST_WORDS)
        width += _PADDING + max(longest, _HEADING_SCALE * max(map(len, str(heading).split()), default=0))
    classes = [name for name, room in _ROOM.items() if width > room and len(header) > 2]
    if word_columns > 2 and not classes:
        classes.append("stacks")
    is_numbered = any(not any(map(str.isalpha, str(row[0]))) for row in rows)
    return TableLayout(
        " ".join(classes), len(rows) <= _MOST_ON_ONE_SHEET and "stacks-always" not in classes, has_words, is_numbered
    )
