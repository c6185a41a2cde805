"""A filled run sheet: `subsystem,x1,...,xm,availability` in actual units."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, at, counted, in_file, quoted, suggestion
from simrap.io.sheets.columns import Vocabulary
from simrap.io.sheets.finding import read_sheet
from simrap.io.sheets.table import text_of
from simrap.model import Study


@dataclass(frozen=True)
class Responses:
    """One subsystem's runs: a row of counts and an availability for each."""

    counts: NDArray[np.int64]
    availability: Floats
    blocks: tuple[str, ...]


def read_responses(path: str | PathLike[str], study: Study) -> tuple[dict[str, Responses], list[str]]:
    """The responses of every subsystem, by name, and warnings."""
    types = {subsystem.name: len(subsystem.components) for subsystem in study.subsystems}
    factors = [f"x{j + 1}" for j in range(max(types.values()))]
    vocabulary = Vocabulary(
        {"subsystem": "", **dict.fromkeys(factors, ""), "availability": "response", "block": "blocks"}
    )
    spellings = {name.strip().casefold(): name for name in types} | {name: name for name in types}
    with in_file(path):
        sheet = read_sheet(Path(path), vocabulary.score)
        columns = vocabulary.columns(sheet.header)
        for role in ("subsystem", *factors, "availability"):
            if role not in columns:
                raise StudyError(f"there is no column {quoted(role)}; `simrap design` writes the sheet to fill")
        runs: dict[str, list[list[float]]] = {name: [] for name in types}
        blocks: dict[str, list[str]] = {name: [] for name in types}
        for row in sheet.rows:
            given = text_of(row[1][columns["subsystem"].index])
            if (name := spellings.get(given) or spellings.get(given.casefold())) is None:
                raise StudyError(
                    f"the study has no subsystem {quoted(given)}. {suggestion(given, types)}", (f"row {row[0]}",)
                )
            counts = {x: sheet.number(row, columns[x].index) for x in factors[: types[name]]}
            response = sheet.share(row, columns["availability"].index, percent="%" in columns["availability"].unit)
            blocks[name] += [text_of(row[1][columns["block"].index])] if "block" in columns else []
            with at(f"row {row[0]}"):
                runs[name].append(
                    [*map(checks.whole, counts, counts.values()), checks.probability("availability", response)]
                )
        for name, found in runs.items():
            if len(found) < (least := 2 + max(len(set(blocks[name])), 1)):
                raise StudyError(
                    f"subsystem {quoted(name)} has {counted(len(found), 'run')}; a fit needs at least {least}"
                )
    tables = {name: np.array(found) for name, found in runs.items()}
    for index in sorted(set(range(len(sheet.header))) - {column.index for column in columns.values()}):
        if len({cells[index] for _, cells in sheet.rows}) > 1:
            sheet.warn(
                f'The runs\' column {quoted(sheet.header[index])} was not used. If it marks blocks, head it "block".'
            )
    responses = {
        name: Responses(table[:, :-1].astype(np.int64), table[:, -1], tuple(blocks[name]))
        for name, table in tables.items()
    }
    return responses, list(sheet.warnings)
