"""Headers taken apart into a name and a unit, and units of time and rate in hours."""

import re
import unicodedata
from functools import lru_cache

HOURS_A_YEAR = 8760

_HOURS = {
    "s sec secs second seconds": 1 / 3600,
    "min mins minute minutes": 1 / 60,
    "h hr hrs hour hours std stunden heures": 1.0,
    "d day days": 24.0,
    "wk wks week weeks": 168.0,
    "mo month months": 730.0,
    "kh khr khrs khours": 1000.0,
    "a y yr yrs year years annum": 8760.0,
    "mh mhr mhrs": 1e6,
}
_TIMES = {word: hours for words, hours in _HOURS.items() for word in words.split()}
_MULTIPLES = {"": 1.0, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_POWER = r"(?:x ?)?(?:10 ?\^|10(?=-)|1?e)([+-]?\d{1,2})"


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """In lower case, with one space between words."""
    text = re.sub("[\u207b\u2070\u00b9\u00b2\u00b3\u2074-\u2079]+", lambda power: f"^{power[0]}", text)
    text = unicodedata.normalize("NFKC", text).casefold().replace("\u2212", "-").replace("\u00d7", "x")
    return " ".join(re.sub(r"[_.,:*]|(?<=[a-z])-(?=[a-z])", " ", text).split())


def splits(header: str) -> list[tuple[str, str, bool]]:
    """The ways to read a header as a name and a unit, the longest name first, and whether brackets mark the unit."""
    text = plain(header)
    if bracketed := re.fullmatch(r"([^(\[]*?) ?[(\[](.*)[)\]]", text):
        return [(bracketed[1], bracketed[2].strip(), True)]
    words = re.sub(r"\s*/\s*", " /", text).split()[:12]
    return [(" ".join(words[:end]), " ".join(words[end:]), False) for end in range(len(words), 0, -1)]


@lru_cache(maxsize=256)
def hours_in(unit: str) -> float | None:
    """The hours in one unit of time, such as "yr" or "1000 h"."""
    *multiple, word = re.sub(r"^(?:in |/(?=[a-z]))|operating ", "", plain(unit)).split() or [""]
    amount = "".join(multiple)
    if power := re.fullmatch(_POWER, amount):
        factor: float | None = 10.0 ** int(power[1])
    else:
        factor = float(amount) if amount.isdecimal() and len(amount) < 20 else _MULTIPLES.get(amount)
    return factor * _TIMES[word] if factor and word in _TIMES else None


def per_hour_in(unit: str) -> float | None:
    """The rate per hour of one unit of rate, such as "per year", "1e-6/h" or "FIT"."""
    unit = re.sub(r"^(?:in )?(?:(?:failures?|repairs?|events?|f)\b ?)?", "", plain(unit))
    if unit in (named := {"fit": 1e-9, "fits": 1e-9, "fpmh": 1e-6, "fpy": 1 / 8760}):
        return named[unit]
    parts = re.fullmatch(rf"(?:1|(%)|{_POWER})? ?(?:(?:/|per ) ?(.+)|(.+?) ?\^?-1)", unit)
    if not parts or not (hours := hours_in(parts[3] or parts[4])):
        return None
    return (0.01 if parts[1] else 10.0 ** int(parts[2] or 0)) / hours


def year_in(unit: str) -> float | None:
    """How many of a unit of time make a year."""
    return HOURS_A_YEAR / hours if (hours := hours_in(unit)) else None
