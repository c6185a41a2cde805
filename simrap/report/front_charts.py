"""The figures of a front."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from simrap.core.arrays import Floats
from simrap.model.units import HOURS_A_YEAR
from simrap.report.drawing import BLUE, GREEN, GREY, INK, ORANGE, Chart, label, log_scale
from simrap.results import Point, RunResult
from simrap.results.money import heading, hours_words, loss_scale
from simrap.results.tabular import Table
from simrap.results.text import amount_text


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
        return loss_scale(result.study) * np.maximum(unavailabilities, least)

    def draw(axes: Axes) -> None:
        costs, downs = np.transpose([(point.outlay, point.loss) for point in result.front])
        if proven := result.exact_front:
            lows = hours([proven.best_for(cost).unavailability for cost in proven.costs])
            axes.step(proven.costs, lows, where="post", color=GREY, lw=1.2, label="Exact front")
        axes.step(
            costs, hours(downs), where="post", color=BLUE, lw=1.2, marker="o" * (len(costs) <= 150), ms=3, label="Front"
        )
        buys = [buy.place for buy in result.break_even]
        axes.plot(costs[buys], hours(downs[buys]), "D", color=GREEN, ms=4.5, label="Best buys")
        if checked := [(p.outlay, *ends) for p in result.front if (ends := p.loss_interval)]:
            at, lows, highs = np.transpose(checked)
            axes.vlines(at, hours(lows), hours(highs), color=INK, lw=1, label="Simulated, 95 % interval")
        best = costs[result.place], hours(downs[result.place])
        axes.plot(*best, "o", ms=11, mfc="none", mec=ORANGE, mew=2, label="Recommended")
        axes.set(xlabel=outlay_label(result), ylabel=hours_words(result.study).capitalize())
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
    return Chart("front", "Downtime against cost", draw, header, rows, size=(6.5, 4.0))


def _whole_plant_chart(result: RunResult) -> Chart | None:
    points = [point for point in result.front if point.simulated and point.predicted is not None]
    rows = [[p.cost, *(HOURS_A_YEAR * down for down in (1 - (p.predicted or 0.0), *_simulated(p)))] for p in points]
    rows = [row for row in rows if row[1] > 0 and row[2] > 0]

    def draw(axes: Axes) -> None:
        _, predicted, simulated, low, high = zip(*rows, strict=True)
        axes.plot(*[[min(simulated), max(simulated)]] * 2, color=GREY, lw=1)
        axes.hlines(predicted, low, high, color=BLUE, lw=1)
        axes.plot(simulated, predicted, "o", ms=4)
        axes.set(xlabel="Simulated afresh, hours a year", ylabel="Predicted, hours a year")
        log_scale(axes, "x")
        log_scale(axes, "y")

    caption = "Predicted against re-validated downtime, with 95 % intervals. On the line, the two agree."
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
