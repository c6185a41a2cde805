"""Taking variates from a stream's blocks."""

import numpy as np

from simrap import stopping
from simrap.compiled import compiled, gil, step
from simrap.model.distributions.base import Floats
from simrap.simulation.kernel.calendar import Calendar
from simrap.simulation.streams import Stream


@compiled
class Draws:
    cursor: int = 0
    end: int = 0
    block: Floats
    stream: Stream
    calendar: Calendar

    def __init__(self, calendar: Calendar, stream: Stream) -> None:
        self.calendar, self.stream = calendar, stream
        calendar.draws.append(self)

    def refill(self) -> None:
        """The one place where a run calls Python, and so where Ctrl-C and a distribution's errors arrive."""
        try:
            stopping.check()
            block = self.stream.next_block()
        except BaseException as error:
            block, self.calendar.error, self.calendar.goal = np.ones(1), error, 0
        self.block, self.cursor, self.end = block, 0, len(block)

    @step
    def _refill(self) -> None:
        with gil:
            self.refill()

    @step
    def next(self) -> float:
        if self.cursor == self.end:
            self._refill()
        self.cursor += 1
        return self.block[self.cursor - 1]

    @step
    def put_back(self, value: float) -> None:
        """In place of the last one that was taken."""
        self.cursor -= 1
        self.block[self.cursor] = value
