"""A result in a notebook: its summary, and its chart."""

from markupsafe import Markup

from simrap.report.figures import main_chart
from simrap.report.page import data_url
from simrap.results import Evaluation, RunResult


def html(result: RunResult | Evaluation) -> str:
    chart = main_chart(result)
    picture = data_url(chart.image("svg"), "image/svg+xml")
    return str(
        Markup('<pre style="white-space: pre-wrap">{}</pre><img alt="{}" src="{}">').format(
            result, chart.caption, picture
        )
    )
