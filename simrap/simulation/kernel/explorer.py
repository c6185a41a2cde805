"""The Python side of splitting on the fast engine."""

import numpy as np

from simrap.simulation.kernel.excursions import CURSOR, Log, explore
from simrap.simulation.kernel.plant import FastPlant
from simrap.simulation.sojourns import NOTE, SOJOURN, Findings, Starts


class FastSplitter(FastPlant):
    takes_short_cuts = False
    _height = 0

    def skip(self, events: int) -> None:
        self.advance(int(self.state.clock[0]["events"]) + events)

    def watch(self, events: int, level: int) -> Findings:
        return self._explore(Starts(np.zeros((0, len(self.state.units)), NOTE), np.zeros(0)), level, events)

    def follow(self, starts: Starts, level: int) -> Findings:
        return self._explore(starts, level, 0)

    def _explore(self, starts: Starts, level: int, events: int) -> Findings:
        units, monitors, room = len(self.state.units), len(self.read().downtime), 2 * len(starts.weights) + events + 1
        cursor = np.array([(level, self._height, 0, events, 0, 0, False)], CURSOR)
        records = np.zeros(room, SOJOURN), np.zeros((room, units), NOTE)
        totals = np.zeros(units + 1), np.zeros((3, units + 1, monitors)), np.zeros((2, monitors))
        log = Log(cursor, starts.notes, starts.order, starts.weights, *records, *totals)
        while not explore(self.state, log):
            self.refill()
            if cursor[0]["noted"] == len(log.sojourns):
                log = log._replace(sojourns=np.tile(log.sojourns, 2), notes=np.tile(log.notes, (2, 1)))
        noted, (downtime, outages, seen) = cursor[0]["noted"], log.totals
        happened, self._height = int(cursor[0]["events"]), int(cursor[0]["height"])
        return Findings(log.sojourns[:noted], log.notes[:noted], log.time, downtime, outages, seen, happened)
