"""The keys of a study are declared once, each at its field, with its default, its check and its description.

The Python keyword, the docstring, the key of a study file, its path and the JSON Schema all follow from that.
"""

import inspect
from dataclasses import MISSING, Field, field
from typing import Any, ClassVar, NamedTuple

from simrap.core.aliases import taught
from simrap.core.checks import Check

REQUIRED: Any = MISSING


class Key(NamedTuple):
    default: Any
    check: Check[Any]
    description: str


def declare(default: Any, check: Check[Any], description: str, *, compare: bool = True) -> Any:
    """A field that a study file can give. With `compare=False` it is a label, and changes no result."""
    return field(default=default, compare=compare, metadata={"key": Key(default, check, description)})


class Keyed:
    """The base of a frozen dataclass with declared keys. A subclass checks only what involves several of them."""

    _keys: ClassVar[dict[str, Key]] = {}

    def __init_subclass__(cls) -> None:
        own = {name: one.metadata for name, one in vars(cls).items() if isinstance(one, Field)}
        cls._keys = cls._keys | {name: metadata["key"] for name, metadata in own.items() if "key" in metadata}
        arguments = "".join(f"\n{taught(name)}\n    {key.description}" for name, key in cls._keys.items())
        cls.__doc__ = f"{inspect.cleandoc(cls.__doc__ or '')}\n\nParameters\n----------{arguments}"

    def __post_init__(self) -> None:
        """Put each value into its normal form. A default needs no check, so None passes where it is the default."""
        for name, (default, check, _) in self._keys.items():
            value = getattr(self, name)
            if value is not default:
                object.__setattr__(self, name, check(name, value))


def declared(kind: type) -> dict[str, Key]:
    """The keys of a type, by the names of their fields."""
    return kind._keys if issubclass(kind, Keyed) else {}
