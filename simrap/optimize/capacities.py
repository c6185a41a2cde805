"""The proven front against a demand. A way to build a part is then a curve, and beats another only at every level.

Blocks are built up by trying every pair of undominated ways. What stands in series takes branch and bound.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.compiled import fastest
from simrap.model.figures import log_availabilities
from simrap.model.structure.capacity import Curve, least, module_curve, through
from simrap.model.structure.gates import Gate
from simrap.model.structure.modules import Module
from simrap.optimize.bounds import Offer, of_capacities
from simrap.optimize.branching import Branching
from simrap.optimize.builds import Builds, Join, every_way, joined, ways
from simrap.optimize.dominance import undominated
from simrap.optimize.loops.sifting import Sieve
from simrap.optimize.mixes import TooLarge
from simrap.optimize.modular_front import ModularFront, in_series, undominated_ways
from simrap.optimize.series import best_sums
from simrap.optimize.space import Space

MAX_CURVES = 100_000
"""Undominated, for one part."""
MAX_WAYS = 20_000_000
"""Tried for one block."""


def _too_large(what: str) -> TooLarge:
    return TooLarge(f"{what}, the limit with a demand. Lower max_units, drop component types, or use --method nsga2")


def shares_of(space: Space, curve: Curve) -> Floats:
    """Two rows for whole plants: the shares by which the study judges them, met and missed."""
    return space.scale.shares(curve.values)[[2, 3] if space.study.counts_production else [0, 1]] @ curve.chances


def _offer(builds: Builds, levels: Ints) -> Offer:
    """A capacity counts as the highest level that it reaches."""
    exactly = np.zeros((len(levels), len(builds)))
    np.add.at(exactly, np.searchsorted(levels, builds.curve.values, side="right") - 1, builds.curve.chances)
    return Offer(builds.prices, builds.curve.split_at(levels)[0].T, exactly.T)


class CapacityFront(ModularFront):
    def __init__(self, space: Space, leaves: Sequence[Builds], *, best_only: bool = False) -> None:
        super().__init__(space, leaves, best_only=best_only)
        self.scale = space.scale
        self.tops = set(self.series(self.network.root))
        self.built = {node: self._fewer(one, node) for node, one in self.built.items()}

    def _steps(self, values: Ints) -> tuple[Ints, Floats]:
        """No capacity, and those among these at which the loss falls; and the loss at each."""
        losses = self.scale.shares(values := np.union1d(values, [0]))[3 if self.space.study.counts_production else 1]
        matters = np.diff(losses, prepend=2) < 0
        return values[matters], losses[matters]

    def _fewer(self, builds: Builds, node: int | None = None) -> Builds:
        """The undominated. Capacity above all demand is worth nothing, and nearer the top even less matters."""
        if builds.curve.is_unlimited or not len(builds):
            return undominated_ways(builds)
        curve = Curve.merged(np.minimum(builds.curve.values, self.scale.needs[-1]), builds.curve.chances)
        builds = replace(builds, curve=curve)
        if self.tops == {node}:
            return builds.take(undominated(builds.prices[:, :1], log_availabilities(*shares_of(self.space, curve))))
        levels = self._steps(curve.values)[0] if node in self.tops else curve.values[curve.values > 0]
        below = curve.split_at(levels)[1].T
        order = np.lexsort((below.sum(axis=1), builds.prices[:, 0]))
        rows = order[fastest(Sieve)(builds.prices[order], below[order]).unbeaten(MAX_CURVES)]
        if len(rows) > MAX_CURVES:
            raise _too_large(f"one part has more than {MAX_CURVES:,} non-dominated configurations")
        return builds.take(rows)

    def _tried(self, inputs: Sequence[Builds], join: Join, node: int | None = None) -> Builds:
        if ways(inputs) > MAX_WAYS:
            raise _too_large(f"there are more than {MAX_WAYS:,} configurations of one block")
        pieces = (self._fewer(piece, node) for piece in every_way(inputs, self.room(inputs), join))
        return self._fewer(Builds.stacked(list(pieces)), node)

    def of_module(self, module: Module, inputs: list[Builds], *, is_all: bool = False) -> Builds:
        if all(one.curve.is_unlimited for one in inputs) or not all(map(len, inputs)):
            return super().of_module(module, inputs, is_all=is_all)
        if (vote := module.vote) and vote.copying:
            return self._fewer(self.copied(vote, inputs[0]), module.node)
        if not vote or not (vote.is_series or vote.k == 1):
            return self._tried(inputs, partial(module_curve, module), module.node)
        join = partial(through, Gate.all_of([0, 1]) if vote.is_series else Gate((0, 1), 1))
        *firsts, last = inputs
        return (
            self._tried([reduce(lambda *two: self._tried(two, join), firsts), last], join, module.node)
            if firsts
            else last
        )

    def whole(self) -> Builds:
        parts = [self.part(node) for node in sorted(self.tops)]
        if plain := [one for one in parts if one.curve.is_unlimited]:  # these go last, as one
            rated = sorted((one for one in parts if not one.curve.is_unlimited), key=len)
            parts = [*rated, super().of_module(in_series(len(plain)), plain, is_all=not rated)]
        else:
            parts.sort(key=len)
        join = partial(reduce, least)
        if len(parts) == 1 or not all(map(len, parts)):
            return joined(parts, np.arange(ways(parts))[:, None].repeat(len(parts), axis=1), join)
        levels, losses = self._steps(np.concatenate([one.curve.values for one in parts]))
        if len(levels) < 3:
            values = [log_availabilities(*one.curve.split_at(levels[-1:]))[0] for one in parts]
            return joined(parts, best_sums([one.prices for one in parts], values, self.room(parts)), join)
        offers = [_offer(one, levels) for one in parts]
        tree = Branching(of_capacities(offers, losses), offers)
        return joined(parts, tree.front(self.room(parts), best_only=self.best_only), join)

    def front(self) -> Ints:
        """Without the designs that never meet any demand."""
        whole = self.whole()
        met, missed = shares_of(self.space, whole.curve)
        return self.choice_of(whole.take(rows := np.flatnonzero(met > 0)), log_availabilities(met[rows], missed[rows]))
