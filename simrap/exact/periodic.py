"""The Markov chain with a jump at each test, change of shift and shutdown, over one period of the calendar.

Between jumps the chances follow exp(Q t), found from positive terms alone. Means over time use Gauss-Legendre rules
on panels that double in length after each jump, so that quick repairs and slow failures are both resolved.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from simrap.core.arrays import Floats
from simrap.exact import markov
from simrap.exact.gth import stationary
from simrap.exact.markov import Explored
from simrap.exact.timetable import TEST, Due, Timetable, recurrences, timetable_of
from simrap.model import Figures, Study
from simrap.model.structure.joining import CapacityDistribution
from simrap.model.structure.scale import CapacityScale

KNOWS = markov.KNOWS
MAX_STATES = 600
_MOST_CHANCES = 20_000_000
_POINTS, _WEIGHTS = (np.polynomial.legendre.leggauss(10) + np.array([[1.0], [0.0]])) / 2


@dataclass(frozen=True)
class Calendar:
    timetable: Timetable
    fastest: float
    """No state is left at a higher rate."""

    @cached_property
    def lengths(self) -> list[float]:
        """Of the stretch before each jump."""
        ends = itertools.pairwise([Fraction(0), *self.timetable.instants])
        return [float(end - start) * self.timetable.shortest for start, end in ends]

    def doublings(self, length: float) -> int:
        return math.ceil(math.log2(max(length * self.fastest, 1.0)))

    @cached_property
    def _panels(self) -> Floats:
        return np.array(
            [
                length / 2.0 ** min(self.doublings(length) + 1 - panel, self.doublings(length))
                for length in self.lengths
                for panel in range(self.doublings(length) + 1)
            ]
        )

    @cached_property
    def weights(self) -> Floats:
        """Of the instants at which chances are given, stretch by stretch."""
        return np.outer(self._panels, _WEIGHTS).ravel() / self.timetable.period

    @property
    def times(self) -> Floats:
        """Those instants."""
        return np.ravel((self._panels.cumsum() - self._panels)[:, None] + np.outer(self._panels, _POINTS))


def _explored(design: Study) -> Explored:
    explored = markov.explore(design, MAX_STATES)
    assert explored is not None
    return explored


def calendar_of(parts: Sequence[Study]) -> Calendar | None:
    """Of parts to which this formula applies. None if their calendars take too long to come round together."""
    if (timetable := timetable_of(parts)) is None:
        return None
    calendar = Calendar(timetable, max(float(_explored(part).rates.sum(axis=1).max()) for part in parts))
    size = len(calendar.weights) * max(len(_explored(part).states) for part in parts)
    return calendar if size <= _MOST_CHANCES else None


class Flow:
    """exp(Q t) for t up to 2 / `fastest`, as a Taylor series of the non-negative Q + `fastest` I."""

    def __init__(self, explored: Explored, fastest: float) -> None:
        step = explored.rates.toarray() / fastest
        step += np.diag(np.maximum(1 - step.sum(axis=1), 0.0))
        self.fastest, terms = fastest, [np.eye(len(step))]
        for order in range(1, 26 + min(sum(one.most_jobs for one in explored.chain.design.subsystems), 24)):
            terms.append(terms[-1] @ step / order)
        self.terms = np.array(terms)

    def doubled(self, time: float, times: int) -> Iterator[Floats]:
        """Over `time`, twice that, and so on."""
        matrix = np.tensordot((time * self.fastest) ** np.arange(len(self.terms)), self.terms, axes=1)
        for done in range(times):
            matrix = matrix @ matrix if done else matrix
            matrix[matrix < 1e-150] = 0.0  # their products would be subnormal, and slow
            yield (matrix := matrix / matrix.sum(axis=1, keepdims=True))


def mean_from_new(step: Floats, steps: int) -> Floats:
    """The chances of the states before each of so many steps from the first state, averaged."""
    total, new = np.zeros(len(step)), np.eye(1, len(step))[0]
    stretch, power = new, step  # the sum over a stretch of 2^n steps, and the matrix that leads across it
    for digit in reversed(f"{steps:b}"):
        if digit == "1":
            total = stretch + total @ power
        stretch, power = stretch + stretch @ power, power @ power
        power[power < 1e-150] = 0.0
        power /= power.sum(axis=1, keepdims=True)
    return total / total.sum()


def across_stretches(calendar: Calendar, flow: Flow) -> dict[float, Floats]:
    """By the length of a stretch, the matrix that leads from its start to its end."""
    across = {}
    for length in set(calendar.lengths):
        *_, across[length] = flow.doubled(length / 2 ** calendar.doublings(length), calendar.doublings(length) + 1)
    return across


def _at_each_jump(explored: Explored, calendar: Calendar, flow: Flow, life: float) -> tuple[Floats, dict[Due, Floats]]:
    """The chances of the states at the start of each stretch, and how often each kind of jump finds each state.

    They are means over a `life` from new, which for the steady state is infinite.
    """
    stretches = list(zip(calendar.lengths, calendar.timetable.due(explored.chain.design), strict=True))
    across, period = across_stretches(calendar, flow), np.eye(len(explored.states))
    for length, due in stretches:
        period = period @ across[length] @ explored.jumps[due] if due else period @ across[length]
    if life < math.inf:
        starts = [mean_from_new(period, math.ceil(life / calendar.timetable.period))]
    else:
        order = np.argsort(-period.sum(axis=0), kind="stable")  # the state that is kept to the last must recur
        starts = [stationary(period[order][:, order])[np.argsort(order)]]
    arrivals: dict[Due, Floats] = {}
    for length, due in stretches:
        before = starts[-1] @ across[length]
        starts.append(before @ explored.jumps[due] if due else before)
        if due:
            arrivals[due] = arrivals.get(due, 0.0) + before / calendar.timetable.period
    return np.array(starts[:-1]), arrivals


def within_stretches(starts: Floats, calendar: Calendar, flow: Flow) -> Floats:
    """[state, instant], from the chances at the start of each stretch."""
    found: dict[int, Floats] = {}
    for length in set(calendar.lengths):
        rows, doublings = [i for i, one in enumerate(calendar.lengths) if one == length], calendar.doublings(length)
        first = length / 2**doublings
        chances = [
            [
                starts[rows] @ matrix
                for time, times in ((x, 1), (1 + x, doublings))
                for matrix in flow.doubled(time * first, times)
            ]
            for x in _POINTS
        ]
        found |= dict(zip(rows, np.transpose(chances, (2, 1, 0, 3)), strict=True))
    return np.vstack([found[row].reshape(-1, starts.shape[1]) for row in range(len(starts))]).T


@lru_cache(maxsize=8)
def _chances(design: Study, calendar: Calendar, life: float = math.inf) -> tuple[Floats, dict[Due, Floats]]:
    """[state, instant], and the arrivals at the jumps."""
    explored = _explored(design)
    starts, arrivals = _at_each_jump(explored, calendar, flow := Flow(explored, calendar.fastest), life)
    return within_stretches(starts, calendar, flow), arrivals


def chances_from_new(design: Study, calendar: Calendar, life: float) -> Floats:
    """[state, instant], over the periods of a life from new."""
    return _chances(design, calendar, life)[0]


def name(design: Study) -> str:
    is_tested = all(one.kind == TEST for one in recurrences(design))
    return "Markov chain with tests" if is_tested else "Markov chain on a calendar"


def applies(design: Study) -> bool:
    if not recurrences(design):
        return False
    return markov.explore(design, MAX_STATES) is not None and calendar_of([design]) is not None


def solve(design: Study) -> tuple[Figures, list[Figures]]:
    calendar = calendar_of([design])
    assert calendar is not None
    chances, arrivals = _chances(design, calendar)
    return _explored(design).figures(chances @ calendar.weights, arrivals)


def capacities(design: Study, scale: CapacityScale, calendar: Calendar | None = None) -> CapacityDistribution:
    """At each instant of a calendar that it shares with other parts, or else on average."""
    own = calendar or calendar_of([design])
    assert own is not None
    chances, _ = _chances(design, own)
    return _explored(design).capacities(chances if calendar else chances @ own.weights[:, None], scale)
