"""The rules of the model, compiled. They read side by side with `Unit` in `simpy_model.py`.

Where the SimPy process waits, the rule here is cut in two: `run` and `fail`, `stand_by` and `fail_as_spare`,
`switch_in` and `finish_switch`, `repair` and `finish_repair`.
"""

from simrap.jit import inlined
from simrap.simulation.kernel import queues
from simrap.simulation.kernel.calendar import cancel_alarm, set_alarm
from simrap.simulation.kernel.draws import draw
from simrap.simulation.kernel.monitors import age, gain_unit, lose_unit
from simrap.simulation.kernel.records import NONE, State, Troubles
from simrap.simulation.kernel.troubles import draw_life, hides, lacks_part, restore, wear_out
from simrap.simulation.plant import HIDDEN, HIDDEN_SPARE, IN_REPAIR, RUNNING, SPARE, SWITCHING, WAITING
from simrap.simulation.streams import MAINTENANCE, STANDBY_TTF, SWITCH_TIME, SWITCH_UNIFORM, TTR


@inlined
def has_vacancy(state: State, index: int) -> bool:
    group = state.groups[index]
    return bool(group["running"] + group["switching"] + group["hidden"] < group["active"])


@inlined
def enter_service(state: State, unit: int, now: float) -> None:
    if has_vacancy(state, state.units[unit]["group"]):
        run(state, unit, now)
    else:
        stand_by(state, unit, now)


@inlined
def run(state: State, unit: int, now: float) -> None:
    record = state.units[unit]
    record["state"] = RUNNING
    gain_unit(state, state.diagram, unit, now)
    virtual_age, fails_at = draw_life(state, state.troubles, unit)
    record["needs_maintenance"] = fails_at > record["maintenance_age"]
    age(state, unit, max(min(fails_at, record["maintenance_age"]) - virtual_age, 0.0), now)


@inlined
def fail(state: State, unit: int, now: float) -> None:
    wear_out(state.troubles, unit)
    lose_unit(state, state.diagram, unit, now)
    if not hides(state, state.troubles, unit, now):
        fetch_part(state, unit, now)
        call_spare(state, state.units[unit]["group"], now)


@inlined
def find(state: State, unit: int, now: float) -> None:
    """A test finds a hidden failure."""
    index, held_a_place = state.units[unit]["group"], state.units[unit]["state"] == HIDDEN
    if held_a_place:
        state.groups[index]["hidden"] -= 1
    else:
        queues.leave(state.units, state.groups[index], unit)
    fetch_part(state, unit, now)
    if held_a_place:
        call_spare(state, index, now)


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
    if not hides(state, state.troubles, unit, now):
        queues.leave(state.units, state.groups[state.units[unit]["group"]], unit)
        fetch_part(state, unit, now)


@inlined
def _pass_over_failed_spares(state: State, troubles: Troubles | None, index: int, now: float) -> None:
    if troubles is not None:
        group = state.groups[index]
        while group["first"] != NONE and state.units[group["first"]]["state"] == HIDDEN_SPARE:
            spare = group["first"]
            queues.leave(state.units, group, spare)
            fetch_part(state, spare, now)


@inlined
def call_spare(state: State, index: int, now: float) -> None:
    _pass_over_failed_spares(state, state.troubles, index, now)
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
        record["switch_works"] = draw(state, unit, SWITCH_UNIFORM) < group["switch_success"]
        set_alarm(state.calendar, unit, now + draw(state, unit, SWITCH_TIME))


@inlined
def finish_switch(state: State, unit: int, now: float) -> None:
    record = state.units[unit]
    state.groups[record["group"]]["switching"] -= 1
    if record["switch_works"]:
        run(state, unit, now)
    else:
        repair(state, unit, now)
        call_spare(state, record["group"], now)


@inlined
def fetch_part(state: State, unit: int, now: float) -> None:
    if not lacks_part(state, state.troubles, unit, now):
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
    restore(state.troubles, unit, record["needs_maintenance"])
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
