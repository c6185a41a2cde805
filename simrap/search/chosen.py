"""The designs that a search with formulas has chosen, as rows of whole numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.errors import StudyError
from simrap.model import Study
from simrap.model.figures import from_log
from simrap.optimize.allocations import Allocations
from simrap.optimize.dominance import undominated
from simrap.optimize.fronts import cost_of, value_of
from simrap.optimize.shortlist import Shortlist, designs_of
from simrap.optimize.space import Space
from simrap.search.job import Found

_BEST_BUYS = (
    "The whole front of so large a plant is too long to list, so these are only its cost-optimal designs. Each is "
    "proven to be "
    "the best for its cost, but there are others between them. A limit on cost gives them all."
)


@dataclass(frozen=True, eq=False)
class Chosen:
    """Designs by rising outlay."""

    space: Space
    allocations: Sequence[Allocations]
    choice: Ints
    outlays: Ints
    values: Floats
    """The logarithm of the availability, or of the production availability."""
    is_whole: bool = True
    """Otherwise they are only the supported Pareto points."""
    timings: Floats | None = None
    """Over a life: the factor that discounting gives each loss. A design may then be here for its discounted loss."""

    @staticmethod
    def of(space: Space, shortlists: Sequence[Shortlist], choice: Ints) -> "Chosen":
        outlays, values = cost_of(space, shortlists, choice), value_of(space, shortlists, choice)
        return Chosen(space, [one.allocations for one in shortlists], choice, outlays, values)

    def take(self, rows: Ints) -> "Chosen":
        timings = None if self.timings is None else self.timings[rows]
        return replace(
            self, choice=self.choice[rows], outlays=self.outlays[rows], values=self.values[rows], timings=timings
        )

    def found(self, *, optimal: bool) -> Found:
        designs = designs_of(self.space, self.allocations, self.choice)
        return Found(
            designs,
            list(map(from_log, self.values.tolist())),
            "exact",
            optimal and self.is_whole and not self.space.reach.is_continuous,
            warnings=[_BEST_BUYS] * (not self.is_whole),
        )


def unbeaten(outlays: Ints, values: Floats, timings: Floats | None) -> Ints:
    """The designs that none beats in outlay and loss, or in outlay and discounted loss; by rising outlay."""
    rows = undominated(outlays[:, None], values)
    if timings is None:
        return rows
    rows = np.union1d(rows, undominated(outlays[:, None], timings * np.expm1(values)))
    return rows[np.lexsort((values[rows], outlays[rows]))]


class NeverEnough(StudyError):
    """No design meets any level of the demand."""


def never_enough(study: Study) -> StudyError:
    assert study.demand is not None
    cause = f"no design within the limits can deliver even the lowest level, {min(study.demand.distribution):.15g}"
    return NeverEnough(
        f'{cause}. Allow more or larger units, or give objective = "production" under [search]', ("[demand]",)
    )
