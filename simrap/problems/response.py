"""One response of a problem, as the checks sample it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.metamodel.region import Region
from simrap.problems.experiment import replicated
from simrap.problems.simulator import MAX_EVALUATIONS, Simulator, Stream

MAX_ALTERNATIVES = 1_000


@dataclass(frozen=True)
class Response:
    """If it is one of the problem's formulas, it is exact and the model is never called."""

    simulator: Simulator
    name: str

    def __post_init__(self) -> None:
        self.simulator.needs(self.name)

    @property
    def region(self) -> Region:
        return self.simulator.problem.region

    @property
    def is_random(self) -> bool:
        problem = self.simulator.problem
        return problem.model.is_random and self.name not in problem.formulas

    def at(self, stage: str, rows: Floats, streams: Sequence[Stream]) -> Floats:
        """Its value at each row, with the random numbers of that row's stream."""
        if self.name in self.simulator.problem.formulas:
            return self.simulator.problem.formulas_at(rows, [self.name])[self.name]
        return self.simulator.run(stage, rows, streams)[self.name]

    def replications(self, asked: int | None, default: int) -> int:
        """An exact response needs one, and an interval at least two."""
        least = 2 if self.is_random else 1
        count = checks.whole("replications", default if asked is None else asked, least, MAX_EVALUATIONS)
        return count if self.is_random else 1

    def sample(self, stage: str, rows: Floats, replications: int, use: int, *, common: bool) -> Floats:
        """A row for each of these distinct points, and a column for each replication."""
        return self.at(stage, *replicated(rows, replications, use, common=common)).reshape(len(rows), replications)

    def alternatives(self, points: object, least: int) -> Floats:
        """The rows of a DataFrame or of a list of points that are to be set against each other."""
        rows = self.region.rows(points)
        if not least <= len(rows) <= MAX_ALTERNATIVES:
            raise StudyError(f"give {least} to {MAX_ALTERNATIVES:,} points, not {len(rows):,}")
        return rows

    def account(self) -> dict[str, Any]:
        """The fields that every check's result has: what was sampled, and what has been spent."""
        return {"response": self.name, "evaluations": self.simulator.evaluations, "seed": self.simulator.seed}


def with_repeats(rows: Floats) -> tuple[Floats, list[int]]:
    """The distinct rows, and for each of the given rows its place among them."""
    different, places = np.unique(rows, axis=0, return_inverse=True)
    return different, places.ravel().tolist()
