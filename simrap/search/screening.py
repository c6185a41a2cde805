"""The front of independent subsystems whose allocations must be simulated.

Each round joins the allocations at the best that they may turn out to be. Those that then lie on the front are
simulated further, and their neighbours get a first look. So effort goes only where it can change the front.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import starmap

import numpy as np

from simrap.core.arrays import Ints
from simrap.evaluation.evaluator import Outcome, Run
from simrap.metamodel.loop import improve
from simrap.model import Study
from simrap.optimize.allocations import Allocations
from simrap.optimize.feasibility import cheapest_design
from simrap.optimize.fronts import front_of, leverage_of, value_of
from simrap.optimize.mixes import TooLarge, count_mixes, mixes
from simrap.optimize.neighbours import (
    Key,
    Plant,
    allocations_of,
    allowed,
    keys_of,
    most_of_each,
    neighbours,
    part_of,
    pure_allocation,
)
from simrap.optimize.shortlist import Shortlist
from simrap.optimize.space import Space
from simrap.search.estimates import CONTENDERS, Estimates, Rating
from simrap.search.exact_allocations import active_values, check_exact_size, exact_shortlist, is_always_active
from simrap.search.job import Found, Job

Placed = tuple[int, Key]
"""A subsystem's place in the study, and one of its allocations."""

MAX_ALLOCATIONS = 50_000
"""Looked at in one search."""
MAX_ROUNDS = 60
_FEW = 150
_OUT_OF_EFFORT = "The search reached its limit of effort while some configurations might still improve the front."


def first_allocations(space: Space, index: int) -> list[Key]:
    """All allocations if they are few; else those of one type, at counts that grow by a third."""
    if count_mixes(space, index, _FEW) <= _FEW:
        return [key for piece in mixes(space, index) for key in keys_of(piece)]
    fewest, configurations = space.study.subsystems[index].fewest_units, len(space.configurations[index])
    keys = [
        pure_allocation(space, index, configuration, kind, count)
        for configuration in np.unique(np.linspace(0, configurations - 1, 8).astype(int)).tolist()
        for kind, most in enumerate(most_of_each(space, index, configuration))
        for count in sorted({round(fewest * (4 / 3) ** step) for step in range(33)})
        if count <= min(most, 8 * fewest)
    ]
    return allowed(space, index, keys)


class Screening:
    def __init__(self, job: Job) -> None:
        self.job, self.space = job, job.space
        self.estimates: Estimates[Placed] = Estimates(job, self._alone, lambda placed: placed[0], not job.simulate_all)
        self._explored: set[Placed] = set()
        self._complete: set[int] = set()
        self.warnings: list[str] = []

    def _alone(self, placed: Placed) -> Study:
        index, (configuration, *counts) = placed
        return self.job.study.alone(self.space.configurations[index][configuration].with_counts(counts))

    def _know(self, index: int, allocations: Allocations) -> None:
        known = zip(keys_of(allocations), *active_values(self.job.study, allocations).tolist(), strict=True)
        ratings = {(index, key): Rating(value, spending=paid) for key, value, paid in known if not np.isnan(value)}
        self.estimates.ratings |= ratings

    def shortlist(self, index: int, keys: Sequence[Key], *, optimistic: bool = False) -> Shortlist:
        """Allocations that have been looked at."""
        ratings = [self.estimates.ratings[index, key] for key in keys]
        allocations = self.space.with_spending(
            allocations_of(self.space, index, keys), [one.spending for one in ratings]
        )
        return Shortlist(allocations, np.array([one.optimistic if optimistic else one.value for one in ratings]))

    def found(self, plants: Sequence[Plant]) -> Found:
        """These designs, with their allocations confirmed on fresh streams."""
        size, part = len(self.space.configurations), cache(partial(part_of, self.space))
        parts = self.estimates.confirmed(placed for plant in plants for placed in enumerate(plant[:size]))
        designs = [tuple(starmap(part, enumerate(plant))) for plant in plants]
        each = ([parts[placed] for placed in enumerate(plant[:size])] for plant in plants)
        return Found(
            designs,
            list(map(self.job.joined, designs, each)),
            by="simulated" if any(part.unavailability_interval for part in parts.values()) else "exact",
            warnings=self.warnings,
        )

    def first_runs(self, candidates: Iterable[Placed]) -> list[Run] | None:
        """For the new ones that no formula values at once. None if none is new."""
        new = [placed for placed in dict.fromkeys(candidates) if placed not in self.estimates.ratings]
        for index in () if self.job.simulate_all else dict.fromkeys(index for index, _ in new):
            self._know(index, allocations_of(self.space, index, (key for place, key in new if place == index)))
        return self.estimates.first_runs(new) if new else None

    def look_at(self, candidates: Iterable[Placed]) -> None:
        runs = self.first_runs(candidates) or []
        self.learn(zip(runs, self.job.evaluator.outcomes("Screening", runs), strict=True))

    def _begin(self) -> None:
        first: list[Placed] = []
        for index, cheapest in enumerate(cheapest_design(self.space)):
            if not self.job.simulate_all and is_always_active(self.space, index):
                try:
                    check_exact_size(self.space, index)
                    whole = exact_shortlist(self.job, index)
                except TooLarge:
                    pass
                else:
                    self._know(index, whole.allocations)
                    self._complete.add(index)
                    continue
            first += [(index, key) for key in (*keys_of(cheapest), *first_allocations(self.space, index))]
        if len(first) > MAX_ALLOCATIONS:
            raise TooLarge(
                f"the search would begin with {len(first):,} configurations to simulate, above the limit of "
                f"{MAX_ALLOCATIONS:,}. "
                "Drop component types, shorten the lists, or use --method nsga2"
            )
        self.look_at(first)

    def _front(self, optimistic: bool) -> tuple[list[Shortlist], Ints]:
        columns: list[list[Key]] = [[] for _ in self.space.configurations]
        for index, key in self.estimates.ratings:
            columns[index].append(key)
        shortlists = [self.shortlist(index, keys, optimistic=optimistic) for index, keys in enumerate(columns)]
        return shortlists, front_of(self.space, shortlists)

    def _contenders(self) -> dict[Placed, float]:
        """The allocations on the optimistic front, each with the tightest tolerance of the designs that have it."""
        shortlists, choice = self._front(optimistic=True)
        own = [self.estimates.tolerance(value, len(shortlists)) for value in value_of(self.space, shortlists, choice)]
        margins, tolerances = own / leverage_of(self.space, shortlists, choice), dict[Placed, float]()
        for index, (one, rows) in enumerate(zip(shortlists, choice.T.tolist(), strict=False)):
            keys = keys_of(one.allocations)
            for row, margin in zip(rows, margins[index].tolist(), strict=True):
                tolerances[index, keys[row]] = min(margin, tolerances.get((index, keys[row]), margin))
        return tolerances

    def _worth_a_look(self, placed: Placed, tolerance: float) -> list[Placed]:
        """An allocation whose whole loss is within the tolerance can only be beaten by one that takes less."""
        index, key = placed
        near = neighbours(self.space, index, key)
        if near and not self.job.study.pays_for_work and -self.estimates.ratings[placed].value < tolerance:
            own, *others = allocations_of(self.space, index, [key, *near]).prices
            near = [other for other, price in zip(near, others, strict=True) if (price < own).any()]
        return [(index, other) for other in near]

    def next_runs(self) -> list[Run] | None:
        contenders = self._contenders()
        new = [placed for placed in contenders if placed not in self._explored and placed[0] not in self._complete]
        self._explored.update(new)
        near = [other for placed in new for other in self._worth_a_look(placed, contenders[placed])]
        if len(self.estimates.ratings) > MAX_ALLOCATIONS:
            self.warnings = [_OUT_OF_EFFORT]
            return None
        finer, first = self.estimates.finer_runs(contenders), self.first_runs(near)
        return None if finer is None and first is None else [*(finer or ()), *(first or ())]

    def learn(self, outcomes: Iterator[tuple[Run, Outcome]]) -> None:
        self.estimates.learn(outcomes)

    def front(self) -> tuple[list[Shortlist], Ints]:
        self._begin()
        if not improve(self, self.job.simulator(CONTENDERS), MAX_ROUNDS, self.job.stop):
            self.warnings = [_OUT_OF_EFFORT]
        return self._front(optimistic=False)
