"""The paper's method made sequential: a metamodel in a trust region that follows the best point, and shrinks on it.

Each round fits the runs so far, and solves the metamodels for their mean and for some plausible draws. The optima of
the draws are the contenders. Their spread sets the next box, and the next runs are those that best tell them apart.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from simrap.core.arrays import Floats
from simrap.metamodel.optimizing.box import Box
from simrap.metamodel.optimizing.goal import Goal, Responses
from simrap.metamodel.optimizing.local_model import Evidence, local_model
from simrap.metamodel.optimizing.next_runs import Lesson, most_telling
from simrap.metamodel.optimizing.solving import Prediction, feasible_rows, feasible_sample, solve
from simrap.metamodel.optimizing.terms import Terms

_ROUNDS, _FIRST_SHARE = 14, 0.15
_DRAWS, _DRAWS_OF_A_FRONT = 24, 5
_CANDIDATES, _GENERATIONS, _LAST_GENERATIONS = 130, 8, 50
_REACH, _FASTEST_GROWTH = 10.0, 1.4
"""The box reaches so many times the contenders' spread from the best point, and grows by at most this in a round."""
_NOISES, _FASTEST_SHRINKING = (0.03, 0.3), (0.6, 0.92)
"""It shrinks by at most a factor that depends on the noise, as a share of the response's spread in the box, since a
small box drowns the signal. These constants were tuned on ten models; benchmarks/noisy_models.py has five."""
MARGIN = 1.645
"""The standard errors by which a simulated response must keep its limit."""


class Run(NamedTuple):
    """Runs of the same `stream` share their random numbers."""

    row: Floats
    stream: int


class Observations(NamedTuple):
    rows: Floats
    formulas: Responses
    responses: Responses
    group_size: int


class Metamodels(Protocol):
    """Those of all simulated responses, in one box."""

    noise: float
    """As a share of the responses' spread in the box."""

    def predict(self, rows: Floats, formulas: Responses) -> Prediction: ...

    def next_rows(self, candidates: Floats, contenders: Floats, groups: int, *, may_repeat: bool) -> Floats:
        """Choose so many groups of runs. The contenders are [level, draw, variable]."""


Fitter = Callable[[Goal, Box, Observations, int, np.random.Generator], Metamodels]
"""Its fourth argument is the number of draws."""


class LocalModels:
    """The default `Metamodels`."""

    def __init__(self, goal: Goal, box: Box, seen: Observations, draws: int, rng: np.random.Generator) -> None:
        self._goal, self._group_size = goal, seen.group_size
        self._terms = Terms(box, goal.formulas(box.sample(30, rng)), rng)
        evidence = Evidence(self._terms, seen.rows, seen.formulas, seen.group_size)
        signs = goal.objectives if len(goal.objectives) == 1 else {}
        self._models = {
            name: local_model(evidence, seen.responses[name], signs.get(name, 0)) for name in goal.simulated
        }
        self.noise = max(model.noise.of_a_difference for model in self._models.values())
        self._draws, self._count = {}, draws
        for name, model in self._models.items():
            deviations = rng.normal(size=(draws, len(model.coefficients))) @ model.root.T
            deviations[0] = 0.0
            self._draws[name] = model.coefficients + deviations

    def predict(self, rows: Floats, formulas: Responses) -> Prediction:
        terms = self._terms.at(rows, formulas)
        values = {name: draws @ terms.T for name, draws in self._draws.items()}
        violation = np.zeros((self._count, len(rows)))
        for limit in (limit for limit in self._goal.limits if limit.response in values):
            model = self._models[limit.response]
            excess = limit.sign * (values[limit.response] - model.value_of(limit.bound))
            excess[0] += MARGIN * np.linalg.norm(terms @ model.root, axis=1)
            violation += np.maximum(excess, 0.0)
        return Prediction(values, violation)

    def next_rows(self, candidates: Floats, contenders: Floats, groups: int, *, may_repeat: bool) -> Floats:
        """An objective is asked how each contender differs from the best, and a limit how high each one lies."""
        goal, flat = self._goal, contenders.reshape(-1, contenders.shape[-1])
        terms, levels = (self._terms.at(rows, goal.formulas(rows)) for rows in (candidates, flat))
        by_level = levels.reshape(*contenders.shape[:2], -1)
        anywhere = 0.05 * (terms[:: max(len(terms) // 20, 1)] - levels[0])  # contenders that agree may all be wrong
        differences = np.vstack([(by_level - by_level[:, :1]).reshape(levels.shape), anywhere])
        limited = {limit.response for limit in goal.limits}
        lessons = [
            Lesson(model, candidates, terms, questions)
            for name, model in self._models.items()
            for questions, is_asked in ((differences, name in goal.objectives), (levels, name in limited))
            if is_asked
        ]
        return candidates[most_telling(lessons, groups, self._group_size, may_repeat=may_repeat)]


class Sequential:
    """The strategy. `levels` is 1, or the number of points that are sought on a front."""

    def __init__(
        self, goal: Goal, budget: int, levels: int, fitter: Fitter, rng: np.random.Generator, *, is_random: bool
    ) -> None:
        self._goal, self._budget, self._levels, self._fitter, self._rng = goal, budget, levels, fitter, rng
        self._is_random, self._box = is_random, Box.whole(goal.region)
        has_noisy_limits = len(goal.limits) > len(goal.known_limits)
        most = 2 if has_noisy_limits else min(len(goal.region) + 1, 6)
        self._group_size = int(max(min(most, budget // 20, goal.region.size), 1)) if is_random else 1
        self._reach = goal.region.high - goal.region.low
        self._rows, self._responses = np.zeros((0, len(goal.region))), {name: list[float]() for name in goal.simulated}
        self._models: Metamodels | None = None
        self._contenders = feasible_rows(goal, rng)[None]
        self.trace: list[tuple[int, Floats]] = []
        """After each round: the runs so far, and the best rows by then."""

    def _groups(self) -> int:
        """For the next round."""
        left = (self._budget - len(self._rows)) // self._group_size
        if not len(self._rows):
            wanted = min(max(_FIRST_SHARE * self._budget, 3 * len(self._goal.region) + 3), 0.5 * self._budget)
        else:
            wanted = min(self._budget * (1 - _FIRST_SHARE) / _ROUNDS, 400)
        groups = math.ceil(wanted / self._group_size)
        return left if left < 1.5 * groups else groups

    def next_runs(self) -> list[Run] | None:
        if not self._goal.simulated or not (groups := self._groups()):
            return None
        count, anchors = groups * self._group_size, self._contenders.reshape(-1, self._rows.shape[1])
        if self._models is None:
            rows = feasible_sample(self._goal, self._box, anchors, count, self._rng)
        else:
            wide = feasible_sample(self._goal, self._box, anchors, _CANDIDATES, self._rng)
            candidates = np.unique(np.vstack([anchors, wide]), axis=0)
            if not self._is_random:
                known = {row.tobytes() for row in self._rows}
                candidates = candidates[[row.tobytes() not in known for row in candidates]]
                if not (groups := min(groups, len(candidates))):
                    return None
            rows = self._models.next_rows(candidates, self._contenders, groups, may_repeat=self._is_random)
        first = len(self._rows)
        return [Run(row, (first + number) // self._group_size) for number, row in enumerate(rows)]

    def learn(self, outcomes: Iterator[tuple[Run, Mapping[str, float]]]) -> None:
        finished = list(outcomes)
        self._rows = np.vstack([self._rows, [run.row for run, _ in finished]])
        for name, values in self._responses.items():
            values += [responses[name] for _, responses in finished]
        if self._models is not None:
            self._move_the_box(self._models.noise)
        self._solve(_GENERATIONS)
        self.trace.append((len(self._rows), self._contenders[:, 0]))

    def _move_the_box(self, noise: float) -> None:
        """A front keeps the whole region."""
        if self._levels == 1:
            best, region = self._contenders[0, 0], self._goal.region
            spread = np.sqrt(((self._contenders[0] - best) ** 2).mean(axis=0))
            is_held = ((best <= self._box.low) & (best > region.low)) | (
                (best >= self._box.high) & (best < region.high)
            )
            wanted = np.where(is_held, np.inf, _REACH * spread)
            shrinking = np.interp(noise, _NOISES, _FASTEST_SHRINKING)
            reach = np.clip(wanted, shrinking * self._reach, _FASTEST_GROWTH * self._reach)
            self._reach = np.clip(reach, region.is_whole * 1.0, np.maximum(region.high - region.low, 1e-300))
            self._box = Box.around(region, best, self._reach)

    def _solve(self, generations: int) -> None:
        goal, draws = self._goal, _DRAWS if self._levels == 1 else _DRAWS_OF_A_FRONT
        responses = {name: np.array(values) for name, values in self._responses.items()}
        seen = Observations(self._rows, goal.formulas(self._rows), responses, self._group_size)
        self._models = self._fitter(goal, self._box, seen, draws, self._rng)
        starts = self._contenders.reshape(-1, self._rows.shape[1])[:200]
        self._contenders = solve(goal, self._models.predict, self._box, starts, self._levels, generations, self._rng)

    def best_rows(self) -> Floats:
        """One for each level, after a long last solve."""
        models, starts = self._models, self._contenders.reshape(-1, self._rows.shape[1])[:200]

        def of_the_mean(rows: Floats, formulas: Responses) -> Prediction:
            if models is None:  # only formulas matter
                return Prediction({}, np.zeros((1, len(rows))))
            found = models.predict(rows, formulas)
            return Prediction({name: values[:1] for name, values in found.objectives.items()}, found.violation[:1])

        return solve(self._goal, of_the_mean, self._box, starts, self._levels, _LAST_GENERATIONS, self._rng)[:, 0]
