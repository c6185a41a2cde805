"""Moments as people write them, in hours since 1970."""

import datetime
import re
from collections.abc import Iterable
from functools import lru_cache

from simrap.model import StudyError
from simrap.model.errors import quoted

ORDERS = ("day-first", "month-first")
_NUMERIC = re.compile(r"(\d{1,4})([-./])\s?(\d{1,2})\2\s?(\d{4}|\d{1,2})\.?(?:(?:T|,?\s+)(.+))?")
_CLOCK = re.compile(
    r"(\d{1,2})[:.h](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
_WORDED = re.compile(r"(?i).*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*|(19|20)\d{6}(?:[T ]?\d{4,6}Z?)?")
_EPOCH = datetime.datetime(1970, 1, 1)


def is_date(text: str) -> bool:
    return len(text) < 60 and bool(_NUMERIC.fullmatch(text) or _worded(text) is not None)


@lru_cache(maxsize=4096)
def _worded(text: str) -> float | None:
    """With the month's name, or with no marks at all. What a date leaves out must not be filled in."""
    from dateutil import parser

    if not _WORDED.fullmatch(text) or len(text) > 60:
        return None
    try:
        one, other = (parser.parse(text, default=datetime.datetime(year, n, n)) for year, n in ((2000, 1), (2004, 3)))
    except (ValueError, OverflowError):
        return None
    offset = one.utcoffset() or datetime.timedelta()
    return (one.replace(tzinfo=None) - offset - _EPOCH).total_seconds() / 3600 if one == other else None


@lru_cache(maxsize=4096)
def time_of_day(text: str) -> float:
    parts = _CLOCK.fullmatch(text)
    if not parts or int(parts[1]) > (12 if parts[4] else 24) or int(parts[2]) > 59:
        raise StudyError(f"{quoted(text)} is no time of day")
    hours = int(parts[1]) % 12 + 12 * (parts[4].lower() == "p") if parts[4] else int(parts[1])
    offset = (int(parts[6]) + int(parts[7] or 0) / 60) * (1 if parts[5] == "+" else -1) if parts[5] else 0
    return hours + int(parts[2]) / 60 + float((parts[3] or "0").replace(",", ".")) / 3600 - offset


def is_day_first(texts: Iterable[str], given: str | None) -> bool:
    """As the user says, or as some date shows. With points between its parts, a date begins with the day."""
    if given:
        return given == "day-first"
    shown: dict[bool, str] = {}
    unsure = None
    for text in texts:
        if (parts := _NUMERIC.fullmatch(text)) and len(parts[1]) < 3:
            first, second = int(parts[1]), int(parts[3])
            if (first > 12) != (second > 12):
                shown.setdefault(first > 12, text)
            elif first != second and parts[2] != ".":
                unsure = unsure or text
    if len(shown) > 1:
        raise StudyError(
            f"{quoted(shown[True])} begins with the day, and {quoted(shown[False])} with the month; use one"
        )
    if unsure and not shown:
        cause = f"{quoted(unsure)} may begin with the day or with the month, and no date shows which"
        raise StudyError(f"{cause}; give --dates day-first or --dates month-first")
    return next(iter(shown), True)


def moment(text: str, day_first: bool) -> float:
    if not (parts := _NUMERIC.fullmatch(text)):
        if (hours := _worded(text)) is None:
            raise StudyError(f"{quoted(text) if text else 'nothing'} stands where a date belongs")
        return hours
    a, b, c = int(parts[1]), int(parts[3]), int(parts[4])
    year, month, day = (a, b, c) if len(parts[1]) > 2 else (c, b, a) if day_first else (c, a, b)
    try:
        days = datetime.date(year if year > 99 else year + (2000 if year < 69 else 1900), month, day).toordinal()
    except ValueError:
        raise StudyError(f"{quoted(text)} is no date") from None
    return 24 * (days - _EPOCH.toordinal()) + (time_of_day(parts[5]) if parts[5] else 0.0)
