"""A unit and its timers. It reads side by side with `Unit` in `simpy_model.py`.

Where the SimPy process waits, the rule here sets a timer, whose `ring` goes on from there.
"""

from __future__ import annotations

from simrap.core.compiled import compiled, step
from simrap.model import Subsystem
from simrap.model.rules.rule import MAINTENANCE, STANDBY_TTF, SWITCH_TIME, SWITCH_UNIFORM, TTF, TTR
from simrap.simulation.kernel.calendar import Timer
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.imperfect_repair import Wear
from simrap.simulation.kernel.monitors import Ageing
from simrap.simulation.kernel.subsystem import Group
from simrap.simulation.plant import HIDDEN_SPARE, IN_REPAIR, RUNNING, SPARE, SWITCHING, WAITING
from simrap.simulation.streams import Slot


@compiled
class Unit:
    state: int = 0
    needs_maintenance: bool = False
    maintenance_age: float
    capacity: int
    group: Group
    life: Life
    spare_life: SpareLife
    switchover: Switchover
    job: Job
    wear: Wear | None = None
    hiding: Hold | None = None
    part: Hold | None = None

    def __init__(self, group: Group, subsystem: Subsystem, slot: Slot, capacity: int) -> None:
        calendar, component, place = group.calendar, slot.component, group.calendar.new_place()
        draws = {purpose: Draws(calendar, stream) for purpose, stream in slot.streams.items()}
        self.group, self.capacity, self.maintenance_age = group, capacity, component.maintenance_age
        self.life, self.spare_life = Life(calendar, place), SpareLife(calendar, place)
        self.switchover, self.job = Switchover(calendar, place), Job(calendar, place)
        self.life.unit = self.spare_life.unit = self.switchover.unit = self.job.unit = self
        self.life.group = self.switchover.group = self.job.group = group
        self.life.suspended_by = self.spare_life.suspended_by = group.suspended_by
        self.life.times, self.spare_life.times = draws[TTF], draws.get(STANDBY_TTF)
        self.job.repair_times, self.job.maintenance_times = draws[TTR], draws.get(MAINTENANCE, draws[TTR])
        self.switchover.times, self.switchover.uniforms = draws.get(SWITCH_TIME), draws.get(SWITCH_UNIFORM)
        self.life.repair_times, self.job.lives = draws[TTR], draws[TTF]
        self.switchover.success = subsystem.switch.success
        if component.wears:
            self.wear = Wear(calendar, component.times[0], subsystem.stretch, component.restoration)

    @step
    def enter_service(self, now: float) -> None:
        if self.group.has_vacancy():
            self.run(now)
        else:
            self.stand_by(now)

    @step
    def run(self, now: float) -> None:
        self.state, fails_at, virtual_age = RUNNING, self.life.times.next(), 0.0
        self.group.gain_unit(self.capacity, now)
        if self.wear is not None:
            fails_at, virtual_age = self.wear.draw_life(fails_at), self.wear.virtual_age
        self.needs_maintenance = fails_at > self.maintenance_age
        self.life.start(max(min(fails_at, self.maintenance_age) - virtual_age, 0.0), now)

    @step
    def stand_by(self, now: float) -> None:
        self.state = SPARE
        self.group.join(self.switchover)
        if self.spare_life.times is None:
            self.spare_life.cancel()
        else:
            self.spare_life.start(self.spare_life.times.next(), now)

    @step
    def notice(self, was_a_spare: bool, now: float) -> None:
        """Its failure is known."""
        if was_a_spare:
            self.switchover.leave()
        self.fetch_part(now)
        if not was_a_spare:
            self.group.call_spare(now)

    @step
    def fetch_part(self, now: float) -> None:
        if self.part is None or not self.part.begins(now):
            self.repair(now)

    @step
    def repair(self, now: float) -> None:
        self.job.since = now
        if self.group.crews is None or self.group.crews.request(self.job):
            self.job.wake(now)
        else:
            self.state = WAITING
            self.job.cancel()


@compiled
class Hold(Timer):
    """What a rule puts between a unit's failure and its repair."""

    unit: Unit

    def __init__(self, unit: Unit) -> None:
        Timer.__init__(self, unit.life.calendar, unit.life.place)
        self.unit = unit

    @step
    def begins(self, now: float) -> bool:
        """Whether it holds the unit this time. If so, it must send the unit on when it ends."""
        return False


@compiled
class Life(Ageing):
    """Until a running unit fails, or is due for maintenance."""

    unit: Unit
    group: Group
    times: Draws
    repair_times: Draws

    @step
    def ring(self, now: float) -> bool:
        if self.rang_early(now):
            return False
        self.repair_times.expect()
        if self.unit.wear is not None:
            self.unit.wear.virtual_age = self.unit.wear.fails_at
        # Where it comes to the same, a spare takes over first, which spares the monitors an outage of no length.
        leaves_first: bool = not self.group.can_hand_over()
        if leaves_first:
            self.group.lose_unit(self.unit.capacity, now)
        if self.unit.hiding is None or not self.unit.hiding.begins(now):
            self.unit.notice(False, now)
        if not leaves_first:
            self.group.lose_unit(self.unit.capacity, now)
        return True


@compiled
class SpareLife(Ageing):
    """Until a warm spare fails."""

    unit: Unit
    times: Draws | None

    @step
    def ring(self, now: float) -> bool:
        if self.rang_early(now):
            return False
        if self.unit.hiding is None or not self.unit.hiding.begins(now):
            self.unit.notice(True, now)
        return True


@compiled
class Switchover(Timer):
    """It queues while the unit is a spare. A perfect switch has no draws, and takes no time."""

    unit: Unit
    group: Group
    times: Draws | None
    uniforms: Draws | None
    success: float
    works: bool = False

    @step
    def wake(self, now: float) -> bool:
        if self.unit.state == HIDDEN_SPARE:
            self.unit.fetch_part(now)
            return False
        if self.unit.spare_life.is_suspended():
            self.unit.spare_life.leave()
        if self.times is None or self.uniforms is None:
            self.unit.run(now)
        else:
            self.unit.state, self.works = SWITCHING, self.uniforms.next() < self.success
            self.group.switching += 1
            self.set(now + self.times.next())
        return True

    @step
    def ring(self, now: float) -> bool:
        self.group.switching -= 1
        if self.works:
            self.unit.run(now)
        else:
            self.unit.repair(now)
            self.group.call_spare(now)
        return True


@compiled
class Job(Timer):
    """A repair or maintenance. It wakes when it has a crew."""

    unit: Unit
    group: Group
    lives: Draws
    repair_times: Draws
    maintenance_times: Draws
    since: float = 0.0
    repairs: int = 0
    renewals: int = 0
    """Of those that have begun."""

    @step
    def reset(self) -> None:
        self.repairs, self.renewals, self.unit.needs_maintenance = 0, 0, False

    @step
    def wake(self, now: float) -> bool:
        self.unit.state = IN_REPAIR
        if self.unit.needs_maintenance:
            self.renewals += 1
            work: float = self.maintenance_times.next()
        else:
            self.repairs += 1
            work = self.repair_times.next()
        self.set(now + work)
        if self.group.crews is not None:
            self.group.crews.take_on(work, now - self.since)
        return True

    @step
    def ring(self, now: float) -> bool:
        self.lives.expect()
        if self.unit.wear is not None:
            self.unit.wear.restore(self.unit.needs_maintenance)
        self.unit.needs_maintenance = False
        if self.group.crews is not None:
            self.group.crews.release(now)
        self.unit.enter_service(now)
        return True
