"""The modes of an asset, each with its own age and its own job."""

from __future__ import annotations

from math import inf

from simrap.core.compiled import FloatRows, compiled, step
from simrap.model import Component, Mode, Subsystem
from simrap.model.rules.rule import (
    BREAKDOWN_TTF,
    BREAKDOWN_TTR,
    CALL_OUT,
    COVERAGE_UNIFORM,
    HIDDEN_UNIFORM,
    LEAD_TIME,
    TTF,
    TTR,
)
from simrap.simulation.kernel.asset import Asset
from simrap.simulation.kernel.calendar import Timer
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.imperfect_repair import Wear
from simrap.simulation.kernel.named_crews import Roster, WorkOrder
from simrap.simulation.kernel.rounding import next_date
from simrap.simulation.kernel.spare_parts import Shelf
from simrap.simulation.plant import NO_PART, RUNNING, SOUND, SWITCHING, UNNOTICED


@compiled
class FailureMode(WorkOrder):
    """While its failure is hidden, it rings at the test that finds it."""

    index: int
    is_born: bool = False
    born: float = 0.0
    failed_at: float = 0.0
    """Whether it has drawn its life; when by the asset's clock; and when that life ended."""
    stops: bool = False
    has_broken: bool = False
    """Whether its failure stops the asset, and whether that came of a breakdown."""
    degrades: bool = False
    degraded_capacity: int = 0
    lives: Draws
    repair_times: Draws
    breakdown_lives: Draws | None
    breakdown_times: Draws
    cost: float
    breakdown_cost: float = 0.0
    onset: Onset
    old_age: Timer | None = None
    maintenance_age: float
    wear: Wear | None = None
    hidden: float
    hidden_as_a_spare: float
    hiding: Draws | None
    coverages: Draws | None
    tests: FloatRows
    shelf: Shelf | None = None
    lead_times: Draws | None
    has_fixed_work: bool = False
    fixed_for_a_breakdown: bool = False
    fixed_work: float = 0.0
    """Branching draws the next repair time of a fault that it forces."""

    def __init__(
        self, asset: Asset, subsystem: Subsystem, own: Component, draws: dict[int, Draws], roster: Roster | None
    ) -> None:
        """`own` is the component as if it had only this mode."""
        WorkOrder.__init__(self, asset, roster, subsystem.priority, draws.get(CALL_OUT))
        self.index, self.onset = len(asset.modes), Onset(asset.onsets, asset.onsets.new_place())
        self.onset.mode, self.cost, self.maintenance_age = self, own.repair_cost, own.maintenance_age
        self.lives, self.repair_times, self.lead_times = draws[TTF], draws[TTR], draws.get(LEAD_TIME)
        self.breakdown_lives, self.breakdown_times = draws.get(BREAKDOWN_TTF), draws.get(BREAKDOWN_TTR, draws[TTR])
        self.hidden, self.hidden_as_a_spare = own.hidden, own.standby.hidden
        self.hiding, self.coverages = draws.get(HIDDEN_UNIFORM), draws.get(COVERAGE_UNIFORM)
        if own.wears:
            self.wear = Wear(self.calendar, own.times[0], subsystem.stretch, own.restoration)
        self.has_a_named_crew = bool(own.crew or subsystem.crew)
        asset.modes.append(self)

    def run_degraded(self, mode: Mode, capacity: int) -> None:
        self.degrades, self.degraded_capacity, self.breakdown_cost = True, capacity, self.cost
        if mode.breakdown is not None and mode.breakdown.repair_cost is not None:
            self.breakdown_cost = mode.breakdown.repair_cost

    @step
    def reset(self) -> None:
        self.stage, self.is_holding, self.is_born, self.capacity = SOUND, False, True, self.asset.full_capacity
        self.failures, self.downtime, self.down_since, self.is_overdue = 0, 0.0, inf, False
        self._forget()

    @step
    def begin_life(self) -> None:
        self.is_born, self.born, fails_at, virtual_age = True, self.asset.clock, self.lives.next(), 0.0
        if self.wear is not None:
            fails_at, virtual_age = self.wear.draw_life(fails_at), self.wear.virtual_age
        self.onset.set(self.born + max(fails_at - virtual_age, 0.0))
        if self.old_age is not None:
            self.old_age.set(self.born + (0.0 if self.is_overdue else max(self.maintenance_age - virtual_age, 0.0)))

    @step
    def fail(self, now: float) -> None:
        """Its life has ended."""
        if self.wear is not None:
            self.wear.virtual_age = self.wear.fails_at
        self.stops, self.failed_at = not self.degrades, self.asset.clock
        self.failures += 1
        if self.degrades:
            self.onset.set(inf if self.breakdown_lives is None else self.asset.clock + self.breakdown_lives.next())
            self.capacity = self.degraded_capacity
            if self.capacity < self.asset.capacity:
                self.asset.reckon_capacity(now)
        if self._hides(self.hidden):
            self._hide(self._draw_coverage(), now)
        else:
            self.notice(now)

    @step
    def break_down(self, now: float) -> None:
        self.stops = self.has_broken = True
        if self.stage == UNNOTICED:
            self.notice(now)
        else:
            self.stop_asset(now)

    @step
    def _is_stopped_from_outside(self, now: float) -> bool:
        """By a shock, as a spare or at the switch. False if it has a job already, which now stops the asset."""
        if self.stage not in (SOUND, UNNOTICED):
            self.stops = True
            self.stop_asset(now)
            return False
        self.asset.run_on(now)
        if self.wear is not None and self.stage == SOUND and self.is_born:
            self.wear.virtual_age += self.asset.clock - self.born
        self.stops = True
        self.failures += self.stage == SOUND
        return True

    @step
    def be_struck(self, uniform: float, coverage: float, now: float) -> None:
        share: float = self.hidden if self.asset.role == RUNNING else self.hidden_as_a_spare
        if self._is_stopped_from_outside(now):
            if self.asset.role != SWITCHING and uniform < share:
                self._hide(coverage, now)
            else:
                self.notice(now)

    @step
    def fail_as_a_spare(self, now: float) -> None:
        if self._is_stopped_from_outside(now):
            if self._hides(self.hidden_as_a_spare):
                self._hide(self._draw_coverage(), now)
            else:
                self.notice(now)

    @step
    def fail_to_switch(self, now: float) -> None:
        if self._is_stopped_from_outside(now):
            self.cancel()
            self.stop_asset(now)
            self.ask_for_a_crew(now)
            self._take_the_place_of_maintenance(now)

    @step
    def _hides(self, share: float) -> bool:
        return share > 0 and self.hiding is not None and self.hiding.next() < share

    @step
    def _draw_coverage(self) -> float:
        return 0.0 if self.coverages is None else self.coverages.next()

    @step
    def _hide(self, coverage: float, now: float) -> None:
        """Until the first test of more than this coverage."""
        found_at: float = inf
        for n in range(len(self.tests)):
            if self.tests[n, 0] > coverage:
                found_at = min(found_at, next_date(now, self.tests[n, 1], self.tests[n, 2], self.tests[n, 3]))
        self.stage = UNNOTICED
        if self.stops:
            self.down_since = min(self.down_since, now)
            self.asset.conceal(self, now)
        else:
            self.asset.run_on(now)
        self.set(now + (found_at - now))  # rounded as SimPy rounds a delay

    @step
    def notice(self, now: float) -> None:
        """Its job opens."""
        if self.stage == UNNOTICED:
            self._end_hiding()
        if self.stops:
            self.stop_asset(now)
        else:
            if self.old_age is not None:
                self.old_age.cancel()
            self.asset.run_on(now)
        if self.shelf is None or self.lead_times is None or self.shelf.request(self.lead_times.next(), now):
            self.ask_for_a_crew(now)
        else:
            self.stage = NO_PART
            self.shelf.join(self)
        self._take_the_place_of_maintenance(now)

    @step
    def _take_the_place_of_maintenance(self, now: float) -> None:
        """Its job has opened. After a repair that does not renew it, the maintenance falls due again."""
        if self.is_overdue and self.asset.overhaul is not None:
            self.is_overdue = self.wear is not None
            self.asset.overhaul.cancel_if_needless(now)

    @step
    def _end_hiding(self) -> None:
        self.cancel()
        if self.asset.is_concealed and self.asset.concealed is self:
            self.asset.is_concealed = False

    @step
    def draw_work(self) -> float:
        self.asset.repair_costs += self.breakdown_cost if self.has_broken else self.cost
        if self.has_fixed_work:
            self.has_fixed_work = False
            if self.fixed_for_a_breakdown == self.has_broken:
                return self.fixed_work
        return self.breakdown_times.next() if self.has_broken else self.repair_times.next()

    @step
    def make_good(self) -> None:
        if self.wear is not None:
            self.wear.restore(False)
        self._forget()

    @step
    def renew(self) -> None:
        if self.stage == UNNOTICED:
            self._end_hiding()
            self.stage = SOUND
        if self.stage == SOUND:
            if self.wear is not None:
                self.wear.restore(True)
            self.is_overdue = False
            self._forget()

    @step
    def _forget(self) -> None:
        """Its failure and its life, while the asset is out."""
        self.stops = self.has_broken = False
        self.downtime += max(self.calendar.now - self.down_since, 0.0)
        self.down_since = inf
        if self.capacity < self.asset.full_capacity:
            self.capacity = self.asset.full_capacity
            self.asset.reckon_capacity(0.0)
        if self.is_born:
            self.is_born, self.asset.newborn[self.asset.newborns] = False, self.index
            self.asset.newborns += 1


@compiled
class Onset(Timer):
    """By the asset's clock: the mode's failure, and after a degrading one its breakdown."""

    mode: FailureMode

    @step
    def ring(self, now: float) -> bool:
        if self.mode.stage == SOUND:
            self.mode.fail(now)
        else:
            self.mode.break_down(now)
        return True
