"""A unit that several things can keep out at once: its modes, maintenance and shutdowns. Each takes a hold on it."""

from __future__ import annotations

import math
from typing import Any

from simrap.model.rules.rule import STANDBY_TTF, SWITCH_TIME, SWITCH_UNIFORM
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
from simrap.simulation.reference.calendar import Routine, Steps
from simrap.simulation.reference.unit import BareUnit
from simrap.simulation.streams import Slot


class Asset(BareUnit):
    def __init__(self, plant: Any, rank: int, slot: Slot) -> None:
        super().__init__(plant, rank, slot)
        self.role, self.holds, self.shutdowns = WAITING, 1, 0  # the start of the history holds it
        self.capacity = self.full_capacity = plant.gauge.of(self.component)
        self.modes: list[Any] = []
        self.overhaul: Any = None
        self.concealed: Any = None
        """The mode whose hidden failure has stopped it."""
        self.clock = self.due = self.started = 0.0
        """The time that it had run at its last start, when something next falls due, and that start."""
        self.doing = Routine(self.env)

    @property
    def state_shown(self) -> int:
        """As that of a plain unit."""
        stages = {WAITING if job.state == CALLED_OUT else job.state for job in self.jobs}
        while_out = next((stage for stage in (IN_REPAIR, WAITING, NO_PART) if stage in stages), SHUT_DOWN)
        return while_out if self.role == WAITING else self.role

    @property
    def jobs(self) -> list[Any]:
        return [job for job in (*self.modes, self.overhaul) if job]

    def _reckon_readiness(self) -> None:
        if self.group.readiness:
            assets = (one for one in self.plant.site.assets if one.group is self.group)
            self.group.readiness.follow(sum(not (one.holds or one.concealed) for one in assets) < self.group.k)

    def hold(self) -> None:
        self.holds += 1
        if self.holds == 1:
            self.leave_service()
            self.plant.site.count_not_out(self.group, -1)
            self._reckon_readiness()

    def let_go(self) -> None:
        self.holds -= 1
        if self.holds:
            return
        self.plant.site.count_not_out(self.group, 1)
        self._reckon_readiness()
        if not self.group.has_vacancy():
            self.group.spares.append(self)
            self.doing.start(self.stand_by())
        elif self.concealed:
            self.role = HIDDEN
            self.group.hidden += 1
        else:
            self.start_running()

    def leave_service(self) -> None:
        if self.role == RUNNING:
            self._stop_clock()
            self.group.lose_unit(self.capacity)
        elif self in self.group.spares:
            self.group.spares.remove(self)
        self.group.switching -= self.role == SWITCHING
        self.group.hidden -= self.role == HIDDEN
        self.role = WAITING
        self.doing.stop()

    def start_running(self) -> None:
        self.role = RUNNING
        self.group.gain_unit(self.capacity)
        newborn = [mode for mode in self.modes if mode.born is None]
        if len(newborn) == len(self.modes):
            self.clock = 0.0
        for mode in newborn:
            mode.begin_life()
        self.doing.start(self.run())

    def run(self) -> Steps[None]:
        """Until a mode fails or breaks down, or else until one reaches the age of maintenance."""
        first, oldest = min(self.modes, key=lambda mode: mode.onset), min(self.modes, key=lambda mode: mode.old_age)
        self.due, self.started = min(first.onset, oldest.old_age), self.ageing_clock()
        if self.due == math.inf:
            return
        yield from self.age(max(self.due - self.clock, 0.0))
        self.clock = self.due
        if oldest.old_age < first.onset:
            self.overhaul.fall_due(oldest)
        elif first.state == SOUND:
            first.fail()
        else:
            first.break_down()
        self.group.fill_vacancies()

    def _stop_clock(self) -> None:
        self.clock = min(self.clock + max(self.ageing_clock() - self.started, 0.0), self.due)

    def run_on(self) -> None:
        """What falls due next may have changed."""
        if self.role == RUNNING:
            self._stop_clock()
            self.doing.start(self.run())

    def stand_by(self) -> Steps[None]:
        self.role = HIDDEN_SPARE if self.concealed else SPARE
        if STANDBY_TTF in self.streams and not self.concealed:
            yield from self.age(self.draw(STANDBY_TTF))
            self.modes[0].fail_as_a_spare()

    def be_called(self) -> None:
        if self.concealed:
            self.concealed.notice()
        elif self.group.switch.is_perfect:
            self.start_running()
        else:
            self.doing.start(self.switch_in())

    def switch_in(self) -> Steps[None]:
        self.role, works = SWITCHING, self.draw(SWITCH_UNIFORM) < self.group.switch.success
        self.group.switching += 1
        yield from self.wait(self.draw(SWITCH_TIME))
        if works:
            self.group.switching -= 1
            self.start_running()
        else:
            self.modes[0].fail_to_switch()
            self.group.fill_vacancies()

    def stand_down(self) -> None:
        """If it has a place, it becomes the first spare."""
        if self.role in (RUNNING, SWITCHING, HIDDEN):
            self.leave_service()
            self.group.spares.appendleft(self)
            self.doing.start(self.stand_by())

    def conceal(self, mode: Any) -> None:
        """A hidden failure stops it. It keeps its place, in service or among the spares."""
        self.concealed = mode
        self._reckon_readiness()
        if self.role == RUNNING:
            self.leave_service()
            self.role = HIDDEN
            self.group.hidden += 1
        else:
            self.role = HIDDEN_SPARE
            self.doing.stop()

    def reckon_capacity(self) -> None:
        least = min(mode.capacity for mode in self.modes)
        if self.role == RUNNING and least != self.capacity:
            self.group.change_capacity(least - self.capacity)
        self.capacity = least

    def renew_all(self) -> None:
        """While it is out: every mode that has no open job."""
        for mode in self.modes:
            mode.renew()
        if self.overhaul:
            self.overhaul.cancel_if_needless()

    def reason(self) -> int:
        """Why it delivers less than it can: the number of a mode, the next for maintenance, and then for a shutdown."""
        if self.shutdowns:
            return len(self.modes) + 1
        for number, mode in enumerate(self.modes):
            is_felt = self.role == RUNNING and mode.state != SOUND and mode.capacity == self.capacity
            if mode.is_holding or mode is self.concealed or is_felt:
                return number
        return len(self.modes) if self.holds else 0
