"""The proven front of a diagram, module by module. Only the undominated ways to build one are carried upwards.

In series ln A is a sum, and in parallel ln U, so both take the dynamic programme. Copies multiply the prices. Any
other module is searched whole: by trying every way if there are few, and else by branch and bound.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.model.figures import log_availabilities
from simrap.model.structure.bdd import BddTooLarge, decision_diagram
from simrap.model.structure.capacity import module_curve
from simrap.model.structure.gates import Gate, Network, network_of
from simrap.model.structure.modules import Module, modules_of
from simrap.optimize.bounds import Offer, of_a_diagram
from simrap.optimize.branching import Branching
from simrap.optimize.builds import Builds, copied, every_way, joined, ways
from simrap.optimize.dominance import undominated
from simrap.optimize.mixes import TooLarge
from simrap.optimize.series import best_sums
from simrap.optimize.space import Space

_FEW_WAYS, _FEW_OPEN_WAYS = 20_000, 2_000_000
_FEW_NODES = 200
"""Of a decision diagram. Above that, fewer ways count as few."""


def _worth(builds: Builds) -> Floats:
    return log_availabilities(*builds.shares)


def undominated_ways(builds: Builds) -> Builds:
    return builds.take(undominated(builds.prices, _worth(builds)))


def in_series(inputs: int) -> Module:
    return Module(-1, tuple(range(inputs)), Network(inputs, (Gate.all_of(range(inputs)),)))


def _with_one_more(module: Module) -> Module:
    """In series with a further input, the last."""
    inner = module.inner
    gates = [replace(gate, members=tuple(m + (m >= inner.leaves) for m in gate.members)) for gate in inner.gates]
    network = Network(inner.leaves + 1, (*gates, Gate.all_of([inner.leaves, inner.root + 1])))
    return Module(module.node, (*module.inputs, -1), network)


def _is_a_sum(module: Module) -> bool:
    return module.vote is not None and (module.vote.copying is not None or module.vote.k in (1, len(module.inputs)))


class ModularFront:
    """For parts that are either up or down."""

    def __init__(self, space: Space, leaves: Sequence[Builds], *, best_only: bool = False) -> None:
        self.space, self.best_only, self.network = space, best_only, network_of(space.study.layout)
        self.modules = {module.node: module for module in modules_of(self.network)}
        self.built = dict(enumerate(leaves))
        self.slack = space.limits - space.total([one.least[None] for one in leaves], space.first_settings)[0]

    def room(self, inputs: Sequence[Builds]) -> Ints:
        """For one copy of the part that they make up, when all else takes its least."""
        room: Ints = np.sum([one.least for one in inputs], axis=0) + self.slack // inputs[0].copies
        return room

    def copied(self, gate: Gate, one: Builds) -> Builds:
        """The numbers of copies that fit."""
        every = copied(self.space, gate, one)
        return every.take(np.flatnonzero((every.prices <= self.room([every])).all(axis=1)))

    def series(self, node: int) -> list[int]:
        """What stands in series in a node, however it is grouped."""
        found, waiting = [], [node]
        while waiting:
            module = self.modules.get(node := waiting.pop())
            if (
                module
                and module.vote
                and not module.vote.copying
                and (module.vote.is_series or len(module.inputs) == 1)
            ):
                waiting += module.inputs[::-1]
            else:
                found.append(node)
        return found

    def part(self, node: int) -> Builds:
        """Its undominated ways. Modules come after their inputs, so no recursion is needed."""
        below, waiting = set(), [node]
        while waiting:
            if (one := waiting.pop()) not in self.built:
                below.add(one)
                waiting += self.modules[one].inputs
        for module in (module for module in self.modules.values() if module.node in below):
            self.built[module.node] = self.of_module(module, [self.built.pop(one) for one in module.inputs])
        return self.built.pop(node)

    def of_module(self, module: Module, inputs: list[Builds], *, is_all: bool = False) -> Builds:
        """Unless the module `is_all` of the plant, a way that saves a limited resource is kept too."""
        if not all(map(len, inputs)):
            return joined(inputs, np.empty((0, len(inputs)), np.int64), partial(module_curve, module))
        if module.vote and module.vote.copying:
            return undominated_ways(self.copied(module.vote, inputs[0]))
        room, join = self.room(inputs), partial(module_curve, module)
        if module.vote and _is_a_sum(module):
            is_series = module.vote.k == len(inputs)
            values = [_worth(one) if is_series else -log_availabilities(*one.shares[::-1]) for one in inputs]
            rows = best_sums([one.prices for one in inputs], values, room, open_ended=not is_all)
            return undominated_ways(joined(inputs, rows, join))
        try:
            diagram = decision_diagram(module.inner)
        except BddTooLarge as error:
            raise TooLarge(f"{error.cause}. Use --method simulation") from None
        few = _FEW_WAYS if is_all or len(room) == 1 else _FEW_OPEN_WAYS
        if ways(inputs) <= max(few * min(_FEW_NODES / len(diagram.level), 1), 1):
            return undominated_ways(
                Builds.stacked([undominated_ways(piece) for piece in every_way(inputs, room, join)])
            )
        offers = [Offer(inputs[place].prices, *inputs[place].shares[:, :, None]) for place in diagram.order]
        tree = Branching(of_a_diagram(diagram, offers), offers)
        rows = tree.front(room, best_only=self.best_only) if is_all else tree.open_front(room)
        return undominated_ways(joined(inputs, rows[:, np.argsort(diagram.order)], join))

    def whole(self) -> Builds:
        """The largest module that needs branch and bound takes what stands in series with it as one more input."""
        tops = self.series(self.network.root)
        tangled = [self.modules[node] for node in tops if node in self.modules and not _is_a_sum(self.modules[node])]
        last = (
            self.modules.get(tops[0]) if len(tops) == 1 else max(tangled, key=lambda one: len(one.inputs), default=None)
        )
        rest = [self.part(node) for node in tops if last is None or node != last.node]
        if last is None:
            return self.of_module(in_series(len(rest)), rest, is_all=True)
        inputs = list(map(self.part, last.inputs))
        if rest:
            last, inputs = _with_one_more(last), [*inputs, self.of_module(in_series(len(rest)), rest)]
        return self.of_module(last, inputs, is_all=True)

    def choice_of(self, builds: Builds, values: Floats) -> Ints:
        """The front among ways to build the whole plant, by rising cost."""
        choice = np.zeros((len(builds), len(self.space.configurations) + len(self.space.lists)), np.int64)
        choice[:, list(builds.columns)] = builds.choice
        rows = undominated(builds.prices[:, :1], values)
        return choice[rows[-1:] if self.best_only else rows]

    def front(self) -> Ints:
        whole = self.whole()
        return self.choice_of(whole, _worth(whole))
