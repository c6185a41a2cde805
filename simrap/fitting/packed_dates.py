"""Dates written as one run of digits, such as 2401081520, which a reader could take for Unix time."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

_LAYOUTS = {
    "year-first": ("YYMMDD", "YYYYMMDD"),
    "day-first": ("DDMMYY", "DDMMYYYY"),
    "month-first": ("MMDDYY", "MMDDYYYY"),
}
_CLOCKS = ("", "hh", "hhmm", "hhmmss")
_FEWEST = 3
"""A Unix time passes for a packed date about once in twenty, so a column of fewer says too little."""


def _joined(text: str) -> str:
    """Without the mark between a day of six digits and its time."""
    return re.sub(r"(?<=^\d{6})[ T_-](?=\d{4})", "", text)


def unpacked(text: str, layout: str) -> datetime | None:
    """The moment, if the digits give one in this layout. A spreadsheet may have dropped a leading zero."""
    text = _joined(text)
    if not (text.isascii() and text.isdecimal() and len(layout) - 1 <= len(text) <= len(layout)):
        return None
    digits = text.zfill(len(layout))
    year, month, day, hour, minute, second = (
        int(digits[layout.index(part) : layout.rindex(part) + 1]) if part in layout else 0 for part in "YMDhms"
    )
    if "YYYY" not in layout:
        year += 2000 if year < 69 else 1900
    with suppress(ValueError):
        return datetime(year, month, day, hour, minute, second) if 1950 <= year < 2099 else None
    return None


def layout_of(texts: Iterable[str], order: str | None = None) -> str | None:
    """The layout, such as "YYMMDDhhmm", that fits nearly all. Of several, the one that spreads the dates least."""
    distinct = {_joined(text) for text in texts if text.strip("0")}
    if not distinct or not all(map(str.isdecimal, distinct)):
        return None
    width, spreads = max(map(len, distinct)), {}
    days = _LAYOUTS[order] if order else [day for some in _LAYOUTS.values() for day in some]
    for layout in (day + clock for day in days for clock in _CLOCKS if len(day + clock) == width + width % 2):
        moments = [moment for text in distinct if (moment := unpacked(text, layout))]
        is_future_as_unix_time = width == 10 and min(map(int, distinct)) > 2**31
        if len(moments) >= 0.9 * len(distinct) and (len(moments) >= _FEWEST or width != 10 or is_future_as_unix_time):
            spreads[layout] = (-len(moments), max(moments) - min(moments))
    return min(spreads, key=spreads.__getitem__, default=None)
