"""Distributions of capacity, and how blocks join them: the universal generating function (Ushakov, 1986)."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from simrap.core.arrays import Ints
from simrap.model.structure.bdd import BddTooLarge
from simrap.model.structure.gates import UNLIMITED, Gate, Network
from simrap.model.structure.modules import Module, modules_of
from simrap.model.structure.probability import Chances, module_chances

MAX_LEVELS = 100_000
MAX_SHARED = 12
"""Members without a capacity that several ways of one module have in common."""
_MOST_PAIRS = 20_000_000
_COUNT = 2 * UNLIMITED


@dataclass(frozen=True, eq=False)
class Curve:
    """Rising capacities in steps, with a row of chances for each and a column for each case."""

    values: Ints
    chances: Chances

    @staticmethod
    def merged(values: Ints, chances: Chances) -> "Curve":
        order = np.argsort(values, kind="stable")
        ordered = values[order]
        firsts = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1]]))
        if len(firsts) > MAX_LEVELS:
            raise _too_many()
        return Curve(ordered[firsts], np.add.reduceat(chances[order], firsts))

    @staticmethod
    def two_valued(size: int, up: Chances, down: Chances) -> "Curve":
        return Curve(np.array([0, size]), np.array([down, up]).reshape(2, np.size(up)))

    @staticmethod
    def side_by_side(curves: Sequence["Curve"]) -> "Curve":
        """The cases of all."""
        values = np.unique(np.concatenate([curve.values for curve in curves]))
        ends = np.cumsum([curve.chances.shape[1] for curve in curves])
        chances = np.zeros((len(values), ends[-1]))
        for curve, own in zip(curves, np.split(chances, ends[:-1], axis=1), strict=True):
            own[np.searchsorted(values, curve.values)] = curve.chances
        return Curve(values, chances)

    def take(self, cases: Ints) -> "Curve":
        return Curve(self.values, self.chances[:, cases])

    @property
    def is_unlimited(self) -> bool:
        return bool(((self.values == 0) | (self.values == UNLIMITED)).all())

    @property
    def up_and_down(self) -> Chances:
        return np.array([self.chances[self.values > 0].sum(axis=0), self.chances[self.values == 0].sum(axis=0)])

    def split_at(self, levels: Ints) -> tuple[Chances, Chances]:
        """The chances of at least each level, and of less."""
        none, places = np.zeros_like(self.chances[:1]), np.searchsorted(self.values, levels)
        above = np.vstack([np.cumsum(self.chances[::-1], axis=0)[::-1], none])
        return above[places], np.vstack([none, np.cumsum(self.chances, axis=0)])[places]


def _too_many() -> BddTooLarge:
    return BddTooLarge(f"the capacities add up in too many ways: the limit is {MAX_LEVELS:,} levels")


def tally(k: int, members: Sequence[Curve], enough: int = UNLIMITED) -> tuple[Ints, Curve]:
    """The joint distribution of how many members are up, counted to k, and of their sum up to `enough`."""
    counts, sums, chances = np.zeros(1, np.int64), np.zeros(1, np.int64), np.ones((1, 1))
    for member in members:
        if len(sums) * len(member.values) * max(chances.shape[1], member.chances.shape[1]) > _MOST_PAIRS:
            raise _too_many()
        keys = _COUNT * np.minimum(counts + (member.values > 0)[:, None], k)
        keys += np.minimum(sums + member.values[:, None], enough)
        joint = Curve.merged(keys.ravel(), (chances * member.chances[:, None]).reshape(keys.size, -1))
        (counts, sums), chances = np.divmod(joint.values, _COUNT), joint.chances
    return counts, Curve(sums, chances)


def summed(k: int, members: Sequence[Curve], enough: int = UNLIMITED) -> Curve:
    """Nothing while fewer than k are up."""
    counts, joint = tally(k, members, enough)
    return Curve.merged(joint.values * (counts >= k), joint.chances)


def least(first: Curve, second: Curve) -> Curve:
    ours, theirs = (
        first.chances * second.split_at(first.values)[0],
        second.chances * first.split_at(second.values + 1)[0],
    )
    kept = (values := np.concatenate([first.values, second.values])) <= min(first.values[-1], second.values[-1])
    return Curve.merged(values[kept], np.vstack([ours, theirs])[kept])


def through(gate: Gate, members: Sequence[Curve]) -> Curve:
    return reduce(least, members) if gate.is_series else summed(gate.k, members)


def _conditioned(inner: Network, inputs: list[Curve]) -> Curve:
    """Given the state of every input that is reached in several ways, the ways are independent."""
    ways = [1] * (inner.root + 1)
    for node in reversed(range(inner.root)):
        ways[node] = sum(ways[parent] for parent in inner.parents[node])
    if len(shared := [place for place in range(inner.leaves) if ways[place] > 1]) > MAX_SHARED:
        raise BddTooLarge(f"more than {MAX_SHARED} members are shared by ways that have a capacity")
    found = []
    for rows in itertools.product(*(range(len(inputs[place].values)) for place in shared)):
        curves, weight = list(inputs), np.ones(1)
        for place, row in zip(shared, rows, strict=True):
            curves[place] = Curve(inputs[place].values[[row]], np.ones_like(inputs[place].chances[:1]))
            weight = weight * inputs[place].chances[row]
        for gate in inner.gates:
            curves.append(through(gate, [curves[member] for member in gate.members]))
        found.append((curves[-1].values, weight * curves[-1].chances))
    return Curve.merged(*map(np.concatenate, zip(*found, strict=True)))


def module_curve(module: Module, inputs: list[Curve]) -> Curve:
    if all(curve.is_unlimited for curve in inputs):
        up, down = np.swapaxes([curve.up_and_down for curve in inputs], 0, 1)
        return Curve.two_valued(UNLIMITED, *module_chances(module, up, down))
    return through(module.vote, inputs) if module.vote else _conditioned(module.inner, inputs)


def plant_curve(network: Network, leaves: Sequence[Curve]) -> Curve:
    """Of subsystems that are independent in each case."""
    curves = dict(enumerate(leaves))
    for module in modules_of(network):
        curves[module.node] = module_curve(module, [curves.pop(node) for node in module.inputs])
    return curves[network.root]
