"""From a study file to a `Study`."""

from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from simrap.core.aliases import taught
from simrap.core.errors import StudyError, at, in_file
from simrap.io.text import NOT_UNICODE, decode, is_unicode, read_bytes
from simrap.io.toml import Document, Table, check_format, checked, entry_place, flattened, parse_toml
from simrap.model import Demand, Option, Study
from simrap.model.document import FORMAT
from simrap.model.paths import ARRAYS, NUMBERED, array_of, inner_types
from simrap.model.ranges import RANGE_KEYS


def read_study(path: str | PathLike[str], encoding: str | None = None, mission_time: float | None = None) -> Study:
    """A `mission_time` takes the place of the file's."""
    with in_file(path):
        document = parse_toml(decode(content := read_bytes(Path(path)), encoding))
        if mission_time is not None:
            document["mission_time"] = mission_time
        study = study_from(document, file=str(path))
    return study if encoding or is_unicode(content) else replace(study, notes=(NOT_UNICODE,))


def study_from(document: Document, file: str | None = None) -> Study:
    """The study that the parsed TOML describes."""
    from simrap.io.schema import StudyFile  # slow to build, and a sheet does without it

    check_format(document, FORMAT)
    if "subsystem" not in document and set(document) <= set(StudyFile.model_fields):
        raise StudyError("there is no [[subsystem]]; a study needs at least one")
    values = _values(checked(StudyFile, document), Study)
    taken = values.pop("take", None)
    study = Study(**values, file=file)
    with at("[take]"):
        return study._with_options(taken) if taken else study


def _values(table: Table, kind: type) -> dict[str, Any]:
    """The table's keys, with each inner table made into its model type."""
    values, types = table.given(), inner_types(kind)
    values.pop("format", None)
    for key, value in table.given().items():
        if array_of(kind, key):
            del values[key]
            places = (entry_place(taught(key), index, entry.name) for index, entry in enumerate(value))
            values[ARRAYS[key]] = list(map(partial(_built, types[ARRAYS[key]]), value, places))
        elif isinstance(value, Table):
            values[key] = _built(types[key], value, f"[{taught(key)}]" if kind is Study else key)
        elif key in NUMBERED:
            values[key] = [_built(NUMBERED[key], one, f"{key} {place}") for place, one in enumerate(value, 1)]
        elif key == "ranges":
            values[key] = flattened(value, ("dist", *RANGE_KEYS))
        elif kind is Option and key in ("set", "scale"):
            values[key] = _by_path(value)
    if kind is Demand and "file" in values and values.keys() & {"levels", "shares"}:
        raise StudyError("file takes the place of levels and shares; give one or the other")
    return values


def _by_path(table: Document) -> Document:
    """A key with a dot was written in quotes, as a whole path, so a table under it is one value."""
    found: Document = {}
    for key, value in table.items():
        found |= {key: value} if "." in key else flattened({key: value})
    return found


def _built(kind: type, table: Table, place: str) -> Any:
    with at(place):
        return kind(**_values(table, kind))
