"""Hidden failures, spare parts and wear, compiled. With no `troubles`, each of these comes to nothing."""

import numpy as np

from simrap.jit import called, inlined
from simrap.simulation.hazard import interpolated
from simrap.simulation.kernel import queues
from simrap.simulation.kernel.calendar import cancel_alarm, set_alarm
from simrap.simulation.kernel.draws import draw
from simrap.simulation.kernel.records import NONE, State, Troubles
from simrap.simulation.plant import HIDDEN, HIDDEN_SPARE, NO_PART, RUNNING
from simrap.simulation.streams import HIDDEN_UNIFORM, LEAD_TIME, TTF

_interpolated = called(interpolated)


@inlined
def draw_life(state: State, troubles: Troubles | None, unit: int) -> tuple[float, float]:
    """The unit's virtual age, and that at which it will fail."""
    drawn = draw(state, unit, TTF)
    if troubles is None:
        return 0.0, drawn
    own, ages, hazards = troubles.units[unit], troubles.hazards[0], troubles.hazards[1]
    if own["table_end"]:
        gathered = _interpolated(ages, hazards, own["table"], own["table_end"], own["virtual_age"])
        drawn = max(_interpolated(hazards, ages, own["table"], own["table_end"], gathered + drawn), own["virtual_age"])
    own["fails_at"] = drawn
    return own["virtual_age"], drawn


@inlined
def wear_out(troubles: Troubles | None, unit: int) -> None:
    if troubles is not None:
        troubles.units[unit]["virtual_age"] = troubles.units[unit]["fails_at"]


@inlined
def restore(troubles: Troubles | None, unit: int, is_renewed: bool) -> None:
    if troubles is not None:
        troubles.units[unit]["virtual_age"] *= 0.0 if is_renewed else troubles.units[unit]["keeps"]


@inlined
def hide(state: State, troubles: Troubles, unit: int, now: float) -> None:
    """A running unit keeps its place, and a spare its place in the queue, until the next test."""
    record, own = state.units[unit], troubles.units[unit]
    state.groups[record["group"]]["hidden"] += record["state"] == RUNNING
    record["state"] = HIDDEN if record["state"] == RUNNING else HIDDEN_SPARE
    if own["test_interval"] == np.inf:
        cancel_alarm(state.calendar, unit)
    else:
        turns = max(np.ceil((now - own["first_test"]) / own["test_interval"]), 0.0)
        set_alarm(state.calendar, unit, now + max(own["first_test"] + turns * own["test_interval"] - now, 0.0))


@inlined
def hides(state: State, troubles: Troubles | None, unit: int, now: float) -> bool:
    """Whether the unit's own failure goes unnoticed. If so, it is hidden."""
    if troubles is None:
        return False
    record, own = state.units[unit], troubles.units[unit]
    share = own["hidden"] if record["state"] == RUNNING else own["spare_hidden"]
    if share == 0 or record["needs_maintenance"] or draw(state, unit, HIDDEN_UNIFORM) >= share:
        return False
    hide(state, troubles, unit, now)
    return True


@inlined
def _count_parts(troubles: Troubles, index: int, change: int, now: float) -> None:
    stock = troubles.stocks[index]
    stock["waited"] += max(-stock["parts"], 0) * (now - stock["since"])
    stock["parts"], stock["since"] = stock["parts"] + change, now


@inlined
def lacks_part(state: State, troubles: Troubles | None, unit: int, now: float) -> bool:
    """Order a part, and take one from the shelf. If there is none, wait."""
    if troubles is None:
        return False
    index = troubles.units[unit]["stock"]
    if index == NONE or state.units[unit]["needs_maintenance"]:
        return False
    stock = troubles.stocks[index]
    order = stock["free_order"]
    stock["free_order"] = troubles.orders[order]["next_free"]
    alarm = np.uint32(len(state.units) + len(troubles.shocks) + order)
    set_alarm(state.calendar, alarm, now + draw(state, unit, LEAD_TIME))  # type: ignore[arg-type]
    _count_parts(troubles, index, -1, now)
    stock["requests"] += 1
    if stock["parts"] >= 0:
        stock["filled"] += 1
        return False
    state.units[unit]["state"] = NO_PART
    queues.join(state.units, stock, unit)
    cancel_alarm(state.calendar, unit)
    return True


@inlined
def receive_part(state: State, troubles: Troubles, alarm: int, now: float) -> int:
    """Gives the unit that has waited longest, or NONE."""
    order = alarm - len(state.units) - len(troubles.shocks)
    stock = troubles.stocks[troubles.orders[order]["stock"]]
    troubles.orders[order]["next_free"], stock["free_order"] = stock["free_order"], order
    cancel_alarm(state.calendar, alarm)
    _count_parts(troubles, troubles.orders[order]["stock"], 1, now)
    unit: int = stock["first"]
    if unit != NONE:
        queues.leave(state.units, stock, unit)
    return unit


@inlined
def start_anew(state: State, troubles: Troubles | None) -> None:
    if troubles is None:
        return
    for own in troubles.units:
        own["virtual_age"] = 0.0
    for stock in troubles.stocks:
        stock["parts"], stock["first"], stock["last"], stock["free_order"] = stock["size"], NONE, NONE, NONE
        stock["since"], stock["requests"], stock["filled"], stock["waited"] = 0.0, 0.0, 0.0, 0.0
    for order in range(len(troubles.orders)):
        stock = troubles.stocks[troubles.orders[order]["stock"]]
        troubles.orders[order]["next_free"], stock["free_order"] = stock["free_order"], order
    for shock in range(len(state.units), len(state.units) + len(troubles.shocks)):
        set_alarm(state.calendar, shock, draw(state, shock, TTF))
