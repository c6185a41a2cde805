"""Common-cause events, which fail many units at one instant."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from simrap.core.errors import quoted
from simrap.model.component import Component
from simrap.model.equipment import Equipment
from simrap.model.keys import keys_of
from simrap.model.rules.rule import E, Rule
from simrap.model.subsystem import Subsystem


def _idle_types(study: Equipment, place: int) -> list[Component]:
    """The types of a subsystem whose units may all stand idle for long: in a standby block, or as its spares."""
    subsystem, layout = study.subsystems[place], study.layout
    for block in (block for block in study.blocks if block.has_standby):
        on_duty = block.members[: block.on_duty] if block.revert and block.parallel else ()
        if any(place in layout.inside(member) for member in block.members if member not in on_duty):
            return list(subsystem.installed or subsystem.components)
    running = [component for component, _, is_spare in subsystem.duties() if not is_spare]
    return [component for component in subsystem.installed if component not in running]


class CommonCauses(Rule):
    keys = keys_of("subsystem.common_cause", "beta mttf spares") | keys_of("block.common_cause", "mttf spares")
    tie, cause = "a block's common-cause events", "common_cause"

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

    def cautions(self, study: Equipment) -> Iterable[str]:
        for place, subsystem in enumerate(study.subsystems):
            cause = subsystem.common_cause
            for component in subsystem.components if cause else ():
                if len({mode.hidden for mode in component.by_mode}) > 1:
                    yield (
                        f"The common cause of {quoted(subsystem.name)} always strikes as the first mode of "
                        f"{quoted(component.name)}, though its modes are not hidden alike. Put first the mode that a "
                        "common cause is like, or give one mode with a hidden share."
                    )
            if not (cause and cause.beta and cause.spares and (idle := _idle_types(study, place))):
                continue
            remedy = "add spares = false to its common_cause, so that it strikes running units alone"
            if idle_life := idle[0].standby.ttf:
                mttf = idle_life.mean / cause.beta
                remedy = f"write common_cause = {{ mttf = {mttf:.6g} }}, which is the standby MTTF divided by beta"
            yield (
                f"Subsystem {quoted(subsystem.name)} has a beta, but {quoted(idle[0].name)} may be on "
                "standby. A beta is "
                "a share of the running failure rate, and here it strikes at that rate all year. "
                f"For standby units, {remedy}."
            )
