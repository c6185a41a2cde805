"""A stock of spare parts, refilled one for one."""

from dataclasses import KW_ONLY, dataclass
from decimal import Decimal

from simrap.core import checks
from simrap.model.distributions import Distribution
from simrap.model.times import checked_time
from simrap.model.variables import configurations, price_of


@dataclass(frozen=True)
class Stock:
    """`size` parts, each at `cost`, lie on the shelf at the start. It may be a list for the search to choose from."""

    INERT = ("name", "size", "lead_time", "cost")  # they act through a component's `stock`
    CHOSEN = "size"

    name: str
    _: KW_ONLY
    size: int | tuple[int, ...]
    lead_time: Distribution
    cost: float = 0.0

    def __post_init__(self) -> None:
        checks.store(
            self,
            name=checks.text("name", self.name),
            size=checks.rising("size", self.size, 0),
            lead_time=checked_time("lead_time", self.lead_time),
            cost=checks.non_negative("cost", self.cost),
        )

    @property
    def counts(self) -> tuple[int, ...]:
        """The sizes on offer, the least first."""
        return checks.several(self.size)

    offers = counts

    @property
    def price(self) -> Decimal:
        return price_of(self)

    def variants(self) -> list["Stock"]:
        return configurations(self)
