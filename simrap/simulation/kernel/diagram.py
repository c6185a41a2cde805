"""What the plant delivers, kept up to date gate by gate."""

from __future__ import annotations

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.compiled import Borrowed, FloatRows, compiled, entry, if_less, step
from simrap.model import Study
from simrap.model.structure.gates import UNLIMITED, Network
from simrap.model.structure.scale import least_losses, scale_of
from simrap.simulation.kernel.calendar import Calendar, Link
from simrap.simulation.kernel.monitors import Monitor
from simrap.simulation.plant import BINS, bin_shift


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
    is_read: bool
    """Whether its meters are. Where the flow is followed, those of the line take their place."""
    bins: FloatRows
    shift: int
    capacity: int = 0
    since: float = 0.0

    def __init__(self, calendar: Calendar, design: Study) -> None:
        self.lost, self.short, scale = Meter(calendar), Meter(calendar), scale_of(design)
        Link.__init__(self, calendar)
        self.lost.floor, self.short.floor = least_losses(design)
        self.is_read = not design.follows_the_flow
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
        self.capacity, self.since = capacity, now
        if self.is_read:
            self._meter(capacity, now)

    @step
    def _meter(self, capacity: int, now: float) -> None:
        met: int = 0
        high: int = len(self.needs)
        while met < high:
            if self.needs[(met + high) >> 1] <= capacity:
                met = ((met + high) >> 1) + 1
            else:
                high = (met + high) >> 1
        missing: float = max(self.levels[met] - capacity * self.share_of_a_step, 0.0)
        self.lost.set_rate(self.beyond[met] + missing * self.above[met], now)
        self.short.set_rate(self.above[met], now)


@compiled
class Node(Link):
    """A subsystem or a gate of the `Network`."""

    delivers: int = 0
    total: int = 0
    up: int = 0
    """What its parents know of it; the sum of its members; and how many of those are up."""
    k: int = 0
    is_shared: bool = False
    takes_least: bool
    parent: Node | None = None
    other_parents: list[Node]
    watcher: Link | None = None
    """It is woken by each change."""
    members: list[Node]

    def __init__(self, calendar: Calendar, members: list[Node], k: int, takes_least: bool) -> None:
        Link.__init__(self, calendar)
        self.k, self.other_parents, self.members, self.takes_least = k, [], members, takes_least
        for member in members:
            if member.parent is None:
                member.parent = self
            else:
                member.other_parents.append(self)
                member.is_shared = True

    def tell(self, watcher: Link) -> None:
        self.watcher, self.is_shared = watcher, True

    @step
    def reset(self) -> None:
        self.delivers, self.total, self.up = 0, 0, 0

    @step
    def _output_after(self, old: int, new: int) -> int:
        """Once a member has changed from `old` to `new`."""
        self.up += (1 if new else 0) - (1 if old else 0)
        self.total += new - old
        amount: int = min(self.total, UNLIMITED)
        for n in range(len(self.members) if self.takes_least else 0):
            amount = min(amount, entry(Node, self.members, n).delivers)
        return if_less(self.up, self.k, 0, amount)

    @step
    def pass_on(self, new: int) -> None:
        """A change of what it delivers, as far as that changes anything."""
        changed: Borrowed[Node] = self
        while new != changed.delivers:
            old, changed.delivers = changed.delivers, new
            if changed.is_shared:
                for n in range(len(changed.other_parents)):
                    other_parent: Borrowed[Node] = entry(Node, changed.other_parents, n)
                    other_parent.pass_on(other_parent._output_after(old, new))
                if changed.watcher is not None:
                    changed.watcher.wake(self.calendar.now)
            if changed.parent is None:
                break
            changed = changed.parent
            new = changed._output_after(old, new)


@compiled
class Diagram:
    nodes: list[Node]
    root: Node
    monitor: Monitor
    delivery: Delivery | None
    followers: list[Diagram]
    """They are told what each subsystem delivers too."""

    def __init__(self, calendar: Calendar, design: Study, network: Network, monitor: Monitor, is_metered: bool) -> None:
        self.monitor, self.delivery = monitor, Delivery(calendar, design) if design.demand and is_metered else None
        self.nodes, self.followers = [Node(calendar, [], 0, False) for _ in range(network.leaves)], []
        for gate in network.gates:
            members = [self.nodes[member] for member in gate.members]
            self.root = Node(calendar, members, gate.k, gate.is_series and design.asked is not None)
            self.nodes.append(self.root)

    @step
    def deliver(self, leaf: int, amount: int, now: float) -> None:
        before = self.root.delivers
        entry(Node, self.nodes, leaf).pass_on(min(amount, UNLIMITED))
        if self.root.delivers != before:
            if self.delivery is not None:
                self.delivery.change_to(self.root.delivers, now)
            if before == 0:
                self.monitor.come_up(now)
            elif self.root.delivers == 0:
                self.monitor.go_down(now)

    @step
    def take_from_subsystem(self, place: int, amount: int, now: float) -> None:
        self.deliver(place, amount, now)
        for n in range(len(self.followers)):
            entry(Diagram, self.followers, n).deliver(place, amount, now)
