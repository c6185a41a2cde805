"""A safety function whose tests do not find every failure: its Markov chains, followed from new over its service life.

Failures that are never found gather, so there is no steady state, and the tests need not come round together. Each
independent part is followed from test to test as in `periodic.py`, and the parts are joined at each instant.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from simrap.core import stopping
from simrap.core.arrays import Floats, Ints
from simrap.core.errors import StudyError, quoted
from simrap.exact import active, markov, periodic
from simrap.exact.markov import Explored
from simrap.exact.timetable import TEST, Due, Recurrence, Timetable, recurrences
from simrap.model import Figures, Study
from simrap.model.figures import Spending
from simrap.model.structure.gates import UNLIMITED
from simrap.model.structure.joining import CapacityDistribution, network_for
from simrap.model.structure.probability import plant_chances
from simrap.model.structure.scale import CapacityScale, scale_of
from simrap.model.units import year_in

NAME = "Markov chain over the service life"
MAX_STATES, MAX_DATES = 700, 3_000
_MOST_CHANCES, _MOST_PRODUCTS = 30_000_000, 2e11
"""States times instants; and the multiplications in the products of matrices, which take some seconds."""


def _in_turns(time: float, shortest: float) -> Fraction:
    return Fraction(time / shortest).limit_denominator(10**6)


@lru_cache(maxsize=64)
def _dates(interval: Fraction, first: Fraction, end: Fraction) -> list[Fraction]:
    return [interval * (first + turn) for turn in range(math.floor(end / interval - first) + 1)]


@dataclass(frozen=True)
class _LifeTimetable(Timetable):
    """Its one period is the whole life."""

    def _comings(self, one: Recurrence) -> list[Fraction]:
        return _dates(_in_turns(one.interval, self.shortest), one.first, self.instants[-1])


@lru_cache(maxsize=64)
def _timetable(series: frozenset[tuple[float, Fraction]], life: float) -> Timetable:
    """`series` has each interval, with the share of it after which it first comes."""
    shortest = min([life, *(interval for interval, _ in series)])
    dates, end = set[Fraction](), _in_turns(life, shortest)
    for interval, first in series if end <= MAX_DATES else ():
        dates.update(_dates(_in_turns(interval, shortest), first, end))
    if end > MAX_DATES or len(dates) > MAX_DATES:
        raise StudyError(f"the formula over a service life takes up to {MAX_DATES:,} dates of tests")
    return _LifeTimetable(tuple(sorted({end, *dates})), shortest)


def _no_chain(part: Study) -> StudyError:
    cause = f"the formula over a service life takes exponential times, no shifts, and chains of {MAX_STATES} states"
    return StudyError(cause, (f"subsystem {quoted(part.subsystems[0].name)}",))


def _has_no_times(part: Study) -> bool:
    return all(component.availability is not None for _, component in part.installed())


def chain_of(part: Study, timetable: Timetable) -> Explored | None:
    """None for a subsystem whose units have a fixed availability."""
    if _has_no_times(part):
        return None
    if not part.rules <= markov.KNOWS or any(one.kind != TEST for one in recurrences(part)):
        raise _no_chain(part)
    dues = tuple(sorted(set(filter(None, timetable.due(part)))))
    if (explored := markov.explore_from_new(part, dues, MAX_STATES)) is None:
        raise _no_chain(part)
    return explored


@dataclass(frozen=True)
class Life:
    """The instants at which chances are given: those of the calendar, and then the moment before each of its dates."""

    calendar: periodic.Calendar
    year: float

    @cached_property
    def times(self) -> Floats:
        return np.append(self.calendar.times, np.cumsum(self.calendar.lengths))

    @cached_property
    def weights(self) -> Floats:
        return np.append(self.calendar.weights, np.zeros(len(self.calendar.lengths)))

    @cached_property
    def _years(self) -> Ints:
        """Of each instant, counted from 0."""
        years: Ints = np.append(self.calendar.times // self.year, np.zeros(len(self.calendar.lengths))).astype(int)
        return years

    def by_year(self, values: Floats) -> Floats:
        """The mean in each year of what has these values at the instants."""
        return np.bincount(self._years, self.weights * values) / np.bincount(self._years, self.weights)

    def discounted(self, design: Study) -> Floats:
        """Weights that turn a rate at each instant into the even rate of the same present value."""
        if design.economics is None:
            return self.weights
        discounts = (1 + design.economics.discount) ** -(self._years + 1.0)
        return self.weights * discounts * self.calendar.timetable.period / design.worth_of_a_rate


def state_chances(part: Study, explored: Explored, life: Life) -> tuple[Floats, dict[Due, Floats]]:
    """[state, instant], and how often the tests of each kind of date find each state."""
    calendar = life.calendar
    flow = periodic.Flow(explored, calendar.fastest)
    across, arrivals = periodic.across_stretches(calendar, flow), dict[Due, Floats]()
    jumps = {due: jump.T.tocsr() for due, jump in explored.jumps.items()}
    starts, ends = [np.eye(1, len(explored.states))[0]], []
    for length, due in zip(calendar.lengths, calendar.timetable.due(part), strict=True):
        ends.append(before := starts[-1] @ across[length])
        starts.append(jumps[due] @ before if due else before)
        if due:
            arrivals[due] = arrivals.get(due, 0.0) + before / calendar.timetable.period
    within = periodic.within_stretches(np.array(starts[:-1]), calendar, flow)
    return np.hstack([within, np.transpose(ends)]), arrivals


@dataclass(frozen=True)
class FollowedPart:
    """An independent part. Its results are means over the life."""

    study: Study
    whole: Figures
    each: list[Figures]
    capacities: CapacityDistribution


@lru_cache(maxsize=32)
def _followed(part: Study, life: Life, scale: CapacityScale) -> FollowedPart:
    if (explored := chain_of(part, life.calendar.timetable)) is None:
        figures = active.solve(part.subsystems[0])
        return FollowedPart(part, figures, [figures], CapacityDistribution.all_or_nothing(UNLIMITED, figures))
    stopping.check()
    chances, arrivals = state_chances(part, explored, life)
    whole, each = explored.figures(chances @ life.weights, arrivals)
    spent = chances @ life.discounted(part) @ np.array(list(map(explored.chain.spending, explored.states)))
    whole = replace(whole, spending=Spending(float(spent)))
    return FollowedPart(part, whole, each, explored.capacities(chances, scale))


@dataclass(frozen=True)
class Case:
    """One pattern for each part of several subsystems. Given those, all subsystems are independent."""

    patterns: dict[int, int]
    """By the number of the part."""
    chance: Floats
    """At each instant."""
    up: Floats
    down: Floats
    """[subsystem, instant]."""


@dataclass(frozen=True, eq=False)
class Followed:
    """A design over its service life."""

    design: Study
    life: Life
    parts: list[tuple[list[int], FollowedPart]]
    """Each with the places of its subsystems among all copies."""

    def cases(self) -> Iterator[Case]:
        shape = (len(self.design.origins), len(self.life.weights))
        up, down, tied = np.zeros(shape), np.zeros(shape), {}
        for number, (places, part) in enumerate(self.parts):
            if len(places) > 1:
                tied[number] = range(len(part.capacities.delivered))
                continue
            is_up, chances = part.capacities.delivered[:, 0] > 0, part.capacities.chances.real
            up[places], down[places] = chances[is_up].sum(axis=0), chances[~is_up].sum(axis=0)
        for rows in itertools.product(*tied.values()):
            case = Case(dict(zip(tied, rows, strict=True)), np.ones(shape[1]), up.copy(), down.copy())
            for number, row in case.patterns.items():
                places, part = self.parts[number]
                is_up = part.capacities.delivered[row, :, None] > 0
                case.up[places], case.down[places] = is_up, ~is_up
                case.chance[:] *= part.capacities.chances[row].real
            yield case

    @cached_property
    def pfd(self) -> Floats:
        """The probability of failure on demand at each instant."""
        network, found = network_for(self.design), np.zeros(len(self.life.weights))
        for case in self.cases():
            found += case.chance * plant_chances(network, case.up, case.down)[1].real
        return found


def _check_size(calendar: periodic.Calendar, states: int) -> None:
    products = sum(10 * (calendar.doublings(length) + 1) * states**3 for length in set(calendar.lengths))
    if states * len(calendar.weights) > _MOST_CHANCES or products > _MOST_PRODUCTS:
        raise StudyError(f"a chain of {states} states is too large to follow through {len(calendar.lengths):,} dates")


def follow(design: Study) -> Followed:
    """Raises a `StudyError` where the formula does not hold."""
    length, plain = design._service_life, replace(design, _service_life=None)
    assert length is not None
    if plain.unknown_tie or plain.flat.stops:
        raise StudyError(f"the formula over a service life does not take {plain.unknown_tie or 'shutdowns'}")
    cut, year = plain.independent_parts(), year_in(design.time_unit) or length
    series = {(one.interval, one.first) for _, part in cut for one in recurrences(part) if one.kind == TEST}
    timetable = _timetable(frozenset({*series, (year, Fraction(1))}), length)
    chains = list(filter(None, (chain_of(part, timetable) for _, part in cut)))
    fastest = max((float(chain.rates.sum(axis=1).max()) for chain in chains), default=1 / length)
    life = Life(periodic.Calendar(timetable, fastest), year)
    _check_size(life.calendar, max((len(chain.states) for chain in chains), default=1))
    return Followed(plain, life, [(places, _followed(part, life, scale_of(plain))) for places, part in cut])
