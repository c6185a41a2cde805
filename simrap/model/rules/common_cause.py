"""Shocks that fail many units at one instant."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from simrap.model.equipment import Equipment
from simrap.model.keys import keys_of
from simrap.model.rules.rule import E, Rule
from simrap.model.subsystem import Subsystem


class CommonCauses(Rule):
    keys = keys_of("subsystem.common_cause", "beta mttf spares") | keys_of("block.common_cause", "mttf spares")
    tie, cause = "a block's shocks", "common_cause"

    def ties(self, design: Equipment) -> Iterable[Sequence[int]]:
        return [design.layout.inside(block.name) for block in design.blocks if block.common_cause]

    def may_tie(self, study: Equipment, every: Sequence[Subsystem]) -> bool:
        return any(block.common_cause for block in study.blocks)

    def event_rate(self, design: Equipment) -> float:
        return sum((1 + sum(design.subsystems[i].units for i in shock.places)) / shock.mean for shock in design.shocks)

    def rare(self, design: Equipment) -> Iterable[float]:
        return [shock.mean for shock in design.shocks]

    def without(self, design: E) -> E:
        subsystems = [replace(subsystem, common_cause=None) for subsystem in design.subsystems]
        return replace(design, subsystems=subsystems, blocks=[replace(one, common_cause=None) for one in design.blocks])
