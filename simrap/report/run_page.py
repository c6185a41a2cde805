"""The files of a run, of one evaluation and of a surface."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from simrap.model import Study, Subsystem
from simrap.report.block_diagram import Drawing
from simrap.report.diagram import SubsystemBoxes, block
from simrap.report.drawing import Chart
from simrap.report.files import Content
from simrap.report.front_charts import front_chart, outlay_label, prediction_chart
from simrap.report.insight_charts import insight_charts
from simrap.report.page import page
from simrap.report.surface_charts import surface_charts
from simrap.report.tables import csv_lines, json_text
from simrap.report.timeline import timeline_chart
from simrap.results import Evaluation, Point, RunResult, breakdown, money, text
from simrap.results.back_test import back_test_section
from simrap.results.mission_evaluation import MissionEvaluation
from simrap.results.periods import period_records
from simrap.results.section import Section
from simrap.results.surface import Surface

_MOST_DRAWN_METAMODELS, _MOST_CARDS, _MOST_IN_VIEW = 12, 60, 12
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


def _folded(design: Study, shares: Mapping[str, float]) -> list[tuple[str, float, list[SubsystemBoxes]]]:
    """A long series by area or, where it has none, in stretches. Each with its share."""
    has_areas, groups = any(one.area for one in design.subsystems), dict[str, list[Subsystem]]()
    step = max(_MOST_IN_VIEW, -(-len(design.subsystems) // _MOST_IN_VIEW))
    for start in range(0, len(design.subsystems), step):
        stretch = design.subsystems[start : start + step]
        for one in stretch:
            title = (one.area or breakdown.NO_AREA) if has_areas else f"{stretch[0].name} to {stretch[-1].name}"
            groups.setdefault(title, []).append(one)
    return [
        (name, sum(shares.get(one.name, 0.0) for one in some), [block(design, one) for one in some])
        for name, some in groups.items()
    ]


def _diagram(design: Study, found: Evaluation | None) -> dict[str, Any]:
    """Shaded by lost production where there is a demand, and else by downtime."""
    importance = found.importance if found and not design._seeks_reliability else None
    shares = {} if importance is None else importance.lost_shares if design.demand else importance.subsystem_shares
    is_long = not design.blocks and len(design.subsystems) > _MOST_IN_VIEW
    units = [block(design, subsystem) for subsystem in design.subsystems[: _MOST_CARDS * (not is_long)]]
    drawing, folded = Drawing(design, shares) if design.blocks else None, _folded(design, shares) if is_long else []
    return {"units": units, "shares": shares, "drawing": drawing, "folded": folded, "study": design}


def _charts(found: Evaluation) -> dict[str, list[Chart]]:
    timeline = timeline_chart(found.timeline, found.design.time_unit) if found.timeline else None
    return insight_charts(found) | {"timeline": [timeline] if timeline else []}


def _sections(found: Evaluation) -> list[Section]:
    """In the order of the page. A section that is not named here comes last, if it has a title."""
    if isinstance(found, MissionEvaluation):
        return found._page_sections()
    own = {section.key: section for section in found._sections()}
    sections = [own.pop("mission"), own.pop("safety")]
    if found.production:
        if found.design._life:
            sections.append(own.pop("horizon"))
        bottleneck = found.importance.bottleneck if found.importance else ""
        sentences = [" ".join([str(own["production"]), *own["loss-parts"].sentences, bottleneck])]
        sections.append(
            Section("production", "What the plant delivers", sentences=sentences, subsections=[own.pop("capacity")])
        )
    sections.append(own.pop("stores"))

    outages = found.worst_first() if len(found.subsystems) > _MOST_IN_VIEW else found.readable()
    parts = [*own["importance"].subsections, own.pop("cut-sets"), own.pop("stocks"), own.pop("crews")]
    parts += [Section("outages", "Outages", tables=[outages], rows_shown=_MOST_IN_VIEW + 1), own.pop("units")]
    if found.subsystems:
        title = f"What causes the {'shortfalls' if found.production else 'downtime'}"
        parts_of_the_loss = [] if found.production else own["loss-parts"].sentences
        sentences = [*own["planned"].sentences, *parts_of_the_loss, *breakdown.largest_share(found)]
        sections.append(
            Section("downtime", title, sentences=sentences, tables=breakdown.summaries(found), subsections=parts)
        )
    return [
        *sections,
        Section("timeline", "The model at work"),
        *(section for section in own.values() if section.title),
    ]


def _run_page(result: RunResult) -> str:
    found = result.evaluation
    data, blocks = _front_data(result)
    surfaces = [Surface(model=model, has_best=False) for model in result.metamodels.values()]
    return page(
        "run.html",
        result=result,
        back_test=back_test_section(result.study),
        found=found,
        diagram=_diagram(result.recommended.design, found),
        sections=[section for section in result._sections() if section.title] + (_sections(found) if found else []),
        data=data,
        blocks=blocks,
        front=front_chart(result),
        prediction=prediction_chart(result),
        charts=_charts(found) if found else {},
        surfaces=[
            (one, place < _MOST_DRAWN_METAMODELS and surface_charts(one, 4)) for place, one in enumerate(surfaces)
        ],
    )


def _period_file(found: Evaluation | None) -> dict[str, Content]:
    """Only a life has one."""
    if found is None or not (found.design._life and found.horizon and found.horizon.periods):
        return {}
    return {"periods.csv": csv_lines(*period_records(found.design, found.horizon))}


def run_files(result: RunResult) -> dict[str, Content]:
    return {
        "front.csv": csv_lines(*result.table()),
        "summary.json": json_text(result._summary()),
        **_period_file(result.evaluation),
        "report.html": partial(_run_page, result),
    }


def evaluation_files(found: Evaluation) -> dict[str, Content]:
    def report() -> str:
        return page(
            "evaluation.html",
            found=found,
            diagram=_diagram(found.design, found),
            sections=[back_test_section(found.design), *_sections(found)],
            charts=_charts(found),
        )

    return {"evaluation.json": json_text(found.to_dict()), **_period_file(found), "report.html": report}


def surface_files(surface: Surface) -> dict[str, Content]:
    report = partial(page, "surface_page.html", surface=surface, charts=surface_charts(surface))
    return {"surface.json": json_text(surface.to_dict()), "report.html": report}
