"""Optimising a problem, as in the paper: search with most of the budget, and re-validate with the rest."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, at, quoted
from simrap.core.intervals import estimate_of
from simrap.metamodel.optimizing.goal import Goal, Limit, undominated
from simrap.problems.experiment import distinct, replicated
from simrap.problems.optimum import Optimum, Solution
from simrap.problems.result import interval_text
from simrap.problems.searches import METHODS, Search, by_a_solver
from simrap.problems.simulator import MAX_EVALUATIONS, VALIDATION, Definition, Simulator

Names = str | Sequence[str] | None
Constraints = Mapping[str, tuple[float | None, float | None]]

_FEWEST_EVALUATIONS = 10
_FEWEST_VALIDATIONS, _SHARE_OF_A_POINT, _SHARE_OF_A_FRONT = 30, 0.08, 0.35
"""Fewer replications than 30 give too narrow an interval for a skewed response."""
_MOST_LEVELS, _FOR_A_LEVEL = 20, 12


def _objectives(minimize: Names, maximize: Names) -> dict[str, int]:
    if minimize is None and maximize is None:
        raise StudyError('name the response to seek, as in minimize="cost" or maximize="y"')
    pairs = [
        (checks.text("the name of a response", name), sign)
        for names, sign in ((minimize, 1), (maximize, -1))
        for name in (names if isinstance(names, list | tuple) else [] if names is None else [names])
    ]
    if not 1 <= len(pairs) == len(dict(pairs)) <= 2:
        raise StudyError("name one response to seek, or two different ones; make any others constraints")
    return dict(pairs)


def _limits(constraints: Constraints) -> Iterator[Limit]:
    for name, bounds in constraints.items():
        with at(f"constraint on {quoted(name)}"):
            if not isinstance(bounds, list | tuple) or len(bounds) != 2:
                raise StudyError(f"give (low, high), with None for no bound, not {quoted(bounds)}")
            low, high = (None if end in (None, np.inf, -np.inf) else checks.number("a bound", end) for end in bounds)
            if low is not None and high is not None and low > high:
                raise StudyError(f"its low bound {low:g} is above its high bound {high:g}")
        yield from (Limit(name, bound, sign) for bound, sign in ((low, -1), (high, 1)) if bound is not None)


@dataclass(frozen=True, kw_only=True)
class Request:
    """What a caller asks of `optimize`, checked once."""

    goal: Goal
    constraints: Constraints
    evaluations: int
    method: str
    metamodel: Any
    solver: Any
    confidence: float


def request_for(
    problem: Definition,
    minimize: Names,
    maximize: Names,
    constraints: Constraints | None,
    evaluations: int | None,
    **how: Any,
) -> Request:
    if not isinstance(constraints := {} if constraints is None else constraints, Mapping):
        raise StudyError(
            f'constraints map a response to its bounds, as in {{"cost": (None, 100)}}, not {quoted(constraints)}'
        )
    goal = Goal(
        problem.region,
        _objectives(minimize, maximize),
        list(_limits(constraints)),
        problem.formulas_at,
        list(problem.formulas),
    )
    budget = max(100 * len(problem.region), 300) if evaluations is None else evaluations
    method = checks.one_of("method", how.pop("method"), METHODS)
    if how["solver"] is not None and (method != "sequential" or how["metamodel"] is not None):
        raise StudyError("a solver takes the place of the method and its metamodel; leave those out")
    return Request(
        goal=goal,
        constraints=constraints,
        evaluations=checks.whole("evaluations", budget, _FEWEST_EVALUATIONS, MAX_EVALUATIONS),
        method=method,
        confidence=checks.fraction("confidence", how.pop("confidence")),
        **how,
    )


def _reserve(request: Request, is_random: bool) -> tuple[int, int]:
    """The evaluations that are kept for re-validation, and the number of points that they are to serve."""
    budget, is_a_front = request.evaluations, len(request.goal.objectives) > 1
    if not is_random:
        return 0, _MOST_LEVELS if is_a_front else 1
    if is_a_front:
        reserve = int(_SHARE_OF_A_FRONT * budget)
        return reserve, int(np.clip(reserve // _FOR_A_LEVEL, 2, _MOST_LEVELS)) if reserve > 3 else 1
    return int(max(min(_FEWEST_VALIDATIONS, 0.25 * budget), _SHARE_OF_A_POINT * budget)), 1


def _revalidated(simulator: Simulator, rows: Floats, request: Request) -> list[Solution]:
    """All that is left of the budget goes into it, on streams that no search uses."""
    problem, left = simulator.problem, request.evaluations - simulator.evaluations
    replications = left // len(rows) if problem.model.is_random else 1
    found = simulator.run("Re-validating", *replicated(rows, replications, VALIDATION, common=True))
    tables = {name: values.reshape(len(rows), replications) for name, values in found.items()}
    return [
        Solution(point, {name: estimate_of(table[index], request.confidence) for name, table in tables.items()})
        for index, point in enumerate(problem.region.points(rows))
    ]


def _broken(solution: Solution, goal: Goal) -> list[Limit]:
    """The limits whose whole interval lies on the wrong side."""
    ends = {limit: solution.estimates[limit.response] for limit in goal.limits}
    return [limit for limit, one in ends.items() if limit.excess(np.array([one.low, one.high])).min() > 0]


def _front(solutions: Sequence[Solution], goal: Goal) -> list[Solution]:
    """Without the points that re-validation shows to break a limit, or to be beaten."""
    kept = [one for one in solutions if not _broken(one, goal)] or list(solutions)
    if len(goal.objectives) == 1:
        return kept
    means = (np.array([sign * one.estimates[name].mean for one in kept]) for name, sign in goal.objectives.items())
    first = next(iter(goal.objectives))
    return sorted((kept[index] for index in undominated(*means)), key=lambda one: one.estimates[first].mean)


def _warnings(front: Sequence[Solution], goal: Goal) -> Iterator[str]:
    solution = front[0]
    for limit in goal.limits:
        estimate, side = solution.estimates[limit.response], "at most" if limit.sign > 0 else "at least"
        if limit in _broken(solution, goal):
            value = f"{estimate.mean:.4g}" if estimate.low == estimate.high else interval_text(estimate)
            yield (
                f"No point was found that keeps {limit.response} {side} {limit.bound:g}: here it is {value}. "
                "Widen the limit or the ranges, or give more evaluations."
            )
    region = goal.region
    for variable, is_choice in (
        zip(region.variables, region.is_choice, strict=True) if len(goal.objectives) == 1 else ()
    ):
        value = solution.point[variable.name]
        if not is_choice and value and value == variable.high and variable.high - variable.low > variable.whole:
            yield f"{variable.name} is at the top of its range. If it can be above {value:g}, that may do better."


def optimum_of(simulator: Simulator, request: Request) -> Optimum:
    goal, is_random = request.goal, simulator.problem.model.is_random
    simulator.needs(*goal.objectives, *request.constraints)
    simulator.total = request.evaluations
    reserve, levels = _reserve(request, is_random)
    search = Search(simulator, goal, request.evaluations - reserve, levels)
    method = partial(METHODS[request.method], metamodel=request.metamodel)
    rows, trace = method(search) if request.solver is None else by_a_solver(search, request.solver)
    searched = simulator.evaluations
    front = _front(_revalidated(simulator, distinct(rows), request), goal)
    return Optimum(
        front=front,
        objectives=goal.objectives,
        constraints=dict(request.constraints),
        method=request.method if request.solver is None else "solver's",
        confidence=request.confidence,
        seed=simulator.seed,
        exact=tuple(goal.formula_names if is_random else front[0].estimates),
        runs=simulator.runs(),
        validations=simulator.evaluations - searched if is_random else 0,
        trace=[(evaluations, goal.region.points(some[:1])[0]) for evaluations, some in trace],
        feasible=not _broken(front[0], goal),
        warnings=list(_warnings(front, goal)),
    )
