"""The files of a problem's result, and its look in a notebook."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from markupsafe import Markup

from simrap.problems.result import ProblemResult
from simrap.report.files import Content
from simrap.report.page import data_url, sections_page
from simrap.report.plots import plot_chart
from simrap.report.tables import csv_lines, json_text
from simrap.results.basis import Basis
from simrap.results.labels import path_label, response_labels
from simrap.results.plot import Plot
from simrap.results.section import Section

_HEADINGS = {
    "std_error": "standard error",
    "p_value": "p",
    "f_ratio": "F",
    "freedom": "df",
    "sum_of_squares": "sum of squares",
    "mean_square": "mean square",
}
"""The frames' names for the columns of a regression."""


def _labelled(section: Section, label: Callable[[str], str]) -> Section:
    def of_a_plot(plot: Plot) -> Plot:
        series = [replace(one, x=[label(x) if isinstance(x, str) else x for x in one.x]) for one in plot.series]
        names: dict[str, Any] = {key: label(getattr(plot, key)) for key in ("caption", "x_label", "y_label")}
        return replace(plot, series=series, **names)

    tables = [
        ([_HEADINGS.get(name) or label(name) for name in header], [[label(str(cell)) for cell in row] for row in rows])
        for header, rows in section.tables
    ]
    sentences, plots = list(map(label, section.sentences)), list(map(of_a_plot, section.plots))
    return replace(section, sentences=sentences, tables=tables, plots=plots)


def _plant_labels(basis: Basis | None) -> dict[str, str]:
    """For the paths that its inputs name, and for the responses of a plant."""
    if basis is None or basis.study is None or basis.inputs is None:
        return {}
    paths = {str(cell) for row in basis.inputs[1] for cell in row if "." in str(cell) or cell == "mission_time"}
    labels = {path: path_label(path, basis.study) for path in paths} | response_labels(basis.study)
    return {name: labels[name] for name in sorted(labels, key=len, reverse=True)}


def labelled_sections(result: ProblemResult) -> list[Section]:
    """A plant's variables are paths. Python needs those as keys, but a page names them as people do."""
    labels = _plant_labels(result._basis)

    def label(words: str) -> str:
        for path, name in labels.items():
            words = words.replace(path, name)
        return re.sub(r"(^|\bof )log\b", r"\1ln unavailability", words) if labels else words

    return [_labelled(section, label) for section in result.sections()]


def _page(result: ProblemResult) -> str:
    """How the result was found is told with its basis."""
    first, *others = labelled_sections(result)
    method = [sentence for one in others if one.key == "method" for sentence in one.sentences]
    method = [re.sub(r" The seed is \d+\.$", "", sentence) for sentence in method]  # the basis gives it
    sections = [replace(first, title="", sentences=()), *(one for one in others if one.key != "method")]
    basis = result._basis or Basis(method=[])
    basis = replace(basis, method=[*basis.method, *method])
    lead, warnings = [" ".join(first.sentences[:2]), *first.sentences[2:]], result.warnings
    return sections_page("Problem", first.title, sections, lead=lead, warnings=warnings, rests_on=basis)


def problem_files(result: ProblemResult) -> dict[str, Content]:
    files: dict[str, Content] = {f"{name}.csv": csv_lines(*table) for name, table in result.tables().items()}
    return files | {f"{result.kind}.json": json_text(result.to_dict()), "report.html": lambda: _page(result)}


def notebook_html(result: ProblemResult) -> str:
    html = Markup('<pre style="white-space: pre-wrap">{}</pre>').format(str(result))
    for plot in result.plots()[:1]:
        picture = data_url(plot_chart(plot).image("svg"), "image/svg+xml")
        html += Markup('<img alt="{}" src="{}">').format(plot.caption, picture)
    return str(html)
