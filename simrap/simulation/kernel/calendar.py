"""The calendar of events: each unit has one alarm, and a tournament tree knows the earliest.

Setting an alarm replays the matches from the unit's leaf to the root. That takes log n steps with no branch to
mispredict, and an alarm can be moved or cancelled in place. Of equal times the first unit in the file wins.
"""

import numpy as np

from simrap.jit import inlined
from simrap.simulation.kernel.records import Records

_ONE = np.uint64(1)
_NEVER = np.float64(np.inf).view(np.int64)


@inlined
def _leaf(calendar: Records, unit: int) -> np.uint64:
    return np.uint64(len(calendar) >> 1) + np.uint64(unit)


@inlined
def clear(calendar: Records) -> None:
    for node in range(len(calendar)):
        calendar[node]["due"] = _NEVER
        calendar[node]["unit"] = 0


@inlined
def set_alarm(calendar: Records, unit: int, time: float) -> None:
    due, winner = np.float64(time).view(np.int64), np.uint64(unit)
    node = _leaf(calendar, unit)
    # Always 63, as the length is even. A compiler that knows it turns the mask below back into a branch.
    sign = 63 - (len(calendar) & 1)
    while node > _ONE:
        calendar[node]["due"], calendar[node]["unit"] = due, winner
        rival = calendar[node ^ _ONE]
        rival_is_left = np.int64(node & _ONE)
        rival_wins = (rival["due"] - rival_is_left - due) >> sign  # all bits set, or none
        winner ^= (winner ^ rival["unit"]) & np.uint64(rival_wins)
        due = min(due, rival["due"])
        node >>= _ONE
    calendar[1]["due"], calendar[1]["unit"] = due, winner


@inlined
def cancel_alarm(calendar: Records, unit: int) -> None:
    set_alarm(calendar, unit, np.inf)


@inlined
def earliest(calendar: Records) -> tuple[int, float]:
    """The unit whose alarm rings next, and when."""
    return np.uint32(calendar[1]["unit"]), np.int64(calendar[1]["due"]).view(np.float64)  # type: ignore[return-value]


@inlined
def alarm_time(calendar: Records, unit: int) -> float:
    return np.int64(calendar[_leaf(calendar, unit)]["due"]).view(np.float64)
