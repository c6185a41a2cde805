"""What the plant delivers, kept up to date gate by gate."""

import numpy as np

from simrap.compiled import FloatRows, compiled, step
from simrap.model import Study
from simrap.model.distributions.base import Floats
from simrap.simulation.kernel.calendar import Calendar, Link
from simrap.simulation.kernel.monitors import Monitor
from simrap.simulation.plant import BINS, bin_shift
from simrap.structure.gates import UNLIMITED, Ints, network_of
from simrap.structure.scale import least_losses, scale_of


@compiled
class Meter(Monitor):
    """A loss that runs at a rate. A spell that is worse than the one before counts as an outage."""

    floor: float = 0.0
    """The loss at full capacity, which is left out."""
    rate: float = 0.0
    rate_before: float = 0.0

    @step
    def reset(self) -> None:
        self.rate, self.rate_before, self.since, self.past_downtime, self.outages = 0.0, 0.0, 0.0, 0.0, 0

    @step
    def loss(self, now: float) -> float:
        return self.past_downtime + self.rate * (now - self.since)

    @step
    def rate_of_loss(self) -> float:
        return self.rate

    @step
    def set_rate(self, rate: float, now: float) -> None:
        rate = max(rate - self.floor, 0.0)
        if rate != self.rate:
            if now > self.since:
                self.outages += self.rate > self.rate_before
                self.past_downtime, self.rate_before = self.loss(now), self.rate
            self.rate, self.since = rate, now


@compiled
class Delivery(Link):
    """The plant's capacity against its demand."""

    lost: Meter
    short: Meter
    """Of production, and of the time in which demand is not met."""
    needs: Ints
    levels: Floats
    above: Floats
    beyond: Floats
    share_of_a_step: float
    """These five are those of the `CapacityScale`."""
    bins: FloatRows
    shift: int
    capacity: int = 0
    since: float = 0.0

    def __init__(self, calendar: Calendar, design: Study) -> None:
        self.lost, self.short, scale = Meter(calendar), Meter(calendar), scale_of(design)
        Link.__init__(self, calendar)
        self.lost.floor, self.short.floor = least_losses(design)
        self.needs, self.share_of_a_step = scale.needs, scale.share_of_a_step
        self.levels, self.above, self.beyond = scale.table[:3]
        self.bins, self.shift = np.zeros((2, BINS)), bin_shift(design)

    def time_at_each_capacity(self) -> FloatRows:
        bins = np.array(self.bins)
        if self.calendar.now > self.since:
            place = min(self.capacity >> self.shift, BINS - 1)
            bins[:, place] = self.capacity, bins[1, place] + (self.calendar.now - self.since)
        return bins

    @step
    def reset(self) -> None:
        self.since = 0.0
        self.change_to(0, 0.0)

    @step
    def change_to(self, capacity: int, now: float) -> None:
        if now > self.since:
            place: int = min(self.capacity >> self.shift, BINS - 1)
            self.bins[0, place] = self.capacity
            self.bins[1, place] += now - self.since
        self.capacity, self.since, met, high = capacity, now, 0, len(self.needs)
        while met < high:
            if self.needs[(met + high) >> 1] <= capacity:
                met = ((met + high) >> 1) + 1
            else:
                high = (met + high) >> 1
        missing: float = max(self.levels[met] - capacity * self.share_of_a_step, 0.0)
        self.lost.set_rate(self.beyond[met] + missing * self.above[met], now)
        self.short.set_rate(self.above[met], now)


@compiled
class Diagram(Link):
    """Its nodes are those of the `Network`: the subsystems first, and the plant last."""

    monitor: Monitor
    delivery: Delivery | None
    delivers: Ints
    total: Ints
    up: Ints
    """What a node's parents know of it; the sum of its members; and how many of those are up."""
    k: Ints
    takes_least: Ints
    neighbours: Ints
    members: Ints
    parents: Ints
    """Where each node's members and parents begin among the neighbours."""
    stack: Ints

    def __init__(self, calendar: Calendar, design: Study, monitor: Monitor) -> None:
        Link.__init__(self, calendar)
        self.monitor, self.delivery = monitor, Delivery(calendar, design) if design.demand else None
        network = network_of(design.layout)
        members = [()] * network.leaves + [gate.members for gate in network.gates]
        lists = [some for pair in zip(members, network.parents, strict=True) for some in pair]
        ends, has_demand = np.cumsum([0, *map(len, lists)]), design.demand is not None
        self.members, self.parents, self.stack = ends[::2].copy(), ends[1::2].copy(), np.zeros(ends[-1] + 1, np.int64)
        self.neighbours = np.array([node for some in lists for node in some])
        self.delivers, self.total, self.up = np.zeros((3, network.root + 1), np.int64)
        self.k = np.array([0] * network.leaves + [gate.k for gate in network.gates])
        self.takes_least = np.array([0] * network.leaves + [gate.is_series and has_demand for gate in network.gates])

    @step
    def reset(self) -> None:
        for node in range(len(self.up)):
            self.delivers[node], self.total[node], self.up[node] = 0, 0, 0

    @step
    def _output(self, node: int) -> int:
        if self.up[node] < self.k[node]:
            return 0
        least: int = UNLIMITED
        if not self.takes_least[node]:
            return min(self.total[node], least)
        for link in range(self.members[node], self.parents[node]):
            least = min(least, self.delivers[self.neighbours[link]])
        return least

    @step
    def deliver(self, subsystem: int, amount: int, now: float) -> None:
        """Pass a subsystem's change on, as far as it changes anything."""
        self.stack[0], self.total[subsystem], height = subsystem, amount, 1
        while height:
            height -= 1
            node = self.stack[height]
            old, new = self.delivers[node], self._output(node)
            if new != old:
                self.delivers[node] = new
                for link in range(self.parents[node], self.members[node + 1]):
                    parent = self.neighbours[link]
                    self.up[parent] += (1 if new else 0) - (1 if old else 0)
                    self.total[parent] += new - old
                    self.stack[height], height = parent, height + 1
        capacity = self.delivers[len(self.delivers) - 1]
        if self.delivery is not None and capacity != self.delivery.capacity:
            self.delivery.change_to(capacity, now)
        if capacity and self.monitor.is_down:
            self.monitor.come_up(now)
        elif not (capacity or self.monitor.is_down):
            self.monitor.go_down(now)
