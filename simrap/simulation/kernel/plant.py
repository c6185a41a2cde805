"""The Python side of the fast engine: it lays a design out in the kernel's records and keeps the streams filled."""

import math

import numpy as np

from simrap import stopping
from simrap.model import Study
from simrap.model.distributions.base import Floats
from simrap.model.seed import Seed
from simrap.simulation.kernel import lone_units, rules
from simrap.simulation.kernel.records import NONE, State, empty_state
from simrap.simulation.plant import Reading
from simrap.simulation.streams import MAINTENANCE, PURPOSES, STANDBY_TTF, TTR, Slot, slots


def _lay_out(design: Study, units: list[Slot]) -> State:
    count = len(design.subsystems)
    system = count  # the index of the system's monitor and of its shared crews
    draws = sum(stream.longest for unit in units for stream in unit.streams.values())
    state = empty_state(len(units), count, count + 1, draws)

    groups, subsystems = state.groups, design.subsystems
    groups["k"] = [subsystem.k for subsystem in subsystems]
    groups["active"] = [subsystem.running_units for subsystem in subsystems]
    groups["switch_is_perfect"] = [subsystem.switch.is_perfect for subsystem in subsystems]
    groups["switch_success"] = [subsystem.switch.success for subsystem in subsystems]
    state.crews["size"] = [*(subsystem.own_crews for subsystem in subsystems), design.system.crews or 0]

    crews = [
        system if design.shares_crews(subsystem) else i if subsystem.own_crews < subsystem.units else NONE
        for i, subsystem in enumerate(subsystems)
    ]
    suspended_by = [
        system if design.system.suspends else i if subsystem.suspends else NONE
        for i, subsystem in enumerate(subsystems)
    ]
    state.units["group"] = [unit.subsystem for unit in units]
    state.units["crews"] = [crews[unit.subsystem] for unit in units]
    state.units["suspended_by"] = [suspended_by[unit.subsystem] for unit in units]
    state.units["is_warm"] = [STANDBY_TTF in unit.streams for unit in units]
    state.units["maintenance_age"] = [unit.component.maintenance_age for unit in units]
    return state


def _are_lone(design: Study, state: State) -> bool:
    units = state.units
    untied = (units["crews"] == NONE) & (units["suspended_by"] == NONE) & np.isinf(units["maintenance_age"])
    return bool(untied.all()) and not any(subsystem.has_spares for subsystem in design.subsystems)


def _work_costs(units: list[Slot]) -> Floats | None:
    """What a draw from each stream costs: a row for repairs and one for jobs. None if nothing does."""
    costs = np.zeros((2, len(units), PURPOSES))
    costs[0, :, TTR] = [unit.component.repair_cost for unit in units]
    costs[1, :, MAINTENANCE] = [unit.component.job_cost for unit in units]
    return costs.reshape(2, -1) if costs.any() else None


class FastPlant:
    takes_short_cuts = True

    def __init__(self, design: Study, seed: Seed, events: int = 0) -> None:
        units = slots(design, seed, events)
        self.state = _lay_out(design, units)
        self._rules = lone_units if self.takes_short_cuts and _are_lone(design, self.state) else rules
        self._cursor, self._end = self.state.streams["cursor"], self.state.streams["end"]
        self._drawn = np.zeros(len(self._end))
        self._work_costs = _work_costs(units)
        self._blocks = {}
        start = 0
        for rank, unit in enumerate(units):
            for purpose, stream in unit.streams.items():
                space = self.state.draws[start : start + stream.longest]
                self._blocks[rank * PURPOSES + purpose] = stream, start, space
                start += stream.longest
        self._dry_streams = self.state.clock["dry_streams"]
        self.state.dry[: len(self._blocks)], self._dry_streams[0] = list(self._blocks), len(self._blocks)
        self.restart()

    def refill(self) -> None:
        """Draw the next block of each stream that has run dry."""
        stopping.check()
        for index in self.state.dry[: self._dry_streams[0]].tolist():
            stream, start, space = self._blocks[index]
            self._cursor[index], self._end[index] = start, start + (size := stream.fill(space))
            if self._work_costs is not None:
                self._drawn[index] += size
        self._dry_streams[0] = 0

    def restart(self) -> None:
        self.refill()
        self._spent_before = self._spent()
        self._rules.start_new(self.state)

    def _spent(self) -> Floats:
        """Each repair and each job takes one draw, so they are counted at no cost to the kernel."""
        return (
            np.zeros(2) if self._work_costs is None else self._work_costs @ (self._drawn - (self._end - self._cursor))
        )

    def advance(self, events: int, until: float = math.inf) -> None:
        while not self._rules.advance(self.state, events, float(until)):
            self.refill()

    def trace(self, times: Floats) -> Floats:
        self._rules, found, done = rules, np.empty((2, len(times))), 0
        while (done := rules.trace(self.state, times, found, done)) < len(times):
            self.refill()
        return found

    def read(self) -> Reading:
        clock, monitors = self.state.clock[0], self.state.monitors
        now = float(clock["now"])
        downtime = monitors["past_downtime"] + np.where(monitors["is_down"], now - monitors["since"], 0.0)
        return Reading(
            now, int(clock["events"]), downtime, monitors["outages"].astype(float), self._spent() - self._spent_before
        )

    def states(self) -> list[int]:
        states: list[int] = self.state.units["state"].tolist()
        return states
