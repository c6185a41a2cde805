"""The pipeline of Keshavarz Ghorabaee, Amiri and Turskis (2017): experiment, regression, epsilon-constraint sweep."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from simrap.core.errors import StudyError, quoted
from simrap.core.progress import counted
from simrap.exact.renewal import typical_spending
from simrap.metamodel import Metamodel
from simrap.metamodel.forms import FORMS
from simrap.model import Figures, Study, Subsystem
from simrap.model.figures import Spending
from simrap.model.settings import Open
from simrap.optimize.mixes import check_size
from simrap.optimize.shortlist import Design
from simrap.optimize.space import Space
from simrap.optimize.sweep import alphas, epsilon_sweep, value_of
from simrap.results.surface import alias_warnings
from simrap.search.estimated import Estimated
from simrap.search.exact_allocations import check_independent
from simrap.search.experiment import design, filled_runs, fit, simulated_runs
from simrap.search.job import Found, Job
from simrap.search.refinement import refined
from simrap.search.whole_plant.rounds import whole_plant_front


def _subsystems(found: Design) -> list[Subsystem]:
    return [part for part in found if isinstance(part, Subsystem)]


def _predicted(job: Job, models: Sequence[Metamodel], found: Design) -> Figures:
    parts = [
        Figures(availability=float(up[0]), unavailability=float(down[0]), spending=Spending(float(paid[0])))
        for model, subsystem in zip(models, _subsystems(found), strict=True)
        for (up, down), paid in [
            (model.shares(subsystem.counts), typical_spending(subsystem, np.array([subsystem.counts])))
        ]
    ]
    return job.joined(found, parts)


def _z(job: Job, models: Sequence[Metamodel], found: Design) -> float:
    """The objective as an availability. As in the paper, max-min is not held below 1."""
    if job.study.metamodel.objective == "product":
        return _predicted(job, models, found).availability
    worst = min(
        float(value_of(m, "max-min", np.array([s.counts]))[0]) for m, s in zip(models, _subsystems(found), strict=True)
    )
    response = job.study.metamodel.response
    return worst if response == "availability" else float(FORMS[response].shares(np.array(-worst))[0])


def _extrapolation(models: Sequence[Metamodel], designs: Sequence[Design], remedy: str) -> list[str]:
    outside = sum(
        any(
            np.abs(model.plan.code(subsystem.counts)).max() > 1
            for model, subsystem in zip(models, _subsystems(found), strict=True)
        )
        for found in designs
    )
    cause = f"{outside} of the {len(designs)} designs lie outside the experiment's cube"
    return [f"{cause}, where the metamodels are an extrapolation.{remedy}"] if outside else []


def _takes_subsystems_alone(study: Study) -> bool:
    """Whether the paper's pipeline can, whose factors are the counts of one subsystem."""
    is_one = len(study.subsystems) == 1 and not (study.blocks or study.crews or study.shutdowns or study.stores)
    has_lists = any(s.variant_count > 1 for s in study.subsystems) or any(len(s.counts) > 1 for s in study.stocks)
    return (is_one or not study.coupling) and not (study.demand or has_lists or study.options or study.taken)


def search(job: Job) -> Found:
    if not _takes_subsystems_alone(job.study):
        if job.responses is None and job.study.metamodel.changes_the_method:
            raise StudyError(
                "design and metamodel are for the paper's pipeline, which takes independent subsystems with no lists, "
                "no options and no demand; leave them out, or optimise this plant by Problem.from_study"
            )
        if job.responses is None:
            return whole_plant_front(job)
        check_independent(job.study, "but a run sheet takes them one by one")
        if job.study.demand:
            raise StudyError(
                "a run sheet gives a subsystem's availability, so it cannot take a demand; leave out --responses"
            )
    if job.space.is_in_series or job.study.metamodel.objective == "product":
        return _pipeline(job)
    settings = job.study.metamodel
    study = replace(job.study, metamodel=replace(settings, objective="product", refine=settings.refines))
    found = _pipeline(replace(job, space=Space(study)))
    warning = "In a diagram the worst subsystem says little, so the plant's own availability was sought, not max-min."
    return found if isinstance(settings.objective, Open) else replace(found, warnings=[*found.warnings, warning])


def _pipeline(job: Job) -> Found:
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

    spending = [partial(typical_spending, subsystem) for subsystem in job.study.subsystems]
    steps = epsilon_sweep(job.space, models, job.budget, spending)
    solved = job.stop.so_far(
        counted(steps, job.evaluator.progress, "Solving for each alpha", len(alphas(settings.alpha_step)))
    )
    designs = list(dict.fromkeys(step.design for step in solved))
    remedy = (
        ""
        if job.responses or settings.changes_the_method
        else " --refine, or refine = true under [metamodel], finds better designs."
    )
    return Found(
        designs,
        [_predicted(job, models, found) for found in designs],
        by="predicted",
        steps=[(step.alpha, step.epsilon, _z(job, models, step.design), designs.index(step.design)) for step in solved],
        metamodels={model.plan.name: model for model in models if not isinstance(model, Estimated)},
        warnings=[*_extrapolation(models, designs, remedy), *warnings],
    )
