"""The files of `simrap fit`."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from simrap.core.arrays import Floats
from simrap.fitting.fleet import MeanCumulative
from simrap.fitting.result import FitResult, GroupFits
from simrap.report.drawing import BLUE, GREY, INK, NARROW, Chart, log_scale
from simrap.report.files import Content
from simrap.report.page import sections_page
from simrap.results.basis import Basis
from simrap.results.front import spread
from simrap.results.section import Section
from simrap.results.tabular import Table

_MOST_DRAWN = 24
_METHOD = (
    "Each distribution was fitted by maximum likelihood, with censored times counted as such, and the fits are ranked "
    "by AIC. The intervals hold at 95\u00a0%."
)
_PERCENTS = np.array([0.001, 0.01, 0.1, 1, 2, 5, 10, 20, 40, 63.2, 80, 95, 99.9])


def _paper(shares: ArrayLike) -> Floats:
    return np.log(-np.log1p(-np.clip(np.asarray(shares), 1e-12, 1 - 1e-12)))


def _unit(is_in_hours: bool) -> str:
    return "h" if is_in_hours else "the log's unit"


def _chart(result: GroupFits) -> Chart:
    times, ranks = np.transpose(spread(list(zip(result.times, result.ranks, strict=True)), 1000))
    names = [fit.name for fit in result.fits]

    def draw(axes: Axes) -> None:
        grid, heights = np.geomspace(times[0] / 1.3, times[-1] * 1.3, 100), _paper(ranks)
        for name, fit in zip(names, result.fits, strict=True):
            axes.plot(grid, _paper(fit.distribution.law.cdf(grid)), lw=1.3, label=f"{name}, AIC {fit.aic:.1f}")
        axes.plot(times, heights, "o", color=INK, ms=3.5, label="Observed")
        axes.set_yticks(_paper(_PERCENTS / 100), [f"{percent:g}" for percent in _PERCENTS])
        axes.set_xlabel(f"Time to {'failure' if result.of == 'ttf' else 'repair'} ({_unit(result.is_in_hours)})")
        axes.set(ylim=(heights[0] - 0.6, heights[-1] + 0.6), ylabel="Share of times below, %")
        log_scale(axes, "x")
        axes.legend(fontsize=9)

    rows = np.transpose([times, ranks, *(fit.distribution.law.cdf(times) for fit in result.fits)]).tolist()
    caption = "Probability plot on Weibull paper, where a Weibull distribution is a straight line."
    return Chart("probability", caption, draw, ["time", "median_rank", *names], rows, (6.5, 4.4))


def _cumulative_chart(curve: MeanCumulative, assets: int, is_in_hours: bool) -> Chart:
    times, failures, margins = (np.r_[0, column] for column in curve)

    def draw(axes: Axes) -> None:
        if assets > 1:
            axes.fill_between(
                times, np.maximum(failures - margins, 0), failures + margins, step="post", alpha=0.15, label="95 %"
            )
        axes.step(times, failures, where="post", color=BLUE, label="Observed")
        axes.plot(times[[0, -1]], failures[[0, -1]], "--", color=GREY, lw=1, label="A steady rate")
        axes.set(
            xlabel=f"Time up in the observation window ({_unit(is_in_hours)})",
            ylabel="Failures of one asset",
            xlim=0,
            ylim=0,
        )
        axes.legend()

    caption = "The mean cumulative number of failures. It bends upward where they come ever more often."
    return Chart(
        "cumulative", caption, draw, ["time", "failures", "margin"], list(zip(*curve, strict=True)), (6.5, 3.6)
    )


def _charts(result: GroupFits) -> list[Chart]:
    charts = [_chart(result)] if result.times else []
    if result.mean_cumulative:
        charts.append(_cumulative_chart(result.mean_cumulative, result.assets or 0, result.is_in_hours))
    return charts


def charts_of(result: FitResult) -> list[Chart]:
    return [chart for one in result.series for chart in _charts(one)]


def _table(result: GroupFits) -> Table:
    rows = [
        [f"{name}, {key}", estimate, f"{low} to {high}" if low != "-" else "-", aic]
        for name, key, aic, estimate, low, high in result.readable()[1]
    ]
    return ["Parameter", "Estimate", "95 % interval", "AIC"], rows


def _page(result: FitResult, charts: dict[str, list[Chart]]) -> str:
    lead, sections = [], []
    for place, one in enumerate(result.series):
        lead.append(f"{one.title}. {one.learnt}" if len(result.series) > 1 or one.group else one.learnt)
        standing = f"{one.standing}. The lowest AIC is the best."
        sections.append(Section(f"fit-{place}", one.title, sentences=[standing], tables=[_table(one)]))
    sections.append(Section("lines", result.lines[0], listing=result.to_paste))
    kind, warnings = "Fitted distributions", result.warnings
    charts = {key: [replace(chart, size=(NARROW, 3.8)) for chart in some] for key, some in charts.items()}
    basis = Basis(method=[_METHOD], files=result._files)
    return sections_page(
        kind, result.name, sections, charts=charts, lead=lead, warnings=warnings, notes=result.notes, rests_on=basis
    )


def fit_files(result: FitResult) -> dict[str, Content]:
    charts = {f"fit-{place}": _charts(one) for place, one in enumerate(result.series[:_MOST_DRAWN])}
    firsts = {chart.name: chart for some in reversed(charts.values()) for chart in some}
    return {
        **{f"{name}.svg": partial(firsts[name].image, "svg") for name in sorted(firsts, reverse=True)},
        "report.html": partial(_page, result, charts),
    }
