"""A log with one row a time: seen, censored on either side or between inspections, and perhaps entered late."""

import math
import re
from collections.abc import Iterator

from simrap.core import checks
from simrap.core.errors import StudyError, quoted
from simrap.fitting.log import TIMES, Log
from simrap.fitting.sample import Observation
from simrap.fitting.words import NOTHING
from simrap.io.sheets.columns import Column, unit_of
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import text_of
from simrap.model.units import plain

MAX_TIMES = 5_000_000
FAILED, RUNNING, FOUND_FAILED = "failed", "running", "found failed"
_WORDS = {
    **dict.fromkeys(
        [
            "f",
            "fail",
            "failed",
            "failure",
            "event",
            "complete",
            "completed",
            "observed",
            "exact",
            "uncensored",
            "interval",
            "i",
        ],
        FAILED,
    ),
    **dict.fromkeys(["s", "c", "r", "censored", "suspended", "suspension", "running", "survived", "right"], RUNNING),
    **dict.fromkeys(("l", "left", "left censored", "found failed"), FOUND_FAILED),
    "right censored": RUNNING,
    "interval censored": FAILED,
}
_YES = {"1": True, "true": True, "yes": True, "y": True, "0": False, "false": False, "no": False, "n": False}
_UNCLEAR = ("censor", "censoring", "cens")
"""Under these headers, some write 1 for a failure and some for a censored time."""
A_TIME = re.compile(
    r"^(?!.*(?:cost|price|[$€£]|\bper\b|/ ?h))(?:.*(?:time|\blife|\blives|duration|zeit|dauer)|"
    r".*\b(?:m?t[tb][fr]|age|h|hrs?|hours?|"
    r"mins?|minutes?|secs?|seconds?|days?|weeks?|months?|years?|cycles|km|miles|stunden|heures)\b)"
)
_OPEN = ("", "inf", "infinity", "∞", "na", "nan", "none", "-")


def _verdict(log: Log, row: Row, column: Column) -> str:
    sheet, word = log.sheet, plain(text_of(row[1][column.index]))
    if word in _WORDS:
        return _WORDS[word]
    if (word := word.removesuffix(" 0").removesuffix(" 00")) not in _YES:
        cause = f"{quoted(row[1][column.index])} is neither a failure nor censored, as 1 and 0 are"
        raise StudyError(cause, sheet.place(row, column.index))
    if column.rank >= 0 and plain(sheet.header[column.index]) in _UNCLEAR:
        first, second = (sheet.remedy(column.index, role) for role in ("status", "censored"))
        cause = f"1 may mean a failure or a censored time; give {first} for the first, {second} for the second"
        raise StudyError(cause, sheet.place(row, column.index)[1:])
    return FAILED if _YES[word] == (column.role == "status") else RUNNING


def is_a_status(log: Log, index: int) -> bool:
    """Whether all its values are words for a failure or for a censored time."""
    kinds = {kind.removesuffix(" 0") for kind in log.kinds(index).values()}
    return index in map(log.index, ("status", "censored")) and kinds <= {*_WORDS, *_YES, ""}


def _mode_column(log: Log) -> int | None:
    """One that names the mode of each failure, and says of the other units that they still ran, or nothing."""
    for index in log.free(with_chosen=True) + [n for n, role in log.used.items() if role == "group"]:
        kinds = set(log.kinds(index).values())
        says_censored = any(len(kind) > 5 and _WORDS.get(kind) == RUNNING for kind in kinds)
        is_named = index == log.index("mode") or bool(re.search("mode|cause|mechanism", log.words(index)))
        is_named |= says_censored and log.used.get(index) == "group"
        if is_named and any(map(_ran_on, kinds)) and not all(map(_ran_on, kinds)):
            return index
    return None


def _ran_on(mode: str) -> bool:
    return (
        mode in NOTHING or mode == "0" or bool(re.match("cens|suspen|surviv|running|still|no fail|not fail|ok$", mode))
    )


def _check_no_status_is_missed(log: Log) -> None:
    for index in log.free():
        words = {plain(text_of(cell)).removesuffix(" 0") for cell in {cells[index] for _, cells in log.sheet.rows}}
        censored = {word for word in words if len(word) > 5 and _WORDS.get(word) == RUNNING}
        if censored or words in ({"0", "1"}, {"f", "s"}, {"f", "c"}, {"true", "false"}, {"yes", "no"}):
            status, other, neither = (log.sheet.remedy(index, role) for role in ("status", "censored", "ignore"))
            cause = f"this may say which times are censored; give {status} if 1 is a failure, {other}, or {neither}"
            raise StudyError(cause, log.sheet.place(log.sheet.rows[0], index)[1:])


def _settle_start_and_end(log: Log) -> None:
    """As numbers they bound an inspection interval or, beside a status, the stretch in which a unit was observed."""
    columns, sheet = log.columns, log.sheet
    if "start" not in columns or not sheet.is_numeric((start := columns["start"]).index):
        return
    end = columns.get("end") or next((columns[role] for role in TIMES if role in columns), None)
    has_status = bool({"status", "censored"} & set(columns))
    if end is None or (not has_status and ("asset" in columns or "end" not in columns)):
        cause = f"{quoted(sheet.name(start.index))} holds numbers and no dates. Write dates for work orders, or give"
        remedies = f"{sheet.remedy(start.index, 'entry')} for ages at entry, {sheet.remedy(start.index, 'left')}"
        raise StudyError(f"{cause} {remedies} for inspections, or {sheet.remedy(start.index, 'ignore')}")
    role, other = ("entry", "left") if has_status else ("left", "entry")
    columns.setdefault(role, columns.pop("start"))
    meaning = "the age at which observation of a unit began" if has_status else "the last inspection before a failure"
    sheet.warn(
        f"{quoted(sheet.name(start.index))} was read as {meaning}. If not, give {sheet.remedy(start.index, other)}."
    )


def _time_columns(log: Log) -> dict[str, Column]:
    columns, sheet = log.columns, log.sheet
    if "right" in columns or ({"left", "entry"} & set(columns) and "end" in columns and not set(TIMES) & set(columns)):
        columns["time"] = columns.pop("right" if "right" in columns else "end")
    if not set(TIMES) & set(columns):
        taken = {column.index for column in columns.values()}
        numeric = [index for index in log.free() if index not in taken and sheet.is_numeric(index)]
        likely = [index for index in numeric if not log.is_identifier(index)]
        timed = [index for index in likely if not sheet.header[index] or A_TIME.search(plain(sheet.header[index]))]
        if len(timed) != 1:
            cause = "several columns hold numbers" if len(likely) > 1 else "no column holds times, by its header"
            remedy = f", or give one such as {sheet.remedy((timed or likely or numeric)[0], 'time')}" if numeric else ""
            raise StudyError(f'{cause}; head the times "time"{remedy}')
        columns["time"] = Column(timed[0], "time", unit_of(sheet.header[timed[0]]), 0)
        if len(sheet.header) > 1:
            sheet.warn(f"The column {quoted(sheet.name(timed[0]))} was taken for the times.")
        elif not sheet.decimal and all(re.fullmatch(r"\d+,[01]", str(cells[0])) for _, cells in sheet.rows):
            raise StudyError('this may be two columns or one; put "time,status" above it, or give --decimal ,')
    return {role: columns[role] for role in TIMES if role in columns}


def _observations(log: Log, time: Column, is_life: bool) -> Iterator[tuple[Row, Observation]]:
    """Of two columns of times, the status and the inspections belong to the lives."""
    flags = [column for role in ("status", "censored") if is_life and (column := log.use(role))]
    left, entry = (log.use(role) if is_life else None for role in ("left", "entry"))
    count, unit = log.use("count"), log.unit(time)
    mode = _mode_column(log) if is_life and not flags and not left else None
    running = set() if mode is None else {cell for cell, kind in log.kinds(mode).items() if _ran_on(kind)}
    if mode is not None:
        log.used.setdefault(mode, "mode")
        log.sheet.warn(
            f"The times that name no failure under {quoted(log.sheet.name(mode))} were read as censored. If they are "
            "failures, add a status column."
        )
    elif is_life and not flags and not left:
        _check_no_status_is_missed(log)
        log.sheet.note("With no status column, no time is censored.")
    for flag in flags:
        log.sheet.note(
            f"Under {quoted(log.sheet.name(flag.index))}, 1 is {'a failure' if flag.role == 'status' else 'censored'}."
        )

    def optional(row: Row, column: Column | None) -> float | None:
        is_open = column is None or plain(text_of(row[1][column.index])) in _OPEN
        return None if is_open or column is None else log.hours(row, column, least=0.0, unit=unit)

    def read(row: Row) -> Observation:
        if len(verdicts := {_verdict(log, row, flag) for flag in flags} or {FAILED}) > 1:
            raise StudyError("the columns disagree on whether this time is censored")
        low, since = optional(row, left), optional(row, entry) or 0.0
        if low and optional(row, time) is None:
            high = math.inf
        elif RUNNING in verdicts or (mode is not None and row[1][mode] in running):
            low, high = log.hours(row, time), math.inf
        else:
            high = log.hours(row, time)
            low = (
                since
                if FOUND_FAILED in verdicts or (left and not flags and low is None)
                else high
                if low is None
                else low
            )
        if not max(low, since) <= high or (since > low and high == math.inf):
            raise StudyError("this ends before it starts")
        many = checks.whole("count", log.sheet.number(row, count.index), 0, MAX_TIMES) if count else 1
        return max(low, since), high, since, many

    return log.each(read)


def _settle_n(log: Log) -> None:
    """ "n" may count the units in a row, or number the rows."""
    sheet, count = log.sheet, log.columns.get("count")
    if not count or count.rank <= 0 or plain(sheet.header[count.index]) != "n" or not sheet.is_numeric(count.index):
        return
    cells = [text_of(cells[count.index]) for _, cells in log.every_row]
    counts, numbers = (sheet.remedy(count.index, role) for role in ("count", "ignore"))
    if len(cells) > 3 and sorted(cells) in (sorted(map(str, range(first, first + len(cells)))) for first in (0, 1)):
        del log.columns["count"]
        log.used[count.index] = "the number of the row"
    elif (
        len(cells) > 2
        and len(set(cells)) == len(cells)
        and (len(cells) > 9 or cells == sorted(cells, key=lambda c: (len(c), c)))
    ):
        raise StudyError(
            f'the column "n" may count the units in each row, or number the rows; give {counts} or {numbers}'
        )
    else:
        sheet.warn(f'The column "n" was read as the number of units in each row. If it is not, give {numbers}.')


def _settle_modes(log: Log) -> None:
    """A column such as "Event" by which the rows are grouped names their failure modes, if it is no status."""
    if (index := log.index("status")) is not None and log.used.get(index) == "group" and not is_a_status(log, index):
        log.take(index, "mode")


def timed_rows(log: Log, of: str | None, hint: str) -> dict[str, list[tuple[Row, Observation]]]:
    """For "ttf", "ttr" or both. A column that is just "time" holds repairs if the `hint` or its header says so."""
    _settle_n(log)
    _settle_modes(log)
    _settle_start_and_end(log)
    columns = _time_columns(log)
    if time := columns.pop("time", None):
        is_repair = re.search("repair|ttr|down|outage|stop", f"{hint} {log.sheet.header[time.index]}", re.IGNORECASE)
        if not columns or time.rank < 0:
            columns = {of or ("ttr" if is_repair else "ttf"): time}
        elif "ttf" not in columns and "left" not in log.columns and (of == "ttf" or time.rank == 0):
            columns = {"ttf": time, **columns}
    columns = {key: column for key, column in columns.items() if column.rank < 0} or columns
    if of and of not in columns:
        index = next(iter(columns.values())).index
        raise StudyError(f"the times are not those of {of}; if they are, give {log.sheet.remedy(index, of)}")
    log.used |= {column.index: key for key, column in columns.items()}
    log.drop_bare_total(next(iter(columns.values())))
    found = {
        key: list(_observations(log, time, key == "ttf" or len(columns) == 1))
        for key, time in columns.items()
        if of in (None, key)
    }
    if (total := max(sum(one[3] for _, one in rows) for rows in found.values())) > MAX_TIMES:
        raise StudyError(f"there are {total:,.0f} times, above the limit of {MAX_TIMES:,}")
    return found
