"""The optional tables of a study that say how to search, simulate and decide."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from simrap.core import checks
from simrap.core.aliases import with_aliases
from simrap.core.errors import StudyError, quoted
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.ranges import as_ranges, ends

METHODS = ("auto", "exact", "epsilon", "metamodel", "nsga2", "simulation")
RESPONSES = ("availability", "log", "odds")
OBJECTIVES = ("max-min", "product")
DESIGNS = ("face-centred", "box-behnken", "screening", "factorial", "latin-hypercube", "sobol")
METAMODELS = ("stepwise", "quadratic", "linear", "kriging")
RULES = ("auto", "knee", "topsis")
EQUAL_WEIGHTS = checks.Amounts(availability=0.5, cost=0.5)
MAX_SEED = 2**64 - 1
MAX_REPLICATIONS = 10_000
MAX_EVENTS = 10**13
MAX_MISSIONS = 10_000_000
MAX_SAMPLES = 100_000
SMALLEST_ALPHA_STEP = 0.001


@with_aliases
@dataclass(frozen=True, kw_only=True)
class Search(Keyed):
    """How `run` looks for the front."""

    method: str = declare("auto", checks.Among(METHODS), 'The search method. "auto" takes the best that applies.')
    population: int = declare(100, checks.at_least(4, most=2_000), "Designs in a generation of NSGA-II. Default 100.")
    generations: int = declare(100, checks.at_least(1, most=100_000), "Generations of NSGA-II. Default 100.")
    objective: str = declare(
        "availability",
        checks.Among(("availability", "production", "reliability")),
        "The share of the time up, the share of a demand that is delivered, or the chance of completing the mission.",
    )
    installed: bool = declare(
        False,
        checks.flag,
        "Whether the counts and the first entry of each list exist, and only additions are paid for.",
    )
    replace: bool = declare(False, checks.flag, "Whether the search may also take units out. It implies `existing`.")
    if TYPE_CHECKING:
        existing: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.store(self, installed=self.installed or self.replace)


def _levels(key: str, value: object) -> tuple[int, int]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise StudyError(f"levels must be [low, high], not {quoted(value)}")
    low, high = (checks.whole(key, level) for level in value)
    if high - low < 2:
        raise StudyError(f"levels = [{low}, {high}] leaves no whole number between them for the centre point")
    return low, high


class Open(str):
    """The paper's choice, where the study makes none. `refine` may then choose better."""


class OwnMetamodel(str):
    """The name of an estimator of the user's, which it carries. Only Python can give one."""

    estimator: Any


def _metamodel(key: str, value: object) -> str:
    if isinstance(value, OwnMetamodel):
        return value
    if isinstance(value, type) or not (hasattr(value, "fit") and hasattr(value, "predict")):
        return checks.one_of(key, value, METAMODELS)
    own = OwnMetamodel(f"your own {type(value).__name__}")
    own.estimator = value
    return own


@dataclass(frozen=True, kw_only=True)
class MetamodelSettings(Keyed):
    """The settings of the metamodel method. The defaults are those of Keshavarz Ghorabaee, Amiri and Turskis (2017)."""

    response: str = declare(Open("availability"), checks.Among(RESPONSES), "The scale on which availability is fitted.")
    objective: str = declare(
        Open("max-min"), checks.Among(OBJECTIVES), "Maximise the weakest subsystem's availability, or the plant's."
    )
    design: str = declare("face-centred", checks.Among(DESIGNS), "The design of each subsystem's experiment.")
    size: int | None = declare(
        None, checks.at_least(2, most=1_000), "The runs of a space-filling design, or the levels of a factorial one."
    )
    metamodel: str = declare("stepwise", _metamodel, '"stepwise", "quadratic", "linear" or "kriging".')
    levels: tuple[int, int] | None = declare(None, _levels, "[low, high] units of each type in the experiment.")
    p_enter: float = declare(0.25, checks.probability, "The p-value below which a term enters the stepwise fit.")
    p_leave: float = declare(0.25, checks.probability, "The p-value above which a term leaves it.")
    alpha_step: float = declare(0.02, checks.probability, "The step of the sweep, as a share of the cost range.")
    cost_range: float | None = declare(
        None, checks.non_negative, "The span of costs to sweep. Default: the payoff table's."
    )
    delta: float = declare(1e-5, checks.non_negative, "The paper's weight on slack, which only breaks ties.")
    refine: bool | None = declare(
        None, checks.flag, "Move the experiment to the designs found. Default: unless both choices are the paper's."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.p_leave < self.p_enter:
            raise StudyError("p_leave is below p_enter, so a term could enter and leave for ever; raise p_leave")
        if self.alpha_step < SMALLEST_ALPHA_STEP:
            raise StudyError(f"alpha_step must be at least {SMALLEST_ALPHA_STEP}, but is {self.alpha_step:g}")
        if self.delta > 1e-3:
            raise StudyError(f"delta only breaks ties in z and must be at most 0.001, but is {self.delta:g}")
        if self.refine and self.changes_the_method:
            raise StudyError(
                "refine chooses its own runs and metamodels; leave out refine, or else design, size and metamodel"
            )

    @property
    def changes_the_method(self) -> bool:
        """Whether the design or the metamodel is another than the paper's."""
        return (self.design, self.size, self.metamodel) != ("face-centred", None, "stepwise")

    @property
    def refines(self) -> bool:
        if self.changes_the_method:
            return False
        return (self.response, self.objective) != ("availability", "max-min") if self.refine is None else self.refine


@dataclass(frozen=True, kw_only=True)
class SimulationSettings(Keyed):
    """How long and how precisely to simulate."""

    seed: int = declare(0, checks.at_least(0, most=MAX_SEED), "The same seed gives the same results.")
    replications: int = declare(10, checks.at_least(1, most=MAX_REPLICATIONS), "Independent runs in each round.")
    precision: float | None = declare(
        None, checks.fraction, "Half-width of the 95 % interval, relative to the smaller of A and 1 - A."
    )
    events: int | None = declare(
        None,
        checks.at_least(1, most=MAX_EVENTS),
        "With precision, the most events to simulate. Alone, the length of the run.",
    )
    horizon: float | None = declare(None, checks.positive, "Also follow the system from new over this much time.")
    period: float | None = declare(
        None, checks.positive, "The time over which availability is averaged. Default: a year, or a shorter horizon."
    )
    contract: float | None = declare(None, checks.probability, "The availability promised for each period.")
    missions: int | None = declare(
        None, checks.at_least(20, most=MAX_MISSIONS), "Histories to simulate over the horizon. Default: up to 10,000."
    )
    period_margin: float | None = declare(
        None, checks.fraction, "Half-width of the 95 % interval of each period's production efficiency or availability."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.period and self.horizon and self.period > self.horizon:
            raise StudyError(f"period = {self.period:g} is longer than horizon = {self.horizon:g}")


def _weights(key: str, value: object) -> checks.Amounts:
    weights = checks.amounts(key, value)
    for name in weights:
        checks.one_of("a name in weights", name, EQUAL_WEIGHTS)
    if len(weights) < 2 or not any(weights.values()):
        raise StudyError("weights needs both availability and cost, not both zero")
    return weights


@dataclass(frozen=True, kw_only=True)
class Decision(Keyed):
    """How `run` recommends a design. If `weights` are given, TOPSIS chooses it."""

    weights: Mapping[str, float] = declare(
        EQUAL_WEIGHTS, _weights, "The weights of availability and of cost in TOPSIS."
    )
    is_given: bool = field(default=False, init=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.store(self, is_given=self.weights is not EQUAL_WEIGHTS)


def _ranges(key: str, value: object) -> checks.Amounts:
    if not isinstance(value, Mapping) or not 1 <= len(value) <= 200:
        raise StudyError(f"{key} must give 1 to 200 paths, each with [low, high] or a distribution")
    ranges: dict[str, Any] = as_ranges(value)
    return checks.Amounts(ranges)


@dataclass(frozen=True, kw_only=True)
class Doubt(Keyed):
    """The uncertain inputs of a study."""

    ranges: Mapping[str, Any] = declare(
        REQUIRED, _ranges, "For each path: [low, high], a table of low, high, log and integer, or a distribution."
    )
    samples: int = declare(200, checks.at_least(20, most=MAX_SAMPLES), "Latin hypercube samples. Default 200.")

    @property
    def extremes(self) -> list[dict[str, float]]:
        """Each number alone at its low end, and then at its high end."""
        return [{path: end} for path, spread in self.ranges.items() for end in ends(spread)]
