"""The Markov chain with a jump at each test, over one period of the calendar.

Between tests the chances follow exp(Q t), found from positive terms alone. Means over time use Gauss-Legendre rules
on panels that double in length after each test, so that quick repairs and slow failures are both resolved.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from simrap.exact import markov
from simrap.exact.gth import stationary
from simrap.exact.markov import Explored
from simrap.model import Figures, Study, Subsystem
from simrap.model.distributions.base import Floats
from simrap.structure.joining import CapacityDistribution
from simrap.structure.scale import CapacityScale

KNOWS = markov.KNOWS
MAX_STATES = 600
MAX_TESTS = 400
"""Instants in the common period of all intervals."""
_SAME_INSTANT = 1e-9
_MOST_CHANCES = 20_000_000
_POINTS, _WEIGHTS = (np.polynomial.legendre.leggauss(10) + np.array([[1.0], [0.0]])) / 2


def _in_turns(subsystem: Subsystem, shortest: float) -> Fraction | None:
    """Its interval over the shortest, if that is a simple ratio but for rounding: a month is no decimal of a year."""
    ratio = Fraction(subsystem.test_interval / shortest).limit_denominator(MAX_TESTS)
    return ratio if math.isclose(ratio * shortest, subsystem.test_interval, rel_tol=_SAME_INSTANT) else None


@dataclass(frozen=True)
class Calendar:
    tests: tuple[Fraction, ...]
    """In turns of the `shortest` interval. The last ends the period."""
    shortest: float
    fastest: float
    """No state is left at a higher rate."""

    @cached_property
    def lengths(self) -> list[float]:
        """Of the stretch before each test."""
        return [float(end - start) * self.shortest for start, end in itertools.pairwise([Fraction(0), *self.tests])]

    def doublings(self, length: float) -> int:
        return math.ceil(math.log2(max(length * self.fastest, 1.0)))

    @cached_property
    def weights(self) -> Floats:
        """Of the instants at which chances are given, stretch by stretch."""
        panels = [
            length / 2.0 ** min(self.doublings(length) + 1 - panel, self.doublings(length))
            for length in self.lengths
            for panel in range(self.doublings(length) + 1)
        ]
        return np.outer(panels, _WEIGHTS).ravel() / (float(self.tests[-1]) * self.shortest)


def _explored(design: Study) -> Explored:
    explored = markov.explore(design, MAX_STATES)
    assert explored is not None
    return explored


def calendar_of(parts: Sequence[Study]) -> Calendar | None:
    """Of parts to which this formula applies. None if their tests take too long to come round together."""
    tested = [subsystem for part in parts for subsystem in part.subsystems if subsystem.is_periodic]
    shortest = min(subsystem.test_interval for subsystem in tested)
    if not all(turns := [_in_turns(subsystem, shortest) for subsystem in tested]):
        return None
    firsts = {(own, share) for own, one in zip(filter(None, turns), tested, strict=True) for share in one.test_shares()}
    intervals = [interval for interval, _ in firsts]
    period = Fraction(
        math.lcm(*(one.numerator for one in intervals)), math.gcd(*(one.denominator for one in intervals))
    )
    if period > MAX_TESTS:
        return None
    tests = sorted({interval * (turn + share) for interval, share in firsts for turn in range(period // interval)})
    calendar = Calendar(tuple(tests), shortest, max(float(_explored(part).rates.sum(axis=1).max()) for part in parts))
    size = len(calendar.weights) * max(len(_explored(part).states) for part in parts)
    return calendar if len(tests) <= MAX_TESTS and size <= _MOST_CHANCES else None


class _Flow:
    """exp(Q t) for t up to 2 / `fastest`, as a Taylor series of the non-negative Q + `fastest` I."""

    def __init__(self, explored: Explored, fastest: float) -> None:
        step = explored.rates.toarray() / fastest
        step += np.diag(np.maximum(1 - step.sum(axis=1), 0.0))
        self.fastest, terms = fastest, [np.eye(len(step))]
        for order in range(1, 26 + min(sum(explored.chain.counts), 24)):
            terms.append(terms[-1] @ step / order)
        self.terms = np.array(terms)

    def doubled(self, time: float, times: int) -> Iterator[Floats]:
        """Over `time`, twice that, and so on."""
        matrix = np.tensordot((time * self.fastest) ** np.arange(len(self.terms)), self.terms, axes=1)
        for done in range(times):
            matrix = matrix @ matrix if done else matrix
            matrix[matrix < 1e-150] = 0.0  # their products would be subnormal, and slow
            yield (matrix := matrix / matrix.sum(axis=1, keepdims=True))


def _after_each_test(explored: Explored, calendar: Calendar, flow: _Flow) -> Floats:
    """The chances of the states at the start of each stretch."""
    chain, across = explored.chain, {}
    for length in set(calendar.lengths):
        *_, across[length] = flow.doubled(length / 2 ** calendar.doublings(length), calendar.doublings(length) + 1)

    def onward(chances: Floats, length: float, end: Fraction) -> Floats:
        chances = chances @ across[length]
        for kind, jump in explored.tests.items():
            interval = _in_turns(chain.design.subsystems[chain.group[kind]], calendar.shortest)
            if interval and (end / interval - chain.test_shares[kind]) % 1 == 0:
                chances = chances @ jump
        return chances

    period = np.eye(len(explored.states))
    for stretch in zip(calendar.lengths, calendar.tests, strict=True):
        period = onward(period, *stretch)
    order = np.argsort(-period.sum(axis=0), kind="stable")  # the state that is kept to the last must recur
    starts = [stationary(period[order][:, order])[np.argsort(order)]]
    for stretch in zip(calendar.lengths[:-1], calendar.tests, strict=False):
        starts.append(onward(starts[-1], *stretch))
    return np.array(starts)


@lru_cache(maxsize=8)
def _chances(design: Study, calendar: Calendar) -> Floats:
    """[state, instant]."""
    explored = _explored(design)
    starts, found = _after_each_test(explored, calendar, flow := _Flow(explored, calendar.fastest)), dict[int, Floats]()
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


def name(design: Study) -> str:
    return "Markov chain with tests"


def applies(design: Study) -> bool:
    if not any(subsystem.is_periodic for subsystem in design.subsystems):
        return False
    return markov.explore(design, MAX_STATES) is not None and calendar_of([design]) is not None


def solve(design: Study) -> tuple[Figures, list[Figures]]:
    calendar = calendar_of([design])
    assert calendar is not None
    return _explored(design).figures(_chances(design, calendar) @ calendar.weights)


def capacities(design: Study, scale: CapacityScale, calendar: Calendar | None = None) -> CapacityDistribution:
    """At each instant of a calendar that it shares with other parts, or else on average."""
    own = calendar or calendar_of([design])
    assert own is not None
    chances = _chances(design, own)
    return _explored(design).capacities(chances if calendar else chances @ own.weights[:, None], scale)
