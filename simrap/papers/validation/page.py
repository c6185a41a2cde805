"""The files of `simrap validate`."""

from matplotlib.axes import Axes

from simrap.papers.validation.result import DISAGREES, Comparison, Validation
from simrap.report.drawing import BLUE, GREY, RED, Chart, label
from simrap.report.files import Content
from simrap.report.page import sections_page
from simrap.report.tables import csv_lines
from simrap.results.basis import Basis
from simrap.results.section import Section

_MOST_DRAWN, _ON_ONE_SHEET = 120, 36


def _drawn(result: Validation) -> list[Comparison]:
    drawn = [comparison for comparison in result.comparisons if comparison.exact > 0]
    if len(drawn) > _MOST_DRAWN:
        drawn = sorted(drawn, key=lambda comparison: comparison.verdict != DISAGREES)[:_MOST_DRAWN]
    return drawn


def _chart(result: Validation, drawn: list[Comparison]) -> Chart:
    def draw(axes: Axes) -> None:
        axes.axvline(0, color=GREY, lw=1)
        for row, c in enumerate(drawn):
            centre, *ends = (100 * (value / c.exact - 1) for value in (c.simulated, *c.interval, *c.allowed))
            colour = RED if c.verdict == DISAGREES else BLUE
            axes.hlines([row, row], ends[::2], ends[1::2], color=colour, lw=[2.5, 0.7])
            axes.plot(centre, row, "o", color=colour, ms=4)
        axes.set_yticks(range(len(drawn)), [f"{label(c.design, 52)} ({c.formula})" for c in drawn], fontsize=9)
        axes.set(ylim=(len(drawn), -1), xlabel="Simulation above formula, % of unavailability")

    caption = "Simulation against each formula. Thick: the 95 % interval. Thin: widened for the number of comparisons."
    return Chart("validation", caption, draw, *result.table(), size=(9.0, 1.2 + 0.2 * len(drawn)))


def charts_of(result: Validation) -> list[Chart]:
    return [_chart(result, _drawn(result))]


def _page(result: Validation) -> str:
    drawn = _drawn(result)
    charts = [_chart(result, drawn[start : start + _ON_ONE_SHEET]) for start in range(0, len(drawn), _ON_ONE_SHEET)]
    section = Section("comparisons", tables=[result.readable()], word_columns=2, rows_shown=_MOST_DRAWN)
    method = (
        f"Each design was simulated on the {result.engine} engine, and set against every formula that holds for it. "
        "The verdicts rest on intervals that Bonferroni's rule widens for the number of comparisons."
    )
    return sections_page(
        "Formulas against simulation",
        result.name,
        [section],
        charts={section.key: charts},
        lead=[result.standing],
        warnings=result.warnings,
        rests_on=Basis(method=[method], seeds=[result.seed], study=result._study),
    )


def validation_files(result: Validation) -> dict[str, Content]:
    chart = _chart(result, _drawn(result))
    return {
        "validation.csv": csv_lines(*result.table()),
        "validation.svg": lambda: chart.image("svg"),
        "report.html": lambda: _page(result),
    }
