"""Blocks of which only some members are on duty."""

from __future__ import annotations

from typing import Any

from simrap.model import Block
from simrap.simulation.plant import StandbyMember, standby_blocks
from simrap.simulation.reference.calendar import Alarm
from simrap.simulation.reference.diagram import Diagram

_AFTER_THE_EVENT = -1.5


class Member:
    """Off duty, its subsystems have no places to fill."""

    def __init__(self, duties: Duties, own: StandbyMember, assets: list[Any]) -> None:
        self.duties, self.node, self.blocks = duties, duties.fitness.network.nodes[own.name], own.blocks
        self.groups = [duties.plant.groups[place] for place in own.places]
        self.assets = [asset for asset in assets if asset.group in self.groups]
        self.is_on_duty, self.is_relieving = own.starts_on_duty, False
        """The second: it was called to take its duty back, and is not up yet."""

    @property
    def is_fit(self) -> bool:
        return self.duties.fitness.delivers[self.node] > 0

    def set_duty(self, is_on_duty: bool) -> None:
        self.is_on_duty, self.is_relieving = is_on_duty, False
        for group in self.groups:
            group.active = self.duties.plant.design.subsystems[group.place].running_units * is_on_duty
        for name in self.blocks:
            self.duties.blocks[name].is_off_duty = not is_on_duty

    def be_called(self) -> None:
        self.set_duty(True)
        for group in self.groups:
            group.fill_vacancies()
        for name in self.blocks:
            self.duties.blocks[name].review()

    def stand_down(self) -> None:
        self.set_duty(False)
        for asset in reversed(self.assets):
            asset.stand_down()
        for name in self.blocks:
            self.duties.blocks[name].review()


class DutyBlock:
    def __init__(self, block: Block, members: list[Member], outputs: Diagram) -> None:
        self.active, self.reverts, self.members, self.outputs = block.on_duty, block.revert, members, outputs
        self.is_off_duty = False
        """With a member that it lies in."""

    def review(self) -> bool:
        """Whether that changed any duty."""
        changes = 0
        while self._changes_a_duty():
            changes += 1
        return changes > 0

    def _changes_a_duty(self) -> bool:
        on_duty = [member for member in self.members if member.is_on_duty]
        for member in on_duty:
            if self.is_off_duty or not member.is_fit:
                member.stand_down()
                return True
            member.is_relieving &= not self.outputs.delivers[member.node]
        if sum(not member.is_relieving for member in on_duty) > self.active:
            on_duty[-1].stand_down()
            return True
        fit = next((one for one in self.members if one.is_fit and not (one.is_on_duty or self.is_off_duty)), None)
        if fit is None:
            return False
        ahead = sum(member.is_on_duty for member in self.members[: self.members.index(fit)])
        if len(on_duty) >= self.active and not (self.reverts and ahead < self.active):
            return False
        fit.be_called()
        fit.is_relieving = len(on_duty) >= self.active
        return True


class Duties:
    """All standby blocks. They are reviewed after each event, the outer ones first."""

    def __init__(self, plant: Any, assets: list[Any]) -> None:
        self.plant, self.fitness, self.is_due = plant, Diagram(plant.env, plant.design, []), False
        self.blocks = {
            block.name: DutyBlock(block, [Member(self, one, assets) for one in members], plant.diagram)
            for block, members in standby_blocks(plant.design)
        }
        for member in (member for block in self.blocks.values() for member in block.members):
            member.set_duty(member.is_on_duty)

    def look_again(self) -> None:
        if not self.is_due:
            self.is_due = True
            Alarm(self.plant.env, 0.0, _AFTER_THE_EVENT).callbacks.append(self._review)

    def _review(self, _: object) -> None:
        while any(block.review() for block in self.blocks.values()):
            pass
        self.is_due = False
