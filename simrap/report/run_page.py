"""The files of a run, and of one evaluation."""

from functools import partial
from typing import Any

from simrap.report.diagram import Block, block
from simrap.report.files import Content
from simrap.report.front_charts import front_chart, outlay_label, prediction_chart
from simrap.report.insight_charts import insight_charts
from simrap.report.page import page
from simrap.report.surface_charts import surface_charts
from simrap.report.tables import csv_lines, json_text
from simrap.results import Evaluation, Point, RunResult, text
from simrap.results.surface import Surface

_MOST_DRAWN_METAMODELS = 12


def _costs_text(point: Point) -> str:
    amounts = [f"{name} {text.amount_text(use)}" for name, use in {"cost": point.cost, **point.uses}.items()]
    return ", ".join(amounts + [f"{text.money_text(point.outlay)} to own"] * bool(point.life_cycle))


def _front_data(result: RunResult) -> tuple[dict[str, Any], list[Block]]:
    """For the page's script. Designs share their subsystems, so a point only names its blocks by number."""
    distinct = {id(subsystem): subsystem for point in result.front for subsystem in point.subsystems}
    numbers = {key: number for number, key in enumerate(distinct)}
    points = [
        {
            "outlay": point.outlay,
            "down": point.unavailability,
            "costs": _costs_text(point),
            "figure": point.figure_text,
            "hours": text.hours_text(point.unavailability),
            "interval": list((point.simulated or point).unavailability_interval or ()) or None,
            "blocks": [numbers[id(subsystem)] for subsystem in point.subsystems],
        }
        for point in result.front
    ]
    proven, study = result.exact_front, result.study
    data = {
        "points": points,
        "recommended": result.place,
        "exact": [{"outlay": cost, "down": proven.best_for(cost).unavailability} for cost in proven.costs]
        if proven
        else [],
        "buys": [buy.to_dict() for buy in result.break_even],
        "label": outlay_label(result),
        "price": study.economics and study.economics.downtime_cost,
        "worth": study.worth_of_a_rate,
    }
    return data, [block(result.study, subsystem) for subsystem in distinct.values()]


def _run_page(result: RunResult) -> str:
    data, blocks = _front_data(result)
    surfaces = [Surface(model=model, has_best=False) for model in result.metamodels.values()]
    return page(
        "run.html",
        result=result,
        found=result.evaluation,
        diagram=[block(result.study, subsystem) for subsystem in result.recommended.subsystems],
        data=data,
        blocks=blocks,
        front=front_chart(result),
        prediction=prediction_chart(result),
        charts=insight_charts(result.evaluation),
        surfaces=[
            (one, place < _MOST_DRAWN_METAMODELS and surface_charts(one, 4)) for place, one in enumerate(surfaces)
        ],
    )


def run_files(result: RunResult) -> dict[str, Content]:
    report = partial(_run_page, result)
    return {"front.csv": csv_lines(*result.table()), "summary.json": json_text(result.to_dict()), "report.html": report}


def evaluation_files(found: Evaluation) -> dict[str, Content]:
    diagram = [block(found.design, subsystem) for subsystem in found.design.subsystems]
    report = partial(page, "evaluation.html", found=found, diagram=diagram, charts=insight_charts(found))
    return {"evaluation.json": json_text(found.to_dict()), "report.html": report}
