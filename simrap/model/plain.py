"""A part of a study as plain data."""

from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

from simrap.core.checks import Offers
from simrap.model.distributions import Distribution
from simrap.model.paths import ARRAYS, array_of, is_key

_ARRAYS = {field: key for key, field in ARRAYS.items()}


def _as_written(values: Any) -> list[Any]:
    return sorted(values, key=lambda one: one != values.first) if isinstance(values, Offers) else list(values)


def plain(value: Any) -> Any:
    """Tables, lists and numbers, under the keys of a study file. Defaults are left out."""
    if isinstance(value, Distribution):
        return plain(value.table())
    if is_dataclass(value):
        table = {}
        for field in fields(value):
            default = field.default if field.default_factory is MISSING else field.default_factory()
            if is_key(field) and (given := getattr(value, field.name)) != default:
                key = _ARRAYS.get(field.name, "")
                table[key if array_of(type(value), key) else field.name] = plain(given)
        return table
    if isinstance(value, Mapping):
        return {key: plain(inner) for key, inner in value.items()}
    if isinstance(value, str) or not hasattr(value, "__iter__"):
        value = value.item() if hasattr(value, "item") else value
        return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
    return [plain(inner) for inner in _as_written(value)]
