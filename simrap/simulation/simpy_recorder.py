"""Writing a history of the SimPy model down. `kernel/recorder.py` is its compiled twin."""

from __future__ import annotations

import math

from simrap.simulation.history import History
from simrap.simulation.plant import IN_REPAIR
from simrap.simulation.reference.diagram import Meter
from simrap.simulation.simpy_model import SimPyPlant


class SimPyRecorder:
    def __init__(self, plant: SimPyPlant) -> None:
        self.plant = plant

    def skip(self, events: int) -> None:
        self.plant.advance(self.plant.events + events)

    def record(self, rows: int, until: float) -> History:
        found, row, env = History(self.plant.design, rows), 0, self.plant.env
        while True:
            while env.peek() <= env.now:
                env.step()
            if row == rows or env.now >= until or (end := min(env.peek(), until)) == math.inf:
                break
            rates = [one.rate if isinstance(one, Meter) else one.is_down for one in self.plant.watching()]
            found.spells[row] = env.now, end - env.now, (end - env.now) * rates[0], (end - env.now) * rates[-1]
            self._note(found, row)
            row += 1
            if env.peek() > until:
                env.run(until)
                break
            env.step()
        return found.cut(row)

    def _note(self, found: History, row: int) -> None:
        plant = self.plant
        found.states[row] = plant.states()
        if plant.site:
            found.reasons[row] = [asset.reason() for asset in plant.site.assets]
            found.capacities[row] = [asset.capacity for asset in plant.site.assets]
            for job in (job for job in plant.site.jobs if job.state == IN_REPAIR):
                found.jobs[row, job.rank] += not (job.component.crew or job.subsystem.crew)
        else:
            found.reasons[row] = [unit.needs_maintenance for unit in plant.units]
            found.capacities[row] = [unit.capacity for unit in plant.units]
            found.jobs[row] = found.states[row] == IN_REPAIR
        if line := plant.line:
            found.is_limiting[row] = [flow == most for flow, most in zip(line.flows, line.capacities, strict=True)]
            found.levels[row] = [store.level_at(plant.env.now) for store in line.stores]
            found.slopes[row] = [store.net * line.scale.quantum for store in line.stores]
