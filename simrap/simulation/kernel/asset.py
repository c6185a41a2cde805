"""A unit that several things can keep out at once: its modes, maintenance and shutdowns. Each takes a hold on it.

Its modes age by a clock of its own, which goes only while it runs. Whatever takes assets out of service calls the
spares afterwards, so that none is called that is about to go too.
"""

from __future__ import annotations

from math import inf

from simrap.core.arrays import Ints
from simrap.core.compiled import Borrowed, by_handle, compiled, entry, step
from simrap.model import Subsystem
from simrap.model.rules.rule import STANDBY_TTF, SWITCH_TIME, SWITCH_UNIFORM
from simrap.model.structure.gates import UNLIMITED
from simrap.simulation.kernel.calendar import Calendar, Link, Timer
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.monitors import Ageing
from simrap.simulation.kernel.subsystem import Group
from simrap.simulation.plant import (
    CALLED_OUT,
    HIDDEN,
    HIDDEN_SPARE,
    IN_REPAIR,
    NO_PART,
    RUNNING,
    SHUT_DOWN,
    SOUND,
    SPARE,
    SWITCHING,
    WAITING,
)


@compiled
class Concern(Timer):
    """What an asset knows of one of its modes, or of its maintenance."""

    stage: int = 0
    is_holding: bool = False
    capacity: int = 0
    """That it leaves the asset now."""
    has_a_named_crew: bool = False
    is_overdue: bool = False
    """Of a mode: whether it has reached the age of maintenance, and nothing has renewed it since."""
    failures: int = 0
    downtime: float = 0.0
    down_since: float = 0.0
    """How long it has stopped the asset, and since when it does: infinite while it does not."""

    @step
    def is_at(self, stage: int, only_in_house: bool) -> bool:
        return self.stage == stage and not (only_in_house and self.has_a_named_crew)

    @step
    def begin_life(self) -> None:
        pass

    @step
    def notice(self, now: float) -> None:
        pass

    @step
    def fail_as_a_spare(self, now: float) -> None:
        pass

    @step
    def fail_to_switch(self, now: float) -> None:
        pass

    @step
    def renew(self) -> None:
        pass

    @step
    def cancel_if_needless(self, now: float) -> None:
        pass


@compiled
class Asset(Link):
    role: int = 0
    """RUNNING, SPARE, SWITCHING, HIDDEN or HIDDEN_SPARE; WAITING while anything holds it."""
    holds: int = 0
    shutdowns: int = 0
    """Those of its holds."""
    is_able: bool = False
    """Neither out nor failed unnoticed."""
    is_concealed: bool = False
    concealed: Borrowed[Concern]
    """Whether a hidden failure has stopped it, and of which mode."""
    capacity: int = 0
    full_capacity: int
    clock: float = 0.0
    due: float = 0.0
    onsets: Calendar
    """The time that it had run when `life` was set, that at which it rings, and what falls due by that clock."""
    newborn: Ints
    newborns: int = 0
    """The modes that draw a life when it next runs."""
    modes: list[Concern]
    overhaul: Concern | None = None
    group: Group
    life: RunningLife
    spare_life: StandbyLife
    switchover: Start
    repair_costs: float = 0.0
    job_costs: float = 0.0
    has_one_job_at_a_time: bool = False
    """Then it neither runs nor stands by while a job is open, and its jobs share its place in the calendar."""

    def __init__(self, group: Group, subsystem: Subsystem, draws: dict[int, Draws], capacity: int) -> None:
        Link.__init__(self, group.calendar)
        calendar, place = group.calendar, group.calendar.new_place()
        self.group, self.full_capacity, self.modes, self.onsets = group, capacity, [], Calendar()
        self.life, self.spare_life = RunningLife(calendar, place), StandbyLife(calendar, place)
        self.switchover = Start(calendar, place)
        self.life.asset = self.spare_life.asset = self.switchover.asset = self
        self.life.suspended_by = self.spare_life.suspended_by = group.suspended_by
        self.spare_life.times, self.switchover.success = draws.get(STANDBY_TTF), subsystem.switch.success
        self.switchover.times, self.switchover.uniforms = draws.get(SWITCH_TIME), draws.get(SWITCH_UNIFORM)

    @step
    def reset(self) -> None:
        """The start of the history holds it."""
        self.role, self.holds, self.shutdowns, self.is_concealed, self.newborns = WAITING, 1, 0, False, 0
        self.capacity, self.clock, self.repair_costs, self.job_costs = self.full_capacity, 0.0, 0.0, 0.0
        self.is_able = False
        self.onsets.restart()

    @step
    def hold(self, now: float) -> None:
        self.holds += 1
        if self.holds == 1:
            self.leave_service(now)
            self.group.count_not_out(-1, now)
            self._reckon_ability(now)

    @step
    def let_go(self, now: float) -> None:
        self.holds -= 1
        if self.holds == 0:
            self.group.count_not_out(1, now)
            self._reckon_ability(now)
            self._enter_service(now)

    @step
    def _reckon_ability(self, now: float) -> None:
        if self.group.readiness is not None and self.is_able != (self.holds == 0 and not self.is_concealed):
            self.is_able = not self.is_able
            self.group.count_able(1 if self.is_able else -1, now)

    @step
    def _enter_service(self, now: float) -> None:
        if not self.group.has_vacancy():
            self.group.join(self.switchover)
            self._stand_by(now)
        elif self.is_concealed:
            self.role = HIDDEN
            self.group.hidden += 1
        else:
            self.start_running(now)

    @step
    def leave_service(self, now: float) -> None:
        if self.role == RUNNING:
            self._stop_clock(now)
            self.group.lose_unit(self.capacity, now)
        elif self.role in (SPARE, HIDDEN_SPARE):
            self.switchover.leave()
            self.spare_life.leave()
        self.group.switching -= self.role == SWITCHING
        self.group.hidden -= self.role == HIDDEN
        if self.role in (RUNNING, SPARE, SWITCHING):
            self.life.cancel()
        self.role = WAITING

    @step
    def start_running(self, now: float) -> None:
        self.role = RUNNING
        self.group.gain_unit(self.capacity, now)
        if self.newborns == len(self.modes):
            self.clock = 0.0
        for n in range(self.newborns):
            entry(Concern, self.modes, self.newborn[n]).begin_life()
        self.newborns = 0
        self._start_clock(now)

    @step
    def _stand_by(self, now: float) -> None:
        self.role = HIDDEN_SPARE if self.is_concealed else SPARE
        if self.spare_life.times is not None and not self.is_concealed:
            self.spare_life.start(self.spare_life.times.next(), now)

    @step
    def stand_down(self, now: float) -> None:
        """If it has a place, it becomes the first spare."""
        if self.role in (RUNNING, SWITCHING, HIDDEN):
            self.leave_service(now)
            self.group.join_in_front(self.switchover)
            self._stand_by(now)

    @step
    def conceal(self, mode: Concern, now: float) -> None:
        """A hidden failure stops it. It keeps its place, in service or among the spares."""
        self.is_concealed, self.concealed = True, mode
        self._reckon_ability(now)
        if self.role == RUNNING:
            self.leave_service(now)
            self.role = HIDDEN
            self.group.hidden += 1
        else:
            self.role = HIDDEN_SPARE
            self.spare_life.leave()
            self.spare_life.cancel()

    @step
    def _start_clock(self, now: float) -> None:
        self.due = self.onsets.next_time()
        if self.due == inf:
            self.life.start(0.0, now)
            self.life.cancel()
        else:
            self.life.start(max(self.due - self.clock, 0.0), now)

    @step
    def _stop_clock(self, now: float) -> None:
        self.clock = min(self.time_run(now), self.due)
        self.life.leave()

    @step
    def time_run(self, now: float) -> float:
        """By its clock, while it runs."""
        return self.clock + max(self.life.age(now), 0.0)

    @step
    def run_on(self, now: float) -> None:
        """What falls due next may have changed."""
        if self.role == RUNNING:
            self._stop_clock(now)
            self._start_clock(now)

    @step
    def reckon_capacity(self, now: float) -> None:
        least: int = UNLIMITED
        for n in range(len(self.modes)):
            least = min(least, entry(Concern, self.modes, n).capacity)
        if self.role == RUNNING:
            self.group.change_capacity(least - self.capacity, now)
        self.capacity = least

    @step
    def renew_all(self, now: float) -> None:
        """While it is out: every mode that has no open job."""
        for n in range(len(self.modes)):
            entry(Concern, self.modes, n).renew()
        if self.overhaul is not None:
            self.overhaul.cancel_if_needless(now)

    @step
    def _jobs_at(self, stage: int, only_in_house: bool) -> int:
        jobs: int = 0
        for n in range(len(self.modes)):
            jobs += entry(Concern, self.modes, n).is_at(stage, only_in_house)
        return jobs + (self.overhaul is not None and self.overhaul.is_at(stage, only_in_house))

    @step
    def jobs_in_house(self) -> int:
        """At which crews without a name are at work."""
        return self._jobs_at(IN_REPAIR, True)

    @step
    def state(self) -> int:
        """As that of a plain unit."""
        if self.role != WAITING:
            return self.role
        if self._jobs_at(IN_REPAIR, False):
            return IN_REPAIR
        if self._jobs_at(CALLED_OUT, False) or self._jobs_at(WAITING, False):
            return WAITING
        return NO_PART if self._jobs_at(NO_PART, False) else SHUT_DOWN

    @step
    def reason(self) -> int:
        """Why it delivers less than it can: the number of a mode, the next for maintenance, and then for a shutdown."""
        if self.shutdowns:
            return len(self.modes) + 1
        for n in range(len(self.modes)):
            suspect: Borrowed[Concern] = entry(Concern, self.modes, n)
            if suspect.is_holding or (self.is_concealed and suspect is self.concealed):
                return n
            if self.role == RUNNING and suspect.stage != SOUND and suspect.capacity == self.capacity:
                return n
        return len(self.modes) if self.holds else 0


@compiled
class RunningLife(Ageing):
    """Until the first of the `onsets`."""

    asset: Asset

    @step
    def ring(self, now: float) -> bool:
        if self.rang_early(now):
            return False
        self.asset.clock = self.asset.due
        by_handle(Timer, self.asset.onsets.links, self.asset.onsets.tree[3]).ring(now)
        self.asset.group.fill_vacancies(now)
        return True


@compiled
class StandbyLife(Ageing):
    """Until a warm spare fails."""

    asset: Asset
    times: Draws | None

    @step
    def ring(self, now: float) -> bool:
        if self.rang_early(now):
            return False
        entry(Concern, self.asset.modes, 0).fail_as_a_spare(now)
        return True


@compiled
class Start(Timer):
    """It queues while the asset is a spare. A perfect switch has no draws, and takes no time."""

    asset: Asset
    times: Draws | None
    uniforms: Draws | None
    success: float
    works: bool = False

    @step
    def wake(self, now: float) -> bool:
        if self.asset.is_concealed:
            self.asset.concealed.notice(now)
            return False
        self.asset.spare_life.leave()
        if self.times is None or self.uniforms is None:
            self.asset.start_running(now)
        else:
            self.asset.role, self.works = SWITCHING, self.uniforms.next() < self.success
            self.asset.group.switching += 1
            self.set(now + self.times.next())
        return True

    @step
    def ring(self, now: float) -> bool:
        if self.works:
            self.asset.group.switching -= 1
            self.asset.start_running(now)
        else:
            entry(Concern, self.asset.modes, 0).fail_to_switch(now)
            self.asset.group.fill_vacancies(now)
        return True
