"""A named crew: how many they are, how long they take to come, and when they work."""

import math
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal

from simrap.core import checks
from simrap.core.errors import StudyError, quoted
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.distributions import Distribution
from simrap.model.times import checked_time
from simrap.model.variables import configurations, price_of


def _hours(key: str, value: object) -> tuple[float, float]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise StudyError(f"hours must be [from, to], such as [7, 15], not {quoted(value)}")
    begin, end = (checks.non_negative(key, hour) for hour in value)
    if max(begin, end) > 24:
        raise StudyError(f"hours are those of the clock, from 0 to 24, not {max(begin, end):g}")
    return begin, end


@dataclass(frozen=True, kw_only=True)
class Shift(Keyed):
    """The working hours of a crew, on the first `days` of each week. `hours = (22, 6)` runs through the night."""

    hours: tuple[float, float] = declare((0.0, 24.0), _hours, "The working hours as [from, to]. Default: all day.")
    days: int = declare(7, checks.at_least(1, most=7), "Working days a week, from Monday. Default 7.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.hours[0] == self.hours[1] or self.length < 1e-3:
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
class Crew(Keyed):
    """A named repair crew, which may have a shift, a call-out time and a price."""

    INERT = ("name", "size", "cost", "yearly_cost")  # they act through a `crew`
    CHOSEN = "size"

    name: str = declare(REQUIRED, checks.text, "The name by which subsystems, components and modes refer to it.")
    _: KW_ONLY
    size: int | tuple[int, ...] | None = declare(
        None,
        checks.or_sorted_list(checks.at_least(1)),
        "Jobs that it can do at once, or a list for the search. Default: any number.",
    )
    cost: float = declare(0.0, checks.non_negative, "Cost of each member of the crew.")
    yearly_cost: float = declare(0.0, checks.non_negative, "Yearly cost of each member of the crew.")
    call_out: Distribution | None = declare(None, checked_time, "Time from taking a job to beginning the work.")
    shift: Shift | None = declare(None, checks.table(Shift), "When it works. Default: always.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.shift is not None and self.shift.share == 1:
            checks.store(self, shift=None)
        if self.size is None and (self.cost or self.yearly_cost):
            raise StudyError("cost and yearly_cost are for each member of the crew; give size as well")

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
