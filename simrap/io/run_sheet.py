"""A filled run sheet: `subsystem,x1,...,xm,availability` in actual units."""

import csv
import io
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from simrap.io.text import read_text
from simrap.model import Study, StudyError, checks
from simrap.model.distributions.base import Floats
from simrap.model.errors import at, in_file, quoted, suggestion


@dataclass(frozen=True)
class Responses:
    """One subsystem's runs: a row of counts and an availability for each."""

    counts: NDArray[np.int64]
    availability: Floats


def _number(key: str, cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        raise StudyError(f"{key} is {quoted(cell) if cell else 'empty'}, where a number belongs") from None


def read_responses(path: str | PathLike[str], study: Study) -> dict[str, Responses]:
    """The responses of every subsystem, by name."""
    with in_file(path):
        rows = list(csv.reader(io.StringIO(read_text(Path(path)))))
        header = [cell.strip().lower() for cell in rows[0]] if rows else []
        types = {subsystem.name: len(subsystem.components) for subsystem in study.subsystems}
        factors = [f"x{j + 1}" for j in range(max(types.values()))]
        for column in ("subsystem", *factors, "availability"):
            if column not in header:
                raise StudyError(f"there is no column {quoted(column)}; `simrap design` writes the sheet to fill")
        runs: dict[str, list[list[float]]] = {name: [] for name in types}
        for line, row in enumerate(rows[1:], 2):
            cells = dict.fromkeys(header, "") | dict(zip(header, (cell.strip() for cell in row), strict=False))
            if not any(cells.values()):
                continue
            with at(f"row {line}"):
                if (name := cells["subsystem"]) not in types:
                    raise StudyError(f"the study has no subsystem {quoted(name)}. {suggestion(name, types)}")
                counts = [checks.whole(x, _number(x, cells[x])) for x in factors[: types[name]]]
                response = checks.probability("availability", _number("availability", cells["availability"]))
                runs[name].append([*counts, response])
        for name, found in runs.items():
            if len(found) < 3:
                raise StudyError(f"subsystem {quoted(name)} has {len(found)} run(s); a fit needs at least 3")
    tables = {name: np.array(found) for name, found in runs.items()}
    return {name: Responses(table[:, :-1].astype(np.int64), table[:, -1]) for name, table in tables.items()}
