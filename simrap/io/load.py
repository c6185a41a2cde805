"""From what a user names to a `Study`."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from simrap.io.sheets.components import read_components
from simrap.io.sheets.finding import SUFFIXES
from simrap.io.study_file import read_study
from simrap.model import Economics, SimulationSettings, Study, StudyError, checks
from simrap.model.errors import in_file, quoted

Source = Study | str | PathLike[str]


def load(
    path: str | PathLike[str],
    *,
    limits: Mapping[str, float] | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    replacement: float | None = None,
) -> Study:
    """Read a study file, or a CSV or XLSX sheet with one row a component. The study's `notes` say how a sheet was read.

    `limits` are added to the file's, and replace those of the same name. For a sheet, `columns` gives a role to a
    header, as in `{"Life": "mttf (years)"}`, and `decimal` settles numbers such as 1,200. `encoding` is that of
    text that is not Unicode, and `replacement` the hours in which a unit that is marked as not repairable is replaced.
    """
    if Path(path).suffix.lower() in SUFFIXES:
        hours = None if replacement is None else checks.positive("replacement", replacement)
        return as_study(read_components(path, limits or (), columns, decimal, encoding, hours), limits=limits)
    if columns or decimal or replacement:
        raise StudyError(
            "--column, --decimal and --replacement are for sheets, and this is a study file", file=str(path)
        )
    return as_study(read_study(path, encoding), limits=limits)


def with_settings(settings: SimulationSettings, **given: Any) -> SimulationSettings:
    return replace(settings, **{key: value for key, value in given.items() if value is not None})


def as_study(source: Source, *, limits: Mapping[str, float] | None = None, **simulation: Any) -> Study:
    """The study with the limits and the simulation settings that were given beside it. Its doubt is checked."""
    if not isinstance(source, Study | str | PathLike):
        raise StudyError(f"expected a Study or the path of a file, not {quoted(source)}")
    study = source if isinstance(source, Study) else load(source, limits=limits)
    if (settings := with_settings(study.simulation, **simulation)) != study.simulation:
        study = replace(study, simulation=settings)
    with in_file(study.file):
        if limits and not limits.items() <= study.limits.items():
            study = replace(study, limits={**study.limits, **limits})
        _ = study.doubt_samples
    return study


def with_economics(study: Study, downtime_cost: float | None, years: float | None, discount: float | None) -> Study:
    """The study with what was given beside it in place of its own `[economics]`."""
    keys = {"downtime_cost": downtime_cost, "years": years, "discount": discount}
    if not (given := {key: value for key, value in keys.items() if value is not None}):
        return study
    economics = replace(study.economics or Economics(years=1), **given)
    notes = [] if study.economics or years else ["Costs are counted over one year. Give --years for the plant's life."]
    with in_file(study.file):
        return replace(study, economics=economics, notes=(*study.notes, *notes))
