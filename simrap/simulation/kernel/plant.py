"""The Python side of the fast engine: it lays a design out in the kernel's records and keeps the streams filled."""

import math

import numpy as np

from simrap.model import Study
from simrap.simulation.engine import Reading
from simrap.simulation.kernel import rules
from simrap.simulation.kernel.records import NONE, State, empty_state
from simrap.simulation.streams import PURPOSES, STANDBY_TTF, Seed, Slot, slots


def _lay_out(design: Study, units: list[Slot]) -> State:
    """The state just before time 0: no unit in service yet."""
    count = len(design.subsystems)
    system = count  # the index of the system's monitor and of its shared crews
    draws = sum(stream.longest for unit in units for stream in unit.streams.values())
    state = empty_state(len(units), count, count + 1, draws)

    groups, subsystems = state.groups, design.subsystems
    groups["k"] = [subsystem.k for subsystem in subsystems]
    groups["active"] = [subsystem.running_units for subsystem in subsystems]
    groups["switch_is_perfect"] = [subsystem.switch.is_perfect for subsystem in subsystems]
    groups["switch_success"] = [subsystem.switch.success for subsystem in subsystems]
    state.crews["idle"] = [*(subsystem.own_crews for subsystem in subsystems), design.system.crews or 0]
    for queue in (groups, state.crews):
        queue["first"] = queue["last"] = NONE
    state.monitors["is_down"] = state.monitors["has_been_up"] = True
    state.monitors["first_frozen"] = NONE
    state.clock["groups_down"] = count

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


class FastPlant:
    def __init__(self, design: Study, seed: Seed) -> None:
        units = slots(design, seed)
        self.state = _lay_out(design, units)
        self._cursor, self._end = self.state.streams["cursor"], self.state.streams["end"]
        self._blocks = {}
        start = 0
        for rank, unit in enumerate(units):
            for purpose, stream in unit.streams.items():
                space = self.state.draws[start : start + stream.longest]
                self._blocks[rank * PURPOSES + purpose] = stream, start, space
                start += stream.longest
        for index in self._blocks:
            self._refill(index)
        rules.start_new(self.state)

    def _refill(self, index: int) -> None:
        stream, start, space = self._blocks[index]
        self._cursor[index], self._end[index] = start, start + stream.fill(space)

    def advance(self, events: int, until: float = math.inf) -> None:
        while dry := rules.advance(self.state, events, float(until)):
            for index in self.state.dry[:dry].tolist():
                self._refill(index)

    def read(self) -> Reading:
        clock, monitors = self.state.clock[0], self.state.monitors
        now = float(clock["now"])
        downtime = monitors["past_downtime"] + np.where(monitors["is_down"], now - monitors["since"], 0.0)
        return Reading(now, int(clock["events"]), downtime, monitors["outages"].astype(float))

    def states(self) -> list[int]:
        states: list[int] = self.state.units["state"].tolist()
        return states
