"""The page of a campaign with a baseline."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from simrap.campaigns.cases import BETTER, MOST_SHOWN, NOISE, WORSE, Cases, case_name
from simrap.campaigns.variants import Campaign
from simrap.report.drawing import GREEN, GREY, INK, RED, Chart, label, labels
from simrap.report.page import sections_page
from simrap.results.basis import Basis
from simrap.results.labels import capitalised, path_label, setting_text
from simrap.results.plot import Plot, Series
from simrap.results.section import Section

_COLOURS = {BETTER: GREEN, WORSE: RED}
_MOST_LINES, _MOST_PATHS, _MOST_CASES = 8, 12, 500
_HOW = (
    "A difference is the case less the baseline. Where it is simulated, it comes from runs of its own in which both "
    "draw the same random numbers, so it need not equal the difference of the two results beside it. Each interval "
    "holds at 95\u00a0% on its own, and a difference whose interval holds 0 is within noise."
)


def _axis(cases: Cases) -> str:
    return f"Difference in {cases.measure.words.replace('hours down a year', 'downtime')}"


def _bars(cases: Cases) -> list[list[Any]]:
    """For each row of the chart: its name, the difference, the two ends of its bar, and the finding."""
    if cases.is_listed:
        compared = [(line, line.difference) for line in cases.lines if line.difference]
        names = [
            f"{line.name}, {setting_text(line.point, cases._study)}" if line.point else line.name
            for line, _ in compared
        ]
        pairs = zip(names, compared, strict=True)
        return [[name, one.value, one.low, one.high, line.finding] for name, (line, one) in pairs]
    findings = (next(iter(one.findings)) if len(one.findings) == 1 else "mixed" for one in cases.tallies)
    tallies = zip(cases.tallies, findings, strict=True)
    return [[one.name, one.mean, one.least, one.greatest, finding] for one, finding in tallies]


def _chart(cases: Cases) -> Chart:
    rows = _bars(cases)
    shown = rows[:MOST_SHOWN]

    def draw(axes: Axes) -> None:
        axes.axvline(0, color=INK, lw=0.9)
        for place, (_, value, low, high, finding) in enumerate(shown):
            colour = _COLOURS.get(finding, GREY)
            axes.plot([low, high], [place, place], color=colour, lw=1.6, marker="|", ms=9 if low < high else 0)
            axes.plot(value, place, "o", color=colour, mfc="white" if finding == NOISE else colour, ms=5)
        axes.set_yticks(range(len(shown)), labels([row[0] for row in shown], 48))
        axes.set(ylim=(len(shown) - 0.5, -0.5))
        axes.set_xlabel(f"{_axis(cases)} from {label(cases.baseline, 20)}\n({cases.measure.unit})")

    if not cases.is_listed:
        caption = "Each case's mean difference from the baseline, with its least and greatest over the points."
    elif any(low < high for _, _, low, high, _ in shown):
        caption = "Each case's difference from the baseline, with its 95 % interval. An open mark is within noise."
    else:
        caption = "Each case's difference from the baseline. All are exact."
    caption += f" To the {'right' if cases.measure.of_production else 'left'} is better."
    caption += f" These are the first {MOST_SHOWN}." if len(rows) > MOST_SHOWN else ""
    header = ["case", f"difference ({cases.measure.unit})", "low", "high", "finding"]
    return Chart("differences", caption, draw, header, rows, (8.0, 1.4 + 0.34 * len(shown)))


def _against(cases: Cases, path: str, *, is_alone: bool) -> Plot | None:
    """None where the path does not take several numbers."""
    values = [line.point[path] for line in cases.lines]
    if not all(type(one) in (int, float) and abs(one) < float("inf") for one in values) or len(set(values)) < 2:
        return None
    series = []
    for tally in cases.tallies:
        own = [(line.point[path], line.difference) for line in cases.lines if line.name == tally.name]
        known = sorted(((x, difference) for x, difference in own if difference), key=lambda pair: pair[0])
        xs, ys = [x for x, _ in known], [one.value for _, one in known]
        ends = [(one.low, one.high) for _, one in known]
        series.append(Series(tally.name, xs, ys, "both" if is_alone else "points", ends))
    name = path_label(path, cases._study)
    return Plot("differences", f"{_axis(cases)} against {name}.", name, f"Difference ({cases.measure.unit})", series)


def cases_page(name: str, cases: Cases, campaign: Campaign, warnings: Sequence[str], basis: Basis | None) -> str:
    paths = [*campaign.ranges, *campaign.sweep]
    drawn = paths[:_MOST_PATHS] if 0 < len(cases.tallies) <= _MOST_LINES else []
    plots = [plot for path in drawn if (plot := _against(cases, path, is_alone=len(paths) == 1))]
    changes = [
        [
            case_name(campaign, index),
            setting_text({key: one for key, one in values.items() if key != "name"}, campaign.study) or "nothing",
        ]
        for index, values in enumerate(campaign.listed[:_MOST_CASES])
    ]
    header, rows = cases.table()
    sections = [
        Section(
            "differences",
            "Differences from the baseline",
            tables=[(list(map(capitalised, header)), rows[:_MOST_CASES])],
            note=_HOW,
            rows_shown=MOST_SHOWN,
        ),
        Section("points", "Across the sweep and the sample", plots=plots),
        Section("cases", "The cases", tables=[(["Case", "What it changes"], changes)], word_columns=2),
    ]
    baseline, *findings = cases.sentences()
    lead = [" ".join([baseline, *findings[:1]]), *findings[1:]]
    charts = {"differences": [_chart(cases)] if cases.tallies else []}
    return sections_page("Cases", name, sections, charts=charts, lead=lead, warnings=warnings, rests_on=basis)
