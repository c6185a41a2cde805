"""A whole study: subsystems in series, limits and settings. With every count given, it is also one design."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

from simrap.model import checks
from simrap.model.component import Component
from simrap.model.economics import Economics
from simrap.model.errors import StudyError, at, quoted, suggestion
from simrap.model.paths import changed
from simrap.model.ranges import latin_hypercube, value_at
from simrap.model.seed import SAMPLES, Seed
from simrap.model.settings import Decision, Doubt, MetamodelSettings, Search, SimulationSettings
from simrap.model.subsystem import WHILE_DOWN, Subsystem
from simrap.model.units import year_in

MAX_SUBSYSTEMS = 2_000
MAX_SIMULATED_UNITS = 20_000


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
class Study:
    subsystems: Sequence[Subsystem]
    _: KW_ONLY
    name: str = "Study"
    time_unit: str = "h"
    limits: Mapping[str, float] = field(default_factory=dict)
    system: System = field(default_factory=System)
    search: Search = field(default_factory=Search)
    metamodel: MetamodelSettings = field(default_factory=MetamodelSettings)
    simulation: SimulationSettings = field(default_factory=SimulationSettings)
    decision: Decision = field(default_factory=Decision)
    doubt: Doubt | None = None
    economics: Economics | None = None
    file: str | None = field(default=None, compare=False, repr=False)
    """Where the study was read from, for messages."""
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)
    warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """How the file was read, and which guesses in that may change a number."""

    def __post_init__(self) -> None:
        checks.store(
            self,
            subsystems=checks.named(Subsystem, self.subsystems, MAX_SUBSYSTEMS),
            name=checks.text("name", self.name),
            time_unit=checks.text("time_unit", self.time_unit),
            limits=checks.amounts("limits", self.limits),
        )
        checks.instance("system", self.system, System)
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
        if self.system != System() and any(c.availability is not None for s in self.subsystems for c in s.components):
            raise StudyError("these rules act on times; give ttf and ttr in place of availability", ("[system]",))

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

    def _coupled_places(self, units: Sequence[int]) -> list[int]:
        """The subsystems whose states depend on each other, through line stops or through waiting for shared crews."""
        places = list(range(len(self.subsystems)))
        if not self.system.suspends:
            places = [place for place in places if self.shares_crews(self.subsystems[place])]
            places = places if sum(units[place] for place in places) > (self.system.crews or 0) else []
        return places if len(places) > 1 else []

    @property
    def is_coupled(self) -> bool:
        return bool(self._coupled_places([subsystem.units for subsystem in self.subsystems]))

    @property
    def may_be_coupled(self) -> bool:
        """Whether any design that a search can choose is coupled."""
        return bool(self._coupled_places([subsystem.max_units or checks.MAX_UNITS for subsystem in self.subsystems]))

    def independent_parts(self) -> list[tuple[list[int], "Study"]]:
        """The design cut into parts that do not affect each other, each with the places of its subsystems."""
        coupled = self._coupled_places([subsystem.units for subsystem in self.subsystems])
        parts = [([i], self.alone(subsystem)) for i, subsystem in enumerate(self.subsystems) if i not in coupled]
        if coupled:
            parts.append((coupled, replace(self, subsystems=[self.subsystems[i] for i in coupled], limits={})))
        return parts

    def shares_crews(self, subsystem: Subsystem) -> bool:
        return self.system.crews is not None and subsystem.crews is None

    def on_its_own(self, subsystem: Subsystem) -> Subsystem:
        """The subsystem as if it were the whole system: with all shared crews to itself, stopping only for itself."""
        if self.shares_crews(subsystem):
            subsystem = replace(subsystem, crews=self.system.crews)
        return replace(subsystem, while_down="suspend") if self.system.suspends else subsystem

    def alone(self, subsystem: Subsystem) -> "Study":
        """A design of this one subsystem, on its own."""
        return replace(self, subsystems=[self.on_its_own(subsystem)], system=System(), limits={})

    def with_subsystems(self, subsystems: Sequence[Subsystem]) -> "Study":
        return replace(self, subsystems=subsystems)

    def installed(self) -> Iterator[tuple[Subsystem, Component]]:
        """Every component type of which the design has a unit."""
        return ((subsystem, component) for subsystem in self.subsystems for component in subsystem.installed)

    def check_design(self) -> None:
        for subsystem in self.subsystems:
            with at(f"subsystem {quoted(subsystem.name)}"):
                subsystem.check_design()

    def check_can_simulate(self) -> None:
        for subsystem, component in self.installed():
            with at(f"subsystem {quoted(subsystem.name)}"), at(f"component {quoted(component.name)}"):
                _ = component.times
        if (units := sum(subsystem.units for subsystem in self.subsystems)) > MAX_SIMULATED_UNITS:
            raise StudyError(f"the design has {units:,} units, above the {MAX_SIMULATED_UNITS:,} that can be simulated")

    @property
    def runs_in_lockstep(self) -> bool:
        """Whether several units have only discrete times. All start new together, so they may never drift apart."""
        return sum(component.count or 0 for _, component in self.installed() if component.is_clockwork) > 1
