"""The allocations in play, and what is known of each before any whole plant is simulated.

A design is a row of whole numbers: for each subsystem the number of an allocation here, and then the settings.
Where a shared `[[option]]` changes a subsystem, each of its ways has an entry with those changes. `completed` gives
a design the entries that go with its settings.
"""

from collections import ChainMap
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Ints
from simrap.exact import active
from simrap.exact.renewal import typical_spending, unit_cycle
from simrap.model import Component, Study, Subsystem
from simrap.model.figures import log_availabilities
from simrap.model.option import TakenOption
from simrap.optimize.feasibility import cheapest_design
from simrap.optimize.mixes import TooLarge
from simrap.optimize.needs import Needs
from simrap.optimize.neighbours import Key, allocations_of, keys_of, part_of
from simrap.optimize.shortlist import Design
from simrap.search.estimates import Estimates
from simrap.search.job import Job
from simrap.search.screening import MAX_ALLOCATIONS, Placed, first_allocations

ALLOCATION = np.dtype(
    [
        ("home", np.int64),
        ("plain", np.int64),  # the number of the same entry without shared options
        ("configuration", np.int64),
        ("order", np.int64),  # the failures that it takes to bring it down
        ("units", np.int64),
        ("repair", float),  # the mean time of a job
        ("of_repairs", float),  # -ln A on its own: what the order and the repairs explain, and the rest
        ("of_others", float),
        ("is_periodic", bool),
        ("spending", float),
    ]
)


Entry = tuple[int, Key, tuple[TakenOption, ...]]
"""A subsystem's place, a way to build it, and the shared options that change it."""


def _unshared(subsystem: Subsystem) -> Subsystem:
    """With a crew for every job that would wait for a shared one, and every shared part at hand."""
    own = {stock.name for stock in subsystem.shelves}

    def freed(one: Any) -> Any:
        return replace(one, crew=None, stock=one.stock if one.stock in own else None)

    components = [freed(replace(c, modes=list(map(freed, c.modes)))) for c in subsystem.components]
    return replace(subsystem, components=components, crew=None, priority=0)


class Catalogue:
    def __init__(self, job: Job) -> None:
        self.space, self.study, self.size = job.space, job.study, len(job.space.configurations)
        self.numbers: dict[Entry, int] = {}
        self.entries: list[Entry] = []
        self.needs = Needs(job.space)
        self._reached: dict[tuple[int, ...], list[int]] = {}
        """For some columns of shared options, the subsystems that just those change."""
        shared_options = list(zip(job.space.option_columns, job.space.reach.shared, strict=True))
        for index in range(self.size):
            if columns := tuple(column for column, one in shared_options if index in job.space.reach.changed[one]):
                self._reached.setdefault(columns, []).append(index)
        self._explored: set[int] = set()
        self.table, self.prices = np.zeros(0, ALLOCATION), np.zeros((0, len(job.space.resources)), np.int64)
        shared = {stock.name for configurations in job.space.configurations for stock in configurations[0].shelves}
        self.stocks = [stock for stock in self.study.stocks if stock.name not in shared]
        self.pools: list[str | None] = [None, *(crew.name for crew in self.study.crews)]
        """The system's crews, and then those with a name."""
        self.jobs, self.work = np.zeros((2, 0, len(self.pools) + len(self.stocks)))
        """[allocation, pool or stock]: the jobs that it brings for each unit of time, and the time that they take."""
        self._bare = replace(self.study, system=replace(self.study.system, crews=None), own_model=None)
        self._unshared, self._part = cache(_unshared), cache(partial(part_of, self.space))
        self._configuration = cache(self.space.configuration)
        alone = replace(job.with_settings(precision=0.1), evaluator=replace(job.evaluator, engine="fast"))
        self._alone: Estimates[Entry] = Estimates(alone, self._on_its_own, lambda placed: placed[0], True)
        cheapest = [(index, keys_of(one)[0]) for index, one in enumerate(cheapest_design(self.space))]
        self.add([*cheapest, *((i, key) for i in range(self.size) for key in first_allocations(self.space, i))])
        self.cheapest = np.array([[*range(self.size), *self.space.first_settings[0]]], np.int64)

    def _on_its_own(self, entry: Entry) -> Study:
        index, (configuration, *counts), shared = entry
        return self._bare.alone(self._unshared(self._configuration(index, configuration, shared)).with_counts(counts))

    def of(self, index: int) -> Ints:
        """The numbers of a subsystem's allocations."""
        return np.flatnonzero((self.table["home"] == index) & (self.table["plain"] == np.arange(len(self.table))))

    def _choices(self, designs: Ints) -> Ints:
        return np.hstack([self.table["configuration"][designs[:, : self.size]], designs[:, self.size :]])

    def meet_their_needs(self, designs: Ints) -> NDArray[np.bool_]:
        return self.needs.are_met(self._choices(designs))

    def completed(self, designs: Ints) -> Ints:
        """With the shared options that their others need, and with the changes of all shared options that they take."""
        if not self.space.option_columns:
            return designs
        settings = self.needs.completed(self._choices(designs))[:, self.size :]
        numbers = self.table["plain"][designs[:, : self.size]]
        for columns, places in self._reached.items():
            combinations, rows = np.unique(settings[:, columns], axis=0, return_inverse=True)
            for row, own in enumerate(combinations.tolist()):
                offers = (self.space.lists[column][n].value for column, n in zip(columns, own, strict=True))
                if taken := tuple(filter(None, offers)):
                    block = np.ix_(rows.ravel() == row, places)
                    plain, cells = np.unique(numbers[block], return_inverse=True)
                    entries = [(index, key, taken) for index, key, _ in map(self.entries.__getitem__, plain)]
                    self._add(entries)
                    numbers[block] = np.array([self.numbers[one] for one in entries])[cells].reshape(-1, len(places))
        return np.hstack([numbers, settings])

    def unexplored(self, numbers: Iterable[int]) -> list[Placed]:
        """Those among these that it has not given before."""
        self._explored |= (new := set(numbers) - self._explored)
        return [self.entries[number][:2] for number in sorted(new)]

    def subsystem(self, number: int) -> Subsystem:
        part = self._part(*self.entries[number])
        assert isinstance(part, Subsystem)
        return part

    def parts(self, design: Sequence[int]) -> Design:
        settings = zip(self.space.lists, design[self.size :], strict=True)
        return (*map(self.subsystem, design[: self.size]), *(some[setting] for some, setting in settings))

    def prices_of(self, designs: Ints) -> Ints:
        return self.space.total(list(self.prices[designs[:, : self.size].T]), designs[:, self.size :])

    def _loads(self, subsystem: Subsystem) -> tuple[np.ndarray, float]:
        """Its rows of `jobs` and `work`, and the mean time of a job. Spares are taken to wait."""
        found, stocks = np.zeros((2, self.jobs.shape[1] + 1)), [stock.name for stock in self.stocks]
        for component in subsystem.installed:
            running = (component.count or 0) * subsystem.running_units / subsystem.units
            for rate, time, one in _jobs(component):
                crew = one.crew or subsystem.crew
                columns = [
                    -1,
                    *[self.pools.index(crew)] * bool(crew or (self.study.system.crews and not subsystem.crews)),
                ]
                columns += [len(self.pools) + stocks.index(one.stock)] if one.stock in stocks else []
                found[:, columns] += running * rate * np.array([[1], [time]])
        return found[:, :-1], max(found[1, -1] / (found[0, -1] or 1.0), 1e-9)

    def add(self, wanted: Iterable[Placed]) -> int:
        """Gives how many were new."""
        new = [(*placed, ()) for placed in dict.fromkeys(wanted) if (*placed, ()) not in self.numbers]
        if sum(not shared for *_, shared in self.entries) + len(new) > MAX_ALLOCATIONS:
            raise TooLarge(
                f"the search would look at more than {MAX_ALLOCATIONS:,} configurations; drop types or "
                "shorten the lists"
            )
        self._add(new)
        return len(new)

    def _add(self, wanted: Sequence[Entry]) -> None:
        if not (new := [entry for entry in wanted if entry not in self.numbers]):
            return
        numbers = ChainMap({entry: number for number, entry in enumerate(new, len(self.entries))}, self.numbers)
        table, loads, with_rules = np.zeros(len(new), ALLOCATION), [], []
        for row, (index, key, shared) in enumerate(new):
            subsystem, counts = self._part(index, key, shared), np.array([key[1:]])
            assert isinstance(subsystem, Subsystem)
            own = self._bare.on_its_own(self._unshared(self._configuration(index, key[0], shared)))
            load, repair = self._loads(subsystem)
            loss, spending = -log_availabilities(*active.shares(own, counts))[0], typical_spending(own, counts)[0]
            order = subsystem.units - subsystem.k + 1
            identity = index, numbers[index, key, ()], key[0]
            table[row] = (
                *identity,
                order,
                subsystem.units,
                repair,
                max(loss, 1e-100),
                0.0,
                subsystem.is_periodic,
                spending,
            )
            loads.append(load)
            if not active.applies_to(own, counts)[0] and not self._on_its_own(new[row]).why_no_steady_state():
                with_rules.append(row)
        self._alone.look_at(new[row] for row in with_rules)
        for row in with_rules:
            rating, explained = self._alone.ratings[new[row]], table["of_repairs"][row]
            table["of_repairs"][row] = max(min(explained, -rating.value), 1e-100)
            table["of_others"][row], table["spending"][row] = max(-rating.value - explained, 0.0), rating.spending
        self.numbers |= dict(numbers.maps[0])
        self.entries += new
        self.table = np.concatenate([self.table, table])
        self.prices = np.vstack(
            [self.prices, *(allocations_of(self.space, index, [key]).prices for index, key, _ in new)]
        )
        self.jobs, self.work = np.concatenate([[self.jobs, self.work], np.swapaxes(loads, 0, 1)], axis=1)


def _jobs(component: Component) -> list[tuple[float, float, Component]]:
    """Of a running unit: the rate and the mean time of each kind of job, and what says who does it."""
    if component.modes:
        return [(1 / one.cycle, one.times[1].mean, one) for one in component.by_mode]
    cycle = unit_cycle(component)
    found = [(cycle.repairs, component.times[1].mean, component)]
    if component.maintenance and component.is_maintained:
        found.append((cycle.jobs, component.maintenance.duration.mean, replace(component, stock=None)))
    return found
