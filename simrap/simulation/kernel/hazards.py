"""The faults that a branch can force: each tells how many of them to expect before the next timer rings."""

from __future__ import annotations

from collections.abc import Iterator

from simrap.core.compiled import compiled, entry, step
from simrap.model import Component, Distribution, Study, Subsystem
from simrap.simulation.guide import mark_of
from simrap.simulation.kernel.asset import Asset
from simrap.simulation.kernel.common_cause import Shocks
from simrap.simulation.kernel.engine import FastPlant
from simrap.simulation.kernel.failure_modes import FailureMode
from simrap.simulation.kernel.imperfect_repair import Polyline, hazard_and_inverse
from simrap.simulation.plant import RUNNING, SOUND, SPARE, SWITCHING


@compiled
class Hazard:
    mark: int = 0
    """It is the same for like faults of like units."""
    home: int = 0
    """The place of a subsystem that it befalls."""
    mode: FailureMode
    is_a_breakdown: bool = False
    repair_by_hazard: Polyline | None = None
    """The mode that it fails and, where its repair time is continuous, that time by its cumulative hazard."""

    @step
    def expected(self, now: float, end: float) -> float:
        """Between two times before the next timer rings."""
        return 0.0

    @step
    def fix_the_repair(self, cumulative_hazard: float) -> None:
        if self.repair_by_hazard is not None:
            self.mode.has_fixed_work, self.mode.fixed_for_a_breakdown = True, self.is_a_breakdown
            self.mode.fixed_work = self.repair_by_hazard.at(cumulative_hazard)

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
    rate: float
    """Of an exponential life; else 0."""

    def __init__(self, asset: Asset, life: Distribution, stretch: float) -> None:
        self.asset, (self.by_age, self.ages) = asset, hazard_and_inverse(life, stretch)
        self.rate = 1 / (life.mean * stretch) if life.is_exponential else 0.0

    @step
    def gathered(self, age: float, time: float) -> float:
        if self.rate:
            return self.rate * time
        return self.by_age.at(age + time) - self.by_age.at(age)

    @step
    def wait_for(self, age: float, time: float, uniform: float) -> float:
        """Given that the life ends within `time`."""
        if self.rate:
            return uniform * time
        return min(max(self.ages.at(self.by_age.at(age) + uniform * self.gathered(age, time)) - age, 0.0), time)


@compiled
class ModeHazard(LifeHazard):
    """The failure of a mode, or else its breakdown."""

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
        return self.rate * (end - now) if self.rate else self.gathered(self._mode_age(now), end - now)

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
        is_due: bool = self.asset.role == SWITCHING and self.asset.switchover.is_next()
        return 1 - self.asset.switchover.success if is_due and end == self.asset.calendar.next_time() else 0.0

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


def _hazards_of_a_unit(asset: Asset, subsystem: Subsystem, component: Component) -> Iterator[tuple[Hazard, int]]:
    """Each with the number of the mode that it fails. A life with only some values is left to come by itself."""
    for number, own in enumerate(component.by_mode):
        if own.ttf is not None and not own.ttf.is_discrete:
            yield ModeHazard(asset, own.ttf, subsystem.stretch), number
        breakdown = component.modes[number].breakdown if component.modes else None
        if breakdown is not None and not breakdown.ttf.is_discrete:
            hazard = ModeHazard(asset, breakdown.ttf, 1.0)
            hazard.is_a_breakdown = True
            yield hazard, number
    if subsystem.has_spares and component.standby.ttf and not component.standby.ttf.is_discrete:
        yield SpareHazard(asset, component.standby.ttf, 1.0), 0
    if subsystem.has_spares and subsystem.switch.success < 1:
        yield SwitchHazard(asset), 0


def hazards_of(plant: FastPlant, design: Study) -> list[Hazard]:
    found: list[Hazard] = []
    for number, shock in enumerate(design.shocks):
        found.append(common := ShockHazard(plant.shocks[number], shock.mean))
        common.mark, common.home = mark_of("common cause", number), shock.places[0]
    for asset, slot in zip(plant.assets, plant.slots, strict=True):
        own = _hazards_of_a_unit(asset, design.subsystems[slot.subsystem], slot.component)
        for kind, (hazard, number) in enumerate(own):
            hazard.mark, hazard.home = mark_of("hazard", *slot.path[:2], kind), slot.subsystem
            hazard.mode = mode = entry(FailureMode, asset.modes, number)
            repair = (mode.breakdown_times if hazard.is_a_breakdown else mode.repair_times).stream.distribution
            if not repair.is_discrete:
                hazard.repair_by_hazard = hazard_and_inverse(repair, 1.0)[1]
            found.append(hazard)
    return found
