"""Solvers side by side: the same budget and seeds for each, and their answers judged on the same fresh runs."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted
from simrap.core.intervals import estimate_of
from simrap.metamodel.optimizing.goal import Responses
from simrap.problems.experiment import replicated
from simrap.problems.optimize import Request, optimum_of
from simrap.problems.optimum import Optimum
from simrap.problems.result import ProblemResult, estimate_text, interval_text
from simrap.problems.searches import METHODS
from simrap.problems.simulator import VALIDATION, Simulator
from simrap.results.plot import Plot, Series
from simrap.results.section import Section
from simrap.results.tabular import Table

_CHECKPOINTS = np.linspace(0.2, 1, 5)
"""The shares of the budget at which each solver's best point so far is judged."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Scores(ProblemResult):
    """`to_frame()` has a row for each solver, seed and checkpoint, and `plot()` draws the convergence curves."""

    kind = "scores"

    response: str
    seeds: Sequence[int]
    checkpoints: Sequence[int]
    values: Mapping[str, Floats]
    violations: Mapping[str, Floats]
    """For each solver, [seed, checkpoint]: the objective at its best point so far, and its excess over limits."""
    confidence: float

    def table(self) -> Table:
        rows = [
            [name, seed, evaluations, float(values[row, column]), float(self.violations[name][row, column])]
            for name, values in self.values.items()
            for row, seed in enumerate(self.seeds)
            for column, evaluations in enumerate(self.checkpoints)
        ]
        return ["solver", "seed", "evaluations", self.response, "violation"], rows

    def sections(self) -> list[Section]:
        first, curves = next(iter(self.values.values()))[:, -1], []
        rows: list[list[str]] = []
        for name, values in self.values.items():
            means = [estimate_of(column, self.confidence) for column in values.T]
            ends = [(one.low, one.high) for one in means]
            curves.append(Series(name, self.checkpoints, [one.mean for one in means], "both", ends))
            difference = interval_text(estimate_of(values[:, -1] - first, self.confidence)) if rows else "-"
            broken = f"{np.count_nonzero(self.violations[name][:, -1] > 0.05)} of {len(self.seeds)}"
            rows.append([name, estimate_text(means[-1]), interval_text(means[-1]), difference, broken])
        header = ["solver", self.response, f"{self.confidence:.0%} interval", "less the first", "limits broken by 5 %"]
        caption = f"{self.response} at each solver's best point so far: the mean over the seeds, with its interval."
        sentence = f"Each solver had {self.checkpoints[-1]:,} evaluations on each of {len(self.seeds)} seeds."
        plot = Plot("convergence", caption, "Evaluations", self.response, curves, log_y=True)
        data = {"scores": self.records()}
        return [Section("scores", "Solvers", data=data, sentences=[sentence], tables=[(header, rows)], plots=[plot])]


def _request_of(request: Request, solver: Any) -> Request:
    if isinstance(solver, str):
        return replace(request, method=checks.one_of("a solver's name", solver, METHODS))
    return replace(request, solver=solver)


def _best_by(optimum: Optimum, evaluations: int) -> Any:
    """Before a solver has any answer, its first run stands for one."""
    earlier = [point for done, point in optimum.trace if done <= evaluations]
    return earlier[-1] if earlier else optimum.runs.region.points(optimum.runs.rows[:1])[0]


def _judged(simulator: Simulator, rows: Floats, replications: int, truth: Callable[..., Any] | None) -> Responses:
    distinct, index = np.unique(rows, axis=0, return_inverse=True)
    if truth is None:
        found = simulator.run("Judging the answers", *replicated(distinct, replications, VALIDATION, common=True))
        means = {name: values.reshape(len(distinct), -1).mean(axis=1) for name, values in found.items()}
    else:
        each = [truth(**point) for point in simulator.problem.region.points(distinct)]
        each = [one if isinstance(one, Mapping) else {"y": one} for one in each]
        means = {name: np.array([one[name] for one in each], float) for name in each[0]}
        means |= simulator.problem.formulas_at(distinct)
    return {name: values[index] for name, values in means.items()}


def scores_of(
    simulating: Callable[[int], AbstractContextManager[Simulator]],
    request: Request,
    solvers: Mapping[str, Any],
    seeds: Sequence[int],
    replications: int,
    truth: Callable[..., Any] | None,
) -> Scores:
    """`simulating` opens a simulator for a seed. The answers are judged on a seed that no solver has had."""
    goal = request.goal
    if len(goal.objectives) > 1:
        raise StudyError("solvers are scored on one response; make the other a constraint")
    if not isinstance(solvers, Mapping) or not solvers:
        raise StudyError(f'solvers map names to solvers, as in {{"simrap": "sequential"}}, not {quoted(solvers)}')
    requests = {str(name): _request_of(request, solver) for name, solver in solvers.items()}
    checkpoints, points = [round(share * request.evaluations) for share in _CHECKPOINTS.tolist()], []
    for own in requests.values():
        for seed in seeds:
            with simulating(seed) as simulator:
                optimum = optimum_of(simulator, own)
            points += [*(_best_by(optimum, evaluations) for evaluations in checkpoints[:-1]), optimum.best]
    with simulating(max(seeds) + 1) as simulator:
        means = _judged(simulator, goal.region.rows(points), replications, truth)
    for name in (name for name in (*goal.objectives, *request.constraints) if name not in means):
        raise StudyError(f"truth gives no {quoted(name)}")
    shape, [response] = (len(requests), len(seeds), len(checkpoints)), goal.objectives
    return Scores(
        response=response,
        seeds=seeds,
        checkpoints=checkpoints,
        values=dict(zip(requests, means[response].reshape(shape), strict=True)),
        violations=dict(zip(requests, goal.violation(means).reshape(shape), strict=True)),
        confidence=request.confidence,
    )
