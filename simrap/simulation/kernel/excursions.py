"""Splitting in the kernel: noting the state between events, and starting from a noted one."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simrap.jit import compiled_in_place, inlined
from simrap.simulation.kernel import queues
from simrap.simulation.kernel.calendar import alarm_time, earliest, set_alarm
from simrap.simulation.kernel.loop import ring, vacate
from simrap.simulation.kernel.monitors import age, ageing_clock, gain_unit, totals
from simrap.simulation.kernel.records import NONE, Records, State
from simrap.simulation.plant import IN_REPAIR, RUNNING, SPARE, SWITCHING, WAITING
from simrap.simulation.sojourns import EVERY_LEVEL
from simrap.simulation.streams import PURPOSES, TTR

CURSOR = np.dtype(
    [(name, np.int64) for name in ["level", "height", "events", "events_wanted", "noted", "trial", "in_trial"]]
)
"""`level` is the one to note, and `height` the one that the plant is at."""


class Log(NamedTuple):
    cursor: Records  # one record
    starts: Records
    order: NDArray[np.int64]
    weights: NDArray[np.float64]
    sojourns: Records
    notes: Records
    time: NDArray[np.float64]
    totals: NDArray[np.float64]  # downtime, outages and outages seen, by level and monitor
    before: NDArray[np.float64]  # each monitor's downtime and outages at the start of the sojourn


@inlined
def _census(state: State) -> tuple[int, int]:
    """How many units are out, and how many are switching."""
    out = switching = 0
    for unit in range(len(state.units)):
        out += state.units[unit]["state"] >= WAITING
        switching += state.units[unit]["state"] == SWITCHING
    return out, switching


@inlined
def _number(state: State, queue: Any, notes: Records) -> None:
    unit, place = queue["first"], 1
    while unit != NONE:
        notes[unit]["place"] = place
        unit, place = state.units[unit]["behind"], place + 1


@inlined
def _note(state: State, notes: Records, now: float) -> None:
    for unit in range(len(state.units)):
        record, note = state.units[unit], notes[unit]
        was, monitor = record["state"], record["suspended_by"]
        lives = was == RUNNING or (was == SPARE and record["is_warm"])
        note["state"], note["place"] = was, 0
        note["is_ageing"] = lives and (monitor == NONE or not state.monitors[monitor]["is_down"])
        note["needs_maintenance"], note["switch_works"] = record["needs_maintenance"], record["switch_works"]
        note["age"] = max(ageing_clock(state, unit, now) - record["born"], 0.0) if lives else 0.0
        note["left"] = alarm_time(state.calendar, unit) - now if was in (IN_REPAIR, SWITCHING) else 0.0
    for index in range(len(state.groups)):
        _number(state, state.groups[index], notes)
    for index in range(len(state.crews)):
        _number(state, state.crews[index], notes)


@inlined
def _resume(state: State, unit: int, note: Any) -> None:
    record, was = state.units[unit], note["state"]
    record["state"], record["needs_maintenance"] = was, note["needs_maintenance"]
    if was == RUNNING:
        gain_unit(state, state.diagram, unit, 0.0)
    elif was == SPARE:
        queues.join(state.units, state.groups[record["group"]], unit)
    elif was == SWITCHING:
        record["switch_works"] = note["switch_works"]
        state.groups[record["group"]]["switching"] += 1
    elif was == WAITING:
        queues.join(state.units, state.crews[record["crews"]], unit)
    elif record["crews"] != NONE:
        state.crews[record["crews"]]["idle"] -= 1

    if was == RUNNING or (was == SPARE and record["is_warm"]):
        age(state, unit, note["left"], 0.0)
        record["born"] = -note["age"]
    elif was in (IN_REPAIR, SWITCHING):
        set_alarm(state.calendar, unit, note["left"])
    if not np.isnan(note["next_repair"]):
        state.draws[state.streams[unit * PURPOSES + TTR]["cursor"]] = note["next_repair"]


@inlined
def _step(state: State, log: Log, weight: float) -> None:
    """Go on to the next event."""
    clock, cursor = state.clock[0], log.cursor[0]
    began, level, (out_before, _) = clock["now"], cursor["height"], _census(state)
    is_noted = cursor["level"] in (level, EVERY_LEVEL)
    if is_noted:
        _note(state, log.notes[cursor["noted"]], began)
    for index in range(log.before.shape[1]):
        log.before[0, index], log.before[1, index] = totals(state, state.diagram, index, began)
    while True:
        unit, now = earliest(state.calendar)
        if ring(state, unit, now):
            break
    clock["now"] = now
    clock["events"] += 1
    cursor["events"] += 1
    out, switching = _census(state)
    cursor["height"] = min(max(level + (out > out_before), out), len(state.units)) if switching else out
    if is_noted:
        sojourn = log.sojourns[cursor["noted"]]
        sojourn["weight"], sojourn["length"], sojourn["ender"], sojourn["level"] = weight, now - began, unit, level
        cursor["noted"] += 1
    log.time[level] += weight * (now - began)
    for index in range(log.before.shape[1]):
        downtime, so_far = totals(state, state.diagram, index, now)
        outages = so_far - log.before[1, index]
        log.totals[0, level, index] += weight * (downtime - log.before[0, index])
        log.totals[1, level, index] += weight * outages
        log.totals[2, level, index] += outages


@compiled_in_place
def explore(state: State, log: Log) -> bool:
    """Follow the log's starts or, if it has none, go on for the events wanted.

    False if it stopped early, because streams ran dry or the log is full.
    """
    cursor = log.cursor[0]
    while state.clock[0]["dry_streams"] == 0 and cursor["noted"] < len(log.sojourns):
        weight = 1.0
        if len(log.weights) == 0:
            if cursor["events"] == cursor["events_wanted"]:
                return True
        else:
            if cursor["in_trial"] and cursor["height"] < cursor["level"]:
                cursor["trial"], cursor["in_trial"] = cursor["trial"] + 1, False
            if cursor["trial"] == len(log.weights):
                return True
            if not cursor["in_trial"]:
                vacate(state)
                for unit in log.order[cursor["trial"]]:
                    _resume(state, np.uint32(unit), log.starts[cursor["trial"], unit])  # type: ignore[arg-type]
                cursor["in_trial"], cursor["height"] = True, cursor["level"] - 1
            weight = log.weights[cursor["trial"]]
        _step(state, log, weight)
    return False
