"""Columns of moments as people and databases write them, in hours since 1970.

Each cell is cut into a date, a time of day and a zone. A column has one order of day, month and year. pandas checks
the dates, and zoneinfo knows when the clocks change.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted, suggestion

ORDERS = ("day-first", "month-first", "year-first")
_MONTHS = {
    name: month
    for month, names in enumerate(
        "jan feb mar,mär,mrz apr may,mai jun jul aug sep oct,okt nov dec,dez".split(),  # noqa: SIM905
        1,
    )
    for name in names.split(",")
}
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_DATES = [
    re.compile(rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{{0,6}}\.?,? +)?{date}\.?(?:(?:[t,:_ -]+(?:at )?)(.+))?")
    for date in (
        r"(\d{1,4})([-./]) ?(\d\d?)[-./] ?(\d{4}|\d\d?)",
        rf"(\d{{1,4}})(?:st|nd|rd|th)?([-./ ]*)({_MONTH})[-./, ]*(\d{{4}}|\d\d?)",
        rf"({_MONTH})([-./ ]+)(\d\d?)(?:st|nd|rd|th)?[-./, ]+(\d{{4}}|\d\d(?!:\d\d(?::\d\d)?(?: |$)))",
        r"((?:19|20|99|00)\d\d)()([01]\d)([0-3]\d)",
    )
]
_ISO = re.compile(
    r"(?:19[7-9]|20[0-8])[0-9]-[0-9]{2}-[0-9]{2}(?:[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,6})?)?)?"
)
_YEAR_LAST = re.compile(rf"(?:[a-z]{{3,9}},? )?({_MONTH} \d\d?|\d\d? {_MONTH}),? (\d\d?:\d\d.*) ((?:19|20|99)\d\d)")
"""As C and Java print it. It goes first, because its hour would pass for a year of two digits."""
_RESPELT = [
    (re.compile(r"^((?:19|20)\d{6})(\d{4}|\d{6})(z?)$"), r"\1 \2\3"),
    (re.compile(r"^(\d{4})年 ?(\d\d?)月 ?(\d\d?)日 ?"), r"\1-\2-\3 "),
]
_CLOCK = re.compile(r"(\d\d?)(?:[:.h]?(\d\d)(?:[:.]?(\d\d)(?:[.,:](\d+))?)?)? ?(?:([ap])\.?m\b\.?|uhr|h\b)? ?(.*)")
_OFFSET = re.compile(r"(?:utc?|gmt|z)? ?(?:([+-])(\d\d?):?(\d\d)?)?(?: ?[(\[].*[)\]]| [a-z]{3,5})?")
_ABBREVIATIONS = {
    name: float(hours)
    for name, hours in re.findall(
        r"(\w+) (\S+)",
        "hst -10 akst -9 akdt -8 pst -8 pdt -7 mst -7 mdt -6 cst -6 cdt -5 est -5 edt -4 wet 0 west 1 bst 1 "
        "cet 1 mez 1 "
        "cest 2 mesz 2 eet 2 eest 3 sast 2 msk 3 awst 8 sgt 8 hkt 8 jst 9 kst 9 acst 9.5 acdt 10.5 aest 10 aedt 11 "
        "nzst 12 nzdt 13",
    )
}
_OPEN = re.compile(r"|-+|n/?a|null|none|nan|nat|open|ongoing|pending|active|tbd|0|00[0./: -]+")
_EPOCH, _SERIAL_OF_THE_EPOCH, _LAST_SERIAL = datetime(1970, 1, 1), 25_569, 2_958_465


class _Date(NamedTuple):
    """Its three numbers as they stand."""

    first: int
    second: int
    third: int
    order: str
    """Where the spelling shows it; "day or year" where only the month is known."""
    mark: str


@lru_cache(maxsize=2**16)
def _date(first: str, mark: str, second: str, third: str) -> _Date:
    numbers = [int(part) if part.isdecimal() else _MONTHS[part[:3]] for part in (first, second, third)]
    order = "month-first" if not first.isdecimal() else "year-first" if len(first) > 2 else ""
    if not order and not second.isdecimal():
        order = "day-first" if len(third) == 4 else "day or year"
    return _Date(numbers[0], numbers[1], numbers[2], order, mark)


def _cut(text: str) -> tuple[_Date, str] | None:
    """The date, and what follows it."""
    if len(text := " ".join(text.casefold().replace("\u2212", "-").split())) > 99:
        return None
    if parts := _YEAR_LAST.fullmatch(text):
        text = f"{parts[1]} {parts[3]} {parts[2]}"
    for pattern in _DATES:
        if parts := pattern.fullmatch(text):
            return _date(*parts.group(1, 2, 3, 4)), parts[5] or ""
    return next((_cut(pattern.sub(new, text)) for pattern, new in _RESPELT if pattern.match(text)), None)


def _iso_hours(texts: Sequence[str]) -> Floats:
    """The commonest spelling, for a whole column at once. Any other cell is NaN, and is left to be cut apart."""
    import pandas as pd

    stamps = pd.to_datetime([text if _ISO.fullmatch(text) else "" for text in texts], format="ISO8601", errors="coerce")
    hours = np.array((stamps - pd.Timestamp(_EPOCH)) / pd.Timedelta(hours=1), float)
    return np.where(hours >= 24, hours, np.nan)  # the first day of 1970 stands for "none"


def is_date(text: str) -> bool:
    return _cut(text) is not None


def is_serial(number: float) -> bool:
    """A spreadsheet's day from 1970 to 2100, or its day for "never"; or Unix time in seconds or milliseconds."""
    return 0 <= number - _SERIAL_OF_THE_EPOCH < 47_500 or int(number) == _LAST_SERIAL or 4e8 < number < 4e12


def of_serial(number: float) -> str:
    seconds = number / 1000 if number > 4e10 else number if number > 4e8 else (number - _SERIAL_OF_THE_EPOCH) * 86_400
    return (_EPOCH + timedelta(seconds=round(seconds))).isoformat(" ") + "Z" * (number > 4e8)


@lru_cache(maxsize=2**17)
def _time_of_day(text: str) -> tuple[float, str]:
    """In hours, and the zone after it."""
    if not text:
        return 0.0, ""
    parts = _CLOCK.fullmatch(text)
    if not parts or not (parts[2] or parts[5]) or int(parts[1]) > (12 if parts[5] else 24):
        raise StudyError(f"{quoted(text)} is no time of day")
    minutes, seconds = int(parts[2] or 0), float(f"{parts[3] or 0}.{parts[4] or 0}")
    hours = (int(parts[1]) % 12 + 12 * (parts[5] == "p") if parts[5] else int(parts[1])) + minutes / 60 + seconds / 3600
    if minutes > 59 or seconds >= 61 or hours > 24:
        raise StudyError(f"{quoted(text)} is no time of day")
    return hours, parts[6]


@lru_cache(maxsize=1)
def _zone_names() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}


@lru_cache(maxsize=256)
def _zone(text: str) -> float | ZoneInfo | None:
    """An offset in hours, or a place."""
    if (text := text.strip("[]() ")) in _ABBREVIATIONS:
        return _ABBREVIATIONS[text]
    if parts := _OFFSET.fullmatch(text) or _OFFSET.fullmatch(text + ")") or _OFFSET.fullmatch(text + "]"):
        hours = int(parts[2] or 0) + int(parts[3] or 0) / 60
        if hours > 14 or int(parts[3] or 0) > 59:
            raise StudyError(f"no place has the offset {quoted(text.upper())}")
        return -hours if parts[1] == "-" else hours
    return ZoneInfo(_zone_names()[text]) if text in _zone_names() else None


def zone_named(name: str) -> tzinfo:
    key = name.strip().casefold()
    if (found := ZoneInfo(_zone_names()[key]) if key in _zone_names() else key and _zone(key)) in (None, ""):
        raise StudyError(f"there is no zone {quoted(name)}. {suggestion(name, _zone_names().values())}", ("--zone",))
    return found if isinstance(found, tzinfo) else timezone(timedelta(hours=float(found or 0)))


def _orders_shown(dates: dict[_Date, str]) -> set[str]:
    """Those that fit a column. Of two-digit years, the last number is the year unless the first varies less."""
    if not (unsure := [date for date in dates if date.order in ("", "day or year")]):
        return set(ORDERS)
    first, second, third = np.array([date[:3] for date in unsure]).T
    possible = {
        "day-first": (first <= 31) & (second <= 12),
        "month-first": (first <= 12) & (second <= 31) & np.array([not date.order for date in unsure]),
        "year-first": (second <= 12) & (third >= 1) & (third <= 31),
    }
    telling = np.any(list(possible.values()), axis=0)  # what fits no order is a fault of its row
    if not (orders := {order for order, fits in possible.items() if fits[telling].all()}):
        day, month = (dates[unsure[int((telling & ~possible[order]).argmax())]] for order in ORDERS[1::-1])
        raise StudyError(f"{quoted(day)} begins with the day, and {quoted(month)} does not; write a column one way")
    real = third[telling & (third < 99)]
    if orders != {"year-first"} and len(real) and np.ptp(first) + (unsure[0].mark != "-") > np.ptp(real):
        orders.discard("year-first")
    if "day-first" in orders and unsure[0].mark == ".":
        orders.discard("month-first")
    return orders


def _order(own: set[str], others: set[str], example: str) -> str:
    """Where a column's own dates leave it open, those of the other columns may tell."""
    if len(left := (own & others or own) if len(own) > 1 else own) > 1:
        offered = [order for order in ORDERS if order in left]
        cause = f"{quoted(example)} may begin with the {' or with the '.join(order[:-6] for order in offered)}"
        raise StudyError(f"{cause}, and no date shows which; give {' or '.join(f'--dates {one}' for one in offered)}")
    return min(left)


@dataclass
class Moments:
    hours: Floats
    """NaN where a cell is empty, stands for "not yet", or has a fault."""
    faults: dict[int, str]
    later: Floats
    """What to add to a time that came twice as the clocks went back, for its second coming."""
    has_clock: bool


@dataclass
class DateReader:
    """Of the columns of one log."""

    order: str | None = None
    zone: tzinfo | None = None
    is_mixed: bool = False
    """Whether a column has dates that begin with the year among others that do not."""
    _log_order: str | None = None
    _offset_seen: float | None = None
    _unzoned: list[str] = field(default_factory=list)

    def read(self, columns: Sequence[Sequence[str]]) -> list[Moments]:
        iso = list(map(_iso_hours, columns))
        cuts = [
            {row: _cut(texts[row]) for row in np.flatnonzero(np.isnan(hours)).tolist()}
            for texts, hours in zip(columns, iso, strict=True)
        ]
        dates = [
            {cut[0]: texts[row] for row, cut in parts.items() if cut}
            for texts, parts in zip(columns, cuts, strict=True)
        ]
        shown = [{self.order} if self.order else _orders_shown(one) for one in dates]
        found = []
        for texts, hours, parts, distinct, own in zip(columns, iso, cuts, dates, shown, strict=True):
            unsure = [text for date, text in distinct.items() if date.order in ("", "day or year")]
            if "day-first" in own and all(date.first == date.second for date in distinct if not date.order):
                own = own - {"month-first"}  # it makes no difference here
            order = _order(own, set.intersection(*shown), unsure[0]) if unsure else ORDERS[0]
            self._log_order = self._log_order or (order if unsure else None)
            has_year_first = len(parts) < len(texts) or any(date.order == ORDERS[2] for date in distinct)
            self.is_mixed |= has_year_first and any(not date.order for date in distinct)
            found.append(self._moments(texts, hours, parts, _days(list(distinct), order)))
        if self._unzoned and self._offset_seen is not None and not any(one.faults for one in found):
            raise StudyError(f"{quoted(self._unzoned[0])} names no zone, though other times do; give --zone NAME")
        return found

    def moment(self, text: str) -> float:
        """One that is given beside the log. With no zone of its own it is in the log's."""
        cut, zone = _cut(text), self.zone
        if cut and not cut[1] and zone is None and self._offset_seen is not None:
            zone = zone_named(f"{int(self._offset_seen):+d}:{round(abs(self._offset_seen) % 1 * 60):02d}")
        (found,) = DateReader(self.order or self._log_order, zone).read([[text]])
        if np.isnan(found.hours[0]):
            raise StudyError(found.faults.get(0, f"{quoted(text)} is no date"))
        return float(found.hours[0])

    def _moments(
        self, texts: Sequence[str], hours: Floats, cuts: dict[int, tuple[_Date, str] | None], days: dict[_Date, float]
    ) -> Moments:
        """`hours` has those in ISO spelling, and gets the others."""
        faults, zones = dict[int, str](), dict[str, list[int]]()
        if len(cuts) < len(texts):
            zones[""] = np.flatnonzero(np.isfinite(hours)).tolist()
        for row, cut in cuts.items():
            text = texts[row]
            try:
                if _OPEN.fullmatch(text.casefold()) or (cut and days[cut[0]] == np.inf):
                    continue
                if cut is None or days[cut[0]] != days[cut[0]]:
                    raise StudyError(f"{quoted(text)} {'is no date' if cut else 'stands where a date belongs'}")
                clock, zone = _time_of_day(cut[1])
                if zone:
                    _zone(zone)
                hours[row] = 24 * days[cut[0]] + clock
                zones.setdefault(zone, []).append(row)
            except StudyError as error:
                faults[row] = error.cause
        found = Moments(hours, faults, np.zeros(len(texts)), bool(np.nansum(hours % 24)))
        for name, rows in zones.items():
            self._to_universal_time(found, np.array(rows), name, texts)
        return found

    def _to_universal_time(self, found: Moments, rows: np.ndarray, name: str, texts: Sequence[str]) -> None:
        zone: float | tzinfo | None = _zone(name) if name else self.zone
        local = _EPOCH + timedelta(hours=found.hours[rows[0]])
        if name and self.zone and name.upper() in (self.zone.tzname(local.replace(fold=fold)) for fold in (0, 1)):
            own = next(one for fold in (0, 1) if self.zone.tzname(one := local.replace(fold=fold)) == name.upper())
            zone = (self.zone.utcoffset(own) or timedelta()) / timedelta(hours=1)  # CST is not the same everywhere
        if zone is None and name:
            raise StudyError(
                f"the zone of {quoted(texts[rows[0]])} is not known; give --zone with a place that uses it"
            )
        if zone is None:
            self._unzoned.append(texts[rows[0]])
            return
        before = found.hours[rows[0]]
        if isinstance(zone, tzinfo):
            earlier, later = (_localised(found.hours[rows], zone, is_summer) for is_summer in (True, False))
            found.hours[rows], found.later[rows] = earlier, np.nan_to_num(later - earlier)
            for row in rows[np.isnan(earlier)].tolist():
                found.faults[row] = f"{quoted(texts[row])} never came in {zone}, as the clocks went forward"
        else:
            found.hours[rows] -= zone
        if self._offset_seen is None:
            self._offset_seen = float(np.nan_to_num(before - found.hours[rows[0]]))


def _days(dates: Sequence[_Date], order: str) -> dict[_Date, float]:
    """Since 1970. NaN for what is no date, and infinity for those by which databases mean "none"."""
    import pandas as pd

    places = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
    own = (
        places.get(date.order) or places[ORDERS[0] if date.order and order == ORDERS[1] else order] for date in dates
    )
    year, month, day = (
        np.array([[date[n] for n in some] for date, some in zip(dates, own, strict=True)], int).reshape(-1, 3).T
    )
    is_none = (year >= 2099) | ((year > 99) & (year <= 1901)) | ((year == 99) & (month == 12) & (day == 31))
    year = np.where(year > 99, year, year + np.where(year < 69, 2000, 1900))
    stamps = pd.to_datetime(
        [f"{y}-{m}-{d}" for y, m, d in zip(year, month, day, strict=True)], format="%Y-%m-%d", errors="coerce"
    )
    days = np.asarray((stamps - pd.Timestamp(_EPOCH)) / pd.Timedelta(days=1), float)
    return dict(zip(dates, np.where(is_none | (days == 0), np.inf, days).tolist(), strict=True))


def _localised(hours: Floats, zone: tzinfo, is_summer: bool) -> Floats:
    import pandas as pd

    local = pd.to_datetime(np.rint(hours * 3.6e6).astype(np.int64), unit="ms")
    stamps = local.tz_localize(zone, ambiguous=np.full(len(hours), is_summer), nonexistent="NaT")
    return np.asarray((stamps - pd.Timestamp(_EPOCH, tz=UTC)) / pd.Timedelta(hours=1), float)


def date_text(hours: float, zone: tzinfo | None) -> str:
    moment = (_EPOCH + timedelta(hours=hours, seconds=0.5)).replace(tzinfo=UTC).astimezone(zone or UTC)
    return moment.strftime("%Y-%m-%d %H:%M").removesuffix(" 00:00")
