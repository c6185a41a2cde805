"""Which runs to make next: those that tell most about the differences between the contenders."""

from collections.abc import Sequence

import numpy as np

from simrap.core.arrays import Floats
from simrap.metamodel.optimizing.local_model import LocalModel


class Lesson:
    """What runs at some candidates would teach one model about some `questions`, which are sums of its terms."""

    def __init__(self, model: LocalModel, candidates: Floats, terms: Floats, questions: Floats) -> None:
        spread = model.covariance @ terms.T
        self._noise = model.noise_between(candidates, terms @ model.coefficients)
        self._means, self._answers = terms @ spread, questions @ spread
        """The covariances of the candidates' means with each other, and of the answers with those means."""
        self._weight = 1 / max(float(((questions @ model.covariance) * questions).sum()), 1e-300)
        self.begin_group()

    def begin_group(self) -> None:
        """New random numbers: the errors of the runs to come have nothing to do with those so far."""
        self._runs, self._means_with_runs = self._means + self._noise, self._means.copy()
        self._answers_with_runs = self._answers.copy()

    def gains(self) -> Floats:
        """For each candidate, the share of the answers' variance that one run there would take away."""
        return self._weight * (self._answers_with_runs**2).sum(axis=0) / np.maximum(np.diag(self._runs), 1e-300)

    def run(self, index: int) -> None:
        """Condition on a run. Its outcome is not needed for that."""
        variance = max(self._runs[index, index], 1e-300)
        runs, means = self._runs[index].copy(), self._means_with_runs[:, index].copy()
        answers = self._answers_with_runs[:, index] / variance
        self._runs -= np.outer(runs / variance, runs)
        self._means_with_runs -= np.outer(means / variance, runs)
        self._answers_with_runs -= np.outer(answers, runs)
        self._means -= np.outer(means / variance, means)
        self._answers -= np.outer(answers, means)


def most_telling(lessons: Sequence[Lesson], groups: int, group_size: int, *, may_repeat: bool) -> list[int]:
    """The indices of the candidates to run, one group after another."""
    chosen: list[int] = []
    for _ in range(groups):
        for lesson in lessons:
            lesson.begin_group()
        for member in range(group_size):
            gains = np.sum([lesson.gains() for lesson in lessons], axis=0)
            gains[chosen[len(chosen) - member :] if may_repeat else chosen] = -np.inf
            chosen.append(int(gains.argmax()))
            for lesson in lessons:
                lesson.run(chosen[-1])
    return chosen
