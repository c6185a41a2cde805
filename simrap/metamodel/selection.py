"""The screening step of Kim and Nelson's fully sequential selection (2001), with common random numbers."""

import numpy as np

from simrap.core.arrays import Floats

FIRST_STAGE = 20
_PATIENCE = 200
"""The replications for which a rare event is awaited, where a point shows no scatter or two show no difference."""


def _h_squared(freedom: Floats | float, chance: float) -> Floats:
    """Their constant, for a variance with these degrees of freedom and this chance of losing the best to one rival."""
    return np.asarray(freedom * (min(2 * chance, 1.0) ** (-2 / freedom) - 1))


def _reach(differences: Floats, chance: float) -> Floats:
    """Their h² S² for each row, or more where all replications so far call for it.

    The first stage of a skewed response mostly understates its variance. So the variance is also taken anew, with the
    degrees of freedom that its kurtosis leaves it.
    """
    count = differences.shape[1]
    squares = (differences - differences.mean(axis=1, keepdims=True)) ** 2
    variance = squares.sum(axis=1) / (count - 1)
    kurtosis = ((squares / np.where(variance > 0, variance, 1.0)[:, None]) ** 2).mean(axis=1)
    freedom = 2 * (count - 1) / np.maximum(kurtosis - 1, 2)
    first = _h_squared(FIRST_STAGE - 1, chance) * differences[:, :FIRST_STAGE].var(axis=1, ddof=1)
    return np.asarray(np.maximum(first, _h_squared(freedom, chance) * variance))


def survivors(values: Floats, indifference: float, chance: float) -> list[int]:
    """The rows that may still have the least mean. Each column is one replication."""
    count, order = values.shape[1], values.mean(axis=1).argsort(kind="stable")
    has_scatter, kept = np.ptp(values, axis=1) > 0, [int(order[0])]
    for place, row in enumerate(order[1:], 1):
        differences = values[row] - values[order[:place]]
        allowance = np.maximum(_reach(differences, chance) / indifference - indifference * count, 0.0) / 2
        is_beaten = differences.sum(axis=1).clip(0) >= allowance
        if count < _PATIENCE:
            is_beaten &= has_scatter[order[:place]] & differences.any(axis=1)
        if not is_beaten.any():
            kept.append(int(row))
    return sorted(kept)
