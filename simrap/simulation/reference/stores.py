"""A line of stages with stores between them. Every change works all its flows out afresh."""

from __future__ import annotations

import bisect
import math
from typing import Any

import numpy as np

from simrap.core.arrays import Floats
from simrap.model.structure.delivery import LinePlan
from simrap.model.structure.flow import BOUNDLESS, flow_scale
from simrap.model.structure.gates import UNLIMITED
from simrap.simulation.plant import BETWEEN, EMPTY, FULL, LEVEL_BINS
from simrap.simulation.reference.calendar import Alarm, Routine, Steps
from simrap.simulation.reference.diagram import Meter


class Level:
    """A store at work. Its level moves in a straight line until the flows change."""

    def __init__(self, line: Line, rank: int, size: float, fill: int, drain: int) -> None:
        self.line, self.env, self.rank, self.size, self.fill, self.drain = line, line.env, rank, size, fill, drain
        self.state, self.net, self.level, self.since = FULL, 0, size, 0.0
        self.doing, self._totals, self._counted = Routine(self.env), np.zeros(3 + LEVEL_BINS), 0.0

    def level_at(self, now: float) -> float:
        return min(max(self.level + self.net * self.line.scale.quantum * (now - self.since), 0.0), self.size)

    def figures(self) -> Floats:
        time, ends = self.env.now - self._counted, (self.level_at(self._counted), self.level_at(self.env.now))
        self._counted = self.env.now
        self._totals[0] += sum(ends) / 2 * time
        low, high = sorted(end / self.size * LEVEL_BINS for end in ends)
        if self.state != BETWEEN:
            self._totals[1 if self.state == EMPTY else 2] += time
        elif low == high:
            self._totals[3 + min(int(low), LEVEL_BINS - 1)] += time
        else:
            self._totals[3:] += time * np.diff(np.arange(LEVEL_BINS + 1).clip(low, high)) / (high - low)
        return self._totals.copy()

    def move(self, net: int, level: float) -> None:
        self.figures()
        self.level, self.since, self.net = level, self.env.now, net
        self.state = EMPTY if level == 0 and net <= 0 else FULL if level == self.size and net >= 0 else BETWEEN
        self.doing.start(self._reach_an_end())

    def _reach_an_end(self) -> Steps[None]:
        if self.state == BETWEEN and self.net:
            end = self.size if self.net > 0 else 0.0
            yield Alarm(self.env, (end - self.level) / (self.net * self.line.scale.quantum), self.rank)
            self.line.output.count_event()
            self.move(self.net, end)
            self.line.balance()


class Line:
    def __init__(self, output: Any, plan: LinePlan, rank: int) -> None:
        self.output, self.env, self.plan, self.rank = output, output.env, plan, rank
        self.scale = flow_scale(output.plant.design)
        self.lost, self.short = Meter(self.env, 0.0), Meter(self.env, 0.0)
        self.stores = [Level(self, rank + n, *self.scale.stores[one.name]) for n, one in enumerate(plan.stores, 1)]
        self.demand = self.peak = int(self.scale.demands.max())
        self.clock, self.is_awake, self.is_due = Routine(self.env), False, False
        self.flows: list[int] = []
        self.capacities: list[int] = []
        self.look_again()

    def look_again(self) -> None:
        """Once all else that happens to the stages at this instant has happened."""
        if not self.is_due:
            self.is_due = True
            Alarm(self.env, 0.0, self.rank).callbacks.append(self.balance)

    def _capacity(self, nodes: list[int]) -> int:
        steps, per_step = (
            min((self.output.diagram.delivers[node] for node in nodes), default=UNLIMITED),
            self.scale.per_step,
        )
        return BOUNDLESS if steps >= UNLIMITED else min(steps, BOUNDLESS // per_step) * per_step

    def _flows(self, capacities: list[int]) -> list[int]:
        """The most that each stage can pass."""
        flows = [*capacities[:-1], min(capacities[-1], self.demand)]
        for n, store in enumerate(self.stores):
            flows[n + 1] = min(flows[n + 1], flows[n] + (0 if store.state == EMPTY else store.drain))
        for n, store in reversed(list(enumerate(self.stores))):
            flows[n] = min(flows[n], flows[n + 1] + (0 if store.state == FULL else store.fill))
        return flows

    def balance(self, alarm: Alarm | None = None) -> None:
        self.is_due &= alarm is None
        self.capacities = capacities = [self._capacity(nodes) for nodes in self.plan.stages]
        meets_the_peak = self.plan.may_rest and min(capacities) >= self.peak
        if not (self.is_awake or meets_the_peak) and len(self.scale.ends) > 1:
            self.is_awake = True
            self.clock.start(self._follow_the_demand())
        self.flows = []
        while (flows := self._flows(capacities)) != self.flows:
            self.flows = flows
            for store, net in zip(self.stores, -np.diff(flows), strict=True):
                if net != store.net:
                    store.move(int(net), store.level_at(self.env.now))
        missing = self.demand - self.flows[-1]
        self.lost.set_rate(missing * self.scale.share_of_a_quantum)
        self.short.set_rate(float(missing > 0))
        is_at_rest = meets_the_peak and all(store.state == FULL for store in self.stores)
        if is_at_rest:  # no step of the demand can change anything
            self.is_awake = False
            self.clock.stop()
        if self.plan.leaf is not None:
            self._hand_on(self.plan.leaf, self.peak if is_at_rest else self.flows[-1])

    def _hand_on(self, leaf: int, flow: int) -> None:
        """A line that is asked for nothing has not stopped, and so delivers one step."""
        steps = (flow + self.scale.per_step - 1) // self.scale.per_step
        self.output.diagram.deliver(leaf, steps if steps or self.demand else 1)
        self.output.pass_on(after=self)

    def _follow_the_demand(self) -> Steps[None]:
        ends, demands = self.scale.ends.tolist(), self.scale.demands.tolist()
        turn = math.floor(self.env.now / ends[-1])
        spell = min(bisect.bisect_right(ends, self.env.now - turn * ends[-1]), len(ends) - 1)
        self.demand = demands[spell]
        while True:
            yield Alarm(
                self.env, max(turn * ends[-1] + ends[spell] - self.env.now, 0.0), self.rank + len(self.stores) + 1
            )
            self.output.count_event()
            turn, spell = (turn + 1, 0) if spell == len(ends) - 1 else (turn, spell + 1)
            self.demand = demands[spell]
            self.balance()
