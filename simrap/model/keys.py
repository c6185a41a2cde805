"""Which keys a design sets, at any depth, read off its fields: "component.ttf", "subsystem.test.interval".

A formula or a method lists the keys that it knows, and declines all others. So a new field is declined everywhere until
somebody has taught it, or has named it among its own type's `INERT` ones, which change no trajectory by themselves.
"""

from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from typing import Any

from simrap.model.distributions import Distribution


def keys_of(table: str, names: str) -> frozenset[str]:
    return frozenset(f"{table}.{name}" for name in names.split())


@cache
def _defaults(kind: type) -> list[tuple[str, Any]]:
    return [
        (field.name, field.default if field.default_factory is MISSING else field.default_factory())
        for field in fields(kind)
        if field.compare and field.name not in getattr(kind, "INERT", ())
    ]


def keys_set(node: object, table: str) -> frozenset[str]:
    """The keys of a model type, and of its inner tables, that are not at their defaults."""
    keys: list[str] = []
    for key, default in _defaults(type(node)):  # type: ignore[arg-type]
        if (value := getattr(node, key)) is not default and value != default:
            if is_dataclass(value) and not isinstance(value, Distribution | type):
                keys += keys_set(value, f"{table}.{key}")
            else:
                keys.append(f"{table}.{key}")
    return frozenset(keys)
