"""The keys of a campaign file."""

from typing import Any, Literal

from pydantic import ConfigDict, SkipValidation

from simrap.io.toml import Table

FORMAT = 1

Number = SkipValidation[float | None]
Whole = SkipValidation[int | None]
Text = SkipValidation[str | None]


class SampleTable(Table):
    size: SkipValidation[int]
    """The number of Latin hypercube samples."""
    ranges: dict[str, Any]
    """For each path: [low, high], { low, high, log, integer }, or a distribution."""


class DesignTable(Table):
    design: SkipValidation[
        Literal["face-centred", "box-behnken", "screening", "factorial", "latin-hypercube", "sobol"]
    ] = "face-centred"
    size: Whole = None
    """The points of a Latin hypercube or a Sobol design, or the levels of a factorial one."""


class ExperimentTable(DesignTable):
    more: list[DesignTable] | None = None
    """Further designs, whose runs are added."""
    metamodel: SkipValidation[Literal["quadratic", "stepwise", "linear", "kriging"] | None] = None
    constraints: dict[str, Any] | None = None
    """For a model of one's own: [low, high] for other responses, which the best point must keep."""
    response: SkipValidation[str] = "log"
    """"log" for the natural logarithm of the unavailability, or a numeric field of the result."""
    goal: SkipValidation[Literal["min", "max"] | None] = None
    """Default: "max" for an availability, else "min"."""
    stepwise: SkipValidation[bool] = False
    """true: choose among the terms, in place of fitting them all."""
    factors: dict[str, Any]
    """For each path: [low, high], { low, high, integer, log }, or a list of values."""


class CampaignFile(Table):
    model_config = ConfigDict(title="simrap campaign")

    format: SkipValidation[Literal[1]] = 1
    name: Text = None
    study: SkipValidation[str]
    """A study file or a sheet, relative to this file."""
    task: SkipValidation[Literal["evaluate", "run"]] = "evaluate"
    by: SkipValidation[Literal["auto", "exact", "simulation"] | None] = None
    method: Text = None
    engine: SkipValidation[Literal["fast", "simpy"] | None] = None
    seed: Whole = None
    precision: Number = None
    events: Whole = None
    importance: SkipValidation[bool | None] = None
    existing: SkipValidation[bool | None] = None
    """true: the counts and the first entry of each list exist already, and only what is added is paid for."""
    installed: SkipValidation[bool | None] = None
    """The earlier name of `existing`."""
    budget: Number = None
    target: Number = None
    rule: SkipValidation[Literal["auto", "knee", "topsis"] | None] = None
    best_only: SkipValidation[bool | None] = None
    demand: SkipValidation[float | str | None] = None
    """A number, or a sheet relative to this file, in place of the study's [demand]."""
    mission_time: Number = None
    """It takes the place of the study's."""
    downtime_cost: Number = None
    years: Number = None
    discount: Number = None
    """These three take the place of the study's [economics]."""
    revalidate: SkipValidation[bool | None] = None
    """false: do not simulate the designs that `run` finds."""
    sweep: dict[str, Any] | None = None
    """For each path a list of values. Every combination is tried."""
    experiment: ExperimentTable | None = None
    sample: SampleTable | None = None
    variant: list[dict[str, Any]] | None = None
    """Each sets some paths to one value. It may have a `name`, factors by path as `scale`, and `options` to take."""
    baseline: Text = None
    """The name of the variant with which the others are compared."""


class OptimizeTable(Table):
    minimize: Any = None
    maximize: Any = None
    constraints: dict[str, Any] | None = None
    evaluations: Whole = None
    method: Text = None
    metamodel: Text = None
    confidence: Number = None


class SensitivityTable(Table):
    response: Text = None
    method: Text = None
    evaluations: Whole = None
    confidence: Number = None


class CompareTable(Table):
    response: Text = None
    replications: Whole = None
    confidence: Number = None


class SelectTable(Table):
    minimize: Text = None
    maximize: Text = None
    indifference: Number = None
    evaluations: Whole = None
    confidence: Number = None


class ModelCampaignFile(Table):
    """A campaign for a function of the user's. Its keywords stand where a study's paths would."""

    format: SkipValidation[Literal[1]] = 1
    name: Text = None
    seed: Whole = None
    replications: Whole = None
    common: SkipValidation[bool | None] = None
    timeout: Number = None
    sweep: dict[str, Any] | None = None
    sample: SampleTable | None = None
    variant: list[dict[str, Any]] | None = None
    experiment: ExperimentTable | None = None
    variables: dict[str, Any] | None = None
    optimize: OptimizeTable | None = None
    sensitivity: SensitivityTable | None = None
    compare: CompareTable | None = None
    select: SelectTable | None = None
