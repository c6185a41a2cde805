"""A part of a study as plain data."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from simrap.core.checks import Offers
from simrap.core.keys import declared
from simrap.core.variables import Range
from simrap.model.distributions import Distribution
from simrap.model.paths import key_in_a_file


def _as_written(values: Any) -> list[Any]:
    return sorted(values, key=lambda one: one != values.first) if isinstance(values, Offers) else list(values)


def plain(value: Any) -> Any:
    """Tables, lists and numbers, under the keys of a study file. Defaults are left out."""
    if isinstance(value, Distribution):
        return plain(value.table())
    if is_dataclass(value):
        kind: type = type(value)
        table = {}
        for field in fields(value):
            is_key = field.name in declared(kind) or isinstance(value, Range)
            if is_key and (given := getattr(value, field.name)) != field.default:
                table[key_in_a_file(kind, field.name)] = plain(given)
        return table
    if isinstance(value, Mapping):
        return {key: plain(inner) for key, inner in value.items()}
    if isinstance(value, str) or not hasattr(value, "__iter__"):
        value = value.item() if hasattr(value, "item") else value
        return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
    return [plain(inner) for inner in _as_written(value)]
