"""Cycles of units that fail open or closed, drawn unit by unit."""

import numpy as np

from simrap.model import Interval
from simrap.model.two_modes import TwoModes
from simrap.simulation.intervals import skewed_t_margins
from simrap.simulation.streams import Seed

_LIVES = 2_000_000


def simulated_cost_rate(model: TwoModes, n: int, k: int, seed: Seed) -> tuple[float, Interval]:
    """The long-run cost rate and its 95 % interval."""
    rng, shape = seed.generator(), (min(_LIVES // n, 200_000), n)
    lives, opens = rng.exponential(1 / model.rate, shape), rng.random(shape) < model.p
    kth_open = np.sort(np.where(opens, lives, np.inf))[:, k - 1]
    length = np.minimum(kth_open, np.sort(np.where(opens, np.inf, lives))[:, n - k])
    replaced = (lives <= length[:, None]) * np.where(opens, model.open_cost, model.close_cost)
    cost = model.system_cost + replaced.sum(axis=1)
    rate = float(cost.sum() / length.sum())
    below, above = skewed_t_margins((cost - rate * length) / length.sum(), len(length) - 1)
    return rate, Interval(rate - below, rate + above)
