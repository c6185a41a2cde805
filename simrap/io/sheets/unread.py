"""The columns of a component sheet that have no role, judged by their values."""

import re

from simrap.io.sheets.cells import Cells
from simrap.io.sheets.columns import Vocabulary, unit_of
from simrap.io.sheets.table import is_quantity, text_of
from simrap.model.units import hours_in, plain

_HARMLESS_MODE = re.compile(r"safe( \w+)?|s[du]|no (effect|part|impact)|not safety relat\w+|annunciation.*")
_SCOPE = re.compile(r"\b(includ|exclud|in scope|in service|in use|relevant|safety relat|mothball|decommission|retired)")
_MULTIPLIER = re.compile(r"\b(factor|multiplier|derating|pi ?[a-z]|π ?[a-z]?|ratio|fraction|share|probability)\b|%")
_REPAIR_TIME = re.compile(r"\b(mrt|mttr\w*|mdt|(repair|restoration|down|test) ?(time|duration))\b")
_SCORE = re.compile(r"\b(sev|severity|occ|occurrence|det|detection|detectability|rpn|criticality|sil|hft)\b|^[sod]$")
_OF_NO_RATE = re.compile(
    r"cost|price|power factor|discount|tax|contribution|total|criticality|sff|safe failure|\bmin(imum)? down"
)


def _may_be_a_repair(header: str) -> bool:
    """A time in minutes, hours or days. One in seconds is a response time, and one in years a life."""
    return 1 / 60 <= (hours_in(unit_of(header)) or 0) <= 168 and not re.search("mission|life|interval", plain(header))


def effect_of(cells: Cells, index: int) -> str | None:
    """What leaving this column out has done to the study, if anything."""
    sheet, header = cells.sheet, plain(cells.sheet.header[index])
    rows = [one for row in sheet.rows for one in cells.modes.get(row[0], [row])]
    words = {plain(text_of(row[1][index])) for row in rows}
    if cells.modes and len(words) > 1 and any(map(_HARMLESS_MODE.fullmatch, words)):
        return "every mode was taken to stop its unit, also those that it marks as safe or of no effect"
    if len(words) == 2 and _SCOPE.search(header):
        return "every row was counted, whatever it says"
    filled = [row[1][index] for row in rows if row[1][index] != ""]
    if not filled or not all(map(is_quantity, filled)) or _OF_NO_RATE.search(header):
        return None
    if _REPAIR_TIME.search(header) and words - {"", "0"}:
        return "its times were not added to any repair"
    if "λdu" in cells.columns and "mrt" not in cells.columns and _may_be_a_repair(sheet.header[index]):
        return f"failures that a test finds were given the MTTR, unless you give {sheet.remedy(index, 'mrt')}"
    if _MULTIPLIER.search(header) and words - {"", "1", "100%"}:
        return "no failure rate was multiplied by it"
    return None


def is_a_score(header: str) -> bool:
    """An FMEA's rankings are small whole numbers that count no units."""
    return bool(_SCORE.search(header))


def free_columns(cells: Cells, vocabulary: Vocabulary) -> list[int]:
    """Those with no role, which the user has not told simrap to ignore."""
    taken, sheet = {column.index for column in cells.columns.values()}, cells.sheet
    return [n for n in range(len(sheet.header)) if n not in taken and not vocabulary.is_ignored(sheet.name(n))]
