"""What a plant is made of, and how that is laid out."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cache, cached_property
from typing import Self

from simrap.core import checks
from simrap.core.errors import StudyError, quoted, suggestion
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.block import Block
from simrap.model.common_cause import Shock
from simrap.model.component import Component
from simrap.model.crew import Crew
from simrap.model.demand import Demand
from simrap.model.layout import MAX_BLOCKS, MAX_SUBSYSTEMS, Layout, layout_of
from simrap.model.mode import Mode
from simrap.model.restart import RestartStep, restart_steps
from simrap.model.shutdown import Shutdown, Stop
from simrap.model.stock import Stock
from simrap.model.store import MAX_STORES, Line, Store, copied_lines, cut_into_stages, lines_among
from simrap.model.subsystem import WHILE_DOWN, Subsystem
from simrap.model.units import hours_in

MAX_STOCKS = 2_000
MAX_CREWS = MAX_SHUTDOWNS = 2_000
_PATH = ("subsystem", "component", "mode")
_ONE = Demand(levels=[1])


@dataclass(frozen=True, kw_only=True)
class System(Keyed):
    """Rules that tie subsystems together: shared crews, a stop of the whole line, and its restart."""

    crews: int | None = declare(None, checks.at_least(1), "Crews shared by the subsystems that name none.")
    while_down: str = declare("run", WHILE_DOWN, 'Whether units "run" on while it is down, or "suspend" their ageing.')
    restart: Sequence[RestartStep] = declare((), restart_steps, "The steps back to full output after each stop.")

    @property
    def suspends(self) -> bool:
        return self.while_down == "suspend"


@cache
def _nameless(size: int) -> Crew:
    return Crew("crews", size=size)


@dataclass(frozen=True)
class Equipment(Keyed):
    subsystems: Sequence[Subsystem] = declare(
        REQUIRED, checks.tables(Subsystem, MAX_SUBSYSTEMS, optional=False), "In series, unless blocks join them."
    )
    _: KW_ONLY
    system: System = declare(System(), checks.table(System), "Rules that tie all subsystems together.")
    blocks: Sequence[Block] = declare((), checks.tables(Block, MAX_BLOCKS), "The reliability block diagram.")
    stocks: Sequence[Stock] = declare((), checks.tables(Stock, MAX_STOCKS), "Inventories of spare parts.")
    demand: Demand | None = declare(None, checks.table(Demand), "What the plant must deliver.")
    crews: Sequence[Crew] = declare((), checks.tables(Crew, MAX_CREWS), "Named repair crews.")
    shutdowns: Sequence[Shutdown] = declare((), checks.tables(Shutdown, MAX_SHUTDOWNS), "Stops by the calendar.")
    stores: Sequence[Store] = declare((), checks.tables(Store, MAX_STORES), "Buffers between the stages of a line.")
    time_unit: str = declare("h", checks.text, 'The unit of all times, such as "h" or "days".')

    def __post_init__(self) -> None:
        super().__post_init__()
        if any(c.availability is not None for s in self.subsystems for c in s.components) and self.system != System():
            raise StudyError("these rules act on times; give ttf and ttr in place of availability", ("[system]",))
        self._check_references()

    def _check_references(self) -> None:
        self._check_names()
        if self.stores:
            self._check_stores()
        if not (self.blocks or self.shutdowns):
            return
        layout = self.layout
        if self.asked:
            rated = [s.name for s in self.subsystems if any(c.capacity for c in s.components)]
            rated += [name for name, (_, stores) in self._inner_lines.items() if any(one.drain for one in stores)]
            layout.check_capacities(rated)
        known = [*layout.subsystems, *layout.blocks]
        for shutdown in (one for one in self.shutdowns if one.of and not one.copies and one.of not in known):
            cause = f"there is no subsystem or block {quoted(shutdown.of)}. {suggestion(str(shutdown.of), known)}"
            raise StudyError(cause, (f"shutdown {quoted(shutdown.name)}",))
        timed: list[tuple[str, str, str, str | None]] = [
            ("a common cause", "block", one.name, one.name) for one in self.blocks if one.common_cause
        ]
        timed += [("standby", "block", one.name, one.name) for one in self.blocks if one.has_standby]
        timed += [("a restart", "block", one.name, one.name) for one in self.blocks if one.restart]
        timed += [("a shutdown", "shutdown", one.name, one.of) for one in self.shutdowns]
        timed += [("a buffer", "buffer", one.name, None) for one in self.stores[:1]]
        untimed = {i for i, s in enumerate(self.subsystems) if any(c.availability is not None for c in s.components)}
        for rule, word, name, of in timed if untimed else ():
            if of is None or not untimed.isdisjoint(layout.inside(of)):
                cause = f"{rule} acts on times; give its units ttf and ttr in place of a fixed availability"
                raise StudyError(cause, (f"{word} {quoted(name)}",))

    def _check_names(self) -> None:
        known = {"stock": [stock.name for stock in self.stocks], "crew": [crew.name for crew in self.crews]}

        def check(key: str, name: str | None, *path: Subsystem | Component | Mode) -> None:
            if name and name not in known[key]:
                place = tuple(f"{word} {quoted(one.name)}" for word, one in zip(_PATH, path, strict=False))
                raise StudyError(f"there is no [[{key}]] {quoted(name)}. {suggestion(name, known[key])}", place)

        for subsystem in self.subsystems:
            check("crew", subsystem.crew, subsystem)
            for c in (c for c in subsystem.components if c.stock or c.crew or c.modes):
                for key in known:
                    check(key, getattr(c, key), subsystem, c)
                    for mode in c.modes:
                        check(key, getattr(mode, key), subsystem, c, mode)
        for crew in (crew for crew in self.crews if crew.shift and hours_in(self.time_unit) is None):
            cause = f'a shift needs the length of an hour in {quoted(self.time_unit)}; give a time_unit such as "h"'
            raise StudyError(cause, (f"crew {quoted(crew.name)}",))

    def _check_stores(self) -> None:
        taken = {*(subsystem.name for subsystem in self.subsystems), *(block.name for block in self.blocks)}
        for store in (store for store in self.stores if store.name in taken):
            raise StudyError(
                "a subsystem or block has this name too; give each its own", (f"buffer {quoted(store.name)}",)
            )
        self._check_copied_stores()
        if self.system.suspends:
            cause = 'with a buffer, units age whether or not anything flows; leave out while_down = "suspend"'
            raise StudyError(cause, ("[system]",))
        if (
            self.has_stores
            and self.demand
            and not self.demand.file
            and len(self.demand.cycle) > 1
            and not self.demand.step
        ):
            cause = (
                "a buffer needs the duration of each level of demand; give step, the time of one share or of one row"
            )
            raise StudyError(cause, ("[demand]",))
        limited = {s.name for s in self.subsystems if all(c.capacity for c in s.installed or s.components)}
        for block in self.layout.order:
            limited.update([block.name] * (any if block.series else all)(one in limited for one in block.members))
        lines = (self.stages, *self._inner_lines.values())
        for members, store in (pair for line in lines for pair in zip(*line, strict=False)):
            if store.fill is None and limited.isdisjoint(members):
                cause = (
                    "no capacity limits what comes before it, so it would fill in no time; give fill, the highest rate"
                )
                raise StudyError(f"{cause} at which its level rises", (f"buffer {quoted(store.name)}",))

    def _check_copied_stores(self) -> None:
        least, most, priced = self.layout.multiples(), self.layout.most, {s.name for s in self.stores if s.cost}
        for line in self._lines:
            if least[line.name] < most[line.name] and not priced.isdisjoint(line.members):
                cause = "a search cannot price its buffers while it chooses the copies; give one number of copies"
                raise StudyError(
                    f"{cause}, or add a buffer's cost to a unit of the line", (f"block {quoted(line.name)}",)
                )
        names = {store.name for store in self.stores}
        if sum(most[line.name] * len(names.intersection(line.members)) for line in self._lines) > MAX_STORES:
            raise StudyError(f"with all their copies there are more than {MAX_STORES:,} buffers, the limit")

    @cached_property
    def layout(self) -> Layout:
        """Without the stores."""
        blocks, stores = self.blocks, {store.name for store in self.stores}
        if stores:
            bare = {one.name: replace(one, series=[m for m in one.members if m not in stores]) for one in self._lines}
            blocks = [bare.get(block.name, block) for block in blocks]
        return layout_of(tuple(subsystem.name for subsystem in self.subsystems), tuple(blocks))

    @cached_property
    def _lines(self) -> list[Block]:
        """The series blocks that have stores."""
        return lines_among(self.blocks, self.stores) if self.stores else []

    @cached_property
    def _main_line(self) -> Block | None:
        """The line whose last stage takes in all else: the only one that no block names, unless it has a restart."""
        unnamed = [line for line in self._lines if line.name in self.layout.tops]
        return unnamed[0] if len(unnamed) == 1 and not unnamed[0].restart else None

    @cached_property
    def stages(self) -> Line:
        """Of the main line: the members of each stage, and the stores between them."""
        line = self._main_line
        outside = [top for top in self.layout.tops if not line or top != line.name]
        return cut_into_stages([*(line.members if line else ()), *outside], {one.name: one for one in self.stores})

    @cached_property
    def _inner_lines(self) -> dict[str, Line]:
        """By name, each of the other lines. It is asked for the whole demand, and its capacity is what it delivers."""
        stores = {store.name: store for store in self.stores}
        lines = {one.name: cut_into_stages(one.members, stores) for one in self._lines if one is not self._main_line}
        return {name: line for name, line in lines.items() if line[1]}

    @property
    def _held_stores(self) -> list[Store]:
        """Those of some size, in the order in which the engines count them."""
        return [store for store in self.stores if store.holds] if self._inner_lines else self.stages[1]

    @cached_property
    def _restarts(self) -> dict[str | None, tuple[RestartStep, ...]]:
        """By the name of each subsystem and block that has one, and under None the plant's."""
        owners: list[Subsystem | Block] = [*self.subsystems, *self.blocks]
        found: dict[str | None, tuple[RestartStep, ...]] = {
            one.name: tuple(one.restart) for one in owners if one.restart
        }
        return found | {None: tuple(self.system.restart)} if self.system.restart else found

    @property
    def has_stores(self) -> bool:
        return any(store.holds for store in self.stores)

    @property
    def asked(self) -> Demand | None:
        """The demand. A plant with a store and no demand is asked for 1."""
        return self.demand or (_ONE if self.has_stores else None)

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
        return self._laid_out or self

    @cached_property
    def _laid_out(self) -> Self | None:
        """Also with a single mode as the plain component, and with the mark of those that stand by."""
        if not self.blocks and not any(len(c.modes) == 1 for s in self.subsystems for c in s.components):
            return None
        flat, subsystems = self.layout.flat, []
        standby = {place for one in flat.layout.order if one.has_standby for place in flat.layout.inside(one.name)}
        for place, (origin, name) in enumerate(zip(flat.origins, flat.layout.subsystems, strict=True)):
            one = self.subsystems[origin]
            components, stands_by = tuple(c.simplest for c in one.components), place in standby
            is_as_it_was = (name, components, stands_by) == (one.name, one.components, one.stands_by)
            subsystems.append(
                one if is_as_it_was else replace(one, name=name, components=components, stands_by=stands_by)
            )
        if not flat.copies:
            return None if tuple(subsystems) == self.subsystems else replace(self, subsystems=subsystems)
        blocks, stores = copied_lines(self._lines, self.stores, flat)
        shutdowns = [replace(one, copies=flat.copies.get(one.of or "", ())) for one in self.shutdowns]
        return replace(self, subsystems=subsystems, blocks=blocks, shutdowns=shutdowns, stores=stores)

    @cached_property
    def stops(self) -> list[Stop]:
        """What the shutdowns of a design with no copies stop, part by part."""
        found, layout = [], self.layout
        for shutdown in (one for one in self.shutdowns if one.happens):
            names = shutdown.copies or ([shutdown.of] if shutdown.of else layout.tops)
            if not shutdown.staggered:
                places = tuple(sorted({i for one in names for i in layout.inside(one)}))
                found.append(Stop(shutdown, shutdown._first_share(0, 1), places))
            for name in names if shutdown.staggered else ():
                parts: list[tuple[tuple[int, ...], int | None]]
                if name in layout.blocks:
                    parts = [(tuple(layout.inside(member)), None) for member in layout.blocks[name].members]
                else:
                    place = layout.places[name]
                    parts = [((place,), unit) for unit in range(self.subsystems[place].units)]
                found += [Stop(shutdown, shutdown._first_share(j, len(parts)), *part) for j, part in enumerate(parts)]
        return found

    def is_renewed_by_a_shutdown(self, place: int) -> bool:
        """Whatever a search chooses."""
        renewing = (one for one in self.shutdowns if one.renews and one.offers[0] < math.inf)
        return any(
            one.of is None or any(place in self.layout.inside(name) for name in one.copies or [one.of])
            for one in renewing
        )

    def units_of(self, stop: Stop) -> list[int]:
        """Their ranks among all units."""
        firsts = [0, *itertools.accumulate(subsystem.units for subsystem in self.subsystems)]
        ranks = [rank for place in stop.places for rank in range(firsts[place], firsts[place + 1])]
        return ranks if stop.unit is None else [ranks[stop.unit]]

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
        users = (any(stock.name in c.stocks for c in s.installed or s.components) for s in self.subsystems)
        return [place for place, uses in enumerate(users) if uses]

    def shares_crews(self, subsystem: Subsystem) -> bool:
        if self.system.crews is None or subsystem.crews is not None or subsystem.crew:
            return False
        return not self.crews or None in subsystem.crew_names()

    def crew_of(self, place: int, component: Component) -> tuple[str | int, Crew] | None:
        """Who does the jobs of a component without modes, if they may wait: a name or a number, and the crew."""
        subsystem = self.subsystems[place]
        if name := component.crew or subsystem.crew:
            return name, next(crew for crew in self.crews if crew.name == name)
        size = subsystem.crews or self.system.crews
        return None if size is None else (place if subsystem.crews else -1, _nameless(size))

    def served_by(self, crew: Crew) -> list[int]:
        """The places of the subsystems whose jobs it does, or may."""
        return [place for place, subsystem in enumerate(self.subsystems) if crew.name in subsystem.crew_names()]

    def size_of(self, crew: Crew) -> int:
        """With no given size, one for each job that there can be."""
        return crew.offers[0] or max(
            sum(self.multiples[i] * self.subsystems[i].most_jobs for i in self.served_by(crew)), 1
        )

    def installed_by_mode(self) -> Iterator[tuple[Subsystem, Component]]:
        """As `installed`, with each mode as a component of its own."""
        return ((subsystem, one) for subsystem, component in self.installed() for one in component.by_mode)

    def installed(self) -> Iterator[tuple[Subsystem, Component]]:
        """Every component type of which the design has a unit."""
        return ((subsystem, component) for subsystem in self.subsystems for component in subsystem.installed)

    def with_subsystems(self, subsystems: Sequence[Subsystem]) -> Self:
        return replace(self, subsystems=subsystems)

    def with_components(self, change: Callable[[Component], Component]) -> Self:
        return self.with_subsystems([replace(s, components=list(map(change, s.components))) for s in self.subsystems])
