"""Shocks that fail many units at one instant."""

from simrap.compiled import compiled, entry, step
from simrap.model.rules.rule import HIDDEN_UNIFORM, TTF
from simrap.simulation.kernel.calendar import Calendar, Timer
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.hidden_failures import HiddenFailure
from simrap.simulation.kernel.unit import Unit
from simrap.simulation.plant import RUNNING, SPARE, SWITCHING
from simrap.simulation.streams import Stream


@compiled
class Victim:
    unit: Unit
    hiding: HiddenFailure | None
    is_struck: bool = False

    def __init__(self, unit: Unit) -> None:
        self.unit, self.hiding = unit, unit.hiding if isinstance(unit.hiding, HiddenFailure) else None

    @step
    def expose(self, with_spares: bool) -> None:
        """A Poisson process pauses by passing over the units that do not age."""
        state = self.unit.state
        is_exposed: bool = state in (RUNNING, SWITCHING) or (state == SPARE and with_spares)
        self.is_struck = is_exposed and not self.unit.life.is_suspended()

    @step
    def fail(self, uniform: float, now: float) -> None:
        if not self.is_struck:
            return
        if self.unit.state == RUNNING:
            if self.unit.wear is not None:
                self.unit.wear.virtual_age += self.unit.life.age(now)
            self.unit.needs_maintenance = False
            self.unit.group.lose_unit(self.unit.capacity, now)
        if self.unit.state != SWITCHING and self.hiding is not None and uniform < self.hiding.share_now():
            self.hiding.hide(now)
        else:
            self.unit.group.switching -= self.unit.state == SWITCHING
            self.unit.switchover.leave()
            self.unit.fetch_part(now)

    @step
    def call_spares(self, now: float) -> None:
        while self.unit.group.has_vacancy() and not self.unit.group.is_empty():
            self.unit.group.call_spare(now)


@compiled
class Shocks(Timer):
    victims: list[Victim]
    strikes_spares: bool
    times: Draws
    uniforms: Draws

    def __init__(self, calendar: Calendar, units: list[Unit], strikes_spares: bool, streams: dict[int, Stream]) -> None:
        Timer.__init__(self, calendar, calendar.new_place())
        self.victims, self.strikes_spares = [Victim(unit) for unit in units], strikes_spares
        self.times, self.uniforms = Draws(calendar, streams[TTF]), Draws(calendar, streams[HIDDEN_UNIFORM])

    @step
    def reset(self) -> None:
        self.set(self.times.next())

    @step
    def ring(self, now: float) -> bool:
        """Spares are called when all have failed."""
        uniform = self.uniforms.next()
        self.set(now + self.times.next())
        for n in range(len(self.victims)):
            entry(Victim, self.victims, n).expose(self.strikes_spares)
        for n in range(len(self.victims)):
            entry(Victim, self.victims, n).fail(uniform, now)
        for n in range(len(self.victims)):
            entry(Victim, self.victims, n).call_spares(now)
        return True
