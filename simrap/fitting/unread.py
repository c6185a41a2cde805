"""Warnings for columns that were not read, and by which some rows may be no failures."""

import re
from collections.abc import Iterable

import numpy as np

from simrap.core.errors import StudyError, quoted
from simrap.fitting.log import Log
from simrap.fitting.moments import has_dates
from simrap.fitting.words import CAUSE, IDENTIFIER, LABOUR, MONEY, NOTHING, PEOPLE, PROSE, YES, is_yes_or_no, unit_in
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import text_of
from simrap.model.units import hours_in

_PLANNED = (
    r"planned|plan|prevent(at)?ive|preventiv[oa]|préventi(f|ve)|predictive|proactive|inspection|scheduled|routine|"
    r"calibration|overhaul|turnaround|lubrication|statutory|upgrade|modification|project|changeover|cleaning|"
    r"pm|wartung|geplant\w*|inspektion"
)
_NO_FAILURES = {
    "planned work": (_PLANNED, r"p+m|pdm|cbm|tbm|prev|insp|cal|po|pe|mo|me|pd|d4|dp|dm|maintenance|service|test(ing)?"),
    "withdrawn orders": (
        r"cancel+ed|cancel|void(ed)?|deleted|deletion|rejected|duplicate|withdrawn|aborted|storniert|false alarm|"
        r"no fault found|not required|dlfl|dlt|lövm",
        r"can|canc|cncl|cxl|cnl|rej|dup|del|nff|ncmp|draft|wappr",
    ),
    "stops of a unit that was in order": (
        r"reserve|economic|no demand|external|force majeure|mothballed|curtail(ed|ment)|low wind|out of environmental",
        r"rs|ir|mb|ru|nc|omc|standby|idle|weather|grid|no (orders|material|operator)|starved|lunch|set ?up",
    ),
    "partial losses": (r"derat(e|ed|ing)|partial|degraded|reduced|incipient", r"d[1-3]"),
}
"""The words that may stand among others in a cell, and the codes that must fill it. Those of two letters are GADS's."""
_OF_A_PLAN = re.compile(r"(pm|(maintenance|job) plan|jp) ?(num|number|no|id)?")
"""A column that only the orders of a maintenance plan fill."""
_DENIED = re.compile(r"\b(un|non|not|no) (planned|scheduled|routine)")
_FAILURE_OR_DONE = re.compile(
    r".*\b(correct\w*|breakdown|emerg\w*|forced|un ?planned|un ?scheduled|fail\w*|fault|trip\w*|repair|reactive|"
    r"clos\w*|comp|complete\w*|done|finished|resolved|teco|clsd|cnf|noco)\b.*|"
    r"cm|em|bd|brk|corr?|u[1-3]|sf|fo|z?pm ?0\d|open|in ?pro?g(ress)?"
)
_SORTS_ROWS = re.compile(
    r"type|\btyp\b|stat(us|e|\b)|kind|categ|class|nature|\bart\b|auart|^event$|outcome|disposition|activity"
)
_DESCRIBES = re.compile(
    r"prio|critical|\bsite|\bplant|\barea|locat|region|building|model|make\b|manufact|currency|\buom\b|zone|country|part\b|"
    r"spare|material|warrant|invoic|paid|bill|overtime|weekend|holiday|permit|safety|attach|photo|print"
)
_OUTPUT = re.compile(
    r"curtail|derat|reduc|\blos[st]|avail|capacity|\bload|output|power|impact|share|fraction|percent|\bpct|%|\b[kmg]w\b"
)
_ENERGY = re.compile(r"[kmg]wh|energy|tonnes|\btons\b|barrels|\bbbl|revenue|complet|progress")


def _listed(texts: Iterable[str]) -> str:
    return " or ".join(map(quoted, sorted(texts)[:8]))


def _remedy(name: str, dropped: set[str], kinds: dict[str, str]) -> str:
    if len(kept := kinds.keys() - dropped) == 1:
        return f" --where {quoted(f'{name}={kept.pop()}')} keeps the others."
    options = " ".join(f"--where {quoted(f'{name}!={text}')}" for text in sorted(dropped)[:8])
    return f" {options} leaves them out." if kept else ""


def _no_failures(header: str, kinds: dict[str, str]) -> dict[str, list[str]]:
    """By what they look like, the values that mark rows as something other than failures."""
    found = {}
    is_a_flag = is_yes_or_no(set(kinds.values()))
    for what, (spelt_out, codes) in _NO_FAILURES.items():
        if is_a_flag:
            says_so = re.search(rf"\b({spelt_out})\b", header) and not _DENIED.search(header)
            found[what] = [text for text, kind in kinds.items() if says_so and kind in YES]
            continue
        pattern = rf"(.* )?({spelt_out})( .*)?|({codes})( (start|begin)\w*)?"
        if PROSE.search(header):
            pattern = rf"({spelt_out})( (maintenance|work|outage|stop|order))?"
        elif CAUSE.search(header) and not re.search("event|type|status|reason", header):
            pattern = rf"(.* )?({spelt_out})( .*)?"
        short = {text: kind for text, kind in kinds.items() if len(kind.split()) < 7 and not _DENIED.search(kind)}
        found[what] = [text for text, kind in short.items() if re.fullmatch(pattern, kind)]
    if _OF_A_PLAN.fullmatch(header) and not is_a_flag:
        found["planned work"] = [text for text, kind in kinds.items() if kind not in NOTHING]
    order_types = sorted(text for text, kind in kinds.items() if re.fullmatch(r"z?pm ?0\d", kind))
    found["planned work"] += order_types[1:]  # SAP's first type is by custom the breakdown
    return {what: texts for what, texts in found.items() if texts}


def _may_sort_rows(log: Log, index: int, kinds: dict[str, str]) -> bool:
    """Whether it is a flag or a code that simrap does not know, and says more than which asset a row is of."""
    header, said = log.words(index), set(kinds.values())
    if len(said) < 2 or _DESCRIBES.search(header) or PROSE.search(header) or MONEY.search(header):
        return False
    if is_yes_or_no(said):
        return log.varies_within_assets(index) is not False
    if all(_FAILURE_OR_DONE.fullmatch(kind) for kind in said - NOTHING):
        return False
    if CAUSE.search(header) and not re.search(r"event|order|\bwo\b|work|job|outage|status|^code$", header):
        return False
    are_codes = (
        len(said) < 13
        and not header.endswith("id")
        and all(re.fullmatch(r"([A-Z][A-Z\d]{0,4})?", text) for text in kinds)
    )
    is_likely = _SORTS_ROWS.search(header) or re.search(r"\bcode$", header) or are_codes
    return bool(is_likely) and log.varies_within_assets(index) is not False


def _numbers(log: Log, rows: list[Row], index: int) -> np.ndarray | None:
    try:
        return np.array([log.sheet.quantity(row, index)[0] if row[1][index] != "" else np.nan for row in rows])
    except StudyError:
        return None


def _warn_of_part_load(log: Log, rows: list[Row], indices: list[int]) -> None:
    """A column that reaches a unit's rating in some rows and not in others, or whose header speaks of output."""
    sheet, columns = log.sheet, {}
    for index in indices:
        header = log.words(index)
        is_other = any(other.search(header) for other in (MONEY, IDENTIFIER, LABOUR, PEOPLE, _ENERGY, _DESCRIBES))
        if not is_other and not hours_in(unit_in(header)) and (numbers := _numbers(log, rows, index)) is not None:
            columns[index] = numbers
    varying = {
        n: one for n, one in columns.items() if len(set(one[one >= 0])) > 1 and log.varies_within_assets(n) is not False
    }
    ratings = [one for n, one in columns.items() if n not in varying and np.nansum(one) > 0]
    for index, numbers in varying.items():
        wholes = [*ratings, 100.0, 1.0]
        is_a_part = any(not (numbers > whole).any() and (numbers == whole).sum() > 1 for whole in wholes)
        if (is_a_part or _OUTPUT.search(log.words(index))) and not is_yes_or_no(set(log.kinds(index).values())):
            name, is_left = sheet.name(index), re.search(r"(?<!un)avail|remain|actual", log.words(index))
            full = min((np.nanmin(one) for one in ratings if (numbers == one).any()), default=np.nanmax(numbers))
            condition = f"{name}<=0" if is_left else f"{name}>={full:g}"
            sheet.warn(
                f"By {quoted(name)}, some rows may be partial losses, and each counts as a full outage. "
                f"--where {quoted(condition)} leaves those out; if all count, give {sheet.remedy(index, 'ignore')}."
            )


def warn_of_unread(log: Log, rows: list[Row], indices: list[int], *, by_words: bool = False) -> None:
    """Name those of the columns by which some of the rows may be no failures. `by_words` passes unknown values."""
    sheet, numeric = log.sheet, []
    for index in indices:
        is_of_people = PEOPLE.search(log.words(index)) and not _SORTS_ROWS.search(log.words(index))
        if is_of_people or index in log.chosen_by or has_dates(log, index):
            continue
        name, kinds = sheet.name(index), {text_of(cell): kind for cell, kind in log.kinds(index, rows).items()}
        if found := _no_failures(log.words(index), kinds):
            dropped = {text for texts in found.values() for text in texts}
            sheet.warn(
                f"Orders that {quoted(name)} calls {_listed(dropped)} look like {' or '.join(found)}, and count as "
                f"failures.{_remedy(name, dropped, kinds)}"
            )
        elif not by_words and _may_sort_rows(log, index, kinds):
            sheet.warn(
                f"The column {quoted(name)} sorts the rows into {_listed(kinds)}, and all count as failures. "
                f"--where {quoted(f'{name}=VALUE')} keeps one kind; if all count, give {sheet.remedy(index, 'ignore')}."
            )
        elif not by_words and sheet.is_numeric(index):
            numeric.append(index)
    _warn_of_part_load(log, rows[:: len(rows) // 5000 + 1], numeric)
