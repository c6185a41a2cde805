"""Simulate, fit and solve in rounds, until the front is known well enough."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from simrap.core.arrays import Ints
from simrap.evaluation.evaluator import Outcome, Run
from simrap.metamodel.loop import improve
from simrap.model.figures import Figures, Spending, from_log
from simrap.search.chosen import never_enough
from simrap.search.job import EXPERIMENT, PRECISION, Found, Job
from simrap.search.whole_plant.catalogue import Catalogue
from simrap.search.whole_plant.local_search import local_search_front
from simrap.search.whole_plant.next_runs import Planned, evenly, most_telling, varied
from simrap.search.whole_plant.solving import front_rows, is_small, solved
from simrap.search.whole_plant.surrogate import PlantSurrogate
from simrap.simulation.engines import default_effort

_RUNS, _FEWEST_ROUNDS, _MOST_ROUNDS = 20, 3, 10
_EVENTS_FOR_A_SUBSYSTEM, _FEWEST_EVENTS, _MOST_EVENTS = 150_000, 1_500_000, 20_000_000
"""The budget of one run."""
_RUNS_OF_BRANCHING = 100
"""The search ends once its rare outages have taken the budgets of so many runs, since each takes about two."""
_MOST_SPLIT = 24
"""Units. In a larger plant, plain runs tell more, since they count the outages of all subsystems together."""
_FIRST_LOOK = 0.08
_STEP = 0.008
"""A design that saves less than this share of the downtime of the one before it is left out."""
_UNSEEN = 0.005
"""The standard deviation of what no metamodel of this form can tell."""


class WholePlant:
    """The strategy that keeps one surrogate of the whole plant, with an analytical approximation for its trend."""

    def __init__(self, job: Job) -> None:
        self.job, self.model, self.rng = job, PlantSurrogate(Catalogue(job)), job.seed(EXPERIMENT, 2).generator()
        events = np.clip(_EVENTS_FOR_A_SUBSYSTEM * sum(job.study.multiples), _FEWEST_EVENTS, _MOST_EVENTS)
        self.budget = job.study.simulation.events or default_effort(job.study, int(events))
        self.precision = job.study.simulation.precision or PRECISION
        self.found = solved(self.model, self.model.runs, 3)
        self.rounds = _MOST_ROUNDS if is_small(self.model.catalogue) or job.study.asked else _FEWEST_ROUNDS + 1
        self._done = 0

    def _planned(self) -> list[Planned]:
        model, found, precision, done = self.model, self.found, self.precision, self._done
        if done >= _FEWEST_ROUNDS and sum(run.work for run in model.results) > _RUNS_OF_BRANCHING * self.budget:
            return []
        if done >= (1 if is_small(model.catalogue) else _FEWEST_ROUNDS):
            return most_telling(model, found, [precision * 2**power for power in (3, 2, 1, 0, -1)], self.budget, _RUNS)
        designs = [*evenly(found, _RUNS // 2, self.rng), *varied(model, evenly(found, _RUNS // 2, self.rng), self.rng)]
        return [(design, precision if done else max(precision, _FIRST_LOOK)) for design in designs]

    def next_runs(self) -> list[Run] | None:
        job, catalogue = self.job, self.model.catalogue
        runs = [
            Run(
                job.study.built(catalogue.parts(design.tolist())),
                replace(job.settings, precision=precision, events=self.budget, replications=1),
                job.seed(EXPERIMENT, 3, self._done, number),
                rare_precision=0.15,
                rough=True,
                may_split=bool(catalogue.table["units"][design[: catalogue.size]].sum() <= _MOST_SPLIT),
                key=tuple(design.tolist()),
            )
            for number, (design, precision) in enumerate(self._planned())
        ]
        return runs or None

    def simulate(self, runs: Sequence[Run]) -> Iterator[Outcome]:
        """One bar shows the progress of all rounds."""
        evaluator, before, total = self.job.evaluator, len(self.model.runs), self.rounds * _RUNS
        in_all = replace(evaluator, progress=lambda stage, done, _: evaluator.progress(stage, before + done, total))
        return in_all.outcomes("Simulating, fitting and solving", runs, in_threads=True)

    def learn(self, outcomes: Iterator[tuple[Run, Outcome]]) -> None:
        designs, estimates = zip(*((run.key, outcome.simulated) for run, outcome in outcomes), strict=True)
        self.model.learn(np.array(designs), estimates)
        self.solve()
        self._done += 1

    def solve(self) -> None:
        self.found = solved(self.model, self.found.designs, 1)

    def figures(self, loss: float, spending: float) -> Figures:
        """With a demand, the share that is not sought follows the other as in the runs nearest in loss."""
        sought = replace(from_log(-math.exp(loss)), spending=Spending(spending))
        if self.job.study.demand is None:
            return sought
        is_production = self.job.study.counts_production
        pairs = [(one.system.unavailability, one.system.judged(True).unavailability) for one in self.model.results]
        own, other = np.log(sorted(pair[:: -1 if is_production else 1] for pair in pairs if all(pair)) or [(1, 1)]).T
        down = min(sought.unavailability * math.exp(np.interp(loss, own, other - own)), 1.0)
        follower = Figures(availability=1 - down, unavailability=down, spending=sought.spending)
        system, production = (follower, sought) if is_production else (sought, follower)
        return replace(system, production=replace(production, _timing=self._timing(production.unavailability)))

    def _timing(self, loss: float) -> float:
        """Over a life, discounting does to a production loss what it did in the runs nearest to that."""
        found = (one.system.judged(True) for one in self.model.results)
        losses, timings = np.transpose(sorted((one.unavailability, one._timing) for one in found) or [(1.0, 1.0)])
        return float(np.interp(loss, losses, timings))

    def distance(self, rows: Ints) -> dict[str, float]:
        """How many times the least downtime these designs may leave, if any rival is two standard errors better."""
        found = self.found
        budgets = front_rows(found.prices[:, 0], found.loss)
        own = rows[np.searchsorted(found.prices[rows, 0], found.prices[budgets, 0], "right") - 1]
        ratios = []
        for ours, budget in zip(own.tolist(), found.prices[budgets, 0].tolist(), strict=True):
            rivals = np.flatnonzero(found.prices[:, 0] <= budget)
            doubt = np.sqrt(found.standard_error[rivals] ** 2 + found.standard_error[ours] ** 2 + 2 * _UNSEEN**2) * (
                rivals != ours
            )
            ratios.append(np.exp(min((found.loss[ours] - found.loss[rivals] + 2 * doubt).max(), 30)))
        return {"mean": float(np.mean(ratios)), "worst": float(np.max(ratios))}


def whole_plant_front(job: Job) -> Found:
    if job.study._is_a_mission:
        return local_search_front(job)
    experiment = WholePlant(job)
    improve(experiment, experiment.simulate, experiment.rounds, job.stop)
    job.stop.attempt(experiment.solve, None)
    found = experiment.found
    rows = front_rows(found.prices[:, 0], found.loss, _STEP * (not is_small(experiment.model.catalogue)))
    distance = experiment.distance(rows)
    if job.study.demand and not len(rows := rows[np.exp(found.loss[rows]) < np.log(1e5)]):
        raise never_enough(job.study)
    figures = list(map(experiment.figures, found.loss[rows].tolist(), found.spending[rows].tolist()))
    designs = [experiment.model.catalogue.parts(design) for design in found.designs[rows].tolist()]
    return Found(designs, figures, by="predicted", distance=distance)
