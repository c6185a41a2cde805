"""Charts from figures that are given as plain data."""

from typing import Any

from matplotlib.axes import Axes

from simrap.report.drawing import GREY, Chart, labels, log_scale, wrapped
from simrap.results.plot import Plot

_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "steps": {"drawstyle": "steps-post"},
    "points": {"marker": "o", "ls": ""},
    "both": {"marker": "o"},
    "faint": {"color": GREY, "alpha": 0.45, "zorder": 1.5},
}


def _places(axes: Axes, plot: Plot) -> list[Any]:
    """The x of each series. Where several have intervals at the same names, they stand side by side."""
    with_bars = [one for one in plot.series if one.intervals and one.x and isinstance(one.x[0], str)]
    places: list[Any] = []
    for one in plot.series:
        if len(with_bars) < 2 or one not in with_bars:
            places.append(one.x)
            continue
        axes.xaxis.update_units(one.x)
        shift = 0.3 * (with_bars.index(one) / (len(with_bars) - 1) - 0.5)
        places.append(axes.xaxis.convert_units(one.x) + shift)
    return places


def plot_chart(plot: Plot, size: tuple[float, float] = (6.0, 3.9)) -> Chart:
    def draw(axes: Axes) -> None:
        styles = [_STYLES[one.style if len(one.x) > 1 else "points"] for one in plot.series]
        lines = []
        for one, style, places in zip(plot.series, styles, _places(axes, plot), strict=True):
            lines += axes.plot(places, one.y, lw=1.3, ms=3.5, **style)
            if one.intervals:
                axes.vlines(places, *zip(*one.intervals, strict=True), color=lines[-1].get_color(), lw=1)
        axes.set(xlabel=wrapped(plot.x_label, 44, 2), ylabel=wrapped(plot.y_label, 34, 2))
        values = [y for one in plot.series for y in one.y]
        if plot.y_range:
            values += plot.y_range
            axes.update_datalim([(0, end) for end in plot.y_range], updatex=False)
            axes.autoscale_view()
        if plot.log_y and values and 0 < 10 * min(values) < max(values):
            log_scale(axes, "y")
        elif values and 1e4 <= max(values) < 1e12 and max(values) - min(values) > 10:
            axes.yaxis.set_major_formatter("{x:,.0f}")  # a power of ten above the axis is easily missed
        every_x = [x for one in plot.series for x in one.x]
        if any(isinstance(x, str) for x in every_x):
            axes.margins(x=0.12)
            axes.set_xticks(
                axes.get_xticks(),
                labels([tick.get_text() for tick in axes.get_xticklabels()], 28),
                rotation=20,
                ha="right",
                fontsize=9,
            )
        elif all(isinstance(x, int) for x in every_x):
            axes.locator_params("x", integer=True)
        named = [(line, one.name) for line, one in zip(lines, plot.series, strict=True) if one.style != "faint"]
        if len(named) > 1:
            axes.legend([line for line, _ in named], labels([name for _, name in named], 44), fontsize=9)

    header = ["series", plot.x_label, plot.y_label or "value"]
    rows = [[one.name, x, y] for one in plot.series for x, y in zip(one.x, one.y, strict=True)]
    if any(one.intervals for one in plot.series):
        ends: list[Any] = []
        for one in plot.series:
            ends += one.intervals if one.intervals else [("", "") for _ in one.x]
        header, rows = [*header, "low", "high"], [[*row, *pair] for row, pair in zip(rows, ends, strict=True)]
    return Chart(plot.name, plot.caption, draw, header, rows, size)
