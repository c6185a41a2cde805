"""Numbers with a decimal point or a decimal comma, and with any mark between the thousands."""

import re
from collections.abc import Iterable

from simrap.io.sheets.grids import Cell

MARKS = ".,"
_SPACES = " \u00a0\u202f\u2009'\u2019"
_PLAIN = {0x2212: "-"} | {0xFEE0 + ord(char): char for char in "0123456789+-.,"}
"""A typographic minus, and the full-width forms of East Asian keyboards."""


def _pattern(mark: str) -> re.Pattern[str]:
    other = re.escape(MARKS.replace(mark, ""))
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}{_SPACES}][0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}"
    return re.compile(rf"([+-]?)(?=[.,]?[0-9])({whole})(?:{re.escape(mark)}([0-9]*))?([eE][+-]?[0-9]{{1,3}})?")


USUAL = re.compile(r"[0-9]{1,30}\.(?:[0-9]{1,2}|[0-9]{4,30})")
"""Most cells are such, and can be read in one way only."""
_PATTERNS = {mark: _pattern(mark) for mark in MARKS}


def readings(text: str) -> dict[str, float]:
    """The value for each decimal mark with which the text is a number."""
    found = {}
    if USUAL.fullmatch(text):
        return {".": float(text)}
    for mark, pattern in _PATTERNS.items() if len(text) < 400 else ():
        if match := pattern.fullmatch(text.translate(_PLAIN)):
            sign, whole, decimals, power = match.groups("")
            found[mark] = float(f"{sign}0{re.sub('[^0-9]', '', whole)}.{decimals}0{power}")
    return found


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks of the cells that can be read in one way only."""
    texts = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
    return {mark for found in map(readings, texts) if len(found) == 1 for mark in found}
