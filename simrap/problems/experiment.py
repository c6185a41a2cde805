"""A designed experiment on a problem: its points, and the random numbers of each replication."""

import zlib
from collections import Counter
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.metamodel.designs import DESIGNS, design_rows
from simrap.problems.simulator import EXPERIMENT, MAX_EVALUATIONS, Simulator, Stream

DEFAULT_REPLICATIONS = 10


def rows_of(simulator: Simulator, design: Any, size: int | None = None) -> Floats:
    """The points of a named design, of a DataFrame or of a list."""
    region = simulator.problem.region
    if isinstance(design, str):
        return design_rows(region, design, size, simulator.generator(EXPERIMENT))
    if size is not None:
        raise StudyError("size is for a named design; these points have a size of their own")
    if not len(rows := region.rows(design)):
        raise StudyError("the design has no point")
    return rows


def distinct(rows: Floats) -> Floats:
    """In the order in which they first come."""
    return rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])]


def replicated(rows: Floats, replications: int, use: int, *, common: bool) -> tuple[Floats, list[Stream]]:
    """Each row so many times, with the stream of each call. A point that comes again gets the next replications.

    Without `common` a stream also depends on the point, so that runs which are added later get streams of their own.
    """
    if len(rows) * replications > MAX_EVALUATIONS:
        raise StudyError(f"this takes {len(rows) * replications:,} evaluations, past the limit of {MAX_EVALUATIONS:,}")
    streams, made = list[Stream](), Counter[bytes]()
    for key in map(np.ndarray.tobytes, rows):
        own = () if common else (zlib.crc32(key), zlib.adler32(key))
        streams += [(use, number, *own) for number in range(made[key], made[key] + replications)]
        made[key] += replications
    return rows.repeat(replications, axis=0), streams


def run_design(simulator: Simulator, design: Any, size: int | None, replications: int | None, common: bool) -> None:
    rows = rows_of(simulator, design, size)
    replications = checks.whole(
        "replications", DEFAULT_REPLICATIONS if replications is None else replications, 1, MAX_EVALUATIONS
    )
    if not simulator.problem.model.is_random:
        replications = 1
    elif isinstance(design, str) and design in DESIGNS:
        rows = distinct(rows) if replications > 1 else rows  # replications show the noise that its centres are for
    simulator.run(
        "Simulating the experiment", *replicated(rows, replications, EXPERIMENT, common=checks.flag("common", common))
    )
