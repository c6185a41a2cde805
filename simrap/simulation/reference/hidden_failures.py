"""Failures that only a test finds."""

from typing import Any

from simrap.model.rules.rule import HIDDEN_UNIFORM
from simrap.simulation.kernel.rounding import next_date
from simrap.simulation.reference.calendar import Steps
from simrap.simulation.reference.unit import BareUnit
from simrap.simulation.streams import Slot


class MayHide(BareUnit):
    def __init__(self, plant: Any, rank: int, slot: Slot) -> None:
        super().__init__(plant, rank, slot)
        self.test_interval, self.tests = self.subsystem.test_interval, plant.tests[rank].tolist()

    def hides(self, share: float) -> bool:
        return share > 0 and self.draw(HIDDEN_UNIFORM) < share

    def await_test(self) -> Steps[None]:
        if not len(self.tests):
            yield self.env.event()
        yield from self.wait(next_date(self.env.now, *self.tests[0][1:]) - self.env.now)
