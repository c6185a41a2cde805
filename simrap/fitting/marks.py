"""The column of a dated log that says which rows are failures: a flag, or a state in words."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simrap.core.errors import quoted
from simrap.fitting.log import Log
from simrap.fitting.words import CAUSE, NO, NOTHING, PROSE, YES, is_yes_or_no
from simrap.io.sheets.grids import Cell
from simrap.io.sheets.table import text_of

STOPPED = re.compile(
    r"stop(ped)?|down|off|fault(ed|y)?|fail(ed|ure)?|trip(ped)?|outage|breakdown|error|unavailable|störung|broken|"
    r"dead|bad|offline|defect(ive)?|out of service"
)
RUNNING = re.compile(
    r"run(ning)?|up|on|ok|normal|operating|producing|in service|available|start(ed)?|idle|ready|standby|online|good|"
    r"healthy|alive|working|operational|pass(ed)?|no failure|warning|info(rmation(al)?)?|communication"
)
_FILLERS = re.compile(
    r"\b(is|has|was|did|had|flag|flg|ind|indicator|status|state|label|event|unit|machine|asset|disk|drive|device|"
    r"equipment|still|today|occurred|observed|found|detected|reported|right|in)\b|\(.*\)|y/n|\?"
)
_FAILS = re.compile(
    r"fail(ed|ure|s)?|break ?down|broke|fault(y|ed)?|dead|died|death|defect(ive)?|crash(ed)?|ausfall|ausgefallen|msaus"
)
_SURVIVES = re.compile(r"cens(ored)?|suspen(ded|sion)|surviv(ed|or)|alive|not? fail(ed|ure)")
_IS_DOWN = re.compile(r"down|stopped|offline|broken|outage|tripped|unavailable")
_IS_UP = re.compile(r"up|ok|running|working|online|healthy|operational|operating|available|service|active|use")
_LOST = re.compile(
    r"(?<!no )(?<!not )(?<!non )\b(fail|fault|broke|dead|died|defect|error|crash|trip|worn|burn|rma\b|ausfall)|^f$"
)
_OUTLASTED = re.compile(
    r"cens|suspen|surviv|^[sc]$|active|in use|retire|decommission|upgrade|planned|prevent|schedul|sold|moved|relocat|"
    r"migrat|obsolete|end of|still|installed|no fault|not failed"
)


@dataclass(frozen=True)
class Marks:
    index: int
    failures: frozenset[Cell]
    """The values that mark a failure."""
    is_state: bool = False
    """Whether the asset stays down until a row says otherwise."""

    def of_rows(self, log: Log) -> NDArray[np.bool_]:
        return np.array([cells[self.index] in self.failures for _, cells in log.every_row], bool)

    def said(self, log: Log) -> str:
        """The values, for a message."""
        return " or ".join(sorted(quoted(text_of(cell)) for cell in self.failures)[:8]) or "so"


def _candidates(log: Log) -> list[int]:
    """A column that the user has called the status stands alone."""
    if mapped := [log.columns[role].index for role in log.roles("status", "censored") if log.columns[role].rank < 0]:
        return mapped
    taken = {
        column.index for role, column in log.columns.items() if role not in ("status", "censored", "class", "mode")
    }
    return [index for index in log.free(with_chosen=True) if index not in taken and log.kinds(index)]


def _flag(log: Log, index: int, *, yes_fails: bool, is_state: bool = False) -> Marks:
    kinds = log.kinds(index)
    has_no = bool(NO & set(kinds.values()))
    answers = YES if yes_fails else NO if has_no else NOTHING
    return Marks(index, frozenset(cell for cell, kind in kinds.items() if kind in answers), is_state)


def _named_flag(log: Log, *, of_states: bool) -> Marks | None:
    """A yes-or-no column whose header says what yes means. Only `of_states` may it say that the asset works."""
    flags = [index for index in _candidates(log) if is_yes_or_no(set(log.kinds(index).values()))]
    subjects = {index: " ".join(_FILLERS.sub("", log.words(index)).split()) for index in flags}
    for role in log.roles("status", "censored"):
        if log.columns[role].rank < 0 and log.columns[role].index in flags:
            return _flag(log, log.columns[role].index, yes_fails=role == "status")
    meanings = [(_FAILS, True, False), (_SURVIVES, False, False), (_IS_DOWN, True, True)]
    for pattern, yes_fails, is_state in [*meanings, (_IS_UP, False, True)] if of_states else meanings:
        for index in (index for index in flags if pattern.fullmatch(subjects[index])):
            return _flag(log, index, yes_fails=yes_fails, is_state=is_state)
    return None


def state_column(log: Log) -> Marks | None:
    """One that says of some rows that they are stops, and of others that they are none."""
    for index in _candidates(log):
        kinds = log.kinds(index)
        if any(map(STOPPED.fullmatch, kinds.values())) and any(map(RUNNING.fullmatch, kinds.values())):
            return Marks(index, frozenset(cell for cell, kind in kinds.items() if not RUNNING.fullmatch(kind)), True)
    return None


def marks_of_orders(log: Log, *, has_ends: bool) -> Marks | None:
    return _named_flag(log, of_states=not has_ends) or state_column(log)


def rare_mark(log: Log) -> Marks | None:
    """For regular reports whose headers say little: the only flag, word for a stop, or cause that few rows give."""
    found = []
    for index in _candidates(log):
        kinds, header = log.kinds(index), log.words(index)
        if is_yes_or_no(set(kinds.values())) and len(kinds) > 1 and log.varies_within_assets(index):
            flags = (_flag(log, index, yes_fails=True), _flag(log, index, yes_fails=False, is_state=True))
            found.append(min(flags, key=lambda marks: marks.of_rows(log).sum()))
        elif stops := frozenset(cell for cell, kind in kinds.items() if STOPPED.fullmatch(kind)):
            found.append(Marks(index, stops))
        elif CAUSE.search(header) or index == log.index("status"):
            sound = NOTHING | NO
            causes = frozenset(
                cell for cell, kind in kinds.items() if kind not in sound and not RUNNING.fullmatch(kind)
            )
            if causes and Marks(index, causes).of_rows(log).mean() < 0.5:
                found.append(Marks(index, causes))
    found = [marks for marks in found if marks.index == log.index("status")] or found
    return found[0] if len(found) == 1 else None


def marks_of_spans(log: Log) -> Marks | None:
    """The column that says whether a unit's time in service ended in a failure."""
    if flag := _named_flag(log, of_states=True):
        return flag
    candidates = [n for n in _candidates(log) if not PROSE.search(log.words(n))]
    for index in candidates:
        kinds, header = log.kinds(index), log.words(index)
        is_an_outcome = CAUSE.search(header) or re.search("event|stat|outcome|result|fate|disposition", header)
        sound = {
            cell
            for cell, kind in kinds.items()
            if kind in NOTHING or RUNNING.fullmatch(kind) or _OUTLASTED.search(kind)
        }
        lost = {cell for cell, kind in kinds.items() if _LOST.search(kind)}
        if not is_yes_or_no(set(kinds.values())) and (lost or (sound and is_an_outcome)):
            return Marks(index, frozenset(kinds.keys() - (sound - lost) if sound and is_an_outcome else lost))
    flags = [index for index in candidates if is_yes_or_no(set(log.kinds(index).values()))]
    flags = [index for index in flags if index == log.index("status")] or flags
    return _flag(log, flags[0], yes_fails=True) if len(flags) == 1 else None
