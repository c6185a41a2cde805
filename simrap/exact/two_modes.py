"""Eqs. 2 to 4 of Yun, Kim and Chattopadhyay, as sums over the states that a cycle passes through.

The paper's first form alternates in sign. Here every term is positive, and all k are found at once.
"""

from collections.abc import Iterator

import numpy as np

from simrap.model.distributions.base import Floats
from simrap.model.two_modes import TwoModes


def _passing(n: int, p: float) -> Floats:
    """At [m, i]: the chance that i of the first m failures are failures to open, by Pascal's rule."""
    chances = np.zeros((n, n))
    chances[0, 0] = 1.0
    for m in range(1, n):
        chances[m] = (1 - p) * chances[m - 1]
        chances[m, 1:] += p * chances[m - 1, :-1]
    return chances


def cycles(model: TwoModes, n: int) -> tuple[Floats, Floats]:
    """The mean length and the mean cost of a cycle, for k = 1..n. The system is up while opens < k, closes <= n - k."""
    failures, opens = np.tril_indices(n)
    chances, k = _passing(n, model.p)[failures, opens], np.arange(1, n + 1)

    def while_up(weights: Floats) -> Floats:
        table = np.zeros((n, n))
        table[opens, failures - opens] = weights
        return table.cumsum(axis=0).cumsum(axis=1)[k - 1, n - k]

    # Each state passed while up is left by one more failure, whose mean cost is always the same (Wald's identity).
    return while_up(chances / (n - failures)) / model.rate, model.system_cost + model.cost_of_a_failure * while_up(
        chances
    )


def least_cost_rate(model: TwoModes, n: int) -> float:
    """No system of n or more units does better: over a cycle, at least n / (1 + 1/2 + ... + 1/n) work on average."""
    return model.cost_of_a_failure * model.rate * n / float((1 / np.arange(1, n + 1)).sum())


def by_size(model: TwoModes, most: int) -> Iterator[tuple[int, Floats, Floats]]:
    """`cycles` for n = 1, 2, ..., until no larger n can have a lower cost rate."""
    best = np.inf
    for n in range(1, most + 1):
        if least_cost_rate(model, n) > best:
            return
        length, cost = cycles(model, n)
        best = min(best, (cost / length).min())
        yield n, length, cost
