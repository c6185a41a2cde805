"""The faults that a branch can force: each tells how many of them to expect before the next timer rings."""

from __future__ import annotations

from simrap.core.compiled import compiled, entry, step
from simrap.model import Distribution, Study
from simrap.simulation.kernel.asset import Asset
from simrap.simulation.kernel.common_cause import Shocks
from simrap.simulation.kernel.engine import FastPlant
from simrap.simulation.kernel.failure_modes import FailureMode
from simrap.simulation.kernel.imperfect_repair import Polyline, hazard_and_inverse
from simrap.simulation.plant import RUNNING, SOUND, SPARE, SWITCHING


@compiled
class Hazard:
    @step
    def expected(self, now: float, end: float) -> float:
        return 0.0

    @step
    def force(self, now: float, end: float, uniform: float) -> None:
        """It then rings next."""

    @step
    def comes_next(self) -> bool:
        return False


@compiled
class LifeHazard(Hazard):
    asset: Asset
    by_age: Polyline
    ages: Polyline

    def __init__(self, asset: Asset, life: Distribution, stretch: float) -> None:
        self.asset, (self.by_age, self.ages) = asset, hazard_and_inverse(life, stretch)

    @step
    def gathered(self, age: float, time: float) -> float:
        return self.by_age.at(age + time) - self.by_age.at(age)

    @step
    def wait_for(self, age: float, time: float, uniform: float) -> float:
        """Given that the life ends within `time`."""
        return min(max(self.ages.at(self.by_age.at(age) + uniform * self.gathered(age, time)) - age, 0.0), time)


@compiled
class ModeHazard(LifeHazard):
    """The failure of a mode, or else its breakdown."""

    mode: FailureMode
    is_a_breakdown: bool = False

    @step
    def _threatens(self) -> bool:
        return self.asset.role == RUNNING and self.is_a_breakdown == (self.mode.stage != SOUND)

    @step
    def _mode_age(self, now: float) -> float:
        if self.is_a_breakdown:
            return self.asset.time_run(now) - self.mode.failed_at
        return (
            self.asset.time_run(now) - self.mode.born + (0.0 if self.mode.wear is None else self.mode.wear.virtual_age)
        )

    @step
    def expected(self, now: float, end: float) -> float:
        if not self._threatens() or self.asset.life.is_suspended():
            return 0.0
        return self.gathered(self._mode_age(now), end - now)

    @step
    def force(self, now: float, end: float, uniform: float) -> None:
        now = min(now + self.wait_for(self._mode_age(now), end - now, uniform), end)
        if self.mode.wear is not None and not self.is_a_breakdown:
            self.mode.wear.fails_at = self._mode_age(now)
        self.asset.calendar.now = now
        self.asset.run_on(now)
        self.mode.onset.set(self.asset.clock)
        self.asset.run_on(now)

    @step
    def comes_next(self) -> bool:
        return self.asset.life.is_next() and self.mode.onset.is_next() and self._threatens()


@compiled
class SpareHazard(LifeHazard):
    @step
    def expected(self, now: float, end: float) -> float:
        if self.asset.role != SPARE or self.asset.spare_life.is_suspended():
            return 0.0
        return self.gathered(max(self.asset.spare_life.age(now), 0.0), end - now)

    @step
    def force(self, now: float, end: float, uniform: float) -> None:
        now = min(now + self.wait_for(max(self.asset.spare_life.age(now), 0.0), end - now, uniform), end)
        self.asset.calendar.now = now
        self.asset.spare_life.leave()
        self.asset.spare_life.start(0.0, now)

    @step
    def comes_next(self) -> bool:
        return self.asset.spare_life.is_next()


@compiled
class SwitchHazard(Hazard):
    asset: Asset

    def __init__(self, asset: Asset) -> None:
        self.asset = asset

    @step
    def expected(self, now: float, end: float) -> float:
        return (1 - self.asset.switchover.success) * (self.asset.role == SWITCHING and self.asset.switchover.is_next())

    @step
    def force(self, now: float, end: float, uniform: float) -> None:
        self.asset.calendar.now, self.asset.switchover.works = end, False

    @step
    def comes_next(self) -> bool:
        return self.asset.switchover.is_next() and not self.asset.switchover.works


@compiled
class ShockHazard(Hazard):
    process: Shocks
    mean: float

    def __init__(self, process: Shocks, mean: float) -> None:
        self.process, self.mean = process, mean

    @step
    def expected(self, now: float, end: float) -> float:
        return (end - now) / self.mean

    @step
    def force(self, now: float, end: float, uniform: float) -> None:
        self.process.calendar.now = now = min(now + uniform * (end - now), end)
        self.process.set(now)

    @step
    def comes_next(self) -> bool:
        return self.process.is_next()


def hazards_of(plant: FastPlant, design: Study) -> list[Hazard]:
    """A life with only some values has no hazard to gather, and is left to come by itself."""
    found: list[Hazard] = [ShockHazard(one, shock.mean) for one, shock in zip(plant.shocks, design.shocks, strict=True)]
    for asset, slot in zip(plant.assets, plant.slots, strict=True):
        subsystem, component = design.subsystems[slot.subsystem], slot.component
        for number, own in enumerate(component.by_mode):
            breakdown = component.modes[number].breakdown if component.modes else None
            for life, is_a_breakdown in ((own.ttf, False), (breakdown.ttf if breakdown else None, True)):
                if life is not None and not life.is_discrete:
                    found.append(hazard := ModeHazard(asset, life, 1.0 if is_a_breakdown else subsystem.stretch))
                    hazard.mode, hazard.is_a_breakdown = entry(FailureMode, asset.modes, number), is_a_breakdown
        if subsystem.has_spares and component.standby.ttf and not component.standby.ttf.is_discrete:
            found.append(SpareHazard(asset, component.standby.ttf, 1.0))
        if subsystem.has_spares and subsystem.switch.success < 1:
            found.append(SwitchHazard(asset))
    return found
