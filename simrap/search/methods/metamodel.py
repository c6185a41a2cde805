"""The pipeline of Keshavarz Ghorabaee, Amiri and Turskis (2017): experiment, regression, epsilon-constraint sweep."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from simrap.doe import Plan
from simrap.exact.renewal import typical_spending
from simrap.metamodel import Metamodel
from simrap.model import Figures, StudyError
from simrap.model.distributions.base import Floats
from simrap.model.figures import Spending, in_series, log_availabilities
from simrap.optimize.mixes import check_size
from simrap.optimize.neighbours import allowed, pure_option
from simrap.optimize.shortlist import Design
from simrap.optimize.space import Ints
from simrap.optimize.sweep import Predict, Solved, alphas, epsilon_sweep
from simrap.parallel.progress import counted
from simrap.results.front import spread
from simrap.search.experiment import Runs, design, filled_runs, fit, simulated_runs
from simrap.search.job import PRECISION, Found, Job

MAX_REFITS = 8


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


def _spending(job: Job) -> Sequence[Predict]:
    return [partial(typical_spending, subsystem) for subsystem in job.study.subsystems] * job.study.pays_for_work


def _predicted_whole(models: Sequence[Metamodel], found: Design) -> Figures:
    paid = sum(float(typical_spending(subsystem, np.array([subsystem.counts]))[0]) for subsystem in found)
    return replace(in_series(_predicted(models, found)), spending=Spending(paid))


def _sweep(job: Job, models: Sequence[Metamodel]) -> list[Solved]:
    settings = job.study.metamodel
    values = [partial(_value, model, settings.objective) for model in models]
    steps = epsilon_sweep(job.space, values, job.budget, _spending(job))
    return list(counted(steps, job.progress, "Solving for each alpha", len(alphas(settings.alpha_step))))


def _extrapolation(models: Sequence[Metamodel], designs: Sequence[Design], remark: str) -> list[str]:
    outside = sum(
        not all(model.plan.levels.contain(subsystem.counts) for model, subsystem in zip(models, found, strict=True))
        for found in designs
    )
    return [f"{outside} of the {len(designs)} designs lie outside the experiment's cube{remark}"] if outside else []


def _unvisited(job: Job, index: int, plan: Plan, solved: Sequence[Solved]) -> Plan:
    """The mixes found that are no runs yet, and mixes of one type as large, lest a type be underrated for good."""
    found = sorted({step.design[index].counts for step in solved}, key=lambda counts: (sum(counts), counts))
    types = range(len(plan.subsystem.components))
    pure = (pure_option(job.space, index, 0, kind, sum(counts)) for counts in spread(found, 3) for kind in types)
    known = set(map(tuple, plan.counts.tolist()))
    new = dict.fromkeys([*found, *(key[1:] for key in allowed(job.space, index, pure))])
    return replace(plan, counts=np.array([mix for mix in new if mix not in known], np.int64).reshape(-1, len(types)))


def _agrees(job: Job, model: Metamodel, plan: Plan, shares: Floats) -> bool:
    """Whether predictions lie within three times the precision of the simulations, or do not matter."""
    if not len(shares):
        return True
    predicted, simulated = model.shares(plan.counts)[1], shares[:, 1]
    margin = 3 * (job.settings.precision or PRECISION) * np.maximum(shares.min(axis=1), np.median(shares.min(axis=1)))
    return bool((np.abs(predicted - simulated) <= margin).all())


def _refined(job: Job, runs: list[Runs], models: list[Metamodel]) -> tuple[list[Metamodel], list[Solved], str]:
    """Simulate what was found and fit again, until the metamodels foretell the designs that they lead to."""
    solved = _sweep(job, models)
    for stage in range(1, MAX_REFITS + 1):
        more = simulated_runs(job, [_unvisited(job, i, plan, solved) for i, (plan, _) in enumerate(runs)], stage)
        if not any(len(shares) for _, shares in more):
            break
        agreed = all(_agrees(job, model, *new) for model, new in zip(models, more, strict=True))
        runs = [
            (replace(plan, counts=np.vstack([plan.counts, new.counts])), np.vstack([shares, new_shares]))
            for (plan, shares), (new, new_shares) in zip(runs, more, strict=True)
        ]
        models = [fit(job.study, *one) for one in runs]
        solved = _sweep(job, models)
        if agreed:
            break
    visited = [
        [row for row, mix in enumerate(plan.counts.tolist()) if any(tuple(mix) == s.design[i].counts for s in solved)]
        for i, (plan, _) in enumerate(runs)
    ]
    agreed = all(
        _agrees(job, model, replace(plan, counts=plan.counts[rows]), shares[rows])
        for model, (plan, shares), rows in zip(models, runs, visited, strict=True)
    )
    outcome = "they now agree with simulation" if agreed else "they still stray from simulation; try another method"
    return models, solved, f". The metamodels were fitted again with runs there, and {outcome}."


def search(job: Job) -> Found:
    if job.study.may_be_coupled:
        cause = "metamodels take the subsystems one by one, but shared crews and line stops tie them together"
        raise StudyError(f"{cause}; use --method simulation", ("[system]",))
    plans = design(job.study)
    for index in range(len(plans)):
        check_size(job.space, index)
    runs = simulated_runs(job, plans) if job.responses is None else filled_runs(job, plans)
    models = [fit(job.study, plan, shares) for plan, shares in runs]
    if job.study.metamodel.refines and job.responses is None:
        models, solved, remark = _refined(job, runs, models)
    else:
        solved, remark = _sweep(job, models), ", where the metamodels are an extrapolation."
        if not job.study.metamodel.refines:
            remark += ' response = "log" with objective = "product" under [metamodel] usually finds better designs.'

    designs = list(dict.fromkeys(step.design for step in solved))
    return Found(
        designs,
        [_predicted_whole(models, found) for found in designs],
        by="predicted",
        steps=[(step.alpha, step.epsilon, _z(job, models, step.design), designs.index(step.design)) for step in solved],
        metamodels={model.plan.subsystem.name: model for model in models},
        warnings=_extrapolation(models, designs, remark),
    )
