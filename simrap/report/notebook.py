"""A result in a notebook: its summary, and its chart."""

from markupsafe import Markup

from simrap.report.front_charts import front_chart
from simrap.report.insight_charts import insight_charts, outage_chart
from simrap.report.page import data_url
from simrap.results import Evaluation, RunResult


def html(result: RunResult | Evaluation) -> str:
    if isinstance(result, RunResult):
        chart = front_chart(result)
    else:
        chart = insight_charts(result)["downtime"][0] if result.importance else outage_chart(result)
    picture = data_url(chart.image("svg"), "image/svg+xml")
    return str(
        Markup('<pre style="white-space: pre-wrap">{}</pre><img alt="{}" src="{}">').format(
            result, chart.caption, picture
        )
    )
