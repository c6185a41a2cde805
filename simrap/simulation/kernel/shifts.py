"""The hours of a crew, by arithmetic on the week. The SimPy model uses it too."""

from math import ceil, floor

from simrap.core.compiled import compiled, step
from simrap.model import Shift
from simrap.simulation.kernel.rounding import ROUNDING, on_a_tick


@compiled
class ShiftClock:
    """A `Shift` in the study's unit of time."""

    opening: float
    length: float
    days: float
    hours_in_a_unit: float
    shift_number: float = 0.0
    ago: float = 0.0

    def __init__(self, shift: Shift, hours_in_a_unit: float) -> None:
        self.opening, self.length, self.days = shift.hours[0], shift.length, shift.days
        self.hours_in_a_unit = hours_in_a_unit

    @step
    def _look_at(self, now: float) -> None:
        """A shift that begins within the rounding of the clock has begun."""
        hour = now * self.hours_in_a_unit
        week: float = floor((hour + ROUNDING * hour - self.opening) / 168)
        rest = hour - self.opening - 168 * week
        day: float = min(max(floor((rest + ROUNDING * hour) / 24), 0.0), self.days - 1)
        self.shift_number, self.ago = week * self.days + day, max(rest - 24 * day, 0.0)

    @step
    def _begins(self, number: float) -> float:
        week: float = floor(number / self.days)
        return self.opening + 168 * week + 24 * (number - week * self.days)

    @step
    def _until(self, hour: float, now: float) -> float:
        return max(on_a_tick(hour / self.hours_in_a_unit, 3600 * self.hours_in_a_unit) - now, 0.0)

    @step
    def until_open(self, now: float) -> float:
        """0 during a shift."""
        self._look_at(now)
        if self.ago + ROUNDING * now * self.hours_in_a_unit < self.length:
            return 0.0
        return self._until(self._begins(self.shift_number + 1), now)

    @step
    def time_for(self, work: float, now: float) -> float:
        """How long it takes until so much work is done. Work that just fills a shift ends with it."""
        self._look_at(now)
        done: float = min(self.ago, self.length) + work * self.hours_in_a_unit
        more: float = max(ceil(done / self.length - 1e-9) - 1, 0.0)
        return self._until(self._begins(self.shift_number + more) + (done - more * self.length), now)
