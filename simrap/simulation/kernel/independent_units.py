"""A short cut for the commonest unit: an active one that never waits, and to which no further rule applies.

It only alternates between running and repair. Which of the two ends next in a plant is a coin toss that no processor
can predict, so here both are one piece of arithmetic. The timer also knows its next time but one, so that the calendar
never waits for a draw to be fetched. The trajectory is that of `Life` and `Job`.
"""

from simrap.core.compiled import Borrowed, compiled, step
from simrap.simulation.kernel.calendar import Timer
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.subsystem import Group
from simrap.simulation.kernel.unit import Unit
from simrap.simulation.plant import IN_REPAIR, RUNNING


@compiled
class Alternation(Timer):
    following: float = 0.0
    taken: int = 0
    """Where the time after that stands among the variates."""
    is_running: int = 0
    repairs: int = 0
    group: Group
    last_times: Borrowed[Draws]
    next_times: Borrowed[Draws]
    unit: Unit
    has_begun: bool = False

    def __init__(self, unit: Unit) -> None:
        Timer.__init__(self, unit.life.calendar, unit.life.place)
        self.unit, self.group = unit, unit.group

    @step
    def reset(self) -> None:
        if self.has_begun:
            self.last_times.put_back()
            self.next_times.put_back()

    @step
    def take_over(self) -> None:
        """From the unit's `Life`, which has just begun."""
        self.has_begun, self.is_running, self.repairs, self.following = True, 1, 0, self.calendar.due_at(self.place)
        self.last_times, self.next_times = self.unit.job.repair_times, self.unit.life.times
        self.taken = self.last_times.take()
        self._look_ahead()

    @step
    def report(self) -> None:
        """The unit is brought up to date only when the plant is read."""
        self.unit.state, self.unit.job.repairs = RUNNING if self.is_running else IN_REPAIR, self.repairs

    @step
    def _look_ahead(self) -> None:
        time, self.taken = self.calendar.variates[self.taken], self.next_times.take()
        self.set(self.following)
        self.last_times, self.next_times = self.next_times, self.last_times
        self.following += time

    @step
    def ring(self, now: float) -> bool:
        fails = self.is_running
        self.is_running, self.repairs = 1 - fails, self.repairs + fails
        self._look_ahead()
        if self.group.running + 1 - fails != self.group.k:
            self.group.running += 1 - 2 * fails
        elif fails:
            self.group.lose_unit(0, now)
        else:
            self.group.gain_unit(0, now)
        return True
