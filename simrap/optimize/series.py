"""The proven front of subsystems in series, by dynamic programming.

ln A is a sum over the subsystems, and so is each price. A partial design that another beats on all of them cannot be
part of a Pareto-optimal one, so only the undominated are carried from one subsystem to the next.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simrap.core.arrays import Floats, Ints
from simrap.optimize.dominance import best_pairs, undominated
from simrap.optimize.hull import best_buys
from simrap.optimize.mixes import TooLarge

MAX_PARTIAL_DESIGNS = 100_000_000
"""Kept over all subsystems, at 8 bytes each."""
MAX_COMPARISONS = 100_000_000_000
_MOST_AT_ONCE = 10_000_000


def sum_over(columns: Iterable[NDArray[Any]], choice: ArrayLike) -> Any:
    """The sum of one row of each column. `choice` names the rows: once, or for each of several designs."""
    return np.sum([column[rows] for column, rows in zip(columns, np.transpose(choice), strict=True)], axis=0)


def best_sums(prices: Sequence[Ints], values: Sequence[Floats], limits: Ints, *, open_ended: bool = False) -> Ints:
    """Choose one row from each list. Gives every choice that is undominated in cost and value, by rising cost.

    With `open_ended`, more will be added later, so a choice that saves a limited resource is kept too.
    """
    rows = [undominated(*pair) for pair in zip(prices, values, strict=True)]
    if not all(map(len, rows)):
        return np.empty((0, len(rows)), np.int64)
    order = sorted(range(len(rows)), key=lambda place: -len(rows[place]))  # the longest meet the fewest partial designs
    rows = [rows[place] for place in order]
    lists = [(prices[place][kept], values[place][kept]) for place, kept in zip(order, rows, strict=True)]
    least_to_come = np.sum([price.min(axis=0) for price, _ in lists], axis=0)
    most_to_come = np.sum([price.max(axis=0) for price, _ in lists], axis=0)
    spans = most_to_come - least_to_come
    spent, worth = np.zeros((1, len(limits)), np.int64), np.zeros(1)
    trail: list[tuple[Ints, Ints]] = []
    for price, value in lists:
        # Partial designs seldom get fewer, so their present number predicts the least that is still to do.
        to_come = [len(kept) for kept in rows[len(trail) :]]
        stored = sum(len(before) for before, _ in trail) + len(worth) * len(to_come)
        if (
            3 < len(trail) <= len(lists) / 8
        ):  # early on they grow at least in step with the subsystems, while cells last
            cells = float(np.prod(np.minimum(spans, limits) + 1.0))
            stored = max(stored, int(min(len(worth) * len(lists) / len(trail) / 4, cells) * len(to_come)))
        if len(worth) > _MOST_AT_ONCE or stored > MAX_PARTIAL_DESIGNS or len(worth) * sum(to_come) > MAX_COMPARISONS:
            raise TooLarge(
                f"the search would keep more than {MAX_PARTIAL_DESIGNS:,} partial designs or compare more than "
                f"{MAX_COMPARISONS:,}. Round the costs and uses to fewer digits, lower max_units, drop a limit, "
                "or use --method nsga2"
            )
        least_to_come, most_to_come = least_to_come - price.min(axis=0), most_to_come - price.max(axis=0)
        harmless = np.zeros_like(limits) if open_ended else limits - most_to_come
        before, row = best_pairs((spent, worth), (price, value), limits - least_to_come, harmless, _MOST_AT_ONCE)
        spent, worth = spent[before] + price[row], worth[before] + value[row]
        trail.append((before.astype(np.int32), row.astype(np.int32)))

    choice, here = np.empty((len(worth), len(lists)), np.int64), np.arange(len(worth))
    for index, (before, row) in reversed(list(enumerate(trail))):
        choice[:, order[index]], here = rows[index][row[here]], before[here]
    return choice


def marginal_sums(costs: Sequence[Ints], values: Sequence[Floats]) -> Ints:
    """Only the choices on the convex hull of cost and value, by taking the best step for the money each time.

    With no limit, the cost-optimal design at any price of downtime is among them (Barlow and Proschan, 1965).
    """
    hulls = []
    for cost, value in zip(costs, values, strict=True):
        rows = undominated(cost[:, None], value)
        hulls.append([(rows[place], low) for place, low, _ in best_buys(cost[rows].tolist(), (-value[rows]).tolist())])
    steps = sorted((low, index, row) for index, hull in enumerate(hulls) for row, low in hull[1:])
    choice = np.tile([hull[0][0] for hull in hulls], (len(steps) + 1, 1))
    for number, (_, index, row) in enumerate(steps, 1):
        choice[number:, index] = row
    return choice
