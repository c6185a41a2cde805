"""Who is out while the system is down, who is critical, and how busy the crews are, averaged over time.

A loss is shared out by Shapley's value. `Attribution` samples plain units, and `Tracing` plants with assets or stores.
There a loss behind a store goes back to the spells in which its level fell since it was last full, and that of
a restart to the stop before it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Floats, Ints
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.life import levels_at
from simrap.model.structure.gates import UNLIMITED, network_of
from simrap.model.structure.scale import Supply, scale_of
from simrap.simulation.engines import recorder, splitter
from simrap.simulation.history import History
from simrap.simulation.plant import (
    HIDDEN,
    IN_REPAIR,
    RESTARTING,
    RUNNING,
    SPARE,
    STOPPED,
    SWITCHING,
    WAITING,
    needs_diagram,
)
from simrap.simulation.rare.branching import LONGEST_WARM_UP, Branching, first_guide
from simrap.simulation.rare.forcing import Forcing
from simrap.simulation.rare.splitting import NEGLIGIBLE, SETTLING
from simrap.simulation.sojourns import EVERY_LEVEL, Findings, Splitter
from simrap.simulation.statistics.histories import events_in
from simrap.simulation.streams import is_deterministic

_NOTES_AT_ONCE = 2**19
_FLIPS_AT_ONCE = _CELLS_AT_ONCE = 2**21
_TRUNK_EVENTS, _FEW_UNITS = 2_000, 8
_EVENTS_OF_A_RECORD = 30
"""To begin and write down a life takes about as long as to share out the losses of so many events."""


def _merged(states: NDArray[Any], time: Floats) -> tuple[NDArray[Any], Floats]:
    """The distinct rows of states and the time in each, where a few units make far fewer of them than sojourns."""
    shape = (int(states.max(initial=0)) + 1,) * states.shape[1]
    if len(shape) > _FEW_UNITS or math.prod(shape) > len(states):
        return states, time
    totals = np.bincount(np.ravel_multi_index(tuple(states.T), shape), time).astype(float)
    seen = np.flatnonzero(totals)
    return np.column_stack(np.unravel_index(seen, shape)), totals[seen]


class _Series:
    """A design whose subsystems are simply in series. Its methods take a row of units for each state."""

    def __init__(self, design: Study) -> None:
        self.sizes, self.k = np.transpose([(subsystem.units, subsystem.k) for subsystem in design.subsystems])
        self.home = np.repeat(np.arange(len(self.sizes)), self.sizes)

    def count(self, units: NDArray[np.bool_]) -> NDArray[np.int16]:
        """In each subsystem."""
        counts: NDArray[np.int16] = np.add.reduceat(units, self.sizes.cumsum() - self.sizes, axis=1, dtype=np.int16)
        return counts

    def is_critical(self, works: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Whether the plant is up with a unit and down without it."""
        working = self.count(works)
        is_short = working < self.k
        others_suffice = is_short.sum(axis=1, keepdims=True) == is_short
        decides = working[:, self.home] - works == self.k[self.home] - 1
        critical: NDArray[np.bool_] = decides & others_suffice[:, self.home]
        return critical


def _tally_in_series(design: Study, found: Findings) -> Floats:
    states, time = _merged(found.notes["state"], found.sojourns["weight"] * found.sojourns["length"])
    series, is_out = _Series(design), states >= SWITCHING
    down = series.count(states == RUNNING) < series.k
    parts = down / np.maximum(down.sum(axis=1, keepdims=True) * series.count(is_out), 1)
    blame = time @ (parts[:, series.home] * is_out)
    return np.array([blame, time @ series.is_critical(states < WAITING), time @ (states == IN_REPAIR), blame])


def _shapley_values(
    design: Study,
    losses: Callable[[Any, Any], Floats],
    whole: NDArray[Any],
    actual: NDArray[Any],
    is_out: NDArray[np.bool_],
    rng: np.random.Generator,
) -> Floats:
    """[loss, state, unit]. The units that are out go from `whole` to `actual` in a random order, and each is blamed
    for what that adds to the `losses`, which are given some of the states and their rows. The players are the units if
    there is a demand, and else the subsystems."""
    sizes = [subsystem.units for subsystem in design.subsystems]
    player = np.arange(sum(sizes)) if design.demand else np.repeat(np.arange(len(sizes)), sizes)
    turns = np.where(is_out, rng.random(is_out.shape)[:, player], np.inf)
    now = np.where(is_out, whole, actual)
    before, found = losses(now, slice(None)), np.zeros((2, *is_out.shape))
    while len(rows := np.flatnonzero((first := turns.min(axis=1)) < np.inf)):
        leaving = turns[rows] == first[rows, None]
        now[rows] = np.where(leaving, actual[rows], now[rows])
        turns[rows] = np.where(leaving, np.inf, turns[rows])
        after = losses(now[rows], rows)
        found[:, rows] += (after - before[:, rows])[:, :, None] * (leaving / leaving.sum(axis=1, keepdims=True))
        before[:, rows] = after
    return found


def _critical_time(design: Study, supply: Supply, states: np.ndarray, time: Floats, rng: np.random.Generator) -> Floats:
    """Of many states a sample is taken, since each is tried without every unit in turn."""
    units = states.shape[1]
    if len(states) > (most := max(_FLIPS_AT_ONCE // units**2, 8)):
        rows = np.searchsorted(time.cumsum(), (np.arange(most) + rng.random()) / most * time.cumsum()[-1])
        states, time = states[rows], np.full(most, time.sum() / most)
    works, step = states < WAITING, max(_FLIPS_AT_ONCE // states.size, 1)
    if not needs_diagram(design):
        return time @ _Series(design).is_critical(works)
    as_it_is, found = supply.losses(works)[1], []
    for first in range(0, units, step):
        flips = np.arange(first, min(first + step, units))[:, None, None] == np.arange(units)
        flipped = supply.losses((works ^ flips).reshape(-1, units))[1].reshape(len(flips), -1)
        found.append(np.abs(flipped - as_it_is) @ time)
    return np.concatenate(found)


def _tally(design: Study, found: Findings, rng: np.random.Generator) -> Floats:
    """For each unit, in four rows: its part of the downtime, the time that it is critical, its time in repair, and
    its part of the production lost."""
    if not needs_diagram(design) or not len(found.notes):
        return _tally_in_series(design, found)
    states, time = found.notes["state"], found.sojourns["weight"] * found.sojourns["length"]
    supply, marks = Supply(design), states @ rng.integers(0, 2**40, states.shape[1])
    _, firsts, alike = np.unique(marks, return_index=True, return_inverse=True)
    is_worse = (supply.losses(states[firsts] == RUNNING) > supply.losses(np.ones_like(states[:1], bool))).sum(
        axis=0
    ) > 0
    worse = states[is_worse[alike]]
    blame = _shapley_values(
        design, lambda works, _: supply.losses(works), np.array(True), worse == RUNNING, worse >= SWITCHING, rng
    )
    lost, down = time[is_worse[alike]] @ blame
    critical = _critical_time(design, supply, states[firsts], np.bincount(alike, time).astype(float), rng)
    return np.array([down, critical, time @ (states == IN_REPAIR), lost])


def _some(found: Findings, rows: np.ndarray) -> Findings:
    return replace(found, sojourns=found.sojourns[rows], notes=found.notes[rows])


@dataclass(frozen=True)
class Attribution:
    design: Study
    seed: Seed
    engine: str
    warm_up: int
    events: int
    split: bool
    """Whether to reach the rare states by splitting."""

    def _split(self, plant: Splitter, found: Findings) -> Iterator[Findings]:
        forcing, level = Forcing(self.design, self.seed.child(1).generator()), int(found.time.argmax())
        yield _some(found, found.sojourns["level"] <= level)
        found, downtime = _some(found, found.sojourns["level"] == level), 0.0
        for higher in range(level + 1, found.notes.shape[1] + 1):
            if not (rises := forcing.rises(found, is_usual=higher == level + 1)).any():
                return
            yield (found := plant.follow(forcing.starts(found, rises, self.events // 2), higher))
            if found.time[higher] < NEGLIGIBLE * (
                downtime := downtime + found.downtime[higher, len(self.design.subsystems)]
            ):
                return

    def __call__(self) -> Floats:
        """`_tally`, per unit of time."""
        plant = splitter(self.design, self.seed.child(0), self.engine)
        plant.skip(self.warm_up)
        plant.watch(SETTLING, -1)
        piece = min(self.events, _NOTES_AT_ONCE // sum(subsystem.units for subsystem in self.design.subsystems))
        time, tallies, rng = 0.0, [], self.seed.child(2).generator()
        for _ in range(1 if self.split else self.events // piece):
            found = plant.watch(piece, EVERY_LEVEL)
            time += found.time.sum()
            tallies += [
                _tally(self.design, some, rng) for some in (self._split(plant, found) if self.split else [found])
            ]
        total: Floats = np.sum(tallies, axis=0) / max(time, 1e-300)
        return total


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

    def _levels(self, found: History) -> Floats | None:
        """Over a life, a loss is shared out against the demand of its own time, unless a store came between."""
        is_followed = self.design._life and self.design.has_timed_demand and not self.design.has_stores
        return levels_at(self.design, found.spells[:, 0] + found.spells[:, 1] / 2) if is_followed else None

    def _losses(self, sizes: Ints, rows: Any, nodes: list[int], levels: Floats | None) -> Floats:
        delivered = self.supply.by_node(sizes)[nodes].min(axis=0, initial=UNLIMITED)
        if levels is not None:
            return self.scale.shortfalls(delivered, levels[rows])
        if self.scale.demand is None:
            return np.tile(delivered == 0, (2, 1)).astype(float)
        return self.scale.shares(delivered)[[3, 3 if self.design.has_stores else 1]]

    def shares(
        self, states: NDArray[np.uint8], capacities: Ints, members: list[str], levels: Floats | None
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """[loss, spell, unit] within one stage, and which units are out. A member that stands by counts as working,
        unless the loss is then none. What no failure explains goes to all units by their size."""
        layout = self.design.layout
        inside = np.isin(self.home, [place for name in members for place in layout.inside(name)])
        sizes, nodes = capacities * (states == RUNNING), [network_of(layout).nodes[name] for name in members]
        is_out = ((states >= SWITCHING) | ((states == RUNNING) & (sizes < self.supply.sizes))) & inside
        is_on_duty = np.logical_or.reduceat(np.isin(states, (RUNNING, SWITCHING, HIDDEN)), self.firsts, axis=1)

        def blame(actual: Ints, rows: Any) -> Floats:
            losses = partial(self._losses, nodes=nodes, levels=None if levels is None else levels[rows])
            return _shapley_values(self.design, losses, self.supply.sizes, actual[rows], is_out[rows], self.rng)

        found = blame(np.where((states == SPARE) & ~is_on_duty[:, self.home], capacities, sizes), slice(None))
        if len(rest := np.flatnonzero(~found[0].any(axis=1))):
            found[:, rest] = blame(sizes, rest)
        if levels is not None and inside.all():  # what even the full capacity falls short by
            found += self.scale.shortfalls(self.supply.full, levels)[:, :, None] * self.supply.limiting()
        for otherwise in (is_out, inside * self.supply.sizes, 1.0):
            found = np.where(found.any(axis=2, keepdims=True), found, otherwise)
        return found / found.sum(axis=2, keepdims=True), is_out

    def _without_what_stores_hide(self, found: History) -> NDArray[np.uint8]:
        """The states, with every unit running that lies before a store of an inner line which is not empty."""
        states, columns = found.states.copy(), {store.name: n for n, store in enumerate(self.design._held_stores)}
        for stages, stores in self.design._inner_lines.values():
            for stage, store in enumerate(stores):
                before = [
                    place
                    for members in stages[: stage + 1]
                    for name in members
                    for place in self.design.layout.inside(name)
                ]
                is_spent = (found.levels[:, columns[store.name]] <= 0) & (found.slopes[:, columns[store.name]] <= 0)
                states[np.ix_(~is_spent, np.isin(self.home, before))] = RUNNING
        return states

    def _of_the_stages(self, found: History, losses: Floats, is_in_order: bool) -> Iterator[tuple[Floats, list[str]]]:
        """Each stage's own part of the losses, [loss, spell], and its members."""
        (stages, stores), held = self.design.stages, self.design._held_stores
        for stage in reversed(range(len(stages))):
            is_own = found.is_limiting[:, stage].astype(bool) | (stage == 0)
            yield losses * is_own, stages[stage]
            losses = losses * ~is_own
            if stage and is_in_order:
                losses = _laid_on_the_falls(losses, found, held.index(stores[stage - 1]), stores[stage - 1].holds)

    def _of_the_restarts(self, found: History, losses: Floats) -> Iterator[tuple[Floats, list[str]]]:
        """Likewise for each restart. Its loss is laid on the first spell of the stop that brought it about."""
        is_restarting = found.restarts == RESTARTING
        each = losses / np.maximum(is_restarting.sum(axis=1), 1)
        for column, name in enumerate(self.design._restarts):
            is_stopped = found.restarts[:, column] == STOPPED
            begins = is_stopped & ~np.append(False, is_stopped[:-1])
            firsts = np.maximum.accumulate(np.arange(len(begins)) * begins)
            laid = [np.bincount(firsts, loss * is_restarting[:, column], len(begins)) for loss in each]
            yield np.array(laid), self.design.layout.tops if name is None else [name]

    def tally(self, found: History, reasons: int, *, is_in_order: bool) -> Floats:
        """For each unit: the rows of `Attribution`, and then its downtime and lost production for each reason."""
        units, time = len(self.home), found.spells[:, 1]
        table, states = np.zeros((2, reasons + 1, units)), self._without_what_stores_hide(found)
        of_restarts = found.of_restarts.T * (found.restarts == RESTARTING).any(axis=1) * is_in_order
        of_stages = self._of_the_stages(found, found.spells[:, 2:].T - of_restarts, is_in_order)
        levels = self._levels(found)
        parts = [(*part, states) for part in of_stages]
        parts += [(*part, found.states) for part in self._of_the_restarts(found, of_restarts)]
        for losses, members, states in parts:
            rows = np.flatnonzero(losses.any(axis=0))
            own_levels = None if levels is None else levels[rows]
            shares, is_out = self.shares(states[rows], found.capacities[rows], members, own_levels)
            cells = (np.where(is_out, found.reasons[rows], reasons).astype(np.int64) * units + np.arange(units)).ravel()
            for own, loss, share in zip(table, losses, shares, strict=True):
                own += np.bincount(cells, (loss[rows, None] * share).ravel(), own.size).reshape(own.shape)
        _, firsts, alike = np.unique(found.states @ self.rng.integers(0, 2**40, units), True, True)
        time_in_each = np.bincount(alike, time).astype(float)
        critical = _critical_time(self.design, self.supply, found.states[firsts], time_in_each, self.rng)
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

    def _lives(self, life: float, piece: int) -> Iterator[History]:
        """Whole lives from new, for about the `events`. Short ones share a piece."""
        plant, events = recorder(self.design, self.seed.child(0), self.engine), events_in(self.design, life)
        rows, waiting, spells = min(2 * math.ceil(events) + 20, piece), list[History](), 0
        count = 1 if is_deterministic(self.design) else math.ceil(self.events / (events + _EVENTS_OF_A_RECORD))
        for _ in range(count):
            is_over = False
            while not is_over:
                waiting.append(plant.record(rows, life))
                spells, is_over = spells + len(waiting[-1].spells), len(waiting[-1].spells) < rows
                if spells >= piece:
                    yield History.joined(self.design, waiting)
                    waiting, spells = [], 0
            plant.restart()
        yield from [History.joined(self.design, waiting)] if waiting else []

    def _pieces(self) -> Iterator[History]:
        piece = max(_CELLS_AT_ONCE // sum(subsystem.units for subsystem in self.design.subsystems), 100)
        if life := self.design._life:
            yield from self._lives(life, piece)
            return
        if self.pilot_seed:
            memory = min(self.warm_up, LONGEST_WARM_UP)
            guide, _ = first_guide(self.design, self.pilot_seed, memory)
            yield Branching(self.design, self.seed.child(0), guide, memory, _TRUNK_EVENTS).spells(10 * piece)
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
