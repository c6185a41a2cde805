"""Age-based maintenance of an asset. It stops the asset at once, or waits for a crew or for redundancy."""

from __future__ import annotations

from simrap.core.compiled import Borrowed, compiled, entry, step
from simrap.model import Maintenance
from simrap.model.rules.rule import MAINTENANCE, MAINTENANCE_CALL_OUT
from simrap.simulation.kernel.asset import Asset, Concern
from simrap.simulation.kernel.calendar import Link, Queue, Timer
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.failure_modes import FailureMode
from simrap.simulation.kernel.named_crews import Roster, WorkOrder
from simrap.simulation.kernel.subsystem import Group
from simrap.simulation.plant import DEFERRED, IN_REPAIR, SOUND, UNNOTICED, WAITING


@compiled
class Overhaul(WorkOrder):
    times: Draws
    cost: float
    waits: bool
    application: Application | None = None

    def __init__(
        self, asset: Asset, priority: int, maintenance: Maintenance, draws: dict[int, Draws], roster: Roster | None
    ) -> None:
        """After the modes, since a failure at exactly the age of maintenance is a failure."""
        WorkOrder.__init__(self, asset, roster, priority, draws.get(MAINTENANCE_CALL_OUT))
        self.times, self.cost, self.waits = draws[MAINTENANCE], maintenance.job_cost, maintenance.waits is not None
        asset.overhaul = self

    def watch(self, mode: FailureMode) -> None:
        mode.old_age = old_age = OldAge(self.asset.onsets, self.asset.onsets.new_place())
        old_age.overhaul, old_age.mode = self, mode

    def need_a_permit(self, permits: Permits) -> None:
        self.application = application = Application(self.calendar, 0)
        application.overhaul, application.permits = self, permits

    @step
    def fall_due(self, now: float) -> None:
        if self.application is None:
            self.ask_for_a_crew(now)
        else:
            self.stage = DEFERRED
            self.application.permits.applications.join(self.application)
            self.application.permits.wake(now)

    @step
    def release_crew(self, stage: int, now: float) -> None:
        """Before the work has begun, it goes back to an earlier stage."""
        before, self.stage = self.stage, stage
        self.cancel()
        if self.roster is not None and before == WAITING:
            self.leave()
            self.roster.jobs_waiting -= 1
        elif self.roster is not None and before != DEFERRED:
            self.roster.idle += 1
            self.roster.dispatch(now)

    @step
    def _is_needed(self) -> bool:
        for n in range(len(self.asset.modes)):
            aged_mode: Borrowed[Concern] = entry(Concern, self.asset.modes, n)
            if aged_mode.is_overdue and aged_mode.stage in (SOUND, UNNOTICED):
                return True
        return False

    @step
    def cancel_if_needless(self, now: float) -> None:
        if self.waits and self.stage not in (SOUND, IN_REPAIR) and not self._is_needed():
            self.release_crew(SOUND, now)
            self._close_application(now)

    @step
    def _close_application(self, now: float) -> None:
        if self.application is not None:
            self.application.leave()
            self.application.permits.wake(now)

    @step
    def draw_work(self) -> float:
        self.asset.job_costs += self.cost
        return self.times.next()

    @step
    def make_good(self) -> None:
        self._close_application(self.calendar.now)
        self.asset.renew_all(self.calendar.now)


@compiled
class OldAge(Timer):
    """By the asset's clock: when a mode that has no open job reaches the age of maintenance."""

    overhaul: Overhaul
    mode: FailureMode

    @step
    def ring(self, now: float) -> bool:
        if self.overhaul.waits:
            self.mode.is_overdue = True
            self.cancel()
            self.mode.asset.run_on(now)
        else:
            self.overhaul.stop_asset(now)
        if self.overhaul.stage == SOUND:
            self.overhaul.fall_due(now)
        return True


@compiled
class Permits(Timer):
    """It lets as many of a subsystem's overhauls go ahead as it has units to spare, the longest due first.

    It rings once all else that happens to the units at one instant has happened.
    """

    group: Group
    applications: Queue
    to_spare: int = 0

    def __init__(self, group: Group) -> None:
        Timer.__init__(self, group.calendar, 0)
        self.group, self.applications, group.permits = group, Queue(group.calendar), self

    @step
    def wake(self, now: float) -> bool:
        if not self.applications.is_empty():
            self.set(now)
        return True

    @step
    def ring(self, now: float) -> bool:
        self.cancel()
        self.to_spare = self.group.not_out - self.group.k
        applicant: Borrowed[Link] = self.applications.behind
        while applicant is not self.applications:
            applicant.wake(now)
            applicant = applicant.behind
        return False


@compiled
class Application(Timer):
    """It stands in the queue of the `Permits` from when an overhaul falls due until it ends, and never rings."""

    overhaul: Overhaul
    permits: Permits

    @step
    def wake(self, now: float) -> bool:
        """An asset that is out already takes nothing more from the others."""
        needs: int = 0 if self.overhaul.asset.holds else 1
        if self.permits.to_spare >= needs:
            self.permits.to_spare -= needs
            if self.overhaul.stage == DEFERRED:
                self.overhaul.ask_for_a_crew(now)
        elif self.overhaul.stage not in (DEFERRED, IN_REPAIR):
            self.overhaul.release_crew(DEFERRED, now)
        return True
