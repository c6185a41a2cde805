"""What branching sees of a plant: its open faults, the marks that tell situations apart, and what is about to stop."""

from __future__ import annotations

from math import inf

import numpy as np

from simrap.core.arrays import Ints
from simrap.core.compiled import Borrowed, IntRows, compiled, entry, step, truncated
from simrap.simulation.guide import DEEPEST, mark_of
from simrap.simulation.kernel.asset import Asset
from simrap.simulation.kernel.engine import FastPlant
from simrap.simulation.kernel.failure_modes import FailureMode
from simrap.simulation.kernel.restarts import Restart
from simrap.simulation.kernel.shutdowns import Stoppage
from simrap.simulation.kernel.spare_parts import Shelf
from simrap.simulation.kernel.stores import Level
from simrap.simulation.kernel.subsystem import Group
from simrap.simulation.plant import FULL, RESTARTING, RUNNING, SOUND, SWITCHING, UNNOTICED


@compiled
class Outlook:
    plant: FastPlant
    failure_modes: list[FailureMode]
    maintained_modes: list[FailureMode]
    of_modes: IntRows
    """The marks of each mode: when it has failed, and in addition when that is unnoticed, and when it has broken."""
    of_assets: IntRows
    """When it is shut down, and when its maintenance is due."""
    of_stocks: Ints
    of_a_long_job: int
    of_a_low_store: int
    of_a_depth: int
    of_a_switch: int
    longest_outage: float = 0.0
    regions: Ints
    """For each subsystem: the region to whose mark its units add. A fault's situation has only its own region's."""
    marks: IntRows
    """A row for each depth, and a column for each region."""

    def __init__(self, plant: FastPlant) -> None:
        """Like units have like marks."""
        self.plant, self.failure_modes, kinds = plant, [], []
        for asset, slot in zip(plant.assets, plant.slots, strict=True):
            self.failure_modes += [mode for mode in asset.modes if isinstance(mode, FailureMode)]
            kinds += [(*slot.path[:2], number) for number in range(len(asset.modes))]
        self.maintained_modes = [mode for mode in self.failure_modes if mode.old_age is not None]
        self.of_modes = np.array([[mark_of("mode", *kind, n) for n in range(3)] for kind in kinds], np.int64)
        self.of_assets = np.array(
            [[mark_of("unit", *one.path[:2], n) for n in range(2)] for one in plant.slots], np.int64
        )
        self.of_stocks = np.array([mark_of("stock", n) for n in range(len(plant.shelves))], np.int64)
        self.of_a_long_job, self.of_a_low_store = mark_of("long job"), mark_of("low store")
        self.regions = np.zeros(len(plant.groups), np.int64)
        self.of_a_depth, self.of_a_switch = mark_of("depth"), mark_of("switch")
        self.marks = np.zeros((DEEPEST + 1, len(plant.groups)), np.int64)

    def look_at(self, *, the_whole_plant: bool) -> None:
        self.regions = np.arange(len(self.regions), dtype=np.int64) * (not the_whole_plant)

    @step
    def open_faults(self) -> int:
        """An empty stock counts as one."""
        faults: int = 0
        for n in range(len(self.failure_modes)):
            mode_seen: Borrowed[FailureMode] = entry(FailureMode, self.failure_modes, n)
            faults += (1 if mode_seen.stage != SOUND else 0) + (1 if mode_seen.has_broken else 0)
        for n in range(len(self.plant.shelves)):
            faults += self._is_sold_out(n)
        return faults

    @step
    def _is_sold_out(self, stock: int) -> bool:
        return entry(Shelf, self.plant.shelves, stock).parts <= 0 < entry(Shelf, self.plant.shelves, stock).size

    @step
    def first_job_ends(self) -> float:
        """Or a test finds a hidden failure. It is infinite where no open job has such a date yet."""
        soonest: float = inf
        for n in range(len(self.failure_modes)):
            mode_seen: Borrowed[FailureMode] = entry(FailureMode, self.failure_modes, n)
            if mode_seen.stage != SOUND:
                soonest = min(soonest, self.plant.calendar.due_at(mode_seen.place))
        return soonest

    @step
    def _mark_of_the_time_left(self, time_left: float) -> int:
        """A mark for each fourfold beyond the longest outage."""
        mark: int = 0
        bound: float = self.longest_outage
        while bound < time_left < inf:
            mark, bound = mark + self.of_a_long_job, 4 * bound
        return mark

    @step
    def _mark_of_the_stores(self, now: float) -> int:
        """A mark for each third that the emptiest lacks."""
        fullness: float = 1.0
        if self.plant.output is not None:
            for n in range(len(self.plant.output.stores)):
                store_seen: Borrowed[Level] = entry(Level, self.plant.output.stores, n)
                fullness = min(fullness, store_seen.level_at(now) / store_seen.size)
        return truncated(3 * (1 - fullness)) * self.of_a_low_store

    @step
    def write_marks(self, row: int, time_left: float, now: float) -> None:
        common: int = self._mark_of_the_time_left(time_left) + self._mark_of_the_stores(now) + row * self.of_a_depth
        for n in range(len(self.plant.shelves)):
            common += self.of_stocks[n] if self._is_sold_out(n) else 0
        for n in range(self.regions[len(self.regions) - 1] + 1):
            self.marks[row, n] = common
        for n in range(len(self.failure_modes)):
            mode_seen: Borrowed[FailureMode] = entry(FailureMode, self.failure_modes, n)
            if mode_seen.stage != SOUND:
                mark: int = self.of_modes[n, 0] + (self.of_modes[n, 1] if mode_seen.stage == UNNOTICED else 0)
                mark += self.of_modes[n, 2] if mode_seen.has_broken else 0
                self.marks[row, self.regions[mode_seen.asset.group.place]] += mark
        for n in range(len(self.plant.assets)):
            asset_seen: Borrowed[Asset] = entry(Asset, self.plant.assets, n)
            if asset_seen.role == SWITCHING:
                self.marks[row, self.regions[asset_seen.group.place]] += self.of_a_switch
            if asset_seen.shutdowns:
                self.marks[row, self.regions[asset_seen.group.place]] += self.of_assets[n, 0]
            if asset_seen.overhaul is not None and asset_seen.overhaul.stage != SOUND:
                self.marks[row, self.regions[asset_seen.group.place]] += self.of_assets[n, 1]

    @step
    def next_planned_stop(self, now: float) -> float:
        """When the next shutdown begins, or the next running unit falls due for maintenance."""
        soonest: float = inf
        for n in range(len(self.plant.stoppages)):
            stop_seen: Borrowed[Stoppage] = entry(Stoppage, self.plant.stoppages, n)
            if not stop_seen.is_on:
                soonest = min(soonest, self.plant.calendar.due_at(stop_seen.place))
        for n in range(len(self.maintained_modes)):
            mode_seen: Borrowed[FailureMode] = entry(FailureMode, self.maintained_modes, n)
            if mode_seen.asset.role == RUNNING and mode_seen.old_age is not None:
                left: float = mode_seen.asset.onsets.due_at(mode_seen.old_age.place) - mode_seen.asset.time_run(now)
                soonest = min(soonest, now + left)
        return soonest

    @step
    def is_unsettled(self) -> bool:
        """Whether a switch or a restart is under way or a store is not full, so that a loss may outlast its fault."""
        for n in range(len(self.plant.groups)):
            if entry(Group, self.plant.groups, n).switching:
                return True
        if self.plant.output is None:
            return False
        for n in range(len(self.plant.output.restarts)):
            if entry(Restart, self.plant.output.restarts, n).phase() == RESTARTING:
                return True
        for n in range(len(self.plant.output.stores)):
            if entry(Level, self.plant.output.stores, n).state != FULL:
                return True
        return False
