"""Blocks of which only some members are on duty."""

from __future__ import annotations

from simrap.core.arrays import Ints
from simrap.core.compiled import Borrowed, compiled, entry, step
from simrap.model import Block
from simrap.simulation.kernel.asset import Asset
from simrap.simulation.kernel.calendar import Calendar, Link, Timer
from simrap.simulation.kernel.diagram import Node
from simrap.simulation.kernel.subsystem import Group


@compiled
class Member(Link):
    """Off duty, its subsystems have no places to fill."""

    is_on_duty: bool = False
    starts_on_duty: bool
    is_relieving: bool = False
    """It was called to take its duty back, and is not up yet."""
    fitness: Node
    output: Node
    groups: list[Group]
    places: Ints
    """That each of those has on duty."""
    assets: list[Asset]
    inner_blocks: list[DutyBlock]

    @step
    def reset(self) -> None:
        self._set_duty(self.starts_on_duty)

    @step
    def _set_duty(self, is_on_duty: bool) -> None:
        self.is_on_duty, self.is_relieving = is_on_duty, False
        for n in range(len(self.groups)):
            entry(Group, self.groups, n).active = self.places[n] if is_on_duty else 0
        for n in range(len(self.inner_blocks)):
            entry(DutyBlock, self.inner_blocks, n).is_off_duty = not is_on_duty

    @step
    def be_called(self, now: float) -> None:
        self._set_duty(True)
        for n in range(len(self.groups)):
            entry(Group, self.groups, n).fill_vacancies(now)
        for n in range(len(self.inner_blocks)):
            entry(DutyBlock, self.inner_blocks, n).review(now)

    @step
    def stand_down(self, now: float) -> None:
        self._set_duty(False)
        for n in range(len(self.assets)):
            entry(Asset, self.assets, len(self.assets) - 1 - n).stand_down(now)
        for n in range(len(self.inner_blocks)):
            entry(DutyBlock, self.inner_blocks, n).review(now)


@compiled
class DutyBlock(Timer):
    """It rings at once after an event that changes a member, so that it sees all that the event did."""

    active: int
    reverts: bool
    is_off_duty: bool = False
    """With a member that it lies in."""
    is_due: bool = False
    members: list[Member]

    def __init__(self, calendar: Calendar, block: Block) -> None:
        Timer.__init__(self, calendar, calendar.new_place())
        self.active, self.reverts, self.members = block.on_duty, block.revert, []

    @step
    def reset(self) -> None:
        self.is_due = False

    @step
    def wake(self, now: float) -> bool:
        if not self.is_due:
            self.is_due = True
            self.calendar.prompt(self)
        return True

    @step
    def ring(self, now: float) -> bool:
        self.review(now)
        self.is_due = False
        self.cancel()
        return False

    @step
    def review(self, now: float) -> None:
        while self._changes_a_duty(now):
            pass

    @step
    def _changes_a_duty(self, now: float) -> bool:
        on_duty: int = 0
        relieving: int = 0
        last: int = -1
        next_fit: int = -1
        on_duty_before: int = 0
        for n in range(len(self.members)):
            member_seen: Borrowed[Member] = entry(Member, self.members, n)
            if member_seen.is_on_duty and (self.is_off_duty or not member_seen.fitness.delivers):
                member_seen.stand_down(now)
                return True
            if member_seen.output.delivers:
                member_seen.is_relieving = False
            if member_seen.is_on_duty:
                on_duty, relieving, last = on_duty + 1, relieving + member_seen.is_relieving, n
            elif next_fit < 0 and member_seen.fitness.delivers and not self.is_off_duty:
                next_fit, on_duty_before = n, on_duty
        if on_duty - relieving > self.active:
            entry(Member, self.members, last).stand_down(now)
            return True
        takes_over: bool = self.reverts and next_fit < last and on_duty_before < self.active
        if next_fit < 0 or not (on_duty < self.active or takes_over):
            return False
        entry(Member, self.members, next_fit).be_called(now)
        entry(Member, self.members, next_fit).is_relieving = on_duty >= self.active
        return True
