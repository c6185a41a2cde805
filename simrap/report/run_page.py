"""The files of a run."""

from simrap.report.files import Content
from simrap.report.front_charts import front_chart, prediction_chart
from simrap.report.page import page
from simrap.report.tables import csv_lines, json_text
from simrap.results import RunResult


def run_files(result: RunResult) -> dict[str, Content]:
    return {
        "front.csv": csv_lines(*result.table()),
        "summary.json": json_text(result.to_dict()),
        "report.html": page("run.html", result=result, front=front_chart(result), prediction=prediction_chart(result)),
    }
