"""One replication of splitting by branches, which takes any rules. `kernel/branching.py` follows the histories."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.compiled import fastest
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.rules import TAUGHT
from simrap.simulation.history import History
from simrap.simulation.plant import Reading
from simrap.simulation.rare.splitting import NEGLIGIBLE
from simrap.simulation.statistics.intervals import long_outage
from simrap.simulation.statistics.replication import Batches
from simrap.simulation.statistics.run_length import batch_period

MAX_MODES = 300
"""Of all units. Every event looks at each."""
_DEEPEST = 12
_PILOT_EVENTS, _PILOT_BRANCHES = 1_000, 60
_RINGS_FOR_A_TRIAL = 24


@dataclass(frozen=True, eq=False)
class Pilot:
    usual: int
    faults: Floats
    """[depth, hazard]: the weight of the faults that lead one deeper, for each event of the trunk."""
    rings: Floats
    """Of a branch from each depth."""


def _started(design: Study, seed: Seed, memory: int) -> Any:
    from simrap.simulation.kernel.branching import Brancher

    brancher = fastest(Brancher)(design, seed)
    brancher.plant.advance(memory)
    return brancher


def _shared_out(faults: Floats, branches: Floats) -> Floats:
    """Half by weight. The other half goes evenly, since a rare shock may be what stops the plant."""
    shares = faults / np.maximum(faults.sum(axis=1, keepdims=True), 1e-300)
    return np.ascontiguousarray(branches[:, None] * (shares + 1 / max(faults.shape[1], 1)) / 2)


@lru_cache(maxsize=16)
def _pilot(design: Study, seed: Seed, memory: int) -> Pilot:
    """It goes deeper until all that is deeper still can add next to nothing."""
    brancher, spell = _started(design, seed, memory), max(long_outage(design, one) for one in design.subsystems)
    usual, faults = brancher.usual_level(200), np.zeros((0, len(brancher.hazards)))
    for depth in range(1, _DEEPEST + 1):
        faults = np.vstack([faults, np.zeros(len(brancher.hazards))])
        quotas = _shared_out(faults, np.full(depth, max(_PILOT_BRANCHES, len(brancher.hazards))))
        brancher.explore(usual, quotas, faults, _PILOT_EVENTS, 0.0)
        faults, totals = np.array(brancher.gathered), np.array(brancher.totals)[:depth].sum(axis=0)
        system, planned = totals[len(totals) // 2 - 2 : len(totals) // 2]
        if faults[-1].sum() * spell <= NEGLIGIBLE * (system - planned):
            faults = faults[:-1]
            break
    rings = (np.array(brancher.rings) / np.maximum(brancher.branches, 1))[1 : len(faults) + 1]
    return Pilot(usual, faults / _PILOT_EVENTS, np.maximum(rings, 1.0))


@dataclass(frozen=True)
class Branching:
    design: Study
    seed: Seed
    pilot_seed: Seed
    trials: int
    memory: int

    def _explored(self, notes: int) -> tuple[Any, Reading, History]:
        """The brancher, a reading from where its trunk began, and the spells."""
        pilot = _pilot(self.design, self.pilot_seed, self.memory)
        brancher = _started(self.design, self.seed, self.memory)
        events = max(4 * self.trials, min(self.memory, notes // 4 or self.memory))
        found = brancher.recorder.begin(notes)
        quotas = _shared_out(pilot.faults, self.trials * np.clip(_RINGS_FOR_A_TRIAL / pilot.rings, 0.1, 4.0))
        if period := batch_period(self.design, events):
            brancher.plant.advance(2**62, (brancher.calendar.now // period + 1) * period)
        first = brancher.plant.read()
        brancher.explore(pilot.usual, quotas, pilot.faults * events, events, period)
        return brancher, first, found.cut(brancher.recorder.written)

    def spells(self, most: int) -> History:
        """In no order, and each as long as the time that it stands for."""
        return self._explored(most)[2]

    def __call__(self) -> Batches:
        brancher, first, _ = self._explored(0)
        last = brancher.plant.read()
        sums, seen = np.sum(brancher.totals, axis=0).reshape(2, -1), np.sum(brancher.unweighted, axis=0).reshape(2, -1)
        # Planned downtime is not rare, so the trunk knows it better than the branches do.
        planned = last.counters["planned"] - first.counters["planned"]
        sums[:, -2] += planned - sums[:, -1]
        return Batches(
            events=np.array([self.memory + np.sum(brancher.rings)]),
            time=np.array([last.time - first.time]),
            downtime=sums[:1, :-1],
            outages=sums[1:, :-1],
            seen=seen[1:, :-1],
            end_time=np.zeros(1),
            readings=[{"planned": np.array([[0, 0, 0], [*planned, seen[1, -1]]])}],
        )


def can_branch(design: Study, engine: str) -> bool:
    """Only the kernel can go back to a state."""
    modes = sum(c.count or 0 for _, c in design.installed_by_mode())
    is_forced = bool(design.shocks) or not all(c.times[0].is_discrete for _, c in design.installed_by_mode())
    return engine == "fast" and not design.own_model and design.rules <= TAUGHT and modes <= MAX_MODES and is_forced
