"""Repair crews."""

from simrap.core.compiled import compiled, step
from simrap.simulation.kernel.calendar import Calendar, Queue, Timer


@compiled
class Crews(Queue):
    """Jobs queue here, first come first served."""

    size: int
    idle: int = 0

    def __init__(self, calendar: Calendar, size: int) -> None:
        Queue.__init__(self, calendar)
        self.size = size

    @step
    def reset(self) -> None:
        self.idle = self.size

    @step
    def request(self, job: Timer) -> bool:
        """Whether one is free. If not, the job is woken when one is."""
        if self.idle:
            self.idle -= 1
            return True
        self.join(job)
        return False

    @step
    def release(self, now: float) -> None:
        if not self.wake_first(now):
            self.idle += 1
