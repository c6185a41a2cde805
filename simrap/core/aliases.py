"""The field's terms for names that were released under other ones.

Both spellings are read, and help and messages teach the alias. Stored results and digests keep the released name.
"""

import functools
import inspect
from collections.abc import Mapping
from dataclasses import fields
from operator import attrgetter
from typing import Any, TypeVar

from simrap.core.errors import StudyError

T = TypeVar("T")

ALIASES = {
    "doubt": "uncertainty",
    "store": "buffer",
    "stores": "buffers",
    "installed": "existing",
    "since": "window_start",
    "until": "window_end",
    "whole": "integer",
}
"""Each released name, and its alias."""
_RELEASED = {alias: name for name, alias in ALIASES.items()}


def taught(name: str) -> str:
    """The spelling that messages use."""
    return ALIASES.get(name, name)


def released(name: str) -> str:
    """The spelling that the code and stored results use."""
    return _RELEASED.get(name, name)


def both_given(alias: str, name: str) -> StudyError:
    return StudyError(f"{alias} and {name} are two names for the same thing; give only {alias}")


def with_released_keys(table: Mapping[str, T]) -> dict[str, T]:
    """The same table, with each alias among its keys replaced by the released name."""
    for key in table:
        if key in _RELEASED and released(key) in table:
            raise both_given(key, released(key))
    return {released(key): value for key, value in table.items()}


def either(name: str, under_alias: T | None, under_name: T) -> T:
    """The value of the keyword `name` of a function that takes its alias too. None and () are not given."""
    if under_alias is None:
        return under_name
    if under_name is not None and not (isinstance(under_name, tuple) and not under_name):
        raise both_given(taught(name), name)
    return under_alias


def with_aliases(kind: type[T]) -> type[T]:
    """Give each field of a dataclass its alias, as a keyword and as an attribute."""
    initialise = kind.__init__
    names = {field.name for field in fields(kind) if field.init}  # type: ignore[arg-type]
    aliases = {taught(name): name for name in sorted(names & ALIASES.keys())}

    @functools.wraps(initialise)
    def __init__(self: Any, *arguments: Any, **keywords: Any) -> None:
        for alias, name in aliases.items():
            if alias in keywords:
                is_a_copy = names <= keywords.keys()  # `dataclasses.replace` passes every field beside the change
                if name in keywords and not is_a_copy:
                    raise both_given(alias, name)
                keywords[name] = keywords.pop(alias)
        initialise(self, *arguments, **keywords)

    signature = inspect.signature(initialise)
    added = [signature.parameters[name].replace(name=alias) for alias, name in aliases.items()]
    __init__.__signature__ = signature.replace(parameters=[*signature.parameters.values(), *added])  # type: ignore[attr-defined]
    kind.__init__ = __init__  # type: ignore[method-assign]
    for alias, name in aliases.items():
        setattr(kind, alias, property(attrgetter(name), doc=f"The same as `{name}`."))
    return kind
