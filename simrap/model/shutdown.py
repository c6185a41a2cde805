"""Equipment that is stopped by the calendar."""

import math
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from fractions import Fraction

from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.distributions import Distribution
from simrap.model.times import checked_time
from simrap.model.variables import configurations, price_of


@dataclass(frozen=True)
class Shutdown(Keyed):
    """A planned stop of a subsystem, a block or the plant. In a list of intervals for the search, `inf` is never."""

    INERT = ("name", "job_cost", "copies")
    CHOSEN = "every"

    name: str = declare(REQUIRED, checks.text, "Unique among the shutdowns.")
    _: KW_ONLY
    every: float | tuple[float, ...] = declare(
        REQUIRED, checks.or_list(checks.positive_or_never), "Time from one start to the next, or a list for the search."
    )
    duration: Distribution = declare(REQUIRED, checked_time, "How long it lasts.")
    first: float | None = declare(None, checks.non_negative, "When it, or its first part, first begins.")
    of: str | None = declare(None, checks.text, "The subsystem or block that it stops. Default: the plant.")
    staggered: bool = declare(False, checks.flag, "Whether the units or members go one by one, evenly spaced.")
    renews: bool = declare(False, checks.flag, "Whether it renews every failure mode that has no open job.")
    job_cost: float = declare(0.0, checks.non_negative, "Cost each time, and for each part if staggered.")
    copies: tuple[str, ...] = field(default=(), repr=False)
    """Once copies are laid out: the names that stand for `of`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.staggered and self.of is None:
            raise StudyError("staggered needs `of`: the subsystem or block whose parts go one by one")

    @property
    def offers(self) -> tuple[float, ...]:
        """The intervals, the longest first."""
        return tuple(sorted(set(checks.several(self.every)), reverse=True))

    @property
    def interval(self) -> float:
        return self.offers[-1]

    @property
    def happens(self) -> bool:
        return self.interval < math.inf

    def _first_share(self, part: int, parts: int) -> Fraction:
        """The share of the interval after which one of its evenly spaced parts first begins."""
        if self.first is None:
            return Fraction(part + 1, parts)
        return Fraction(self.first / self.interval).limit_denominator(10**7) + Fraction(part, parts)

    @property
    def price(self) -> Decimal:
        return price_of(self)

    def variants(self) -> list["Shutdown"]:
        return configurations(self)


@dataclass(frozen=True)
class Stop:
    """The units that a shutdown stops together, in a design with its copies laid out."""

    shutdown: Shutdown
    share: Fraction
    """Of the interval, after which it first begins."""
    places: tuple[int, ...]
    """Of the subsystems."""
    unit: int | None = None
    """Where it stops only one unit of a subsystem: which."""
