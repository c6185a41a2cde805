"""The files of `simrap reproduce`."""

from functools import partial

from simrap.papers.result import Reproduction
from simrap.report.files import Content
from simrap.report.page import page
from simrap.report.plots import plot_chart
from simrap.report.tables import csv_lines


def _markdown(result: Reproduction) -> str:
    lines = [
        "# The papers, recomputed",
        "",
        "`simrap reproduce` writes this page. Each paper's CSV file has every value.",
    ]
    for paper in result.papers:
        header, rows = paper.tally()
        lines += ["", f"## {paper.name}", "", f"{paper.citation}.", "", paper.method, ""]
        lines += [*(f"- {finding}" for finding in paper.findings), ""]
        lines += [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
        lines += [f"\n![{plot.caption}]({plot.name}.svg)" for plot in paper.plots]
    return "\n".join(lines) + "\n"


def reproduction_files(result: Reproduction) -> dict[str, Content]:
    charts = {paper.name: [plot_chart(plot) for plot in paper.plots] for paper in result.papers}
    return {
        "findings.md": _markdown(result),
        **{f"{paper.name}.csv": csv_lines(*Reproduction((paper,)).table()) for paper in result.papers},
        **{f"{chart.name}.svg": partial(chart.image, "svg") for some in charts.values() for chart in some},
        "report.html": lambda: page("papers/page.html", result=result, charts=charts),
    }
