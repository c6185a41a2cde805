"""Failures that only a test finds."""

import math
from typing import Any

from simrap.model.rules.rule import HIDDEN_UNIFORM
from simrap.simulation.reference.calendar import Steps
from simrap.simulation.reference.unit import BareUnit
from simrap.simulation.streams import Slot


class MayHide(BareUnit):
    def __init__(self, plant: Any, rank: int, slot: Slot) -> None:
        super().__init__(plant, rank, slot)
        self.test_interval, self.first_test = self.subsystem.test_interval, plant.first_tests[rank]

    def hides(self, share: float) -> bool:
        return share > 0 and self.draw(HIDDEN_UNIFORM) < share

    def await_test(self) -> Steps[None]:
        if self.test_interval == math.inf:
            yield self.env.event()
        turns = max(math.ceil((self.env.now - self.first_test) / self.test_interval), 0)
        yield from self.wait(max(self.first_test + turns * self.test_interval - self.env.now, 0.0))
