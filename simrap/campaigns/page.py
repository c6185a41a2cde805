"""The files of a campaign."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator

from simrap.campaigns.cases_page import cases_page
from simrap.campaigns.effects import Effects, Factor, Level, Metric, effects_of
from simrap.campaigns.result import CampaignResult, CampaignTables, Row, header_of
from simrap.campaigns.surfaces.predicted import AnySurface, PredictedSurface
from simrap.problems.page import labelled_sections, problem_files
from simrap.report.evaluation_page import surface_files
from simrap.report.files import Content
from simrap.report.page import page, sections_page
from simrap.report.surface_charts import surface_charts
from simrap.report.tables import csv_lines, json_text
from simrap.results.front import spread
from simrap.results.labels import capitalised, path_label, value_text
from simrap.results.plot import Plot, Series
from simrap.results.section import Section
from simrap.results.surface import Surface

_MOST_LEVELS, _MOST_FACTORS, _MOST_METRICS, _MOST_ROWS = 100, 12, 4, 100
_ON_A_LOG_SCALE = ("unavailability", "failure_frequency")
_HOW = (
    "Each point is the mean over the variants with that value of the factor, and its bar is a 95\u00a0% interval. "
    "A point without a bar has no interval. Any grey lines are the single variants, one for each setting of the other "
    "factors. The charts of one result share one scale."
)
_OF_A_SAMPLE = " A sampled factor is cut into groups of equal size, and its bars include the scatter within a group."


def _csv(rows: Callable[[], Iterable[Row]]) -> Iterator[str]:
    header = header_of(rows()) or ["variant"]
    yield from csv_lines(header, ([row.get(column) for column in header] for row in rows()))


def _series(name: str, levels: list[Level], *, is_faint: bool = False) -> Series:
    is_number = all(type(one.value) in (int, float) and math.isfinite(one.value) for one in levels)
    levels = list(spread(sorted(levels, key=lambda one: one.value) if is_number else levels, _MOST_LEVELS))
    places = [one.value if is_number else value_text(one.value) for one in levels]
    means = [one.mean for one in levels]
    if is_faint:
        return Series(name, places, means, "faint")
    return Series(name, places, means, "both" if is_number else "points", [(one.low, one.high) for one in levels])


def _all_series(factor: Factor, metric: Metric) -> list[Series]:
    """The mean, and behind it a line for each setting of the other factors."""
    profiles = factor.profiles(metric).items()
    faint = [_series(f"from variant {first + 1}", levels, is_faint=True) for first, levels in profiles]
    return [_series("mean", factor.levels(metric)), *faint]


def _effect_plots(effects: Effects, metric: Metric) -> list[Plot]:
    every = ((factor.label, _all_series(factor, metric)) for factor in effects.factors[:_MOST_FACTORS])
    drawn = [(name, series) for name, series in every if len(series[0].x) > 1]
    values = [y for _, series in drawn for one in series for y in itertools.chain(one.y, *one.intervals)]
    words, log_y = capitalised(metric.words), metric.field in _ON_A_LOG_SCALE
    return [
        Plot(metric.field, f"By {name}.", capitalised(name), words, series, log_y, (min(values), max(values)))
        for name, series in drawn
    ]


def _effect_sections(effects: Effects) -> list[Section]:
    note = _HOW + (_OF_A_SAMPLE if any(factor.is_sampled for factor in effects.factors) else "")
    sections: list[Section] = []
    for metric in effects.metrics[:_MOST_METRICS]:
        is_first, title = not sections, f"Each factor's effect on the {metric.words}"
        tables, plots = [effects.table()] if is_first else [], _effect_plots(effects, metric)
        sections.append(Section(f"effects-{metric.field}", title, plots=plots, tables=tables, note=note * is_first))
    return sections


def _variant_section(result: CampaignResult, tables: CampaignTables) -> Section:
    """An experiment's seeds, and the columns that do not fit a page, are left to results.csv."""
    campaign, outcomes = tables.campaign, list(itertools.islice(tables.outcomes(), _MOST_ROWS))
    paths = [path for path in campaign.paths if not (result.surface and path == "simulation.seed")][:_MOST_FACTORS]
    effects = result._effects or effects_of(campaign, outcomes)
    metrics = effects.metrics[:_MOST_METRICS] if effects else []
    header = ["Variant", *(path_label(path, campaign.study) for path in paths), *(one.words for one in metrics)]
    rows = []
    for position, found, error in outcomes:
        values = campaign.values(position)
        row = [str(position + 1), *(value_text(values[path]) if path in values else "" for path in paths)]
        row += [metric.cell(found) if found else "" for metric in metrics]
        rows.append([*row, error or ""] if result.failed else row)
    note = "Brackets and ± give 95\u00a0% intervals. results.csv has every variant and every result."
    title = "The variants" if len(rows) == result.variants else f"The first {len(rows)} variants"
    table = ([*header, "Why it failed"] if result.failed else header, rows)
    return Section("variants", title, tables=[table], note=note, word_columns=0, rows_shown=20)


def _page(result: CampaignResult, tables: CampaignTables) -> str:
    if result.cases:
        return cases_page(result.name, result.cases, tables.campaign, result.warnings, result._basis)
    surface, variants = result.surface, _variant_section(result, tables)
    if isinstance(surface, Surface):
        return page(
            "surface_page.html",
            kind="Experiment",
            title=result.name,
            surface=surface,
            charts=surface_charts(surface),
            sections=[variants],
            warnings=[*surface.warnings, *result.warnings],
        )
    kind, warnings, basis = "Campaign", result.warnings, result._basis
    if surface:
        first, *sections = labelled_sections(surface)
        kind, lead, warnings, basis = "Experiment", first.sentences, (*surface.warnings, *warnings), surface._basis
    elif result._effects:
        lead, sections = result._effects.sentences(), _effect_sections(result._effects)
    else:
        lead, sections = ["The variants give no finding. The warnings say why."], []
    return sections_page(kind, result.name, [*sections, variants], lead=lead, warnings=warnings, rests_on=basis)


def surface_files_of(surface: AnySurface) -> dict[str, Content]:
    return surface_files(surface) if isinstance(surface, Surface) else problem_files(surface)


def campaign_files(result: CampaignResult, tables: CampaignTables) -> dict[str, Content]:
    fronts = {"fronts.csv": _csv(tables.fronts)} if result.task == "run" else {}
    surface: dict[str, Content] = {"surface.json": json_text(result.surface.to_dict())} if result.surface else {}
    if isinstance(result.surface, PredictedSurface):
        surface["surface.html"] = surface_files_of(result.surface)["report.html"]
    return {"results.csv": _csv(tables.results), **fronts, **surface, "report.html": lambda: _page(result, tables)}
