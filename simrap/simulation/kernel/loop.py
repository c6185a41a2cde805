"""From one alarm to the next."""

import numpy as np

from simrap.jit import compiled_in_place, inlined
from simrap.model.distributions.base import Floats
from simrap.simulation.kernel.calendar import clear, earliest
from simrap.simulation.kernel.diagram import empty
from simrap.simulation.kernel.monitors import rang_early, totals
from simrap.simulation.kernel.records import NONE, Diagram, State, Troubles
from simrap.simulation.kernel.rules import (
    enter_service,
    fail,
    fail_as_spare,
    find,
    finish_repair,
    finish_switch,
    repair,
)
from simrap.simulation.kernel.shocks import strike
from simrap.simulation.kernel.troubles import receive_part, start_anew
from simrap.simulation.plant import HIDDEN, IN_REPAIR, RUNNING, SWITCHING


@inlined
def _is_trouble(state: State, troubles: Troubles | None, alarm: int, now: float) -> bool:
    """Act on the alarm if it is that of a test, a shock or an order."""
    if troubles is None:
        return False
    if alarm < len(state.units):
        if state.units[alarm]["state"] < HIDDEN:
            return False
        find(state, alarm, now)
    elif alarm < len(state.units) + len(troubles.shocks):
        strike(state, troubles, alarm, now)
    else:
        unit = receive_part(state, troubles, alarm, now)
        if unit != NONE:
            repair(state, unit, now)
    return True


@inlined
def ring(state: State, unit: int, now: float) -> bool:
    """Act on an alarm. False if it rang early and so was no event."""
    if _is_trouble(state, state.troubles, unit, now):
        return True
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
    empty(state.diagram)
    start_anew(state, state.troubles)
    for unit in state.units:
        unit["needs_maintenance"] = unit["is_frozen"] = unit["is_listed_frozen"] = False
    for group in state.groups:
        group["running"], group["switching"], group["hidden"], group["first"], group["last"] = 0, 0, 0, NONE, NONE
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


@inlined
def _shortfall(state: State, diagram: Diagram | None) -> float:
    if diagram is not None:  # noqa: SIM102  Numba drops only a bare test for None
        if diagram.supply[0]["has_demand"]:
            return float(diagram.meters[1]["rate"])
    return 1.0 if state.monitors[len(state.groups)]["is_down"] else 0.0


@compiled_in_place
def trace(state: State, times: Floats, found: Floats, first: int) -> int:
    """Note the system at the times from `first` on. Gives how many are done; the rest need a refill."""
    for place in range(first, len(times)):
        if not advance(state, 2**62, times[place]):
            return place
        found[0, place] = _shortfall(state, state.diagram)
        for row in range(1, len(found)):
            found[row, place] = totals(state, state.diagram, len(state.groups) + len(found) - 1 - row, times[place])[0]
    return len(times)
