"""One history from new, event by event. It is read off the states between events, so what takes no time has no row."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from simrap.core.errors import StudyError
from simrap.core.seed import MISSIONS, Seed
from simrap.model import Study
from simrap.model.structure.scale import least_losses
from simrap.model.units import HOURS_A_YEAR, year_in
from simrap.results.audit import Event, EventLog
from simrap.simulation import plant as states
from simrap.simulation.engines import recorder
from simrap.simulation.history import History
from simrap.simulation.statistics.run_length import event_rate

MAX_ROWS = 2_000_000
_CELLS_AT_ONCE = 2_000_000
_FEWEST_DRAWN, _MOST_DRAWN = 60, 1_500
"""Events of a timeline."""
_STAGES = {
    states.NO_PART: "waits for a part",
    states.WAITING: "waits for a crew",
    states.DEFERRED: "waits for redundancy",
    states.CALLED_OUT: "crew called out",
    states.IN_REPAIR: "work begins",
}
_ROLES = {states.RUNNING: "runs", states.SPARE: "stands by", states.SWITCHING: "is switched in"}


def _kinds(before: int, after: int, is_maintenance: bool) -> Iterator[str]:
    """Of what took a job from one stage to another."""
    if before == states.IN_REPAIR:
        yield "work ends"
    if after == states.SOUND:
        yield from ["cancelled" if is_maintenance else "renewed"] * (before != states.IN_REPAIR)
    elif after == states.UNNOTICED:
        yield "fails unnoticed"
    else:
        if before in (states.SOUND, states.IN_REPAIR, states.UNNOTICED):
            yield "found" if before == states.UNNOTICED else "falls due" if is_maintenance else "fails"
        yield _STAGES[after]


class _Reader:
    def __init__(self, study: Study) -> None:
        design = study.flat
        self.stores, self.units, self.jobs = design._held_stores, list[str](), list[tuple[str, str, bool]]()
        pairs = zip(design.subsystems, study.origins, strict=True)  # a lone mode has its name only in the study
        for subsystem, one in ((copy, c) for copy, origin in pairs for c in study.subsystems[origin].installed):
            for number in range(1, (one.count or 0) + 1):
                self.units.append(name := f"{subsystem.name}: {one.name}" + f" #{number}" * (one.count != 1))
                self.jobs += [(name, mode, False) for mode in [mode.name for mode in one.modes] or [""]]
                self.jobs.append((name, "maintenance", True))
        self._stopped = np.array([len(c.by_mode) + 1 for _, c in design.installed() for _ in range(c.count or 0)])
        self.floor = least_losses(design)[1] if design.demand else 0.0
        self._last: list[Any] = [[states.SOUND] * len(self.jobs), [-1] * len(self.units), [0] * len(self.units)]
        self.restarts = [name or "" for name in design._restarts]
        self._last += [[states.FULL] * len(self.stores), [False] * len(self.restarts), [-1.0]]

    def _store_states(self, found: History) -> np.ndarray:
        sizes = np.array([store.holds for store in self.stores])
        at_an_end = (found.slopes == 0) & (np.minimum(found.levels, sizes - found.levels) <= 1e-9 * sizes)
        return np.where(at_an_end, np.where(found.levels < sizes / 2, states.EMPTY, states.FULL), states.BETWEEN)

    def events(self, found: History) -> list[Event]:
        ups = np.round(1 - self.floor - found.spells[:, 3] / found.spells[:, 1], 12) + 0.0
        is_stopped = (found.reasons == self._stopped) & (found.states >= states.WAITING)
        is_restarting = found.restarts == states.RESTARTING
        tables = (found.stages, found.states, is_stopped, self._store_states(found), is_restarting, ups[:, None])
        rows: list[tuple[int, str, str, str]] = []
        for number, table in enumerate(tables):
            before = np.vstack([self._last[number], table[:-1]])
            for row, column in np.argwhere(before != table).tolist():
                rows += [
                    (row, *words) for words in self._words(number, column, before[row, column], table[row, column])
                ]
            self._last[number] = table[-1].tolist()
        times, shares = found.spells[:, 0].tolist(), ups.tolist()
        rows.sort(key=lambda one: one[0])
        return [Event(times[row], unit, mode, kind, shares[row]) for row, unit, mode, kind in rows]

    def _words(self, table: int, column: int, before: float, after: float) -> list[tuple[str, str, str]]:
        if table == 0:
            unit, mode, is_maintenance = self.jobs[column]
            return [(unit, mode, kind) for kind in _kinds(int(before), int(after), is_maintenance)]
        if table == 1:
            return [(self.units[column], "", _ROLES[int(after)])] if after in _ROLES else []
        if table == 2:
            return [(self.units[column], "", "shutdown begins" if after else "shutdown ends")]
        if table == 3:
            kind = {states.EMPTY: "empty", states.FULL: "full"}.get(int(after))
            return [(self.stores[column].name, "", kind or ("fills" if before == states.EMPTY else "drains"))]
        if table == 4:
            return [(self.restarts[column], "", "restart begins" if after else "restart ends")]
        return [("", "", "plant up" if after == 1 else "plant down" if after == 0 else "plant short")]


def log_of(design: Study, engine: str, length: float | None = None) -> EventLog:
    """Over the horizon, or else a year."""
    design.check_can_simulate()
    design = design._from_new()
    flat, length = design.flat, length or design.simulation.horizon or year_in(design.time_unit) or HOURS_A_YEAR
    if event_rate(flat) * length > MAX_ROWS / 2:
        raise StudyError(f"a log of this horizon would be past the limit of {MAX_ROWS:,} rows; shorten the horizon")
    plant, reader = recorder(flat, Seed(design.simulation.seed, (MISSIONS,)).child(0), engine), _Reader(design)
    events, downtime, levels = list[Event](), 0.0, []
    while len((found := plant.record(min(_CELLS_AT_ONCE // len(reader.jobs) + 1, 5_000), length, True)).spells):
        events += reader.events(found)
        downtime += float(found.spells[:, 3].sum())
        levels.append(np.column_stack([found.spells[:, 0], found.levels]))
        last = [length, *(found.levels[-1] + found.slopes[-1] * found.spells[-1, 1])]
        if len(events) > MAX_ROWS:
            raise StudyError(f"the log is past the limit of {MAX_ROWS:,} rows; shorten the horizon")
    times, *each = np.vstack([*levels, last]).T
    return EventLog(
        (*events, Event(length, "", "", "end", events[-1].up)),
        length,
        1 - reader.floor - downtime / length,
        [(one.name, times.tolist(), (own / one.holds).tolist()) for one, own in zip(reader.stores, each, strict=True)],
    )


def timeline_of(design: Study, engine: str) -> EventLog | None:
    """As much of that history as a picture can show. None where there is nothing to simulate."""
    try:
        design.check_can_simulate()
        length, rate = design.simulation.horizon or year_in(design.time_unit) or HOURS_A_YEAR, event_rate(design)
        if design.shutdowns and not design.simulation.horizon:  # a yearly one begins just as the year ends
            first = min((one.interval for one in design.shutdowns if one.happens), default=0.0)
            length = max(length, min(1.25 * first, 10 * length))
        fitting = min(max(length, min(_FEWEST_DRAWN / rate, 30 * length)), _MOST_DRAWN / rate)
        return log_of(
            design, engine if design.own_model else "fast", length if fitting == length else float(f"{fitting:.1g}")
        )
    except StudyError:
        return None
