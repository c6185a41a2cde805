"""The rules of the model, compiled. They read side by side with `Unit` in `simpy_model.py`.

Where the SimPy process waits, the rule here is cut in two: `run` and `fail`, `stand_by` and `fail_as_spare`,
`switch_in` and `finish_switch`, `repair` and `finish_repair`.
"""

import numpy as np

from simrap.jit import compiled_in_place, inlined
from simrap.model.distributions.base import Floats
from simrap.simulation.kernel import queues
from simrap.simulation.kernel.calendar import cancel_alarm, clear, earliest, set_alarm
from simrap.simulation.kernel.monitors import age, downtime, gain_unit, lose_unit, rang_early
from simrap.simulation.kernel.records import NONE, State
from simrap.simulation.plant import IN_REPAIR, RUNNING, SPARE, SWITCHING, WAITING
from simrap.simulation.streams import MAINTENANCE, PURPOSES, STANDBY_TTF, SWITCH_LUCK, SWITCH_TIME, TTF, TTR


@inlined
def draw(state: State, unit: int, purpose: int) -> float:
    """The stream's next variate. An event draws at most once from a stream, so a dry one can wait for the refill."""
    stream = state.streams[unit * PURPOSES + purpose]
    value: float = state.draws[stream["cursor"]]
    stream["cursor"] += 1
    if stream["cursor"] == stream["end"]:
        state.dry[state.clock[0]["dry_streams"]] = unit * PURPOSES + purpose
        state.clock[0]["dry_streams"] += 1
    return value


@inlined
def enter_service(state: State, unit: int, now: float) -> None:
    group = state.groups[state.units[unit]["group"]]
    if group["running"] + group["switching"] < group["active"]:
        run(state, unit, now)
    else:
        stand_by(state, unit, now)


@inlined
def run(state: State, unit: int, now: float) -> None:
    record = state.units[unit]
    record["state"] = RUNNING
    gain_unit(state, record["group"], now)
    ttf = draw(state, unit, TTF)
    record["needs_maintenance"] = ttf > record["maintenance_age"]
    age(state, unit, min(ttf, record["maintenance_age"]), now)


@inlined
def fail(state: State, unit: int, now: float) -> None:
    lose_unit(state, state.units[unit]["group"], now)
    call_spare(state, state.units[unit]["group"], now)
    repair(state, unit, now)


@inlined
def stand_by(state: State, unit: int, now: float) -> None:
    record = state.units[unit]
    record["state"] = SPARE
    queues.join(state.units, state.groups[record["group"]], unit)
    if record["is_warm"]:
        age(state, unit, draw(state, unit, STANDBY_TTF), now)
    else:
        cancel_alarm(state.calendar, unit)


@inlined
def fail_as_spare(state: State, unit: int, now: float) -> None:
    queues.leave(state.units, state.groups[state.units[unit]["group"]], unit)
    repair(state, unit, now)


@inlined
def call_spare(state: State, index: int, now: float) -> None:
    group = state.groups[index]
    spare = group["first"]
    if spare != NONE:
        queues.leave(state.units, group, spare)
        state.units[spare]["is_frozen"] = False
        switch_in(state, spare, now)


@inlined
def switch_in(state: State, unit: int, now: float) -> None:
    record = state.units[unit]
    group = state.groups[record["group"]]
    if group["switch_is_perfect"]:
        run(state, unit, now)
    else:
        record["state"] = SWITCHING
        group["switching"] += 1
        record["switch_works"] = draw(state, unit, SWITCH_LUCK) < group["switch_success"]
        set_alarm(state.calendar, unit, now + draw(state, unit, SWITCH_TIME))


@inlined
def finish_switch(state: State, unit: int, now: float) -> None:
    record = state.units[unit]
    state.groups[record["group"]]["switching"] -= 1
    if record["switch_works"]:
        run(state, unit, now)
    else:
        call_spare(state, record["group"], now)
        repair(state, unit, now)


@inlined
def repair(state: State, unit: int, now: float) -> None:
    record = state.units[unit]
    if record["crews"] != NONE:
        crews = state.crews[record["crews"]]
        if crews["idle"] == 0:
            record["state"] = WAITING
            queues.join(state.units, crews, unit)
            cancel_alarm(state.calendar, unit)
            return
        crews["idle"] -= 1
    start_repair(state, unit, now)


@inlined
def start_repair(state: State, unit: int, now: float) -> None:
    record = state.units[unit]
    record["state"] = IN_REPAIR
    set_alarm(state.calendar, unit, now + draw(state, unit, MAINTENANCE if record["needs_maintenance"] else TTR))


@inlined
def finish_repair(state: State, unit: int, now: float) -> None:
    record = state.units[unit]
    record["needs_maintenance"] = False
    if record["crews"] != NONE:
        crews = state.crews[record["crews"]]
        waiting = crews["first"]
        if waiting == NONE:
            crews["idle"] += 1
        else:
            queues.leave(state.units, crews, waiting)
            start_repair(state, waiting, now)
    enter_service(state, unit, now)


@inlined
def ring(state: State, unit: int, now: float) -> bool:
    """Act on a unit's alarm. False if it rang early and so was no event."""
    was = state.units[unit]["state"]
    if was == IN_REPAIR:
        finish_repair(state, unit, now)
    elif was == SWITCHING:
        finish_switch(state, unit, now)
    elif rang_early(state, unit, now):
        return False
    elif was == RUNNING:
        fail(state, unit, now)
    else:
        fail_as_spare(state, unit, now)
    return True


@inlined
def vacate(state: State) -> None:
    """Just before time 0: no unit in service, so everything is down."""
    clock = state.clock[0]
    clock["now"], clock["events"], clock["groups_down"] = 0.0, 0, len(state.groups)
    clear(state.calendar)
    for unit in state.units:
        unit["needs_maintenance"] = unit["is_frozen"] = unit["is_listed_frozen"] = False
    for group in state.groups:
        group["running"], group["switching"], group["first"], group["last"] = 0, 0, NONE, NONE
    for crews in state.crews:
        crews["idle"], crews["first"], crews["last"] = crews["size"], NONE, NONE
    for monitor in state.monitors:
        monitor["is_down"], monitor["has_been_up"], monitor["first_frozen"] = True, True, NONE
        monitor["since"], monitor["past_downtime"], monitor["outages"] = 0.0, 0.0, 0


@compiled_in_place
def start_new(state: State) -> None:
    """Time 0: the first `active` units of each subsystem run, and the rest queue as spares."""
    vacate(state)
    for unit in range(len(state.units)):
        enter_service(state, np.uint32(unit), 0.0)  # type: ignore[arg-type]


@compiled_in_place
def advance(state: State, events: int, until: float) -> bool:
    """Go on to `events` events or the time `until`. False if it stopped early, because streams ran dry."""
    clock = state.clock[0]
    now, happened = clock["now"], clock["events"]
    while happened < events and clock["dry_streams"] == 0:
        unit, now = earliest(state.calendar)
        if now > until:
            now = until
            break
        happened += ring(state, unit, now)
    clock["now"], clock["events"] = now, happened
    return clock["dry_streams"] == 0


@compiled_in_place
def trace(state: State, times: Floats, found: Floats, first: int) -> int:
    """Note the system's monitor at the times from `first` on. Gives how many are done; the rest need a refill."""
    monitor = state.monitors[len(state.groups)]
    for place in range(first, len(times)):
        if not advance(state, 2**62, times[place]):
            return place
        found[0, place], found[1, place] = monitor["is_down"], downtime(monitor, times[place])
    return len(times)
