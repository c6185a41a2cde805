"""The pipeline with its loop closed: the experiment moves to where the designs lie, until their figures are known."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from simrap.core.arrays import Ints
from simrap.model.figures import Spending, from_log
from simrap.model.settings import Open
from simrap.optimize.feasibility import cheapest_design
from simrap.optimize.fronts import cost_of, front_of, leverage_of, value_of
from simrap.optimize.neighbours import Key, keys_of
from simrap.optimize.shortlist import Shortlist, designs_of
from simrap.optimize.sweep import SweepStep, sweep
from simrap.search.job import EXPERIMENT, PRECISION, Found, Job
from simrap.search.learner import COARSE, Learner

MAX_ROUNDS = 40
_HOPE = 1.5
"""Standard deviations by which a mix is given the benefit of the doubt."""


def _simulate(job: Job, learners: Sequence[Learner], runs: Sequence[Mapping[Key, float]]) -> None:
    tasks = [
        (
            job.study.alone(job.space.variants[learner.index][0].with_counts(key[1:])),
            replace(job.settings, precision=precision, replications=1),
            job.seed(EXPERIMENT, 1, learner.index, len(learner.runs) + place),
        )
        for learner, some in zip(learners, runs, strict=True)
        for place, (key, precision) in enumerate(some.items())
    ]
    estimates = iter(list(job.simulate("Simulating where the designs lie", tasks, rough=True, rare_precision=0.05)))
    for learner, some in zip(learners, runs, strict=True):
        if some:
            learner.learn(list(some), [next(estimates).system for _ in some])


def _choice(job: Job, shortlists: Sequence[Shortlist], objective: str) -> tuple[Ints, list[SweepStep]]:
    """The designs as rows of the shortlists, and the sweep's steps if they had to be solved."""
    if objective == "product":
        return front_of(job.space, shortlists), []
    solved = list(sweep(job.space, shortlists, objective, job.budget))
    return np.unique([step.rows for step in solved], axis=0), solved


def _next_runs(job: Job, learners: Sequence[Learner], objective: str) -> tuple[list[dict[Key, float]], bool]:
    """Each mix of the hopeful front must be known well enough for the best design that it is part of."""
    shortlists = [learner.shortlist(_HOPE) for learner in learners]
    choice, _ = _choice(job, shortlists, objective)
    tolerances = -np.expm1(value_of(job.space, shortlists, choice)) * (job.settings.precision or PRECISION)
    order, runs, is_new = np.argsort(-tolerances, kind="stable"), [], False
    margins = (tolerances / leverage_of(job.space, shortlists, choice))[:, order].tolist()
    for learner, one, rows, own in zip(learners, shortlists, choice[order].T.tolist(), margins, strict=False):
        keys, wanted = keys_of(one.options), dict[Key, float]()
        for row, margin in zip(rows, own, strict=True):
            wanted[keys[row]] = min(margin, wanted.get(keys[row], margin))
        runs.append(learner.next_runs(wanted))
        is_new |= learner.look_around(wanted)
    return runs, is_new


def refined(job: Job) -> Found:
    settings, space = job.study.metamodel, job.space
    objective = "product" if isinstance(settings.objective, Open) else settings.objective
    forms = ("log", "odds") if isinstance(settings.response, Open) else (settings.response,)
    learners = [Learner(space, index, forms) for index in range(len(job.study.subsystems))]
    firsts = (
        one.first_runs(keys_of(cheapest)[0]) for one, cheapest in zip(learners, cheapest_design(space), strict=True)
    )
    runs, warnings = [dict.fromkeys(keys, COARSE) for keys in firsts], []
    _simulate(job, learners, runs)
    with job.stop.improving():
        for _ in range(MAX_ROUNDS):
            runs, is_new = _next_runs(job, learners, objective)
            if not (is_new or any(runs)) or job.stop.has_come():
                break
            _simulate(job, learners, runs)
        else:
            warnings.append("The experiment reached its limit of effort while some designs were still in doubt.")
    shortlists = [learner.shortlist() for learner in learners]
    choice, solved = _choice(job, shortlists, objective)
    solved = solved or list(sweep(space, shortlists, objective, job.budget))
    designs, places = (
        designs_of(space, [one.options for one in shortlists], choice),
        {tuple(rows): i for i, rows in enumerate(choice.tolist())},
    )
    values = value_of(space, shortlists, choice).tolist()
    bare = [replace(one, options=space.options(i, 0, one.options.counts)) for i, one in enumerate(shortlists)]
    spending = (
        (cost_of(space, shortlists, choice) - cost_of(space, bare, choice))
        * float(space.steps[0])
        / (job.study.worth_of_a_rate or 1)
    )

    def z(rows: Sequence[int]) -> float:
        if objective == "product":
            return math.exp(value_of(space, shortlists, rows))
        return math.exp(min(float(one.values[row]) for one, row in zip(shortlists, rows, strict=True)))

    return Found(
        designs,
        [
            replace(from_log(value), spending=Spending(paid))
            for value, paid in zip(values, spending.tolist(), strict=True)
        ],
        by="predicted",
        steps=[(step.alpha, step.epsilon, z(step.rows), places[step.rows]) for step in solved],
        metamodels={learner.subsystem.name: learner.metamodel() for learner in learners},
        warnings=warnings,
    )
