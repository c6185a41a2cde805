"""Writing a history of the SimPy model down. `kernel/recorder.py` is its compiled twin."""

from __future__ import annotations

import math

import numpy as np

from simrap.core.arrays import Floats
from simrap.simulation.history import History
from simrap.simulation.plant import HIDDEN, HIDDEN_SPARE, IN_REPAIR, NO_PART, SOUND, UNNOTICED, WAITING
from simrap.simulation.reference.diagram import Meter
from simrap.simulation.reference.monitors import Monitor
from simrap.simulation.simpy_model import SimPyPlant

_STAGES = {HIDDEN: UNNOTICED, HIDDEN_SPARE: UNNOTICED, NO_PART: NO_PART, WAITING: WAITING, IN_REPAIR: IN_REPAIR}
"""Of a plain unit's job, by its state."""


def _rates(watching: list[Monitor] | list[Meter]) -> Floats:
    """At which production is lost just now, and at which downtime grows."""
    return np.array([one.rate if isinstance(one, Meter) else one.is_down for one in (watching[0], watching[-1])], float)


class SimPyRecorder:
    def __init__(self, plant: SimPyPlant) -> None:
        self.plant = plant

    def skip(self, events: int) -> None:
        self.plant.advance(self.plant.events + events)

    def record(self, rows: int, until: float, with_stages: bool = False) -> History:
        found, row, env = History(self.plant.design, rows, with_stages), 0, self.plant.env
        while True:
            while env.peek() <= env.now:
                env.step()
            if row == rows or env.now >= until or (end := min(env.peek(), until)) == math.inf:
                break
            found.spells[row] = env.now, end - env.now, *(end - env.now) * _rates(self.plant.watching())
            self._note(found, row)
            found.stages[row] = self._stages() if with_stages else SOUND
            row += 1
            if env.peek() > until:
                env.pass_time(until)
                break
            env.step()
        return found.cut(row)

    def _stages(self) -> list[int]:
        if self.plant.site:
            jobs = (job for asset in self.plant.site.assets for job in (*asset.modes, asset.overhaul))
            return [job.state if job else SOUND for job in jobs]
        pairs = (
            (_STAGES.get(unit.state, SOUND), SOUND)[:: -1 if unit.needs_maintenance else 1] for unit in self.plant.units
        )
        return [stage for pair in pairs for stage in pair]

    def first_outage(self, events: int) -> tuple[float, bool, int]:
        plant, is_down = self.plant, False
        while not is_down and plant.events < events and (end := plant.env.peek()) < math.inf:
            system = plant.watching()[-1]
            if not (
                is_down := end > plant.env.now and (system.rate > 0 if isinstance(system, Meter) else system.is_down)
            ):
                plant.env.step()
        found = float(plant.env.now), is_down, plant.events
        plant.restart()
        return found

    def restart(self) -> None:
        self.plant.restart()

    def tally(self, events: int, until: float = math.inf) -> tuple[float, Floats]:
        """Read off a history, so a repair that takes no time goes uncounted."""
        modes = [
            (c, n)
            for _, c in self.plant.design.installed()
            for _ in range(c.count or 0)
            for n in range(-len(c.by_mode), 1)
        ]
        units = np.cumsum([0, *(n == 0 for _, n in modes[:-1])])
        columns = np.flatnonzero([n for _, n in modes])
        found = self.record(events, until, with_stages=True)
        stages, states = found.stages[:, columns], found.states[:, units[columns]]
        degrades = np.array([bool(c.modes and c.modes[n].runs_at) for c, n in modes if n])
        stops = (stages != SOUND) & (~degrades | (states >= WAITING))
        failures = ((stages[1:] != SOUND) & (stages[:-1] == SOUND)).sum(axis=0)
        return float(found.spells[:, 1].sum()), np.array([failures, found.spells[:, 1] @ stops])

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
        if plant._outputs:
            output = plant._outputs[0]
            found.levels[row] = [store.level_at(plant.env.now) for store in output.stores]
            found.slopes[row] = [store.net * store.line.scale.quantum for store in output.stores]
            found.restarts[row] = [output.restarts[name].phase for name in plant.design._restarts]
        if plant.design._restarts:
            found.of_restarts[row] = found.spells[row, 2:] - found.spells[row, 1] * _rates(plant._outputs[1].watching)
