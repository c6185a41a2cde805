"""First-come-first-served queues of units, linked through the units' own records. A unit is in one queue at most."""

from typing import Any

from simrap.jit import inlined
from simrap.simulation.kernel.records import NONE, Records


@inlined
def join(units: Records, queue: Any, unit: int) -> None:
    units[unit]["ahead"], units[unit]["behind"] = queue["last"], NONE
    if queue["last"] == NONE:
        queue["first"] = unit
    else:
        units[queue["last"]]["behind"] = unit
    queue["last"] = unit


@inlined
def leave(units: Records, queue: Any, unit: int) -> None:
    ahead, behind = units[unit]["ahead"], units[unit]["behind"]
    if ahead == NONE:
        queue["first"] = behind
    else:
        units[ahead]["behind"] = behind
    if behind == NONE:
        queue["last"] = ahead
    else:
        units[behind]["ahead"] = ahead
