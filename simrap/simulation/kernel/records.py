"""The kernel's state: arrays of records with named fields.

Indices are unsigned, which spares the compiled code Python's test for a negative index.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simrap.simulation.streams import PURPOSES

INDEX = np.uint32
NONE = 0xFFFFFFFF
"""In place of an index: no unit, crew pool or monitor."""

Records = NDArray[Any]


def _record(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


UNIT = _record(
    state=np.uint8,
    needs_maintenance=np.bool_,
    switch_works=np.bool_,
    is_warm=np.bool_,
    is_frozen=np.bool_,  # its alarm came during an outage that suspends it
    is_listed_frozen=np.bool_,
    group=INDEX,
    crews=INDEX,
    suspended_by=INDEX,  # the monitor during whose outages it does not age
    ahead=INDEX,  # neighbours in the queue of spares or of repairs
    behind=INDEX,
    next_frozen=INDEX,
    maintenance_age=np.float64,
    born=np.float64,  # when its present life began, by the clock that stops while it does not age
    downtime_before=np.float64,  # the monitor's downtime when the alarm was set
    frozen_due=np.float64,
    following=np.float64,  # of a lone unit: the alarm after the one that is set
)

GROUP = _record(
    k=np.int32,
    active=np.int32,
    running=np.int32,
    switching=np.int32,
    first=INDEX,  # the queue of spares
    last=INDEX,
    switch_is_perfect=np.bool_,
    switch_success=np.float64,
)

CREWS = _record(size=np.int32, idle=np.int32, first=INDEX, last=INDEX)

MONITOR = _record(
    is_down=np.bool_,
    has_been_up=np.bool_,
    first_frozen=INDEX,
    since=np.float64,
    past_downtime=np.float64,
    outages=np.int64,
)

STREAM = _record(cursor=INDEX, end=INDEX)

NODE = _record(due=np.int64, unit=np.uint64)
"""A node of the calendar. `due` holds the bits of a non-negative float, which order like the float itself."""

CLOCK = _record(now=np.float64, events=np.int64, groups_down=np.int32, dry_streams=INDEX)


class State(NamedTuple):
    clock: Records  # one record
    units: Records
    groups: Records
    crews: Records
    monitors: Records  # one for each group, then the system's
    calendar: Records
    streams: Records  # at unit * PURPOSES + purpose
    draws: NDArray[np.float64]  # the current block of every stream
    dry: NDArray[np.uint32]  # streams whose block has run out


def empty_state(units: int, groups: int, crew_pools: int, draws: int) -> State:
    leaves = 1 << (units - 1).bit_length()
    return State(
        clock=np.zeros(1, CLOCK),
        units=np.zeros(units, UNIT),
        groups=np.zeros(groups, GROUP),
        crews=np.zeros(crew_pools, CREWS),
        monitors=np.zeros(groups + 1, MONITOR),
        calendar=np.zeros(2 * leaves, NODE),
        streams=np.zeros(units * PURPOSES, STREAM),
        draws=np.empty(draws),
        dry=np.zeros(units * PURPOSES, INDEX),
    )
