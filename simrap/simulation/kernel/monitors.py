"""Outages: counting them, and holding back the alarms of units that do not age during them."""

from typing import Any

from simrap.jit import called, inlined
from simrap.simulation.kernel.calendar import cancel_alarm, set_alarm
from simrap.simulation.kernel.diagram import deliver, loss
from simrap.simulation.kernel.records import NONE, Diagram, State
from simrap.structure.gates import UNLIMITED


@inlined
def downtime(monitor: Any, now: float) -> float:
    total: float = monitor["past_downtime"] + (now - monitor["since"] if monitor["is_down"] else 0.0)
    return total


@inlined
def go_down(monitor: Any, now: float) -> None:
    monitor["has_been_up"] |= now > monitor["since"]
    monitor["is_down"], monitor["since"] = True, now


@inlined
def come_up(state: State, monitor: Any, now: float) -> None:
    if now > monitor["since"] and monitor["has_been_up"]:
        monitor["outages"] += 1
        monitor["has_been_up"] = False
    monitor["past_downtime"] += now - monitor["since"]
    monitor["is_down"], monitor["since"] = False, now
    while monitor["first_frozen"] != NONE:
        unit = monitor["first_frozen"]
        record = state.units[unit]
        monitor["first_frozen"], record["is_listed_frozen"] = record["next_frozen"], False
        if record["is_frozen"]:
            record["is_frozen"] = False
            _put_off(state, monitor, unit, record["frozen_due"], now)


@inlined
def _put_off(state: State, monitor: Any, unit: int, due: float, now: float) -> None:
    record = state.units[unit]
    time = max((due - now) + (monitor["past_downtime"] - record["downtime_before"]), 0.0)
    record["downtime_before"] = monitor["past_downtime"]
    set_alarm(state.calendar, unit, now + time)


@inlined
def age(state: State, unit: int, time: float, now: float) -> None:
    """Set the unit's alarm for `time` of ageing."""
    record = state.units[unit]
    if record["suspended_by"] != NONE:
        record["downtime_before"] = downtime(state.monitors[record["suspended_by"]], now)
    record["born"] = now - record["downtime_before"]
    set_alarm(state.calendar, unit, now + time)


@inlined
def ageing_clock(state: State, unit: int, now: float) -> float:
    monitor = state.units[unit]["suspended_by"]
    return now - (0.0 if monitor == NONE else downtime(state.monitors[monitor], now))


@inlined
def rang_early(state: State, unit: int, now: float) -> bool:
    """Whether outages have kept the unit from reaching the age that its alarm was set for. If so, put the alarm off.

    Correcting an alarm only when it rings keeps the cost of an outage independent of the number of units.
    """
    record = state.units[unit]
    if record["suspended_by"] == NONE:
        return False
    monitor = state.monitors[record["suspended_by"]]
    if monitor["is_down"]:
        record["is_frozen"], record["frozen_due"] = True, now
        if not record["is_listed_frozen"]:
            record["is_listed_frozen"], record["next_frozen"] = True, monitor["first_frozen"]
            monitor["first_frozen"] = unit
        cancel_alarm(state.calendar, unit)
        return True
    if monitor["past_downtime"] == record["downtime_before"]:
        return False
    _put_off(state, monitor, unit, now, now)
    return True


@called
def _tell_halts(state: State, first: int, end: int, now: float) -> None:
    system = len(state.groups)
    for index in range(first, end):
        halt, is_down = (
            state.monitors[system + 1 + index],
            state.monitors[index]["is_down"] or state.monitors[system]["is_down"],
        )
        if is_down and not halt["is_down"]:
            go_down(halt, now)
        elif halt["is_down"] and not is_down:
            come_up(state, halt, now)


@inlined
def _tell_diagram(state: State, diagram: Diagram, unit: int, change: int, now: float) -> None:
    index = state.units[unit]["group"]
    gate, monitor = diagram.gates[index], state.monitors[len(state.groups)]
    gate["up"] = state.groups[index]["running"]
    if diagram.supply[0]["has_demand"]:
        gate["total"] += change * diagram.sizes[unit]
    elif gate["up"] == gate["k"] - (change < 0):
        gate["total"] = UNLIMITED
    else:
        return
    deliver(diagram, index, now)
    is_down = diagram.gates[len(diagram.gates) - 1]["delivers"] == 0
    has_changed = is_down != monitor["is_down"]
    if has_changed and is_down:
        go_down(monitor, now)
    elif has_changed:
        come_up(state, monitor, now)
    if len(state.monitors) > len(state.groups) + 1:
        _tell_halts(state, 0 if has_changed else index, len(state.groups) if has_changed else index + 1, now)


@inlined
def gain_unit(state: State, diagram: Diagram | None, unit: int, now: float) -> None:
    index = state.units[unit]["group"]
    group, clock = state.groups[index], state.clock[0]
    group["running"] += 1
    if group["running"] == group["k"]:
        come_up(state, state.monitors[index], now)
        clock["groups_down"] -= 1
        if diagram is None and clock["groups_down"] == 0:
            come_up(state, state.monitors[len(state.groups)], now)
    if diagram is not None:
        _tell_diagram(state, diagram, unit, 1, now)


@inlined
def lose_unit(state: State, diagram: Diagram | None, unit: int, now: float) -> None:
    index = state.units[unit]["group"]
    group, clock = state.groups[index], state.clock[0]
    group["running"] -= 1
    if group["running"] == group["k"] - 1:
        go_down(state.monitors[index], now)
        clock["groups_down"] += 1
        if diagram is None and clock["groups_down"] == 1:
            go_down(state.monitors[len(state.groups)], now)
    if diagram is not None:
        _tell_diagram(state, diagram, unit, -1, now)


@inlined
def totals(state: State, diagram: Diagram | None, column: int, now: float) -> tuple[float, int]:
    """The downtime and the outages so far, in one column of a `Reading`."""
    if diagram is not None:  # noqa: SIM102  Numba drops only a bare test for None
        if diagram.supply[0]["has_demand"] and column >= len(state.groups):
            meter = diagram.meters[column - len(state.groups)]
            return loss(meter, now), meter["outages"]
    return downtime(state.monitors[column], now), state.monitors[column]["outages"]
