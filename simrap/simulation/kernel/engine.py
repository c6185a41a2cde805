"""A design built of the kernel's parts, which can be advanced and read."""

from math import inf
from typing import cast

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.compiled import Borrowed, FloatRows, compiled, entry, nogil, step
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.rules.rule import HIDDEN_UNIFORM, LEAD_TIME
from simrap.model.structure.gates import network_of
from simrap.model.structure.scale import scale_of
from simrap.simulation.dates import slack_of, tests_of
from simrap.simulation.kernel.asset import Asset
from simrap.simulation.kernel.building import Site
from simrap.simulation.kernel.calendar import Calendar
from simrap.simulation.kernel.common_cause import Shocks, StruckAsset, StruckUnit, Victim
from simrap.simulation.kernel.crews import Crews
from simrap.simulation.kernel.diagram import Delivery, Diagram
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.hidden_failures import HiddenFailure
from simrap.simulation.kernel.independent_units import Alternation
from simrap.simulation.kernel.monitors import Monitor
from simrap.simulation.kernel.named_crews import Roster
from simrap.simulation.kernel.output import Output
from simrap.simulation.kernel.shutdowns import PlannedTime, Stoppage
from simrap.simulation.kernel.spare_parts import PartRequest, Shelf
from simrap.simulation.kernel.standby_blocks import DutyBlock
from simrap.simulation.kernel.subsystem import Group
from simrap.simulation.kernel.unit import Job, Unit
from simrap.simulation.plant import (
    DOWNTIME,
    IS_DOWN,
    LOST,
    OF_RESTARTS,
    ON_MAINTENANCE,
    ON_REPAIRS,
    PLANNED,
    Reading,
    counters,
    independent_subsystems,
    needs_diagram,
    plain_subsystems,
)
from simrap.simulation.streams import Slot, drawn_by, restart_streams, shock_streams, shutdown_streams, slots


def _state_of(asset: Asset) -> int:
    return asset.state()


@compiled
class FastPlant:
    calendar: Calendar
    slots: list[Slot]
    groups: list[Group]
    units: list[Unit]
    assets: list[Asset]
    by_rank: list[Unit | Asset]
    """A subsystem has the one or the other. The last list has both, in the order of the file."""
    crews: list[Crews | Roster | None]
    """For each named crew."""
    site: Site | None = None
    duty_blocks: list[DutyBlock]
    shocks: list[Shocks]
    stoppages: list[Stoppage]
    planned: PlannedTime | None = None
    output: Output | None = None
    without_restarts: Output | None = None
    """A plain series has neither."""
    shelves: list[Shelf]
    short_cuts: list[Alternation]
    monitors: list[Monitor]
    """One for each column of a `Reading`."""
    delivery: Delivery | None = None
    costs: FloatRows
    """Of each unit's repairs, and of its maintenance."""
    totals: FloatRows
    """What `_totals_at` is writing."""

    def __init__(
        self, design: Study, seed: Seed, events: int = 0, takes_short_cuts: bool = True, as_assets: bool = False
    ) -> None:
        """Units take the first places of the calendar; then come shocks, orders, shutdowns, shifts and the output."""
        self.calendar, design = Calendar(), design.flat
        self.slots, self.units, self.assets, self.duty_blocks = slots(design, seed, events), [], [], []
        self.calendar.slack = slack_of(design, drawn_by(self.slots))
        self._add_subsystems(design)
        plain = set[int]() if as_assets else plain_subsystems(design)
        self._add_units(design, plain)
        self._add_crews(design, plain)
        self.shocks = [
            Shocks(self.calendar, self._victims_in(set(shock.places)), shock.spares, streams)
            for shock, streams in zip(design.shocks, shock_streams(design, seed), strict=True)
        ]
        self._add_spare_parts(design)
        self._add_shutdowns(design, seed)
        if self.site is not None:
            self.site.place_the_shifts()
        self._add_output(design, seed)
        if self.planned is not None:
            self.planned.system = self.monitors[len(self.monitors) - 1]
        self.short_cuts = (
            list(map(Alternation, self._units_of(independent_subsystems(design) & plain))) * takes_short_cuts
        )
        self.calendar.close()
        self.restart()

    def __del__(self) -> None:
        """Its parts refer to each other, and would keep their blocks of draws until Python looks for such circles."""
        if self.calendar.leaves:
            self.calendar.variates = self.calendar.array = self.calendar.array[:0].copy()  # at exit, np may be gone

    def _units_of(self, places: set[int]) -> list[Unit]:
        return [unit for unit in self.units if unit.group.place in places]

    def _victims_in(self, places: set[int]) -> list[Victim]:
        struck = [one for one in self.by_rank if one.group.place in places]
        return [StruckUnit(one) if isinstance(one, Unit) else StruckAsset(one) for one in struck]

    def _add_subsystems(self, design: Study) -> None:
        calendar, system = self.calendar, Monitor(self.calendar)
        diagram = Diagram(calendar, design, network_of(design.layout), system, True) if needs_diagram(design) else None
        shared_crews = Crews(calendar, design.system.crews or 0)
        self.groups = [Group(calendar, place, subsystem) for place, subsystem in enumerate(design.subsystems)]
        for group, subsystem in zip(self.groups, design.subsystems, strict=True):
            group.diagram, group.has_demand = diagram, design.asked is not None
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
        self.monitors = [*(group.monitor for group in self.groups), system]

    def _add_units(self, design: Study, plain: set[int]) -> None:
        site = self.site = Site(self.calendar, design) if len(plain) < len(self.groups) else None
        scale, costs, self.by_rank = scale_of(design), [], []
        for slot, tests in zip(self.slots, tests_of(design), strict=True):
            group, component = self.groups[slot.subsystem], slot.component
            if site is not None and slot.subsystem not in plain:
                self.by_rank.append(site.add_asset(group, slot, tests))
                continue
            unit = Unit(group, design.subsystems[slot.subsystem], slot, scale.of(component))
            if HIDDEN_UNIFORM in slot.streams:
                unit.hiding = HiddenFailure(unit, component, slot.streams[HIDDEN_UNIFORM], tests)
            self.units.append(unit)
            self.by_rank.append(unit)
            costs.append((component.repair_cost, component.job_cost))
        self.costs = np.array(costs, float).reshape(-1, 2)
        if site is not None:
            self.assets, self.duty_blocks = site.assets, site.duty_blocks
            if site.duty_blocks:
                site.add_members(self.groups)
                self.monitors[: len(self.groups)] = [group.readiness or group.monitor for group in self.groups]

    def _add_crews(self, design: Study, plain: set[int]) -> None:
        """A named crew of plain units is like any other crews."""
        self.crews = []
        for crew in design.crews if self.site is not None or design.has_assets else ():
            if served := plain.intersection(design.served_by(crew)):
                self.crews.append(own := Crews(self.calendar, crew.offers[0] or 2**60))
                for place in served:
                    self.groups[place].crews = own
            else:
                self.crews.append(None if self.site is None else self.site.rosters.get(crew.name))

    def _add_spare_parts(self, design: Study) -> None:
        self.shelves = []
        for stock in design.stocks:
            if self.site is not None and stock.name in self.site.takers:
                self.shelves.append(self.site.add_shelf(stock.name, stock.counts[0]))
                continue
            ranks = (rank for rank, slot in enumerate(self.slots) if slot.component.stock == stock.name)
            users = [rank for rank in ranks if isinstance(self.by_rank[rank], Unit)]
            self.shelves.append(Shelf(self.calendar, stock.counts[0], len(users)))
            for rank in users:
                unit, lead_times = cast(Unit, self.by_rank[rank]), self.slots[rank].streams[LEAD_TIME]
                unit.part = PartRequest(unit, self.shelves[len(self.shelves) - 1], lead_times)

    def _add_shutdowns(self, design: Study, seed: Seed) -> None:
        self.stoppages = []
        for stop, stream in zip(design.stops, shutdown_streams(design, seed), strict=True):
            self.planned = self.planned or PlannedTime(self.calendar, design)
            assets = [cast(Asset, self.by_rank[rank]) for rank in design.units_of(stop)]
            self.stoppages.append(Stoppage(self.planned, stop, assets, Draws(self.calendar, stream)))

    def _add_output(self, design: Study, seed: Seed) -> None:
        diagram = self.groups[0].diagram
        if diagram is None:
            return
        self.output = output = Output(self.calendar, design, diagram, restart_streams(design, seed))
        self.delivery = output.diagram.delivery
        self.monitors[len(self.groups) :] = [output.lost, output.short] if design.demand else [output.short]
        if output.restarts:
            self.without_restarts = Output(self.calendar, design, diagram, None)
        for name, restart in zip(design._restarts, output.restarts, strict=True):
            place = design.layout.places.get(name or "")
            if place is not None and self.groups[place].readiness is None:
                self.monitors[place] = restart.monitor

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
        for n in range(len(self.assets)):
            entry(Asset, self.assets, n).let_go(0.0)
        for n in range(len(self.short_cuts)):
            entry(Alternation, self.short_cuts, n).take_over()
        self.check()

    def advance(self, events: int, until: float = inf) -> None:
        with nogil:
            self.calendar.run(events, until)
            self.review_duties()
            self._report_short_cuts()
        self.check()

    @step
    def _report_short_cuts(self) -> None:
        for n in range(len(self.short_cuts)):
            entry(Alternation, self.short_cuts, n).report()

    @step
    def review_duties(self) -> None:
        """That belongs to the last event."""
        n: int = 0
        self.calendar.catch_up()
        while n < len(self.duty_blocks):
            if entry(DutyBlock, self.duty_blocks, n).is_due:
                entry(DutyBlock, self.duty_blocks, n).ring(self.calendar.now)
                self.calendar.catch_up()
                n = 0
            else:
                n += 1

    def trace(self, times: Floats) -> Floats:
        return self._totals_at(times)[: 1 + len(self.monitors) - len(self.groups)]

    def _totals_at(self, times: Floats) -> Floats:
        self.totals = found = np.empty((ON_MAINTENANCE + 1, len(times)))
        stops: Floats = times
        with nogil:
            for column in range(len(stops)):
                self.calendar.run(2**62, stops[column])
                self._write_totals(column)
        self.advance(0)
        return found

    @step
    def _write_totals(self, column: int) -> None:
        self._report_short_cuts()
        self.totals[IS_DOWN, column] = self.rate(len(self.monitors) - 1)
        self.totals[DOWNTIME, column] = self.total(len(self.monitors) - 1)
        self.totals[LOST, column] = self.total(len(self.groups))
        self.totals[PLANNED, column], self.totals[OF_RESTARTS, column] = self.planned_loss(), self.loss_by_restarts()
        self.totals[ON_REPAIRS, column], self.totals[ON_MAINTENANCE, column] = self.spent(False), self.spent(True)

    @step
    def planned_loss(self) -> float:
        return 0.0 if self.planned is None else self.planned.part_of_the_loss()

    @step
    def loss_by_restarts(self) -> float:
        if self.without_restarts is None:
            return 0.0
        return self.total(len(self.groups)) - self.without_restarts.lost.loss(self.calendar.now)

    @step
    def spent(self, on_maintenance: bool) -> float:
        money: float = 0.0
        for n in range(len(self.units)):
            paid_job: Borrowed[Job] = entry(Unit, self.units, n).job
            money += self.costs[n, 1] * paid_job.renewals if on_maintenance else self.costs[n, 0] * paid_job.repairs
        for n in range(len(self.assets)):
            paid_asset: Borrowed[Asset] = entry(Asset, self.assets, n)
            money += paid_asset.job_costs if on_maintenance else paid_asset.repair_costs
        return money

    @step
    def rate(self, column: int) -> float:
        return entry(Monitor, self.monitors, column).rate_of_loss()

    @step
    def total(self, column: int) -> float:
        return entry(Monitor, self.monitors, column).loss(self.calendar.now)

    def read(self) -> Reading:
        return Reading(
            self.calendar.now,
            self.calendar.events,
            np.array([self.total(column) for column in range(len(self.monitors))]),
            np.array([monitor.outages for monitor in self.monitors], float),
            np.zeros((2, 0)) if self.delivery is None else self.delivery.time_at_each_capacity(),
            counters(
                spent=[self.spent(False), self.spent(True)],
                stocks=[shelf.figures() for shelf in self.shelves],
                crews=[(0, 0, 0) if crew is None else crew.figures() for crew in self.crews],
                stores=[store.figures() for store in self.output.stores] if self.output else [],
                planned=self.planned.figures() if self.planned else (0, 0),
                losses=[self.planned_loss(), self.loss_by_restarts()],
            ),
        )

    def states(self) -> list[int]:
        return [one.state if isinstance(one, Unit) else _state_of(one) for one in self.by_rank]
