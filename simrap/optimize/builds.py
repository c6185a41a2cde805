"""The ways to build one part of a diagram, each with its prices and the distribution of what it delivers."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simrap.core import stopping
from simrap.core.arrays import Floats, Ints
from simrap.model.structure.capacity import Curve, module_curve, summed
from simrap.model.structure.gates import Gate, network_of
from simrap.model.structure.modules import modules_of
from simrap.model.variables import Copies
from simrap.optimize.space import Space

_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Builds:
    """A row for each way."""

    columns: tuple[int, ...]
    """Of a design's choice: the subsystems and lists that the part holds."""
    choice: Ints
    prices: Ints
    curve: Curve
    """With a column for each way."""
    least: Ints
    """Of each resource on its own, before any way was dropped."""
    copies: int
    """How many of the part the plant has at the least."""

    @staticmethod
    def of_a_subsystem(space: Space, index: int, prices: Ints, curve: Curve) -> "Builds":
        least = prices.min(axis=0) if len(prices) else space.least[index]
        return Builds((index,), np.arange(len(prices))[:, None], prices, curve, least, space.study.multiples[index])

    def __len__(self) -> int:
        return len(self.prices)

    def take(self, rows: Ints) -> "Builds":
        return replace(self, choice=self.choice[rows], prices=self.prices[rows], curve=self.curve.take(rows))

    @staticmethod
    def stacked(parts: Sequence["Builds"]) -> "Builds":
        choice, prices = np.vstack([part.choice for part in parts]), np.vstack([part.prices for part in parts])
        return replace(parts[0], choice=choice, prices=prices, curve=Curve.side_by_side([part.curve for part in parts]))

    @property
    def shares(self) -> Floats:
        """Two rows: up and down."""
        return self.curve.up_and_down


Join = Callable[[list[Curve]], Curve]


def joined(inputs: Sequence[Builds], rows: Ints, join: Join) -> Builds:
    """`rows` names a way of each input, for each way of the whole."""
    taken = [one.take(own) for one, own in zip(inputs, rows.T, strict=True)]
    return Builds(
        tuple(column for one in inputs for column in one.columns),
        np.hstack([one.choice for one in taken]),
        np.sum([one.prices for one in taken], axis=0),
        join([one.curve for one in taken]) if len(rows) else taken[0].curve,
        np.sum([one.least for one in inputs], axis=0),
        inputs[0].copies,
    )


def ways(inputs: Sequence[Builds]) -> int:
    return math.prod(map(len, inputs))


def every_way(inputs: Sequence[Builds], room: Ints, join: Join) -> Iterator[Builds]:
    """All that fit the room, in pieces."""
    step = max(_AT_ONCE * 4 // math.prod(sorted(len(one.curve.values) for one in inputs)[-2:]), 100)
    for start in range(0, max(ways(inputs), 1), step):
        stopping.check()
        numbers, rows = np.arange(start, min(start + step, ways(inputs))), []
        for one in inputs:
            numbers, own = np.divmod(numbers, max(len(one), 1))
            rows.append(own)
        fits = (np.sum([one.prices[own] for one, own in zip(inputs, rows, strict=True)], axis=0) <= room).all(axis=1)
        yield joined(inputs, np.transpose(rows)[fits], join)


def list_column(space: Space, gate: Gate) -> int | None:
    """The place among the space's lists of a gate's numbers of copies, if it offers several."""
    assert gate.copying is not None
    return space.column(Copies, gate.copying.name)


def copied(space: Space, gate: Gate, one: Builds) -> Builds:
    """Every number of copies of every way."""
    assert gate.copying is not None
    place, counts = list_column(space, gate), gate.copying.counts
    columns = one.columns if place is None else (*one.columns, len(space.configurations) + place)
    return Builds.stacked(
        [
            Builds(
                columns,
                np.column_stack([one.choice, np.full(len(one), setting)])[:, : len(columns)],
                one.prices * count,
                summed(gate.k, [one.curve] * count) if len(one) else one.curve,
                one.least * counts[0],
                one.copies // counts[0],
            )
            for setting, count in enumerate(counts)
        ]
    )


def plant_curve_of(space: Space, leaves: Sequence[Curve], settings: Ints) -> Curve:
    """Of given designs, a column for each, from the curves of one copy of each subsystem."""
    network, curves = network_of(space.study.layout), dict(enumerate(leaves))
    for module in modules_of(network):
        inputs = [curves.pop(node) for node in module.inputs]
        if module.vote and module.vote.copying:
            place, counts = list_column(space, module.vote), module.vote.copying.counts
            every = Curve.side_by_side([summed(module.vote.k, inputs * count) for count in counts])
            curves[module.node] = every.take(
                np.arange(len(settings)) + (0 if place is None else len(settings) * settings[:, place])
            )
        else:
            curves[module.node] = module_curve(module, inputs)
    return curves[network.root]
