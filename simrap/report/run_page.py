"""The files of a run."""

from functools import partial
from typing import Any

from simrap.model import Subsystem
from simrap.report.diagram import SubsystemBoxes, block
from simrap.report.evaluation_page import evaluation_charts, evaluation_sections, period_file, plant_diagram
from simrap.report.files import Content
from simrap.report.front_charts import front_chart, outlay_label, prediction_chart
from simrap.report.page import page
from simrap.report.surface_charts import surface_charts
from simrap.report.tables import csv_lines, json_text
from simrap.results import Point, RunResult, money, text
from simrap.results.back_test import back_test_section
from simrap.results.surface import Surface

_MOST_DRAWN_METAMODELS, _MOST_IN_VIEW = 12, 12
_AXES = {"availability": "Availability", "production": "Production efficiency", "reliability": "Reliability"}


def _costs_text(point: Point) -> str:
    amounts = [f"{name} {text.amount_text(use)}" for name, use in {"cost": point.cost, **point.uses}.items()]
    return ", ".join(amounts + [f"{text.money_text(point.outlay)} to own"] * bool(point.life_cycle))


def _options_text(point: Point, result: RunResult) -> list[str]:
    """Of many options, only those in which a design differs from the recommended one."""
    if len(point.taken) <= _MOST_IN_VIEW:
        return point._option_texts()
    others = point._option_texts(result.recommended)
    named = [*others[:_MOST_IN_VIEW], *(["and more"] if others[_MOST_IN_VIEW:] else [])]
    return [f"{len(point.taken):,} options, as recommended" + (f" but {', '.join(named)}" if named else "")]


def _front_data(result: RunResult) -> tuple[dict[str, Any], list[SubsystemBoxes]]:
    """For the page's script. Designs share their subsystems, so a point only names its blocks by number.

    Of a large plant, it names those that differ from the recommended design's.
    """
    best, numbers, blocks = result.recommended.subsystems, dict[int, int](), list[SubsystemBoxes]()

    def number(subsystem: Subsystem) -> int:
        if id(subsystem) not in numbers:
            numbers[id(subsystem)] = len(blocks)
            blocks.append(block(result.study, subsystem))
        return numbers[id(subsystem)]

    def shown(point: Point) -> dict[str, Any]:
        words = "; ".join([point.figure_text, *map(point.part_text, point.others), *_options_text(point, result)])
        if len(best) <= _MOST_IN_VIEW:
            return {"figure": words, "blocks": list(map(number, point.subsystems))}
        others = [ours for ours, theirs in zip(point.subsystems, best, strict=True) if ours is not theirs]
        words += f". It differs from the recommended design in {len(others):,} subsystem(s)"
        words += ", of which these are the first" * (len(others) > _MOST_IN_VIEW)
        return {"figure": words, "blocks": list(map(number, others[:_MOST_IN_VIEW]))}

    points = [
        {
            "outlay": point.outlay,
            "down": point.loss,
            "costs": _costs_text(point),
            "loss": point.loss_text,
            "interval": list(point.loss_interval or ()) or None,
            **shown(point),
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
        "axes": [
            money.hours_words(study).capitalize(),
            _AXES[result._objective],
        ],
        "scale": money.loss_scale(study),
        "has": "has" if study.demand or study._seeks_reliability else "is",
        "price": study.economics and study.economics.downtime_cost,
        "worth": study.worth_of_a_rate,
    }
    return data, blocks


def _run_page(result: RunResult) -> str:
    found = result.evaluation
    data, blocks = _front_data(result)
    surfaces = [Surface(model=model, has_best=False) for model in result.metamodels.values()]
    return page(
        "run.html",
        result=result,
        back_test=back_test_section(result.study),
        found=found,
        diagram=plant_diagram(result.recommended.design, found),
        sections=[section for section in result._sections() if section.title]
        + (evaluation_sections(found) if found else []),
        data=data,
        blocks=blocks,
        front=front_chart(result),
        prediction=prediction_chart(result),
        charts=evaluation_charts(found) if found else {},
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
