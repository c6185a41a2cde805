"""The modes of an asset, each with its own age and its own job."""

from __future__ import annotations

import math
from typing import Any

from simrap.model.rules.rule import (
    BREAKDOWN_TTF,
    BREAKDOWN_TTR,
    COVERAGE_UNIFORM,
    TTR,
)
from simrap.simulation.kernel.rounding import next_date
from simrap.simulation.plant import RUNNING, SOUND, SWITCHING, UNNOTICED
from simrap.simulation.reference.calendar import Steps
from simrap.simulation.reference.hidden_failures import MayHide
from simrap.simulation.reference.imperfect_repair import Wears
from simrap.simulation.reference.named_crews import JobSlot, WorkOrder
from simrap.simulation.reference.spare_parts import TakesParts
from simrap.simulation.streams import of_mode


class FailureMode(WorkOrder, MayHide, TakesParts, Wears):
    def __init__(self, plant: Any, rank: int, slot: JobSlot) -> None:
        super().__init__(plant, rank, slot)
        whole = slot.asset.component
        self.streams = of_mode(self.streams, slot.number)
        self.mode = whole.modes[slot.number] if whole.modes else None
        self.capacity = self.asset.full_capacity
        self.born: float | None = None
        self.onset = self.old_age = math.inf
        """By the asset's clock: when it drew its life, fails or breaks down, and reaches the age of maintenance."""
        self.fails_at, self.stops, self.has_broken = 0.0, False, False
        self.is_overdue = False
        """Whether it has reached the age of maintenance, and nothing has renewed it since."""

    def begin_life(self) -> None:
        self.born, self.fails_at = self.asset.clock, self.draw_life()
        self.onset = self.born + max(self.fails_at - self.virtual_age, 0.0)
        left = 0.0 if self.is_overdue else max(self.component.maintenance_age - self.virtual_age, 0.0)
        self.old_age = self.born + left

    def fail(self) -> None:
        """Its life has ended."""
        self.virtual_age, self.stops = self.fails_at, not (self.mode and self.mode.runs_at)
        if self.mode and self.mode.runs_at:
            self.onset = self.asset.clock + self.draw(BREAKDOWN_TTF) if self.mode.breakdown else math.inf
            self.capacity = self.plant.gauge.of(self.asset.component, self.mode.runs_at)
            self.asset.reckon_capacity()
        self._show_or_hide(self.component.hidden)

    def break_down(self) -> None:
        self.stops = self.has_broken = True
        if self.state == UNNOTICED:
            self.notice()
        else:
            self.stop_asset()

    def _is_stopped_from_outside(self) -> bool:
        """By a shock, as a spare or at the switch. False if it has a job already, which now stops the asset."""
        self.stops = True
        if self.state not in (SOUND, UNNOTICED):
            self.stop_asset()
            return False
        self.asset.run_on()
        if self.state == SOUND and self.born is not None:
            self.virtual_age += self.asset.clock - self.born
        return True

    def be_struck(self, uniform: float, coverage: float) -> None:
        share = self.component.hidden if self.asset.role == RUNNING else self.component.standby.hidden
        if self._is_stopped_from_outside():
            if self.asset.role != SWITCHING and uniform < share:
                self.doing.start(self.hide(coverage))
            else:
                self.notice()

    def fail_as_a_spare(self) -> None:
        if self._is_stopped_from_outside():
            self._show_or_hide(self.component.standby.hidden)

    def fail_to_switch(self) -> None:
        if self._is_stopped_from_outside():
            self.stop_asset()
            self.doing.start(self.job())
            self._take_the_place_of_maintenance()

    def _show_or_hide(self, share: float) -> None:
        if self.hides(share):
            self.doing.start(self.hide(self.draw(COVERAGE_UNIFORM) if COVERAGE_UNIFORM in self.streams else 0.0))
        else:
            self.notice()

    def hide(self, coverage: float) -> Steps[None]:
        """Until the first test of more than this coverage."""
        self.state, now = UNNOTICED, self.env.now
        if self.stops:
            self.asset.conceal(self)
        else:
            self.asset.run_on()
        if dates := [next_date(now, *series) for covers, *series in self.tests if covers > coverage]:
            yield from self.wait(min(dates) - now)
            self.notice()
            self.group.fill_vacancies()

    def notice(self) -> None:
        """Its job opens."""
        self._end_hiding()
        if self.stops:
            self.stop_asset()
        else:
            self.old_age = math.inf
            self.asset.run_on()
        self.doing.start(self._job_with_a_part())
        self._take_the_place_of_maintenance()

    def _take_the_place_of_maintenance(self) -> None:
        """Its job has opened. After a repair that does not renew it, the maintenance falls due again."""
        if self.is_overdue:
            self.is_overdue = self.component.wears
            self.asset.overhaul.cancel_if_needless()

    def _job_with_a_part(self) -> Steps[None]:
        if self.shelf:
            yield from self.fetch_part(self.shelf)
        yield from self.job()

    def _end_hiding(self) -> None:
        self.doing.stop()
        if self.asset.concealed is self:
            self.asset.concealed = None

    def draw_work(self) -> float:
        cost = self.mode.breakdown.repair_cost if self.has_broken and self.mode and self.mode.breakdown else None
        self.plant.spent[0] += self.component.repair_cost if cost is None else cost
        return self.draw(BREAKDOWN_TTR if self.has_broken else TTR)

    def make_good(self, *, is_renewed: bool = False) -> None:
        self.restore(is_renewed=is_renewed)
        self.stops = self.has_broken = False
        self.born, self.capacity = None, self.asset.full_capacity
        self.asset.reckon_capacity()

    def renew(self) -> None:
        if self.state in (SOUND, UNNOTICED):
            self._end_hiding()
            self.state, self.is_overdue = SOUND, False
            self.make_good(is_renewed=True)
