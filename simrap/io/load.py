"""From what a user names to a `Study`."""

import hashlib
import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, at, in_file, quoted
from simrap.io.frames import is_frame, takes_frames
from simrap.io.sheets.components import ComponentSheet
from simrap.io.sheets.demand import read_demand
from simrap.io.sheets.finding import SUFFIXES, has_options
from simrap.io.sheets.options import read_options
from simrap.io.study_file import read_study
from simrap.io.text import read_bytes
from simrap.model import Demand, Economics, SimulationSettings, Study
from simrap.model.paths import changed

Source = Study | str | PathLike[str]
Asked = float | Sequence[float] | str | PathLike[str] | None
"""A demand: one level, several of equal share, or a file."""
_TREES = (".xml", ".opsa", ".mef")


@takes_frames(path="components", demand="demand", options="options")
def load(
    path: str | PathLike[str],
    *,
    limits: Mapping[str, float] | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    replacement: float | None = None,
    demand: Asked = None,
    options: str | PathLike[str] | None = None,
    with_files: Sequence[str | PathLike[str]] | str | PathLike[str] = (),
    top: str | None = None,
    mission_time: float | None = None,
) -> Study:
    """Read a study file, a fault tree, or a CSV or XLSX sheet with a row for each component.

    Parameters
    ----------
    path
        The file. A DataFrame may stand for a sheet, here and wherever else a table's file is taken.
    limits
        Limits on "cost" or on resources. They are added to the file's, and replace those of the same name.
    columns
        The role of each column of a sheet that its header does not tell, as in `{"Life": "mttf (years)"}`.
    decimal
        The sheet's decimal mark, "." or ",", where numbers such as 1,200 leave it open.
    encoding
        The encoding of a text file that is not Unicode, such as "cp1251".
    replacement
        The hours that it takes to replace a unit that the sheet marks as not repairable.
    demand
        What the plant must deliver, in place of the study's: a number, a list of levels, or a sheet.
    options
        A sheet of options, which are added to the study's. Without it, a worksheet named Options is read.
    with_files
        Further files of a fault tree's model.
    top
        The gate of a fault tree to read.
    mission_time
        The study's mission time. For a fault tree, the hours of its system mission time.

    Returns
    -------
    Study
        The study. Its `notes` and `warnings` say how the file was read.
    """
    suffix, files = Path(path).suffix.lower(), [with_files] if isinstance(with_files, str | PathLike) else with_files
    _refuse_galileo(Path(path))
    if suffix not in _TREES and (files or top is not None):
        raise StudyError("--with and --top are for fault trees, and this is none", file=str(path))
    if suffix in SUFFIXES:
        hours = None if replacement is None else checks.positive("replacement", replacement)
        with in_file(path):
            has_demand = demand is not None
            study = ComponentSheet(
                path, limits or (), columns, decimal, encoding, hours, has_demand, mission_time=mission_time
            ).study()
    elif columns or replacement:
        raise StudyError("--column and --replacement are for sheets, and this is none", file=str(path))
    elif suffix in _TREES:
        from simrap.io.fault_trees.gates import read_fault_tree

        study = read_fault_tree(path, files, top, mission_time)
    else:
        study = read_study(path, encoding, mission_time)
    if demand is None and study.demand and study.demand.file:
        demand = Path(path).parent / study.demand.file
    if decimal and suffix not in SUFFIXES and not isinstance(demand, str | PathLike) and options is None:
        raise StudyError("--decimal is for sheets, and this is none", file=str(path))
    study = with_sheet_of_options(with_digests(study, path, *files), path, options, decimal, encoding)
    return completed(study, limits, demand, decimal, encoding)


def with_sheet_of_options(
    study: Study,
    register: str | PathLike[str],
    options: str | PathLike[str] | None,
    decimal: str | None,
    encoding: str | None,
) -> Study:
    """With the options of that file or, if none is named, those in the register's own workbook."""
    path = Path(register if options is None else options)
    with in_file(path):
        if options is None and not has_options(path):
            return study
        read, sheet = read_options(path, study, decimal, encoding)
        study = replace(
            study if options is None else with_digests(study, path),
            options=[*study.options, *read],
            notes=(*study.notes, *(f"Options: {note}" for note in sheet.notes)),
            warnings=(*study.warnings, *(f"Options: {warning}" for warning in sheet.warnings)),
        )
        study._offers.check_values()
    return study


def _refuse_galileo(path: Path) -> None:
    with suppress(OSError), path.open("rb") if path.is_file() else io.BytesIO() as file:
        if re.search(rb'(?m)^\s*toplevel\s+"?[^";=\n]+"?\s*;', file.read(65_536)):
            cause = "this is a dynamic fault tree in the Galileo format, which simrap does not read"
            raise StudyError(f"{cause}; export it as Open-PSA XML, or write its spares as a study", file=str(path))


def completed(
    study: Study, limits: Mapping[str, float] | None, demand: Asked, decimal: str | None, encoding: str | None
) -> Study:
    """What was read from a file, with what was given beside it."""
    if demand is None and not study.asked and any(c.capacity for s in study.subsystems for c in s.components):
        note = "Capacities count only against a demand: give --demand, which for capacities in per cent is 100."
        study = replace(study, notes=(*study.notes, note))
    return as_study(with_demand(study, demand, decimal, encoding), limits=limits)


@takes_frames(demand="demand")
def with_demand(study: Study, demand: Asked, decimal: str | None = None, encoding: str | None = None) -> Study:
    """The study with this demand in place of its own, and with any file of demand read."""
    if demand is None and (demand := study.demand.file if study.demand else None) is None:
        return study
    kept: dict[str, Any] = {key: getattr(study.demand, key) for key in ("step", "repeat", "unit") if study.demand}
    kept["unit"] = kept.get("unit") or study.capacity_unit
    if not isinstance(demand, str | PathLike):
        with in_file(study.file), at("demand"):
            return replace(study, demand=Demand(levels=demand, **kept))  # type: ignore[arg-type]
    read, sheet = read_demand(Path(demand), decimal, encoding)
    with in_file(study.file):
        return replace(
            with_digests(study, demand),
            demand=replace(read, **kept),
            notes=(*study.notes, *sheet.notes),
            warnings=(*study.warnings, *sheet.warnings),
        )


def with_settings(settings: SimulationSettings, **given: Any) -> SimulationSettings:
    return replace(settings, **{key: value for key, value in given.items() if value is not None})


def as_study(
    source: Source,
    *,
    limits: Mapping[str, float] | None = None,
    demand: Asked = None,
    economics: Mapping[str, float | None] | None = None,
    installed: bool | None = None,
    changes: Mapping[str, Any] | None = None,
    may_replace: bool | None = None,
    mission_time: float | None = None,
    **simulation: Any,
) -> Study:
    """The study with all that was given beside it, where None is not given. Its uncertain inputs are checked."""
    if not (isinstance(source, Study | str | PathLike) or is_frame(source)):
        raise StudyError(f"expected a Study or the path of a file, not {quoted(source)}")
    if isinstance(source, Study):
        study = with_demand(source if mission_time is None else replace(source, mission_time=mission_time), demand)
    else:
        study = load(source, limits=limits, demand=demand, mission_time=mission_time)
    if changes is not None:
        study = _with_changes(study, changes)
    if (settings := with_settings(study.simulation, **simulation)) != study.simulation:
        study = replace(study, simulation=settings)
    with in_file(study.file):
        if limits and not limits.items() <= study.limits.items():
            study = replace(study, limits={**study.limits, **limits})
        _ = study.doubt_samples
        if given := {key: value for key, value in (economics or {}).items() if value is not None}:
            study = _with_economics(study, given)
    if installed is not None:
        search = replace(study.search, installed=installed, replace=installed and study.search.replace)
        study = replace(study, search=search)
    return study if may_replace is None else replace(study, search=replace(study.search, replace=may_replace))


def _with_changes(study: Study, changes: Mapping[str, Any]) -> Study:
    if not isinstance(changes, Mapping) or not all(isinstance(path, str) for path in changes):
        raise StudyError(f'changes map paths to values, as in {{"subsystem.Pumps.k": 2}}, not {quoted(changes)}')
    with in_file(study.file):
        return with_demand(changed(study, changes), None)


def _with_economics(study: Study, given: Mapping[str, float]) -> Study:
    economics, notes = study.economics or Economics(), study.notes
    if not (study.economics or study._life or "years" in given):
        economics = Economics(years=1)
        notes = (*notes, "Costs are counted over one year. Give --years for the plant's life.")
    return replace(study, economics=replace(economics, **given), notes=notes)


def with_units(study: Study, currency: str | None, demand_unit: str | None) -> Study:
    """The names that were given beside a study, in place of its own."""
    if demand_unit is not None and study.demand is None:
        raise StudyError("--demand-unit names the unit of a demand, and there is none; give --demand", file=study.file)
    study = study if currency is None else replace(study, currency=currency)
    return replace(study, demand=replace(study.demand, unit=demand_unit)) if study.demand and demand_unit else study


def with_digests(study: Study, *paths: str | PathLike[str]) -> Study:
    """So that a report can say which files it rests on. A pipe cannot be read again."""
    files = [Path(path) for path in paths if Path(path).is_file()]
    digests = ((path.name, hashlib.sha256(read_bytes(path)).hexdigest()) for path in files)
    return replace(study, digests=(*study.digests, *digests))
