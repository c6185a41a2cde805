"""Histories of a new plant over a finite horizon."""

from dataclasses import dataclass

import numpy as np

from simrap.model import Study
from simrap.model.distributions.base import Floats
from simrap.model.seed import Seed
from simrap.simulation.engines import start


@dataclass(frozen=True, eq=False)
class Missions:
    design: Study
    seed: Seed
    engine: str
    count: int
    times: Floats
    """At which to see whether the system is down."""
    ends: Floats
    """At which to read the downtime."""

    def __call__(self) -> tuple[Floats, Floats]:
        """How many missions were down at each time, and for each mission its downtime up to each end."""
        plant, stops = start(self.design, self.seed, self.engine), np.union1d(self.times, self.ends)
        down, downtimes = np.zeros(len(stops)), np.empty((self.count, len(self.ends)))
        at_ends = np.searchsorted(stops, self.ends)
        for mission in range(self.count):
            is_down, downtime = plant.trace(stops)
            down += is_down
            downtimes[mission] = downtime[at_ends]
            plant.restart()
        return down[np.searchsorted(stops, self.times)], downtimes
