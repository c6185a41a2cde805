"""A DataFrame in place of a table's file. It is read as its CSV would be, so the same rules hold for both."""

import functools
import inspect
import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from simrap.core.errors import StudyError
from simrap.model import Study

P = ParamSpec("P")
T = TypeVar("T")


def is_frame(value: object) -> bool:
    return hasattr(value, "to_csv") and hasattr(value, "index")


def _written(frame: Any, path: Path) -> Path:
    """An index that has a name is a column like any other."""
    frame.to_csv(path, index=any(name is not None for name in frame.index.names), encoding="utf-8")
    return path


def _as_named(file: str | None, folder: str) -> str | None:
    """What a message calls the table, since its file is gone by then."""
    return f"the DataFrame of {Path(file).stem}" if file and file.startswith(folder + os.sep) else file


def _without_folder(study: Study, folder: str) -> Study:
    demand = study.demand
    if demand and demand.source and demand.source.startswith(folder + os.sep):
        demand = replace(demand, source=None)
    return replace(study, file=_as_named(study.file, folder), demand=demand)


def takes_frames(**stems: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Let these arguments, which name files, be DataFrames too. Each is given with what notes and errors call it."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        @functools.wraps(function)
        def with_frames(*args: P.args, **kwargs: P.kwargs) -> T:
            if not any(map(is_frame, (*args, *kwargs.values()))):
                return function(*args, **kwargs)
            call = inspect.signature(function).bind(*args, **kwargs)
            with tempfile.TemporaryDirectory() as folder:
                for name, stem in stems.items():
                    if is_frame(frame := call.arguments.get(name)):
                        call.arguments[name] = _written(frame, Path(folder, f"{stem}.csv"))
                try:
                    result: Any = function(*call.args, **call.kwargs)
                except StudyError as error:
                    raise StudyError(error.cause, error.place, _as_named(error.file, folder)) from None
            found: T = _without_folder(result, folder) if isinstance(result, Study) else result  # type: ignore[assignment]
            return found

        return with_frames

    return decorate
