"""Taking variates from a stream's blocks."""

from simrap.core import stopping
from simrap.core.compiled import compiled, gil, prefetch, step
from simrap.simulation.kernel.calendar import Calendar
from simrap.simulation.streams import Stream

_GAP = 24
"""Between blocks, so that their starts fall on different sets of the cache."""


@compiled
class Draws:
    """Its block lies in the calendar's `variates`."""

    cursor: int = 0
    end: int = 0
    calendar: Calendar
    start: int
    stream: Stream

    def __init__(self, calendar: Calendar, stream: Stream) -> None:
        self.calendar, self.stream, self.start = calendar, stream, calendar.room
        calendar.room += stream.longest + _GAP

    def refill(self) -> None:
        """The one place where a run calls Python, and so where Ctrl-C and a distribution's errors arrive."""
        self.cursor, self.end = self.start, self.start + 1
        try:
            stopping.check()
            self.end = self.start + len(self.stream.next_block(self.calendar.array[self.start :]))
        except BaseException as error:
            self.calendar.variates[self.start], self.calendar.error, self.calendar.goal = 1.0, error, 0

    @step
    def _refill(self) -> None:
        with gil:
            self.refill()

    @step
    def take(self) -> int:
        """Where the next one stands."""
        if self.cursor == self.end:
            self._refill()
        self.cursor += 1
        return self.cursor - 1

    @step
    def next(self) -> float:
        place = self.take()
        prefetch(self.calendar.variates, place + 8)
        return self.calendar.variates[place]

    @step
    def expect(self) -> None:
        """The next will be needed soon. In a large plant it lies far off in memory."""
        prefetch(self.calendar.variates, self.cursor)

    @step
    def put_back(self) -> None:
        self.cursor -= 1

    @step
    def replace_next(self, value: float) -> None:
        place = self.take()
        self.calendar.variates[place] = value
        self.put_back()
