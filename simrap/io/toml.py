"""TOML files, and the check of their keys against a pydantic schema."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from simrap.core.aliases import with_released_keys
from simrap.core.errors import StudyError, quoted, suggestion
from simrap.io.text import decode, read_bytes

MAX_NESTING = 20

ONE_OR_SEVERAL = ("one table", "several tables")
"""The tags of a key that takes both, which are no part of a place."""

Document = dict[str, Any]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, use_attribute_docstrings=True)

    def given(self) -> Document:
        """The keys that the file sets, by their released names. The defaults of the others belong to the model."""
        keys = (key for key in type(self).model_fields if key in self.model_fields_set)
        return with_released_keys({key: getattr(self, key) for key in keys})


T = TypeVar("T", bound=Table)


def _check_nesting(value: Any, depth: int = 0) -> None:
    if depth > MAX_NESTING:
        raise RecursionError
    for inner in value.values() if isinstance(value, dict) else value:
        if isinstance(inner, dict | list):
            _check_nesting(inner, depth + 1)


def parse_toml(text: str) -> Document:
    try:
        # tomllib takes quadratic time over a key of many dotted parts.
        if re.search(rf"""(?m)^[ \t\[]*(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*\.[ \t]*){{{MAX_NESTING}}}""", text):
            raise RecursionError
        document = tomllib.loads(text)
        _check_nesting(document)
    except RecursionError:
        raise StudyError(f"tables and lists are nested deeper than the limit of {MAX_NESTING}") from None
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        raise StudyError(f"this is not valid TOML: {cause[:200]}", (place.rstrip(")"),)) from None
    except ValueError:
        raise StudyError("this is not valid TOML: a number has too many digits") from None
    return document


def read_toml(path: Path) -> Document:
    return parse_toml(decode(read_bytes(path)))


def check_format(document: Document, newest: int) -> None:
    """A file that names no format is taken for the first."""
    version = document.get("format", 1)
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        raise StudyError(f"format must be {newest}, not {quoted(version)}")
    if version > newest:
        raise StudyError(f"format = {version} is newer than this simrap, which reads up to {newest}; upgrade simrap")


def entry_place(kind: str, index: int, name: object) -> str:
    """An entry of an array of tables, by name if it has one."""
    return f"{kind} {quoted(name) if isinstance(name, str) and name.strip() else index + 1}"


def _inner_table(annotation: Any) -> type[Table] | None:
    if isinstance(annotation, type) and issubclass(annotation, Table):
        return annotation
    return next(filter(None, map(_inner_table, get_args(annotation))), None)


def checked(schema: type[T], document: Document) -> T:
    """Validate the keys, and word the first fault. A misspelt key goes before the missing one that it explains."""
    try:
        return schema.model_validate(document)
    except ValidationError as errors:
        error = min(errors.errors(), key=lambda error: error["type"] != "extra_forbidden")
    *path, key = (step for step in error["loc"] if step not in ONE_OR_SEVERAL)
    table: type[Table] = schema
    place: list[str] = []
    value: Any = document
    for step in path:
        value = value[step]
        if isinstance(step, int):
            place[-1] = entry_place(place[-1].strip("[]"), step, value.get("name"))
        else:
            place.append(step if place else f"[{step}]")
            table = _inner_table(table.model_fields[step].annotation) or table
    if error["type"] == "extra_forbidden":
        cause = f"unknown key {quoted(key)}. {suggestion(str(key), table.model_fields)}"
    elif error["type"] == "missing":
        cause = f"{key} is missing"
    elif error["type"] == "list_type":
        header = ".".join(step for step in (*path, key) if isinstance(step, str))
        cause = f"{key} must be a list of tables: write [[{header}]], with double brackets, above each"
    elif error["type"] in ("model_type", "dict_type"):
        cause = f"{f'entry {key + 1}' if isinstance(key, int) else key} must be a table, not {quoted(error['input'])}"
    else:
        cause = f"{key} is {quoted(error['input'])}: {error['msg'].lower()}"
    raise StudyError(cause, tuple(place))


def flattened(table: Mapping[str, Any], leaves: Iterable[str] = ("dist",)) -> Document:
    """TOML reads a path without quotes as tables within tables. One with a key among the `leaves` is a value."""
    flat: Document = {}
    for key, value in table.items():
        if isinstance(value, Mapping) and value and not set(leaves) & set(value):
            flat |= {f"{key}.{path}": inner for path, inner in flattened(value, leaves).items()}
        else:
            flat[key] = value
    return flat
