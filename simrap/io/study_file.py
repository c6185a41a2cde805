"""From a study file to a `Study`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from simrap import model
from simrap.io.schema import FORMAT, ComponentTable, StudyFile, SubsystemTable
from simrap.io.text import NOT_UNICODE, decode, is_unicode, read_bytes
from simrap.io.toml import Document, Table, check_format, checked, entry_place, flattened, parse_toml
from simrap.model import Component, Study, StudyError, Subsystem, checks, distribution
from simrap.model.errors import at, in_file
from simrap.model.ranges import RANGE_KEYS

_TYPES: dict[str, Callable[..., Any]] = {
    "standby": model.Standby,
    "maintenance": model.Maintenance,
    "switch": model.Switch,
    "system": model.System,
    "search": model.Search,
    "metamodel": model.MetamodelSettings,
    "simulation": model.SimulationSettings,
    "decision": model.Decision,
    "doubt": lambda ranges, **keys: model.Doubt(ranges=flattened(ranges, ("dist", *RANGE_KEYS)), **keys),
}


def read_study(path: str | PathLike[str]) -> Study:
    with in_file(path):
        study = study_from(parse_toml(decode(content := read_bytes(Path(path)))), file=str(path))
    return study if is_unicode(content) else replace(study, notes=(NOT_UNICODE,))


def study_from(document: Document, file: str | None = None, unchanged: Mapping[int, Subsystem] | None = None) -> Study:
    """The study that the parsed TOML describes. Subsystems that are `unchanged` are not built again."""
    check_format(document, FORMAT)
    if "subsystem" not in document and set(document) <= set(StudyFile.model_fields):
        raise StudyError("there is no [[subsystem]]; a study needs at least one")
    values = _values(checked(StudyFile, document), place="[{}]")
    values.pop("format", None)
    subsystems = [(unchanged or {}).get(i) or _subsystem(i, table) for i, table in enumerate(values.pop("subsystem"))]
    return Study(subsystems, **values, file=file)


def _values(table: Table, place: str = "{}") -> dict[str, Any]:
    """The table's keys, with each inner table made into its model type."""
    values = table.given()
    for key in [key for key in values if key in _TYPES]:
        with at(place.format(key)):
            values[key] = _TYPES[key](**values[key].given())
    return values


def _subsystem(index: int, table: SubsystemTable) -> Subsystem:
    with at(entry_place("subsystem", index, table.name)):
        values = _values(table)
        components = [_component(index, component) for index, component in enumerate(values.pop("component"))]
        return Subsystem(components=components, **values)


def _component(index: int, table: ComponentTable) -> Component:
    with at(entry_place("component", index, table.name)):
        values = _values(table)
        for key, mean_key in (("ttf", "mttf"), ("ttr", "mttr")):
            if mean_key in values and key in values:
                raise StudyError(f"{key} and {mean_key} both give the same time; keep one")
            if mean_key in values:
                mean = values.pop(mean_key)
                checks.positive(mean_key, mean)
                values[key] = distribution("exponential", mean=mean)
        return Component(**values)
