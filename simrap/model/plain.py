"""A part of a study as plain data."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from simrap.core.checks import Offers
from simrap.core.keys import declared
from simrap.core.variables import Range
from simrap.model.distributions import Distribution
from simrap.model.distributions.discrete import NEVER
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
            if is_key and (given := getattr(value, field.name)) not in (field.default, NEVER):
                table[key_in_a_file(kind, field.name)] = plain(given)
        return table
    if isinstance(value, Mapping):
        return {key: plain(inner) for key, inner in value.items()}
    if isinstance(value, str) or not hasattr(value, "__iter__"):
        value = value.item() if hasattr(value, "item") else value
        return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
    return [plain(inner) for inner in _as_written(value)]


def with_tables_for_infinity(value: Any) -> Any:
    """JSON has no infinity, so plain data has {"float": "inf"} in its place."""
    if isinstance(value, dict):
        return {key: with_tables_for_infinity(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(with_tables_for_infinity, value))
    return {"float": str(value)} if isinstance(value, float) and math.isinf(value) else value


def study_as_json(study: Any) -> Any:
    return with_tables_for_infinity(plain(study))


def infinity_from_json(table: dict[str, Any]) -> Any:
    """The `object_hook` that reads infinity back."""
    return float(table["float"]) if table.get("float") in ("inf", "-inf") else table
