"""Which files each kind of result has."""

from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from simrap.fitting.page import fit_files
from simrap.fitting.result import FitResult
from simrap.papers.page import reproduction_files
from simrap.papers.result import Reproduction
from simrap.papers.validation.page import validation_files
from simrap.papers.validation.result import Validation
from simrap.problems.page import problem_files
from simrap.problems.result import ProblemResult
from simrap.report.evaluation_page import evaluation_files, surface_files
from simrap.report.files import Content, write_files
from simrap.report.run_page import run_files
from simrap.results import Evaluation, RunResult
from simrap.results.surface import Surface

_FILES: dict[type, Callable[[Any], dict[str, Content]]] = {
    RunResult: run_files,
    Reproduction: reproduction_files,
    FitResult: fit_files,
    Evaluation: evaluation_files,
    Surface: surface_files,
    Validation: validation_files,
    ProblemResult: problem_files,
}


def save(result: object, folder: str | PathLike[str], *, xlsx: bool = False) -> list[Path]:
    """Write the files that the result's command would write: first the data, and then the report.

    Parameters
    ----------
    result
        What `evaluate`, `run`, `fit`, `surface`, `validate`, `reproduce` or a method of `Problem` has returned.
    folder
        Where to write them. It is made if it does not exist.
    xlsx
        Whether also to write the tables of a run or of an evaluation as a workbook.

    Returns
    -------
    list of Path
        The files that were written.
    """
    if (kind := next((kind for kind in _FILES if isinstance(result, kind)), None)) is None:
        raise TypeError(f"save takes a {', '.join(kind.__name__ for kind in _FILES)}, not a {type(result).__name__}")
    files = _FILES[kind](result)
    if xlsx:
        from simrap.report.workbook import workbook

        if not isinstance(result, RunResult | Evaluation):
            raise TypeError("only a RunResult and an Evaluation are written as a workbook")
        files = {"results.xlsx": partial(workbook, result), **files}
    return write_files(Path(folder), files)
