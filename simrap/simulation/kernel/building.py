"""Building the assets of a design, with their crews, and the standby blocks that they lie in."""

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.compiled import compiled
from simrap.model import Component, Study
from simrap.model.structure.gates import network_of
from simrap.model.structure.scale import CapacityScale, scale_of
from simrap.model.units import hours_in
from simrap.simulation.kernel.asset import Asset
from simrap.simulation.kernel.calendar import Calendar
from simrap.simulation.kernel.diagram import Diagram
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.failure_modes import FailureMode
from simrap.simulation.kernel.maintenance import Overhaul, Permits
from simrap.simulation.kernel.monitors import Monitor
from simrap.simulation.kernel.named_crews import Roster
from simrap.simulation.kernel.spare_parts import Shelf
from simrap.simulation.kernel.standby_blocks import DutyBlock, Member
from simrap.simulation.kernel.subsystem import Group
from simrap.simulation.plant import standby_blocks, waits_for_redundancy
from simrap.simulation.streams import Slot, of_mode


@compiled
class Site:
    """All of a plant that only assets have."""

    calendar: Calendar
    design: Study
    scale: CapacityScale
    assets: list[Asset]
    rosters: dict[str | int, Roster]
    permits: dict[int, Permits]
    duty_blocks: list[DutyBlock]
    takers: dict[str, list[FailureMode]]
    """Of the parts in each stock."""

    def __init__(self, calendar: Calendar, design: Study) -> None:
        """The standby blocks take the first places of the calendar, and each asset then those of its jobs."""
        self.calendar, self.design, self.scale, self.assets = calendar, design, scale_of(design), []
        self.rosters, self.permits, self.takers = {}, {}, {}
        self.duty_blocks = [DutyBlock(calendar, block) for block, _ in standby_blocks(design)]

    def add_asset(self, group: Group, slot: Slot, tests: Floats) -> Asset:
        subsystem, component = self.design.subsystems[slot.subsystem], slot.component
        draws = {key: Draws(self.calendar, stream) for key, stream in slot.streams.items()}
        asset, modes = Asset(group, subsystem, draws, self.scale.of(component)), []
        runs_on = any(one.runs_at for one in component.modes) or (component.maintenance and component.maintenance.waits)
        asset.has_one_job_at_a_time = not runs_on
        for number, own in enumerate(component.by_mode):
            modes.append(mode := FailureMode(asset, subsystem, own, of_mode(draws, number), self._roster(slot, own)))
            mode.tests = tests
            if component.modes and (share := component.modes[number].runs_at):
                mode.run_degraded(component.modes[number], self.scale.of(component, share))
            self.takers.setdefault(own.stock or "", []).append(mode)
        if component.is_maintained:
            self._add_overhaul(asset, slot, draws, modes)
        asset.onsets.close()
        asset.newborn = newborn = np.zeros(len(modes), np.int64)
        self.calendar.arrays += [newborn, *asset.onsets.arrays]
        self.assets.append(asset)
        return asset

    def _add_overhaul(self, asset: Asset, slot: Slot, draws: dict[int, Draws], modes: list[FailureMode]) -> None:
        subsystem, component = self.design.subsystems[slot.subsystem], slot.component
        assert component.maintenance is not None
        overhaul = Overhaul(asset, subsystem.priority, component.maintenance, draws, self._roster(slot, component))
        overhaul.has_a_named_crew = bool(component.crew or subsystem.crew)
        for mode in modes:
            overhaul.watch(mode)
        if waits_for_redundancy(subsystem, component):
            if slot.subsystem not in self.permits:
                self.permits[slot.subsystem] = Permits(asset.group)
            overhaul.need_a_permit(self.permits[slot.subsystem])

    def _roster(self, slot: Slot, component: Component) -> Roster | None:
        key, crew = self.design.crew_of(slot.subsystem, component) or ("", None)
        if crew is not None and key not in self.rosters:
            served = [self.design.subsystems[key]] if isinstance(key, int) and key >= 0 else self.design.subsystems
            priorities = sorted({one.priority for one in served}, reverse=True)
            self.rosters[key] = Roster(self.calendar, crew, priorities, hours_in(self.design.time_unit) or 1.0)
        return self.rosters.get(key)

    def add_members(self, groups: list[Group]) -> None:
        network = network_of(self.design.layout)
        fitness, nodes = Diagram(self.calendar, self.design, network, Monitor(self.calendar), False), network.nodes
        outputs, pairs = groups[0].diagram or fitness, standby_blocks(self.design)
        by_name = {pair[0].name: one for pair, one in zip(pairs, self.duty_blocks, strict=True)}
        assets: list[list[Asset]] = [[] for _ in groups]
        for asset in self.assets:
            assets[asset.group.place].append(asset)
        for block, members in pairs:
            for one in members:
                member = Member(self.calendar)
                member.starts_on_duty, member.inner_blocks = one.starts_on_duty, [by_name[name] for name in one.blocks]
                member.groups = [groups[place] for place in one.places]
                member.assets = [asset for place in one.places for asset in assets[place]]
                member.places = np.array([groups[place].active for place in one.places], np.int64)
                member.fitness, member.output = fitness.nodes[nodes[one.name]], outputs.nodes[nodes[one.name]]
                member.fitness.tell(by_name[block.name])
                if block.revert:
                    member.output.tell(by_name[block.name])
                for place in one.places:
                    groups[place].fitness, groups[place].readiness = fitness.nodes[place], Monitor(self.calendar)
                by_name[block.name].members.append(member)

    def add_shelf(self, name: str, size: int) -> Shelf:
        shelf = Shelf(self.calendar, size, len(self.takers.get(name, [])))
        for mode in self.takers.get(name, []):
            mode.shelf = shelf
        return shelf

    def place_the_shifts(self) -> None:
        """After all that can open a job, so that a shift that begins sees every job of that instant."""
        for permits in self.permits.values():
            permits.place = self.calendar.new_place()
        for roster in self.rosters.values():
            roster.place = self.calendar.new_place()
