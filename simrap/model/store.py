"""A tank, a buffer or a battery between two stages of a line."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from decimal import Decimal

from simrap.core import checks
from simrap.core.checks import MAX_NAME_LENGTH
from simrap.core.errors import StudyError, quoted
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.block import Block
from simrap.model.layout import Flat
from simrap.model.variables import configurations, price_of

MAX_STORES = 1_000


@dataclass(frozen=True)
class Store(Keyed):
    """A buffer between two stages of a line. Its `size` may be a list for the search to choose from."""

    INERT = ("name", "cost", "fill", "drain")  # they act through `size`
    CHOSEN = "size"

    name: str = declare(REQUIRED, checks.text, "The name by which a series block places it in the line.")
    _: KW_ONLY
    size: float | tuple[float, ...] = declare(
        REQUIRED,
        checks.or_sorted_list(checks.non_negative),
        "What it holds, as flow times time. Without a demand, the time that it lasts.",
    )
    cost: float = declare(0.0, checks.non_negative, "Cost of each unit of size.")
    fill: float | None = declare(None, checks.positive, "The highest rate at which it fills. Default: no limit.")
    drain: float | None = declare(None, checks.positive, "The highest rate at which it drains. Default: no limit.")
    _copies: int = field(default=1, compare=False, repr=False)
    """Where it is priced: how many there are, since its line may be copied."""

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


Line = tuple[list[list[str]], list[Store]]
"""The members of each stage, and the stores between the stages."""


def lines_among(blocks: Sequence[Block], stores: Sequence[Store]) -> list[Block]:
    """The series blocks whose members the stores are."""
    names, holders = {store.name for store in stores}, dict[str, Block]()
    lines = [block for block in blocks if not names.isdisjoint(block.members)]
    for block in lines:
        place = (f"block {quoted(block.name)}",)
        for name in (member for member in block.members if member in names):
            if not block.series:
                cause = "can only be a member of a series block, whose order is the direction of the flow"
                raise StudyError(f"the buffer {quoted(name)} {cause}", place)
            if (holder := holders.setdefault(name, block)) is not block:
                cause = (
                    f"the buffer {quoted(name)} is a member of {quoted(holder.name)} too; give each line its own buffer"
                )
                raise StudyError(cause, place)
        if names.issuperset(block.members):
            raise StudyError("it has only buffers; name what fills them too", place)
    for store in (store for store in stores if store.name not in holders):
        cause = f'no block names it; add a [[block]] with series = ["what fills it", {quoted(store.name)}]'
        raise StudyError(cause, (f"buffer {quoted(store.name)}",))
    return lines


def cut_into_stages(members: Sequence[str], stores: Mapping[str, Store]) -> Line:
    """A store of size 0 does not cut the line."""
    stages: list[list[str]] = [[]]
    cutting = []
    for member in members:
        if member not in stores:
            stages[-1].append(member)
        elif stores[member].holds:
            cutting.append(stores[member])
            stages.append([])
    return stages, cutting


def copied_lines(lines: Sequence[Block], stores: Sequence[Store], flat: Flat) -> tuple[list[Block], list[Store]]:
    """The blocks of a layout whose copies are laid out, with stores in each copy of a line; and all those stores.

    A store's first copy keeps its name.
    """
    blocks, by_name = dict(flat.layout.blocks), {store.name: store for store in stores}
    taken, further = {*flat.layout.subsystems, *blocks, *by_name}, []
    for line in lines:
        for number, label in enumerate(flat.copies.get(line.name, [line.name]), 1):
            others, members = iter(blocks[label].members), []
            for member in line.members:
                if member in by_name and number > 1:
                    offers = (f"{member[: MAX_NAME_LENGTH - 40]} ({number})" + "'" * n for n in itertools.count())
                    taken.add(name := next(one for one in offers if one not in taken))
                    further.append(replace(by_name[member], name=name))
                    members.append(name)
                else:
                    members.append(member if member in by_name else next(others))
            blocks[label] = replace(blocks[label], series=members)
    return list(blocks.values()), [*stores, *further]
