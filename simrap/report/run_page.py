"""The report of a run."""

from simrap.report.front_charts import front_chart, prediction_chart
from simrap.report.page import page
from simrap.results import RunResult


def run_page(result: RunResult) -> str:
    return page("run.html", result=result, front=front_chart(result), prediction=prediction_chart(result))
