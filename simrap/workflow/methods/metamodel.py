"""The pipeline of Keshavarz Ghorabaee, Amiri and Turskis (2017): experiment, regression, epsilon-constraint sweep."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from simrap.metamodel import Metamodel
from simrap.model import Figures
from simrap.model.distributions.base import Floats
from simrap.model.figures import in_series, log_availabilities
from simrap.optimize.mixes import check_size
from simrap.optimize.shortlist import Design
from simrap.optimize.space import Ints
from simrap.optimize.sweep import Solved, alphas, epsilon_sweep
from simrap.workflow.experiment import design, filled_runs, fit, simulated_runs
from simrap.workflow.job import Found, Job
from simrap.workflow.progress import counted


def _value(model: Metamodel, objective: str, counts: Ints) -> Floats:
    """Rises with the predicted availability: its logarithm for the product, the bare response for max-min."""
    if objective == "product":
        return log_availabilities(*model.shares(counts))
    return -model.predict(counts) if model.response == "log" else model.predict(counts)


def _predicted(models: Sequence[Metamodel], found: Design) -> list[Figures]:
    shares = (model.shares(subsystem.counts) for model, subsystem in zip(models, found, strict=True))
    return [Figures(availability=float(up[0]), unavailability=float(down[0])) for up, down in shares]


def _z(job: Job, models: Sequence[Metamodel], found: Design) -> float:
    """The objective as an availability. As in the paper, max-min is not held below 1."""
    if job.study.metamodel.objective == "product":
        return in_series(_predicted(models, found)).availability
    worst = min(float(_value(m, "max-min", np.array([s.counts]))[0]) for m, s in zip(models, found, strict=True))
    return -math.expm1(min(-worst, 0.0)) if job.study.metamodel.response == "log" else worst


def _sweep(job: Job, models: Sequence[Metamodel]) -> list[Solved]:
    settings = job.study.metamodel
    steps = epsilon_sweep(job.space, [partial(_value, model, settings.objective) for model in models], job.budget)
    return list(counted(steps, job.progress, "Solving for each alpha", len(alphas(settings.alpha_step))))


def _extrapolation(models: Sequence[Metamodel], designs: Sequence[Design]) -> list[str]:
    outside = sum(
        not all(model.plan.levels.contain(subsystem.counts) for model, subsystem in zip(models, found, strict=True))
        for found in designs
    )
    warning = (
        f"{outside} of the {len(designs)} designs lie outside the experiment's cube, where the metamodels are an "
        'extrapolation. response = "log" with objective = "product" under [metamodel] usually finds better designs.'
    )
    return [warning] if outside else []


def search(job: Job) -> Found:
    plans = design(job.study)
    for index in range(len(plans)):
        check_size(job.space, index)
    runs = simulated_runs(job, plans) if job.responses is None else filled_runs(job, plans)
    models = [fit(job.study, plan, shares) for plan, shares in runs]
    solved = _sweep(job, models)

    designs = list(dict.fromkeys(step.design for step in solved))
    return Found(
        designs,
        [in_series(_predicted(models, found)) for found in designs],
        by="predicted",
        steps=[(step.alpha, step.epsilon, _z(job, models, step.design), designs.index(step.design)) for step in solved],
        metamodels={model.plan.subsystem.name: model for model in models},
        warnings=_extrapolation(models, designs),
    )
