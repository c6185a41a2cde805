"""A line of stages with stores between them, against a demand that comes in its order.

Each stage passes the least of what can reach it from upstream and what can leave it downstream. Both are kept for
every stage, and mended only as far as a change reaches. A level moves in a straight line until the flows change.
Reaching empty or full can only lower the flows, and leaving changes none, so the events at a boundary come to an end.
"""

from __future__ import annotations

from math import floor

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.compiled import Borrowed, compiled, entry, step, truncated
from simrap.model import Study
from simrap.model.structure.delivery import LinePlan
from simrap.model.structure.flow import BOUNDLESS, flow_scale
from simrap.model.structure.gates import UNLIMITED
from simrap.simulation.kernel.calendar import Calendar, Link, Timer
from simrap.simulation.kernel.diagram import Diagram, Meter, Node
from simrap.simulation.plant import BETWEEN, EMPTY, FULL, LEVEL_BINS


@compiled
class Level(Timer):
    """A store at work. It rings when it is empty or full."""

    line: Line
    index: int
    size: float
    fill: int
    drain: int
    state: int = 0
    net: int = 0
    level: float = 0.0
    since: float = 0.0
    totals: Floats
    """As in a `Reading`, up to `counted`."""
    counted: float = 0.0

    def __init__(self, line: Line, index: int, size: float, fill: int, drain: int) -> None:
        Timer.__init__(self, line.calendar, line.calendar.new_place())
        self.line, self.index, self.size, self.fill, self.drain = line, index, size, fill, drain
        self.totals = np.zeros(3 + LEVEL_BINS)

    def figures(self) -> Floats:
        self._tally(self.calendar.now)
        return np.array(self.totals)

    @step
    def reset(self) -> None:
        self.state, self.net, self.level, self.since, self.counted = FULL, 0, self.size, 0.0, 0.0
        self.line.rises[self.index], self.line.falls[self.index] = 0, self.drain
        for n in range(len(self.totals)):
            self.totals[n] = 0.0

    @step
    def level_at(self, now: float) -> float:
        return min(max(self.level + self.net * self.line.quantum * (now - self.since), 0.0), self.size)

    @step
    def _tally(self, now: float) -> None:
        time, before, after = now - self.counted, self.level_at(self.counted), self.level_at(now)
        self.counted = now
        self.totals[0] += (before + after) / 2 * time
        if self.state != BETWEEN:
            self.totals[1 if self.state == EMPTY else 2] += time
            return
        low: float = min(before, after) / self.size * LEVEL_BINS
        high: float = max(before, after) / self.size * LEVEL_BINS
        lowest: int = min(truncated(low), LEVEL_BINS - 1)
        highest: int = min(truncated(high), LEVEL_BINS - 1)
        if lowest == highest:
            self.totals[3 + lowest] += time
            return
        time /= high - low
        for n in range(lowest, highest + 1):
            self.totals[3 + n] += time * (min(high, n + 1.0) - max(low, n + 0.0))

    @step
    def move(self, net: int, now: float) -> None:
        self._tally(now)
        self.level, self.since, self.net = self.level_at(now), now, net
        self._look_ahead(now)

    @step
    def _look_ahead(self, now: float) -> None:
        state: int = BETWEEN
        if self.level == 0 and self.net <= 0:
            state = EMPTY
        elif self.level == self.size and self.net >= 0:
            state = FULL
        if state == BETWEEN and self.net:
            self.set(now + ((self.size if self.net > 0 else 0.0) - self.level) / (self.net * self.line.quantum))
        else:
            self.cancel()
        if state != self.state:
            self.line.not_full += (1 if self.state == FULL else 0) - (1 if state == FULL else 0)
            self.state = state
            self.line.rises[self.index] = 0 if state == FULL else self.fill
            self.line.falls[self.index] = 0 if state == EMPTY else self.drain
            self.line.touch(self.index, self.index + 1)

    @step
    def ring(self, now: float) -> bool:
        self._tally(now)
        self.level, self.since = self.size if self.net > 0 else 0.0, now
        self._look_ahead(now)
        self.line.balance(now)
        return self.line.counts_events


@compiled
class Stage(Link):
    line: Line
    index: int
    node: Node

    @step
    def reset(self) -> None:
        self.line.capacities[self.index] = 0

    @step
    def wake(self, now: float) -> bool:
        self.line.capacities[self.index] = self.line.quanta(self.node.delivers)
        self.line.touch(self.index, self.index)
        if not (
            self.line.is_due or (self.line.is_at_rest and self.line.capacities[self.index] >= self.line.clock.peak)
        ):
            self.line.is_due = True
            self.calendar.prompt(self.line)
        return True


@compiled
class DemandClock(Timer):
    """It sleeps while every store is full and the plant can meet the peak, since no step changes anything then."""

    line: Line
    demands: Ints
    ends: Floats
    peak: int
    is_awake: bool = False
    spell: int = 0
    turn: float = 0.0

    @step
    def reset(self) -> None:
        self.is_awake, self.line.demand = False, self.peak

    @step
    def rise(self, now: float) -> None:
        period = self.ends[len(self.ends) - 1]
        self.is_awake, self.turn, self.spell = True, floor(now / period), 0
        high: int = len(self.ends) - 1
        while self.spell < high:
            if self.ends[(self.spell + high) >> 1] <= now - self.turn * period:
                self.spell = ((self.spell + high) >> 1) + 1
            else:
                high = (self.spell + high) >> 1
        self._begin_spell(now)

    @step
    def _begin_spell(self, now: float) -> None:
        self.line.demand = self.demands[self.spell]
        self.line.touch(len(self.line.stores), len(self.line.stores))
        self.set(now + max(self.turn * self.ends[len(self.ends) - 1] + self.ends[self.spell] - now, 0.0))

    @step
    def ring(self, now: float) -> bool:
        self.spell += 1
        if self.spell == len(self.ends):
            self.spell, self.turn = 0, self.turn + 1
        self._begin_spell(now)
        self.line.balance(now)
        return self.line.counts_events


@compiled
class Line(Timer):
    """It rings once all else that happens to the stages at one instant has happened."""

    lost: Meter
    short: Meter
    root: Node
    diagram: Diagram
    leaf: int
    """Of the diagram, to which an inner line delivers; else -1."""
    may_rest: bool
    counts_events: bool
    quantum: float
    per_step: int
    share_of_a_quantum: float
    stores: list[Level]
    clock: DemandClock
    demand: int = 0
    capacities: Ints
    reaching: Ints
    leaving: Ints
    flows: Ints
    rises: Ints
    falls: Ints
    """For each store: the fastest that its level can now."""
    not_full: int = 0
    low: int = 0
    high: int = 0
    """The stages from one to the other have changed."""
    is_due: bool = False
    is_at_rest: bool = False
    """Whether all stores are full and the peak can be met. No flow changes for as long as that holds."""

    def __init__(
        self, calendar: Calendar, design: Study, plan: LinePlan, diagram: Diagram, counts_events: bool
    ) -> None:
        Timer.__init__(self, calendar, calendar.new_place())
        scale, self.lost, self.short = flow_scale(design), Meter(calendar), Meter(calendar)
        self.diagram, self.root, self.leaf = diagram, diagram.nodes[plan.whole], -1 if plan.leaf is None else plan.leaf
        self.may_rest, self.counts_events = plan.may_rest, counts_events
        self.quantum, self.per_step, self.share_of_a_quantum = scale.quantum, scale.per_step, scale.share_of_a_quantum
        arrays = np.full((6, len(plan.stages)), BOUNDLESS, np.int64)
        self.capacities, self.reaching, self.leaving, self.flows, self.rises, self.falls = arrays
        calendar.arrays.append(arrays.ravel())
        self.stores = [Level(self, index, *scale.stores[store.name]) for index, store in enumerate(plan.stores)]
        self.clock = DemandClock(calendar, calendar.new_place())
        self.clock.line, self.clock.demands, self.clock.ends = self, scale.demands, scale.ends
        self.clock.peak = scale.demands.max()
        for index, members in enumerate(plan.stages):
            if members:
                stage = Stage(calendar)
                stage.line, stage.index = self, index
                stage.node = Node(calendar, [diagram.nodes[member] for member in members], len(members), True)
                stage.node.tell(stage)

    @step
    def reset(self) -> None:
        self.not_full, self.low, self.high, self.is_due = 0, 0, len(self.stores), True
        self.is_at_rest = False
        self.set(0.0)

    @step
    def quanta(self, steps: int) -> int:
        return BOUNDLESS if steps >= UNLIMITED else min(steps, BOUNDLESS // self.per_step) * self.per_step

    @step
    def touch(self, low: int, high: int) -> None:
        self.low, self.high = min(self.low, low), max(self.high, high)

    @step
    def ring(self, now: float) -> bool:
        self.is_due = False
        self.cancel()
        self.balance(now)
        return False

    @step
    def balance(self, now: float) -> None:
        meets_the_peak: bool = self.may_rest and self.quanta(self.root.delivers) >= self.clock.peak
        if not (self.clock.is_awake or meets_the_peak) and len(self.clock.ends) > 1:
            self.clock.rise(now)
        while self.low <= self.high:
            self._mend(now)
        missing: int = self.demand - self.flows[len(self.stores)]
        self.lost.set_rate(missing * self.share_of_a_quantum, now)
        self.short.set_rate(1.0 if missing else 0.0, now)
        self.is_at_rest = meets_the_peak and not self.not_full
        if self.clock.is_awake and self.is_at_rest:
            self.clock.is_awake = False
            self.clock.cancel()
        if self.leaf >= 0:
            self._hand_on(self.clock.peak if self.is_at_rest else self.flows[len(self.stores)], now)

    @step
    def _hand_on(self, flow: int, now: float) -> None:
        """A line that is asked for nothing has not stopped, and so delivers one step."""
        steps: int = (flow + self.per_step - 1) // self.per_step
        self.diagram.deliver(self.leaf, steps if steps or self.demand else 1, now)

    @step
    def _mend(self, now: float) -> None:
        last: int = len(self.stores)
        low, high = self.low, self.high
        for n in range(self.low, last + 1):
            most: int = min(self.capacities[n], self.reaching[n - 1] + self.falls[n - 1]) if n else self.capacities[0]
            if most == self.reaching[n] and n > self.high:
                break
            self.reaching[n], high = most, max(high, n)
        for n in range(self.high, -1, -1):
            most = min(self.capacities[n], self.demand if n == last else self.leaving[n + 1] + self.rises[n])
            if most == self.leaving[n] and n < self.low:
                break
            self.leaving[n], low = most, min(low, n)
        self.low, self.high = last + 1, -1
        for n in range(low, high + 1):
            self.flows[n] = min(self.reaching[n], self.leaving[n])
        for n in range(max(low - 1, 0), min(high + 1, last)):
            store_seen: Borrowed[Level] = entry(Level, self.stores, n)
            if store_seen.net != self.flows[n] - self.flows[n + 1]:
                store_seen.move(self.flows[n] - self.flows[n + 1], now)
