"""Paths as people name them: `subsystem.Mills.component.Mill.ttr.mean` is "Mills: Mill, mean time to repair (h)"."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from simrap.core.aliases import released
from simrap.core.keys import Keyed, declared
from simrap.model import Study
from simrap.model.paths import ARRAYS
from simrap.results import text

_OWNERS = (*ARRAYS, "class")
_SETTINGS = ("system", "economics", "demand", "simulation", "search", "metamodel", "doubt", "mission_time")
_OF_A_TIME = ("mean", "sd", "scale", "value", "low", "high", "mode", "median")
_TIMES = ("mttf", "mttr", "age", "interval", "first", "every", "lasts", "call_out", "mission_time", "horizon", "period")
_PARAMETERS = (*_OF_A_TIME, "dist", "shape", "rate", "mu", "sigma")
_WORDS = {
    "mttf": "MTTF",
    "mttr": "MTTR",
    "ttf": "time to failure",
    "ttr": "time to repair",
    "ttf mean": "mean time to failure",
    "ttr mean": "mean time to repair",
    "count": "number of units",
    "k": "units needed",
    "active": "units on duty",
    "hidden": "share of hidden failures",
    "dist": "distribution",
    "sd": "standard deviation",
    "system crews": "shared crews",
    "economics discount": "discount rate",
}


def _keys_below(kind: type[Keyed]) -> Iterator[str]:
    for subclass in kind.__subclasses__():
        yield from declared(subclass)
        yield from _keys_below(subclass)


@cache
def _keys() -> frozenset[str]:
    return frozenset([*_keys_below(Keyed), *_TIMES, *_PARAMETERS])


def _name_and_keys(rest: str) -> tuple[str, list[str]]:
    """A name may hold dots, so the keys are taken from the end."""
    name, uses, resource = rest.partition(".uses.")
    if uses:
        return name, [resource]
    parts = rest.split(".")
    start = len(parts) - 1
    while start > 1 and (parts[start - 1] in _keys() or (parts[start - 1].isdigit() and parts[start - 2] in _keys())):
        start -= 1
    return ".".join(parts[:start]), parts[start:]


def _words(keys: Sequence[str]) -> str:
    whole = " ".join(keys)
    words = _WORDS.get(whole) or " ".join(_WORDS.get(key, key.replace("_", " ")) for key in keys)
    return words.removeprefix("economics ")


def _unit(keys: Sequence[str], study: Study | None) -> str:
    if study is None:
        return ""
    if keys[-1].endswith("cost"):
        return study.currency or ""
    if keys[-1] in _TIMES or (keys[-1] in _OF_A_TIME and len(keys) > 1):
        return study.time_unit
    return f"per {study.time_unit}" if keys[-1] == "rate" else ""


def _parts(path: str, study: Study | None) -> tuple[str, str, str]:
    """Whose input it is, which one, and its unit. A name that is no path, such as that of a column, stays as it is."""
    first, _, rest = path.partition(".")
    if first == "scale" and rest:
        owner, words, _ = _parts(rest, study)
        return owner, f"factor on {words}", ""
    if first in ("limits", "options") and rest:
        return "", f"limit on {rest}" if first == "limits" else f"option {rest}", ""
    if released(first) in _OWNERS and "." in rest:
        *names, rest = re.split(r"\.(?:component|mode)\.(?=.+\.)", rest)
        name, keys = _name_and_keys(rest)
        names.append(name)
        owner = ", ".join([text.within(*names[:2]), *names[2:]]) if len(names) > 1 else name
        return f"Class {owner}" if first == "class" else owner, _words(keys), _unit(keys, study)
    if released(first) in _SETTINGS and (rest or study):
        keys = path.split(".")
        return "", _words(keys), _unit(keys, study)
    return "", path, ""


def path_label(path: str, study: Study | None = None) -> str:
    """The name of an input, with its unit if the study is given."""
    owner, words, unit = _parts(path, study)
    joint = ", " if ": " in owner else ": "
    return joint.join(filter(None, [owner, words])) + (f" ({unit})" if unit else "")


def short_labels(paths: Sequence[str], study: Study | None = None) -> dict[str, str]:
    """By path. Whose input it is goes unsaid where its own words tell it from the others."""
    parts = {path: _parts(path, study) for path in paths}
    uses = Counter(words for _, words, _ in parts.values())
    return {
        path: path_label(path, study) if uses[words] > 1 else words + (f" ({unit})" if unit else "")
        for path, (_, words, unit) in parts.items()
    }


def response_labels(study: Study) -> dict[str, str]:
    """For the fields of an evaluation whose names are no words."""
    time, money = study.time_unit, f" ({study.currency})" if study.currency else ""
    rate = f" ({study.demand.unit})" if study.demand and study.demand.unit else ""
    return {
        "failure_frequency": f"outages per {time}",
        "mean_up_time": f"mean up time ({time})",
        "mean_down_time": f"mean down time ({time})",
        "production_availability": "production efficiency",
        "lost_production": f"lost production{rate}",
        "ownership_cost": f"cost of ownership{money}",
        "life_cycle_cost": f"life-cycle cost{money}",
        "horizon.chance_of_missing": "chance of missing the contract",
    }


def capitalised(words: str) -> str:
    """Unlike `str.capitalize`, it leaves "PFDavg" and a user's names as they are."""
    return words[:1].upper() + words[1:]


def value_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        pairs = (value_text(one) if key == "dist" else f"{key} {value_text(one)}" for key, one in value.items())
        return f"({', '.join(pairs)})"
    if isinstance(value, list | tuple):
        return f"({', '.join(map(value_text, value))})"
    if isinstance(value, int):
        return f"{value:,}"
    return text.rounded_text(value, 5) if isinstance(value, float) else str(value)


def setting_text(values: Mapping[str, Any], study: Study | None = None) -> str:
    """Several inputs with their values. A label may hold a comma, so they are set apart by semicolons."""
    return "; ".join(f"{path_label(path, study)} = {value_text(value)}" for path, value in values.items())
