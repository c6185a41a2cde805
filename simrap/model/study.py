"""A whole study: its equipment, limits and settings. With every count given, it is also one design."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from simrap.core import checks
from simrap.core.aliases import taught, with_aliases
from simrap.core.errors import StudyError, at, quoted, suggestion
from simrap.core.keys import declare
from simrap.core.seed import SAMPLES, Seed
from simrap.model.back_test import LogCheck
from simrap.model.block import Block
from simrap.model.crew import Crew
from simrap.model.economics import NOT_GIVEN, Economics
from simrap.model.equipment import Equipment, System
from simrap.model.keys import keys_set
from simrap.model.likeness import are_of_times, first_alike
from simrap.model.never_repaired import first_never_repaired, may_recover, without_repair_jobs
from simrap.model.offers import Asked, Offers, without_options
from simrap.model.option import MAX_OPTIONS, Option, TakenOption, by_name
from simrap.model.ranges import latin_hypercube, value_at
from simrap.model.rate_factors import with_uncertain_values
from simrap.model.rules import ASSETS, RULES, TAUGHT
from simrap.model.rules.restarts import Restarts
from simrap.model.rules.rule import Resource
from simrap.model.scaling import scaled
from simrap.model.settings import Decision, Doubt, MetamodelSettings, Search, SimulationSettings
from simrap.model.shutdown import Shutdown
from simrap.model.stock import Stock
from simrap.model.store import Store
from simrap.model.subsystem import Subsystem
from simrap.model.times import WHEN_COPIED
from simrap.model.units import year_in
from simrap.model.variables import (
    PlantVariable,
    Setting,
    as_chosen,
    check_decided,
    count_configurations,
    identity,
    open_variables,
    plant_variables,
)

MAX_SIMULATED_UNITS = 20_000
_OF_A_PART: dict[str, Any] = {"limits": {}, "options": (), "taken": (), "_today": None}
"""Limits and options are those of the whole plant."""

Shared = Block | Resource
"""What has decision variables and is no subsystem."""
Part = Subsystem | Setting
"""What a search builds a design of."""


@with_aliases
@dataclass(frozen=True)
class Study(Equipment):
    """A plant with its limits and settings. With every count given it is also one design, which `evaluate` takes."""

    INERT = (
        *("subsystems", "blocks", "stocks", "crews", "shutdowns", "stores", "name", "time_unit", "limits"),
        *("search", "metamodel", "simulation", "decision", "doubt", "economics", "options", "taken", "_is_from_new"),
        "_service_life",
        *("mission_time", "_is_a_mission"),
    )

    _: KW_ONLY
    name: str = declare("Study", checks.text, "The title of its reports.")
    limits: Mapping[str, float] = declare(
        checks.Amounts(), checks.amounts, "The most that a design may take of `cost` and of any resource under `uses`."
    )
    mission_time: float | None = declare(
        None, checks.positive, "Adds the reliability: the probability of no outage from new until then."
    )
    search: Search = declare(Search(), checks.table(Search), "How `run` looks for the front.")
    metamodel: MetamodelSettings = declare(
        MetamodelSettings(), checks.table(MetamodelSettings), "The experiment, the fit and the sweep of that method."
    )
    simulation: SimulationSettings = declare(
        SimulationSettings(), checks.table(SimulationSettings), "How long and how precisely to simulate."
    )
    decision: Decision = declare(Decision(), checks.table(Decision), "How to recommend a design of the front.")
    doubt: Doubt | None = declare(None, checks.table(Doubt), "The inputs that are uncertain.")
    economics: Economics | None = declare(None, checks.table(Economics), "The terms of the life-cycle cost.")
    currency: str | None = declare(None, checks.text, 'The unit of all costs, such as "EUR".', compare=False)
    options: Sequence[Option] = declare((), checks.tables(Option, MAX_OPTIONS), "What can be bought beside units.")
    taken: tuple[TakenOption, ...] = field(default=(), repr=False)
    """Of a design: the options whose changes it has, and whose prices it pays."""
    _today: "Study | None" = field(default=None, compare=False, repr=False)
    """The same design before they were taken."""
    own_model: type | None = field(default=None, repr=False)
    """Set by `engine=`: the subclass of `SimPyPlant` whose rules hold. No file names one."""
    file: str | None = field(default=None, compare=False, repr=False)
    """Where the study was read from, for messages."""
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)
    warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """How the file was read, and which guesses in that may change a number."""
    digests: tuple[tuple[str, str], ...] = field(default=(), compare=False, repr=False)
    """The name and the SHA-256 of each file that was read for it."""
    capacity_unit: str | None = field(default=None, compare=False, repr=False)
    """As a sheet names it, for a demand that names none."""
    fitted: tuple[tuple[str, str | None, str, str], ...] = field(default=(), compare=False, repr=False)
    """For each time that came from records: the class, the mode, "ttf" or "ttr", and what it was fitted to."""
    _log_check: LogCheck | None = field(default=None, compare=False, repr=False)
    """Of a register that was read with its history: the back-test and the bad actors."""
    _is_from_new: bool = field(default=False, repr=False)
    """Whether it is followed over a finite time, in which the order of the demand's levels always matters."""
    _service_life: float | None = field(default=None, repr=False)
    """Of a safety function whose tests do not find every failure: the time from new over which it is judged."""
    _is_a_mission: bool = field(default=False, repr=False)
    """Whether formulas, estimates and searches give its reliability over the mission in place of its availability."""
    _years_of_the_demand: float = field(default=NOT_GIVEN, compare=False, repr=False)
    """Those that `economics` last took from the demand, and that follow it when it changes."""
    _is_copy: InitVar[bool] = WHEN_COPIED
    if TYPE_CHECKING:
        uncertainty: Doubt | None = None
        buffers: Sequence[Store] = ()

    def __post_init__(self, _is_copy: bool) -> None:
        super().__post_init__()
        if self.economics is not None and year_in(self.time_unit) is None:
            cause = f'the length of a year in {quoted(self.time_unit)} is not known; give a time_unit such as "h"'
            raise StudyError(cause, ("[economics]",))
        self._check_the_mission()
        self._take_the_years_from_the_demand()
        self._check_the_time_followed()
        known = ["cost", *self.resources] if self.limits else []
        for name in self.limits:
            if name not in known:
                raise StudyError(f"no component uses {quoted(name)}. {suggestion(name, known)}", ("[limits]",))
        if self.options and not _is_copy:  # a search makes thousands of copies, and a campaign may move today's values
            self._offers.check_values()
            self._offers.check_first_values()

    def _check_the_mission(self) -> None:
        if self.mission_time is not None:
            return
        if place := first_never_repaired(self):
            cause = "the time to repair is missing; give ttr or mttr, or a mission_time if it is never repaired"
            raise StudyError(cause, place)
        if self.search.objective == "reliability":
            raise StudyError('objective = "reliability" needs a mission_time at the top of the study', ("[search]",))

    @cached_property
    def _seeks_reliability(self) -> bool:
        """Whether designs are judged by their mission. They are wherever something is never repaired."""
        if self.mission_time is None:
            return False
        return self.search.objective == "reliability" or first_never_repaired(self) is not None

    def _as_a_mission(self) -> "Study":
        """The same study, with the reliability in place of the availability.

        The first outage ends a mission, so what the plant does while it is down plays no part. Nor do running costs.
        """
        if self._is_a_mission:
            return self
        return replace(
            self,
            search=replace(self.search, objective="reliability"),
            system=replace(self.system, while_down="run"),
            economics=None,
            _service_life=None,
            _is_a_mission=True,
            _is_from_new=bool(self.demand and self.demand.step),
        )

    @cached_property
    def _recovers_in_a_diagram(self) -> bool:
        """Of a mission: whether a subsystem may go down and come back while others keep the plant up.

        The plant's reliability then does not follow from those of its subsystems.
        """
        redundant = [block.name for block in self.blocks if self._is_a_mission and not block.series]
        if redundant and self.options and not self._offers.keys.isdisjoint(("ttr", "switch", "maintenance", "active")):
            return True
        return any(may_recover(self.subsystems[place]) for name in redundant for place in self.layout.inside(name))

    @property
    def flat(self) -> "Study":
        flat = super().flat
        return flat if self.mission_time is None else flat._without_repair_jobs or flat

    @cached_property
    def _without_repair_jobs(self) -> "Study | None":
        return without_repair_jobs(self) if first_never_repaired(self) else None

    def _take_the_years_from_the_demand(self) -> None:
        if self.economics is None or self.economics.years not in (NOT_GIVEN, self._years_of_the_demand):
            return
        if self.demand is None or self.demand.repeat:
            if self.economics.years == NOT_GIVEN:
                raise StudyError(
                    'the key "years" is missing: the life of the plant, such as years = 20', ("[economics]",)
                )
        elif self._life and (years := self._life / (year_in(self.time_unit) or 1.0)) != self.economics.years:
            checks.store(self, economics=replace(self.economics, years=years), _years_of_the_demand=years)

    def _check_the_time_followed(self) -> None:
        settings, life = self.simulation, None if self._service_life else self._life
        if life is None:
            is_open = settings.horizon is None and (self.demand is None or self.demand.repeat)
            missions = None if self.mission_time else settings.missions
            if is_open and (settings.period, settings.contract, missions) != (None, None, None):
                cause = "period, contract and missions need a horizon, such as horizon = 8760"
                raise StudyError(cause, ("[simulation]",))
            if is_open and settings.period_margin:
                raise StudyError("period_margin needs a horizon, such as horizon = 8760", ("[simulation]",))
            return
        lasts = f"with repeat = false the demand gives the life, which lasts {life:,.10g} {self.time_unit}"
        if settings.horizon is not None and not math.isclose(settings.horizon, life, rel_tol=1e-6):
            raise StudyError(f"{lasts}; leave out horizon = {settings.horizon:.10g}", ("[simulation]",))
        if (settings.period or 0.0) > life:
            raise StudyError(f"{lasts}; period = {settings.period:.10g} is longer", ("[simulation]",))
        years = life / (year_in(self.time_unit) or life)
        if self.economics and not math.isclose(self.economics.years, years, rel_tol=1e-6):
            raise StudyError(f"{lasts}; years must be {years:.10g}, not {self.economics.years:g}", ("[economics]",))

    @property
    def _life(self) -> float | None:
        """How long it lasts, if the demand runs once or it has a service life. Results are then means over it."""
        if self.demand is None or self.demand.repeat or self.demand.file is not None:
            return self._service_life
        return self.demand.cycle[-1][1]

    @cached_property
    def _offers(self) -> Offers:
        return Offers(self, self.options)

    def _within_budget(self, budget: float) -> "Study":
        """With the budget as its limit on cost, unless it has a lower one."""
        return replace(self, limits={**self.limits, "cost": min(budget, self.limits.get("cost", budget))})

    def _scaled(self, factors: Mapping[str, float]) -> "Study":
        """With the value at each path multiplied by its factor. A time is stretched, whatever its distribution."""
        return scaled(self, factors)

    def _with_options(self, asked: Asked) -> "Study":
        """With these options taken, and with what they need. Those that it has taken already stay.

        They are names, texts such as "Pump life=10000", or a mapping from each name to its value or to True.
        """
        if not (taken := self._offers.chosen(asked)):
            return self
        today: Study = without_options(self) if self.taken else self
        values = {one.name: one.value for one in (*self.taken, *taken)}
        found: Study = today._offers.applied(today, today._offers.chosen(values))
        return found

    @property
    def _options_taken(self) -> dict[str, Any]:
        return by_name(self.taken)

    @cached_property
    def rules(self) -> frozenset[str]:
        """The keys that act on this design. Blocks that only put members in series are no rule."""
        return keys_set(self, "study").union(
            *(subsystem.rules for subsystem in self.subsystems),
            *(block.rules for block in self.blocks),
            *(keys_set(crew, "crew") for crew in self.crews),
            *(keys_set(shutdown, "shutdown") for shutdown in self.shutdowns if shutdown.happens),
            *(keys_set(store, "store") for store in self.stores if store.holds),
            ["study.demand.step"] * self.has_timed_demand,
            *(keys_set(stock, "stock") for stock in self.stocks),
            ["blocks"] * (not all(block.series for block in self.blocks)),
        )

    @property
    def has_timed_demand(self) -> bool:
        """Whether the order of its levels matters: from new, to a buffer, or since the plant follows a calendar too."""
        if self.demand is None or self.demand.step is None or len(self.demand.cycle) < 2:
            return False
        if self._is_from_new or self._life or self.has_stores:
            return True
        return any(True for rule in RULES for _ in rule.on_a_calendar(self.flat))

    def _from_new(self) -> "Study":
        """The same design, to be followed over a finite time."""
        if self._life:
            return replace(self, simulation=replace(self.simulation, horizon=self._life))
        return replace(self, _is_from_new=True) if self.demand and self.demand.step else self

    @property
    def follows_the_flow(self) -> bool:
        """Whether what is delivered depends on more than the capacity at that instant."""
        return self.has_stores or self.has_timed_demand

    @property
    def has_assets(self) -> bool:
        """Whether several things can keep a unit out at once, so that the engines build assets for plain units."""
        return not self.flat.rules.isdisjoint(ASSETS)

    @property
    def counts_production(self) -> bool:
        """Whether designs are judged by what they deliver. A price of downtime is paid on that, and so implies it."""
        is_priced = self.economics is not None and self.economics.downtime_cost is not None
        if self._seeks_reliability:
            return False
        return self.demand is not None and (self.search.objective == "production" or is_priced)

    def under(self, values: Mapping[str, float]) -> "Study":
        """With some uncertain inputs at these values, and no uncertainty left. Options then act on those values."""
        if self.taken:
            today: Study = without_options(self).under(values)
            chosen = {one.name: one.value for one in self.taken}
            offers = Offers(today, [option for option in today.options if option.name in chosen])
            design: Study = offers.applied(today, offers.chosen(chosen))
            return design
        with (
            at("[uncertainty]"),
            at(", ".join(f"{quoted(path)} = {value:.6g}" for path, value in list(values.items())[:5])),
        ):
            paths = dict.fromkeys([*values, *(self.doubt.ranges if self.doubt else ())])
            return with_uncertain_values(self, {**values, "doubt": None}, paths)

    @cached_property
    def doubt_samples(self) -> list[dict[str, float]]:
        """A Latin hypercube over `[uncertainty]`. Each sample and each end of a range must give a sound study."""
        if self.doubt is None:
            return []
        ranges, rng = self.doubt.ranges, Seed(self.simulation.seed, (SAMPLES,)).generator()
        shares = latin_hypercube(self.doubt.samples, len(ranges), rng).tolist()
        samples = [dict(zip(ranges, map(value_at, ranges.values(), row), strict=True)) for row in shares]
        checked = self._distinct[0] if self._distinct else self
        for values in (*self.doubt.extremes, *samples):
            checked.under(values)
        return samples

    @cached_property
    def _distinct(self) -> "tuple[Study, list[int]] | None":
        """This study with one of each set of subsystems that stay alike in every sample, and the index there of each.

        It is None unless only times are uncertain, and nothing else in the study names a subsystem.
        """
        paths = self.doubt.ranges if self.doubt else {}
        if self.blocks or self.shutdowns or self.stores or self.taken or not are_of_times(paths):
            return None
        firsts = first_alike(self.subsystems, paths, counts_repair_costs=bool(self.economics))
        indices = {first: index for index, first in enumerate(dict.fromkeys(firsts))}
        if len(indices) == len(firsts):
            return None
        study = replace(self, subsystems=[self.subsystems[first] for first in indices], **_OF_A_PART)
        return study, [indices[first] for first in firsts]

    @property
    def worth_of_a_rate(self) -> float:
        """The present value of paying 1 for each unit of time; 0 without `[economics]`."""
        return self.economics.annuity * (year_in(self.time_unit) or 0.0) if self.economics else 0.0

    @property
    def pays_for_work(self) -> bool:
        """Whether repairs or maintenance jobs add to the cost of ownership."""
        components = (component for subsystem in self.subsystems for component in subsystem.components)
        if self.economics is None:
            return False
        may_add_work = bool(self.options) and not self._offers.keys.isdisjoint(
            ("repair_cost", "breakdown", "maintenance")
        )
        return may_add_work or any(c.dearest_repair or c.job_cost for c in components)

    @property
    def resources(self) -> list[str]:
        """Every name under `uses`, in the order of first mention."""
        tables = (uses for s in self.subsystems for c in s.components for uses in (c.uses, c.standby.uses or {}))
        of_options = (option.uses for option in self.options if option.uses)
        return list(dict.fromkeys(name for uses in (*tables, *of_options) for name in uses))

    @cached_property
    def shared_resources(self) -> list[tuple[Resource, list[int]]]:
        """Each with the places of the subsystems that may use it."""
        return [pair for rule in RULES for pair in rule.resources(self)]

    @property
    def choices(self) -> list[Shared]:
        """The blocks and shared resources that have a list."""
        every: list[Shared] = [*self.blocks, *(one for one, _ in self.shared_resources)]
        return [one for one in every if count_configurations(one) > 1]

    @cached_property
    def _subsystem_variables(self) -> dict[str, list[PlantVariable]]:
        """By the name of each subsystem, those with a list."""
        return {subsystem.name: open_variables(subsystem) for subsystem in self.subsystems}

    @cached_property
    def _shared_variables(self) -> list[PlantVariable]:
        """Of blocks and shared resources, those with a list."""
        every = plant_variables(self.blocks, (one for one, _ in self.shared_resources))
        return [variable for variable in every if len(variable.settings) > 1]

    @cached_property
    def unknown_tie(self) -> str:
        """In words, what might tie any subsystems together: a model of one's own, or a key that no rule owns."""
        if self.own_model:
            return "the rules of your own model"
        if self._life:
            return "the years of a life from new"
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

    @cached_property
    def on_a_calendar(self) -> set[int]:
        """The places in `flat` of the subsystems that follow tests, shifts or shutdowns."""
        return {place for rule in RULES for place in rule.on_a_calendar(self.flat)}

    @property
    def is_in_step(self) -> bool:
        """Whether several subsystems follow the calendar. They are then independent only at each instant."""
        return len(self.on_a_calendar) > 1

    @property
    def is_coupled(self) -> bool:
        """Whether the plant's figures do not follow from those of its subsystems."""
        return bool(self.flat.ties) or self.is_in_step or self._recovers_in_a_diagram

    @cached_property
    def coupling(self) -> str:
        """In words, what ties subsystems together in any design that a search can choose."""
        most = self.layout.most if self.blocks else {}
        every = [subsystem for subsystem in self.subsystems for _ in range(most.get(subsystem.name, 1))]
        ties = [rule.tie for rule in RULES if rule.may_tie(self, every)]
        if self._recovers_in_a_diagram:
            ties.append("repairs within a diagram")
        return self.unknown_tie or " and ".join(ties)

    @property
    def may_be_coupled(self) -> bool:
        return bool(self.coupling)

    def independent_parts(self) -> list[tuple[list[int], "Study"]]:
        """The parts that do not act on each other, each with the places of its subsystems in `flat`.

        A part leaves out the demand. Unless it is the whole plant, it also leaves out the diagram, so only the results
        of its single subsystems mean anything.
        """
        flat = self.flat
        if flat.unknown_tie or flat.has_stores or (flat._restarts and Restarts().may_tie(flat, flat.subsystems)):
            return [(flat.ties[0], flat)]
        tied = {place for places in flat.ties for place in places}
        free = ((i, subsystem) for i, subsystem in enumerate(flat.subsystems) if i not in tied)
        parts = [([i], flat.alone(subsystem)) for i, subsystem in free]
        if flat.stops:
            parts = [(places, replace(part, shutdowns=flat._shutdowns_of(places))) for places, part in parts]
        return parts + [(places, flat._part(places)) for places in flat.ties]

    def _part(self, places: Sequence[int]) -> "Study":
        subsystems, layout = [self.subsystems[place] for place in places], self.layout
        blocks, shutdowns = list(layout.blocks.values()), self._shutdowns_of(places)
        if len(places) < len(self.subsystems):
            own = [block for block in blocks if layout.inside(block.name)[0] in places]
            whole = [block.name for block in own if block.has_standby]
            whole += [name for one in shutdowns if one.staggered for name in one.copies]
            kept = set[str]().union(*map(layout.within, whole))
            blocks = [block for block in own if block.name in kept] + [
                Block(block.name, series=self._tops_within(block.name, kept), common_cause=block.common_cause)
                for block in own
                if block.common_cause and block.name not in kept
            ]
        shared = {"stocks": self._stocks_of(subsystems), "crews": self._crews_of(subsystems), "shutdowns": shutdowns}
        return replace(self, subsystems=subsystems, blocks=blocks, demand=None, stores=(), **_OF_A_PART, **shared)  # type: ignore[arg-type]

    def _tops_within(self, name: str, kept: set[str]) -> list[str]:
        """The subsystems in a block, but for those in the `kept` blocks, which stand for them."""
        found, waiting = {}, [name]
        while waiting:
            if (one := waiting.pop()) in kept or one not in self.layout.blocks:
                found[one] = self.layout.inside(one)[0]
            else:
                waiting += self.layout.blocks[one].members
        return sorted(found, key=found.__getitem__)

    def _shutdowns_of(self, places: Sequence[int]) -> list[Shutdown]:
        """As these subsystems see them, on their own."""
        layout, found = self.layout, []
        for one in (one for one in self.shutdowns if one.happens):
            names = one.copies or ([one.of] if one.of else layout.tops)
            if not one.staggered:
                names = [layout.subsystems[i] for i in sorted({i for name in names for i in layout.inside(name)})]
            if own := tuple(name for name in names if layout.inside(name)[0] in places):
                found.append(replace(one, of=own[0], copies=own))
        return found

    def _stocks_of(self, subsystems: Sequence[Subsystem]) -> list[Stock]:
        """A list of sizes, as a search may still have, gives way to its largest."""
        used = {name for subsystem in subsystems for component in subsystem.components for name in component.stocks}
        sized = {stock.name: stock for subsystem in subsystems for stock in subsystem.shelves}
        return [sized.get(s.name) or replace(s, size=s.counts[-1]) for s in self.stocks if s.name in used]

    def _crews_of(self, subsystems: Sequence[Subsystem]) -> list[Crew]:
        """Likewise."""
        if not self.crews:
            return []
        components = [c for subsystem in subsystems for c in subsystem.components]
        named = {s.crew for s in subsystems} | {one.crew for c in components for one in (c, *c.by_mode)}
        return [crew.variants()[-1] for crew in self.crews if crew.name in named]

    def on_its_own(self, subsystem: Subsystem) -> Subsystem:
        """The subsystem as if it were the whole system: with all shared crews to itself, stopping only for itself."""
        if self.shares_crews(subsystem):
            subsystem = replace(subsystem, crews=self.system.crews)
        if subsystem.priority or subsystem.stands_by:
            subsystem = replace(subsystem, priority=0, stands_by=False)
        return replace(subsystem, while_down="suspend") if self.system.suspends else subsystem

    def alone(self, subsystem: Subsystem) -> "Study":
        """A design of this one subsystem, on its own and never shut down."""
        own, stocks = [self.on_its_own(subsystem)], self._stocks_of([subsystem]) if self.stocks else ()
        bare: dict[str, Any] = {"system": System(), "blocks": (), "shutdowns": (), "stores": (), **_OF_A_PART}
        if self._life:
            bare["simulation"] = replace(self.simulation, period=None, contract=None, missions=None, period_margin=None)
        return replace(self, subsystems=own, stocks=stocks, crews=self._crews_of(own), demand=None, **bare)

    def built(self, parts: Sequence[Part | Shared | TakenOption]) -> "Study":
        """With all its subsystems, and some of its blocks and resources, as they were chosen; and then any options."""
        if self.options and (taken := [part for part in parts if isinstance(part, TakenOption)]):
            today = self.built([part for part in parts if not isinstance(part, TakenOption)])
            design: Study = self._offers.applied(today, taken)
            return design
        subsystems = [part for part in parts if isinstance(part, Subsystem)]
        if not (self.blocks or self.shared_resources):
            return replace(self, subsystems=subsystems)
        own_stocks = [stock for subsystem in subsystems for stock in subsystem.shelves]
        chosen = as_chosen([*(part for part in parts if not isinstance(part, Subsystem)), *own_stocks])
        arrays = {
            key: [chosen.get(identity(one), one) for one in getattr(self, key)]
            for key in ("blocks", "stocks", "crews", "shutdowns", "stores")
        }
        return replace(self, subsystems=[replace(s, shelves=()) if s.shelves else s for s in subsystems], **arrays)  # type: ignore[arg-type]

    def check_design(self) -> None:
        for subsystem in self.subsystems:
            with at(f"subsystem {quoted(subsystem.name)}"):
                subsystem.check_design()
        for one in self.choices:
            with at(f"{taught(type(one).__name__.lower())} {quoted(one.name)}"):
                check_decided(one)

    def why_no_steady_state(self) -> StudyError | None:
        """A life from new needs none, and nor does a mission."""
        if self._is_a_mission:
            return None
        if self.mission_time is not None and (place := first_never_repaired(self)):
            return StudyError(
                "it is never repaired, so there is no steady state; the study has only a reliability", place
            )
        if self._life:
            return None
        return next(filter(None, (rule.why_no_steady_state(self) for rule in RULES)), None)

    def check_can_simulate(self) -> None:
        for subsystem, component in self.installed():
            with at(f"subsystem {quoted(subsystem.name)}"), at(f"component {quoted(component.name)}"):
                for one in component.by_mode:
                    ttf, ttr = one.times
                    if not (one.restoration or ttr.mean) and ttf.is_discrete and not ttf.law.sf(one.maintenance_age):
                        raise StudyError(
                            "at the end of its life it would fail again and again in no time; give the repair a time, "
                            "or a restoration above 0"
                        )
        self._check_that_reverting_takes_time()
        if (units := sum(subsystem.units for subsystem in self.flat.subsystems)) > MAX_SIMULATED_UNITS:
            raise StudyError(f"the design has {units:,} units, above the {MAX_SIMULATED_UNITS:,} that can be simulated")

    def _check_that_reverting_takes_time(self) -> None:
        reverting = (block for block in self.blocks if block.revert and block.has_standby)
        for one in (self.subsystems[place] for block in reverting for place in self.layout.inside(block.name)):
            repairs = (component.by_mode[0].times[1].mean for component in one.installed)
            if not (one.switch.success or one.switch.time.mean or all(repairs)):
                cause = "it would fail to start again and again in no time; give the switch or the repair a time"
                raise StudyError(cause, (f"subsystem {quoted(one.name)}",))

    @property
    def runs_in_lockstep(self) -> bool:
        """Whether several units have only discrete times. All start new together, so they may never drift apart."""
        return sum(component.count or 0 for _, component in self.flat.installed() if component.is_clockwork) > 1
