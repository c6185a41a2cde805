"""What a cell's number format does to its value: per cent, a unit, or a scale of thousands."""

import re
from functools import lru_cache
from typing import NamedTuple

from simrap.io.sheets.grids import Shown
from simrap.model.units import hours_in, per_hour_in, plain

_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_SCALING_COMMAS = re.compile(r"[0#?](,+)(?![0#?,])")
_PREFIX = re.compile(r"[$€£]? ?(thousands?|millions?|tsd|mio|mn|mm|bn|[kmbt](?!hours?))\.? ?(.*)")
_MULTIPLE = re.compile(
    r"\b(thousands?|millions?|tsd|mio|[km](h|hrs?|hours|eur|usd)|teur|1 ?000s?|000s?|10 ?\^[36]|1e[36])\b|\b[km] ?[$€£]"
    r"|[$€£] ?[km]\b"
)


class NumberFormat(NamedTuple):
    factor: float
    """From the stored value to the one in `unit`."""
    unit: str
    shows_day: bool


def _unit_in(text: str) -> str:
    return text if text == "%" or hours_in(text) or per_hour_in(text) else ""


@lru_cache(maxsize=1024)
def read_format(number_format: str) -> NumberFormat:
    section = number_format.partition(";")[0]
    code, literal = _LITERAL.sub("", section), "".join(map("".join, _LITERAL.findall(section))).strip()
    bare_code = re.sub(r"\[.*?]|general|[_*].", "", code.lower())
    shows_day = bool(re.search("[dy]", bare_code))
    scale = 0.001 ** sum(map(len, _SCALING_COMMAS.findall(bare_code)))  # each such comma divides by a thousand
    if "%" in code:
        return NumberFormat(100 * scale, f"%{literal}" if per_hour_in(f"%{literal}") else "%", shows_day)
    suffix = literal.casefold() or re.sub("[^a-z]", "", bare_code)
    if scale != 1 and not _unit_in(literal) and (prefixed := _PREFIX.fullmatch(suffix)):  # "12 k" is 12,000
        return NumberFormat(1.0, _unit_in(prefixed[2]), shows_day)
    return NumberFormat(scale, _unit_in(literal), shows_day)


def names_a_multiple(header: str) -> bool:
    """As "MTTF (1000 h)" and "Cost, k€" do."""
    return len(header) < 200 and bool(_MULTIPLE.search(plain(header)))


def as_shown(value: float, number_format: NumberFormat, is_under_a_multiple: bool) -> float:
    """A scale that neither the cell nor its header explains is kept as a unit, which no time or rate can have."""
    factor, unit, _ = number_format
    shown = float(f"{value * factor:.15g}")
    if unit:
        return Shown(shown, unit)
    if factor == 1:
        return value
    return shown if is_under_a_multiple else Shown(value, f"x {1 / factor:,.0f}, hidden by the cell's format")
