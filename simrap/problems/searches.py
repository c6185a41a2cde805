"""The ways to search a problem: the sequential method, the paper's own, and a solver of the user's."""

import inspect
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted
from simrap.metamodel.designs import design_rows, factorial
from simrap.metamodel.estimators import estimator
from simrap.metamodel.loop import one_round
from simrap.metamodel.optimizing.box import Box
from simrap.metamodel.optimizing.descent import Archive, BudgetSpent, descend, widen_the_front
from simrap.metamodel.optimizing.goal import Goal, Responses, undominated
from simrap.metamodel.optimizing.other_models import Refitted
from simrap.metamodel.optimizing.sequential import Fitter, LocalModels, Run, Sequential
from simrap.metamodel.optimizing.solving import Prediction, feasible_rows, solve
from simrap.problems.experiment import distinct, replicated
from simrap.problems.pymoo_solver import is_an_algorithm, solver_from
from simrap.problems.simulator import SEARCH, Simulator

Trace = list[tuple[int, Floats]]
Found = tuple[Floats, Trace]
"""The best rows, and those that were the best after so many evaluations."""

_STAGE, _MOST_ENUMERATED, _MOST_ON_A_FRONT = "Searching", 20_000, 200


@dataclass(frozen=True)
class Search:
    simulator: Simulator
    goal: Goal
    budget: int
    levels: int
    """The most points that re-validation can take."""

    @property
    def is_random(self) -> bool:
        return self.simulator.problem.model.is_random

    def once(self, rows: Floats) -> Responses:
        """For a function without noise."""
        return self.simulator.run(_STAGE, rows, [()] * len(rows))


def _thinned(rows: Floats, most: int) -> Floats:
    return rows[np.unique(np.linspace(0, len(rows) - 1, most).round().astype(int))] if len(rows) > most else rows


def _in_rounds(strategy: Sequential, evaluate: Callable[[Floats, list[tuple[int, int]]], Responses]) -> None:
    def simulate(runs: Sequence[Run]) -> list[Mapping[str, float]]:
        found = evaluate(np.array([run.row for run in runs]), [(SEARCH, run.stream) for run in runs])
        return [{name: values[index] for name, values in found.items()} for index in range(len(runs))]

    while one_round(strategy, simulate):
        pass


def _trace_of(archive: Archive) -> Trace:
    """Each point that was better than all before it."""
    trace, best = Trace(), (math.inf, math.inf)
    for number, (rank, row) in enumerate(zip(archive.ranks(np.array(archive.rows)), archive.rows, strict=True), 1):
        if rank < best:
            trace.append((number, row[None]))
            best = rank
    return trace


def _without_noise(search: Search, fitter: Fitter, rng: np.random.Generator) -> Found:
    """Every point if there are few. Else the metamodel finds the neighbourhood, and a descent the point."""
    goal, archive = search.goal, Archive(search.goal, search.once, search.budget)
    if goal.region.size <= search.budget:
        feasible_rows(goal, rng)
        rows = factorial(goal.region, search.budget)
        archive.at(rows[goal.known_excess(goal.formulas(rows), len(rows)).max(axis=0, initial=0.0) <= 0])
    else:
        first = min(search.budget // 2, 25 * len(goal.region) * len(goal.objectives) + 25)
        strategy = Sequential(goal, first, search.levels, fitter, rng, is_random=False)
        _in_rounds(strategy, lambda rows, _: archive.at(rows))
        archive.at(strategy.best_rows()[: archive.left])
        (descend if len(goal.objectives) == 1 else widen_the_front)(archive, rng)
    return _thinned(archive.best_rows(), _MOST_ON_A_FRONT), _trace_of(archive)


def sequential(search: Search, metamodel: Any) -> Found:
    fitter: Fitter = LocalModels
    if metamodel is not None:
        estimator(metamodel, is_random=search.is_random)  # a bad one is refused before any run
        fitter = partial(Refitted, partial(estimator, metamodel, is_random=search.is_random))
    rng = search.simulator.generator(SEARCH)
    if not search.is_random:
        return _without_noise(search, fitter, rng)
    strategy = Sequential(search.goal, search.budget, search.levels, fitter, rng, is_random=True)
    _in_rounds(strategy, partial(search.simulator.run, _STAGE))
    rows = strategy.best_rows()
    return rows, [*strategy.trace[:-1], (search.simulator.evaluations, rows)]


def paper(search: Search, metamodel: Any) -> Found:
    """One face-centred design, a metamodel of each response, and their optimum over the whole region."""
    simulator, goal, region = search.simulator, search.goal, search.goal.region
    metamodel, rng = metamodel or "stepwise", simulator.generator(SEARCH)
    estimator(metamodel, is_random=search.is_random)
    starts, design = feasible_rows(goal, rng)[:200], distinct(design_rows(region, "face-centred", None, rng))
    left = search.budget - (0 if search.is_random else search.levels)
    if len(design) > left:
        raise StudyError(f"the face-centred design has {len(design):,} points, and the budget leaves {left:,} for it")
    replications = left // len(design) if search.is_random else 1
    simulator.run("Simulating the experiment", *replicated(design, replications, SEARCH, common=True))
    fits = {name: simulator.runs().fit(name, metamodel) for name in goal.simulated}

    def predict(rows: Floats, formulas: Responses) -> Prediction:
        values = {name: fit.at(rows)[None] for name, fit in fits.items()}
        excesses = (limit.excess(values[limit.response]) for limit in goal.limits if limit.response in values)
        return Prediction(values, sum((np.maximum(one, 0.0) for one in excesses), np.zeros((1, len(rows)))))

    if region.size <= _MOST_ENUMERATED:  # then the optimum of the metamodels is proven, as by the paper's MILP
        starts = np.vstack([starts[:1], factorial(region, _MOST_ENUMERATED)])
    rows = solve(goal, predict, Box.whole(region), starts, search.levels, 100, rng)[:, 0]
    return rows, [(simulator.evaluations, rows)]


METHODS = {"sequential": sequential, "paper": paper}


class _Budgeted:
    """What a solver of the user's is given. The nth replication of every point has the same random numbers."""

    def __init__(self, search: Search) -> None:
        self._search, self._made = search, Counter[bytes]()
        self._sums: dict[bytes, tuple[Floats, dict[str, float]]] = {}
        self.trace: Trace = []

    @property
    def left(self) -> int:
        """The evaluations that are left."""
        return self._search.budget - self._search.simulator.evaluations - (not self._search.is_random)

    def __call__(self, points: Any, replications: int = 1) -> Any:
        """The mean responses: a dict for one point, and a DataFrame for a list or a DataFrame of points.

        It raises `BudgetSpent` once the budget is gone, which ends the search.
        """
        import pandas as pd

        simulator, rows = self._search.simulator, self._search.goal.region.rows(points)
        replications = replications if self._search.is_random else 1
        calls = rows.repeat(replications, axis=0)
        affordable, streams = calls[: max(self.left, 0)], []
        for key in map(np.ndarray.tobytes, affordable):
            streams.append((SEARCH, self._made[key]))
            self._made[key] += 1
        found = simulator.run(_STAGE, affordable, streams) if len(affordable) else {}
        for index, row in enumerate(affordable):
            sums = self._sums.setdefault(row.tobytes(), (row, dict.fromkeys(found, 0.0)))[1]
            sums.update({name: sums[name] + values[index] for name, values in found.items()})
        if self._sums and simulator.evaluations >= 1.1 * (self.trace[-1][0] if self.trace else 0):
            self.trace.append((simulator.evaluations, self.best_rows()))
        if len(affordable) < len(calls):
            raise BudgetSpent(f"the budget of {self._search.budget:,} evaluations for the search is spent")
        means = {name: values.reshape(-1, replications).mean(axis=1) for name, values in found.items()}
        if isinstance(points, Mapping):
            return {name: float(values[0]) for name, values in means.items()}
        return pd.DataFrame(self._search.goal.region.columns(rows) | means)

    def best_rows(self) -> Floats:
        """By the means that the solver has seen."""
        if not self._sums:
            raise StudyError("the solver evaluated no point, and returned none")
        goal, counts = self._search.goal, np.array([self._made[key] for key in self._sums])
        rows, sums = zip(*self._sums.values(), strict=True)
        means = {name: np.array([one[name] for one in sums]) / counts for name in sums[0]}
        violation = goal.violation(means)
        kept = np.flatnonzero(violation <= violation.min())
        values = [sign * means[name][kept] for name, sign in goal.objectives.items()]
        return np.array(rows)[kept[undominated(*values) if len(values) > 1 else [values[0].argmin()]]]


def _arguments(solver: Callable[..., Any], search: Search, evaluate: _Budgeted) -> dict[str, Any]:
    """Those that the solver names after its first."""
    goal = search.goal
    offered = {
        "variables": goal.region.domains,
        "evaluations": evaluate.left,
        "budget": evaluate.left,
        "rng": search.simulator.generator(SEARCH),
        "objectives": dict(goal.objectives),
        "limits": list(goal.limits),
    }
    _, *parameters = inspect.signature(solver).parameters.values()
    for one in parameters:
        is_required = one.default is one.empty and one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)
        if is_required and one.name not in offered:
            raise StudyError(
                f"a solver's parameters after the first are among {', '.join(offered)}, not {quoted(one.name)}"
            )
    takes_all = any(one.kind is one.VAR_KEYWORD for one in parameters)
    return {name: value for name, value in offered.items() if takes_all or name in [one.name for one in parameters]}


def by_a_solver(search: Search, solver: Any) -> Found:
    """If the solver returns no point, or runs out of budget, the best of its means counts."""
    solver = solver_from(solver) if is_an_algorithm(solver) else solver
    if not callable(solver) or not inspect.signature(solver).parameters:
        raise StudyError(f"solver must be a function that is given a function to evaluate points, not {quoted(solver)}")
    evaluate, returned = _Budgeted(search), None
    with suppress(BudgetSpent):
        returned = solver(evaluate, **_arguments(solver, search, evaluate))
    rows = evaluate.best_rows() if returned is None else search.goal.region.rows(returned)
    if len(search.goal.objectives) == 1 and len(rows) != 1:
        raise StudyError(f"with one objective a solver returns one point or None, not {len(rows)} points")
    rows = _thinned(rows, search.levels if search.is_random else _MOST_ON_A_FRONT)
    return rows, [*evaluate.trace, (search.simulator.evaluations, rows)]
