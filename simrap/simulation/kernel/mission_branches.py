"""The chance of an outage within a mission, by histories from new that branch off at forced faults.

The levels are those of `branching.py`: each fault adds one, and the level is never above the number of open faults. A
history ends at its first outage. That outage counts only at the history's own level, because the branches that left it
stand for all that happens above. The deepest branches also count what is above them, so the estimate has no bias.

Behind a store, an outage also takes a long repair. There a forced fault's repair is drawn with the long ones favoured.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.compiled import Borrowed, FloatRows, by_handle, compiled, entry, nogil, step
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.distributions import Exponential, Uniform
from simrap.simulation.kernel.calendar import Calendar, Timer
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.engine import FastPlant
from simrap.simulation.kernel.failure_modes import FailureMode
from simrap.simulation.kernel.hazards import Hazard, ModeHazard, hazards_of
from simrap.simulation.kernel.imperfect_repair import Polyline, hazard_and_inverse
from simrap.simulation.kernel.snapshots import Snapshot
from simrap.simulation.kernel.subsystem import Group
from simrap.simulation.plant import SOUND
from simrap.simulation.streams import Stream


@lru_cache(maxsize=1)
def _likelihoods() -> Polyline:
    """By a repair's cumulative hazard: its true density, over that with which `LongRepair` draws it."""
    hazards = np.linspace(0.0, 300.0, 30_001)
    return Polyline(hazards, 1 / (0.75 + 0.25 / 6 * np.exp(hazards * 5 / 6)))


@compiled
class LongRepair:
    """The repair that follows a forced fault. A quarter are drawn with six times the cumulative hazard."""

    times: Draws | None = None
    """None where the repair is left as it comes."""
    by_hazard: Polyline
    likelihoods: Polyline
    offered: float = 0.0
    offered_at: int = 0

    def favour_long_ones(self, times: Draws) -> None:
        if not times.stream.distribution.is_discrete:
            self.times, self.likelihoods = times, _likelihoods()
            self.by_hazard = hazard_and_inverse(times.stream.distribution, 1.0)[1]

    @step
    def offer(self, exponential: float, uniform: float) -> None:
        if self.times is not None:
            self.offered = exponential * (6.0 if uniform < 0.25 else 1.0)
            self.times.replace_next(self.by_hazard.at(self.offered))
            self.offered_at = self.times.cursor

    @step
    def likelihood(self) -> float:
        """After the fault. If the repair has not begun at once, the offer is withdrawn."""
        if self.times is None:
            return 1.0
        if self.times.cursor == self.offered_at:
            self.times.take()
            return 1.0
        return self.likelihoods.at(self.offered)


@compiled
class MissionBrancher:
    """Its tables have a row for each depth, the trunk first."""

    plant: FastPlant
    calendar: Calendar
    mission_time: float
    hazards: list[Hazard]
    homes: Ints
    """For each hazard, the place of its unit's subsystem; -1 for a common-cause event."""
    sizes: Ints
    """The units of each subsystem."""
    failure_modes: list[FailureMode]
    snapshots: list[Snapshot]
    long_repairs: list[LongRepair]
    """One for each hazard."""
    uniforms: Draws
    exponentials: Draws
    deepest: int = 0
    quotas: FloatRows
    foreseen: FloatRows
    gathered: FloatRows
    credits: FloatRows
    """A column for each hazard: the branches to start from this depth; the weight of its faults that is foreseen, and
    that so far, both times their favour; and how near the next branch is."""
    failed: Floats
    """The weight of the histories that ended in an outage that counts."""
    outages: int = 0
    rings: int = 0

    def __init__(self, design: Study, seed: Seed, mission_time: float) -> None:
        self.plant, self.mission_time = FastPlant(design, seed.child(0), 0, False, True), mission_time
        self.calendar, self.hazards, self.snapshots = self.plant.calendar, hazards_of(self.plant, design), []
        owners = [getattr(hazard, "asset", None) for hazard in self.hazards]
        self.homes = np.array([-1 if owner is None else owner.group.place for owner in owners], np.int64)
        self.sizes = np.array([subsystem.units for subsystem in design.subsystems], np.int64)
        self.failure_modes = [mode for one in self.plant.assets for mode in one.modes if isinstance(mode, FailureMode)]
        self.long_repairs = [LongRepair() for _ in self.hazards]
        for hazard, repair in zip(self.hazards, self.long_repairs, strict=True):
            if design.has_stores and isinstance(hazard, ModeHazard):
                repair.favour_long_ones(hazard.mode.repair_times)
        own = Calendar()
        self.uniforms = Draws(own, Stream(Uniform(0.0, 1.0), seed.child(1).generator(), 0, 2048))
        self.exponentials = Draws(own, Stream(Exponential(1.0), seed.child(3).generator(), 0, 2048))
        own.new_place()
        own.close()

    def explore(self, quotas: Floats, foreseen: Floats, credits: Floats, histories: int) -> None:
        """Follow so many trunks from new. The `credits` are uniform between 0 and 1."""
        self.deepest, self.quotas, self.foreseen, self.credits = len(quotas), quotas, foreseen, credits
        self.snapshots += [Snapshot(self.calendar) for _ in range(len(quotas) - len(self.snapshots))]
        self.gathered, self.failed, self.outages, self.rings = np.zeros_like(quotas), np.zeros(len(quotas) + 1), 0, 0
        for _ in range(histories):
            with nogil:
                self._fly(0, 1.0, 1.0, 0)
            self.plant.check()
            if self.uniforms.calendar.error is not None:
                raise self.uniforms.calendar.error
            self.plant.restart()

    @step
    def _faults_open(self) -> int:
        faults: int = 0
        for n in range(len(self.failure_modes)):
            counted_mode: Borrowed[FailureMode] = entry(FailureMode, self.failure_modes, n)
            faults += (1 if counted_mode.stage != SOUND else 0) + (1 if counted_mode.has_broken else 0)
        return faults

    @step
    def _take_next_event(self) -> int:
        """Gives 1 if that was a fault that can be forced."""
        is_a_fault: bool = False
        for n in range(len(self.hazards)):
            is_a_fault |= entry(Hazard, self.hazards, n).comes_next()
        self.calendar.now = self.calendar.next_time()
        self.rings += 1
        return by_handle(Timer, self.calendar.links, self.calendar.tree[3]).ring(self.calendar.now) and is_a_fault

    @step
    def _fly(self, depth: int, weight: float, likelihood: float, level: int) -> None:
        """Until the mission ends, an outage comes, or the plant falls below this depth.

        The `likelihood` of its favoured repairs is kept out of the weight, so that they get their share of branches.
        """
        while self.calendar.now < self.mission_time:
            if self.calendar.error is not None or self.uniforms.calendar.error is not None:
                break
            now: float = self.calendar.now
            end: float = min(self.calendar.next_time(), self.mission_time)
            if end > now:
                level = min(level, self._faults_open())
            if level < depth:
                break
            if end > now and self.plant.rate(len(self.plant.monitors) - 1) > 0:
                if level == depth or depth == self.deepest:
                    self.failed[depth] += weight * likelihood
                    self.outages += 1
                break
            if level == depth and depth < self.deepest:
                self._branch_off(depth, weight, likelihood, now, end)
            if end == self.mission_time:
                break
            level += self._take_next_event()

    @step
    def _favour(self, hazard: int) -> float:
        """A fault brings an outage nearer where others of its subsystem are out, so it gets more branches there."""
        favour: float = 1.0
        if self.homes[hazard] >= 0:
            home_group: Borrowed[Group] = entry(Group, self.plant.groups, self.homes[hazard])
            out: int = self.sizes[self.homes[hazard]] - home_group.not_out + home_group.hidden
            while out > 0 and favour < 64:
                favour, out = 4 * favour, out - 1
        return favour

    @step
    def _branch_off(self, depth: int, weight: float, likelihood: float, now: float, end: float) -> None:
        """Systematic sampling: a branch starts each time that a hazard's credit passes 1."""
        is_saved: bool = False
        for n in range(len(self.hazards)):
            mass: float = weight * entry(Hazard, self.hazards, n).expected(now, end)
            if mass <= 0:
                continue
            favour: float = self._favour(n)
            self.gathered[depth, n] += mass * favour
            each: float = max(self.gathered[depth, n], self.foreseen[depth, n]) / self.quotas[depth, n] / favour
            self.credits[depth, n] += mass / each
            while self.credits[depth, n] >= 1:
                self.credits[depth, n] -= 1
                if not is_saved:
                    entry(Snapshot, self.snapshots, depth).remember()
                is_saved = True
                entry(Hazard, self.hazards, n).force(now, end, self.uniforms.next())
                its_repair: Borrowed[LongRepair] = entry(LongRepair, self.long_repairs, n)
                if its_repair.times is not None:
                    its_repair.offer(self.exponentials.next(), self.uniforms.next())
                level: int = depth + self._take_next_event()
                self._fly(depth + 1, each, likelihood * its_repair.likelihood(), level)
                entry(Snapshot, self.snapshots, depth).go_back()
