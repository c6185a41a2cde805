"""Splitting by branches, which takes any rules: learning a first guide, and one replication under a guide.

`kernel/branching.py` follows the histories.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.compiled import fastest
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.rules import TAUGHT
from simrap.simulation.guide import DEEPEST, Guide, Lessons
from simrap.simulation.history import History
from simrap.simulation.statistics.intervals import long_outage
from simrap.simulation.statistics.replication import Batches
from simrap.simulation.statistics.run_length import batch_period

MAX_MODES = 300
"""Of all units. Every event looks at each."""
LONGEST_WARM_UP = 1_000_000
_PILOT_EVENTS, _FIRST_BRANCHES = 400, 6
_MOST_PILOT_RINGS = 1_200_000
_MOST_TO_LEARN = 3_000
"""Situations in a short run. Of more, each would get too few branches to learn from."""
_NEGLIGIBLE = 1e-3
"""Where the deepest branches add less than this share of the loss, none need go deeper."""


def can_branch(design: Study, engine: str) -> bool:
    """Only the kernel can go back to a state."""
    modes = sum(c.count or 0 for _, c in design.installed_by_mode())
    is_forced = bool(design.shocks) or not all(c.times[0].is_discrete for _, c in design.installed_by_mode())
    return engine == "fast" and not design.own_model and design.rules <= TAUGHT and modes <= MAX_MODES and is_forced


def cost_of_a_ring(design: Study) -> float:
    """In events of plain simulation. Each ring looks at every mode, and a branch copies the state of every unit."""
    return 1.5 + sum(c.count or 0 for _, c in design.installed_by_mode()) / 4


def brancher_of(design: Study, seed: Seed, mission_time: float = math.inf) -> Any:
    from simrap.simulation.kernel.branching import Brancher

    return fastest(Brancher)(design, seed, mission_time)


def _started(design: Study, seed: Seed, memory: int) -> Any:
    brancher = brancher_of(design, seed)
    brancher.plant.advance(memory)
    return brancher


def longest_outage(design: Study) -> float:
    return max(long_outage(design, subsystem) for subsystem in design.subsystems) or 1.0


def learnt(brancher: Any, guide: Guide, events: int, losses: Callable[[], Floats]) -> tuple[Guide, int]:
    """A guide from short runs, each deeper than the last until that adds nothing; and their rings.

    `losses` makes one run of so many events, and gives the loss at each depth. A second row is that of production.
    If no run shows any loss, the guide starts no branches.
    """
    guide = blank = replace(guide, fewest=_FIRST_BRANCHES / events)
    rings, runs_at_full_depth = 0, 0
    while runs_at_full_depth < 2 and rings < _MOST_PILOT_RINGS:
        brancher.follow_guide(guide, events, _MOST_PILOT_RINGS // 4)
        loss, *others = losses()
        rings += int(np.sum(brancher.rings))
        if brancher.rings_left <= 0 or (guide.sees_the_whole_plant and brancher.situations.known > _MOST_TO_LEARN):
            blank = replace(blank, fewest=blank.fewest / 2, sees_the_whole_plant=False)
            guide, runs_at_full_depth = replace(blank, deepest=guide.deepest, least_weight=guide.least_weight), 0
            continue
        if others and loss.sum() and others[0].sum():
            guide = replace(guide, worth_of_production=float(np.clip(loss.sum() / others[0].sum(), 1, 1000)))
        is_deep_enough = (loss.sum() and loss[-1] <= _NEGLIGIBLE * loss.sum()) or not brancher.rings[guide.deepest]
        runs_at_full_depth += bool(is_deep_enough or guide.deepest == DEEPEST)
        guide = guide.after(brancher.situations.lessons(events))
        guide = replace(guide, deepest=min(guide.deepest + 1 + guide.deepest // 6, DEEPEST))
    return guide if guide.least_weight else replace(blank, deepest=0), rings


@lru_cache(maxsize=16)
def first_guide(design: Study, seed: Seed, memory: int) -> tuple[Guide, int]:
    """For the steady state, with the rings that it took."""
    brancher, longest = _started(design, seed, memory), longest_outage(design)

    def unplanned_losses() -> Floats:
        brancher.explore(_PILOT_EVENTS, 0.0)
        totals, width = np.asarray(brancher.totals), brancher.width
        planned = totals[:, width - 1]
        down, lost = totals[:, width - 2] - planned, np.maximum(totals[:, width - 3] - totals[:, -1], 0.0)
        down = np.where(down > 1e-9 * planned, down, 0.0)
        return np.array([down, lost] if design.demand else [down])

    guide = Guide(brancher.usual_level(200), longest, longest, float(design.demand is not None))
    return learnt(brancher, guide, _PILOT_EVENTS, unplanned_losses)


@dataclass(frozen=True)
class Branching:
    design: Study
    seed: Seed
    guide: Guide
    memory: int
    """Events after which the plant has forgotten its state."""
    events: int
    """Of the trunk in each batch."""
    batches: int = 1

    def spells(self, most: int) -> History:
        """In no order, and each as long as the time that it stands for."""
        brancher = _started(self.design, self.seed, self.memory)
        found: History = brancher.recorder.begin(most)
        brancher.follow_guide(self.guide, self.events)
        brancher.explore(self.events, 0.0)
        return found.cut(brancher.recorder.written)

    def _batch(self, brancher: Any, period: float) -> Batches:
        plant = brancher.plant
        plant.advance(brancher.calendar.events + min(self.memory, 2 * self.events))
        if period:
            plant.advance(2**62, (brancher.calendar.now // period + 1) * period)
        first = plant.read()
        brancher.explore(self.events, period)
        last, totals = plant.read(), np.sum(brancher.totals, axis=0)
        sums, seen = totals[:-1].reshape(2, -1), np.sum(brancher.unweighted, axis=0)[:-1].reshape(2, -1)
        # Planned losses are not rare, so the trunk knows them better than the branches do.
        planned = last.counters["planned"] - first.counters["planned"]
        sums[:, -2] += planned - sums[:, -1]
        if self.design.demand:
            sums[0, -3] += last.counters["losses"][0] - first.counters["losses"][0] - totals[-1]
        return Batches(
            events=np.array([float(np.sum(brancher.rings))]),
            time=np.array([last.time - first.time]),
            downtime=sums[:1, :-1],
            outages=sums[1:, :-1],
            seen=seen[1:, :-1],
            end_time=np.zeros(1),
            readings=[{"planned": np.array([[0, 0, 0], [*planned, seen[1, -1]]])}],
        )

    def __call__(self) -> tuple[Batches, Lessons]:
        """The `events` of a batch are the rings of its trunk and its branches."""
        brancher, period = _started(self.design, self.seed, self.memory), batch_period(self.design, self.events)
        brancher.follow_guide(self.guide, self.batches * self.events)
        batches = Batches.joined([self._batch(brancher, period) for _ in range(self.batches)])
        return batches, brancher.situations.lessons(self.batches * self.events)
