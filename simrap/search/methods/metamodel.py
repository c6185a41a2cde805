"""The pipeline of Keshavarz Ghorabaee, Amiri and Turskis (2017): experiment, regression, epsilon-constraint sweep."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from simrap.exact.renewal import typical_spending
from simrap.metamodel import Metamodel
from simrap.metamodel.forms import FORMS
from simrap.model import Figures, StudyError
from simrap.model.distributions.base import Floats
from simrap.model.errors import quoted
from simrap.model.figures import Spending, in_series, log_availabilities
from simrap.optimize.mixes import check_size
from simrap.optimize.shortlist import Design
from simrap.optimize.space import Ints
from simrap.optimize.sweep import alphas, epsilon_sweep
from simrap.parallel.progress import counted
from simrap.results.surface import alias_warnings
from simrap.search.experiment import design, filled_runs, fit, simulated_runs
from simrap.search.job import Found, Job
from simrap.search.refinement import refined


def _value(model: Metamodel, objective: str, counts: Ints) -> Floats:
    """Rises with the predicted availability: its logarithm for the product, the bare response for max-min."""
    if objective == "product":
        return log_availabilities(*model.shares(counts))
    return model.predict(counts) * (1 if model.response == "availability" else -1)


def _predicted(models: Sequence[Metamodel], found: Design) -> Figures:
    shares = (model.shares(subsystem.counts) for model, subsystem in zip(models, found, strict=True))
    whole = in_series([Figures(availability=float(up[0]), unavailability=float(down[0])) for up, down in shares])
    return replace(whole, spending=Spending(sum(float(typical_spending(s, np.array([s.counts]))[0]) for s in found)))


def _z(job: Job, models: Sequence[Metamodel], found: Design) -> float:
    """The objective as an availability. As in the paper, max-min is not held below 1."""
    if job.study.metamodel.objective == "product":
        return _predicted(models, found).availability
    worst = min(float(_value(m, "max-min", np.array([s.counts]))[0]) for m, s in zip(models, found, strict=True))
    response = job.study.metamodel.response
    return worst if response == "availability" else float(FORMS[response].shares(np.array(-worst))[0])


def _extrapolation(models: Sequence[Metamodel], designs: Sequence[Design], remedy: str) -> list[str]:
    outside = sum(
        any(np.abs(model.plan.code(subsystem.counts)).max() > 1 for model, subsystem in zip(models, found, strict=True))
        for found in designs
    )
    cause = f"{outside} of the {len(designs)} designs lie outside the experiment's cube"
    return [f"{cause}, where the metamodels are an extrapolation.{remedy}"] if outside else []


def search(job: Job) -> Found:
    if job.study.may_be_coupled:
        cause = "metamodels take the subsystems one by one, but shared crews and line stops tie them together"
        raise StudyError(f"{cause}; use --method simulation", ("[system]",))
    plans, settings = design(job.study), job.study.metamodel
    if settings.refines and job.responses is None:
        return refined(job)
    for index in range(len(plans)):
        check_size(job.space, index)
    runs, warnings = (simulated_runs(job, plans), []) if job.responses is None else filled_runs(job, plans)
    models = [fit(job.study, plan, shares, settings.response) for plan, shares in runs]
    warnings += [f"Subsystem {quoted(m.plan.name)}: {warning}" for m in models for warning in alias_warnings(m)]
    if settings.refine and job.responses:
        warnings.append("With a filled run sheet there is no simulator to ask for more, so nothing was refined.")

    values = [partial(_value, model, settings.objective) for model in models]
    spending = [partial(typical_spending, subsystem) for subsystem in job.study.subsystems]
    steps = epsilon_sweep(job.space, values, job.budget, spending)
    solved = list(counted(steps, job.progress, "Solving for each alpha", len(alphas(settings.alpha_step))))
    designs = list(dict.fromkeys(step.design for step in solved))
    remedy = "" if job.responses else " --refine, or refine = true under [metamodel], finds better designs."
    return Found(
        designs,
        [_predicted(models, found) for found in designs],
        by="predicted",
        steps=[(step.alpha, step.epsilon, _z(job, models, step.design), designs.index(step.design)) for step in solved],
        metamodels={model.plan.name: model for model in models},
        warnings=[*_extrapolation(models, designs, remedy), *warnings],
    )
