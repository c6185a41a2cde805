"""What a header says of its dates: whether they are starts or ends, and how near they are to the outage itself."""

import re
from enum import IntEnum

from simrap.fitting.log import TIMES, Log
from simrap.fitting.words import BEGINS, ENDS

PLAN = re.compile(
    r"(?<!un)sched|(?<!un)plan(?!t)|\btarg|basic|\bdue\b|expect|estimat|\best\b|forecast|requi?r|baseline|"
    r"promis|propos|\bbas\b|\bsoll|\beck"
)
_CLERICAL = re.compile(r"creat|chang|modif|updat|enter|status|approv|print|export|publish|warrant|invoic")
OF_THE_OUTAGE = re.compile(r"malf|outage|fail|\bdown|breakdown|fault|\btrip|stör|ausfall")
_ACTUAL = re.compile(r"\bact(ual)?(\b|start|fin|end)|\bist(\b|start|beginn|end)|\breal\b")


class Standing(IntEnum):
    """Of two columns of dates for one role, the lower is read."""

    MAPPED = 0
    OF_THE_OUTAGE = 1
    ACTUAL = 2
    PLAIN = 3
    CLERICAL = 4
    PLANNED = 5


def role_of(log: Log, index: int) -> str | None:
    """Whether its header makes it a "start" or an "end"."""
    for role in ("start", "end"):
        if index in (log.index(role), log.index(f"{role} time")):
            return role
    header = log.words(index)
    if ENDS.search(header) and not re.search("start|begin", header):
        return "end"
    is_start = (
        BEGINS.search(header) or OF_THE_OUTAGE.search(header) or re.search("report|occur|raised|open|creat", header)
    )
    return "start" if is_start or index in map(log.index, TIMES) else None


def standing_of(log: Log, index: int) -> tuple[Standing, int]:
    """And the rank of its header among those of its role."""
    rank = next((column.rank for column in log.columns.values() if column.index == index), 99)
    if rank < 0:
        return Standing.MAPPED, rank
    for pattern, standing in (
        (PLAN, Standing.PLANNED),
        (_CLERICAL, Standing.CLERICAL),
        (OF_THE_OUTAGE, Standing.OF_THE_OUTAGE),
        (_ACTUAL, Standing.ACTUAL),
    ):
        if pattern.search(log.words(index)):
            return standing, rank
    return Standing.PLAIN, rank


def is_real(log: Log, index: int) -> bool:
    """Whether it tells what happened to the asset, and not what was planned or when the record was changed."""
    return standing_of(log, index)[0] < Standing.CLERICAL
