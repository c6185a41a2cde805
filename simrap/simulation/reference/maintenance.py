"""Age-based maintenance of an asset. It stops the asset at once, or waits for a crew or for redundancy."""

from __future__ import annotations

import math
from typing import Any

from simrap.model.rules.rule import MAINTENANCE, MAINTENANCE_CALL_OUT
from simrap.simulation.plant import DEFERRED, IN_REPAIR, SOUND, UNNOTICED, WAITING, waits_for_redundancy
from simrap.simulation.reference.calendar import Alarm
from simrap.simulation.reference.named_crews import WorkOrder
from simrap.simulation.reference.subsystem import Group


class Overhaul(WorkOrder):
    call_out = MAINTENANCE_CALL_OUT

    @property
    def waits(self) -> bool:
        return self.component.maintenance is not None and self.component.maintenance.waits is not None

    @property
    def permits(self) -> Permits | None:
        is_asked = waits_for_redundancy(self.subsystem, self.component)
        return self.plant.site.permits[self.group.place] if is_asked else None

    def fall_due(self, mode: Any) -> None:
        self.needs_maintenance = True
        if self.waits:
            mode.is_overdue, mode.old_age = True, math.inf
            self.asset.run_on()
        else:
            self.stop_asset()
        if self.state == SOUND and self.permits:
            self.state = DEFERRED
            self.permits.applications.append(self)
            self.permits.look_again()
        elif self.state == SOUND:
            self.doing.start(self.job())

    def release_crew(self, state: int) -> None:
        """Before the work has begun, it goes back to an earlier stage."""
        before, self.state = self.state, state
        self.doing.stop()
        if self.roster and before == WAITING:
            if self in self.roster.waiting:  # a subclass may wait for something else first
                self.roster.waiting.remove(self)
        elif self.roster and before != DEFERRED:
            self.roster.idle += 1
            self.roster.dispatch()

    def cancel_if_needless(self) -> None:
        is_needed = any(mode.is_overdue and mode.state in (SOUND, UNNOTICED) for mode in self.asset.modes)
        if self.waits and self.state not in (SOUND, IN_REPAIR) and not is_needed:
            self.release_crew(SOUND)
            self._close_application()

    def _close_application(self) -> None:
        if self.permits:
            self.permits.applications.remove(self)
            self.permits.look_again()

    def draw_work(self) -> float:
        self.plant.spent[1] += self.component.job_cost
        return self.draw(MAINTENANCE)

    def make_good(self) -> None:
        self._close_application()
        self.asset.renew_all()


class Permits:
    """It lets as many of a subsystem's overhauls go ahead as it has units to spare, the longest due first."""

    def __init__(self, group: Group, rank: int) -> None:
        self.group, self.rank, self.is_due = group, rank, False
        self.applications: list[Overhaul] = []

    def look_again(self) -> None:
        """Once all else that happens to the units at this instant has happened."""
        if self.applications and not self.is_due:
            self.is_due = True
            Alarm(self.group.plant.env, 0.0, self.rank).callbacks.append(self._review)

    def _review(self, _: object) -> None:
        self.is_due, to_spare = False, self.group.not_out - self.group.k
        for overhaul in self.applications:
            needs = 0 if overhaul.asset.holds else 1  # one that is out already takes nothing more from the others
            if to_spare >= needs:
                to_spare -= needs
                if overhaul.state == DEFERRED:
                    overhaul.doing.start(overhaul.job())
            elif overhaul.state not in (DEFERRED, IN_REPAIR):
                overhaul.release_crew(DEFERRED)
