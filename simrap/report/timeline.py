"""One history as lanes: the plant, its stores and its units."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from simrap.report.drawing import BLUE, GREEN, GREY, INK, NARROW, ORANGE, PURPLE, RED, Chart, label, labels
from simrap.results.audit import Event, EventLog

_MOST_UNITS, _MOST_STORES = 24, 6
_COLOURS = {
    "Running": "#d5e3f3",
    "Standing by": "#f1f3f5",
    "Failed unnoticed": PURPLE,
    "Failed, waiting": ORANGE,
    "In repair": RED,
    "Maintenance": BLUE,
    "Shut down": GREY,
}
_JOBS = {
    "fails unnoticed": "Failed unnoticed",
    "work begins": "In repair",
    **dict.fromkeys(("waits for a part", "waits for a crew", "crew called out"), "Failed, waiting"),
}
_ROLES = {"runs": "Running", "stands by": "Standing by", "is switched in": "Standing by"}
Spans = dict[str, list[tuple[float, float]]]


def _spans(events: list[Event], end: float) -> Spans:
    """Of one unit, by what is drawn. A job is drawn over its role, since a degraded unit runs on."""
    spans, since = dict[str, list[tuple[float, float]]](), dict[object, tuple[str, float]]()

    def change(track: object, state: str | None, time: float) -> None:
        if before := since.pop(track, None):
            spans.setdefault(before[0], []).append((before[1], time - before[1]))
        since.update({track: (state, time)} if state else {})

    for time, _, mode, kind, _ in events:
        if kind in _ROLES:
            change("role", _ROLES[kind], time)
        elif kind.startswith("shutdown"):
            change("shutdown", "Shut down" if kind.endswith("begins") else None, time)
        else:
            change((mode,), "Maintenance" if mode == "maintenance" and kind in _JOBS else _JOBS.get(kind), time)
    for track in list(since):
        change(track, None, end)
    return spans


def timeline_chart(log: EventLog, unit: str) -> Chart:
    stores, by_unit = log.levels[:_MOST_STORES], dict[str, list[Event]]()
    for event in (one for one in log.events if one.unit not in ("", *(name for name, *_ in log.levels))):
        by_unit.setdefault(event.unit, []).append(event)
    plant = [event for event in log.events if not event.unit]
    ends = [*(event.time for event in plant[1:]), log.length]
    outages = [
        (one.time, end - one.time) for one, end in zip(plant, ends, strict=True) if one.up < 1 and end > one.time
    ]
    lanes = {name: _spans(events, log.length) for name, events in by_unit.items()}
    blame = Counter(
        {name: sum(one.up < 1 and one.time > 0 for one in own) + len(own) / 1e3 for name, own in by_unit.items()}
    )
    kept = {name for name, _ in blame.most_common(_MOST_UNITS)}
    names = [name for name in lanes if name in kept]

    def draw(axes: Axes) -> None:
        def bars(row: int, spans: list[tuple[float, float]], colour: str, edge: float) -> None:
            axes.broken_barh(spans, (row - 0.36, 0.72), facecolors=colour, edgecolors=colour, linewidth=edge)

        bars(0, [(0, log.length)], _COLOURS["Running"], 0)
        bars(0, outages, INK, 0.8)
        for row, (_, times, levels) in enumerate(stores, 1):
            axes.fill_between(times, row + 0.42, row + 0.42 - 0.84 * np.array(levels), color=GREEN, alpha=0.6, lw=0.4)
        for row, name in enumerate(names, 1 + len(stores)):
            for place, (state, colour) in enumerate(_COLOURS.items()):
                if state in lanes[name]:
                    bars(row, lanes[name][state], colour, 0.8 * (place > 1))
        titles = labels(["The plant", *(name for name, *_ in stores), *names], 34)
        axes.set_yticks(range(len(titles)), titles, fontsize=9)
        axes.set(xlabel=f"Time since new ({label(unit)})", xlim=(0, log.length), ylim=(len(titles) - 0.4, -0.6))
        axes.grid(False)
        seen = {state: colour for state, colour in _COLOURS.items() if any(state in lanes[name] for name in names)}
        keys = [Patch(color=colour, label=state) for state, colour in ({"Plant down": INK} | seen).items()]
        axes.figure.legend(
            handles=keys,
            loc="outside upper center",
            ncols=4 if axes.figure.bbox.width > NARROW * axes.figure.dpi else 3,
            fontsize=9,
        )

    caption = "One simulated history." + " A buffer's lane shows its level." * bool(stores)
    caption += f" Of {len(lanes):,} units, it shows the {len(names)} most involved in outages." * (
        len(names) < len(lanes)
    )
    return Chart("timeline", caption, draw, *log.table(), (8.5, 1.3 + 0.24 * (1 + len(stores) + len(names))))
