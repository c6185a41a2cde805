"""The best point of a fitted surface among those that keep some limits."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from simrap.core.arrays import Floats
from simrap.metamodel.fitted import Metamodel
from simrap.metamodel.shape import Extreme, descended, starts

Slack = Callable[[dict[str, float]], Floats]
"""For a point by its factors' names: the share of each limit that is left, below 0 where it is broken."""

_MARGIN = 1e-9
"""Of a limit: what the solver leaves of it, so that rounding cannot break it."""
_MOST_SOLVED = 100
"""Combinations of the whole factors at which the others are fitted into the limits, the most promising first."""


class _Region:
    """Points are in coded units, and the lowest value is the best."""

    def __init__(self, model: Metamodel, goal: str, slack: Slack) -> None:
        self.model, self.plan, self.goal, self._slack = model, model.plan, goal, slack
        self.whole = [i for i, factor in enumerate(self.plan.factors) if factor.whole]
        self.continuous = [i for i, factor in enumerate(self.plan.factors) if not factor.whole]
        self._solved = 0

    def values(self, points: Floats) -> Floats:
        return self.model.predict(self.plan.natural(points)) * (1 if self.goal == "min" else -1)

    def slack(self, point: Floats) -> Floats:
        return self._slack(self.plan.named(self.plan.natural(point)))

    def _moved(self, point: Floats, continuous: Floats | float) -> Floats:
        moved = point.copy()
        moved[self.continuous] = np.clip(continuous, -1, 1)
        return moved

    def _within_limits(self, point: Floats) -> Floats | None:
        """The point itself, or the best that differs in its continuous factors only."""
        from scipy.optimize import minimize

        if (slack := self.slack(point)).min() >= 0:
            return point
        ends = (self.slack(self._moved(point, end)) for end in (-1, 1) if self.continuous)
        if self._solved == _MOST_SOLVED or all(np.array_equal(end[slack < 0], slack[slack < 0]) for end in ends):
            return None
        self._solved += 1
        scale, free = float(np.ptp(self.model.observed)) or 1.0, point[self.continuous]
        kept = []
        # A saddle has several local optima, so the solver also starts with each factor at its low end.
        for start in np.unique([free, *np.where(np.eye(len(free)), -1.0, free)], axis=0):
            solution = minimize(
                lambda x: self.values(self._moved(point, x))[0] / scale,
                start,
                method="SLSQP",
                bounds=[(-1, 1)] * len(free),
                constraints={"type": "ineq", "fun": lambda x: self._with_margin(self._moved(point, x), slack)},
                options={"ftol": 1e-10, "eps": 1e-5, "maxiter": 30},
            )
            if self.slack(found := self._moved(point, solution.x)).min() >= 0:
                kept.append(found)
        return self.lowest(kept)

    def lowest(self, points: list[Floats]) -> Floats | None:
        return min(points, key=lambda point: self.values(point)[0], default=None)

    def _with_margin(self, point: Floats, before: Floats) -> Floats:
        """A limit that the whole factors just use up gets none."""
        return self.slack(point) - _MARGIN * (before != 0)

    def best(self, points: Floats) -> Floats | None:
        """A point's value without limits bounds what it can reach with them, so most are never checked."""
        points = descended(self.model, self.goal, points, self.continuous)
        _, distinct = np.unique(points.round(6), axis=0, return_index=True)
        points = points[distinct]
        bounds, best, least = self.values(points), None, np.inf
        for index in np.argsort(bounds, kind="stable"):
            if bounds[index] >= least:
                break
            found = self._within_limits(points[index])
            if found is not None and (value := self.values(found)[0]) < least:
                best, least = found, value
        return best

    def neighbours(self, point: Floats) -> Iterator[Floats]:
        """With one more or one less of a whole factor, or of each of two."""
        steps = np.eye(len(point))[self.whole] / self.plan.half_ranges
        for first, second in itertools.combinations([np.zeros(len(point)), *steps, *-steps], 2):
            yield np.clip(point + first + second, -1, 1)


def constrained_extreme(model: Metamodel, goal: str, slack: Slack) -> Extreme | None:
    """The "min" or "max" within the factors' ranges and the limits; None if no point was found that keeps them."""
    region, plan = _Region(model, goal, slack), model.plan
    lowest = np.full(len(plan.factors), -1.0)
    kept_runs = [run for run in plan.coded if region.slack(run).min() >= 0]
    found = region.best(np.vstack([starts(model), lowest, plan.coded]))
    best = region.lowest(kept_runs if found is None else [found, *kept_runs])
    if best is None:
        return None
    while region.whole:  # with many factors the starts are only a sample
        near = region.best(np.array(list(region.neighbours(best))))
        if near is None or region.values(near)[0] >= region.values(best)[0] - 1e-9 * np.ptp(model.observed):
            break
        best = near
    point = plan.natural(best)
    return Extreme(changes=plan.named(point), predicted=float(model.predict(point)[0]), onward={})
