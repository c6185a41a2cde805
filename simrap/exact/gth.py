"""The stationary distribution of a Markov chain by state reduction (Grassmann, Taksar and Heyman, 1985).

Nothing is subtracted, so a probability of 1e-100 has as many good digits as one of 0.5. States are ordered to keep
the matrix in a band, and are removed a panel at a time so that most of the work is one matrix product.
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from simrap.core.arrays import Floats

_PANEL = 48


def _reduce(rates: Floats, reach: int) -> Floats:
    """`rates[i, j]` leads from i to j and is 0 where |i - j| > `reach`. It is overwritten; its diagonal is not read."""
    size = len(rates)
    leaving = np.ones(size)
    for end in range(size, 1, -_PANEL):
        start = max(end - _PANEL, 1)
        first = max(start - reach, 0)
        for state in range(end - 1, start - 1, -1):
            leaving[state] = max(rates[state, first:state].sum(), 1e-280)
            rates[state, first:state] /= leaving[state]
            rates[start:state, first:state] += np.outer(rates[start:state, state], rates[state, first:state])
            rates[first:start, start:state] += np.outer(rates[first:start, state], rates[state, start:state])
        rates[first:start, first:start] += rates[first:start, start:end] @ rates[start:end, first:start]

    weights = np.zeros(size)
    weights[0] = 1.0
    for state in range(1, size):
        first = max(state - reach, 0)
        weights[state] = weights[first:state] @ rates[first:state, state] / leaving[state]
        if weights[state] > 1e10:
            weights[: state + 1] /= weights[state]
    return weights / weights.sum()


def stationary(rates: Floats) -> Floats:
    """For a small, irreducible chain, given by its rates or by its transition probabilities."""
    return _reduce(rates / rates.max(initial=1e-300), len(rates))


def sparse_stationary(rates: Any) -> Floats:
    """For an irreducible chain in a SciPy sparse matrix."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    order = reverse_cuthill_mckee(rates.tocsr())
    if order.argmin() > len(order) / 2:  # the first state is usually the likeliest, and is best removed late
        order = order[::-1]
    entries = rates.tocsr()[order][:, order].tocoo()
    size, reach = len(order), int(np.abs(entries.row - entries.col).max(initial=0))
    stride = min(2 * (reach + _PANEL), size)
    memory = np.zeros(size * (stride + 1))
    band = as_strided(memory, (size, size), (stride * memory.itemsize, memory.itemsize))  # rows overlap off the band
    band[entries.row, entries.col] = entries.data / entries.data.max(initial=1e-300)
    chances = np.empty(size)
    chances[order] = _reduce(band, reach)
    return chances
