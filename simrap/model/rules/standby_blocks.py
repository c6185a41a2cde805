"""Blocks of which only some members are on duty."""

from collections.abc import Iterable, Sequence

from simrap.model.equipment import Equipment
from simrap.model.keys import keys_of
from simrap.model.rules.rule import Rule
from simrap.model.subsystem import Subsystem


class StandbyBlocks(Rule):
    keys = keys_of("block", "active revert") | {"subsystem.stands_by"}
    tie = "standby blocks"

    def ties(self, design: Equipment) -> Iterable[Sequence[int]]:
        return [design.layout.inside(block.name) for block in design.blocks if block.has_standby]

    def may_tie(self, study: Equipment, every: Sequence[Subsystem]) -> bool:
        return any(block.has_standby or isinstance(block.active, tuple) for block in study.blocks)
