"""What the plant delivers, kept up to date gate by gate."""

import numpy as np
import simpy

from simrap.core.arrays import Floats
from simrap.model import Study
from simrap.model.structure.gates import UNLIMITED, Network, network_of
from simrap.model.structure.scale import scale_of
from simrap.simulation.plant import BINS, bin_shift


class Meter:
    """A loss that runs at a rate. A spell that is worse than the one before counts as an outage."""

    def __init__(self, env: simpy.Environment, floor: float) -> None:
        self.env, self.floor = env, floor
        self.rate = self.rate_before = self.since = self.past_loss = 0.0
        self.outages = 0

    @property
    def downtime(self) -> float:
        return self.past_loss + self.rate * (self.env.now - self.since)

    def set_rate(self, rate: float) -> None:
        if (rate := max(rate - self.floor, 0.0)) != self.rate:
            if self.env.now > self.since:
                self.outages += self.rate > self.rate_before
                self.past_loss, self.rate_before = self.downtime, self.rate
            self.rate, self.since = rate, self.env.now


class Diagram:
    def __init__(
        self, env: simpy.Environment, design: Study, floors: list[float], network: Network | None = None
    ) -> None:
        self.env, self.network, self.scale = env, network or network_of(design.layout), scale_of(design)
        self.delivers, self.up, self.total = ([0] * (self.network.root + 1) for _ in range(3))
        self._takes_least = design.asked is not None
        self.meters = [Meter(env, floor) for floor in floors]
        """With a demand: of the production lost, and of the time in which it is not met."""
        self._bins, self._shift, self._since = np.zeros((2, BINS * bool(floors))), bin_shift(design), 0.0
        self._meter()

    @property
    def capacity(self) -> int:
        return self.delivers[-1]

    def _output(self, node: int) -> int:
        gate = self.network.gates[node - self.network.leaves]
        if self.up[node] < gate.k:
            return 0
        if gate.is_series and self._takes_least:
            return min(self.delivers[member] for member in gate.members)
        return min(self.total[node], UNLIMITED)

    def deliver(self, subsystem: int, amount: int) -> None:
        """Pass a subsystem's change on, as far as it changes anything."""
        before, waiting = self.capacity, [subsystem]
        while waiting:
            old = self.delivers[node := waiting.pop()]
            if (new := amount if node == subsystem else self._output(node)) != old:
                self.delivers[node] = new
                for parent in self.network.parents[node]:
                    self.up[parent] += (new > 0) - (old > 0)
                    self.total[parent] += new - old
                    waiting.append(parent)
        if self.meters and self.capacity != before:
            self._count(self._bins, before)
            self._since = self.env.now
            self._meter()

    def _meter(self) -> None:
        if self.meters:
            _, short, _, lost = self.scale.shares(self.capacity).tolist()
            self.meters[0].set_rate(lost)
            self.meters[1].set_rate(short)

    def _count(self, bins: Floats, capacity: int) -> Floats:
        if self.meters and self.env.now > self._since:
            place = min(capacity >> self._shift, BINS - 1)
            bins[0, place], bins[1, place] = capacity, bins[1, place] + (self.env.now - self._since)
        return bins

    def bins(self) -> Floats:
        return self._count(self._bins.copy(), self.capacity)
