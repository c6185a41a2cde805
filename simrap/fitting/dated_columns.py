"""Which columns of a log hold the starts, the ends and the lengths of outages."""

import re

from simrap.fitting.dates import is_date, is_serial
from simrap.fitting.log import IDENTIFIER, MONEY, OUTAGE, TIMES, Log
from simrap.io.sheets.table import is_number, text_of
from simrap.model import StudyError
from simrap.model.errors import quoted
from simrap.model.units import plain

_LIFE = re.compile(r"operating|\brun|\blife|\bage\b|\bup\b|distance|cycles|\bkm\b|miles")
_LABOUR = re.compile(r"labou?r|\bman\b|\bwork|planned|estimat|response|wait")
_BEGINS = re.compile(r"start|begin|began|\bfrom\b|\bon\b|\bsince\b")


def _has_dates(log: Log, index: int) -> bool:
    cells = [text_of(row[1][index]) for row in log.sample(index)]
    is_named = index in map(log.index, ("start", "end")) or re.search("date|datum", plain(log.sheet.header[index]))
    return bool(is_named or not all(map(str.isdecimal, cells))) and 2 * sum(map(is_date, cells)) > len(cells)


def has_serials(log: Log, index: int) -> bool:
    """Numbers in the range of a spreadsheet's days. Beside a status they are rather ages."""
    rows, header = [row for row in log.sample(index) if is_number(row[1][index])], plain(log.sheet.header[index])
    is_named = re.search(r"date|datum|\bat\b|stamp|malfunction|outage", header)
    is_likely = is_named or ("asset" in log.columns and not log.columns.keys() & {"status", "censored"})
    if not is_likely or 2 * len(rows) <= len(log.sample(index)) or _has_dates(log, index):
        return False
    return all(is_serial(number) for row in rows if (number := log.sheet.number(row, index)))


def _find_dates(log: Log) -> None:
    """Under headers such as "Failure time" or "Start time", or under any."""
    columns, sheet = log.columns, log.sheet
    for role, whole in (
        ("start time", "start"),
        ("end time", "end"),
        *((one, "start") for one in (*TIMES, "status")),
    ):
        if (
            role in columns
            and whole not in columns
            and (role.endswith(" time") or _has_dates(log, columns[role].index))
        ):
            columns[whole] = columns.pop(role)
    dated = [
        n
        for n in log.unnamed()
        if _has_dates(log, n) or (re.search("date|stamp", plain(sheet.header[n])) and has_serials(log, n))
    ]
    if not dated or columns.keys() & {"ttf", "left", "entry"} or columns.keys() >= {"start", "end"}:
        return
    missing = [role for role in ("start", "end") if role not in columns]
    if len(dated) > len(missing):
        remedies = " and ".join(sheet.remedy(index, role) for index, role in zip(dated, missing, strict=False))
        raise StudyError(
            f"{len(dated)} columns hold dates that simrap cannot place; name them, as in {remedies}, or give a "
            "role of ignore"
        )
    dated.sort(key=lambda index: not _BEGINS.search(plain(sheet.header[index])))
    for index, role in zip(dated, missing, strict=False):
        log.take(index, role)
        words = _BEGINS if role == "start" else re.compile(r"\bend|finish|\boff\b|\bto\b|until|restor|\bback\b|cleared")
        if "end" in missing and len(dated) + (role == "end") > 1 and not words.search(plain(sheet.header[index])):
            sheet.warn(
                f"The dates under {quoted(sheet.name(index))} were read as each outage's {role}. If not, give "
                f"{sheet.remedy(index, 'ignore')}."
            )


def _find_durations(log: Log, of: str | None) -> None:
    """Beside one date, a time is the outage's, unless its header or a status makes it a life."""
    columns, sheet = log.columns, log.sheet
    if (time := columns.get("time")) and "ttr" not in columns and time.rank >= 0:
        header, name = plain(sheet.header[time.index]), quoted(sheet.name(time.index))
        is_life = _LIFE.search(header) or any(_is_status(log, role) for role in ("status", "censored"))
        if not is_life and (
            of == "ttr" or OUTAGE.search(header) or _BEGINS.search(plain(sheet.header[columns["start"].index]))
        ):
            columns["ttr"] = columns.pop("time")
        elif not is_life:
            lives, repairs = (sheet.remedy(time.index, role) for role in ("ttf", "ttr"))
            raise StudyError(f"beside dates, {name} may be lives or the lengths of outages; give {lives} or {repairs}")
    for index in log.unnamed() if not columns.keys() & set(TIMES) else ():
        header = plain(sheet.header[index])
        if (
            OUTAGE.search(header)
            and not (_LABOUR.search(header) or MONEY.search(header) or IDENTIFIER.search(header))
            and sheet.is_numeric(index)
        ):
            log.take(index, "ttr")
            return


def _is_status(log: Log, role: str) -> bool:
    """Whether it tells failures from censored times."""
    words = (
        {plain(text_of(row[1][log.columns[role].index])) for row in log.sample(log.columns[role].index)}
        if role in log.columns
        else {""}
    )
    return bool(words) and all(
        (len(word) < 4 and word != "") or re.search("fail|censor|suspen|surviv|running|true|false", word)
        for word in words
    )


def settle_dates(log: Log, of: str | None) -> bool:
    """Whether this is a log of orders. Dates beside a column of lives only say when those were taken."""
    _find_dates(log)
    columns, sheet = log.columns, log.sheet
    if "start" not in columns:
        return False
    are_serials = has_serials(log, start := columns["start"].index)
    if not (are_serials or _has_dates(log, start)):
        return False
    if are_serials:
        say = sheet.note if re.search(r"date|\bat\b|stamp", plain(sheet.header[start])) else sheet.warn
        say(f"The numbers under {quoted(sheet.name(start))} were read as dates, as a spreadsheet or Unix counts them.")
    end = log.index("end")
    ends = [] if end is None else [text_of(row[1][end]) for row in log.sample(end)]
    if end is not None and ends and not (has_serials(log, end) or any(map(is_date, ends))):
        del columns["end"]
        if all(re.fullmatch(r"\d\d?:\d\d.*", text) for text in ends):
            raise StudyError(
                f"{quoted(sheet.name(end))} has times of day but no dates; add the dates, or give "
                f"{sheet.remedy(end, 'ignore')}"
            )
    if "end" not in columns:
        _find_durations(log, of)
    is_named = any(columns[role].rank < 0 for role in ("time", "ttf") if role in columns)
    return not is_named and (
        "end" in columns or not columns.keys() & {"time", "ttf"} or ("ttr" in columns and "ttf" not in columns)
    )
