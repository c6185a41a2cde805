"""Splitting for any rules: the history branches off at forced faults, and comes back to where it was.

The level rises by one at each fault, and is never above the number of faults that are still open. The trunk counts
the time at the usual level and below. Each branch counts the time at its own level, until the plant falls below that.
The deepest also count all above, so no time is left out and none is counted twice.
"""

from __future__ import annotations

from math import inf

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.compiled import Borrowed, FloatRows, by_handle, compiled, entry, nogil, step
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.distributions import Uniform
from simrap.simulation.kernel.calendar import Calendar, Timer
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.engine import FastPlant
from simrap.simulation.kernel.failure_modes import FailureMode
from simrap.simulation.kernel.hazards import Hazard, hazards_of
from simrap.simulation.kernel.monitors import Monitor
from simrap.simulation.kernel.recorder import FastRecorder
from simrap.simulation.kernel.snapshots import Snapshot
from simrap.simulation.plant import SOUND
from simrap.simulation.streams import Stream


@compiled
class Brancher:
    """Its tables have a row for each depth, the trunk first."""

    recorder: FastRecorder
    """If it has room, it gets each spell that counts, at its weight."""
    plant: FastPlant
    calendar: Calendar
    hazards: list[Hazard]
    failure_modes: list[FailureMode]
    snapshots: list[Snapshot]
    uniforms: Draws
    usual: int = 0
    deepest: int = 0
    quotas: FloatRows
    foreseen: FloatRows
    gathered: FloatRows
    credits: FloatRows
    """A column for each hazard: the branches to start from this depth; the weight of its faults that is foreseen, and
    that so far; and how near the next branch is."""
    before: FloatRows
    totals: FloatRows
    unweighted: FloatRows
    """Columns for each monitor's loss and for the planned loss, and then for their outages."""
    branches: Floats
    rings: Floats

    def __init__(self, design: Study, seed: Seed) -> None:
        self.recorder = FastRecorder(design, seed.child(0))
        self.plant = self.recorder.plant
        self.calendar, self.hazards, own = self.plant.calendar, hazards_of(self.plant, design), Calendar()
        self.failure_modes, self.snapshots = (
            [mode for asset in self.plant.assets for mode in asset.modes if isinstance(mode, FailureMode)],
            [],
        )
        self.uniforms = Draws(own, Stream(Uniform(0.0, 1.0), seed.child(1).generator(), 0, 2048))
        own.new_place()
        own.close()

    def usual_level(self, events: int) -> int:
        """The commonest over the next so many events."""
        times = np.zeros(2 * len(self.failure_modes) + 1)
        for _ in range(events):
            level, began = self._open_faults(), self.calendar.now
            self.plant.advance(self.calendar.events + 1)
            times[level] += self.calendar.now - began
        return int(times.argmax())

    def explore(self, usual: int, quotas: Floats, foreseen: Floats, events: int, period: float) -> None:
        """Follow the trunk for so many events, and on to a multiple of `period`."""
        self.usual, self.deepest, self.quotas, self.foreseen = usual, len(quotas), quotas, foreseen
        self.snapshots += [Snapshot(self.calendar) for _ in range(len(quotas) - len(self.snapshots))]
        self.gathered = np.zeros_like(quotas)
        self.credits = np.array([self.uniforms.next() for _ in range(quotas.size)]).reshape(quotas.shape)
        self.before, self.totals, self.unweighted = np.zeros((3, len(quotas) + 1, 2 * len(self.plant.monitors) + 2))
        self.branches, self.rings = np.zeros((2, len(quotas) + 1))
        with nogil:
            self._follow(0, 1.0, self._open_faults(), events, period)
        self.plant.check()
        if self.uniforms.calendar.error is not None:
            raise self.uniforms.calendar.error

    @step
    def _open_faults(self) -> int:
        faults: int = 0
        for n in range(len(self.failure_modes)):
            mode_seen: Borrowed[FailureMode] = entry(FailureMode, self.failure_modes, n)
            faults += (1 if mode_seen.stage != SOUND else 0) + (1 if mode_seen.has_broken else 0)
        return faults

    @step
    def _tally(self, depth: int, weight: float) -> None:
        """All since the last tally at this depth. With a weight of 0, that is passed over."""
        width: int = len(self.plant.monitors) + 1
        for n in range(2 * width):
            value: float = 0.0
            if n < width - 1:
                value = self.plant.total(n)
            elif width <= n < 2 * width - 1:
                value = entry(Monitor, self.plant.monitors, n - width).outages
            elif self.plant.planned is not None:
                value = self.plant.planned.loss_so_far() if n < width else self.plant.planned.outages
            self.totals[depth, n] += weight * (value - self.before[depth, n])
            self.unweighted[depth, n] += (value - self.before[depth, n]) * (weight > 0)
            self.before[depth, n] = value

    @step
    def _ring_next(self, depth: int) -> int:
        """Gives 1 if that was a fault that can be forced."""
        is_a_fault: bool = False
        for n in range(len(self.hazards)):
            is_a_fault |= entry(Hazard, self.hazards, n).comes_next()
        self.calendar.now = self.calendar.next_time()
        self.rings[depth] += 1
        return by_handle(Timer, self.calendar.links, self.calendar.tree[3]).ring(self.calendar.now) and is_a_fault

    @step
    def _follow(self, depth: int, weight: float, level: int, events: int, period: float) -> None:
        own: int = self.usual + depth
        counts: bool = False
        until: float = inf
        while self.calendar.error is None and self.uniforms.calendar.error is None:
            now: float = self.calendar.now
            if depth == 0 and self.rings[0] >= events and until == inf:
                until = (now // period + 1) * period if period else now
            end: float = min(self.calendar.next_time(), until)
            if end > now:
                level = min(level, self._open_faults())
            if end == inf or (depth and level < own):
                break
            if counts != (level <= own or depth == self.deepest):
                self._tally(depth, weight * counts)
                counts = not counts
            self.recorder.write_spell(counts * weight * (end - now))
            if level == own and depth < self.deepest and (end > now or end < until):
                self._branch(depth, weight, now, end)
            if end == until:
                self.calendar.now = end
                break
            level += self._ring_next(depth)
        self._tally(depth, weight * counts)

    @step
    def _branch(self, depth: int, weight: float, now: float, end: float) -> None:
        """Systematic sampling: a branch starts each time that a hazard's credit passes 1."""
        is_saved: bool = False
        for n in range(len(self.hazards)):
            mass: float = weight * entry(Hazard, self.hazards, n).expected(now, end)
            if mass <= 0:
                continue
            self.gathered[depth, n] += mass
            each: float = max(self.gathered[depth, n], self.foreseen[depth, n]) / self.quotas[depth, n]
            self.credits[depth, n] += mass / each
            while self.credits[depth, n] >= 1:
                self.credits[depth, n] -= 1
                if not is_saved:
                    entry(Snapshot, self.snapshots, depth).remember()
                is_saved = True
                entry(Hazard, self.hazards, n).force(now, end, self.uniforms.next())
                self.branches[depth + 1] += 1
                self._follow(depth + 1, each, self.usual + depth + self._ring_next(depth + 1), 0, 0.0)
                entry(Snapshot, self.snapshots, depth).go_back()
