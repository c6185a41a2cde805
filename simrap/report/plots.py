"""Charts from figures that are given as plain data."""

from typing import Any

from matplotlib.axes import Axes

from simrap.report.drawing import Chart, label, labels, log_scale
from simrap.results.plot import Plot

_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "steps": {"drawstyle": "steps-post"},
    "points": {"marker": "o", "ls": ""},
    "both": {"marker": "o"},
}


def plot_chart(plot: Plot, size: tuple[float, float] = (6.0, 3.9)) -> Chart:
    def draw(axes: Axes) -> None:
        styles = [_STYLES[one.style if len(one.x) > 1 else "points"] for one in plot.series]
        lines = [
            axes.plot(one.x, one.y, lw=1.3, ms=3.5, **style)[0] for one, style in zip(plot.series, styles, strict=True)
        ]
        for one, line in zip(plot.series, lines, strict=True):
            if one.intervals:
                axes.vlines(one.x, *zip(*one.intervals, strict=True), color=line.get_color(), lw=1)
        axes.set(xlabel=label(plot.x_label, 60), ylabel=label(plot.y_label, 50))
        values = [y for one in plot.series for y in one.y]
        if plot.log_y and values and 0 < 10 * min(values) < max(values):
            log_scale(axes, "y")
        places = [x for one in plot.series for x in one.x]
        if any(isinstance(x, str) for x in places):
            axes.set_xticks(
                axes.get_xticks(),
                labels([tick.get_text() for tick in axes.get_xticklabels()], 28),
                rotation=20,
                ha="right",
                fontsize=8,
            )
        elif all(isinstance(x, int) for x in places):
            axes.locator_params("x", integer=True)
        if len(lines) > 1:
            axes.legend(lines, labels([one.name for one in plot.series], 44), fontsize=8)

    rows = [[one.name, x, y] for one in plot.series for x, y in zip(one.x, one.y, strict=True)]
    return Chart(plot.name, plot.caption, draw, ["series", plot.x_label, plot.y_label or "value"], rows, size)
