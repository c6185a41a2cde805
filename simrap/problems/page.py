"""The files of a problem's result, and its look in a notebook."""

from dataclasses import replace

from markupsafe import Markup

from simrap.problems.result import ProblemResult
from simrap.report.files import Content
from simrap.report.page import data_url, sections_page
from simrap.report.plots import plot_chart
from simrap.report.tables import csv_lines, json_text


def _page(result: ProblemResult) -> str:
    first, *others = result.sections()
    sections = [replace(first, title="", sentences=()), *others]
    return sections_page("Problem", first.title, sections, lead=first.sentences, warnings=result.warnings)


def problem_files(result: ProblemResult) -> dict[str, Content]:
    files: dict[str, Content] = {f"{name}.csv": csv_lines(*table) for name, table in result.tables().items()}
    return files | {f"{result.kind}.json": json_text(result.to_dict()), "report.html": lambda: _page(result)}


def notebook_html(result: ProblemResult) -> str:
    html = Markup('<pre style="white-space: pre-wrap">{}</pre>').format(str(result))
    for plot in result.plots()[:1]:
        picture = data_url(plot_chart(plot).image("svg"), "image/svg+xml")
        html += Markup('<img alt="{}" src="{}">').format(plot.caption, picture)
    return str(html)
