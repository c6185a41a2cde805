"""A whole study: its equipment, limits and settings. With every count given, it is also one design."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

from simrap.model import checks
from simrap.model.block import Block
from simrap.model.economics import Economics
from simrap.model.equipment import Equipment, System
from simrap.model.errors import StudyError, at, quoted, suggestion
from simrap.model.keys import keys_set
from simrap.model.paths import changed
from simrap.model.ranges import latin_hypercube, value_at
from simrap.model.rules import RULES, TAUGHT
from simrap.model.seed import SAMPLES, Seed
from simrap.model.settings import Decision, Doubt, MetamodelSettings, Search, SimulationSettings
from simrap.model.stock import Stock
from simrap.model.subsystem import Subsystem
from simrap.model.units import year_in

MAX_SIMULATED_UNITS = 20_000

Part = Subsystem | Block | Stock
"""What a search builds a design of."""


@dataclass(frozen=True)
class Study(Equipment):
    INERT = (
        *("subsystems", "blocks", "stocks", "name", "time_unit", "limits"),
        *("search", "metamodel", "simulation", "decision", "doubt", "economics"),
    )

    _: KW_ONLY
    name: str = "Study"
    time_unit: str = "h"
    limits: Mapping[str, float] = field(default_factory=dict)
    search: Search = field(default_factory=Search)
    metamodel: MetamodelSettings = field(default_factory=MetamodelSettings)
    simulation: SimulationSettings = field(default_factory=SimulationSettings)
    decision: Decision = field(default_factory=Decision)
    doubt: Doubt | None = None
    economics: Economics | None = None
    own_model: type | None = field(default=None, repr=False, metadata={"is_key": False})
    """Set by `engine=`: the subclass of `SimPyPlant` whose rules hold. No file names one."""
    file: str | None = field(default=None, compare=False, repr=False)
    """Where the study was read from, for messages."""
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)
    warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """How the file was read, and which guesses in that may change a number."""

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.store(
            self,
            name=checks.text("name", self.name),
            time_unit=checks.text("time_unit", self.time_unit),
            limits=checks.amounts("limits", self.limits),
        )
        checks.instance("search", self.search, Search)
        checks.instance("metamodel", self.metamodel, MetamodelSettings)
        checks.instance("simulation", self.simulation, SimulationSettings)
        checks.instance("decision", self.decision, Decision)
        if self.doubt is not None:
            checks.instance("doubt", self.doubt, Doubt)
        if self.economics is not None:
            checks.instance("economics", self.economics, Economics)
            if year_in(self.time_unit) is None:
                cause = f'the length of a year in {quoted(self.time_unit)} is not known; give a time_unit such as "h"'
                raise StudyError(cause, ("[economics]",))
        known = ["cost", *self.resources] if self.limits else []
        for name in self.limits:
            if name not in known:
                raise StudyError(f"no component uses {quoted(name)}. {suggestion(name, known)}", ("[limits]",))

    @cached_property
    def rules(self) -> frozenset[str]:
        """The keys that act on this design. Blocks that only put members in series are no rule."""
        return keys_set(self, "study").union(
            *(subsystem.rules for subsystem in self.subsystems),
            *(keys_set(block, "block") for block in self.blocks),
            *(keys_set(stock, "stock") for stock in self.stocks),
            ["blocks"] * (not all(block.series for block in self.blocks)),
        )

    @property
    def counts_production(self) -> bool:
        """Whether designs are judged by what they deliver. A price of downtime is paid on that, and so implies it."""
        is_priced = self.economics is not None and self.economics.downtime_cost is not None
        return self.demand is not None and (self.search.objective == "production" or is_priced)

    def under(self, values: Mapping[str, float]) -> "Study":
        """With some of the doubtful numbers at these values, and no doubt left."""
        with at("[doubt]"), at(", ".join(f"{quoted(path)} = {value:.6g}" for path, value in list(values.items())[:5])):
            return changed(self, {**values, "doubt": None})

    @cached_property
    def doubt_samples(self) -> list[dict[str, float]]:
        """A Latin hypercube over `[doubt]`. Each sample, and each end of a range, is checked to give a sound study."""
        if self.doubt is None:
            return []
        ranges, rng = self.doubt.ranges, Seed(self.simulation.seed, (SAMPLES,)).generator()
        shares = latin_hypercube(self.doubt.samples, len(ranges), rng).tolist()
        samples = [dict(zip(ranges, map(value_at, ranges.values(), row), strict=True)) for row in shares]
        for values in (*self.doubt.extremes, *samples):
            self.under(values)
        return samples

    @property
    def worth_of_a_rate(self) -> float:
        """The present value of paying 1 for each unit of time; 0 without `[economics]`."""
        return self.economics.annuity * (year_in(self.time_unit) or 0.0) if self.economics else 0.0

    @property
    def pays_for_work(self) -> bool:
        """Whether repairs or maintenance jobs add to the cost of ownership."""
        components = (component for subsystem in self.subsystems for component in subsystem.components)
        return self.economics is not None and any(c.repair_cost or c.job_cost for c in components)

    @property
    def resources(self) -> list[str]:
        """Every name under `uses`, in the order of first mention."""
        tables = (uses for s in self.subsystems for c in s.components for uses in (c.uses, c.standby.uses or {}))
        return list(dict.fromkeys(name for uses in tables for name in uses))

    @cached_property
    def shared_resources(self) -> list[tuple[Stock, list[int]]]:
        """Each with the places of the subsystems that may use it."""
        return [pair for rule in RULES for pair in rule.resources(self)]

    @cached_property
    def unknown_tie(self) -> str:
        """In words, what might tie any subsystems together: a model of one's own, or a key that no rule owns."""
        if self.own_model:
            return "the rules of your own model"
        keys = sorted(key for key in self.rules - TAUGHT if not key.startswith(("subsystem.", "component.")))
        return f"keys that no formula knows, such as {keys[0]}," if keys else ""

    @cached_property
    def ties(self) -> list[list[int]]:
        """Of a design with no copies: the groups of subsystems that stop, wait or are struck together."""
        if self.unknown_tie:
            return [list(range(len(self.subsystems)))]
        joined: list[set[int]] = []
        for group in (set(places) for rule in RULES for places in rule.ties(self)):
            joined = [*(one for one in joined if not one & group), group.union(*(one for one in joined if one & group))]
        return sorted(map(sorted, joined))

    @property
    def is_in_step(self) -> bool:
        """Whether several subsystems follow the calendar of tests. They are then independent only at each instant."""
        return sum(subsystem.is_periodic for subsystem in self.flat.subsystems) > 1

    @property
    def is_coupled(self) -> bool:
        """Whether the plant's figures do not follow from those of its subsystems."""
        return bool(self.flat.ties) or self.is_in_step

    @cached_property
    def coupling(self) -> str:
        """In words, what ties subsystems together in any design that a search can choose."""
        most = self.layout.most if self.blocks else {}
        every = [subsystem for subsystem in self.subsystems for _ in range(most.get(subsystem.name, 1))]
        return self.unknown_tie or " and ".join(rule.tie for rule in RULES if rule.may_tie(self, every))

    @property
    def may_be_coupled(self) -> bool:
        return bool(self.coupling)

    def independent_parts(self) -> list[tuple[list[int], "Study"]]:
        """The parts that do not act on each other, each with the places of its subsystems in `flat`.

        Unless the whole plant stops as one, a part leaves out the diagram and the demand.
        """
        flat = self.flat
        if flat.unknown_tie:
            return [(flat.ties[0], flat)]
        tied = {place for places in flat.ties for place in places}
        parts = [([i], flat.alone(subsystem)) for i, subsystem in enumerate(flat.subsystems) if i not in tied]
        return parts + [(places, flat._part(places)) for places in flat.ties]

    def _part(self, places: Sequence[int]) -> "Study":
        subsystems, names = [self.subsystems[place] for place in places], self.layout.subsystems
        blocks = self.blocks
        if not self.system.suspends:
            struck = ((block, self.layout.inside(block.name)) for block in blocks if block.common_cause)
            blocks = [
                Block(block.name, series=[names[place] for place in inside], common_cause=block.common_cause)
                for block, inside in struck
                if inside[0] in places
            ]
        stocks = self._stocks_of(subsystems)
        return replace(self, subsystems=subsystems, blocks=blocks, stocks=stocks, demand=None, limits={})

    def _stocks_of(self, subsystems: Sequence[Subsystem]) -> list[Stock]:
        """A list of sizes, as a search may still have, gives way to its largest."""
        used = {component.stock for subsystem in subsystems for component in subsystem.components}
        sized = {stock.name: stock for subsystem in subsystems for stock in subsystem.shelves}
        return [sized.get(s.name) or replace(s, size=s.counts[-1]) for s in self.stocks if s.name in used]

    def on_its_own(self, subsystem: Subsystem) -> Subsystem:
        """The subsystem as if it were the whole system: with all shared crews to itself, stopping only for itself."""
        if self.shares_crews(subsystem):
            subsystem = replace(subsystem, crews=self.system.crews)
        return replace(subsystem, while_down="suspend") if self.system.suspends else subsystem

    def alone(self, subsystem: Subsystem) -> "Study":
        """A design of this one subsystem, on its own."""
        own, stocks = [self.on_its_own(subsystem)], self._stocks_of([subsystem]) if self.stocks else ()
        return replace(self, subsystems=own, system=System(), limits={}, blocks=(), stocks=stocks, demand=None)

    def built(self, parts: Sequence[Part]) -> "Study":
        """With all its subsystems, and some of its blocks and stocks, as they were chosen."""
        subsystems = [part for part in parts if isinstance(part, Subsystem)]
        if not (self.blocks or self.stocks):
            return replace(self, subsystems=subsystems)
        blocks = {part.name: part for part in parts if isinstance(part, Block)}
        stocks = {
            one.name: one for one in (*parts, *(k for s in subsystems for k in s.shelves)) if isinstance(one, Stock)
        }
        return replace(
            self,
            subsystems=[replace(s, shelves=()) if s.shelves else s for s in subsystems],
            blocks=[blocks.get(block.name, block) for block in self.blocks],
            stocks=[stocks.get(stock.name, stock) for stock in self.stocks],
        )

    def check_design(self) -> None:
        for subsystem in self.subsystems:
            with at(f"subsystem {quoted(subsystem.name)}"):
                subsystem.check_design()
        for word, key, parts in (("block", "copies", self.blocks), ("stock", "size", self.stocks)):
            for part in (part for part in parts if len(part.counts) > 1):
                cause = f"a list for {key} is for `run`; give one value to evaluate"
                raise StudyError(cause, (f"{word} {quoted(part.name)}",))

    def why_no_steady_state(self) -> StudyError | None:
        """Under minimal repair, a unit that is never renewed may fail ever more often."""
        for subsystem in self.subsystems:
            for c in (c for c in subsystem.installed or subsystem.components if c.restoration == 0):
                if any(not (one.is_maintained or one.times[0].is_exponential) for one in c.variants()):
                    cause = "with restoration = 0 a unit that wears out has no steady state. Give it maintenance"
                    place = f"subsystem {quoted(subsystem.name)}", f"component {quoted(c.name)}"
                    return StudyError(f"{cause} at a finite age, or evaluate it over a --horizon", place)
        return None

    def check_can_simulate(self) -> None:
        for subsystem, component in self.installed():
            with at(f"subsystem {quoted(subsystem.name)}"), at(f"component {quoted(component.name)}"):
                _ = component.times
        if (units := sum(subsystem.units for subsystem in self.flat.subsystems)) > MAX_SIMULATED_UNITS:
            raise StudyError(f"the design has {units:,} units, above the {MAX_SIMULATED_UNITS:,} that can be simulated")

    @property
    def runs_in_lockstep(self) -> bool:
        """Whether several units have only discrete times. All start new together, so they may never drift apart."""
        return sum(component.count or 0 for _, component in self.flat.installed() if component.is_clockwork) > 1
