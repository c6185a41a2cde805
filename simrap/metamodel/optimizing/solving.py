"""Solving the metamodels: the best point in a box, for their mean and for each plausible draw of them.

With two objectives the first becomes an epsilon constraint, at several levels. One evolutionary search serves all these
scenarios at once, since formulas may be anything and variables of any kind.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted
from simrap.metamodel.optimizing.box import Boundary, Box
from simrap.metamodel.optimizing.goal import Goal, Responses

_CHILDREN = 160


@dataclass(frozen=True)
class Prediction:
    """What the metamodels say of some rows, as [draw, row]. Draw 0 is their mean, with a margin on the limits."""

    objectives: Mapping[str, Floats]
    """On any scale that rises with the response."""
    violation: Floats
    """Of the limits on simulated responses."""


Predictor = Callable[[Floats, Responses], Prediction]


def children_of(parents: Floats, box: Box, count: int, rng: np.random.Generator) -> Floats:
    """Each has some variables moved by a step of any size, or is moved by the difference of two other parents."""
    region, shape = box.region, (count, len(box.region))
    first, second, third = parents[rng.integers(len(parents), size=(3, count))]
    moves = rng.random(shape) < rng.choice([1 / len(region), 2 / len(region), 1.0], (count, 1))
    steps = rng.normal(size=shape) * box.half_widths * 10 ** rng.uniform(-2.3, 0, (count, 1))
    at_least_one = np.sign(steps) * np.maximum(
        np.abs(steps), rng.random(shape) < 2.5 / moves.sum(axis=1, keepdims=True).clip(1)
    )
    mutated = first + moves * np.where(region.is_whole, at_least_one, steps)
    crossed = first + rng.uniform(0.2, 1, (count, 1)) * (second - third)
    children = np.where(rng.random((count, 1)) < 0.3, crossed, mutated)
    other_choices = np.where(rng.random(shape) < 0.15, box.sample(count, rng), first)
    return box.nearest(np.where(region.is_choice, other_choices, children))


def _best(violation: Floats, values: Floats) -> list[int]:
    """For each scenario, the row that breaks the limits least and, of those, has the least value."""
    is_least = violation <= violation.min(axis=1, keepdims=True)
    return list(np.where(is_least, np.nan_to_num(values, nan=1e300), np.inf).argmin(axis=1).tolist())


def _winners(goal: Goal, prediction: Prediction, formulas: Responses, excess: Floats, levels: int) -> Floats:
    """[level, draw]: the index of the best row."""
    shape = prediction.violation.shape
    violation = prediction.violation + np.where(excess > 0, 1e9 * (1 + excess), 0.0)
    first, *second = (
        sign * np.broadcast_to(formulas[name] if name in formulas else prediction.objectives[name], shape)
        for name, sign in goal.objectives.items()
    )
    if not second:
        return np.array([_best(violation, first)])
    ends = [first[0, _best(violation[:1], values[:1])[0]] for values in (first, second[0])]
    width = abs(ends[1] - ends[0]) or 1.0
    bounds = np.linspace(ends[0], ends[1], levels)
    return np.array([_best(violation + 1e-3 * np.maximum(first - bound, 0) / width, second[0]) for bound in bounds])


def solve(
    goal: Goal, predict: Predictor, box: Box, starts: Floats, levels: int, generations: int, rng: np.random.Generator
) -> Floats:
    """[level, draw, variable]: the best rows. The first of `starts` should be near the best."""
    boundary = Boundary(goal, box, box.nearest(starts[:1])[0])
    parents, children = box.nearest(starts), box.sample(_CHILDREN, rng)
    for _ in range(generations):
        rows, formulas, excess = boundary.kept(np.vstack([parents, children]))
        winners = rows[_winners(goal, predict(rows, formulas), formulas, excess, levels).astype(int)]
        parents = np.unique(winners.reshape(-1, rows.shape[1]), axis=0)
        of_the_mean = children_of(winners[:, 0], box, _CHILDREN // 4, rng)
        children = np.vstack([of_the_mean, children_of(parents, box, _CHILDREN - len(of_the_mean), rng)])
    return winners


def feasible_sample(goal: Goal, box: Box, anchors: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Rows all over the box that keep the limits on formulas, as all of the `anchors` do."""
    rows = box.sample(count, rng)
    if not goal.known_limits:
        return rows
    towards, found = anchors[rng.integers(len(anchors), size=count)], []
    boundary = Boundary(goal, box, box.nearest(anchors[:1])[0])
    for _ in range(12):
        moved, _, excess = boundary.kept(rows)
        found.append(moved[excess == 0])
        rows, towards = rows[excess > 0], towards[excess > 0]
        if not len(rows):
            break
        steps = (towards - rows) * rng.uniform(0, 0.8, rows.shape)
        whole_steps = np.where(goal.region.is_choice, (towards - rows) * (rng.random(rows.shape) < 0.3), steps)
        rounded = np.floor(rows + whole_steps + rng.random(rows.shape))
        rows = box.nearest(np.where(goal.region.is_whole, rounded, rows + steps))
    return rng.permutation(np.vstack([*found, towards]))


def feasible_rows(goal: Goal, rng: np.random.Generator) -> Floats:
    """Some rows that keep the limits on formulas. It is an error if none can be found."""
    box = Box.whole(goal.region)
    rows = np.vstack([box.low, box.high, box.sample(2 * _CHILDREN, rng)])
    for _ in range(60):
        excess = goal.known_excess(formulas := goal.formulas(rows), len(rows))
        total = np.maximum(excess, 0.0).sum(axis=0)
        if (total == 0).any():
            return rows[total == 0]
        order = np.argsort(total, kind="stable")
        nearest, limit = int(order[0]), goal.known_limits[int(excess[:, order[0]].argmax())]
        reached, parents = formulas[limit.response][nearest], rows[order[:20]]
        rows = np.vstack([parents, Boundary(goal, box, parents[0]).kept(children_of(parents, box, _CHILDREN, rng))[0]])
    raise StudyError(
        f"no point was found that keeps the limits on the formulas. The nearest has {quoted(limit.response)} = "
        f"{reached:.6g}, where the limit is {limit.bound:.6g}; widen that limit or the ranges"
    )
