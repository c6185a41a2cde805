"""The files of one evaluation and of a surface. The page of a run has the same parts for its recommended design."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from simrap.model import Study, Subsystem
from simrap.report.block_diagram import Drawing
from simrap.report.diagram import SubsystemBoxes, block
from simrap.report.drawing import Chart
from simrap.report.files import Content
from simrap.report.insight_charts import insight_charts
from simrap.report.page import page
from simrap.report.surface_charts import surface_charts
from simrap.report.tables import csv_lines, json_text
from simrap.report.timeline import timeline_chart
from simrap.results import Evaluation, breakdown
from simrap.results.back_test import back_test_section
from simrap.results.mission_evaluation import MissionEvaluation
from simrap.results.periods import period_records
from simrap.results.section import Section
from simrap.results.surface import Surface

_MOST_CARDS, _MOST_IN_VIEW = 60, 12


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


def plant_diagram(design: Study, found: Evaluation | None) -> dict[str, Any]:
    """Shaded by lost production where there is a demand, and else by downtime."""
    importance = found.importance if found and not design._seeks_reliability else None
    shares = {} if importance is None else importance.lost_shares if design.demand else importance.subsystem_shares
    is_long = not design.blocks and len(design.subsystems) > _MOST_IN_VIEW
    units = [block(design, subsystem) for subsystem in design.subsystems[: _MOST_CARDS * (not is_long)]]
    drawing, folded = Drawing(design, shares) if design.blocks else None, _folded(design, shares) if is_long else []
    return {"units": units, "shares": shares, "drawing": drawing, "folded": folded, "study": design}


def evaluation_charts(found: Evaluation) -> dict[str, list[Chart]]:
    timeline = timeline_chart(found.timeline, found.design.time_unit) if found.timeline else None
    return insight_charts(found) | {"timeline": [timeline] if timeline else []}


def evaluation_sections(found: Evaluation) -> list[Section]:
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
    stores = own.pop("stores")

    outages = found.worst_first() if len(found.subsystems) > _MOST_IN_VIEW else found.readable()
    parts = [*own["importance"].subsections, own.pop("cut-sets"), own.pop("stocks"), own.pop("crews")]
    parts += [Section("outages", "Outages", tables=[outages], rows_shown=_MOST_IN_VIEW + 1), own.pop("units")]
    if found.subsystems:
        title = f"What causes the {'shortfalls' if found.production else 'downtime'}"
        title = "What makes up the PFDavg" if found.safety else title
        parts_of_the_loss = [] if found.production else own["loss-parts"].sentences
        sentences = [*own["planned"].sentences, *parts_of_the_loss, *breakdown.largest_share(found)]
        sections.append(
            Section("downtime", title, sentences=sentences, tables=breakdown.summaries(found), subsections=parts)
        )
    return [
        *sections,
        stores,
        Section("timeline", "The model at work"),
        *(section for section in own.values() if section.title),
    ]


def period_file(found: Evaluation | None) -> dict[str, Content]:
    """Only a life has one."""
    if found is None or not (found.design._life and found.horizon and found.horizon.periods):
        return {}
    return {"periods.csv": csv_lines(*period_records(found.design, found.horizon))}


def evaluation_files(found: Evaluation) -> dict[str, Content]:
    def report() -> str:
        return page(
            "evaluation.html",
            found=found,
            diagram=plant_diagram(found.design, found),
            sections=[back_test_section(found.design), *evaluation_sections(found)],
            charts=evaluation_charts(found),
        )

    return {"evaluation.json": json_text(found.to_dict()), **period_file(found), "report.html": report}


def surface_files(surface: Surface) -> dict[str, Content]:
    about = {"kind": "Response surface", "title": f"{surface.model.plan.name}: {surface._measure}"}
    content = {"surface": surface, "charts": surface_charts(surface), "sections": [], "warnings": surface.warnings}
    report = partial(page, "surface_page.html", **about, **content)
    return {"surface.json": json_text(surface.to_dict()), "report.html": report}
