"""An independent part of a plant over a life: units that run freely, or else a small Markov chain from new."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from simrap.core import stopping
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted
from simrap.exact import active, markov
from simrap.exact.periodic import Flow
from simrap.exact.point_availability import TabulatedUnit, UnitFromNew, shares_of_the_failures, unit_from_new
from simrap.exact.time_grid import TimeGrid
from simrap.exact.timetable import SHIFT_BEGINS, Due, Recurrence, recurrences
from simrap.model import Figures, Study, Subsystem
from simrap.model.rules import BASIC
from simrap.model.rules.failure_modes import FailureModes
from simrap.model.structure.capacity import Curve
from simrap.model.structure.joining import TINY, CapacityDistribution
from simrap.model.structure.scale import CapacityScale

MAX_STATES, MAX_DATES = 300, 400
_OF_FREE_UNITS = BASIC | FailureModes.keys


@dataclass(frozen=True, eq=False)
class FollowedPart:
    """The results of a part are means over the life. As in a simulation, an outage counts once it has ended."""

    capacities: CapacityDistribution
    """With a column for each instant of the grid."""
    subsystems: list[Figures]
    whole: Figures
    """It has the part's crews and stocks."""
    repair_costs: Floats
    """Of all repairs that have begun by the end of each year."""


@dataclass(frozen=True, eq=False)
class FreeUnits:
    """A subsystem whose units all run, each with a crew."""

    subsystem: Subsystem
    units: Sequence[UnitFromNew]
    """One of each installed type."""
    dates: Sequence[float] = ()

    @property
    def formula(self) -> str:
        is_tabulated = any(isinstance(unit, TabulatedUnit) for unit in self.units)
        return "renewal equation" if is_tabulated else "point availability"

    @cached_property
    def fastest(self) -> float:
        times = (time for component in self.subsystem.installed for mode in component.by_mode for time in mode.times)
        return 2 / min(time.mean or math.inf for time in times)

    def downs(self, times: Floats) -> Floats:
        """[type, time]."""
        return np.minimum([unit.down(times).sum(axis=0) for unit in self.units], 1.0)

    def curve(self, scale: CapacityScale, downs: Floats) -> Curve:
        """Of its capacity, where a unit of each type is down with these chances."""
        return active.curve(self.subsystem, scale, list(1 - downs), list(downs))

    def _repair_costs(self, year_ends: Floats) -> Floats:
        total = np.zeros(len(year_ends))
        for component, unit in zip(self.subsystem.installed, self.units, strict=True):
            each = np.dot(shares_of_the_failures(component), [mode.repair_cost for mode in component.by_mode])
            total += (component.count or 0) * each * unit.failures(year_ends)
        return total

    def followed(self, grid: TimeGrid, scale: CapacityScale, year_ends: Floats) -> FollowedPart:
        flows = 1j * TINY * np.array([unit.failure_rate(grid.times) for unit in self.units])
        curve = self.curve(scale, self.downs(grid.times) + flows)
        has_rates = not any(m.times[1].can_be_zero for c in self.subsystem.installed for m in c.by_mode)
        up, down = curve.up_and_down @ grid.weights
        still_down = grid.at(curve.up_and_down[1].real, year_ends[-1:])[0]
        frequency = max(float(down.imag / TINY - still_down / year_ends[-1]), 0.0) if has_rates else None
        own = Figures(availability=float(up.real), unavailability=float(down.real), failure_frequency=frequency)
        capacities = CapacityDistribution.of_curve(curve, has_rates=has_rates)
        return FollowedPart(capacities, [own], own, self._repair_costs(year_ends))


class ChainFromNew:
    """A Markov chain that starts with all units new, and jumps at each test and at each end of a shutdown."""

    formula = "Markov chain from new"

    def __init__(self, explored: markov.Explored, dues: dict[float, Due], life: float) -> None:
        self.explored, self.dues, self.dates, self.life = explored, dues, list(dues), life
        self.fastest = max(float(explored.rates.sum(axis=1).max()), 1 / life)

    @cached_property
    def _flow(self) -> tuple[Floats, list[Floats]]:
        """The Taylor terms for less than one step of 1 / `fastest`, and the matrices across 1, 2, 4 ... steps."""
        flow = Flow(self.explored, self.fastest)
        return flow.terms, list(flow.doubled(1 / self.fastest, int(self.life * self.fastest).bit_length()))

    def _after(self, start: Floats, times: Floats) -> Floats:
        """[time, state]: the chances so long after a `start`, with no jump between. No term is negative."""
        (terms, doubled), (rest, steps) = self._flow, np.modf(times * self.fastest)
        chances: Floats = np.vander(rest, len(terms), increasing=True) @ (start @ terms)
        chances /= chances.sum(axis=1, keepdims=True)
        for bit, matrix in enumerate(doubled[: int(steps.max(initial=0)).bit_length()]):
            rows = np.flatnonzero(steps // 2.0**bit % 2)
            chances[rows] = chances[rows] @ matrix
        return chances

    @cached_property
    def _jumps(self) -> tuple[list[Floats], dict[Due, Floats]]:
        """The chances at time 0 and after each date; and how often each kind of date finds each state."""
        starts, arrivals = [np.eye(1, len(self.explored.states))[0]], dict[Due, Floats]()
        for gap, due in zip(np.diff([0.0, *self.dates]), self.dues.values(), strict=True):
            before = self._after(starts[-1], np.array([gap]))[0]
            starts.append(before @ self.explored.jumps[due])
            arrivals[due] = arrivals.get(due, 0.0) + before / self.life
        return starts, arrivals

    def chances(self, times: Floats) -> Floats:
        """[state, time], for rising times and after any jump."""
        stretches = zip([0.0, *self.dates], np.split(times, np.searchsorted(times, self.dates)), strict=True)
        return np.vstack(
            [self._after(start, own - date) for start, (date, own) in zip(self._jumps[0], stretches, strict=True)]
        ).T

    def followed(self, grid: TimeGrid, scale: CapacityScale, year_ends: Floats) -> FollowedPart:
        explored, chances, at_year_ends = self.explored, self.chances(grid.times), self.chances(year_ends)
        whole, each = explored.figures(chances @ grid.weights, self._jumps[1])
        are_down = ~np.array(list(map(explored.chain.are_ready, explored.states)))
        open_at_the_ends = are_down[0] - at_year_ends[:, -1] @ are_down  # a shutdown may be on from time 0
        subsystems = [
            replace(one, failure_frequency=max((one.failure_frequency or 0.0) + more / self.life, 0.0))
            for one, more in zip(each, open_at_the_ends.tolist(), strict=True)
        ]
        ending = np.array([explored.chain.spending(state) for state in explored.states])
        under_way = np.array([explored.chain.cost_of_open_repairs(state) for state in explored.states])
        repair_costs = grid.until(ending @ chances, year_ends) + under_way @ at_year_ends
        return FollowedPart(explored.capacities(chances, scale), subsystems, whole, repair_costs)


PartFromNew = FreeUnits | ChainFromNew


def _free_units(part: Study, life: float) -> FreeUnits | None:
    first, *others = map(part.on_its_own, part.subsystems)
    if others or first.suspends or not part.rules <= _OF_FREE_UNITS or not active.applies(first):
        return None
    units = [unit_from_new(component, life) for component in first.installed]
    return FreeUnits(first, list(filter(None, units))) if all(units) else None


def _dues(part: Study, life: float) -> dict[float, Due] | None:
    """What comes at each date of the life. None with shifts, and past the limit."""
    found: dict[float, list[Recurrence]] = {}
    for one in recurrences(part):
        turns = math.floor(life / one.interval - one.first + 1e-9) + 1
        if one.kind == SHIFT_BEGINS or turns > MAX_DATES:
            return None
        for turn in range(turns):
            date = float(f"{float(one.first + turn) * one.interval:.12g}")  # dates that are meant to coincide do
            found.setdefault(min(date, life), []).append(one)
    return {date: tuple(found[date]) for date in sorted(found)} if len(found) <= MAX_DATES else None


@lru_cache(maxsize=256)
def part_from_new(part: Study, life: float, most_states: int) -> PartFromNew:
    """Raises a `StudyError` where no formula holds."""
    if free := _free_units(part, life):
        return free
    if part.rules <= markov.KNOWS and (dues := _dues(part, life)) is not None:
        explored = markov.explore_from_new(part, tuple(sorted(set(dues.values()))), most_states)
        if explored is not None:
            return ChainFromNew(explored, dues, life)
    cause = (
        "the formulas for a life take units that run freely and are repaired as new, or exponential times with up to "
        f"{MAX_STATES} states, no shifts and up to {MAX_DATES} dates of tests and shutdowns"
    )
    raise StudyError(cause, (f"subsystem {quoted(part.subsystems[0].name)}",))


@lru_cache(maxsize=256)
def follow(part: PartFromNew, grid: TimeGrid, scale: CapacityScale, year_ends: tuple[float, ...]) -> FollowedPart:
    """A search meets the same parts again and again."""
    stopping.check()
    return part.followed(grid, scale, np.array(year_ends))
