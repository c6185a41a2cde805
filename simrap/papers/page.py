"""The files of `simrap reproduce`."""

from functools import partial

from simrap.io.text import digests_of
from simrap.model import SimulationSettings
from simrap.papers.printed import DATA
from simrap.papers.result import DIFFERS, Paper, Reproduction
from simrap.report.files import Content
from simrap.report.page import sections_page
from simrap.report.plots import plot_chart
from simrap.report.tables import csv_lines
from simrap.results.basis import Basis
from simrap.results.section import Section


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


def _section(paper: Paper) -> Section:
    tables = []
    for number, (name, entries) in enumerate(paper.tables().items()):
        title = f"{name}: {sum(entry.verdict == DIFFERS for entry in entries)} of {len(entries)} differ"
        rows = [[entry.item, entry.printed, entry.ours, entry.verdict] for entry in entries]
        tables.append(
            Section(
                f"{paper.name}-{number}", title, tables=[(["Item", "Printed", "Ours", "Verdict"], rows)], rows_shown=4
            )
        )
    return Section(
        paper.name, paper.citation, sentences=paper.findings, note=paper.method, plots=paper.plots, subsections=tables
    )


def _page(result: Reproduction) -> str:
    method = (
        "The printed values were copied from the papers, and come with simrap. Each section says how ours were found."
    )
    basis = Basis(method=[method], seeds=[SimulationSettings().seed], files=digests_of(*sorted(DATA.glob("*.csv"))))
    sections, kind = [_section(paper) for paper in result.papers], "Printed values beside ours"
    return sections_page(kind, "The papers, recomputed", sections, lead=[result._finding], rests_on=basis)


def reproduction_files(result: Reproduction) -> dict[str, Content]:
    charts = [plot_chart(plot) for paper in result.papers for plot in paper.plots]
    return {
        "findings.md": _markdown(result),
        **{f"{paper.name}.csv": csv_lines(*Reproduction((paper,)).table()) for paper in result.papers},
        **{f"{chart.name}.svg": partial(chart.image, "svg") for chart in charts},
        "report.html": partial(_page, result),
    }
