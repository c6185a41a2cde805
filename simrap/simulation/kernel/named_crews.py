"""Crews with priorities and shifts, and the jobs that they do on assets.

A shift has no timer while no job waits for it: the end of a piece of work is found by arithmetic on the week.
"""

from __future__ import annotations

from simrap.core.compiled import compiled, entry, step
from simrap.model import Crew
from simrap.simulation.kernel.asset import Asset, Concern
from simrap.simulation.kernel.calendar import Calendar, Queue, Timer
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.shifts import ShiftClock
from simrap.simulation.plant import CALLED_OUT, IN_REPAIR, SOUND, STARTING, WAITING


@compiled
class Roster(Timer):
    """A crew at work. It rings when a shift begins for which jobs wait."""

    size: int
    idle: int = 0
    jobs_waiting: int = 0
    by_priority: list[Queue]
    priorities: list[int]
    """The highest first."""
    shift: ShiftClock | None
    jobs_taken: int = 0
    waited: float = 0.0
    worked: float = 0.0

    def __init__(self, calendar: Calendar, crew: Crew, priorities: list[int], hours_in_a_unit: float) -> None:
        Timer.__init__(self, calendar, 0)
        self.size, self.shift = crew.offers[0] or 2**60, ShiftClock(crew.shift, hours_in_a_unit) if crew.shift else None
        self.priorities, self.by_priority = priorities, [Queue(calendar) for _ in priorities]

    def figures(self) -> tuple[float, float, float]:
        return self.jobs_taken, self.waited, self.worked

    @step
    def reset(self) -> None:
        self.idle, self.jobs_waiting, self.jobs_taken, self.waited, self.worked = self.size, 0, 0, 0.0, 0.0

    @step
    def dispatch(self, now: float) -> None:
        if self.idle and self.jobs_waiting:
            wait: float = 0.0 if self.shift is None else self.shift.until_open(now)
            if wait > 0:
                self.set(now + wait)
            else:
                self._hand_out(now)

    @step
    def _hand_out(self, now: float) -> None:
        n: int = 0
        while self.idle and self.jobs_waiting:
            if entry(Queue, self.by_priority, n).is_empty():
                n += 1
            else:
                self.idle, self.jobs_waiting = self.idle - 1, self.jobs_waiting - 1
                entry(Queue, self.by_priority, n).wake_first(now)

    @step
    def ring(self, now: float) -> bool:
        self.cancel()
        self._hand_out(now)
        return False

    @step
    def spend(self, work: float, now: float) -> float:
        """Gives the time that this takes."""
        self.worked += work
        return work if self.shift is None else self.shift.time_for(work, now)


@compiled
class WorkOrder(Concern):
    """A job on an asset: it waits for a crew and for the call-out, and holds the asset once the work begins."""

    asset: Asset
    roster: Roster | None = None
    queue: Queue
    call_outs: Draws | None = None
    since: float = 0.0

    def __init__(self, asset: Asset, roster: Roster | None, priority: int, call_outs: Draws | None) -> None:
        Timer.__init__(
            self, asset.calendar, asset.life.place if asset.has_one_job_at_a_time else asset.calendar.new_place()
        )
        self.asset, self.roster, self.call_outs = asset, roster, call_outs
        if roster is not None:
            self.queue = roster.by_priority[roster.priorities.index(priority)]

    @step
    def reset(self) -> None:
        self.stage, self.is_holding = SOUND, False

    @step
    def draw_work(self) -> float:
        """Its cost is paid with that."""
        return 0.0

    @step
    def make_good(self) -> None:
        pass

    @step
    def stop_asset(self, now: float) -> None:
        if not self.is_holding:
            self.is_holding, self.down_since = True, min(self.down_since, now)
            self.asset.hold(now)

    @step
    def ask_for_a_crew(self, now: float) -> None:
        self.stage, self.since = WAITING, now
        if self.roster is None:
            self._arrive(now)
        else:
            self.queue.join(self)
            self.roster.jobs_waiting += 1
            self.roster.dispatch(now)

    @step
    def wake(self, now: float) -> bool:
        """Its part has come, or its crew."""
        if self.stage != WAITING or self.roster is None:
            self.ask_for_a_crew(now)
            return True
        self.roster.jobs_taken += 1
        self.roster.waited += now - self.since
        if self.call_outs is None:
            self._arrive(now)
        else:
            self.stage = CALLED_OUT
            self.set(now + self.roster.spend(self.call_outs.next(), now))
        return True

    @step
    def _arrive(self, now: float) -> None:
        """An asset that is in service is stopped only once the event that freed the crew has run its course."""
        if self.asset.holds:
            self._begin_work(now)
        else:
            self.stage = STARTING
            self.set(now)

    @step
    def _begin_work(self, now: float) -> None:
        self.stage, work = IN_REPAIR, self.draw_work()
        self.stop_asset(now)
        self.set(now + (work if self.roster is None else self.roster.spend(work, now)))

    @step
    def _end_work(self, now: float) -> None:
        self.stage, self.is_holding = SOUND, False
        self.cancel()
        self.make_good()
        if self.roster is not None:
            self.roster.idle += 1
            self.roster.dispatch(now)
        self.asset.let_go(now)

    @step
    def ring(self, now: float) -> bool:
        stage = self.stage
        if stage == IN_REPAIR:
            self._end_work(now)
            return True
        if stage in (CALLED_OUT, STARTING):
            self._begin_work(now)
        else:
            self.notice(now)
        self.asset.group.fill_vacancies(now)
        return stage != STARTING
