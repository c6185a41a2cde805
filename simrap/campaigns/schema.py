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
    """For each path: [low, high], { low, high, log, whole }, or a distribution."""


class ExperimentTable(Table):
    design: SkipValidation[Literal["face-centred", "box-behnken", "screening"]] = "face-centred"
    response: SkipValidation[str] = "log"
    """"log" for the natural logarithm of the unavailability, or a numeric field of the result."""
    goal: SkipValidation[Literal["min", "max"] | None] = None
    """Default: "max" for an availability, else "min"."""
    stepwise: SkipValidation[bool] = False
    """true: choose among the terms, in place of fitting them all."""
    factors: dict[str, Any]
    """For each path: [low, high], or { low, high, whole }."""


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
    installed: SkipValidation[bool | None] = None
    """true: the counts and the first entry of each list are there already, and only what is added is paid for."""
    budget: Number = None
    target: Number = None
    rule: SkipValidation[Literal["auto", "knee", "topsis"] | None] = None
    best_only: SkipValidation[bool | None] = None
    demand: SkipValidation[float | str | None] = None
    """A number, or a sheet relative to this file, in place of the study's [demand]."""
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
    """Each sets some paths to one value."""
