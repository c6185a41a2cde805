"""The end of a search without noise: best first through the whole numbers, with SLSQP on the real ones at each."""

import heapq
import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from simrap.core.arrays import Floats
from simrap.metamodel.optimizing.box import Box
from simrap.metamodel.optimizing.goal import Goal, Responses, undominated
from simrap.metamodel.optimizing.solving import children_of, feasible_sample

Rank = tuple[float, float]
"""How far a point breaks the limits, and then its objective. Less is better."""

_STEP, _MARGIN = 1e-7, 1e-9
"""For slopes, as a share of a range; and what the solver leaves of a limit, so that rounding cannot break it."""
_RESTARTS, _MOST_PAIRS = 8, 200


class BudgetSpent(Exception):
    """No evaluation is left."""


class Archive:
    """Every point that has been evaluated, each once, within a budget."""

    def __init__(self, goal: Goal, evaluate: Callable[[Floats], Responses], budget: int) -> None:
        self.goal, self._evaluate, self.left = goal, evaluate, budget
        self.rows: list[Floats] = []
        self.names = list(dict.fromkeys([*goal.objectives, *(limit.response for limit in goal.limits)]))
        self._values: dict[bytes, Floats] = {}

    def at(self, rows: Floats) -> Responses:
        rows = rows + 0.0  # so that -0.0 is no new point
        new = list({key: row for row in rows if (key := row.tobytes()) not in self._values}.values())
        if affordable := new[: self.left]:
            found = self._evaluate(np.array(affordable))
            table = np.column_stack([found[name] for name in self.names])
            self._values.update(zip((row.tobytes() for row in affordable), table, strict=True))
            self.left -= len(affordable)
            self.rows += affordable
        if len(affordable) < len(new):
            raise BudgetSpent
        return dict(zip(self.names, np.array([self._values[row.tobytes()] for row in rows]).T, strict=True))

    def ranks(self, rows: Floats) -> list[Rank]:
        responses, (name, sign) = self.at(rows), next(iter(self.goal.objectives.items()))
        return list(zip(self.goal.violation(responses).tolist(), (sign * responses[name]).tolist(), strict=True))

    def best_rows(self) -> Floats:
        """The best point or, with two objectives, the front."""
        rows = np.array(self.rows)
        if len(self.goal.objectives) == 1:
            ranks = self.ranks(rows)
            return rows[[ranks.index(min(ranks))]]
        violation = self.goal.violation(self.at(rows))
        responses = self.at(rows := rows[violation <= violation.min()])
        return rows[undominated(*(sign * responses[name] for name, sign in self.goal.objectives.items()))]


class _LocalProblem:
    """The real variables, each from 0 to 1, with the others held at a row."""

    def __init__(self, archive: Archive, row: Floats) -> None:
        self._archive, self._row, region = archive, row, archive.goal.region
        self._free = np.flatnonzero(~region.is_whole & (region.high > region.low))
        self._low, self._width = region.low[self._free], (region.high - region.low)[self._free]
        self.start = (row[self._free] - self._low) / self._width
        self._tried: list[Floats] = []

    def _rows(self, shares: Floats) -> Floats:
        rows = np.tile(self._row, (len(shares), 1))
        rows[:, self._free] = self._low + np.clip(shares, 0, 1) * self._width
        return self._archive.goal.region.nearest(rows)

    def _values(self, shares: Floats) -> Floats:
        """[objective and each limit's excess, point]."""
        goal, rows = self._archive.goal, self._rows(shares)
        responses, [(name, sign)] = self._archive.at(rows), goal.objectives.items()
        self._tried += list(rows)
        return np.array([sign * responses[name], *(limit.excess(responses[limit.response]) for limit in goal.limits)])

    def _slopes(self, shares: Floats) -> Floats:
        steps = np.where(shares > 0.5, -_STEP, _STEP)
        values = self._values(np.vstack([shares, shares + np.diag(steps)]))
        return (values[:, 1:] - values[:, :1]) / steps

    def is_hopeless(self) -> bool:
        """Whether a limit on a formula is broken whatever the real variables are. That takes no evaluation."""
        goal, corners = self._archive.goal, np.outer([0, 0.5, 1], np.ones(len(self._free)))
        rows = self._rows(np.vstack([self.start, corners]))
        excess = goal.known_excess(goal.formulas(rows), len(rows))
        return bool(((excess[:, 0] > 0) & (np.ptp(excess, axis=1) == 0)).any())

    def solved(self, iterations: int) -> tuple[Rank, Floats]:
        from scipy.optimize import minimize

        values = self._values(self.start[None])[:, 0]
        slopes = self._slopes(self.start)
        moves = slopes[1:].any(axis=1)
        if slopes.any() and np.isfinite(slopes).all() and not (values[1:][~moves] > 0).any():
            scale = 10 * float(np.linalg.norm(slopes[0])) or 1.0  # the first step then crosses a tenth of the ranges
            limits = {
                "type": "ineq",
                "fun": lambda shares: -self._values(shares[None])[1:, 0][moves] - _MARGIN,
                "jac": lambda shares: -self._slopes(shares)[1:][moves],
            }
            minimize(
                lambda shares: (self._values(shares[None])[0, 0] - values[0]) / scale,
                self.start,
                jac=lambda shares: self._slopes(shares)[0] / scale,
                method="SLSQP",
                bounds=[(0, 1)] * len(self._free),
                constraints=[limits] if moves.any() else [],
                options={"maxiter": iterations, "ftol": 1e-10},
            )
        ranks = self._archive.ranks(np.array(self._tried))
        return min(ranks), self._tried[ranks.index(min(ranks))]


def _neighbours(goal: Goal, row: Floats, rng: np.random.Generator) -> Iterator[Floats]:
    """With another choice, a step in one whole number, or one more of one and one less of another."""
    region, unit = goal.region, np.eye(len(row))
    numbers = np.flatnonzero(region.is_whole & ~region.is_choice).tolist()
    for index in np.flatnonzero(region.is_choice).tolist():
        yield from (row + unit[index] * (value - row[index]) for value in range(int(region.high[index]) + 1))
    for index in numbers:
        width = region.high[index] - region.low[index]
        sizes = (4**power for power in range(20) if power == 0 or 4 ** (power + 1) <= width)
        yield from (row + unit[index] * size * sign for size in sizes for sign in (1, -1))
    pairs = list(itertools.permutations(numbers, 2))
    yield from (row + unit[pairs[at][0]] - unit[pairs[at][1]] for at in rng.permutation(len(pairs))[:_MOST_PAIRS])


def descend(archive: Archive, rng: np.random.Generator) -> None:
    """Go on from the best point so far, until the budget is spent or nothing is left to try."""
    goal, whole = archive.goal, archive.goal.region.is_whole
    waiting: list[tuple[Rank, int, Floats]] = []
    seen: set[bytes] = set()

    def visit(row: Floats, iterations: int) -> None:
        seen.add((row[whole] + 0.0).tobytes())
        if not (local := _LocalProblem(archive, row)).is_hopeless():
            rank, solved = local.solved(iterations)
            heapq.heappush(waiting, (rank, len(archive.rows) + len(seen), solved))

    with suppress(BudgetSpent):
        [start] = archive.best_rows()
        visit(start, 100)
        best = min(waiting)[0] if waiting else (np.inf, np.inf)
        while waiting and whole.any():
            rank, _, row = heapq.heappop(waiting)
            if rank < best:
                best, row = _LocalProblem(archive, row).solved(100)
            for neighbour in map(goal.region.nearest, _neighbours(goal, row, rng)):
                if (neighbour[whole] + 0.0).tobytes() not in seen:
                    visit(neighbour, 20)
        for row in (
            feasible_sample(goal, Box.whole(goal.region), start[None], _RESTARTS, rng) if not whole.all() else ()
        ):
            _LocalProblem(archive, np.where(whole, archive.best_rows()[0], row)).solved(100)


def widen_the_front(archive: Archive, rng: np.random.Generator) -> None:
    """Spend what is left on children of the front's points, as an evolutionary search does."""
    goal, box, idle = archive.goal, Box.whole(archive.goal.region), 0
    with suppress(BudgetSpent):
        while archive.left and idle < 10:
            left, children = archive.left, children_of(archive.best_rows(), box, 20 + len(archive.rows) // 20, rng)
            excess = goal.known_excess(goal.formulas(children), len(children)).max(axis=0, initial=0.0)
            if (excess <= 0).any():
                archive.at(children[excess <= 0])
            idle = idle + 1 if archive.left == left else 0
