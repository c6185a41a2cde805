"""The steps through which a subsystem, a block or the plant comes back to full output after a stop."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from simrap.model.structure.delivery import RestartPlan
from simrap.simulation.kernel.restarts import share_of
from simrap.simulation.plant import IN_FULL, RESTARTING, STOPPED
from simrap.simulation.reference.calendar import Date, Routine, Steps
from simrap.simulation.reference.monitors import Monitor


class Restart:
    def __init__(self, output: Any, plan: RestartPlan, rank: int, lengths: list[Iterator[float]]) -> None:
        self.output, self.env, self.plan, self.rank, self.lengths = output, output.env, plan, rank, lengths
        self.shares = [*(step.runs_at for step in plan.steps), 1.0]
        self.step_number, self.step_ends, self.must_begin = len(lengths), math.inf, False
        self.is_stopped, self.stopped_at = True, 0.0
        self.doing, self.monitor = Routine(self.env), Monitor(self.env)
        self.monitor.go_down()

    @property
    def phase(self) -> int:
        if self.is_stopped:
            return STOPPED
        return RESTARTING if self.must_begin or self.step_number < len(self.lengths) else IN_FULL

    def look_again(self) -> None:
        """Its source may have changed. A stop that takes no time is none."""
        capacity = self.output.diagram.delivers[self.plan.source]
        if self.is_stopped != (capacity == 0):
            self.is_stopped = not self.is_stopped
            if self.is_stopped:
                self.stopped_at = self.env.now
                self.doing.stop()
            else:
                self.must_begin |= self.env.now > self.stopped_at
                self.doing.start(self._go_through_the_steps())
        amount = 0 if self.must_begin else share_of(capacity, self.shares[self.step_number])
        self.monitor.follow(amount == 0)
        self.output.diagram.deliver(self.plan.leaf, amount)

    def _go_through_the_steps(self) -> Steps[None]:
        if self.must_begin:
            yield Date(self.env, self.env.now, self.rank)  # once all else at this instant has happened
            self.must_begin = False
            self._begin_step(0)
        while self.step_ends < math.inf:
            yield Date(self.env, self.step_ends, self.rank)
            self.output.count_event()
            self._begin_step(self.step_number + 1)

    def _begin_step(self, number: int) -> None:
        self.step_number = number
        self.step_ends = self.env.now + next(self.lengths[number]) if number < len(self.lengths) else math.inf
        self.look_again()
        self.output.pass_on(after=self)
