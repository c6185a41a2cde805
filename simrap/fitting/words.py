"""The words by which the headers and the cells of a log show what a column is about."""

import re
from functools import lru_cache

from simrap.io.sheets.columns import unit_of
from simrap.model.units import hours_in, plain

IDENTIFIER = re.compile(
    r"\b(id|no|nr|num|number|order|wo|ticket|serial|index|idx|job|row|year|code)\b(?! of\b)|#(?! of\b)|^wonumber$"
)
MONEY = re.compile(r"\b(costs?|price|kosten|usd|eur|gbp)\b|[$€£]")
OUTAGE = re.compile(r"duration|down ?time|outage|stop|dauer|repair|elapsed|\bttr\b|\bdur\b")
LABOUR = re.compile(r"labou?r|\bman\b|\bwork|planned|estimat|response|wait")
BEGINS = re.compile(r"start|begin|began|\bfrom\b|\bon\b|\bsince\b|\bstrt|\bvon\b|debut|début|inicio|\bonset")
ENDS = re.compile(
    r"\bend|end(date|time|dt|e)?\b|finish|\boff\b|\bto\b|until|restor|\bback\b|clear|complet|\bcomp\b|closed|resolv|"
    r"return|repaired|fixed|\bbis\b|\bfin\b|reset"
)
CAUSE = re.compile(
    r"\b(mode|code|cause|fault|failure|damage|problem|symptom|reason|message|alarm|priority|mechanism|defect)\b"
)
PROSE = re.compile(r"desc|comment|remark|\bnotes?\b|text|summary|title|detail|narrative|bemerkung")
PEOPLE = re.compile(
    r"\btech|\bby\b|engineer|mechanic\b|fitter|operator|crew|team|\blead\b|supervisor|planner|assign|owner|person|"
    r"employee|user|author|initials|craft|trade|contractor|vendor|supplier|department|\bdept|cent(er|re)|shift"
)

YES = frozenset(("1", "1 0", "1 00", "-1", "true", "t", "yes", "y", "x", "ja", "j", "wahr", "oui", "si", "sí", "✓"))
NO = frozenset(("0", "0 0", "0 00", "false", "f", "no", "n", "nein", "falsch", "non"))
NOTHING = frozenset(("", "-", "na", "n/a", "nan", "null", "none"))


def name_of(text: str) -> str:
    """Case and spaces make no other name."""
    return " ".join(text.casefold().split())


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """The text in plain spelling, with run-together words such as "machineID" taken apart."""
    return plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z]{2})(?=[A-Z][a-z]{2})", " ", text))


def unit_in(header: str) -> str:
    """Its unit, also where that stands first, as in "Minutes lost"."""
    spelt_out = (word for word in words(header).split() if len(word) > 2 and hours_in(word))
    return unit_of(words(header)) or next(spelt_out, "")


def is_yes_or_no(kinds: set[str]) -> bool:
    """Whether these are the values of a flag. An empty cell may stand for either answer."""
    return bool(kinds - NOTHING) and kinds <= YES | NO | NOTHING
