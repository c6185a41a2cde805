"""The figures of a front."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from simrap.core.arrays import Floats
from simrap.report.drawing import BLUE, GREEN, GREY, INK, ORANGE, Chart, label, labels, log_scale
from simrap.results import Point, RunResult
from simrap.results.measure import capitalized
from simrap.results.money import heading
from simrap.results.tabular import Table
from simrap.results.text import amount_text, rounded_text
from simrap.results.today import TodayAndAfter

_MOST_BARS = 10


def _simulated(point: Point) -> tuple[float, float, float]:
    """The simulated unavailability and its interval."""
    assert point.simulated is not None and point.simulated.unavailability_interval is not None
    low, high = point.simulated.unavailability_interval
    return point.simulated.unavailability, low, high


def outlay_label(result: RunResult) -> str:
    cost = "Cost of what is added" if result.baseline else "Cost"
    return label(heading(result.study, "Cost of ownership" if result.study.economics else cost), 50)


def _mission_data(result: RunResult) -> Table:
    rows = [
        [p.cost, p.reliability, p.unreliability, p.by, *(_simulated(p) if p.simulated else [None] * 3)]
        for p in result.front
    ]
    return ["cost", "reliability", "unreliability", "by", "simulated_unreliability", "low", "high"], rows


def front_chart(result: RunResult) -> Chart:
    least = min((point.loss for point in result.front if point.loss), default=1e-9) / 3

    def hours(unavailabilities: ArrayLike) -> Floats:
        return result._measure.scale * np.maximum(unavailabilities, least)

    def draw(axes: Axes) -> None:
        costs, downs = np.transpose([(point.outlay, point.loss) for point in result.front])
        if proven := result.exact_front:
            lows = hours([proven.best_for(cost).unavailability for cost in proven.costs])
            axes.step(proven.costs, lows, where="post", color=GREY, lw=1.2, label="Exact front")
        axes.step(
            costs, hours(downs), where="post", color=BLUE, lw=1.2, marker="o" * (len(costs) <= 150), ms=3, label="Front"
        )
        buys = [buy.place for buy in result.break_even]
        axes.plot(costs[buys], hours(downs[buys]), "D", color=GREEN, ms=4.5, label="Cost-optimal at some price")
        if checked := [(p.outlay, *ends) for p in result.front if (ends := p.loss_interval)]:
            at, lows, highs = np.transpose(checked)
            axes.vlines(at, hours(lows), hours(highs), color=INK, lw=1, label="Simulated, 95 % interval")
        best = costs[result.place], hours(downs[result.place])
        axes.plot(*best, "o", ms=11, mfc="none", mec=ORANGE, mew=2, label="Recommended")
        axes.set(xlabel=outlay_label(result), ylabel=capitalized(result._measure.name))
        log_scale(axes, "y")
        axes.locator_params("x", nbins=5)
        axes.xaxis.set_major_formatter(lambda cost, _: amount_text(round(cost, 9)))
        axes.legend(loc="upper right")

    if result.study._seeks_reliability:
        return Chart("front", "Unreliability against cost", draw, *_mission_data(result), size=(6.5, 4.0))
    header = ["cost", "availability", "unavailability", "by", "simulated_unavailability", "low", "high"]
    rows = [
        [p.cost, p.availability, p.unavailability, p.by, *(_simulated(p) if p.simulated else [None] * 3)]
        + [p.ownership_cost, p.life_cycle_cost] * bool(p.life_cycle)
        + [p.production_availability] * bool(p.production)
        for p in result.front
    ]
    header += ["ownership_cost", "life_cycle_cost"] * bool(result.study.economics)
    header += ["production_availability"] * bool(result.study.demand)
    return Chart("front", f"{capitalized(result._measure.name)} against cost", draw, header, rows, size=(6.5, 4.0))


def _causes_chart(causes: TodayAndAfter, kind: str) -> Chart:
    scale, parts = causes.measure.scale, causes.parts[kind]
    shown = parts[:_MOST_BARS]
    series = [("Today", BLUE, [scale * part.loss for part in shown])]
    if shown[0].loss_after is not None:
        series.append(("Recommended design", ORANGE, [scale * (part.loss_after or 0.0) for part in shown]))
    height = 0.76 / len(series)

    def draw(axes: Axes) -> None:
        for number, (name, colour, losses) in enumerate(series):
            bars = axes.barh(
                np.arange(len(shown)) - 0.38 + height * (number + 0.5), losses, height, color=colour, label=name
            )
            axes.bar_label(bars, list(map(rounded_text, losses)), padding=3, fontsize=8.5)
        axes.set_yticks(range(len(shown)), labels([part.name for part in shown], 24))
        axes.set(xlabel=capitalized(causes.loss_name), ylim=(len(shown) - 0.4, -0.6))
        axes.margins(x=0.18)
        axes.locator_params("x", nbins=4)
        axes.grid(False, axis="y")
        axes.figure.legend(loc="outside upper center", ncols=2)

    header = [kind, f"today: {causes.loss_name}", f"recommended: {causes.loss_name}"]
    rows = [[part.name, scale * part.loss, part.loss_after and scale * part.loss_after] for part in parts]
    caption = f"By {kind.lower()}, with today's worst first."
    return Chart(
        f"today-by-{kind.lower()}", caption, draw, header, rows, (4.6, 1.2 + 0.18 * (len(series) + 0.2) * len(shown))
    )


def causes_charts(causes: TodayAndAfter) -> list[Chart]:
    """By area and by subsystem, or failing those by component."""
    kinds = [kind for kind in ("Area", "Subsystem") if kind in causes.parts]
    return [_causes_chart(causes, kind) for kind in kinds or causes.parts.keys() & {"Component"}]


def _whole_plant_chart(result: RunResult) -> Chart | None:
    points = [point for point in result.front if point.simulated and point.predicted is not None]
    measure = result._measure
    name = "hours below demand a year" if result.study.counts_production else measure.name
    rows = [[p.cost, *(measure.scale * down for down in (1 - (p.predicted or 0.0), *_simulated(p)))] for p in points]
    rows = [row for row in rows if row[1] > 0 and row[2] > 0]

    def draw(axes: Axes) -> None:
        _, predicted, simulated, low, high = zip(*rows, strict=True)
        axes.plot(*[[min(simulated), max(simulated)]] * 2, color=GREY, lw=1)
        axes.hlines(predicted, low, high, color=BLUE, lw=1)
        axes.plot(simulated, predicted, "o", ms=4)
        axes.set(xlabel=f"Re-validated {name}", ylabel=f"Predicted {name}")
        log_scale(axes, "x")
        log_scale(axes, "y")

    caption = "Predicted against re-validated results, with 95 % intervals. On the line, the two agree."
    return Chart("predicted", caption, draw, ["cost", "predicted", "simulated", "low", "high"], rows) if rows else None


def prediction_chart(result: RunResult) -> Chart | None:
    if result.distance:
        return _whole_plant_chart(result)
    points = dict.fromkeys(step.point for step in result.steps if step.point.simulated)
    sought = "reliability" if result.study._seeks_reliability else "availability"
    rows = [[p.cost, p.predicted, *(1 - value for value in _simulated(p))] for p in points]

    def draw(axes: Axes) -> None:
        _, predicted, simulated, high, low = zip(*rows, strict=True)
        axes.axline((min(simulated), min(simulated)), slope=1, color=GREY, lw=1)
        axes.hlines(predicted, low, high, color=BLUE, lw=1)
        axes.plot(simulated, predicted, "o", ms=4)
        axes.set(xlabel=f"Simulated {sought}", ylabel=f"Predicted {sought}")

    caption = f"Predicted against simulated {sought} of the designs found. On the line, the two agree."
    return Chart("predicted", caption, draw, ["cost", "predicted", "simulated", "high", "low"], rows) if rows else None
