"""The figures of a design against a demand."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from simrap.core.arrays import Floats
from simrap.model import Demand
from simrap.model.units import HOURS_A_YEAR
from simrap.report.drawing import BLUE, ORANGE, Chart, label, log_scale
from simrap.results import Evaluation

_MOST_STEPS = 500


def _duration(pairs: Iterable[tuple[float, float]]) -> Floats:
    """Two rows, the greatest amount first: the amount, and the share of the time with at least that."""
    amounts, shares = np.array(sorted(pairs, reverse=True)).T
    kept = np.unique(np.linspace(0, len(amounts) - 1, _MOST_STEPS).round().astype(int))
    return np.array([amounts, shares.cumsum()])[:, kept]


def capacity_charts(found: Evaluation, demand: Demand) -> list[Chart]:
    """An unlimited capacity is drawn a little above all else."""
    axis = "Capacity and demand" + f" ({label(demand.unit or '')})" * bool(demand.unit)
    top = max([*demand.distribution, *(size for size, _ in found.capacity if size < np.inf)])
    capacity = [(min(size, 1.1 * top), share) for size, share in found.capacity]
    supply, load = _duration(capacity), _duration(demand.distribution.items())

    def both(axes: Axes) -> None:
        for (amounts, shares), colour, name in ((supply, BLUE, "Capacity"), (load, ORANGE, "Demand")):
            axes.stairs(amounts, 100 * np.r_[0, shares], baseline=None, color=colour, lw=1.6, label=name)
        axes.set(xlabel="Share of the time with at least so much, %", ylabel=axis, ylim=(0, None))
        axes.legend(loc="lower left")

    sizes, shares = np.transpose(capacity)
    hours = HOURS_A_YEAR * shares.cumsum()
    rows = np.flatnonzero(hours >= min(1e-3, HOURS_A_YEAR * found.unavailability / 100))

    def tail(axes: Axes) -> None:
        low, high = min(demand.distribution), max(demand.distribution)
        axes.axhspan(low, high, color=ORANGE, alpha=0.25, lw=1.5, label="Demand, least to most")
        axes.stairs(
            sizes[rows], np.r_[hours[rows[0]] / 3, hours[rows]], baseline=None, color=BLUE, lw=1.6, label="Capacity"
        )
        axes.set(xlabel="Hours a year with at most so much", ylabel=axis)
        log_scale(axes, "x")
        axes.legend(loc="lower right")

    table = [(name, *pair) for name, curve in (("capacity", supply), ("demand", load)) for pair in curve.T.tolist()]
    caption = "Duration curves. The two are independent, so any capacity may meet any demand."
    return [
        Chart("duration", caption, both, ["of", "amount", "share_of_time_with_at_least"], table),
        Chart(
            "shortfall", "The rare low capacities, on a logarithmic axis.", tail, ["capacity", "share"], found.capacity
        ),
    ]
