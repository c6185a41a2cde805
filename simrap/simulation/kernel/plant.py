"""The Python side of the fast engine: it keeps the streams filled, and reads the records."""

import math

import numpy as np

from simrap import stopping
from simrap.model import Study
from simrap.model.distributions.base import Floats
from simrap.model.seed import Seed
from simrap.simulation.kernel import lone_units, loop
from simrap.simulation.kernel.laying_out import lay_out
from simrap.simulation.kernel.records import NONE, State
from simrap.simulation.plant import BINS, Reading
from simrap.simulation.streams import MAINTENANCE, PURPOSES, TTR, Slot, shock_streams, slots


def _are_lone(design: Study, state: State) -> bool:
    units = state.units
    if design.demand or state.troubles:
        return False
    untied = (units["crews"] == NONE) & (units["suspended_by"] == NONE) & np.isinf(units["maintenance_age"])
    return bool(untied.all()) and not any(subsystem.has_spares for subsystem in design.subsystems)


def _work_costs(units: list[Slot], shocks: int) -> Floats | None:
    """What a draw from each stream costs: a row for repairs and one for jobs. None if nothing does."""
    costs = np.zeros((2, len(units) + shocks, PURPOSES))
    costs[0, : len(units), TTR] = [unit.component.repair_cost for unit in units]
    costs[1, : len(units), MAINTENANCE] = [unit.component.job_cost for unit in units]
    return costs.reshape(2, -1) if costs.any() else None


class FastPlant:
    takes_short_cuts = True

    def __init__(self, design: Study, seed: Seed, events: int = 0) -> None:
        units = slots(design := design.flat, seed, events)
        streams = [*(unit.streams for unit in units), *shock_streams(design, seed)]
        self.state = lay_out(design, units, sum(stream.longest for some in streams for stream in some.values()))
        self._has_demand = design.demand is not None
        self._rules = lone_units if self.takes_short_cuts and _are_lone(design, self.state) else loop
        self._cursor, self._end = self.state.streams["cursor"], self.state.streams["end"]
        self._drawn = np.zeros(len(self._end))
        self._work_costs = _work_costs(units, len(design.shocks))
        self._blocks = {}
        start = 0
        for rank, some in enumerate(streams):
            for purpose, stream in some.items():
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
        if self.state.diagram:
            self.state.diagram.bins[:] = 0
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
        self._rules, found, done = loop, np.empty((2 + self._has_demand, len(times))), 0
        while (done := loop.trace(self.state, times, found, done)) < len(times):
            self.refill()
        return found

    def read(self) -> Reading:
        clock, monitors = self.state.clock[0], self.state.monitors[: len(self.state.groups) + 1]
        now = float(clock["now"])
        downtime = monitors["past_downtime"] + np.where(monitors["is_down"], now - monitors["since"], 0.0)
        outages, stocks, bins = monitors["outages"].astype(float), np.zeros((3, 0)), np.zeros((2, 0))
        if self._has_demand and (diagram := self.state.diagram):
            meters, supply, bins = diagram.meters, diagram.supply[0], diagram.bins.copy()
            downtime = np.r_[downtime[:-1], meters["past_loss"] + meters["rate"] * (now - meters["since"])]
            outages = np.r_[outages[:-1], meters["outages"]]
            if now > supply["since"]:
                place = min((capacity := diagram.gates[-1]["delivers"]) >> supply["shift"], BINS - 1)
                bins[:, place] = capacity, bins[1, place] + (now - supply["since"])
        if self.state.troubles:
            own = self.state.troubles.stocks
            waited = own["waited"] + np.maximum(-own["parts"], 0) * (now - own["since"])
            stocks = np.array([own["requests"], own["filled"], waited])
        return Reading(now, int(clock["events"]), downtime, outages, self._spent() - self._spent_before, stocks, bins)

    def states(self) -> list[int]:
        states: list[int] = self.state.units["state"].tolist()
        return states
