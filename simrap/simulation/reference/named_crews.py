"""Crews with priorities and shifts, and the jobs that they do on assets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from simrap.model import Crew
from simrap.model.rules.rule import CALL_OUT
from simrap.model.units import hours_in
from simrap.simulation.kernel.shifts import ShiftClock
from simrap.simulation.plant import CALLED_OUT, IN_REPAIR, SOUND, STARTING, WAITING
from simrap.simulation.reference.asset import Asset
from simrap.simulation.reference.calendar import Alarm, Routine, Steps
from simrap.simulation.reference.unit import BareUnit
from simrap.simulation.streams import Slot


class Roster:
    """A crew at work."""

    def __init__(self, plant: Any, crew: Crew, rank: int) -> None:
        self.env, self.rank = plant.env, rank
        self.shift = ShiftClock(crew.shift, hours_in(plant.design.time_unit) or 1.0) if crew.shift else None
        self.idle = crew.offers[0] or float("inf")
        self.waiting: list[WorkOrder] = []
        self.jobs_taken, self.waited, self.worked = 0, 0.0, 0.0
        self.doing = Routine(self.env)

    def dispatch(self) -> None:
        if self.idle and self.waiting:
            if self.shift and (wait := self.shift.until_open(self.env.now)):
                self.doing.start(self._await_shift(wait))
            else:
                self._hand_out()

    def _await_shift(self, wait: float) -> Steps[None]:
        yield Alarm(self.env, wait, self.rank)
        self._hand_out()

    def _hand_out(self) -> None:
        while self.idle and self.waiting:
            self.waiting.remove(job := max(self.waiting, key=lambda one: one.subsystem.priority))
            self.idle, self.jobs_taken, job.state = self.idle - 1, self.jobs_taken + 1, CALLED_OUT
            self.waited += self.env.now - job.since
            job.doing.wake()

    def spend(self, work: float) -> float:
        """Gives the time that this takes."""
        self.worked += work
        return work if self.shift is None else self.shift.time_for(work, self.env.now)


@dataclass(frozen=True)
class JobSlot(Slot):
    """One mode of a unit, with the component as if it had no other; or, after the last, its maintenance."""

    asset: Asset
    number: int
    roster: Roster | None


class WorkOrder(BareUnit):
    """A job on an asset. It is a `Unit` too, so that what a subclass does to `repair` holds for each job."""

    call_out = CALL_OUT

    def __init__(self, plant: Any, rank: int, slot: JobSlot) -> None:
        super().__init__(plant, rank, slot)
        self.asset, self.roster, self.doing = slot.asset, slot.roster, Routine(self.env)
        self.alarm_rank = rank + (slot.number + 1) / (len(slot.asset.component.by_mode) + 2)
        self.state, self.is_holding, self.since = SOUND, False, 0.0

    def life(self) -> Steps[None]:
        """Its asset runs and stands by for it."""
        yield from ()

    def draw_work(self) -> float:
        """Its cost is paid with that."""
        raise NotImplementedError

    def make_good(self) -> None:
        raise NotImplementedError

    def stop_asset(self) -> None:
        if not self.is_holding:
            self.is_holding = True
            self.asset.hold()

    def job(self) -> Steps[None]:
        self.state = WAITING
        yield from self.repair()
        self.state, was_holding, self.is_holding = SOUND, self.is_holding, False
        self.make_good()
        if was_holding:
            self.asset.let_go()

    def repair(self) -> Steps[None]:
        """Wait for a crew and its call-out. An asset in service is stopped once this event has run its course."""
        roster, is_called_out = self.roster, self.call_out in self.streams
        if roster:
            self.state, self.since = WAITING, self.env.now
            roster.waiting.append(self)
            roster.dispatch()
            while self.state == WAITING:
                yield self.env.event()
        is_later = is_called_out or not self.asset.holds
        if roster and is_called_out:
            yield from self.wait(roster.spend(self.draw(self.call_out)))
        elif is_later:
            self.state = STARTING
            yield Alarm(self.env, 0.0, self.alarm_rank)
        self.state, work = IN_REPAIR, self.draw_work()
        self.stop_asset()
        time = roster.spend(work) if roster else work
        if is_later:
            self.group.fill_vacancies()
        yield from self.wait(time)
        if roster:
            roster.idle += 1
            roster.dispatch()
