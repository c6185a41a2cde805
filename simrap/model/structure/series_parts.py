"""The parts of a plant that stand in series and do not act on each other. A mission's reliability is their product."""

from dataclasses import dataclass, replace

from simrap.model import Block, Study
from simrap.model.never_repaired import is_never_repaired
from simrap.model.rules import ACTIVE_UNITS
from simrap.model.rules.common_cause import CommonCauses
from simrap.model.rules.crews import Crews
from simrap.model.rules.failure_modes import FailureModes
from simrap.model.rules.hidden_failures import HiddenFailures
from simrap.model.rules.imperfect_repair import ImperfectRepair
from simrap.model.rules.named_crews import NamedCrews
from simrap.model.rules.spare_parts import SpareParts
from simrap.model.rules.unit import StandbyUnits, Suspension
from simrap.model.subsystem import Subsystem

_BEFORE_A_REPAIR = (StandbyUnits, CommonCauses, FailureModes, HiddenFailures, Suspension)
_OF_REPAIRS = (Crews, NamedCrews, SpareParts, ImperfectRepair)
UNTIL_A_REPAIR = ACTIVE_UNITS.union(
    *(rule.keys for rule in (*_BEFORE_A_REPAIR, *_OF_REPAIRS)), {"subsystem.test", "subsystem.test.coverage"}
)
"""Under these keys a running unit only fails, and nothing else takes it out of service."""
_MOST_NAMED = 3


@dataclass(frozen=True)
class SeriesPart:
    members: tuple[str, ...]
    """The subsystems and blocks that it puts in series."""
    places: tuple[int, ...]
    """Of all its subsystems."""

    @property
    def name(self) -> str:
        more = len(self.members) - _MOST_NAMED
        return " + ".join(self.members[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _series_members(design: Study) -> list[str]:
    """A block that only puts its members in series gives way to them."""
    layout, stopped = design.layout, {name for one in design.shutdowns for name in (one.of, *one.copies)}
    members, waiting = {}, layout.tops[::-1]
    while waiting:
        block = layout.blocks.get(name := waiting.pop())
        if block and block.rules <= {"block.series", "block.name"} and block.series and name not in stopped:
            waiting += block.members[::-1]
        else:
            members[name] = True
    return list(members)


def _ends_at_its_first_failure(subsystem: Subsystem) -> bool:
    if subsystem.units > subsystem.k or not subsystem.rules <= UNTIL_A_REPAIR:
        return False
    modes = [one for component in subsystem.installed for one in component.by_mode]
    return all(one.availability is None and not one.times[1].can_be_zero for one in modes)


def without_idle_repairs(design: Study) -> Study:
    """A design with no copies, less the repairs and shutdowns that come too late to matter to its mission.

    The first failure of a subsystem in series that has no redundancy ends the mission, so it never takes a crew.
    """
    assert design.mission_time is not None
    firsts = (float(stop.share) * stop.shutdown.interval for stop in design.stops)
    if design.shutdowns and min(firsts, default=design.mission_time) >= design.mission_time:
        design = replace(design, shutdowns=())
    if design.unknown_tie or design.has_stores or design.has_timed_demand:
        return design
    in_series, subsystems = set(_series_members(design)), []
    for one in design.subsystems:
        if one.name in in_series and not all(map(is_never_repaired, one.installed)) and _ends_at_its_first_failure(one):
            components = [c.with_every_mode(ttr=None) if c.count else c for c in one.components]
            subsystems.append(replace(one, components=components))
        else:
            subsystems.append(one)
    is_changed = any(new is not old for new, old in zip(subsystems, design.subsystems, strict=True))
    return design.with_subsystems(subsystems).flat if is_changed else design


def series_parts(design: Study) -> list[SeriesPart]:
    """Of a design with no copies."""
    inside = {name: design.layout.inside(name) for name in _series_members(design)}
    labels = list(range(len(design.subsystems)))
    for places in (*inside.values(), *design.ties):
        if len(joined := {labels[place] for place in places}) > 1:
            least = min(joined)
            labels = [least if label in joined else label for label in labels]
    members: dict[int, list[str]] = {}
    for name, places in inside.items():
        members.setdefault(labels[places[0]], []).append(name)
    return [
        SeriesPart(tuple(names), tuple(sorted({place for name in names for place in inside[name]})))
        for names in members.values()
    ]


def as_a_plant(design: Study, part: SeriesPart) -> Study:
    """The part on its own, with its diagram and the whole demand."""
    if len(part.places) == len(design.subsystems):
        return design
    layout, subsystems = design.layout, [design.subsystems[place] for place in part.places]
    within = set[str]().union(*map(layout.within, part.members))
    blocks = [block for name, block in layout.blocks.items() if name in within]
    if blocks and len(part.members) > 1:  # a member may also lie within another, and would then be no top
        blocks.append(Block("(in series)", series=part.members))
    return replace(
        design,
        subsystems=subsystems,
        blocks=blocks,
        stores=(),
        stocks=design._stocks_of(subsystems),
        crews=design._crews_of(subsystems),
        shutdowns=design._shutdowns_of(part.places),
        limits={},
        options=(),
        taken=(),
        _today=None,
    )
