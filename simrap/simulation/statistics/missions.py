"""Histories of a new plant over a finite horizon."""

from dataclasses import dataclass

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.structure.scale import least_losses
from simrap.simulation.engines import start

MAX_EVENTS = 10**10
_GROUPS = 20


def in_groups(count: int) -> list[int]:
    """How many of the histories each group has. A group has its own random numbers."""
    return [len(range(group, count, _GROUPS)) for group in range(_GROUPS)]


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
        """Two rows: how many missions were down at each time, and how many had had an outage by then. And
        [mission, figure, end]: the downtime up to each end and, with a demand, the production lost."""
        plant, stops = start(self.design, self.seed, self.engine), np.union1d(self.times, self.ends)
        floors = np.array(least_losses(self.design)[::-1] if self.design.demand else [0.0])
        down, losses = np.zeros((2, len(stops))), np.empty((self.count, len(floors), len(self.ends)))
        at_ends = np.searchsorted(stops, self.ends)
        for mission in range(self.count):
            found = plant.trace(stops)
            down += found[0], found[1] > 0
            losses[mission] = found[1:, at_ends]
            plant.restart()
        down[0] += self.count * floors[0]
        return down[:, np.searchsorted(stops, self.times)], losses + floors[:, None] * self.ends
