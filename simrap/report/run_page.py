"""The files of a run. Its page has the selected design, then today's causes, and then the recommended design."""

from dataclasses import replace
from functools import partial
from typing import Any

from simrap.report.drawing import Chart
from simrap.report.evaluation_page import evaluation_charts, evaluation_sections, period_file, plant_diagram
from simrap.report.files import Content
from simrap.report.front_charts import causes_charts, front_chart, prediction_chart
from simrap.report.page import page
from simrap.report.selection import Selection
from simrap.report.surface_charts import surface_charts
from simrap.report.tables import csv_lines, json_text
from simrap.results import RunResult
from simrap.results.back_test import back_test_section
from simrap.results.plan import purchase_table
from simrap.results.section import Section
from simrap.results.surface import Surface

_MOST_DRAWN_METAMODELS = 12


def _of_the_recommended(section: Section) -> Section:
    """With titles that say which design it is about, since a reader may come to it from anywhere."""
    title = section.title and f"{section.title} (recommended design)"
    return replace(section, title=title, subsections=list(map(_of_the_recommended, section.subsections)))


def _details(result: RunResult) -> tuple[list[Section], dict[str, list[Chart]]]:
    """The sections and charts of the recommended design. Its shares are left out where they stand beside today's."""
    found, today = result.evaluation, result._today_and_after
    sections = [section for section in result._sections() if section.title and section.key != "today"]
    sections += evaluation_sections(found) if found else []
    charts = evaluation_charts(found) if found else {}
    if today and today.parts:
        sections = [replace(one, tables=()) if one.key == "downtime" else one for one in sections]
        charts = {key: some for key, some in charts.items() if key not in ("downtime", "production")}
    return list(map(_of_the_recommended, sections)), charts


def _diagram(result: RunResult) -> dict[str, Any]:
    """The existing plant if it has been evaluated, and otherwise the recommended design."""
    today = result._today_and_after
    if today is None or result.baseline is None:
        return plant_diagram(result.recommended.design, result.evaluation)
    return plant_diagram(result.baseline.design, today.today)


def _warnings(result: RunResult) -> list[str]:
    check = result.evaluation and result.evaluation.beta_check
    return [*result.warnings, *([f"The recommended design: {check.sentence}"] if check else [])]


def _run_page(result: RunResult) -> str:
    today, selection, front = result._today_and_after, Selection(result), front_chart(result)
    details, charts = _details(result)
    surfaces = [Surface(model=model, has_best=False) for model in result.metamodels.values()]
    return page(
        "run.html",
        result=result,
        measure=result._measure,
        back_test=back_test_section(result.study),
        selection=selection,
        purchases=purchase_table(result._measure, result.purchases) if result.baseline else selection.bill(),
        front=front,
        data=selection.packed(front),
        today=today and today.section(),
        diagram=_diagram(result),
        details=details,
        charts=charts | {"today": causes_charts(today) if today else []},
        warnings=_warnings(result),
        prediction=prediction_chart(result),
        surfaces=[
            (one, place < _MOST_DRAWN_METAMODELS and surface_charts(one, 4)) for place, one in enumerate(surfaces)
        ],
    )


def run_files(result: RunResult) -> dict[str, Content]:
    return {
        "front.csv": csv_lines(*result.table()),
        "summary.json": json_text(result._summary()),
        **period_file(result.evaluation),
        "report.html": partial(_run_page, result),
    }
