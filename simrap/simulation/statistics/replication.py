"""One replication: a warm-up, then batches. It is the unit of work that a worker is given."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.simulation.engines import start
from simrap.simulation.statistics.run_length import Round, batch_period


@dataclass(frozen=True)
class Batches:
    """A row for each batch. `downtime` and `outages` have a column for each subsystem, then as a `Reading`."""

    events: Floats
    time: Floats
    downtime: Floats
    outages: Floats
    seen: Floats
    """The outages that were simulated. Under splitting each stands for only a fraction of one."""
    end_time: Floats
    spent: Floats
    """A column for repairs and one for jobs. Splitting leaves them at 0."""
    stocks: Floats = field(default_factory=lambda: np.zeros((0, 3, 0)))
    """As in a `Reading`, once for each replication."""
    capacity: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """Rows of a capacity and the time spent at it."""
    crews: Floats = field(default_factory=lambda: np.zeros((0, 0, 3)))
    stores: Floats = field(default_factory=lambda: np.zeros((0, 0, 0)))
    """As in a `Reading`, once for each replication."""
    planned: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    """The planned part of the system's downtime, of its outages, and of those seen."""

    @staticmethod
    def joined(parts: Sequence["Batches"]) -> "Batches":
        return Batches(*(np.concatenate([getattr(part, one.name) for part in parts]) for one in fields(Batches)))


@dataclass(frozen=True)
class Replication:
    design: Study
    seed: Seed
    engine: str
    plan: Round

    def __call__(self) -> Batches:
        plant = start(self.design, self.seed, self.engine, self.plan.events // self.plan.replications)
        readings, period = [], batch_period(self.design, self.plan.batch_events)
        for batch in range(self.plan.batches + 1):
            plant.advance(self.plan.warm_up_events + batch * self.plan.batch_events)
            if period:
                plant.advance(2**62, (plant.read().time // period + 1) * period)
            readings.append(plant.read())
        times = np.array([reading.time for reading in readings])
        outages = np.diff([reading.outages for reading in readings], axis=0)
        first, last = readings[0], readings[-1]
        bins = np.column_stack([last.capacity[0], last.capacity[1] - first.capacity[1]])
        return Batches(
            stocks=(last.stocks - first.stocks)[None],
            crews=(last.crews - first.crews)[None],
            stores=(last.stores - first.stores)[None],
            planned=np.diff([reading.planned[[0, 1, 1]] for reading in readings], axis=0),
            capacity=bins[bins[:, 1] > 0],
            events=np.diff([float(reading.events) for reading in readings]),
            time=np.diff(times),
            downtime=np.diff([reading.downtime for reading in readings], axis=0),
            outages=outages,
            seen=outages,
            end_time=times[1:],
            spent=np.diff([reading.spent for reading in readings], axis=0),
        )
