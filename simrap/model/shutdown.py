"""Equipment that is stopped by the calendar."""

import math
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from fractions import Fraction

from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.model.distributions import Distribution
from simrap.model.times import checked_time
from simrap.model.variables import configurations, price_of


@dataclass(frozen=True)
class Shutdown:
    """Of a subsystem, a block or else the plant. `every` may be a list for the search, in which `inf` is never."""

    INERT = ("name", "job_cost", "copies")
    CHOSEN = "every"

    name: str
    _: KW_ONLY
    every: float | tuple[float, ...]
    duration: Distribution
    of: str | None = None
    staggered: bool = False
    """Whether the units of the subsystem, or the members of the block, go one by one."""
    renews: bool = False
    job_cost: float = 0.0
    """Each time, and for each part if staggered."""
    copies: tuple[str, ...] = field(default=(), repr=False, metadata={"is_key": False})
    """Once copies are laid out: the names that stand for `of`."""

    def __post_init__(self) -> None:
        checks.store(
            self,
            name=checks.text("name", self.name),
            every=checks.one_or_several("every", self.every, checks.positive_or_never),
            duration=checked_time("duration", self.duration),
            of=checks.optional(checks.text, "of", self.of),
            staggered=checks.flag("staggered", self.staggered),
            renews=checks.flag("renews", self.renews),
            job_cost=checks.non_negative("job_cost", self.job_cost),
        )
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
