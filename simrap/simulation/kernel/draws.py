"""Taking variates from the streams' blocks."""

from simrap.jit import inlined
from simrap.simulation.kernel.records import State
from simrap.simulation.streams import PURPOSES


@inlined
def draw(state: State, unit: int, purpose: int) -> float:
    """The stream's next variate. An event draws at most once from a stream, so a dry one can wait for the refill."""
    stream = state.streams[unit * PURPOSES + purpose]
    value: float = state.draws[stream["cursor"]]
    stream["cursor"] += 1
    if stream["cursor"] == stream["end"]:
        state.dry[state.clock[0]["dry_streams"]] = unit * PURPOSES + purpose
        state.clock[0]["dry_streams"] += 1
    return value
