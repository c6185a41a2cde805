"""What a plant is made of, and how that is laid out."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Self

from simrap.model import checks
from simrap.model.block import Block
from simrap.model.common_cause import Shock
from simrap.model.component import Component
from simrap.model.demand import Demand
from simrap.model.errors import StudyError, quoted, suggestion
from simrap.model.layout import MAX_BLOCKS, MAX_SUBSYSTEMS, Layout, layout_of
from simrap.model.stock import Stock
from simrap.model.subsystem import WHILE_DOWN, Subsystem

MAX_STOCKS = 2_000


@dataclass(frozen=True, kw_only=True)
class System:
    """Rules that tie subsystems together: crews shared by those that name none, and a stop of the whole line."""

    crews: int | None = None
    while_down: str = "run"

    def __post_init__(self) -> None:
        checks.store(
            self,
            crews=None if self.crews is None else checks.whole("crews", self.crews, 1),
            while_down=checks.one_of("while_down", self.while_down, WHILE_DOWN),
        )

    @property
    def suspends(self) -> bool:
        return self.while_down == "suspend"


@dataclass(frozen=True)
class Equipment:
    subsystems: Sequence[Subsystem]
    _: KW_ONLY
    system: System = field(default_factory=System)
    blocks: Sequence[Block] = ()
    stocks: Sequence[Stock] = ()
    demand: Demand | None = None

    def __post_init__(self) -> None:
        checks.store(
            self,
            subsystems=checks.named(Subsystem, self.subsystems, MAX_SUBSYSTEMS),
            blocks=checks.named(Block, self.blocks, MAX_BLOCKS, optional=True),
            stocks=checks.named(Stock, self.stocks, MAX_STOCKS, optional=True),
        )
        checks.instance("system", self.system, System)
        if self.system != System() and any(c.availability is not None for s in self.subsystems for c in s.components):
            raise StudyError("these rules act on times; give ttf and ttr in place of availability", ("[system]",))
        if self.demand is not None:
            checks.instance("demand", self.demand, Demand)
        self._check_references()

    def _check_references(self) -> None:
        stocks = [stock.name for stock in self.stocks]
        for subsystem in self.subsystems:
            for c in (c for c in subsystem.components if c.stock and c.stock not in stocks):
                cause = f"there is no [[stock]] {quoted(c.stock)}. {suggestion(str(c.stock), stocks)}"
                raise StudyError(cause, (f"subsystem {quoted(subsystem.name)}", f"component {quoted(c.name)}"))
        if not self.blocks:
            return
        layout = self.layout
        if self.demand:
            layout.check_capacities(s.name for s in self.subsystems if any(c.capacity for c in s.components))
        for block in (block for block in self.blocks if block.common_cause):
            if any(
                c.availability is not None for i in layout.inside(block.name) for c in self.subsystems[i].components
            ):
                cause = "a common cause acts on times; give its units ttf and ttr in place of a fixed availability"
                raise StudyError(cause, (f"block {quoted(block.name)}",))

    @cached_property
    def layout(self) -> Layout:
        return layout_of(tuple(subsystem.name for subsystem in self.subsystems), tuple(self.blocks))

    @cached_property
    def multiples(self) -> list[int]:
        """How many there are of each subsystem, with the least number of copies that each block offers."""
        found = self.layout.multiples() if self.blocks else {}
        return [found.get(subsystem.name, 1) for subsystem in self.subsystems]

    @property
    def origins(self) -> Sequence[int]:
        """For each subsystem of `flat`, its place here."""
        return self.layout.flat.origins if self.blocks else range(len(self.subsystems))

    @property
    def flat(self) -> Self:
        """The same design with each copy as a subsystem of its own, which is how it is simulated."""
        return self._laid_out if any(block.copies for block in self.blocks) else self

    @cached_property
    def _laid_out(self) -> Self:
        layout, places = self.layout.flat.layout, self.origins
        subsystems = [replace(self.subsystems[i], name=name) for i, name in zip(places, layout.subsystems, strict=True)]
        return replace(self, subsystems=subsystems, blocks=list(layout.blocks.values()))

    @cached_property
    def shocks(self) -> list[Shock]:
        """Those of the subsystems, and then those of the blocks, of a design with no copies."""
        own = [
            Shock(s.time_between_shocks, (place,), s.common_cause.spares)
            for place, s in enumerate(self.subsystems)
            if s.common_cause and s.time_between_shocks < math.inf
        ]
        causes = ((block.name, block.common_cause) for block in self.blocks if block.common_cause)
        return own + [Shock(c.mttf or 0.0, tuple(self.layout.inside(name)), c.spares) for name, c in causes]

    def drawing_on(self, stock: Stock) -> list[int]:
        """The places of the subsystems that take its parts, or that may."""
        users = (any(c.stock == stock.name for c in s.installed or s.components) for s in self.subsystems)
        return [place for place, uses in enumerate(users) if uses]

    def shares_crews(self, subsystem: Subsystem) -> bool:
        return self.system.crews is not None and subsystem.crews is None

    def installed(self) -> Iterator[tuple[Subsystem, Component]]:
        """Every component type of which the design has a unit."""
        return ((subsystem, component) for subsystem in self.subsystems for component in subsystem.installed)

    def with_subsystems(self, subsystems: Sequence[Subsystem]) -> Self:
        return replace(self, subsystems=subsystems)

    def with_components(self, change: Callable[[Component], Component]) -> Self:
        return self.with_subsystems([replace(s, components=list(map(change, s.components))) for s in self.subsystems])
