"""Shocks that fail many units at one instant."""

from simrap.core.compiled import compiled, entry, step
from simrap.model.rules.rule import COVERAGE_UNIFORM, HIDDEN_UNIFORM, TTF
from simrap.simulation.kernel.asset import Asset
from simrap.simulation.kernel.calendar import Calendar, Timer
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.failure_modes import FailureMode
from simrap.simulation.kernel.hidden_failures import HiddenFailure
from simrap.simulation.kernel.subsystem import Group
from simrap.simulation.kernel.unit import Unit
from simrap.simulation.plant import RUNNING, SPARE, SWITCHING
from simrap.simulation.streams import Stream


@compiled
class Victim:
    group: Group
    is_struck: bool = False

    @step
    def expose(self, with_spares: bool) -> None:
        """A Poisson process pauses by passing over the units that do not age."""
        role = self.role_now()
        is_exposed: bool = role in (RUNNING, SWITCHING) or (role == SPARE and with_spares)
        self.is_struck = is_exposed and (self.group.suspended_by is None or not self.group.suspended_by.is_down)

    @step
    def role_now(self) -> int:
        return 0

    @step
    def strike(self, uniform: float, coverage: float, now: float) -> None:
        pass


@compiled
class StruckUnit(Victim):
    unit: Unit
    hiding: HiddenFailure | None

    def __init__(self, unit: Unit) -> None:
        self.unit, self.group = unit, unit.group
        self.hiding = unit.hiding if isinstance(unit.hiding, HiddenFailure) else None

    @step
    def role_now(self) -> int:
        return self.unit.state

    @step
    def strike(self, uniform: float, coverage: float, now: float) -> None:
        if self.unit.state == RUNNING:
            if self.unit.wear is not None:
                self.unit.wear.virtual_age += self.unit.life.age(now)
            self.unit.needs_maintenance = False
            self.group.lose_unit(self.unit.capacity, now)
        if self.unit.state != SWITCHING and self.hiding is not None and uniform < self.hiding.share_now():
            self.hiding.hide(now)
        else:
            self.group.switching -= self.unit.state == SWITCHING
            self.unit.switchover.leave()
            self.unit.fetch_part(now)


@compiled
class StruckAsset(Victim):
    mode: FailureMode

    def __init__(self, asset: Asset) -> None:
        self.mode, self.group = entry(FailureMode, asset.modes, 0), asset.group

    @step
    def role_now(self) -> int:
        return self.mode.asset.role

    @step
    def strike(self, uniform: float, coverage: float, now: float) -> None:
        self.mode.be_struck(uniform, coverage, now)


@compiled
class Shocks(Timer):
    victims: list[Victim]
    strikes_spares: bool
    times: Draws
    uniforms: Draws
    coverages: Draws | None

    def __init__(self, calendar: Calendar, victims: list[Victim], spares: bool, streams: dict[int, Stream]) -> None:
        Timer.__init__(self, calendar, calendar.new_place())
        self.victims, self.strikes_spares = victims, spares
        self.times, self.uniforms = Draws(calendar, streams[TTF]), Draws(calendar, streams[HIDDEN_UNIFORM])
        self.coverages = Draws(calendar, streams[COVERAGE_UNIFORM]) if COVERAGE_UNIFORM in streams else None

    @step
    def reset(self) -> None:
        self.set(self.times.next())

    @step
    def ring(self, now: float) -> bool:
        """Spares are called when all have failed."""
        uniform = self.uniforms.next()
        coverage: float = 0.0 if self.coverages is None else self.coverages.next()
        self.set(now + self.times.next())
        for n in range(len(self.victims)):
            entry(Victim, self.victims, n).expose(self.strikes_spares)
        for n in range(len(self.victims)):
            if entry(Victim, self.victims, n).is_struck:
                entry(Victim, self.victims, n).strike(uniform, coverage, now)
        for n in range(len(self.victims)):
            entry(Victim, self.victims, n).group.fill_vacancies(now)
        return True
