"""Repair crews."""

from simrap.core.compiled import compiled, step
from simrap.simulation.kernel.calendar import Calendar, Queue, Timer


@compiled
class Crews(Queue):
    """Jobs queue here, first come first served."""

    size: int
    idle: int = 0
    jobs_taken: int = 0
    waited: float = 0.0
    worked: float = 0.0

    def __init__(self, calendar: Calendar, size: int) -> None:
        Queue.__init__(self, calendar)
        self.size = size

    def figures(self) -> tuple[float, float, float]:
        return self.jobs_taken, self.waited, self.worked

    @step
    def reset(self) -> None:
        self.idle, self.jobs_taken, self.waited, self.worked = self.size, 0, 0.0, 0.0

    @step
    def take_on(self, work: float, wait: float) -> None:
        self.jobs_taken, self.waited, self.worked = self.jobs_taken + 1, self.waited + wait, self.worked + work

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
