"""The files of `simrap fit`."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from simrap.fitting.result import FitResult, GroupFits
from simrap.model.distributions.base import Floats
from simrap.report.drawing import INK, Chart, log_scale
from simrap.report.files import Content
from simrap.report.page import page
from simrap.results.front import spread

_MOST_DRAWN = 24
_PERCENTS = np.array([0.001, 0.01, 0.1, 1, 2, 5, 10, 20, 40, 63.2, 80, 95, 99.9])


def _paper(shares: ArrayLike) -> Floats:
    return np.log(-np.log1p(-np.clip(np.asarray(shares), 1e-12, 1 - 1e-12)))


def _chart(result: GroupFits) -> Chart:
    times, ranks = np.transpose(spread(list(zip(result.times, result.ranks, strict=True)), 1000))
    names = [fit.name for fit in result.fits]

    def draw(axes: Axes) -> None:
        grid, heights = np.geomspace(times[0] / 1.3, times[-1] * 1.3, 100), _paper(ranks)
        for name, fit in zip(names, result.fits, strict=True):
            axes.plot(grid, _paper(fit.distribution.law.cdf(grid)), lw=1.3, label=f"{name}, AIC {fit.aic:.1f}")
        axes.plot(times, heights, "o", color=INK, ms=3.5, label="Observed")
        axes.set_yticks(_paper(_PERCENTS / 100), [f"{percent:g}" for percent in _PERCENTS])
        axes.set(ylim=(heights[0] - 0.6, heights[-1] + 0.6), xlabel="Time", ylabel="Share of times below, %")
        log_scale(axes, "x")
        axes.legend()

    rows = np.transpose([times, ranks, *(fit.distribution.law.cdf(times) for fit in result.fits)]).tolist()
    caption = "Probability plot on Weibull paper, where a Weibull distribution is a straight line."
    return Chart("probability", caption, draw, ["time", "median_rank", *names], rows, (6.5, 4.4))


def fit_files(result: FitResult) -> dict[str, Content]:
    charts = [_chart(one) for one in result.series[:_MOST_DRAWN]]
    return {
        "probability.svg": lambda: charts[0].image("svg"),
        "report.html": lambda: page("fitting/page.html", result=result, charts=charts),
    }
