"""The two stages of Carpitella, Certa, Izquierdo and La Fata (2018), section 3.2.1, as MILPs.

Lexicographic goal programming finds the two ends of the front, and the epsilon-constraint method walks between them.
A design is a row of each shortlist, whose values are ln A.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.optimize.milp import Choice
from simrap.optimize.series import best_sums, sum_over
from simrap.optimize.shortlist import Shortlist
from simrap.optimize.space import NO_LIMIT

_SCALE = 1e4
"""The best design's loss of ln A is about this to the solver, whose tolerances are absolute."""


def _cost(shortlists: Sequence[Shortlist], rows: Sequence[int]) -> int:
    return int(sum_over((one.allocations.prices[:, 0] for one in shortlists), rows))


def _most_available(shortlists: Sequence[Shortlist], limits: Ints) -> list[int]:
    choice = Choice([one.allocations.prices for one in shortlists], limits)
    loss = max(-sum(float(one.values.min()) for one in shortlists), 1e-300)
    while True:  # with many nines, the first solve only shows the scale at which designs differ
        values = [np.maximum(one.values / loss, -2.0) * _SCALE for one in shortlists]
        rows = choice.maximise(choice.total(values))
        best = float(sum_over(values, rows))
        if best == 0 or best < -_SCALE / 100:
            break
        loss *= -best / _SCALE
    choice.problem += choice.total(values) >= best - 1e-6
    return choice.cheapest()


def _bounds(shortlists: Sequence[Shortlist], limits: Ints) -> list[Floats]:
    """For each allocation, a value that no design with it can exceed: Lagrange's bound, with the duals of the LP."""
    from scipy.linalg import block_diag
    from scipy.optimize import linprog

    bind = limits < NO_LIMIT
    shares = [one.allocations.prices[:, bind] / (limits[bind] + 1) for one in shortlists]
    room = limits[bind] / (limits[bind] + 1)
    one_each = block_diag(*(np.ones(len(share)) for share in shares))
    losses = -np.concatenate([one.values for one in shortlists])
    relaxed = linprog(losses, np.vstack(shares).T, room, one_each, np.ones(len(shares)))
    duals = np.maximum(-relaxed.ineqlin.marginals, 0.0) if relaxed.success else np.zeros(len(room))
    net = [one.values - share @ duals for one, share in zip(shortlists, shares, strict=True)]
    return [values - values.max() + sum(other.max() for other in net) + room @ duals for values in net]


def most_available(shortlists: Sequence[Shortlist], limits: Ints, epsilon: int = NO_LIMIT) -> list[int]:
    """The highest availability at a cost of at most `epsilon` and, among its equals, the least cost.

    The solver is given the allocations with the best bounds, and more until no other could beat what it found.
    """
    limits = np.array([min(epsilon, limits[0]), *limits[1:]])
    bounds, size = _bounds(shortlists, limits), 16
    while True:
        kept = [np.argsort(-bound, kind="stable")[:size] for bound in bounds]
        some = [one.take(rows) for one, rows in zip(shortlists, kept, strict=True)]
        if len(best_sums([one.allocations.prices for one in some], [np.zeros(len(rows)) for rows in kept], limits)):
            best = [int(rows[row]) for rows, row in zip(kept, _most_available(some, limits), strict=True)]
            value = sum_over((one.values for one in shortlists), best)
            if (needed := max(int((bound >= value * (1 + 1e-9) - 1e-12).sum()) for bound in bounds)) <= size:
                return best
            size = min(needed, 4 * size)
        else:
            size *= 4


def extremes(shortlists: Sequence[Shortlist], limits: Ints) -> tuple[list[int], list[int]]:
    """Cost first and then availability; availability first and then cost."""
    least = _cost(shortlists, Choice([one.allocations.prices for one in shortlists], limits).cheapest())
    return most_available(shortlists, limits, least), most_available(shortlists, limits)


def epsilon_front(shortlists: Sequence[Shortlist], limits: Ints, share: float = 0.0) -> Iterator[list[int]]:
    """From the dearest end to the cheapest, each design cheaper than the last by at least a `share` of the range."""
    cheapest, rows = extremes(shortlists, limits)
    least = _cost(shortlists, cheapest)
    stride = max(int(share * (_cost(shortlists, rows) - least)), 1)
    while (cost := _cost(shortlists, rows)) > least:
        yield rows
        rows = most_available(shortlists, limits, max(cost - stride, least))
    yield rows
