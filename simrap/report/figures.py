"""The charts of a plant's results by name, for a caller who draws them on axes of their own."""

from simrap.report.drawing import Chart
from simrap.report.front_charts import front_chart, prediction_chart
from simrap.report.insight_charts import insight_charts, mission_chart, outage_chart
from simrap.report.period_charts import period_charts
from simrap.report.surface_charts import surface_charts
from simrap.results import Evaluation, RunResult
from simrap.results.surface import Surface


def main_chart(result: RunResult | Evaluation) -> Chart:
    if isinstance(result, RunResult):
        return front_chart(result)
    if result.design._seeks_reliability:
        return mission_chart(result)
    if result.design._life and result.horizon and (charts := period_charts(result.design, result.horizon)):
        return charts[0]
    return insight_charts(result)["downtime"][0] if result.importance else outage_chart(result)


def charts_of(result: RunResult | Evaluation | Surface) -> list[Chart]:
    """The main one comes first."""
    if isinstance(result, Surface):
        return [chart for charts in surface_charts(result).values() for chart in charts]
    if isinstance(result, RunResult):
        details = charts_of(result.evaluation) if result.evaluation else []
        return [main_chart(result), *filter(None, [prediction_chart(result)]), *details]
    main = main_chart(result)
    return [main, *(chart for charts in insight_charts(result).values() for chart in charts if chart.name != main.name)]
