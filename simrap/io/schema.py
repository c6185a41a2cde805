"""The keys of a study file. Values are checked by the model's types, so that Python users get the same messages."""

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Discriminator, SkipValidation, Tag, WithJsonSchema

from simrap.io.toml import ONE_OR_SEVERAL, Table
from simrap.model.distributions import KINDS

FORMAT = 1


def _distribution_schema() -> dict[str, Any]:
    number = {"type": "number"}
    forms: list[dict[str, Any]] = [
        {
            "properties": {"dist": {"const": name}}
            | {key: {"type": "array", "items": number} if key == "values" else number for key in form},
            "required": ["dist", *form],
            "additionalProperties": False,
        }
        for name, kind in KINDS.items()
        for form in kind.forms
    ]
    scipy = {"properties": {"dist": {"type": "string", "pattern": r"^scipy\."}}, "required": ["dist"]}
    return {"type": "object", "anyOf": [*forms, scipy | {"additionalProperties": number}]}


Time = Annotated[Any, WithJsonSchema(_distribution_schema())]
Number = SkipValidation[float | None]
Whole = SkipValidation[int | None]
Text = SkipValidation[str | None]
Amounts = SkipValidation[dict[str, float] | None]
WhileDown = SkipValidation[Literal["run", "suspend"] | None]


class StandbyTable(Table):
    ttf: Time = None
    """Time to failure as a spare. Without it the spare is cold."""
    mttf: Number = None
    """Mean of an exponential time to failure as a spare."""
    cost: Number = None
    """Cost as a spare. Default: the unit's."""
    uses: Amounts = None
    """Resources as a spare. Default: the unit's."""
    hidden: Number = None
    """The share of a spare's failures that show only at a test, or when it is called. Default 0."""


class MaintenanceTable(Table):
    age: SkipValidation[float | list[float]]
    """Running time after which a unit is renewed, or a list for the search to choose from (inf: never)."""
    duration: Time
    """How long the renewal needs a crew."""
    cost: SkipValidation[float | list[float] | None] = None
    """Added to the cost of each unit: one number, or one for each age."""
    job_cost: Number = None
    """Of each renewal. It counts under [economics]."""


class BreakdownTable(Table):
    ttf: Time = None
    """Running time from the mode's failure to the breakdown."""
    mttf: Number = None
    ttr: Time = None
    """Time to repair after a breakdown."""
    mttr: Number = None
    repair_cost: Number = None
    """Default: the mode's."""


class ModeTable(Table):
    name: SkipValidation[str]
    ttf: Time = None
    """Running time to this failure."""
    mttf: Number = None
    ttr: Time = None
    """Time to repair it."""
    mttr: Number = None
    repair_cost: Number = None
    """Default: the component's, as for stock, hidden, restoration and crew."""
    stock: Text = None
    hidden: Number = None
    restoration: Number = None
    crew: Text = None
    runs_at: Number = None
    """The share of its capacity at which the unit runs on until the work begins. Without it the unit stops."""
    breakdown: BreakdownTable | None = None


class ComponentTable(Table):
    name: SkipValidation[str]
    equipment_class: SkipValidation[str | None] = None
    """Such as "Pump". The path class.Pump.KEY sets a key of all that have it."""
    count: Whole = None
    """Number of units. Read by `evaluate`; `run` chooses it."""
    cost: Number = None
    """Cost of one unit."""
    uses: Amounts = None
    """What one unit takes of each resource, such as { weight = 11 }."""
    ttf: Time = None
    """Time to failure."""
    mttf: Number = None
    """Mean of an exponential time to failure."""
    ttr: Time = None
    """Time to repair."""
    mttr: Number = None
    """Mean of an exponential time to repair."""
    availability: Number = None
    """A fixed probability of working, in place of all times."""
    repair_cost: Number = None
    """Of each repair. It counts under [economics]."""
    yearly_cost: Number = None
    """Of each unit installed, each year: energy, insurance, space. It counts under [economics]."""
    capacity: Number = None
    """What a unit delivers while it runs. Default: no limit. It counts under [demand]."""
    hidden: Number = None
    """The share of running failures that only a test finds. Default 0."""
    stock: Text = None
    """The [[stock]] from which each repair takes a part."""
    restoration: Number = None
    """The share of the virtual age that a repair takes away. Default 1; 0 is minimal repair."""
    crew: Text = None
    """The [[crew]] that does its jobs. Default: the subsystem's."""
    mode: list[ModeTable] | None = None
    """The ways in which it fails, in place of its own times."""
    standby: StandbyTable | None = None
    maintenance: MaintenanceTable | None = None


class SwitchTable(Table):
    success: Number = None
    """Probability that a spare starts. Default 1."""
    time: Time = None
    """Time to switch a spare in. Default none."""


class CommonCauseTable(Table):
    beta: Number = None
    """The share of a unit's failures that strike the whole subsystem."""
    mttf: Number = None
    """In its place: the mean time between shocks."""
    spares: SkipValidation[bool | None] = None
    """false: a shock leaves the spares as they are."""


class TestTable(Table):
    interval: SkipValidation[float | list[float]]
    """Between two tests of a unit, or a list for the search to choose from."""
    staggered: SkipValidation[bool | None] = None
    """true: the units are tested in turn, evenly over the interval."""
    cost: SkipValidation[float | list[float] | None] = None
    """Added to the cost of each unit: one number, or one for each interval."""
    job_cost: Number = None
    """Of each test of each unit. It counts under [economics]."""
    coverage: Number = None
    """The share of hidden failures that it can find. Default 1."""


Tests = Annotated[
    Annotated[TestTable, Tag(ONE_OR_SEVERAL[0])] | Annotated[list[TestTable], Tag(ONE_OR_SEVERAL[1])],
    Discriminator(lambda value: ONE_OR_SEVERAL[isinstance(value, list)]),
]


class BlockTable(Table):
    name: SkipValidation[str]
    series: SkipValidation[list[str] | None] = None
    """Subsystems and blocks that are all needed."""
    parallel: SkipValidation[list[str] | None] = None
    """Subsystems and blocks of which k are needed."""
    copies_of: Text = None
    """A subsystem or block that is built several times, of which k are needed."""
    copies: SkipValidation[int | list[int] | None] = None
    """How many, or a list for the search to choose from."""
    arrows: SkipValidation[list[list[str]] | None] = None
    """Pairs [from, to]. The block is up while members that are up lead from "in" to "out"."""
    k: Whole = None
    """Members that must be up. Default 1."""
    active: SkipValidation[int | list[int] | None] = None
    """Members on duty, the rest standing by; or a list for the search to choose from. Default: all."""
    revert: SkipValidation[bool | None] = None
    """true: the first members take their duty back once they are fit."""
    common_cause: CommonCauseTable | None = None


class StockTable(Table):
    name: SkipValidation[str]
    size: SkipValidation[int | list[int]]
    """Parts on the shelf at the start, or a list for the search to choose from."""
    lead_time: Time
    """From the order of a part to its arrival."""
    cost: Number = None
    """Of each part on the shelf at the start."""


class ShiftTable(Table):
    hours: SkipValidation[list[float] | None] = None
    """[from, to] by the clock. Default: all day."""
    days: Whole = None
    """The first so many of each week, from Monday. Default 7."""


class CrewTable(Table):
    name: SkipValidation[str]
    size: SkipValidation[int | list[int] | None] = None
    """Jobs at once, or a list for the search to choose from. Default: any number."""
    cost: Number = None
    """For each of the size."""
    yearly_cost: Number = None
    """For each of the size, each year. It counts under [economics]."""
    call_out: Time = None
    """From taking a job to beginning the work."""
    shift: ShiftTable | None = None


class ShutdownTable(Table):
    name: SkipValidation[str]
    of: Text = None
    """A subsystem or block. Default: the plant."""
    every: SkipValidation[float | list[float]]
    """From one beginning to the next, or a list for the search to choose from (inf: never)."""
    duration: Time
    staggered: SkipValidation[bool | None] = None
    """true: the units or members go one by one, evenly over the interval."""
    renews: SkipValidation[bool | None] = None
    """true: its end makes new every mode that has no open job."""
    job_cost: Number = None
    """Each time, and for each part if staggered. It counts under [economics]."""


class StoreTable(Table):
    name: SkipValidation[str]
    size: SkipValidation[float | list[float]]
    """Capacity times time, or without a demand a time; or a list for the search to choose from."""
    cost: Number = None
    """For each unit of size."""
    fill: Number = None
    """The fastest that its level rises. Default: no limit."""
    drain: Number = None
    """The fastest that its level falls. Default: no limit."""


class DemandTable(Table):
    levels: SkipValidation[list[float] | None] = None
    """In the unit of the capacities."""
    shares: SkipValidation[list[float] | None] = None
    """Of the time, one for each level. Default: equal."""
    file: Text = None
    """In their place: a sheet with a row for each equal stretch of time."""
    step: Number = None
    """Each level lasts its share, or 1 for a row, times this. A store needs it."""
    unit: Text = None
    """Of the levels and the capacities, such as "t/h" or "MW"."""


class SubsystemTable(Table):
    name: SkipValidation[str]
    area: SkipValidation[str | None] = None
    """The part of the plant that it belongs to."""
    k: Whole = None
    """Units that must run. Default 1."""
    min_units: Whole = None
    """Default: k."""
    max_units: Whole = None
    """Default: what the limits allow."""
    mixing: SkipValidation[bool | None] = None
    """false: one component type in this subsystem."""
    active: SkipValidation[int | Literal["all"] | list[int | Literal["all"]] | None] = None
    """Units that run, the rest being spares; or a list for the search to choose from."""
    crews: SkipValidation[int | list[int] | None] = None
    """Repair crews, or a list for the search to choose from. Default: the system's, else one for each unit."""
    crew_cost: Number = None
    """Cost of each of these crews."""
    while_down: WhileDown = None
    """Whether units go on ageing while the subsystem is down."""
    switch: SwitchTable | None = None
    common_cause: CommonCauseTable | None = None
    test: Tests | None = None
    crew: Text = None
    """The [[crew]] that does its jobs, in place of crews."""
    priority: Whole = None
    """A free crew takes the waiting job of the highest. Default 0."""
    component: list[ComponentTable]


class SystemTable(Table):
    crews: Whole = None
    """Crews shared by the subsystems that name none."""
    while_down: WhileDown = None
    """Whether units go on ageing while the system is down."""


class SearchTable(Table):
    method: SkipValidation[Literal["auto", "exact", "epsilon", "metamodel", "nsga2", "simulation"] | None] = None
    population: Whole = None
    """Designs in a generation of NSGA-II. Default 100."""
    generations: Whole = None
    """Generations of NSGA-II. Default 100."""
    objective: SkipValidation[Literal["availability", "production"] | None] = None
    """With a demand: the share of the time in which it is met, or the share of it that is delivered."""
    installed: SkipValidation[bool | None] = None
    """true: the counts and the first entry of each list are there already, and only what is added is paid for."""


class MetamodelTable(Table):
    response: SkipValidation[Literal["availability", "log", "odds"] | None] = None
    objective: SkipValidation[Literal["max-min", "product"] | None] = None
    levels: SkipValidation[list[int] | None] = None
    """[low, high] units of each type in the experiment."""
    p_enter: Number = None
    p_leave: Number = None
    alpha_step: Number = None
    cost_range: Number = None
    delta: Number = None
    refine: SkipValidation[bool | None] = None
    """Move the experiment to the designs found. Default: unless response and objective are the paper's."""


class SimulationTable(Table):
    seed: Whole = None
    replications: Whole = None
    precision: Number = None
    """Half-width of the 95 % interval, relative to the smaller of A and 1 - A."""
    events: Whole = None
    """With precision, the budget of one estimate; alone, the length of one plain simulation."""
    horizon: Number = None
    """Also follow the system from new over this much time."""
    period: Number = None
    """Over which availability is averaged and a contract is judged. Default: a year, or a shorter horizon."""
    contract: Number = None
    """The availability promised for each period."""
    missions: Whole = None
    """Histories to simulate over the horizon. Default: up to 10,000."""


class DoubtTable(Table):
    samples: Whole = None
    """Latin hypercube samples. Default 200."""
    ranges: dict[str, Any]
    """For each path into the study: [low, high], { low, high, log, whole }, or a distribution."""


class DecisionTable(Table):
    weights: Amounts = None
    """Recommend by TOPSIS, with weights such as { availability = 0.5, cost = 0.5 }."""


class EconomicsTable(Table):
    years: SkipValidation[float]
    """The life of the plant."""
    discount: Number = None
    """A year, such as 0.07. Default 0."""
    downtime_cost: Number = None
    """For each unit of time down."""


class StudyFile(Table):
    model_config = ConfigDict(title="simrap study")

    format: SkipValidation[Literal[1]] = 1
    name: Text = None
    time_unit: Text = None
    """Of all times, such as "h" or "days"."""
    currency: Text = None
    """Of all costs, such as "EUR"."""
    limits: Amounts = None
    """The most that a design may take of `cost` and of any resource under `uses`."""
    system: SystemTable | None = None
    search: SearchTable | None = None
    metamodel: MetamodelTable | None = None
    simulation: SimulationTable | None = None
    decision: DecisionTable | None = None
    doubt: DoubtTable | None = None
    economics: EconomicsTable | None = None
    demand: DemandTable | None = None
    subsystem: list[SubsystemTable]
    block: list[BlockTable] | None = None
    stock: list[StockTable] | None = None
    crew: list[CrewTable] | None = None
    shutdown: list[ShutdownTable] | None = None
    store: list[StoreTable] | None = None
