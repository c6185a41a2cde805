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
    hidden=np.int32,  # failed unnoticed, and so still holding a place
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

GATE = _record(
    delivers=np.int64,  # as its parents know it
    total=np.int64,  # of its members, or of a subsystem's running units
    up=np.int32,
    k=np.int32,
    takes_least=np.bool_,
    members=INDEX,  # where they begin among the links; its parents follow, up to `end`
    parents=INDEX,
    end=INDEX,
)

METER = _record(
    floor=np.float64,  # the loss at full capacity, which is left out
    rate=np.float64,
    rate_before=np.float64,  # of the last spell that took any time
    since=np.float64,
    past_loss=np.float64,
    outages=np.int64,
)

SUPPLY = _record(has_demand=np.bool_, share_of_a_step=np.float64, shift=np.int64, since=np.float64)

TROUBLE = _record(
    hidden=np.float64,
    spare_hidden=np.float64,
    test_interval=np.float64,
    first_test=np.float64,
    keeps=np.float64,  # the share of its virtual age that a repair leaves
    virtual_age=np.float64,
    fails_at=np.float64,  # the virtual age at which its present life ends
    table=np.int64,  # where its knots begin and end among the hazards
    table_end=np.int64,
    stock=INDEX,
    is_struck=np.bool_,
)

SHOCK = _record(victims=INDEX, end=INDEX, strikes_spares=np.bool_)

STOCK = _record(
    size=np.int64,
    parts=np.int64,  # on the shelf or, below 0, waited for
    first=INDEX,  # the queue of units
    last=INDEX,
    free_order=INDEX,
    since=np.float64,
    requests=np.float64,
    filled=np.float64,
    waited=np.float64,
)

ORDER = _record(stock=INDEX, next_free=INDEX)


class Diagram(NamedTuple):
    gates: Records  # the subsystems first, and the plant last
    links: NDArray[np.uint32]
    stack: NDArray[np.uint32]
    sizes: NDArray[np.int64]  # of the units
    supply: Records  # one record
    meters: Records  # of the production lost, and of the time in which demand is not met
    needs: NDArray[np.int64]
    table: NDArray[np.float64]  # these two are the scale's
    bins: NDArray[np.float64]


class Troubles(NamedTuple):
    """Shocks, hidden failures, parts and wear. In the calendar, shocks follow the units, and orders the shocks."""

    units: Records
    hazards: NDArray[np.float64]
    shocks: Records
    victims: NDArray[np.uint32]
    stocks: Records
    orders: Records


class State(NamedTuple):
    clock: Records  # one record
    units: Records
    groups: Records
    crews: Records
    monitors: Records  # one for each group, then the system's, and any halts: down while the group or the system is
    calendar: Records
    streams: Records  # at unit * PURPOSES + purpose
    draws: NDArray[np.float64]  # the current block of every stream
    dry: NDArray[np.uint32]  # streams whose block has run out
    # Numba compiles the kernel apart for each of these that is None, and leaves the code for it out.
    diagram: Diagram | None
    troubles: Troubles | None


def empty_state(
    units: int, groups: int, crew_pools: int, halts: int, draws: int, diagram: Diagram | None, troubles: Troubles | None
) -> State:
    drawing = units + (len(troubles.shocks) if troubles else 0)
    leaves = 1 << (drawing + (len(troubles.orders) if troubles else 0) - 1).bit_length()
    return State(
        clock=np.zeros(1, CLOCK),
        units=np.zeros(units, UNIT),
        groups=np.zeros(groups, GROUP),
        crews=np.zeros(crew_pools, CREWS),
        monitors=np.zeros(groups + 1 + halts, MONITOR),
        calendar=np.zeros(2 * leaves, NODE),
        streams=np.zeros(drawing * PURPOSES, STREAM),
        draws=np.empty(draws),
        dry=np.zeros(drawing * PURPOSES, INDEX),
        diagram=diagram,
        troubles=troubles,
    )
