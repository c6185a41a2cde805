"""What every rule may ask of a unit: its draws, and ways to let time pass."""

from typing import Any

import numpy as np

from simrap.core.seed import OWN_MODEL
from simrap.simulation.plant import SPARE
from simrap.simulation.reference.calendar import Alarm, Steps
from simrap.simulation.reference.subsystem import Group
from simrap.simulation.streams import Slot


class BareUnit:
    def __init__(self, plant: Any, rank: int, slot: Slot) -> None:
        self.plant, self.env, self.rank, self.streams = plant, plant.env, rank, plant.streams[rank]
        self.group: Group = plant.groups[slot.subsystem]
        self.subsystem, self.component = plant.design.subsystems[slot.subsystem], slot.component
        self.state = SPARE
        self.alarm_rank: float = rank

    @property
    def rng(self) -> np.random.Generator:
        """This unit's own stream, for the draws of a subclass. It follows the seed like the others."""
        if self.rank not in self.plant.rngs:
            self.plant.rngs[self.rank] = self.plant.seed.child(OWN_MODEL, *self.plant.slots[self.rank].path).generator()
        return self.plant.rngs[self.rank]

    def draw(self, purpose: int) -> float:
        return next(self.streams[purpose])

    def ageing_clock(self) -> float:
        return self.env.now - (self.group.suspended_by.downtime if self.group.suspended_by else 0.0)

    def wait(self, time: float) -> Steps[None]:
        """Let `time` pass, whatever the state of the plant."""
        yield Alarm(self.env, time, self.alarm_rank)
        self.plant.events += 1

    def age(self, time: float) -> Steps[None]:
        """Let `time` of ageing pass. Under `suspend`, an alarm is put off by the outages since it was set."""
        monitor = self.group.suspended_by
        if monitor is None:
            yield from self.wait(time)
            return
        while True:
            downtime_before = monitor.downtime
            yield Alarm(self.env, time, self.alarm_rank)
            due = self.env.now  # a little early, if the alarm coincides with the last event
            if monitor.is_down:
                yield monitor.back_up()
            elif monitor.downtime == downtime_before:
                break
            time = max((due - self.env.now) + (monitor.downtime - downtime_before), 0.0)
        self.plant.events += 1
