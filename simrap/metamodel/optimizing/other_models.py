"""Any estimator as the metamodel of the sequential method. Its draws are fits to resampled groups of runs."""

from collections.abc import Callable

import numpy as np

from simrap.core.arrays import Floats
from simrap.metamodel.estimators import Estimator, predictions
from simrap.metamodel.optimizing.box import Box
from simrap.metamodel.optimizing.goal import Goal, Responses
from simrap.metamodel.optimizing.sequential import MARGIN, Observations
from simrap.metamodel.optimizing.solving import Prediction

_DRAWS, _MOST_RUNS = 5, 250


class Refitted:
    noise = 0.1
    """An estimator does not tell it. The box shrinks briskly, since a polynomial fits only a small one."""

    def __init__(
        self,
        new: Callable[[], Estimator],
        goal: Goal,
        box: Box,
        seen: Observations,
        draws: int,
        rng: np.random.Generator,
    ) -> None:
        self._goal, self._box, self._rng, self._group_size = goal, box, rng, seen.group_size
        matrix = self._matrix(seen.rows)
        distances = np.maximum(np.abs(box.coded(seen.rows)).max(axis=1, initial=0.0), 1.2)
        enough = min((matrix.shape[1] + 1) * (matrix.shape[1] + 2), _MOST_RUNS)
        order = np.lexsort((-np.arange(len(distances)), distances))
        near = order[: np.clip((distances == 1.2).sum(), enough, _MOST_RUNS)]
        groups = [near[near // seen.group_size == group] for group in np.unique(near // seen.group_size)]
        samples = [near]
        for _ in range(min(draws, _DRAWS) - 1):  # a half has the variance that a bootstrap sample has
            halves = rng.permutation(len(groups))[: max((len(groups) + 1) // 2, 1)]
            samples.append(np.concatenate([groups[group] for group in halves]))
        self._fits: dict[str, list[Estimator]] = {name: [new() for _ in samples] for name in goal.simulated}
        for name, fits in self._fits.items():
            values = seen.responses[name]
            if values.min() > 0 and all(limit.response != name for limit in goal.limits):
                values = np.log(values)
            for fit, sample in zip(fits, samples, strict=True):
                fit.fit(matrix[sample], values[sample])

    def _matrix(self, rows: Floats) -> Floats:
        """The box is coded as the whole region is."""
        region, box = self._goal.region, self._box
        stretch = (region.high - region.low) / np.maximum(box.high - box.low, 1e-300)
        return region.coded(region.low + (rows - box.low) * stretch)[0]

    def predict(self, rows: Floats, formulas: Responses) -> Prediction:
        matrix = self._matrix(rows)
        values = {name: np.array([predictions(fit, matrix) for fit in fits]) for name, fits in self._fits.items()}
        violation = np.zeros(next(iter(values.values())).shape)
        for limit in (limit for limit in self._goal.limits if limit.response in values):
            excess = limit.excess(values[limit.response])
            excess[0] += MARGIN * np.sqrt(((excess[1:] - excess[0]) ** 2).sum(axis=0) / max(len(excess) - 1, 1))
            violation += np.maximum(excess, 0.0)
        return Prediction(values, violation)

    def next_rows(self, candidates: Floats, contenders: Floats, groups: int, *, may_repeat: bool) -> Floats:
        """Points all over the box."""
        count = groups * self._group_size
        return self._rng.permutation(candidates)[np.arange(count) % len(candidates)]
