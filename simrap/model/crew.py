"""A named crew: how many they are, how long they take to come, and when they work."""

import math
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal

from simrap.core import checks
from simrap.core.errors import StudyError, quoted
from simrap.model.distributions import Distribution
from simrap.model.times import checked_time
from simrap.model.variables import configurations, price_of


@dataclass(frozen=True, kw_only=True)
class Shift:
    """It begins on each of the first `days` of the week, from Monday. `hours = (22, 6)` runs through the night."""

    hours: tuple[float, float] = (0.0, 24.0)
    days: int = 7

    def __post_init__(self) -> None:
        if not isinstance(self.hours, list | tuple) or len(self.hours) != 2:
            raise StudyError(f"hours must be [from, to], such as [7, 15], not {quoted(self.hours)}")
        begin, end = (checks.non_negative("hours", hour) for hour in self.hours)
        checks.store(self, hours=(begin, end), days=checks.whole("days", self.days, 1, 7))
        if max(begin, end) > 24:
            raise StudyError(f"hours are those of the clock, from 0 to 24, not {max(begin, end):g}")
        if begin == end or self.length < 1e-3:
            raise StudyError("this shift has no hours, so no job would ever end; around the clock is [0, 24]")

    @property
    def length(self) -> float:
        begin, end = self.hours
        return end - begin if end > begin else end + 24 - begin

    @property
    def share(self) -> float:
        """Of the week."""
        return self.length * self.days / 168

    def at(self, hour: float) -> tuple[float, float]:
        """For an hour since time 0: the number of the last shift that has begun, and how long ago it did."""
        week = math.floor((hour - self.hours[0]) / 168)
        rest = hour - self.hours[0] - 168 * week
        day = min(math.floor(rest / 24), self.days - 1)
        return week * self.days + day, rest - 24 * day

    def begins(self, number: float) -> float:
        week = math.floor(number / self.days)
        return self.hours[0] + 168 * week + 24 * (number - week * self.days)

    def ends_work(self, hour: float, work: float) -> float:
        """The hour at which so many hours of work are done. Work that just fills a shift ends with it."""
        number, ago = self.at(hour)
        done = min(ago, self.length) + work
        more = max(math.ceil(done / self.length - 1e-9) - 1, 0)
        return self.begins(number + more) + (done - more * self.length)


@dataclass(frozen=True)
class Crew:
    """`size` jobs can go on at once, and without it any number. It may be a list for the search to choose from."""

    INERT = ("name", "size", "cost", "yearly_cost")  # they act through a `crew`
    CHOSEN = "size"

    name: str
    _: KW_ONLY
    size: int | tuple[int, ...] | None = None
    cost: float = 0.0
    yearly_cost: float = 0.0
    """Both for each of the `size`."""
    call_out: Distribution | None = None
    shift: Shift | None = None

    def __post_init__(self) -> None:
        checks.store(
            self,
            name=checks.text("name", self.name),
            size=None if self.size is None else checks.rising("size", self.size, 1),
            cost=checks.non_negative("cost", self.cost),
            yearly_cost=checks.non_negative("yearly_cost", self.yearly_cost),
            call_out=checks.optional(checked_time, "call_out", self.call_out),
        )
        if self.shift is not None and checks.instance("shift", self.shift, Shift).share == 1:
            checks.store(self, shift=None)
        if self.size is None and (self.cost or self.yearly_cost):
            raise StudyError("cost and yearly_cost are for each of the crew's size; give size as well")

    @property
    def offers(self) -> tuple[int, ...]:
        """The sizes, the least first; 0 for no limit."""
        return checks.several(self.size or 0)

    @property
    def price(self) -> Decimal:
        return price_of(self)

    @property
    def yearly_price(self) -> float:
        return self.offers[0] * self.yearly_cost

    def variants(self) -> list["Crew"]:
        return configurations(self)
