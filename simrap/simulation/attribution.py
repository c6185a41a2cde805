"""Who is out while the system is down, who is critical, and how busy the crews are, averaged over time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Floats
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.structure.scale import Supply
from simrap.simulation.engines import splitter
from simrap.simulation.plant import IN_REPAIR, RUNNING, SWITCHING, WAITING, needs_diagram
from simrap.simulation.rare.forcing import Forcing
from simrap.simulation.rare.splitting import NEGLIGIBLE, SETTLING
from simrap.simulation.sojourns import EVERY_LEVEL, Findings, Splitter

_NOTES_AT_ONCE = 2**19
_FLIPS_AT_ONCE = 2**21


def _tally_in_series(design: Study, found: Findings) -> Floats:
    states, time = found.notes["state"], found.sojourns["weight"] * found.sojourns["length"]
    sizes, k = np.transpose([(subsystem.units, subsystem.k) for subsystem in design.subsystems])
    home = np.repeat(np.arange(len(sizes)), sizes)

    def each_subsystem(units: np.ndarray) -> np.ndarray:
        return np.add.reduceat(units, sizes.cumsum() - sizes, axis=1, dtype=np.int16)

    works, is_out = states < WAITING, states >= SWITCHING
    working, down = each_subsystem(works), each_subsystem(states == RUNNING) < k
    parts = down / np.maximum(down.sum(axis=1, keepdims=True) * each_subsystem(is_out), 1)
    others_suffice = (working < k).sum(axis=1, keepdims=True) == (working < k)
    critical = (working[:, home] - works == k[home] - 1) & others_suffice[:, home]
    blame = time @ (parts[:, home] * is_out)
    return np.array([blame, time @ critical, time @ (states == IN_REPAIR), blame])


def shapley_values(
    design: Study,
    losses: Callable[[Any], Floats],
    whole: NDArray[Any],
    actual: NDArray[Any],
    is_out: NDArray[np.bool_],
    rng: np.random.Generator,
) -> Floats:
    """[loss, state, unit]. The units that are out go from `whole` to `actual` in a random order, and each is blamed
    for what that adds to the `losses`. The players are the units if there is a demand, and else the subsystems."""
    sizes = [subsystem.units for subsystem in design.subsystems]
    player = np.arange(sum(sizes)) if design.demand else np.repeat(np.arange(len(sizes)), sizes)
    turns = np.where(is_out, rng.random(is_out.shape)[:, player], np.inf)
    now = np.where(is_out, whole, actual)
    before, found = losses(now), np.zeros((2, *is_out.shape))
    while len(rows := np.flatnonzero((first := turns.min(axis=1)) < np.inf)):
        leaving = turns[rows] == first[rows, None]
        now[rows] = np.where(leaving, actual[rows], now[rows])
        turns[rows] = np.where(leaving, np.inf, turns[rows])
        after = losses(now[rows])
        found[:, rows] += (after - before[:, rows])[:, :, None] * (leaving / leaving.sum(axis=1, keepdims=True))
        before[:, rows] = after
    return found


def critical_time(supply: Supply, states: np.ndarray, time: Floats, rng: np.random.Generator) -> Floats:
    """Of many states a sample is taken, since each is tried without every unit in turn."""
    units = states.shape[1]
    if len(states) > (most := max(_FLIPS_AT_ONCE // units**2, 8)):
        rows = np.searchsorted(time.cumsum(), (np.arange(most) + rng.random()) / most * time.cumsum()[-1])
        states, time = states[rows], np.full(most, time.sum() / most)
    works, step = states < WAITING, max(_FLIPS_AT_ONCE // states.size, 1)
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
    blame = shapley_values(design, supply.losses, np.array(True), worse == RUNNING, worse >= SWITCHING, rng)
    lost, down = time[is_worse[alike]] @ blame
    critical = critical_time(supply, states[firsts], np.bincount(alike, time).astype(float), rng)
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
