"""The front where options change the structure of the plant, such as a crew's shift.

Each combination of those options is a scenario: a study of its own, with its own search. The fronts are then merged.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from simrap.core.checks import decimal
from simrap.core.errors import StudyError
from simrap.model import Study
from simrap.model.alternatives import combinations
from simrap.model.installed import as_it_stands, cost_of
from simrap.model.offers import place_of
from simrap.model.option import TakenOption
from simrap.optimize.feasibility import feasible_space
from simrap.results import Point
from simrap.search.chosen import NeverEnough
from simrap.search.job import Found, Job
from simrap.search.revalidate import pareto, points_of

MAX_SOLVED, MAX_SIMULATED = 6_561, 64
"""Scenarios that are all searched: where each has a proven front, and where each must be simulated."""
_MOST_EXPLORED = 256
"""Of more scenarios with a proven front, so many are searched."""

Scenario = tuple[TakenOption | None, ...]
"""An offer of each of the structural alternatives."""
Search = Callable[[Job], tuple[str, Found]]


def merged(points: Sequence[Point], searches: Sequence[Found], *, optimal: bool) -> Found:
    """The result of several searches, from the front of all their points."""
    distances = [one.distance for one in searches if one.distance]
    return Found(
        [],
        [],
        by=next((one.by for one in searches if one.by != "exact"), "exact"),
        optimal=optimal and all(one.optimal for one in searches),
        warnings=list(dict.fromkeys(warning for one in searches for warning in one.warnings)),
        distance={key: max(one[key] for one in distances) for key in distances[0]} if distances else None,
        points=points,
    )


class Scenarios:
    def __init__(self, job: Job, search: Search) -> None:
        self.job, self._search, self._alternatives = job, search, job.space.reach.structural
        self._offers = job.study._offers
        self._names = {option.name for one in self._alternatives for option in one.options}
        self._front: list[Point] = []
        self._cheapest: dict[Scenario, Point | None] = {}
        """For each scenario that has been searched, the first point of its own front."""
        self._searches: list[tuple[str, Found]] = []
        self._trouble: StudyError | None = None

    def _price(self, taken: Sequence[TakenOption], name: str) -> float:
        study = self.job.study
        if name == "cost" and study.search.installed:
            existing = as_it_stands(study)
            parts = [*existing.subsystems, *existing.blocks, *(one for one, _ in existing.shared_resources)]
            return cost_of(self.job.space.option_changes.of(parts, taken))
        return float(sum(one.price(name, is_installed=False) for one in taken))

    def _study(self, taken: Sequence[TakenOption]) -> Study | None:
        """It offers the other options, and its limits are what these leave. None if they leave nothing."""
        names, changed = {one.name for one in taken}, self._offers.applied(self.job.study, taken)
        options = [
            replace(option, needs=[name for name in option.needs if name not in names])
            for option in self.job.study.options
            if option.name not in self._names and self._offers.needs[option.name] & self._names <= names
        ]
        left = {name: float(decimal(most) - decimal(self._price(taken, name))) for name, most in changed.limits.items()}
        if any(amount < 0 for amount in left.values()):
            return None
        study: Study = replace(changed, options=options, limits={}, doubt=None, _today=None)
        return replace(study, limits={name: left[name] for name in ("cost", *study.resources) if name in left})

    def _points(self, taken: Sequence[TakenOption]) -> list[Point]:
        job = self.job
        if (study := self._study(taken)) is None:
            return []
        try:
            budget = job.budget and max(job.budget - self._price(taken, "cost"), 0.0)
            own = replace(job, space=feasible_space(study), budget=budget)
            method, found = self._search(own)
        except StudyError as error:
            if isinstance(error, NeverEnough) or error.place == ("[limits]",):  # another scenario may do
                self._trouble = self._trouble or error
                return []
            raise type(error)(error.cause, (*([place_of(taken)] if taken else []), *error.place)) from None
        self._searches.append((method, found))
        return pareto(points_of(job, found, within=own, decided=taken))

    def _try(self, scenario: Scenario) -> None:
        points = self._points([offer for offer in scenario if offer])
        self._cheapest[scenario] = points[0] if points else None
        self._front = pareto([*self._front, *points]) if points else self._front

    def _scenario_of(self, taken: Sequence[TakenOption]) -> Scenario | None:
        """With what they need, and with what is required. None if that would take two of one group."""
        found = []
        taken = self._offers.with_needs(taken)
        for one in self._alternatives:
            names = {option.name for option in one.options}
            if len(own := [offer for offer in taken if offer.name in names]) > 1:
                return None
            found.append(own[0] if own and one.offers[0] is None else one.offers[0])
        return tuple(found)

    def _one_change(self, scenario: Scenario) -> Iterator[Scenario | None]:
        for place, one in enumerate(self._alternatives):
            others = [offer for offer in (*scenario[:place], *scenario[place + 1 :]) if offer]
            yield from (self._scenario_of([*others, offer] if offer else others) for offer in one.offers)

    def _promising(self, first: Scenario, most: int) -> Iterator[Scenario | None]:
        """Each option alone; then one after another by their worth; then single changes to those on the front."""
        singles = [one for one in dict.fromkeys(self._one_change(first)) if one and one != first]
        yield from singles
        today = self._cheapest[first]
        points = {one: point for one in singles if (point := self._cheapest.get(one))}
        so_far = first
        if today is not None:
            worth = {one: (today.loss - p.loss) / max(p.outlay - today.outlay, 1e-300) for one, p in points.items()}
            for single in sorted(worth, key=worth.__getitem__, reverse=True):
                both = [new or old for new, old in zip(single, so_far, strict=True)]
                so_far = self._scenario_of([offer for offer in both if offer]) or so_far
                yield so_far
        explored: set[Scenario | None] = {None}
        while len(self._cheapest) < most:
            on_the_front = (self._scenario_of(point.taken) for point in self._front)
            if (scenario := next((one for one in on_the_front if one not in explored), None)) is None:
                return
            explored.add(scenario)
            yield from itertools.islice(self._one_change(scenario), most - len(self._cheapest))

    def front(self) -> tuple[str, Found]:
        every = list(itertools.islice(combinations(self._alternatives, self._offers.needs), MAX_SOLVED + 1))
        self._try(every[0])
        is_exact = all(found.by == "exact" for _, found in self._searches)
        tries_all = len(every) <= (MAX_SOLVED if is_exact else MAX_SIMULATED)
        stop = self.job.stop
        for scenario in (
            every if tries_all else self._promising(every[0], _MOST_EXPLORED if is_exact else MAX_SIMULATED)
        ):
            if scenario is None or scenario in self._cheapest:
                continue
            if not self._front:
                self._try(scenario)
                continue
            with stop.improving():
                if not stop.has_come():
                    self._try(scenario)
            if stop.reason:
                break
        if not self._front:
            raise self._trouble or StudyError("no design meets the limits with the options that it must take")
        methods, searches = zip(*self._searches, strict=True)
        front = self._front[-1:] if self.job.best_only else self._front
        found = merged(front, searches, optimal=tries_all and not stop.reason)
        if not tries_all:
            warning = (
                f"{len(self._names):,} options change the structure of the plant, in too many combinations to search "
                f"each. The {len(self._cheapest):,} most promising were searched."
            )
            found = replace(found, warnings=[*found.warnings, warning])
        return max(methods, key=lambda method: (method == "metamodel", method != "exact")), found
