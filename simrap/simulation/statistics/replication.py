"""One replication: a warm-up, then batches. It is the unit of work that a worker is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.figures import Counted
from simrap.simulation.engines import start
from simrap.simulation.plant import Reading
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
    capacity: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """Rows of a capacity and the time spent at it."""
    readings: Sequence[Mapping[str, Floats]] = ()
    """For each replication, its counters by name: a row from before the first batch, and one from the end of each."""

    @staticmethod
    def between(readings: Sequence[Reading]) -> "Batches":
        times = np.array([reading.time for reading in readings])
        outages = np.diff([reading.outages for reading in readings], axis=0)
        first, last = readings[0], readings[-1]
        bins = np.column_stack([last.capacity[0], last.capacity[1] - first.capacity[1]])
        return Batches(
            capacity=bins[bins[:, 1] > 0],
            events=np.diff([float(reading.events) for reading in readings]),
            time=np.diff(times),
            downtime=np.diff([reading.downtime for reading in readings], axis=0),
            outages=outages,
            seen=outages,
            end_time=times[1:],
            readings=[{name: np.array([reading.counters[name] for reading in readings]) for name in first.counters}],
        )

    @staticmethod
    def joined(parts: Sequence["Batches"]) -> "Batches":
        names = [one.name for one in fields(Batches) if one.name != "readings"]
        columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        return Batches(**columns, readings=[one for part in parts for one in part.readings])

    def growth(self, name: str) -> Floats:
        """What each batch added to a counter."""
        return np.concatenate([np.diff(one[name], axis=0) for one in self.readings])

    def counters(self) -> dict[str, Counted]:
        found = {}
        for name in self.readings[0]:
            first, last = (np.array([one[name][end] for one in self.readings]) for end in (0, -1))
            found[name] = Counted(first, last, float(self.time.sum()))
        return found


@dataclass(frozen=True)
class Replication:
    design: Study
    seed: Seed
    engine: str
    plan: Round

    def __call__(self) -> Batches:
        return Batches.between(self.readings())

    def readings(self) -> list[Reading]:
        """At the end of the warm-up and of each batch."""
        plant = start(self.design, self.seed, self.engine, self.plan.events // self.plan.replications)
        readings, period = [], batch_period(self.design, self.plan.batch_events)
        for batch in range(self.plan.batches + 1):
            plant.advance(self.plan.warm_up_events + batch * self.plan.batch_events)
            if period:
                plant.advance(2**62, (plant.read().time // period + 1) * period)
            readings.append(plant.read())
        return readings
