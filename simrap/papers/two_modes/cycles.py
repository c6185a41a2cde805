"""Eqs. 2 to 4 of Yun, Kim and Chattopadhyay, as sums over the states that a cycle passes through.

The paper's first form alternates in sign. Here every term is positive, and all k are found at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.intervals import Interval, skewed_t_margins
from simrap.core.seed import Seed

_LIVES = 2_000_000
MAX_UNITS = 1_000


@dataclass(frozen=True, kw_only=True)
class TwoModes:
    """Of n units, k that fail to open or n - k + 1 that fail to close bring the system down, and it is renewed."""

    p: float
    """The chance that a unit's failure is a failure to open."""
    rate: float
    """Of a unit's failures, both kinds together."""
    system_cost: float
    """Of a renewal, whatever has failed: the paper's C1."""
    open_cost: float
    close_cost: float
    """Of replacing one unit that failed so: C2 and C3."""

    def __post_init__(self) -> None:
        costs = {
            key: checks.non_negative(key, getattr(self, key)) for key in ("system_cost", "open_cost", "close_cost")
        }
        checks.store(self, p=checks.probability("p", self.p), rate=checks.positive("rate", self.rate), **costs)

    @property
    def cost_of_a_failure(self) -> float:
        return self.p * self.open_cost + (1 - self.p) * self.close_cost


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
    length, cost = while_up(chances / (n - failures)) / model.rate, model.cost_of_a_failure * while_up(chances)
    return length, model.system_cost + cost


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


def simulated_cost_rate(model: TwoModes, n: int, k: int, seed: Seed) -> tuple[float, Interval]:
    """The long-run cost rate and its 95 % interval, from cycles drawn unit by unit."""
    rng, shape = seed.generator(), (min(_LIVES // n, 200_000), n)
    lives, opens = rng.exponential(1 / model.rate, shape), rng.random(shape) < model.p
    kth_open = np.sort(np.where(opens, lives, np.inf))[:, k - 1]
    length = np.minimum(kth_open, np.sort(np.where(opens, np.inf, lives))[:, n - k])
    replaced = (lives <= length[:, None]) * np.where(opens, model.open_cost, model.close_cost)
    cost = model.system_cost + replaced.sum(axis=1)
    rate = float(cost.sum() / length.sum())
    below, above = skewed_t_margins((cost - rate * length) / length.sum(), len(length) - 1)
    return rate, Interval(rate - below, rate + above)
