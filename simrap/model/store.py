"""A tank, a buffer or a battery between two stages of a line."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal

from simrap.core import checks
from simrap.core.errors import StudyError, quoted
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.block import Block
from simrap.model.variables import configurations, price_of

MAX_STORES = 1_000


@dataclass(frozen=True)
class Store(Keyed):
    """A buffer between two stages of a line. Its `size` may be a list for the search to choose from."""

    INERT = ("name", "cost", "fill", "drain")  # they act through `size`
    CHOSEN = "size"

    name: str = declare(REQUIRED, checks.text, "By which a series block gives it its place in the line.")
    _: KW_ONLY
    size: float | tuple[float, ...] = declare(
        REQUIRED, checks.or_sorted_list(checks.non_negative), "Capacity times time, or without a demand a time."
    )
    cost: float = declare(0.0, checks.non_negative, "Cost of each unit of size.")
    fill: float | None = declare(None, checks.positive, "The fastest that its level rises. Default: no limit.")
    drain: float | None = declare(None, checks.positive, "The fastest that its level falls. Default: no limit.")

    @property
    def offers(self) -> tuple[float, ...]:
        """The sizes, the least first."""
        return checks.several(self.size)

    @property
    def holds(self) -> float:
        """The size, or the largest on offer."""
        return self.offers[-1]

    @property
    def price(self) -> Decimal:
        return price_of(self)

    def variants(self) -> list["Store"]:
        return configurations(self)


def line_of(stores: Sequence[Store], blocks: Sequence[Block]) -> Block:
    """The one series block whose members the stores are."""
    names = {store.name for store in stores}
    holders = [block for block in blocks if not names.isdisjoint(block.members)]
    for block in holders:
        place = (f"block {quoted(block.name)}",)
        first = quoted(next(member for member in block.members if member in names))
        if not block.series:
            cause = f"the store {first} can only be a member of a series block, where the order is the way of the flow"
            raise StudyError(cause, place)
        if block is not holders[0]:
            raise StudyError(f"all stores belong in one series block; move {first} to {quoted(holders[0].name)}", place)
        if names.issuperset(block.members):
            raise StudyError("it has only stores; name what fills them too", place)
        for outer in (other for other in blocks if block.name in other.members):
            raise StudyError(f"a block with stores cannot be a member of another, as of {quoted(outer.name)}", place)
    for store in (store for store in stores if not holders or store.name not in holders[0].members):
        cause = f'no block names it; add a [[block]] with series = ["what fills it", {quoted(store.name)}]'
        raise StudyError(cause, (f"store {quoted(store.name)}",))
    return holders[0]
