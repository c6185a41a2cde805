"""Steps 1 to 3 of the 2017 paper: plan the runs, get their responses, fit the metamodels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, at, in_file, quoted
from simrap.evaluation.evaluator import Outcome, Run
from simrap.io.load import Source, as_study
from simrap.io.sheets.runs import read_responses
from simrap.metamodel import Metamodel, all_terms, stepwise
from simrap.metamodel.forms import FORMS
from simrap.metamodel.loop import one_round
from simrap.model import Study
from simrap.model.figures import cautious
from simrap.model.settings import OwnMetamodel
from simrap.search.estimated import estimated
from simrap.search.job import EXPERIMENT, Job
from simrap.search.levels import MixPlan, plan_for

Runs = tuple[MixPlan, Floats]
"""A plan, with a row of availability and unavailability for each of its runs."""


def design(study: Source) -> list[MixPlan]:
    """Plan the experiment of each subsystem: a face-centred design, unless the study's `[metamodel]` names another.

    Parameters
    ----------
    study
        A `Study`, or anything that `load` reads.

    Returns
    -------
    list of MixPlan
        A plan for each subsystem. Its `counts` have a row for each run, and a column for each component type.
    """
    study = as_study(study)
    with in_file(study.file):
        if study.options or study.taken:
            raise StudyError("the factors of a run sheet are the counts alone; leave out the options")
        for subsystem in study.subsystems:
            stocks = [stock for stock in study.stocks if any(stock.name in c.stocks for c in subsystem.components)]
            if subsystem.variant_count > 1 or any(len(stock.counts) > 1 for stock in stocks):
                cause = (
                    "a metamodel's factors are the counts alone; give one value for each list, or use another method"
                )
                raise StudyError(cause, (f"subsystem {quoted(subsystem.name)}",))
        return [plan_for(study, subsystem) for subsystem in study.subsystems]


def run_sheet(plans: Sequence[MixPlan]) -> tuple[list[str], list[list[Any]]]:
    """The header and the rows of the sheet for another simulator to fill."""
    width = max(plan.counts.shape[1] for plan in plans)
    rows = [
        [plan.subsystem.name, *run, *[None] * (width + 1 - len(run))] for plan in plans for run in plan.counts.tolist()
    ]
    return ["subsystem", *(f"x{j + 1}" for j in range(width)), "availability"], rows


def filled_runs(job: Job, plans: Sequence[MixPlan]) -> tuple[list[Runs], list[str]]:
    """The runs of the user's sheet, which need not be those of the plans, and warnings."""
    assert job.responses is not None
    sheet, warnings = read_responses(job.responses, job.study)
    found = [sheet[plan.subsystem.name] for plan in plans]
    return [
        (
            replace(plan, counts=runs.counts, blocks=runs.blocks),
            np.column_stack([runs.availability, 1 - runs.availability]),
        )
        for plan, runs in zip(plans, found, strict=True)
    ], warnings


class Experiment:
    """The paper's strategy, which has one round: a face-centred design for each subsystem."""

    def __init__(self, job: Job, plans: Sequence[MixPlan]) -> None:
        self._job = job
        self.runs: list[Runs] = [(plan, np.tile([0.0, 1.0], (len(plan.counts), 1))) for plan in plans]
        """Fewer than k units are never up, and are not simulated."""

    def next_runs(self) -> list[Run]:
        """Every run has streams of its own: with common ones the two centre points would show no pure error."""
        job, runs = self._job, []
        for index, (plan, _) in enumerate(self.runs):
            for row, counts in enumerate(plan.counts.tolist()):
                if sum(counts) >= plan.subsystem.k:
                    run = job.run(job.study.alone(plan.subsystem.with_counts(counts)), EXPERIMENT, 0, index, row)
                    runs.append(replace(run, key=(index, row)))
        return runs

    def learn(self, outcomes: Iterator[tuple[Run, Outcome]]) -> None:
        for run, outcome in outcomes:
            (index, row), figures = cast(tuple[int, int], run.key), cautious(outcome.figures)
            self.runs[index][1][row] = figures.availability, figures.unavailability


def simulated_runs(job: Job, plans: Sequence[MixPlan]) -> list[Runs]:
    experiment = Experiment(job, plans)
    one_round(experiment, job.simulator("Simulating the experiment"))
    return experiment.runs


def fit(study: Study, plan: MixPlan, shares: Floats, response: str) -> Metamodel:
    settings = study.metamodel
    with at(f"subsystem {quoted(plan.subsystem.name)}"):
        if response != "availability" and not shares[:, 1].all():
            raise StudyError(
                'a run has availability 1, and so no logarithm; give more digits, or response = "availability"'
            )
    responses = FORMS[response].of(*shares.T)
    if isinstance(settings.metamodel, OwnMetamodel):
        model: Metamodel = estimated(plan, responses, settings.metamodel.estimator)
    elif settings.metamodel == "kriging":
        model = estimated(plan, responses, "kriging")
    elif settings.metamodel == "stepwise":
        model = stepwise(plan, responses, p_enter=settings.p_enter, p_leave=settings.p_leave)
    else:
        model = all_terms(plan, responses, linear=settings.metamodel == "linear")
    return replace(model, response=str(response))
