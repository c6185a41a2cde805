"""The figures of a front."""

from matplotlib.axes import Axes

from simrap.report.drawing import BLUE, GREY, INK, ORANGE, Chart, log_scale
from simrap.results import Point, RunResult


def has_many_nines(result: RunResult) -> bool:
    """Whether the front would lie flat against 1 on a plain axis."""
    return result.recommended.unavailability < 0.02 and result.front[-1].unavailability > 0


def _simulated(point: Point) -> tuple[float, float, float]:
    """The simulated unavailability and its interval."""
    assert point.simulated is not None and point.simulated.unavailability_interval is not None
    low, high = point.simulated.unavailability_interval
    return point.simulated.unavailability, low, high


def front_chart(result: RunResult) -> Chart:
    nines = has_many_nines(result)

    def height(point: Point) -> float:
        return point.unavailability if nines else point.availability

    def draw(axes: Axes) -> None:
        costs, heights = [point.cost for point in result.front], [height(point) for point in result.front]
        if proven := result.exact_front:
            tops = [one.unavailability if nines else one.availability for one in map(proven.best_for, proven.costs)]
            axes.step(proven.costs, tops, where="post", color=GREY, lw=1.2, label="Exact front")
        marker = "o" if len(costs) <= 150 else ""
        axes.step(costs, heights, where="post", color=BLUE, lw=1.2, marker=marker, ms=3, label="Front")
        if checked := [(point.cost, *_simulated(point)) for point in result.front if point.simulated]:
            at, _, *ends = zip(*checked, strict=True)
            lows, highs = ([end if nines else 1 - end for end in side] for side in ends)
            axes.vlines(at, lows, highs, color=INK, lw=1, label="Simulated, 95 % interval")
        best = result.recommended
        axes.plot(best.cost, height(best), "o", ms=9, mfc="none", mec=ORANGE, mew=2, label="Recommended")
        axes.set(xlabel="Cost", ylabel="Unavailability" if nines else "Availability")
        if nines:
            log_scale(axes, "y")
            axes.invert_yaxis()
        axes.legend(loc="lower right")

    header = ["cost", "availability", "unavailability", "by", "simulated_unavailability", "low", "high"]
    rows = [
        [p.cost, p.availability, p.unavailability, p.by, *(_simulated(p) if p.simulated else [None] * 3)]
        for p in result.front
    ]
    return Chart("front", "Availability against cost", draw, header, rows, size=(6.5, 4.0))


def prediction_chart(result: RunResult) -> Chart | None:
    points = dict.fromkeys(step.point for step in result.steps if step.point.simulated)
    rows = [[p.cost, p.predicted, *(1 - value for value in _simulated(p))] for p in points]

    def draw(axes: Axes) -> None:
        _, predicted, simulated, high, low = zip(*rows, strict=True)
        axes.axline((min(simulated), min(simulated)), slope=1, color=GREY, lw=1)
        axes.hlines(predicted, low, high, color=BLUE, lw=1)
        axes.plot(simulated, predicted, "o", ms=4)
        axes.set(xlabel="Simulated availability", ylabel="Predicted availability")

    caption = "Predicted against simulated availability of the designs found. On the line, the two agree."
    return Chart("predicted", caption, draw, ["cost", "predicted", "simulated", "high", "low"], rows) if rows else None
