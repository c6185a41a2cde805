"""The files of a campaign."""

import itertools
import math
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from simrap.campaigns.cases_page import cases_page
from simrap.campaigns.result import CampaignResult, CampaignTables, Row, header_of
from simrap.campaigns.surfaces.predicted import AnySurface, PredictedSurface
from simrap.problems.page import problem_files
from simrap.report.evaluation_page import surface_files
from simrap.report.files import Content
from simrap.report.page import page
from simrap.report.plots import plot_chart
from simrap.report.surface_charts import surface_charts
from simrap.report.tables import csv_lines, json_text
from simrap.results import text
from simrap.results.plot import Plot, Series
from simrap.results.surface import Surface

_PLOTTED = (
    "availability",
    "unavailability",
    "reliability",
    "unreliability",
    "failure_frequency",
    "cost",
    "life_cycle_cost",
    "horizon.chance_of_missing",
)
_MOST_POINTS, _MOST_PATHS, _MOST_LINES, _MOST_ROWS = 500, 12, 8, 100


def _csv(rows: Callable[[], Iterable[Row]]) -> Iterator[str]:
    header = header_of(rows()) or ["variant"]
    yield from csv_lines(header, ([row.get(column) for column in header] for row in rows()))


def _plot(rows: list[Row], paths: list[str], path: str, column: str) -> Plot:
    """A line for each setting of the other paths, if those are few."""
    rows = [row for row in rows if row.get(column) is not None and row[path] is not None]
    is_number = all(type(row[path]) in (int, float) and math.isfinite(row[path]) for row in rows)
    groups: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: row[path]) if is_number else rows:
        others = (f"{other.rpartition('.')[2]} {row[other]}" for other in paths if other != path)
        groups.setdefault(", ".join(others), []).append(row)
    few = len(groups) <= min(_MOST_LINES, len(rows) - 1)  # a line needs more than one point
    series = [
        Series(
            name,
            [row[path] if is_number else str(row[path]) for row in some],
            [row[column] for row in some],
            "both" if few and is_number else "points",
        )
        for name, some in (groups if few else {"variants": rows}).items()
    ]
    label = column.rpartition(".")[2].replace("_", " ").capitalize()
    return Plot(
        column,
        f"{label} against {text.short_path(path)}.",
        text.short_path(path),
        label,
        series,
        log_y=column in ("unavailability", "unreliability"),
    )


def _share_text(row: Row, name: str) -> str:
    """Of the availability or the reliability. A variant may have changed which of them there is."""
    return "-" if row.get(name) is None else text.availability_text(row[name], row[f"un{name}"])


def _page(result: CampaignResult, tables: CampaignTables) -> str:
    if result.cases:
        return cases_page(result.name, result.cases, tables.campaign, result.warnings)
    paths, pick = tables.campaign.paths, random.Random(0).random
    rows = [row for row in tables.results() if pick() * result.variants < _MOST_POINTS]
    sought = "reliability" if tables.campaign.study._seeks_reliability else "availability"
    columns = [column for column in _PLOTTED if len({row.get(column) for row in rows} - {None}) > 1] or [sought]
    polynomial = result.surface if isinstance(result.surface, Surface) else None
    charts = {
        path: [plot_chart(_plot(rows, paths, path, c), (4.6, 3.3)) for c in columns]
        for path in ([] if polynomial else paths[:_MOST_PATHS])
        if len({row[path] for row in rows} - {None}) > 1
    }
    listed = [
        [
            *(
                text.number_text(row[key], 6) if isinstance(row[key], float) else "" if row[key] is None else row[key]
                for key in ("variant", *paths)
            ),
            row["error"] or _share_text(row, sought),
            text.number_text(row.get("cost"), 6),
        ]
        for row in itertools.islice(tables.results(), _MOST_ROWS)
    ]
    header = ["Variant", *map(text.short_path, paths), sought.capitalize(), "Cost"]
    return page(
        "campaigns/page.html",
        result=replace(result, surface=polynomial),
        campaign=tables.campaign,
        charts=charts,
        plotted=len(rows),
        header=header,
        rows=listed,
        surface_charts=polynomial and surface_charts(polynomial),
    )


def surface_files_of(surface: AnySurface) -> dict[str, Content]:
    return surface_files(surface) if isinstance(surface, Surface) else problem_files(surface)


def campaign_files(result: CampaignResult, tables: CampaignTables) -> dict[str, Content]:
    fronts = {"fronts.csv": _csv(tables.fronts)} if result.task == "run" else {}
    surface: dict[str, Content] = {"surface.json": json_text(result.surface.to_dict())} if result.surface else {}
    if isinstance(result.surface, PredictedSurface):
        surface["surface.html"] = surface_files_of(result.surface)["report.html"]
    return {"results.csv": _csv(tables.results), **fronts, **surface, "report.html": lambda: _page(result, tables)}
