"""A result in a notebook: its summary, and its chart."""

from markupsafe import Markup

from simrap.report.front_charts import front_chart
from simrap.report.insight_charts import insight_charts, outage_chart
from simrap.report.page import data_url
from simrap.results import Evaluation, RunResult


def html(result: RunResult | Evaluation) -> str:
    chart = front_chart(result) if isinstance(result, RunResult) else outage_chart(result)
    chart = insight_charts(result).get("downtime", chart) if isinstance(result, Evaluation) else chart
    picture = data_url(chart.image("svg"), "image/svg+xml")
    return str(
        Markup('<pre style="white-space: pre-wrap">{}</pre><img alt="{}" src="{}">').format(
            result, chart.caption, picture
        )
    )
