"""A column of a log as moments: dates in words or in digits, with their times of day; or the readings of a clock."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted
from simrap.fitting.dates import DateReader, Moments, date_text, is_date, is_serial, of_serial
from simrap.fitting.log import Log
from simrap.fitting.packed_dates import layout_of, unpacked
from simrap.fitting.words import BEGINS, ENDS, IDENTIFIER, LABOUR, MONEY
from simrap.io.sheets.columns import Column, unit_of
from simrap.io.sheets.grids import Cell, Row, Shown
from simrap.io.sheets.table import is_number, text_of
from simrap.model.units import hours_in

_TIME_OF_DAY = re.compile(r"(?i)([01]?\d|2[0-4]):[0-5]\d(:[0-5]\d([.,]\d+)?)? ?([ap]\.?m\.?|uhr)?")
_PACKED_TIME = re.compile(r"([01]?\d|2[0-4])[0-5]\d([0-5]\d)?|[0-5]?\d")
_A_LENGTH = re.compile(r"dur|dauer|down ?time|elapsed|length|\bttr\b|repair time|hours|hrs|lost|spent|total|mm ss")
_DATE = re.compile(r"date|datum|stamp")
_UNIX_TIME = 4e8


def _is_named_a_date(log: Log, index: int) -> bool:
    return index in map(log.index, ("start", "end", "installed", "removed")) or bool(_DATE.search(log.words(index)))


def has_dates(log: Log, index: int, share: float = 0.5) -> bool:
    """Whether more than that share of its filled cells are dates. Bare digits need a header that says so."""
    texts = log.sample_texts(index)
    if all(map(str.isdecimal, texts)) and not _is_named_a_date(log, index):
        return False
    return sum(map(is_date, texts)) > share * len(texts)


def _speaks_of_a_moment(log: Log, index: int) -> bool:
    header = log.words(index)
    is_other = IDENTIFIER.search(header) or MONEY.search(header) or _A_LENGTH.search(header)
    is_moment = (
        BEGINS.search(header)
        or ENDS.search(header)
        or re.search(r"time|\bat\b|\bts\b|seen|epoch|when|failed|occurred", header)
    )
    return _is_named_a_date(log, index) or bool(is_moment and not is_other)


def _packing(log: Log, index: int, order: str | None = None) -> str | None:
    """The layout of its digits. Six or eight of them may as well be a meter's reading, unless it is called a date."""
    texts = log.sample_texts(index)
    least = 5 if _DATE.search(log.words(index)) else 9
    if not _speaks_of_a_moment(log, index) or max(map(len, texts), default=0) <= least:
        return None
    layout = layout_of(texts, order)
    return None if layout in ("YYYYMMDD", "YYYYMMDDhhmm", "YYYYMMDDhhmmss") else layout


def has_serials(log: Log, index: int) -> bool:
    """Numbers in the range of a spreadsheet's days, or of Unix time. Beside a status they are rather ages."""
    rows, header = [row for row in log.sample(index) if is_number(row[1][index])], log.words(index)
    if 2 * len(rows) <= len(log.sample(index)) or not _speaks_of_a_moment(log, index):
        return False
    if has_dates(log, index) or _packing(log, index):
        return False
    numbers = [number for row in rows if (number := log.sheet.number(row, index))]
    is_placed = index in map(log.index, ("start", "end", "start time", "end time"))
    is_named = _DATE.search(header) or (is_placed and re.search(r"\bat\b|malfunction|outage", header))
    is_likely = is_placed and "asset" in log.columns and not log.roles("status", "censored")
    is_unix_time = min(numbers, default=0) > _UNIX_TIME and max(numbers) < 3 * min(numbers)
    is_days = is_named or (is_likely and not hours_in(unit_of(header)))
    return bool(numbers and (is_days or is_unix_time)) and all(map(is_serial, numbers))


def holds_moments(log: Log, index: int) -> bool:
    return has_dates(log, index) or bool(_packing(log, index)) or has_serials(log, index)


def has_times_of_day(log: Log, index: int, *, any_header: bool = False) -> bool:
    """Such as 17:54, under a header that speaks of no length. 1754 needs a header such as "Start time"."""
    cells, header = [cells[index] for _, cells in log.sample(index)], log.words(index)
    is_a_length = _A_LENGTH.search(re.sub(r"(start|end) hours", "", header)) or LABOUR.search(header)
    if not cells or ((is_a_length or index == log.index("ttr")) and not any_header):
        return False
    if all(isinstance(cell, Shown) and cell.unit == "h" and cell <= 24 for cell in cells):
        return True
    is_named = re.search("time|zeit", header) and (BEGINS.search(header) or ENDS.search(header))
    pattern = _PACKED_TIME if is_named and not hours_in(unit_of(header)) and text_of(cells[0]).isdecimal() else None
    return sum(bool((pattern or _TIME_OF_DAY).fullmatch(text_of(cell))) for cell in cells) > 0.9 * len(cells)


def _days(log: Log, rows: list[Row], index: int, order: str | None) -> list[str]:
    """The cells as texts that a `DateReader` takes."""
    sheet, layout = log.sheet, _packing(log, index, order) or _packing(log, index)
    if not layout and not has_serials(log, index):
        return [text_of(cells[index]) for _, cells in rows]
    examples = {row[1][index]: row for row in rows}
    texts = {cell: text_of(cell) for cell in examples}
    if layout:
        texts |= {cell: str(moment) for cell, text in texts.items() if (moment := unpacked(text, layout))}
        say = sheet.note if order else sheet.warn
        say(f"The digits under {quoted(sheet.name(index))} were read as dates, {layout}. --dates gives another order.")
    else:
        for cell, row in examples.items():
            if is_number(cell) and is_serial(number := sheet.number(row, index)):
                texts[cell] = of_serial(number)
    return [texts[cells[index]] for _, cells in rows]


def _clock_text(cell: Cell, width: int) -> str:
    """A time of day, also from a share of the day, or from digits that have lost their leading zeros."""
    text = text_of(cell)
    if isinstance(cell, Shown) or re.fullmatch(r"0|0[.,]\d{3,}|0[.,]\d", text):
        seconds = round(3600 * cell if isinstance(cell, Shown) else 86_400 * float(text.replace(",", ".")))
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return text.zfill(width) if text.isdecimal() and width > 2 else text or "nothing"


def _texts(log: Log, rows: list[Row], role: str, order: str | None) -> list[str]:
    """With the time of day, where that has a column of its own. An end with only that is on the day of the start."""
    column, clock = log.use(role) or log.columns["start"], log.use(f"{role} time")
    texts = _days(log, rows, column.index, order)
    if not clock:
        return texts
    width = max(map(len, log.sample_texts(clock.index)), default=0)
    for place, (_, cells) in enumerate(rows):
        day = re.sub(r"[T ]0?0:00(:00)?$", "", texts[place])
        if role not in log.columns and cells[clock.index] == "":
            texts[place] = ""
        elif re.search("[1-9]", day):
            texts[place] = f"{day} {_clock_text(cells[clock.index], width + width % 2)}"
    return texts


def lengths(log: Log, rows: list[Row], column: Column, faults: dict[int, StudyError]) -> Floats:
    """A column of times in hours, NaN where a cell is empty. A bad cell is added to the `faults`, by its place."""
    hours = np.full(len(rows), np.nan)
    for place, row in enumerate(rows):
        try:
            if text_of(row[1][column.index]) not in ("", "-"):
                hours[place] = log.hours(row, column, least=0.0)
        except StudyError as error:
            if "--" in error.cause:
                raise
            faults.setdefault(place, error)
    return hours


@dataclass
class Calendar:
    """The time axis of a log with dates, in hours since 1970."""

    log: Log
    dates: DateReader

    def read(self, roles: Sequence[str], faults: dict[int, StudyError]) -> list[Floats]:
        """Of every row, since those that `--where` leaves out may show the order of day and month too."""
        log, rows = self.log, self.log.every_row
        moments = self.dates.read([_texts(log, rows, role, self.dates.order) for role in roles])
        for role, found in zip(roles, moments, strict=True):
            index = (log.columns.get(role) or log.columns[f"{role} time"]).index
            for place, cause in found.faults.items():
                faults.setdefault(place, StudyError(cause, log.sheet.place(rows[place], index)))
        self._warn(moments, are_outages="end" in roles)
        first, *others = moments
        ends = [np.where(one.hours < first.hours, one.hours + one.later, one.hours) for one in others]
        if "end" in roles and "end" not in log.columns:
            log.sheet.note("An outage that ends at an earlier time of day than it starts was taken to pass midnight.")
            ends = [np.where(ends[0] < first.hours, ends[0] + 24, ends[0])]
        return [first.hours, *ends]

    def _warn(self, moments: Sequence[Moments], *, are_outages: bool) -> None:
        warn = self.log.sheet.warn
        if any(one.later.any() for one in moments):
            warn(
                "Some times came twice as the clocks went back. The first was taken, unless it ends an order too soon."
            )
        if self.dates.is_mixed:
            warn(
                "A column has dates in two spellings. "
                "Check that no spreadsheet has swapped the day and the month of some."
            )
        if are_outages and len(moments) > 1 and not any(one.has_clock for one in moments):
            warn("The dates have no time of day, so every time is a whole number of days.")

    def moment(self, text: str) -> float:
        return self.dates.moment(text)

    def text(self, hours: float) -> str:
        return date_text(hours, self.dates.zone)


@dataclass
class Clock:
    """The time axis of a log that counts from a zero of its own, in the unit of its header."""

    log: Log

    @property
    def _unit(self) -> float:
        return self.log.unit(self.log.columns["start"]) or 1.0

    def read(self, roles: Sequence[str], faults: dict[int, StudyError]) -> list[Floats]:
        return [
            lengths(self.log, self.log.every_row, column, faults) for role in roles if (column := self.log.use(role))
        ]

    def moment(self, text: str) -> float:
        if not re.fullmatch(r"\d{1,15}(\.\d*)?", text):
            raise StudyError(f"{quoted(text)} is no reading of the log's clock; give a number in the log's unit")
        return float(text) * self._unit

    def text(self, hours: float) -> str:
        return f"{hours / self._unit:.10g}"


Axis = Calendar | Clock
