"""The optional tables of a study that say how to search, simulate and decide."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, quoted
from simrap.model.ranges import as_ranges, ends

METHODS = ("auto", "exact", "epsilon", "metamodel", "nsga2", "simulation")
RESPONSES = ("availability", "log", "odds")
OBJECTIVES = ("max-min", "product")
RULES = ("auto", "knee", "topsis")
EQUAL_WEIGHTS = checks.Amounts(availability=0.5, cost=0.5)
MAX_SEED = 2**64 - 1
MAX_REPLICATIONS = 10_000
MAX_EVENTS = 10**13
MAX_MISSIONS = 10_000_000
MAX_SAMPLES = 100_000
SMALLEST_ALPHA_STEP = 0.001


@dataclass(frozen=True, kw_only=True)
class Search:
    method: str = "auto"
    population: int = 100
    generations: int = 100
    """These two are NSGA-II's."""
    objective: str = "availability"
    installed: bool = False
    """Whether the counts and the first entry of each list are there already, so that the search only adds."""

    def __post_init__(self) -> None:
        checks.store(
            self,
            installed=checks.flag("installed", self.installed),
            method=checks.one_of("method", self.method, METHODS),
            objective=checks.one_of("objective", self.objective, ("availability", "production")),
            population=checks.whole("population", self.population, 4, 2_000),
            generations=checks.whole("generations", self.generations, 1, 100_000),
        )


class Open(str):
    """The paper's choice, where the study makes none. `refine` may then choose better."""


@dataclass(frozen=True, kw_only=True)
class MetamodelSettings:
    """The defaults are those of Keshavarz Ghorabaee, Amiri and Turskis (2017)."""

    response: str = Open("availability")
    objective: str = Open("max-min")
    levels: tuple[int, int] | None = None
    p_enter: float = 0.25
    p_leave: float = 0.25
    alpha_step: float = 0.02
    cost_range: float | None = None
    delta: float = 1e-5
    refine: bool | None = None
    """Move the experiment to the designs found. Default: unless both response and objective are the paper's."""

    def __post_init__(self) -> None:
        checks.store(
            self,
            response=checks.one_of("response", self.response, RESPONSES),
            objective=checks.one_of("objective", self.objective, OBJECTIVES),
            levels=None if self.levels is None else _levels(self.levels),
            p_enter=checks.probability("p_enter", self.p_enter),
            p_leave=checks.probability("p_leave", self.p_leave),
            alpha_step=checks.probability("alpha_step", self.alpha_step),
            cost_range=None if self.cost_range is None else checks.non_negative("cost_range", self.cost_range),
            delta=checks.non_negative("delta", self.delta),
            refine=None if self.refine is None else checks.flag("refine", self.refine),
        )
        if self.p_leave < self.p_enter:
            raise StudyError("p_leave is below p_enter, so a term could enter and leave for ever; raise p_leave")
        if self.alpha_step < SMALLEST_ALPHA_STEP:
            raise StudyError(f"alpha_step must be at least {SMALLEST_ALPHA_STEP}, but is {self.alpha_step:g}")
        if self.delta > 1e-3:
            raise StudyError(f"delta only breaks ties in z and must be at most 0.001, but is {self.delta:g}")

    @property
    def refines(self) -> bool:
        return (self.response, self.objective) != ("availability", "max-min") if self.refine is None else self.refine


def _levels(value: object) -> tuple[int, int]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise StudyError(f"levels must be [low, high], not {quoted(value)}")
    low, high = (checks.whole("levels", level) for level in value)
    if high - low < 2:
        raise StudyError(f"levels = [{low}, {high}] leaves no whole number between them for the centre point")
    return low, high


@dataclass(frozen=True, kw_only=True)
class SimulationSettings:
    """`precision` is the half-width of the 95 % interval, relative to the smaller of A and 1 - A."""

    seed: int = 0
    replications: int = 10
    precision: float | None = None
    events: int | None = None
    """With `precision`, the budget of one estimate; alone, the length of one plain simulation."""
    horizon: float | None = None
    """Also follow the system from new over this much time."""
    period: float | None = None
    """Over which availability is averaged and a contract is judged. Default: a year, or a shorter horizon."""
    contract: float | None = None
    missions: int | None = None

    def __post_init__(self) -> None:
        checks.store(
            self,
            seed=checks.whole("seed", self.seed, 0, MAX_SEED),
            replications=checks.whole("replications", self.replications, 1, MAX_REPLICATIONS),
            precision=None if self.precision is None else checks.fraction("precision", self.precision),
            events=None if self.events is None else checks.whole("events", self.events, 1, MAX_EVENTS),
            horizon=None if self.horizon is None else checks.positive("horizon", self.horizon),
            period=None if self.period is None else checks.positive("period", self.period),
            contract=None if self.contract is None else checks.probability("contract", self.contract),
            missions=None if self.missions is None else checks.whole("missions", self.missions, 20, MAX_MISSIONS),
        )
        if self.horizon is None and (self.period, self.contract, self.missions) != (None, None, None):
            raise StudyError("period, contract and missions need a horizon, such as horizon = 8760")
        if self.period and self.horizon and self.period > self.horizon:
            raise StudyError(f"period = {self.period:g} is longer than horizon = {self.horizon:g}")


@dataclass(frozen=True, kw_only=True)
class Decision:
    """Given `weights`, TOPSIS picks the recommended design."""

    weights: Mapping[str, float] = field(default_factory=lambda: EQUAL_WEIGHTS)
    is_given: bool = field(default=False, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.weights is EQUAL_WEIGHTS:
            return
        weights = checks.amounts("weights", self.weights)
        for name in weights:
            checks.one_of("a name in weights", name, EQUAL_WEIGHTS)
        if len(weights) < 2 or not any(weights.values()):
            raise StudyError("weights needs both availability and cost, not both zero")
        checks.store(self, weights=weights, is_given=True)


@dataclass(frozen=True, kw_only=True)
class Doubt:
    """What is not known for sure: for each path into the study, `[low, high]` or a distribution."""

    ranges: Mapping[str, Any]
    samples: int = 200

    def __post_init__(self) -> None:
        if not isinstance(self.ranges, Mapping) or not 1 <= len(self.ranges) <= 200:
            raise StudyError("ranges must give 1 to 200 paths, each with [low, high] or a distribution")
        ranges: dict[str, Any] = as_ranges(self.ranges)
        checks.store(
            self, ranges=checks.Amounts(ranges), samples=checks.whole("samples", self.samples, 20, MAX_SAMPLES)
        )

    @property
    def extremes(self) -> list[dict[str, float]]:
        """Each number alone at its low end, and then at its high end."""
        return [{path: end} for path, spread in self.ranges.items() for end in ends(spread)]
