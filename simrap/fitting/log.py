"""A log of times, some of which may be right-censored: the unit was still running when the record ended."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from simrap.io.sheets.columns import Column, Vocabulary
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import Sheet, is_number, read_sheet, text_of
from simrap.model import StudyError, checks
from simrap.model.distributions.base import Floats
from simrap.model.errors import at, quoted
from simrap.model.units import hours_in, plain

MAX_TIMES = 200_000
_NAMES = {
    "time": "times, ttf, ttr, time to failure, time to repair, repair time, failure time, operating time, duration, "
    "life, lifetime, downtime, age, hours, operating hours, days, minutes, distance, cycles, km, miles",
    "status": "event, failed, failure, observed, state",
    "censored": "is censored, right censored, suspended, suspension, censor, censoring, cens",
    "count": "qty, quantity, frequency",
}
_UNCLEAR = ("censor", "censoring", "cens")
"""Under these headers, some write 1 for a failure and some for a censored time."""
_FAILED = ("f", "fail", "failed", "failure", "event", "complete", "completed", "observed", "exact", "uncensored")
_CENSORED = ("s", "c", "censored", "right censored", "suspended", "suspension", "running", "survived", "right")
_YES = {"1": True, "true": True, "yes": True, "y": True, "0": False, "false": False, "no": False, "n": False}


@dataclass(frozen=True, eq=False)
class Log:
    times: Floats
    failed: NDArray[np.bool_]
    header: str
    notes: tuple[str, ...]


def _free(sheet: Sheet, columns: Mapping[str, Column]) -> list[int]:
    return sorted(set(range(len(sheet.header))) - {column.index for column in columns.values()})


def _time_column(sheet: Sheet, columns: Mapping[str, Column]) -> Column:
    numeric = [
        c for c in _free(sheet, columns) if 2 * sum(is_number(cells[c]) for _, cells in sheet.rows) > len(sheet.rows)
    ]
    if len(numeric) != 1:
        cause = "several columns hold numbers" if numeric else "no column holds numbers"
        raise StudyError(f'{cause}; head the times "time", or give --column HEADER=time')
    return Column(numeric[0], "time", "", 0)


def _failed(sheet: Sheet, row: Row, column: Column) -> bool:
    word = plain(text_of(row[1][column.index]))
    if word in _FAILED + _CENSORED:
        return word in _FAILED
    if (word := word.removesuffix(" 0").removesuffix(" 00")) not in _YES:
        raise StudyError(
            f"{quoted(row[1][column.index])} is neither a failure nor censored; write 1 or 0",
            sheet.place(row, column.index),
        )
    if column.rank >= 0 and plain(sheet.header[column.index]) in _UNCLEAR:
        cause = "1 may mean a failure or a censored time; give --column HEADER=status for the first, HEADER=censored"
        raise StudyError(f"{cause} for the second", sheet.place(row, column.index)[1:])
    sheet.note(
        f"Under {quoted(sheet.header[column.index])}, 1 is {'a failure' if column.role == 'status' else 'censored'}."
    )
    return _YES[word] == (column.role == "status")


def _check_no_status_is_missed(sheet: Sheet, columns: Mapping[str, Column], mapping: Mapping[str, str]) -> None:
    for index in _free(sheet, columns):
        words = {plain(text_of(cells[index])) for _, cells in sheet.rows}
        looks_so = words & set(_CENSORED[2:-1]) or words in ({"0", "1"}, {"f", "s"}, {"f", "c"})
        if looks_so and plain(sheet.header[index]) not in map(plain, mapping):
            cause = "this may say which times are censored; give --column HEADER=status, =censored or =ignore"
            raise StudyError(cause, sheet.place(sheet.rows[0], index)[1:])


def read_log(path: Path, mapping: Mapping[str, str] | None = None, decimal: str | None = None) -> Log:
    vocabulary = Vocabulary(_NAMES, mapping)
    sheet = read_sheet(path, vocabulary.score, decimal)
    columns = vocabulary.columns(sheet.header)
    time = columns.setdefault("time", columns.get("time") or _time_column(sheet, columns))
    flags = [columns[role] for role in ("status", "censored") if role in columns]
    if not flags:
        _check_no_status_is_missed(sheet, columns, mapping or {})
        sheet.note("With no status column, no time is censored.")
    unit = hours_in(time.unit) or hours_in(sheet.header[time.index])
    times, failed, counts = [], [], []
    for row in sheet.rows:
        value, hours = sheet.time(row, time.index)
        if not checks.SMALLEST_NUMBER < value < checks.LARGEST_NUMBER:
            raise StudyError(f"{value:g} stands where a time above zero belongs", sheet.place(row, time.index))
        if len(verdicts := {_failed(sheet, row, flag) for flag in flags}) > 1:
            raise StudyError("the columns disagree on whether this time is censored", (f"row {row[0]}",))
        count = sheet.number(row, columns["count"].index) if "count" in columns else 1
        with at(f"row {row[0]}"):
            counts.append(checks.whole("count", count, 0, MAX_TIMES))
        times.append(value * (hours or unit or 1.0))
        failed.append(False not in verdicts)
        if (hours or unit or 1.0) != 1.0:
            sheet.note("The times were converted to hours.")
    if sum(counts) > MAX_TIMES:
        raise StudyError(f"there are {sum(counts):,} times, above the limit of {MAX_TIMES:,}")
    sheet.note_columns([(column.index, role) for role, column in columns.items()])
    return Log(np.repeat(times, counts), np.repeat(failed, counts), sheet.header[time.index], tuple(sheet.notes))
