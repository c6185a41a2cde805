"""The levels of stores, and the saw-tooth of a safety function."""

import numpy as np
from matplotlib.axes import Axes

from simrap.model.figures import StoreFigures
from simrap.report.drawing import BLUE, GREEN, GREY, ORANGE, Chart, label, log_scale
from simrap.results import Evaluation
from simrap.results.safety import SafetyFunction

_MOST_STORES = 12


def _levels(number: int, store: StoreFigures, size: float) -> Chart:
    edges = np.linspace(0, size, len(store.between) + 1)
    below = np.minimum(np.cumsum([store.empty, *store.between]), 1.0)

    def draw(axes: Axes) -> None:
        shown = np.append(below, 1.0) > 0
        axes.plot(np.append(edges, size)[shown], 100 * np.append(below, 1.0)[shown], color=GREEN, marker="o", ms=2.5)
        axes.set(xlabel="Level", ylabel="Time at or below it, %", xlim=(-0.02 * size, 1.02 * size))
        log_scale(axes, "y")

    rows = list(zip(edges.tolist(), below.tolist(), strict=True))
    caption = f"The distribution of the level of {label(store.name, 60)}."
    return Chart(f"level-{number}", caption, draw, ["level", "share_of_time_at_or_below"], rows, (3.6, 2.7))


def _saw_tooth(safety: SafetyFunction, unit: str) -> Chart:
    def draw(axes: Axes) -> None:
        axes.plot(safety.times, safety.pfd, color=BLUE, lw=1.2, label="At each time")
        axes.axhline(safety.pfd_avg, color=ORANGE, lw=1.2, label="Mean (PFDavg)")
        for band in (band for band in range(1, 5) if 0.03 * max(safety.pfd) < 10.0**-band < 1.3 * max(safety.pfd)):
            axes.axhline(10.0**-band, color=GREY, lw=1, ls="--", label=f"Upper limit of SIL {band}")
        axes.set(xlabel=f"Time ({label(unit)})", ylabel="Probability of failure on demand", ylim=0, xlim=0)
        axes.legend(loc="upper left")

    caption = "Hidden failures gather until a test finds them."
    rows = list(zip(safety.times, safety.pfd, strict=True))
    return Chart("saw-tooth", caption, draw, ["time", "pfd"], rows, (8.0, 3.2))


def operation_charts(found: Evaluation) -> list[Chart]:
    stores = [(one, store.holds) for one, store in zip(found.stores, found.design.stores, strict=False) if store.holds]
    charts = [_levels(number, *pair) for number, pair in enumerate(stores[:_MOST_STORES], 1)]
    return charts + ([_saw_tooth(found.safety, found.design.time_unit)] if found.safety and found.safety.times else [])
