"""The figures of one design: who causes the downtime, the first years, and doubt."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from simrap.model.units import HOURS_A_YEAR
from simrap.report.capacity_charts import capacity_charts
from simrap.report.drawing import BLUE, GREY, ORANGE, Chart, label, labels
from simrap.report.operation_charts import operation_charts
from simrap.results import Evaluation
from simrap.results.horizon import Horizon, Output
from simrap.results.importance import SHUTDOWNS
from simrap.results.text import short_path
from simrap.results.uncertainty import Doubted

_MOST_BARS = 15


def _shares(name: str, of: str, by_subsystem: Mapping[str, float], planned: float) -> Chart:
    shares = list(by_subsystem.items())
    bars = (
        shares
        if len(shares) <= _MOST_BARS
        else [*shares[: _MOST_BARS - 1], ("All others", sum(s for _, s in shares[_MOST_BARS - 1 :]))]
    )
    rest = [(SHUTDOWNS, planned)] * (planned > 0)
    bars, shares, colours = bars + rest, shares + rest, [BLUE] * len(bars) + [GREY] * len(rest)

    def draw(axes: Axes) -> None:
        drawn = axes.barh(range(len(bars)), [100 * share for _, share in bars], 0.62, color=colours)
        axes.bar_label(drawn, fmt=lambda share: f"{share:.{int(share < 9.95)}f} %", padding=3, fontsize=9)
        axes.set_yticks(range(len(bars)), labels([name for name, _ in bars], 26))
        axes.set(xlabel=f"Share of the {of}, %", ylim=(len(bars) - 0.4, -0.6))
        axes.margins(x=0.12)
        axes.grid(False, axis="y")

    size = (4.6, 0.9 + 0.28 * len(bars))
    return Chart(name, f"Each subsystem's share of the {of}.", draw, ["subsystem", "share"], shares, size)


def outage_chart(found: Evaluation) -> Chart:
    """Where there is no importance."""
    worst = sorted(found.subsystems, key=lambda one: -one.unavailability)[:_MOST_BARS]
    rows = [("The plant", HOURS_A_YEAR * found.unavailability)]
    rows += [(one.name, HOURS_A_YEAR * one.unavailability) for one in worst]

    def draw(axes: Axes) -> None:
        axes.barh(range(len(rows)), [hours for _, hours in rows], 0.62, color=[ORANGE, *[BLUE] * len(worst)])
        axes.set_yticks(range(len(rows)), labels([name for name, _ in rows], 26))
        axes.set(xlabel="Hours down a year", ylim=(len(rows) - 0.4, -0.6))
        axes.grid(False, axis="y")

    return Chart("outages", "Hours down a year.", draw, ["part", "hours"], rows, (4.6, 0.9 + 0.28 * len(rows)))


def _reliability(horizon: Horizon, unit: str) -> Chart:
    def draw(axes: Axes) -> None:
        axes.plot(horizon.times, horizon.reliability, lw=1.4)
        axes.set(xlabel=f"Time since new ({label(unit)})", ylabel="Reliability", xlim=0)

    rows = list(zip(horizon.times, horizon.reliability, strict=True))
    return Chart("reliability", "The chance of no outage by each time.", draw, ["time", "reliability"], rows)


def _over_time(horizon: Horizon, unit: str, steady: float) -> Chart:
    def draw(axes: Axes) -> None:
        axes.fill_between(horizon.times, horizon.low, horizon.high, color=BLUE, alpha=0.18, lw=0, label="95 % band")
        axes.plot(horizon.times, horizon.availability, lw=1.2)
        axes.axhline(steady, color=GREY, lw=1, ls="--", label="Steady state")
        axes.set(xlabel=f"Time since new ({label(unit)})", ylabel="Availability")
        axes.legend(loc="upper right")

    rows = list(zip(horizon.times, horizon.availability, horizon.low, horizon.high, strict=True))
    return Chart(
        "over-time", "The chance of being up at each time.", draw, ["time", "availability", "low", "high"], rows
    )


def _period(horizon: Horizon, unit: str, output: Output | None = None) -> Chart:
    rows = [(int(percent), value) for percent, value in (output or horizon).percentiles.items()]
    name, what = ("output", "production availability") if output else ("period", "availability")

    def draw(axes: Axes) -> None:
        axes.plot([value for _, value in rows], [percent for percent, _ in rows])
        if horizon.contract is not None:
            axes.axvline(horizon.contract, color=ORANGE, lw=1.2, label="Contract")
            axes.legend(loc="upper left")
        axes.set(
            xlabel=f"{what.capitalize()} over {horizon.period:,.10g} {label(unit)}",
            ylabel="Chance of less, %",
            ylim=(0, 100),
        )
        axes.locator_params("x", nbins=5)

    return Chart(name, f"The distribution of one period's {what}.", draw, ["percentile", what.replace(" ", "_")], rows)


def _tornado(doubt: Doubted) -> Chart:
    swings, centre = doubt.tornado[:_MOST_BARS], 8760 * doubt.nominal

    def draw(axes: Axes) -> None:
        for end, colour, offset in (("low", BLUE, -0.17), ("high", ORANGE, 0.17)):
            lengths = [8760 * getattr(swing, f"at_{end}") - centre for swing in swings]
            bars = axes.barh(
                [row + offset for row in range(len(swings))],
                lengths,
                0.34,
                centre,
                color=colour,
                label=f"At its {end} end",
            )
            axes.bar_label(bars, [f"{getattr(swing, end):.4g}" for swing in swings], padding=3, fontsize=8)
        axes.axvline(centre, color=GREY, lw=1)
        axes.set_yticks(range(len(swings)), labels([short_path(swing.path) for swing in swings], 44))
        axes.set(xlabel="Hours down a year", ylim=(len(swings) - 0.4, -0.6))
        axes.use_sticky_edges = False
        axes.margins(x=0.12)
        axes.grid(False, axis="y")
        axes.legend(loc="lower right", fontsize=8)

    header = ["path", "low", "high", "unavailability_at_low", "unavailability_at_high"]
    rows = [list(vars(swing).values()) for swing in doubt.tornado]
    caption = "One parameter at a time at each end of its range."
    return Chart("tornado", caption, draw, header, rows, (7.5, 1.2 + 0.45 * len(swings)))


def insight_charts(found: Evaluation | None) -> dict[str, Chart]:
    charts = operation_charts(found) if found else []
    if found and (shares := found.importance):
        measure = "time short" if found.production else "downtime"
        charts.append(_shares("downtime", measure, shares.subsystem_shares, shares.shutdowns_share))
        if found.production:
            charts.append(_shares("lost", "lost production", shares.lost_shares, shares.shutdowns_lost_share))
    if found and found.design.demand and found.capacity:
        charts += capacity_charts(found, found.design.demand)
    if found and found.horizon:
        unit = found.design.time_unit
        charts += [_over_time(found.horizon, unit, found.availability), _period(found.horizon, unit)]
        charts += [_reliability(found.horizon, unit)] if found.horizon.reliability else []
        charts += [_period(found.horizon, unit, found.horizon.production)] * bool(found.horizon.production)
    if found and found.doubt:
        charts.append(_tornado(found.doubt))
    return {chart.name: chart for chart in charts}
