"""A stock of spare parts, refilled one for one."""

from dataclasses import KW_ONLY, dataclass
from decimal import Decimal

from simrap.core import checks
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.distributions import Distribution
from simrap.model.times import checked_time
from simrap.model.variables import configurations, price_of


@dataclass(frozen=True)
class Stock(Keyed):
    """An inventory of spare parts, which orders one for each that is used. Its `size` may be a list for the search."""

    INERT = ("name", "size", "lead_time", "cost")  # they act through a component's `stock`
    CHOSEN = "size"

    name: str = declare(REQUIRED, checks.text, "The name by which components and modes refer to it.")
    _: KW_ONLY
    size: int | tuple[int, ...] = declare(REQUIRED, checks.or_sorted_list(checks.whole), "Parts in stock at the start.")
    lead_time: Distribution = declare(REQUIRED, checked_time, "Time from the order of a part to its arrival.")
    cost: float = declare(0.0, checks.non_negative, "Cost of each part in stock at the start.")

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
