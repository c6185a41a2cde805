"""Logs in which an outage has two rows: one as it begins, and one as it ends."""

import itertools
import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import quoted
from simrap.fitting.assets import likely_asset
from simrap.fitting.lives import A_TIME, is_a_status
from simrap.fitting.log import Log
from simrap.fitting.marks import RUNNING, STOPPED, state_column
from simrap.fitting.moments import lengths
from simrap.fitting.words import PEOPLE, unit_in
from simrap.io.sheets.columns import Column
from simrap.io.sheets.finding import rows_text
from simrap.io.sheets.grids import Cell
from simrap.io.sheets.table import text_of

_OPENS = re.compile(
    r"\b(start(s|ed)?|begins?|began|beginn|raised?|set|occurred|came|coming|incoming|kommt|gekommen|appeared|active|"
    r"activated|triggered|onset|assert(ed)?|firing|alm|failed|down|tripped)\b"
)
_CLOSES = re.compile(
    r"\b(end(s|ed|e)?|finish(ed)?|clear(ed)?|reset|gone|going|outgoing|geht|gegangen|restored?|resolved|recover(ed|y)|"
    r"repaired|fixed|inactive|deactivated|deassert(ed)?|rtn|return(ed)?|restart(ed)?|resumed?|up|(?<=\w )stop(ped)?)\b"
)
_EITHER_WAY = {"on", "off", "start", "stop", "started", "stopped"}
"""An alarm is on while its machine is off."""
_ENOUGH_ROWS = 2000
_MOST_DOWN = 0.25
"""Rows that only take turns are pairs if they leave the assets down for less than this share of the time."""


@dataclass(frozen=True)
class Pairs:
    index: int
    opening: frozenset[Cell]
    closing: frozenset[Cell]
    code: int | None = None
    """A column in which the two rows agree, as the alarms of one asset may overlap."""

    def turned(self) -> "Pairs":
        return replace(self, opening=self.closing, closing=self.opening)

    def in_order(self, log: Log, assets: Sequence[Hashable], times: Floats) -> Iterator[list[tuple[int, bool]]]:
        """For each asset and code: the places of its rows by time, and whether each opens an outage."""
        kinds = log.kinds(self.index)
        subjects = {cell: _CLOSES.sub("", _OPENS.sub("", kind)).strip() for cell, kind in kinds.items()}
        if {subjects[cell] for cell in self.opening} != {subjects[cell] for cell in self.closing}:
            subjects = dict.fromkeys(kinds, "")
        series: dict[Hashable, list[tuple[int, bool]]] = {}
        for place in np.argsort(times, kind="stable")[: np.isfinite(times).sum()].tolist():
            cells = log.every_row[place][1]
            if (cell := cells[self.index]) in self.opening or cell in self.closing:
                key = assets[place], subjects[cell], None if self.code is None else cells[self.code]
                series.setdefault(key, []).append((place, cell in self.opening))
        return iter(series.values())


def _fit(pairs: Pairs, log: Log, assets: Sequence[Hashable], times: Floats) -> tuple[float, list[float], list[float]]:
    """The share of the rows that stand in pairs, the times within the pairs, and the times between them."""
    rows, down, up = 0, list[float](), list[float]()
    for series in pairs.in_order(log, assets, times):
        rows += len(series)
        for (place, opens), (later, opens_next) in itertools.pairwise(series):
            if opens != opens_next:
                (down if opens else up).append(times[later] - times[place])
    return 2 * len(down) / max(rows, 1), down, up


def _with_its_code(pairs: Pairs, log: Log, assets: Sequence[Hashable], times: Floats) -> Pairs:
    codes = [index for index in log.free(with_chosen=True) if index not in (pairs.index, log.index("asset"))]
    options = [replace(pairs, code=code) for code in (None, *codes[:30])]
    return max(options, key=lambda option: _fit(option, log, assets, times)[0])


def _by_words(log: Log, index: int) -> Pairs | None:
    kinds = log.kinds(index)
    closing = frozenset(cell for cell, kind in kinds.items() if _CLOSES.search(kind))
    opening = frozenset(cell for cell, kind in kinds.items() if _OPENS.search(kind) or STOPPED.fullmatch(kind))
    return Pairs(index, opening - closing, closing) if opening - closing and closing else None


def _are_balanced(log: Log, index: int) -> bool:
    counts = Counter(cells[index] for _, cells in log.every_row[:_ENOUGH_ROWS])
    return max(counts.values()) < 0.6 * counts.total()


def pairs_in(log: Log, assets: Sequence[Hashable], times: Floats) -> Pairs | None:
    """By words such as "begin" and "end"; or by two values that take turns, of which one is soon over."""
    times = times[:_ENOUGH_ROWS]
    for index in log.free(with_chosen=True):
        kinds = log.kinds(index)
        if index == log.index("asset") or len(kinds) < 2 or PEOPLE.search(log.words(index)):
            continue
        said = set(kinds.values())
        if any(map(STOPPED.fullmatch, said)) and any(map(RUNNING.fullmatch, said)) and not said <= _EITHER_WAY:
            continue  # these are states
        if pairs := _by_words(log, index):
            pairs = _with_its_code(pairs, log, assets, times)
            if _fit(pairs, log, assets, times)[0] > 0.6:
                return pairs
        elif len(kinds) == 2 and _are_balanced(log, index):
            first, second = (frozenset([cell]) for cell in kinds)
            for pairs in (Pairs(index, first, second), Pairs(index, second, first)):
                if _take_turns(pairs := _with_its_code(pairs, log, assets, times), log, assets, times):
                    return pairs
    return None


def ends_of_pairs(log: Log, pairs: Pairs, assets: Sequence[str], times: Floats) -> tuple[Pairs, Floats]:
    """The end of each row that opens an outage. `--where` on their column names the rows that do."""
    sheet, name = log.sheet, log.sheet.name(pairs.index)
    if pairs.index in log.chosen_by and {cells[pairs.index] for _, cells in sheet.rows} <= pairs.closing:
        pairs = pairs.turned()
    ends, strays = np.full(len(times), np.nan), list[int]()
    for series in pairs.in_order(log, assets, times):
        waiting: list[int] = []
        for place, opens in series:
            if opens:
                waiting.append(place)
            elif waiting:
                ends[waiting], waiting = times[place], []
            else:
                strays.append(log.every_row[place][0])
    opening, closing = (sorted(map(text_of, cells)) for cells in (pairs.opening, pairs.closing))
    first, second = (" or ".join(map(quoted, texts[:4])) for texts in (opening, closing))
    reading = f"By {quoted(name)}, an outage lasts from a row that says {first} to the next that says {second}."
    if pairs.index in log.chosen_by or _by_words(log, pairs.index):
        sheet.note(reading)
    else:
        sheet.warn(f"{reading} If it is the other way round, give --where {quoted(f'{name}={closing[0]}')}.")
    if others := [row[0] for row in sheet.rows if row[1][pairs.index] not in pairs.opening | pairs.closing]:
        sheet.warn(f"By {quoted(name)}, {rows_text(others)} neither begin nor end an outage, and were not read.")
    if strays:
        sheet.warn(f"{rows_text(sorted(strays))} end an outage that no row begins, and were not read.")
    if pairs.code is not None:
        sheet.note(f"The two rows of an outage agree under {quoted(sheet.name(pairs.code))}.")
    return pairs, ends


def _run_one_way(assets: Sequence[Hashable], times: Floats) -> bool:
    """Whether each asset's times rise through the file, or fall, as the readings of a clock do."""
    last, steps = dict[Hashable, float](), list[float]()
    for asset, time in zip(assets, times.tolist(), strict=True):
        steps.append(time - last.get(asset, time))
        last[asset] = time
    rising, falling = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
    return min(rising, falling) < 0.1 * max(rising, falling)


def _take_turns(pairs: Pairs, log: Log, assets: Sequence[Hashable], times: Floats) -> bool:
    share, down, up = _fit(pairs, log, assets, times)
    return bool(share > 0.9 and len(up) > 2 and np.mean(down) < _MOST_DOWN * (np.mean(down) + np.mean(up)))


def _has_a_clock(log: Log, assets: Sequence[Hashable], times: Floats, others: Sequence[int]) -> bool:
    """Words such as "failed" and "running" rather tell which lives are censored, unless they strictly take turns."""
    state = state_column(log)
    if any(is_a_status(log, index) for index in others):
        if not state or len(set(assets)) < 2:
            return False
        turns = Pairs(state.index, state.failures, frozenset(log.kinds(state.index)) - state.failures)
        return _take_turns(turns, log, assets, times) and _run_one_way(assets, times)
    if (pairs := pairs_in(log, assets, times)) and _by_words(log, pairs.index):
        return True
    return bool(pairs or state) and _run_one_way(assets, times)


def settle_clock(log: Log) -> bool:
    """Whether a log with no dates has rows that begin and end outages. Its times then become the starts."""
    timed = [n for n in log.unnamed() if A_TIME.search(log.words(n)) or re.search("clock|elapsed", log.words(n))]
    column = log.columns.get("time") or log.columns.get("start")
    if column is None and len(timed) == 1:
        column = Column(timed[0], "start", unit_in(log.sheet.header[timed[0]]), 0)
    if (
        column is None
        or log.roles("end", "ttf", "ttr", "left", "right", "entry")
        or not log.sheet.is_numeric(column.index)
    ):
        return False
    asset, rows = likely_asset(log), log.every_row[:_ENOUGH_ROWS]
    others = [n for n in log.free() if n != column.index and not (asset and n == asset[0]) and len(log.kinds(n)) > 1]
    if not others:
        return False
    assets = [cells[asset[0]] if asset else "" for _, cells in rows]
    if not _has_a_clock(log, assets, lengths(log, rows, column, {}), others):
        return False
    log.columns = {role: one for role, one in log.columns.items() if one.index != column.index}
    log.columns["start"] = column
    if not log.unit(column):
        remedy = log.sheet.remedy(column.index, "time (days)")
        log.sheet.warn(
            f"{quoted(log.sheet.name(column.index))} was read as a clock in hours. If not, give its unit: {remedy}."
        )
    return True
