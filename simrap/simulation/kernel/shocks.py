"""A shock, compiled."""

from simrap.jit import called
from simrap.simulation.kernel import queues
from simrap.simulation.kernel.calendar import set_alarm
from simrap.simulation.kernel.draws import draw
from simrap.simulation.kernel.monitors import ageing_clock, lose_unit
from simrap.simulation.kernel.records import NONE, State, Troubles
from simrap.simulation.kernel.rules import call_spare, fetch_part, has_vacancy
from simrap.simulation.kernel.troubles import hide
from simrap.simulation.plant import RUNNING, SPARE, SWITCHING
from simrap.simulation.streams import HIDDEN_UNIFORM, TTF


@called
def strike(state: State, troubles: Troubles, alarm: int, now: float) -> None:
    """A Poisson process pauses by passing over the units that do not age. Spares are called when all have failed."""
    shock, uniform = troubles.shocks[alarm - len(state.units)], draw(state, alarm, HIDDEN_UNIFORM)
    set_alarm(state.calendar, alarm, now + draw(state, alarm, TTF))
    victims = troubles.victims[shock["victims"] : shock["end"]]
    for unit in victims:
        was, monitor = state.units[unit]["state"], state.units[unit]["suspended_by"]
        is_exposed = was in (RUNNING, SWITCHING) or (was == SPARE and shock["strikes_spares"])
        troubles.units[unit]["is_struck"] = is_exposed and (monitor == NONE or not state.monitors[monitor]["is_down"])
    for unit in victims:
        record, own = state.units[unit], troubles.units[unit]
        if not own["is_struck"]:
            continue
        group, share = state.groups[record["group"]], 0.0
        if record["state"] == RUNNING:
            own["virtual_age"] += ageing_clock(state, unit, now) - record["born"]
            record["needs_maintenance"], share = False, own["hidden"]
            lose_unit(state, state.diagram, unit, now)
        elif record["state"] == SWITCHING:
            group["switching"] -= 1
        elif uniform < own["spare_hidden"]:
            share = own["spare_hidden"]
        else:
            queues.leave(state.units, group, unit)
        if uniform < share:
            hide(state, troubles, unit, now)
        else:
            fetch_part(state, unit, now)
    for unit in victims:
        index = state.units[unit]["group"]
        while has_vacancy(state, index) and state.groups[index]["first"] != NONE:
            call_spare(state, index, now)
