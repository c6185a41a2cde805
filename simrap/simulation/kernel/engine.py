"""A design built of the kernel's parts, which can be advanced and read."""

from math import inf

import numpy as np

from simrap.compiled import FloatRows, compiled, entry, nogil, step
from simrap.model import Study
from simrap.model.distributions.base import Floats
from simrap.model.rules.rule import HIDDEN_UNIFORM, LEAD_TIME
from simrap.model.seed import Seed
from simrap.simulation.kernel.calendar import Calendar
from simrap.simulation.kernel.common_cause import Shocks
from simrap.simulation.kernel.crews import Crews
from simrap.simulation.kernel.diagram import Delivery, Diagram
from simrap.simulation.kernel.hidden_failures import HiddenFailure
from simrap.simulation.kernel.independent_units import Alternation
from simrap.simulation.kernel.monitors import Monitor
from simrap.simulation.kernel.spare_parts import PartRequest, Shelf
from simrap.simulation.kernel.subsystem import Group
from simrap.simulation.kernel.unit import Unit
from simrap.simulation.plant import Reading, first_tests, independent_subsystems, needs_diagram
from simrap.simulation.streams import Slot, shock_streams, slots
from simrap.structure.scale import scale_of


@compiled
class FastPlant:
    calendar: Calendar
    slots: list[Slot]
    groups: list[Group]
    units: list[Unit]
    shelves: list[Shelf]
    short_cuts: list[Alternation]
    monitors: list[Monitor]
    """One for each column of a `Reading`."""
    delivery: Delivery | None = None
    costs: FloatRows
    """Of each unit's repairs, and of its maintenance."""

    def __init__(self, design: Study, seed: Seed, events: int = 0, takes_short_cuts: bool = True) -> None:
        """Units take the first places of the calendar, then shocks, and then orders."""
        self.calendar, design, scale = Calendar(), design.flat, scale_of(design)
        self.slots = slots(design, seed, events)
        self._add_subsystems(design)
        self.units = [
            Unit(self.groups[one.subsystem], design.subsystems[one.subsystem], one, scale.of(one.component))
            for one in self.slots
        ]
        self.costs = np.array([(slot.component.repair_cost, slot.component.job_cost) for slot in self.slots])
        self._add_hidden_failures(design)
        for shock, streams in zip(design.shocks, shock_streams(design, seed), strict=True):
            Shocks(self.calendar, self._units_of(set(shock.places)), shock.spares, streams)
        self._add_spare_parts(design)
        self.short_cuts = list(map(Alternation, self._units_of(independent_subsystems(design)))) * takes_short_cuts
        self.calendar.close()
        self.restart()

    def __del__(self) -> None:
        """Its parts refer to each other, and would keep their blocks of draws until Python looks for such circles."""
        self.calendar.variates = self.calendar.array = np.empty(0)

    def _units_of(self, places: set[int]) -> list[Unit]:
        return [unit for unit in self.units if unit.group.place in places]

    def _add_subsystems(self, design: Study) -> None:
        calendar, system = self.calendar, Monitor(self.calendar)
        diagram = Diagram(calendar, design, system) if needs_diagram(design) else None
        shared_crews = Crews(calendar, design.system.crews or 0)
        self.groups = [Group(calendar, place, subsystem) for place, subsystem in enumerate(design.subsystems)]
        for group, subsystem in zip(self.groups, design.subsystems, strict=True):
            group.diagram, group.has_demand = diagram, design.demand is not None
            if diagram is None:
                group.system, system.in_series = system, len(self.groups)
            if design.shares_crews(subsystem):
                group.crews = shared_crews
            elif subsystem.own_crews < subsystem.units:
                group.crews = Crews(calendar, subsystem.own_crews)
            group.suspended_by = system if design.system.suspends else group.monitor if subsystem.suspends else None
            if design.blocks and design.system.suspends and subsystem.suspends:  # the plant may be up without it
                group.suspended_by = halt = Monitor(calendar)
                halt.in_series = 2
                system.add_halt(halt)
                group.monitor.add_halt(halt)
        self.delivery = None if diagram is None else diagram.delivery
        self.monitors = [group.monitor for group in self.groups]
        self.monitors += [system] if self.delivery is None else [self.delivery.lost, self.delivery.short]

    def _add_hidden_failures(self, design: Study) -> None:
        for unit, slot, first_test in zip(self.units, self.slots, first_tests(design), strict=True):
            if HIDDEN_UNIFORM in slot.streams:
                interval = design.subsystems[slot.subsystem].test_interval
                unit.hiding = HiddenFailure(unit, slot.component, slot.streams[HIDDEN_UNIFORM], interval, first_test)

    def _add_spare_parts(self, design: Study) -> None:
        self.shelves = []
        for stock in design.stocks:
            users = [rank for rank, slot in enumerate(self.slots) if slot.component.stock == stock.name]
            self.shelves.append(Shelf(self.calendar, stock.counts[0], len(users)))
            for rank in users:
                unit, lead_times = self.units[rank], self.slots[rank].streams[LEAD_TIME]
                unit.part = PartRequest(unit, self.shelves[len(self.shelves) - 1], lead_times)

    def check(self) -> None:
        if self.calendar.error is not None:
            raise self.calendar.error

    def restart(self) -> None:
        """The first `active` units of each subsystem run, and the rest queue as spares."""
        if self.delivery is not None:
            self.delivery.bins[:, :] = 0.0
        self.calendar.restart()
        for n in range(len(self.units)):
            entry(Unit, self.units, n).enter_service(0.0)
        for n in range(len(self.short_cuts)):
            entry(Alternation, self.short_cuts, n).take_over()
        self.check()

    def advance(self, events: int, until: float = inf) -> None:
        with nogil:
            self.calendar.run(events, until)
            for n in range(len(self.short_cuts)):
                entry(Alternation, self.short_cuts, n).report()
        self.check()

    def trace(self, times: Floats) -> Floats:
        found = np.empty((1 + len(self.monitors) - len(self.groups), len(times)))
        stops: Floats = times
        rows: FloatRows = found
        with nogil:
            for column in range(len(stops)):
                self.calendar.run(2**62, stops[column])
                rows[0, column] = entry(Monitor, self.monitors, len(self.monitors) - 1).rate_of_loss()
                for row in range(1, len(rows)):
                    rows[row, column] = self.total(len(self.monitors) - row)
        self.advance(0)
        return found

    @step
    def total(self, column: int) -> float:
        return entry(Monitor, self.monitors, column).loss(self.calendar.now)

    def read(self) -> Reading:
        repairs, jobs = 0.0, 0.0
        for n in range(len(self.units)):
            repairs += self.costs[n, 0] * entry(Unit, self.units, n).job.repairs
            jobs += self.costs[n, 1] * entry(Unit, self.units, n).job.renewals
        return Reading(
            self.calendar.now,
            self.calendar.events,
            np.array([self.total(column) for column in range(len(self.monitors))]),
            np.array([monitor.outages for monitor in self.monitors], float),
            np.array([repairs, jobs]),
            np.array([shelf.figures() for shelf in self.shelves], float).reshape(-1, 3).T,
            np.zeros((2, 0)) if self.delivery is None else self.delivery.time_at_each_capacity(),
        )

    def states(self) -> list[int]:
        return [unit.state for unit in self.units]
