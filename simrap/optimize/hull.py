"""Supported Pareto points: the lower convex hull of cost against loss. Each is optimal at some price of the loss."""

import math
from collections.abc import Sequence

_ROUNDING = 1e-9
"""Prices and ratios that are closer than this, relatively, count as equal."""


def best_buys(outlays: Sequence[float], losses: Sequence[float]) -> list[tuple[int, float, float]]:
    """Of a front by rising cost: each supported point's index, and the range of prices at which it is optimal."""
    hull = [(0, 0.0)]
    for place in range(1, len(outlays)):
        while saving := max(losses[hull[-1][0]] - losses[place], 0.0):
            price = (outlays[place] - outlays[hull[-1][0]]) / saving
            if len(hull) == 1 or price > hull[-1][1] * (1 + _ROUNDING):
                hull += [(place, price)] * math.isfinite(price)
                break
            hull.pop()
    highs = [*(price for _, price in hull[1:]), math.inf]
    return [(place, low, high) for (place, low), high in zip(hull, highs, strict=True)]


def knee(outlays: Sequence[float], losses: Sequence[float]) -> int:
    """The first supported point whose range of prices is widest as a ratio, the two open-ended ones aside.

    Where there are only those two, the dearer wins if it divides the loss by more than it multiplies the outlay.
    """
    (first, *_), *others = best_buys(outlays, losses)
    if len(others) < 2:
        last = others[0][0] if others else first
        return last if outlays[last] * losses[last] * (1 + _ROUNDING) < outlays[first] * losses[first] else first
    widths = {place: high / low for place, low, high in others[:-1]}
    widest = max(widths.values())
    return next(place for place, width in widths.items() if width * (1 + _ROUNDING) >= widest)
