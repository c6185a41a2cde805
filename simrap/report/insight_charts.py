"""The charts of one design."""

from collections.abc import Iterable, Mapping

import numpy as np
from matplotlib.axes import Axes

from simrap.core.arrays import Floats
from simrap.model import Demand
from simrap.model.figures import StoreFigures
from simrap.model.units import HOURS_A_YEAR
from simrap.report.drawing import BLUE, GREEN, GREY, ORANGE, Chart, label, labels, log_scale
from simrap.report.period_charts import period_charts
from simrap.results import Evaluation
from simrap.results.horizon import Horizon, Output
from simrap.results.importance import SHUTDOWNS
from simrap.results.labels import path_label
from simrap.results.mission import MissionUncertainty
from simrap.results.safety import SafetyFunction
from simrap.results.uncertainty import Doubted

_MOST_BARS, _MOST_STORES, _MOST_STEPS = 15, 12, 500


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


def mission_chart(found: Evaluation) -> Chart:
    """The unreliability of the plant, and of its worst parts where a formula has solved them."""
    assert found.mission is not None
    worst = sorted(found.mission.parts, key=lambda one: -one.unreliability)[:_MOST_BARS]
    rows = [("The plant", found.mission.unavailability), *((one.name, one.unreliability) for one in worst)]

    def draw(axes: Axes) -> None:
        axes.barh(range(len(rows)), [chance for _, chance in rows], 0.62, color=[ORANGE, *[BLUE] * len(worst)])
        axes.set_yticks(range(len(rows)), labels([name for name, _ in rows], 26))
        axes.set(xlabel="Unreliability", ylim=(len(rows) - 0.4, -0.6))
        axes.grid(False, axis="y")

    caption, size = "The chance of an outage within the mission.", (4.6, 0.9 + 0.28 * len(rows))
    return Chart("unreliability", caption, draw, ["part", "unreliability"], rows, size)


def _reliability(horizon: Horizon, unit: str) -> Chart:
    def draw(axes: Axes) -> None:
        axes.plot(horizon.times, horizon.reliability, lw=1.4)
        axes.set(xlabel=f"Time since new ({label(unit)})", ylabel="Reliability", xlim=0)

    rows = list(zip(horizon.times, horizon.reliability, strict=True))
    return Chart("reliability", "The chance of no outage by each time.", draw, [f"time ({unit})", "reliability"], rows)


def _over_time(horizon: Horizon, unit: str, mean: float, name: str) -> Chart:
    def draw(axes: Axes) -> None:
        if not horizon.is_exact:
            axes.fill_between(horizon.times, horizon.low, horizon.high, color=BLUE, alpha=0.18, lw=0, label="95 % band")
        axes.plot(horizon.times, horizon.availability, lw=1.2)
        axes.axhline(mean, color=GREY, lw=1, ls="--", label=name)
        axes.set(xlabel=f"Time since new ({label(unit)})", ylabel="Availability")
        axes.legend(loc="upper right")

    rows = list(zip(horizon.times, horizon.availability, horizon.low, horizon.high, strict=True))
    return Chart(
        "over-time",
        "The chance of being up at each time.",
        draw,
        [f"time ({unit})", "availability", "low", "high"],
        rows,
    )


def _period(horizon: Horizon, unit: str, output: Output | None = None) -> Chart:
    rows = [(int(percent), value) for percent, value in (output or horizon).percentiles.items()]
    name, what = ("output", "production efficiency") if output else ("period", "availability")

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


def _tornado(doubt: Doubted, found: Evaluation) -> Chart:
    """Of the production lost, where there is a demand."""
    if isinstance(doubt, MissionUncertainty):
        scale, loss, axis = 1.0, "unreliability", "Unreliability"
    elif found.safety:
        scale, loss, axis = 1.0, "unavailability", "PFDavg"
    elif doubt.production:
        scale, loss, axis = HOURS_A_YEAR, "production_loss", "Hours of production lost a year"
    else:
        scale, loss, axis = HOURS_A_YEAR, "unavailability", "Hours down a year"
    doubt = doubt.production or doubt
    swings, centre = doubt.tornado[:_MOST_BARS], scale * doubt.nominal

    def draw(axes: Axes) -> None:
        for end, colour, offset in (("low", BLUE, -0.17), ("high", ORANGE, 0.17)):
            lengths = [scale * getattr(swing, f"at_{end}") - centre for swing in swings]
            bars = axes.barh(
                [row + offset for row in range(len(swings))],
                lengths,
                0.34,
                centre,
                color=colour,
                label=f"At its {end} end",
            )
            axes.bar_label(bars, [f"{getattr(swing, end):.4g}" for swing in swings], padding=3, fontsize=9)
        axes.axvline(centre, color=GREY, lw=1)
        axes.set_yticks(range(len(swings)), labels([path_label(swing.path, found.design) for swing in swings], 52))
        axes.set(xlabel=axis, ylim=(len(swings) - 0.4, -0.6))
        axes.use_sticky_edges = False
        axes.margins(x=0.12)
        axes.grid(False, axis="y")
        axes.legend(loc="lower right", fontsize=9)

    header = ["path", "low", "high", f"{loss}_at_low", f"{loss}_at_high"]
    rows = [list(vars(swing).values()) for swing in doubt.tornado]
    caption = "One parameter at a time at each end of its range."
    return Chart("tornado", caption, draw, header, rows, (7.5, 1.2 + 0.45 * len(swings)))


def _duration(pairs: Iterable[tuple[float, float]]) -> Floats:
    """Two rows, the greatest amount first: the amount, and the share of the time with at least that."""
    amounts, shares = np.array(sorted(pairs, reverse=True)).T
    kept = np.unique(np.linspace(0, len(amounts) - 1, _MOST_STEPS).round().astype(int))
    return np.array([amounts, shares.cumsum()])[:, kept]


def _capacity_charts(found: Evaluation, demand: Demand) -> list[Chart]:
    """An unlimited capacity is drawn a little above all else."""
    axis = "Capacity and demand" + f" ({label(demand.unit or '')})" * bool(demand.unit)
    top = max([*demand.distribution, *(size for size, _ in found.capacity if size < np.inf)])
    capacity = [(min(size, 1.1 * top), share) for size, share in found.capacity]
    supply, load = _duration(capacity), _duration(demand.distribution.items())

    def both(axes: Axes) -> None:
        for (amounts, shares), colour, name in ((supply, BLUE, "Capacity"), (load, ORANGE, "Demand")):
            axes.stairs(amounts, 100 * np.r_[0, shares], baseline=None, color=colour, lw=1.6, label=name)
        axes.set(xlabel="Share of the time with at least so much, %", ylabel=axis, ylim=(0, None))
        axes.legend(loc="lower left")

    sizes, shares = np.transpose(capacity)
    hours = HOURS_A_YEAR * shares.cumsum()
    rows = np.flatnonzero(hours >= min(1e-3, HOURS_A_YEAR * found.unavailability / 100))

    def tail(axes: Axes) -> None:
        low, high = min(demand.distribution), max(demand.distribution)
        axes.axhspan(low, high, color=ORANGE, alpha=0.25, lw=1.5, label="Demand, least to most")
        axes.stairs(
            sizes[rows], np.r_[hours[rows[0]] / 3, hours[rows]], baseline=None, color=BLUE, lw=1.6, label="Capacity"
        )
        axes.set(xlabel="Hours a year with at most so much", ylabel=axis)
        log_scale(axes, "x")
        axes.legend(loc="lower right")

    table = [(name, *pair) for name, curve in (("capacity", supply), ("demand", load)) for pair in curve.T.tolist()]
    caption = "Duration curves. The two are independent, so any capacity may meet any demand."
    return [
        Chart("duration", caption, both, ["of", "amount", "share_of_time_with_at_least"], table),
        Chart(
            "shortfall", "The rare low capacities, on a logarithmic axis.", tail, ["capacity", "share"], found.capacity
        ),
    ]


def _levels(number: int, store: StoreFigures, size: float, unit: str) -> Chart:
    edges = np.linspace(0, size, len(store.between) + 1)
    below = np.minimum(np.cumsum([store.empty, *store.between]), 1.0)

    def draw(axes: Axes) -> None:
        shown = np.append(below, 1.0) > 0
        axes.plot(np.append(edges, size)[shown], 100 * np.append(below, 1.0)[shown], color=GREEN, marker="o", ms=2.5)
        axes.set(xlabel=f"Level ({label(unit)})", ylabel="Time at or below it, %", xlim=(-0.02 * size, 1.02 * size))
        log_scale(axes, "y")

    rows = list(zip(edges.tolist(), below.tolist(), strict=True))
    caption = f"The distribution of the level of {label(store.name, 60)}."
    return Chart(f"level-{number}", caption, draw, ["level", "share_of_time_at_or_below"], rows, (3.6, 2.7))


def _saw_tooth(safety: SafetyFunction, unit: str) -> Chart:
    def draw(axes: Axes) -> None:
        axes.plot(safety.times, safety.pfd, color=BLUE, lw=1.2, label="At each time")
        axes.axhline(safety.pfd_avg, color=ORANGE, lw=1.2, label="Mean (PFDavg)")
        for band in (band for band in range(1, 5) if 0.03 * max(safety.pfd) < 10.0**-band < 1.3 * max(safety.pfd)):
            axes.axhline(10.0**-band, color=GREY, lw=1, ls="--", label=f"Upper limit of SIL {band}")
        axes.set(xlabel=f"Time ({label(unit)})", ylabel="Probability of failure on demand", ylim=0, xlim=0)
        axes.set_ylim(top=1.45 * axes.get_ylim()[1])  # room for the legend
        axes.legend(loc="upper left", ncols=2, fontsize=9)

    caption = "Hidden failures gather until a test finds them."
    rows = list(zip(safety.times, safety.pfd, strict=True))
    return Chart("saw-tooth", caption, draw, ["time", "pfd"], rows, (8.0, 3.2))


def _horizon_charts(found: Evaluation, horizon: Horizon) -> list[Chart]:
    """The periods of a life differ, so they are not pooled."""
    unit, charts = found.design.time_unit, period_charts(found.design, horizon)
    mean = "Mean over the life" if found.design._life else "Steady state"
    if found.design._life and charts:
        return charts
    charts.append(_over_time(horizon, unit, found.availability, mean))
    charts += [_reliability(horizon, unit)] if horizon.reliability else []
    charts.append(_period(horizon, unit))
    return [*charts, _period(horizon, unit, horizon.production)] if horizon.production else charts


def insight_charts(found: Evaluation) -> dict[str, list[Chart]]:
    """By the key of the section that each belongs to."""
    design, unit = found.design, found.design.time_unit
    stores = [(one, store.holds) for one, store in zip(found.stores, design.stores, strict=False) if store.holds]
    held = f"{design.demand.unit or 'capacity'} x {unit}" if design.demand else unit
    charts = {"stores": [_levels(number, *pair, held) for number, pair in enumerate(stores[:_MOST_STORES], 1)]}
    if found.safety and found.safety.times:
        charts["safety"] = [_saw_tooth(found.safety, unit)]
    if (shares := found.importance) and not design._seeks_reliability:
        measure = "time short" if found.production else "PFDavg" if found.safety else "downtime"
        charts["downtime"] = [_shares("downtime", measure, shares.subsystem_shares, shares.shutdowns_share)]
        if found.production:
            charts["production"] = [_shares("lost", "lost production", shares.lost_shares, shares.shutdowns_lost_share)]
    if design.demand and found.capacity:
        charts["capacity"] = _capacity_charts(found, design.demand)
    if found.horizon:
        charts["horizon"] = _horizon_charts(found, found.horizon)
    if found.doubt:
        charts["doubt"] = [_tornado(found.doubt, found)]
    return charts
