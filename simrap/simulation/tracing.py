"""Laying a plant's losses on its units and their modes, where it has assets or stores.

Within a stage a loss is shared out by Shapley's value, as in `attribution.py`. A loss behind a store goes back to the
spells in which its level fell since it was last full, and so on from store to store.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Floats, Ints
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.structure.gates import UNLIMITED, network_of
from simrap.model.structure.scale import Supply, scale_of
from simrap.simulation.attribution import critical_time, shapley_values
from simrap.simulation.engines import recorder
from simrap.simulation.history import History
from simrap.simulation.plant import HIDDEN, RUNNING, SPARE, SWITCHING
from simrap.simulation.rare.branching import Branching

_NOTES_AT_ONCE = 2**21
_TRIALS = 512


def _laid_on_the_falls(losses: Floats, found: History, store: int, size: float) -> Floats:
    """[loss, spell]. Each loss is spread over the falls of the level since the store was last full."""
    falls = np.maximum(-found.slopes[:, store], 0.0) * found.spells[:, 1]
    begins = found.levels[:, store] >= size
    begins[0] = True
    turn, ends = begins.cumsum() - 1, np.append(np.flatnonzero(begins)[1:], len(falls))
    fallen = falls.cumsum()
    fallen -= (fallen - falls)[begins][turn]
    has_fallen = fallen > 1e-9 * size
    to_come = np.cumsum(np.where(has_fallen, losses / np.maximum(fallen, 1e-300), 0.0)[:, ::-1], axis=1)[:, ::-1]
    to_come -= np.pad(to_come, ((0, 0), (0, 1)))[:, ends][:, turn]
    return np.maximum(to_come, 0.0) * falls + losses * ~has_fallen


class _Blame:
    def __init__(self, design: Study, rng: np.random.Generator) -> None:
        self.design, self.rng, self.supply, self.scale = design, rng, Supply(design), scale_of(design)
        counts = np.array([subsystem.units for subsystem in design.subsystems])
        self.home, self.firsts = np.repeat(np.arange(len(counts)), counts), counts.cumsum() - counts

    def _losses(self, sizes: Ints, nodes: list[int]) -> Floats:
        delivered = self.supply.by_node(sizes)[nodes].min(axis=0, initial=UNLIMITED)
        if self.scale.demand is None:
            return np.tile(delivered == 0, (2, 1)).astype(float)
        return self.scale.shares(delivered)[[3, 3 if self.design.has_stores else 1]]

    def _shapley(self, sizes: Ints, is_out: NDArray[np.bool_], nodes: list[int]) -> Floats:
        """[loss, spell, unit]. Those that are out, or degraded, are made so in a random order."""
        return shapley_values(
            self.design, partial(self._losses, nodes=nodes), self.supply.sizes, sizes, is_out, self.rng
        )

    def shares(
        self, states: NDArray[np.uint8], capacities: Ints, members: list[str]
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """[loss, spell, unit] within one stage, and which units are out. A member that stands by counts as working,
        unless the loss is then none. What no failure explains goes to all units by their size."""
        layout = self.design.layout
        inside = np.isin(self.home, [place for name in members for place in layout.inside(name)])
        sizes, nodes = capacities * (states == RUNNING), [network_of(layout).nodes[name] for name in members]
        is_out = ((states >= SWITCHING) | ((states == RUNNING) & (sizes < self.supply.sizes))) & inside
        is_on_duty = np.logical_or.reduceat(np.isin(states, (RUNNING, SWITCHING, HIDDEN)), self.firsts, axis=1)
        found = self._shapley(np.where((states == SPARE) & ~is_on_duty[:, self.home], capacities, sizes), is_out, nodes)
        if len(rest := np.flatnonzero(~found[0].any(axis=1))):
            found[:, rest] = self._shapley(sizes[rest], is_out[rest], nodes)
        for otherwise in (is_out, inside * self.supply.sizes, 1.0):
            found = np.where(found.any(axis=2, keepdims=True), found, otherwise)
        return found / found.sum(axis=2, keepdims=True), is_out

    def tally(self, found: History, reasons: int, *, is_in_order: bool) -> Floats:
        """For each unit: the rows of `Attribution`, and then its downtime and lost production for each reason."""
        (stages, stores), units, time = self.design.stages, len(self.home), found.spells[:, 1]
        losses, table = found.spells[:, 2:].T.copy(), np.zeros((2, reasons + 1, units))
        for stage in reversed(range(len(stages))):
            is_own = found.is_limiting[:, stage].astype(bool) | (stage == 0)
            rows = np.flatnonzero(is_own & losses.any(axis=0))
            shares, is_out = self.shares(found.states[rows], found.capacities[rows], stages[stage])
            cells = (np.where(is_out, found.reasons[rows], reasons).astype(np.int64) * units + np.arange(units)).ravel()
            for own, loss, share in zip(table, losses, shares, strict=True):
                own += np.bincount(cells, (loss[rows, None] * share).ravel(), own.size).reshape(own.shape)
            losses = losses * ~is_own
            if stage and is_in_order:
                losses = _laid_on_the_falls(losses, found, stage - 1, stores[stage - 1].holds)
        _, firsts, alike = np.unique(found.states @ self.rng.integers(0, 2**40, units), True, True)
        critical = critical_time(self.supply, found.states[firsts], np.bincount(alike, time).astype(float), self.rng)
        lost, down = table.sum(axis=1)
        return np.vstack(
            [down, critical, time @ found.jobs, lost, table[::-1, :-1].transpose(1, 0, 2).reshape(-1, units)]
        )


@dataclass(frozen=True)
class Tracing:
    design: Study
    seed: Seed
    engine: str
    warm_up: int
    events: int
    pilot_seed: Seed | None
    """With one, the rare states are reached by splitting."""
    reasons: int

    def _pieces(self) -> Iterator[History]:
        piece = max(_NOTES_AT_ONCE // sum(subsystem.units for subsystem in self.design.subsystems), 100)
        if self.pilot_seed:
            yield Branching(self.design, self.seed.child(0), self.pilot_seed, _TRIALS, self.warm_up).spells(10 * piece)
            return
        plant = recorder(self.design, self.seed.child(0), self.engine)
        plant.skip(self.warm_up)
        for done in range(0, self.events, piece):
            yield plant.record(min(piece, self.events - done), np.inf)

    def __call__(self) -> Floats:
        """`_Blame.tally`, per unit of time."""
        blame, time = _Blame(self.design, self.seed.child(2).generator()), 0.0
        total = np.zeros((4 + 2 * self.reasons, len(blame.home)))
        for found in (found for found in self._pieces() if len(found.spells)):
            time += float(found.spells[:, 1].sum())
            total += blame.tally(found, self.reasons, is_in_order=self.pilot_seed is None)
        return total / max(time, 1e-300)
