"""A short cut for the commonest plant: active units with a crew each, no suspension and no maintenance.

Such a unit only alternates between running and repair. Which of the two ends next is a coin toss that no processor
can predict, so here both are one piece of arithmetic. Each unit also knows its next alarm but one, so that the
calendar never waits for a draw to be fetched. The trajectory is that of `loop.advance`.
"""

import numpy as np

from simrap.jit import compiled_in_place, inlined
from simrap.simulation.kernel.calendar import alarm_time, earliest, set_alarm
from simrap.simulation.kernel.draws import draw
from simrap.simulation.kernel.loop import vacate
from simrap.simulation.kernel.monitors import gain_unit, lose_unit
from simrap.simulation.kernel.records import State
from simrap.simulation.kernel.rules import run
from simrap.simulation.plant import IN_REPAIR, RUNNING
from simrap.simulation.streams import PURPOSES, TTF, TTR


@inlined
def _look_ahead(state: State, unit: int, purpose: int, due: float) -> None:
    state.units[unit]["following"] = due + state.draws[state.streams[unit * PURPOSES + purpose]["cursor"]]


@compiled_in_place
def start_new(state: State) -> None:
    vacate(state)
    for unit in range(len(state.units)):
        run(state, np.uint32(unit), 0.0)  # type: ignore[arg-type]
        _look_ahead(state, unit, TTR, alarm_time(state.calendar, unit))


@compiled_in_place
def advance(state: State, events: int, until: float) -> bool:
    clock = state.clock[0]
    now, happened = clock["now"], clock["events"]
    while happened < events and clock["dry_streams"] == 0:
        unit, now = earliest(state.calendar)
        if now > until:
            now = until
            break
        record = state.units[unit]
        group, fails = state.groups[record["group"]], np.int64(record["state"] == RUNNING)
        set_alarm(state.calendar, unit, record["following"])
        draw(state, unit, TTF + fails * (TTR - TTF))  # type: ignore[arg-type]
        _look_ahead(state, unit, TTR - fails * (TTR - TTF), record["following"])  # type: ignore[arg-type]
        record["state"] = RUNNING + fails * (IN_REPAIR - RUNNING)
        if group["running"] + 1 - fails != group["k"]:
            group["running"] += 1 - 2 * fails
        elif fails:
            lose_unit(state, state.diagram, unit, now)
        else:
            gain_unit(state, state.diagram, unit, now)
        happened += 1
    clock["now"], clock["events"] = now, happened
    return clock["dry_streams"] == 0
