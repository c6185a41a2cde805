"""Few repair crews, a subsystem's own or shared."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from simrap.core import checks
from simrap.model.equipment import Equipment
from simrap.model.rules.rule import E, Rule
from simrap.model.subsystem import Subsystem


def _most_jobs(subsystem: Subsystem) -> int:
    return (subsystem.max_units or checks.MAX_UNITS) * max(1 + len(c.modes) for c in subsystem.components)


class Crews(Rule):
    keys = frozenset({"subsystem.crews", "study.system.crews"})
    tie, cause = "shared crews", "crews"

    def ties(self, design: Equipment) -> Iterable[Sequence[int]]:
        sharing = {place: s.most_jobs for place, s in enumerate(design.subsystems) if design.shares_crews(s)}
        return [list(sharing)] * (len(sharing) > 1 and sum(sharing.values()) > (design.system.crews or 0))

    def may_tie(self, study: Equipment, every: Sequence[Subsystem]) -> bool:
        sharing = [_most_jobs(one) for one in every if study.shares_crews(one)]
        return len(sharing) > 1 and sum(sharing) > (study.system.crews or 0)

    def without(self, design: E) -> E:
        subsystems = [replace(subsystem, crews=None, crew_cost=0.0) for subsystem in design.subsystems]
        crews = [replace(crew, size=None, cost=0.0, yearly_cost=0.0) for crew in design.crews]
        return replace(design, subsystems=subsystems, system=replace(design.system, crews=None), crews=crews)
