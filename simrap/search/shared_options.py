"""The proven front where options reach several subsystems.

Once those options are decided, the plant is like any other, so each combination of them is solved and the fronts are
merged. Independent subsystems in series need far less: an option is decided only for the subsystems that it links, and
parts that no open option links are joined by the dynamic programme (AND/OR search: Dechter and Mateescu, 2007).
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simrap.core import stopping
from simrap.core.arrays import Floats, Ints
from simrap.core.progress import counted
from simrap.model.alternatives import combinations
from simrap.model.option import TakenOption
from simrap.optimize.allocations import Allocations
from simrap.optimize.dominance import undominated
from simrap.optimize.feasibility import is_feasible
from simrap.optimize.series import best_sums, sum_over
from simrap.search.chosen import Chosen, NeverEnough, never_enough, unbeaten
from simrap.search.exact_allocations import NoFormula, check_exact_size, exact_shortlist
from simrap.search.job import Job

ALWAYS_PROVEN = 8
"""So many shared options are proven with up to `_MOST_WORK`. More are, if they take no more than `_LITTLE_WORK`."""
_LITTLE_WORK, _MOST_WORK = 40_000, 2_000_000
"""Subsystems times the combinations under which each is solved."""


def _check_work(job: Job, work: int) -> None:
    shared = sum(len(one.options) for one in job.space.reach.shared)
    if work > (_MOST_WORK if shared <= ALWAYS_PROVEN else _LITTLE_WORK):
        raise NoFormula(
            f"{shared:,} options reach several subsystems, or are needed or grouped across them, in too many "
            "combinations to solve each; use --method metamodel"
        )


class _Pool:
    """The ways to build each subsystem under all combinations, numbered as they come."""

    def __init__(self, size: int) -> None:
        self._parts: list[list[Allocations]] = [[] for _ in range(size)]
        self._sizes = [0] * size

    def numbers(self, index: int, allocations: Allocations) -> Ints:
        self._parts[index].append(allocations)
        self._sizes[index] += len(allocations)
        return np.arange(self._sizes[index] - len(allocations), self._sizes[index])

    def allocations(self) -> list[Allocations]:
        return list(map(Allocations.pooled, self._parts))


def for_each_combination(job: Job, solve: Callable[[Job], Chosen]) -> Chosen:
    """`solve` gives the front of a space that has no shared options."""
    space, size, shared = job.space, len(job.space.configurations), job.space.reach.shared
    _check_work(job, size * space.reach.shared_combinations)
    pool, is_whole, every = _Pool(size), True, list(combinations(shared, job.study._offers.needs))
    choice, outlays, values = np.zeros((0, size + len(space.lists)), np.int64), np.zeros(0, np.int64), np.zeros(0)
    timings: Floats | None = None
    for offers in counted(iter(every), job.evaluator.progress, "Solving for each set of options", len(every)):
        stopping.check()
        settings = [one.offers.index(offer) for one, offer in zip(shared, offers, strict=True)]
        prices = zip(space.setting_prices[space.option_columns.start :], settings, strict=True)
        price = np.sum([own[setting] for own, setting in prices], axis=0)
        decided = space.taking([offer for offer in offers if offer], price)
        if not is_feasible(decided):
            continue
        budget = job.budget and max(job.budget - float(int(price[0]) * space.steps[0]), 0.0)
        try:
            own = solve(replace(job, space=decided, budget=budget))
        except NeverEnough:
            continue
        rows = [
            pool.numbers(index, allocations)[own.choice[:, index]] for index, allocations in enumerate(own.allocations)
        ]
        more = np.column_stack([*rows, own.choice[:, size:], np.tile(settings, (len(own.choice), 1))])
        choice, values = np.vstack([choice, more]), np.r_[values, own.values]
        outlays, is_whole = np.r_[outlays, own.outlays + price[0]], is_whole and own.is_whole
        if own.timings is not None:
            timings = own.timings if timings is None else np.r_[timings, own.timings]
        kept = unbeaten(outlays, values, timings)
        choice, outlays, values = choice[kept], outlays[kept], values[kept]
        timings = None if timings is None else timings[kept]
    if not len(choice):
        raise never_enough(job.study)
    found = Chosen(space, pool.allocations(), choice, outlays, values, is_whole, timings)
    return found.take(np.array([-1])) if job.best_only else found


@dataclass(frozen=True, eq=False)
class _Part:
    """Subsystems that open options link. The first of those is decided first, which leaves the `rest`."""

    places: frozenset[int]
    column: int | None = None
    rest: Sequence["_Part"] = ()


@dataclass(frozen=True, eq=False)
class _Ways:
    """To build a part, a row for each. `choice` has the given `columns` of a design's choice."""

    columns: tuple[int, ...]
    choice: Ints
    prices: Ints
    values: Floats


class InSeries:
    def __init__(self, job: Job) -> None:
        self.job, self.space, self.size = job, job.space, len(job.space.configurations)
        reach = job.space.reach
        self._alternatives = dict(zip(job.space.option_columns, reach.shared, strict=True))
        self._linked = {column: reach.linked(one) for column, one in self._alternatives.items()}
        self._column_of = {option.name: column for column, one in self._alternatives.items() for option in one.options}
        self._pool = _Pool(self.size)
        self._known: dict[tuple[object, ...], _Ways] = {}

    def _parts(self, places: frozenset[int], columns: Sequence[int], depth: int = 0) -> list[_Part]:
        if 2**depth > _MOST_WORK:
            _check_work(self.job, 2**depth)
        groups: list[tuple[frozenset[int], list[int]]] = []
        for column in columns:
            own = self._linked[column] & places
            near = [group for group in groups if group[0] & own]
            joined = own.union(*(group[0] for group in near)), [*(c for group in near for c in group[1]), column]
            groups = [*(group for group in groups if not group[0] & own), joined]
        parts = []
        for inside, some in groups:
            first, *others = sorted(some, key=lambda column: (-len(self._linked[column]), column))
            parts.append(_Part(inside, first, self._parts(inside, others, depth + 1)))
        free = places.difference(*(inside for inside, _ in groups))
        return [*parts, *(_Part(frozenset({index})) for index in sorted(free))]

    def _work(self, part: _Part) -> int:
        return 1 if part.column is None else len(self.space.lists[part.column]) * sum(map(self._work, part.rest))

    def _taken(self, decided: Mapping[int, int]) -> list[TakenOption]:
        return [offer for column, setting in decided.items() if (offer := self._alternatives[column].offers[setting])]

    def _meets_needs(self, decided: Mapping[int, int]) -> bool:
        names = {offer.name for offer in self._taken(decided)}
        needed = (other for name in names for other in self.job.study._offers.needs[name])
        return names.issuperset(name for name in needed if self._column_of[name] in decided)

    def _of_a_subsystem(self, index: int, decided: Mapping[int, int]) -> _Ways:
        space = self.space.taking(self._taken(decided), places=[index])
        listed = exact_shortlist(replace(self.job, space=space), index)
        numbers = self._pool.numbers(index, listed.allocations)
        return _Ways((index,), numbers[:, None], listed.allocations.prices, listed.values)

    def _either_way(self, part: _Part, column: int, decided: Mapping[int, int]) -> _Ways:
        each = []
        for setting, price in enumerate(self.space.setting_prices[column]):
            if self._meets_needs(further := {**decided, column: setting}):
                ways = self._joined(part.rest, further, self._room(part.places) - price, open_ended=True)
                choice = np.column_stack([ways.choice, np.full(len(ways.values), setting)])
                each.append(_Ways((*ways.columns, self.size + column), choice, ways.prices + price, ways.values))
        if not each:  # two of its group are needed
            return self._none(part)
        choice, prices, values = (
            np.concatenate([getattr(one, name) for one in each]) for name in ("choice", "prices", "values")
        )
        kept = undominated(prices, values)
        return _Ways(each[0].columns, choice[kept], prices[kept], values[kept])

    def _columns(self, part: _Part) -> Iterator[int]:
        if part.column is None:
            yield from part.places
        else:
            yield from (column for inner in part.rest for column in self._columns(inner))
            yield self.size + part.column

    def _none(self, part: _Part) -> _Ways:
        columns = tuple(self._columns(part))
        return _Ways(columns, np.zeros((0, len(columns)), np.int64), self.space.least[:0], np.zeros(0))

    def _room(self, places: frozenset[int]) -> Ints:
        """For these subsystems and their options, when all else takes its least."""
        room: Ints = self.space.limits - self.space.least_in_all + self.space.least[list(places)].sum(axis=0)
        return room

    def _of(self, part: _Part, decided: Mapping[int, int]) -> _Ways:
        """A subsystem is solved once for each way to decide the options that it depends on."""
        own = {column: setting for column, setting in decided.items() if self._linked[column] & part.places}
        stopping.check()
        if part.column is not None:
            return self._either_way(part, part.column, own)
        if (key := (min(part.places), *own.items())) not in self._known:
            self._known[key] = self._of_a_subsystem(min(part.places), own)
        return self._known[key]

    def _joined(self, parts: Sequence[_Part], decided: Mapping[int, int], room: Ints, *, open_ended: bool) -> _Ways:
        each = [self._of(part, decided) for part in parts]
        prices, values = [one.prices for one in each], [one.values for one in each]
        rows = best_sums(prices, values, room, open_ended=open_ended)
        return _Ways(
            tuple(column for one in each for column in one.columns),
            np.hstack([one.choice[own] for one, own in zip(each, rows.T, strict=True)]),
            sum_over(prices, rows),
            sum_over(values, rows),
        )

    def front(self, most_solved: int) -> Chosen:
        space, every = self.space, frozenset(range(self.size))
        parts = self._parts(every, list(self._linked))
        _check_work(self.job, sum(map(self._work, parts)))
        for index in every:
            check_exact_size(space, index, most_solved)
        ways = self._joined(parts, {}, self._room(every), open_ended=False)
        choice = np.zeros((len(ways.values), self.size + len(space.lists)), np.int64)
        choice[:, list(ways.columns)] = ways.choice
        outlays = ways.prices[:, 0] + space.least_in_all[0] - space.least[:, 0].sum()
        rows = undominated(outlays[:, None], ways.values)
        found = Chosen(space, self._pool.allocations(), choice, outlays, ways.values)
        return found.take(rows[-1:] if self.job.best_only else rows)
