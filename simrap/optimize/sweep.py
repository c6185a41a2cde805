"""The epsilon-constraint sweep of the 2017 paper: epsilon = least cost + alpha * range, for alpha from 0 to 1."""

import bisect
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.checks import decimal
from simrap.core.errors import StudyError, counted, quoted
from simrap.metamodel import Metamodel
from simrap.metamodel.forms import FORMS
from simrap.model.figures import log_availabilities
from simrap.optimize.allocations import Allocations
from simrap.optimize.fronts import cost_of, front_of
from simrap.optimize.mixes import check_size, mixes
from simrap.optimize.shortlist import Design, Shortlist, designs_of, shortlist
from simrap.optimize.space import NO_LIMIT, Space

Predict = Callable[[Ints], Floats]
"""A subsystem's value for each row of counts; the higher the better."""


@dataclass(frozen=True)
class SweepStep:
    alpha: float
    epsilon: float
    design: Design
    rows: tuple[int, ...]
    """Of the shortlists, and then the settings."""


def alphas(step: float) -> list[float]:
    """0, step, 2 step, ... and 1."""
    return [min(float(i * decimal(step)), 1.0) for i in range(math.ceil(1 / decimal(step)) + 1)]


def shortlists_of(space: Space, values: Sequence[Predict], spending: Sequence[Predict] = ()) -> list[Shortlist]:
    """Each subsystem's undominated mixes by its predicted value and, if given, its spending on repairs and jobs."""

    def rate(index: int, allocations: Allocations) -> Shortlist:
        priced = space.with_spending(allocations, spending[index](allocations.counts)) if spending else allocations
        return Shortlist(priced, values[index](allocations.counts))

    for index in range(len(values)):
        check_size(space, index)
    return [shortlist(mixes(space, index), partial(rate, index)) for index in range(len(values))]


def _max_min(space: Space, shortlists: Sequence[Shortlist]) -> tuple[int, Callable[[int], list[int]]]:
    from simrap.optimize.max_min import MaxMin

    model = MaxMin(shortlists, space.limits)
    return model.least_cost(), model.solve


def _product(space: Space, shortlists: Sequence[Shortlist]) -> tuple[int, Callable[[int], list[int]]]:
    """With ln A for values, the proven front solves every epsilon at once."""
    choice = front_of(space, shortlists)
    costs = cost_of(space, shortlists, choice)
    return int(costs[0]), lambda epsilon: choice[bisect.bisect_right(costs, epsilon) - 1].tolist()


def sweep(space: Space, shortlists: Sequence[Shortlist], objective: str, budget: float | None) -> Iterator[SweepStep]:
    settings = space.study.metamodel
    cheapest, solve = (_product if objective == "product" or not space.is_in_series else _max_min)(space, shortlists)
    least = decimal(space.amount(cheapest))
    if settings.cost_range is None or space.study.economics:  # the payoff table
        span = decimal(space.amount(cost_of(space, shortlists, solve(NO_LIMIT)))) - least
    else:
        span = decimal(settings.cost_range)
    steps = {alpha: float(least + decimal(alpha) * span) for alpha in alphas(settings.alpha_step)}
    if budget is not None and span and budget >= least:
        steps[float((decimal(budget) - least) / span)] = budget
    for alpha, epsilon in sorted(steps.items()):
        rows = solve(max(space.in_steps(epsilon), cheapest))
        design = designs_of(space, [one.allocations for one in shortlists], np.array([rows]))[0]
        yield SweepStep(alpha, epsilon, design, tuple(rows))


def value_of(model: Metamodel, objective: str, counts: Ints) -> Floats:
    """Rises with the predicted availability: its logarithm for the product, the bare response for max-min."""
    if objective == "product":
        return log_availabilities(*model.shares(counts))
    return model.predict(counts) * (1 if model.response == "availability" else -1)


def _as_value(space: Space, index: int, predictor: Predict | Metamodel) -> Predict:
    """A metamodel's own `predict` stands for the metamodel, as it may fall where the availability rises."""
    model = getattr(predictor, "__self__", None) if getattr(predictor, "__name__", "") == "predict" else predictor
    if not isinstance(model, Metamodel):
        if not callable(predictor):
            raise StudyError(f"a predictor is a metamodel or a function of rows of counts, not {quoted(predictor)}")
        return predictor
    names = [subsystem.name for subsystem in space.study.subsystems]
    if model.plan.name in names and model.plan.name != names[index]:
        raise StudyError(
            f"predictors[{index}] is of {quoted(model.plan.name)}, but that place is for {quoted(names[index])}; "
            "give them in the order of the subsystems"
        )
    if model.response not in FORMS:
        return model.predict
    return partial(value_of, model, space.study.metamodel.objective if space.is_in_series else "product")


def epsilon_sweep(
    space: Space,
    predictors: Sequence[Predict | Metamodel],
    budget: float | None = None,
    spending: Sequence[Predict] = (),
) -> Iterator[SweepStep]:
    """The best design for each alpha, and for the `budget`, by rising epsilon.

    `predictors` has for each subsystem, in their order, a metamodel or its `predict`. Any other function takes rows of
    counts and gives values of which the higher is better: ln A, in a diagram or for the objective "product".
    """
    count = len(space.study.subsystems)
    for key, given in {"predictors": predictors, "spending": spending or predictors}.items():
        if len(given) != count:
            raise StudyError(
                f"{key} needs one entry for each of the {counted(count, 'subsystem')}, but has {len(given)}"
            )
    values = [_as_value(space, index, predictor) for index, predictor in enumerate(predictors)]
    return sweep(space, shortlists_of(space, values, spending), space.study.metamodel.objective, budget)
