"""TOPSIS (Hwang and Yoon, 1981): the design nearest the ideal and farthest from the worst."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from simrap.core.arrays import Floats


def closeness(
    cost: ArrayLike, availability: ArrayLike, weights: Mapping[str, float], unavailability: ArrayLike | None = None
) -> Floats:
    """From 0 to 1 for each design, with vector normalisation. `unavailability` keeps the digits of many nines."""
    costs, ups = np.asarray(cost, dtype=float), np.asarray(availability, dtype=float)
    lost = np.asarray(unavailability, dtype=float) if unavailability is not None and ups.min() > 0.5 else -ups
    losses = np.column_stack(
        [
            weights[name] * loss / (np.linalg.norm(values) or 1.0)
            for name, loss, values in (("cost", costs, costs), ("availability", lost, ups))
        ]
    )
    to_ideal = np.hypot(*(losses - losses.min(axis=0)).T)
    to_worst = np.hypot(*(losses - losses.max(axis=0)).T)
    apart = to_ideal + to_worst
    return np.divide(to_worst, apart, out=np.ones_like(apart), where=apart > 0)
