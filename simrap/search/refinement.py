"""The pipeline with its loop closed: the experiment moves to where the designs lie, until their figures are known."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from simrap.core.arrays import Ints
from simrap.evaluation.evaluator import Outcome, Run
from simrap.metamodel.loop import improve, one_round
from simrap.model.figures import Figures, Spending, from_log
from simrap.model.settings import Open
from simrap.optimize.feasibility import cheapest_design
from simrap.optimize.fronts import cost_of, front_of, leverage_of, value_of
from simrap.optimize.neighbours import Key, keys_of
from simrap.optimize.shortlist import Shortlist, designs_of
from simrap.optimize.sweep import SweepStep, sweep
from simrap.search.job import EXPERIMENT, PRECISION, Found, Job
from simrap.search.subsystem_surrogate import COARSE, SubsystemSurrogate

MAX_ROUNDS = 40
_STAGE = "Simulating where the designs lie"
_OPTIMISM = 1.5
"""Standard deviations by which a mix is given the benefit of the doubt."""


def _choice(job: Job, shortlists: Sequence[Shortlist], objective: str) -> tuple[Ints, list[SweepStep]]:
    """The designs as rows of the shortlists, and the sweep's steps if they had to be solved."""
    if objective == "product":
        return front_of(job.space, shortlists), []
    solved = list(sweep(job.space, shortlists, objective, job.budget))
    return np.unique([step.rows for step in solved], axis=0), solved


class Refinement:
    """The strategy that keeps a surrogate of each subsystem, and runs the allocations that decide the front."""

    def __init__(self, job: Job, forms: Sequence[str], objective: str) -> None:
        self._job, self._objective = job, objective
        self.surrogates = [SubsystemSurrogate(job.space, index, forms) for index in range(len(job.study.subsystems))]

    def _runs(self, surrogate: SubsystemSurrogate, precisions: Mapping[Key, float]) -> Iterator[Run]:
        job = self._job
        for number, (key, precision) in enumerate(precisions.items(), len(surrogate.runs)):
            yield Run(
                job.study.alone(job.space.configurations[surrogate.index][0].with_counts(key[1:])),
                replace(job.settings, precision=precision, replications=1),
                job.seed(EXPERIMENT, 1, surrogate.index, number),
                rare_precision=0.05,
                rough=True,
                key=(surrogate.index, key),
            )

    def _first_runs(self) -> Iterator[Run]:
        for surrogate, cheapest in zip(self.surrogates, cheapest_design(self._job.space), strict=True):
            yield from self._runs(surrogate, dict.fromkeys(surrogate.first_runs(keys_of(cheapest)[0]), COARSE))

    def next_runs(self) -> list[Run] | None:
        """Each allocation of the optimistic front must be known well enough for the best design that it is part of."""
        if not self.surrogates[0].runs:
            return list(self._first_runs())
        job, shortlists = self._job, [surrogate.shortlist(_OPTIMISM) for surrogate in self.surrogates]
        choice, _ = _choice(job, shortlists, self._objective)
        tolerances = -np.expm1(value_of(job.space, shortlists, choice)) * (job.settings.precision or PRECISION)
        order, runs, is_new = np.argsort(-tolerances, kind="stable"), list[Run](), False
        margins = (tolerances / leverage_of(job.space, shortlists, choice))[:, order].tolist()
        for surrogate, one, rows, own in zip(
            self.surrogates, shortlists, choice[order].T.tolist(), margins, strict=False
        ):
            keys, wanted = keys_of(one.allocations), dict[Key, float]()
            for row, margin in zip(rows, own, strict=True):
                wanted[keys[row]] = min(margin, wanted.get(keys[row], margin))
            runs += self._runs(surrogate, surrogate.next_runs(wanted))
            is_new |= surrogate.look_around(wanted)
        return runs if runs or is_new else None

    def learn(self, outcomes: Iterator[tuple[Run, Outcome]]) -> None:
        found: dict[int, dict[Key, Figures]] = {}
        for run, outcome in outcomes:
            index, key = cast(tuple[int, Key], run.key)
            found.setdefault(index, {})[key] = outcome.figures
        for index, results in found.items():
            self.surrogates[index].learn(list(results), results.values())


def refined(job: Job) -> Found:
    settings, space = job.study.metamodel, job.space
    objective = "product" if isinstance(settings.objective, Open) else settings.objective
    forms = ("log", "odds") if isinstance(settings.response, Open) else (settings.response,)
    refinement, simulate, warnings = Refinement(job, forms, objective), job.simulator(_STAGE), []
    one_round(refinement, simulate)
    if not improve(refinement, simulate, MAX_ROUNDS, job.stop):
        warnings.append("The experiment reached its limit of effort while some designs were still uncertain.")
    surrogates = refinement.surrogates
    shortlists = [surrogate.shortlist() for surrogate in surrogates]
    choice, solved = _choice(job, shortlists, objective)
    solved = solved or list(sweep(space, shortlists, objective, job.budget))
    designs, places = (
        designs_of(space, [one.allocations for one in shortlists], choice),
        {tuple(rows): i for i, rows in enumerate(choice.tolist())},
    )
    values = value_of(space, shortlists, choice).tolist()
    bare = [
        replace(one, allocations=space.allocations(i, 0, one.allocations.counts)) for i, one in enumerate(shortlists)
    ]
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
        metamodels={surrogate.subsystem.name: surrogate.metamodel() for surrogate in surrogates},
        warnings=warnings,
    )
