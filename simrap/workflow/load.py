"""From what a user names to a `Study`."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from simrap.io.study_file import read_study
from simrap.model import SimulationSettings, Study, StudyError
from simrap.model.errors import in_file, quoted

Source = Study | str | PathLike[str]


def load(path: str | PathLike[str], *, limits: Mapping[str, float] | None = None) -> Study:
    """Read a study file. `limits` are added to the file's, and replace those of the same name."""
    return as_study(read_study(path), limits=limits)


def with_settings(settings: SimulationSettings, **given: Any) -> SimulationSettings:
    return replace(settings, **{key: value for key, value in given.items() if value is not None})


def as_study(source: Source, *, limits: Mapping[str, float] | None = None, **simulation: Any) -> Study:
    """The study with the limits and the simulation settings that were given beside it."""
    if not isinstance(source, Study | str | PathLike):
        raise StudyError(f"expected a Study or the path of a file, not {quoted(source)}")
    study = source if isinstance(source, Study) else load(source)
    if (settings := with_settings(study.simulation, **simulation)) != study.simulation:
        study = replace(study, simulation=settings)
    with in_file(study.file):
        return replace(study, limits={**study.limits, **limits}) if limits else study
