"""Building the assets of a design, with their crews, standby blocks and shutdowns."""

from __future__ import annotations

from functools import cache
from typing import Any

from simrap.core.errors import StudyError
from simrap.model import Component
from simrap.model.structure.gates import UNLIMITED
from simrap.simulation.plant import waits_for_redundancy
from simrap.simulation.reference.asset import Asset
from simrap.simulation.reference.failure_modes import FailureMode
from simrap.simulation.reference.maintenance import Overhaul, Permits
from simrap.simulation.reference.named_crews import JobSlot, Roster
from simrap.simulation.reference.shutdowns import PlannedTime, stoppages
from simrap.simulation.reference.standby_blocks import Duties
from simrap.simulation.reference.subsystem import Group

_OF_THE_WHOLE_UNIT = ("life", "run", "stand_by", "switch_in", "age")


@cache
def _as_a_job(own: type, unit: type, kind: type) -> type:
    """A subclass of `Unit` in which `super()` leads to the rules of this kind of job."""
    for name in (name for name in _OF_THE_WHOLE_UNIT if getattr(own, name) is not getattr(unit, name)):
        raise StudyError(
            f"{own.__name__} has its own {name}(), which does not hold with failure modes, partial tests, standby "
            "blocks, named crews, priorities or shutdowns. With those, a unit may change repair, draw and wait"
        )
    job = type(kind.__name__, (kind, unit), {})
    return job if own is unit else type(own.__name__, (own, job), {})


class Site:
    """All of a plant that only assets have. Its alarms take the ranks from `rank` on."""

    def __init__(self, plant: Any, unit: type, rank: int) -> None:
        design, self.plant = plant.design, plant
        self.rosters: dict[str | int, Roster] = {}
        self.assets = [Asset(plant, number, slot) for number, slot in enumerate(plant.slots)]
        self.duties = Duties(plant, self.assets) if any(block.has_standby for block in design.blocks) else None
        self.planned = PlannedTime(plant, self.assets, rank) if design.stops else None
        if self.planned and self.planned.output:
            rank = self.planned.output.next_rank
        waiting = sorted({one.group.place for one in self.assets if waits_for_redundancy(one.subsystem, one.component)})
        self.permits = {
            place: Permits(plant.groups[place], rank + len(design.stops) + n) for n, place in enumerate(waiting)
        }
        self.next_rank = rank + len(design.stops) + len(self.permits)
        self.jobs: list[Any] = []
        for asset in self.assets:
            asset.modes = [self._job(asset, unit, FailureMode, *pair) for pair in enumerate(asset.component.by_mode)]
            if asset.component.is_maintained:
                asset.overhaul = self._job(asset, unit, Overhaul, len(asset.modes), asset.component)
        for number, stop in enumerate(design.stops):
            assert self.planned is not None
            plant.env.process(stoppages(self.planned, stop, rank + number, plant.durations[number]))

    def _job(self, asset: Asset, unit: type, kind: type, number: int, component: Component) -> Any:
        plant, slot = self.plant, self.plant.slots[asset.rank]
        key, crew = plant.design.crew_of(slot.subsystem, component) or ("", None)
        if crew is not None and key not in self.rosters:
            self.rosters[key] = Roster(plant, crew, self.next_rank)
            self.next_rank += 1
        own = JobSlot(slot.subsystem, component, slot.streams, slot.path, asset, number, self.rosters.get(key))
        self.jobs.append(_as_a_job(plant.unit_type, unit, kind)(plant, asset.rank, own))
        return self.jobs[-1]

    def count_not_out(self, group: Group, change: int) -> None:
        group.not_out += change
        if group.place in self.permits:
            self.permits[group.place].look_again()
        if self.duties:
            self.duties.fitness.deliver(group.place, UNLIMITED * (group.not_out >= group.k))
            self.duties.look_again()

    def crew_figures(self) -> list[tuple[float, float, float]]:
        rosters = [self.rosters.get(crew.name) for crew in self.plant.design.crews]
        return [(0, 0.0, 0.0) if one is None else (one.jobs_taken, one.waited, one.worked) for one in rosters]
