"""Work orders and other dated rows, as the times at which assets failed and came back."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted
from simrap.fitting.assets import assets_of, likely_asset
from simrap.fitting.log import Log
from simrap.fitting.marks import Marks, marks_of_orders, rare_mark
from simrap.fitting.moments import Axis, lengths
from simrap.fitting.pairs import Pairs, ends_of_pairs, pairs_in
from simrap.fitting.reports import Series
from simrap.fitting.unread import warn_of_unread
from simrap.fitting.words import OUTAGE
from simrap.io.sheets.finding import rows_text
from simrap.io.sheets.grids import Row

Mask = NDArray[np.bool_]


@dataclass(eq=False)
class Dated:
    """Every row of a log, with its asset and its moments."""

    assets: list[str]
    starts: Floats
    ends: Floats | None
    faults: dict[int, StudyError]
    """By the place of the row."""

    def usable(self, log: Log, wanted: Mask) -> Mask:
        """The wanted rows that have no fault. The others are refused, or counted as skipped."""
        if self.ends is not None:
            for place in np.flatnonzero(self.ends < self.starts).tolist():
                self.faults.setdefault(place, StudyError("this ends before it starts"))
        usable = wanted.copy()
        for place in sorted(place for place in self.faults if wanted[place]):
            log.bad(log.every_row[place], self.faults[place])
            usable[place] = False
        return usable


class Seen(NamedTuple):
    """An asset that has rows, though perhaps none of a failure."""

    row: Row
    first: float = -math.inf
    last: float = math.inf
    """Regular reports show when it came under observation, and when it left."""


@dataclass(frozen=True, eq=False)
class Orders:
    """Those that can be used. One that gives no repair time ends as it starts."""

    rows: list[Row]
    assets: list[str]
    starts: Floats
    ends: Floats
    has_ends: bool
    still_open: int
    seen: dict[str, Seen] = field(default_factory=dict)
    """Where only some rows are failures: every asset of the log."""
    extent: tuple[float, float] | None = None
    """The first and the last moment, where rows that are no failures show how long the log was kept."""


@dataclass(frozen=True, eq=False)
class Failures:
    """Which rows are failures, and what the others show, as in `Orders`."""

    rows: Mask
    seen: dict[str, Seen] = field(default_factory=dict)
    extent: tuple[float, float] | None = None


def _compare_lengths(log: Log, starts: Floats, ends: Floats) -> None:
    sheet, length = log.sheet, log.columns["ttr"]
    stated = lengths(log, log.every_row[:1000], length, {}) / (ends - starts)[:1000].clip(1e-9)
    if 2 * (np.abs(stated - 1) > 0.1).sum() > np.isfinite(stated).sum():
        end = log.columns.get("end") or log.columns["end time"]
        name, remedy = quoted(sheet.name(length.index)), sheet.remedy(end.index, "ignore")
        sheet.warn(f"{name} is not the time from start to end, which was used. To use it instead, give {remedy}.")


def read_dated(log: Log, axis: Axis) -> Dated:
    """Two of the start, the end and the length give the third."""
    rows, faults = log.every_row, dict[int, StudyError]()
    roles = [role for role in ("start", "end") if log.roles(role, f"{role} time")]
    starts, *others = axis.read(roles, faults)
    for place in np.flatnonzero(np.isnan(starts)).tolist():
        where = log.sheet.place(rows[place], log.columns[roles[0]].index)
        faults.setdefault(place, StudyError(f"the {roles[0]} is missing", where))
    ends = others[0] if others else None
    if ends is None and (length := log.use("ttr")):
        hours = lengths(log, rows, length, faults)
        if roles == ["end"]:
            starts = starts - np.nan_to_num(hours)
        ends = starts + hours
    elif ends is not None and "ttr" in log.columns:
        _compare_lengths(log, starts, ends)
    return Dated(assets_of(log, rows, faults), starts, ends, faults)


def _ends_by_the_next_state(dated: Dated, are_stops: Mask) -> Floats:
    ends, back_at = np.full(len(are_stops), np.nan), dict[str, float]()
    for place in np.argsort(dated.starts, kind="stable")[::-1].tolist():
        if are_stops[place]:
            ends[place] = back_at.get(dated.assets[place], math.nan)
        elif not math.isnan(dated.starts[place]):
            back_at[dated.assets[place]] = dated.starts[place]
    return ends


def _say_which_rows_count(log: Log, marks: Marks, period: float | None) -> None:
    sheet, name, said = log.sheet, log.sheet.name(marks.index), marks.said(log)
    if period:
        sheet.note(
            f"The rows are reports, one each {period:.4g} h. An asset is observed from its first report to its last."
        )
    if marks.index in log.chosen_by or marks.of_rows(log).all():
        return
    if marks.is_state:
        choice = f"--where {quoted(f'{name}=VALUE')} chooses others."
        sheet.warn(f"By {quoted(name)}, only some rows are stops. Those that say {said} were read. {choice}")
    else:
        say = sheet.note if log.is_mapped(marks.index) else sheet.warn
        remedy = sheet.remedy(marks.index, "ignore")
        say(f"By {quoted(name)}, only the rows that say {said} are failures. To count every row, give {remedy}.")


def _reported(log: Log, dated: Dated, usable: Mask, marks: Marks, period: float) -> tuple[Mask, dict[str, Seen]]:
    """The reports that begin an outage, and when each asset was observed.

    A report of whether the asset has failed stands for the period up to it, so that a fleet's hours are its rows times
    the period. A report of a state holds from its moment on.
    """
    series, failed = Series.of(dated.assets, np.where(usable, dated.starts, np.nan)), marks.of_rows(log)
    again = series.order[series.repeats(failed) & failed[series.order]]
    firsts, lasts = series.bounds()
    begins = dated.starts[firsts] - (0 if marks.is_state else period)
    seen = {
        dated.assets[first]: Seen(log.every_row[first], begin, end)
        for first, begin, end in zip(firsts.tolist(), begins.tolist(), dated.starts[lasts].tolist(), strict=True)
    }
    if marks.is_state:
        failed[again] = False
        for place in np.flatnonzero(failed & usable & np.isnan(_ends_by_the_next_state(dated, marks.of_rows(log)))):
            seen[dated.assets[place]] = seen[dated.assets[place]]._replace(last=float(dated.starts[place]))
    elif len(again):
        numbers = sorted(log.every_row[place][0] for place in again)
        log.sheet.warn(f"{rows_text(numbers)} report a failure right after one of the same asset. Each counts.")
    return failed, seen


def regular_reports(log: Log, series: Series) -> tuple[Marks, float] | None:
    """The column that marks the failures, and the period, if the rows are regular reports on the assets."""
    if not (period := log.period or series.period()):
        return None
    marks = marks_of_orders(log, has_ends=False) or rare_mark(log)
    return (marks, period) if marks and (log.period or marks.of_rows(log).mean() < 0.5) else None


def are_reports(log: Log, axis: Axis) -> bool:
    """Whether a log with one date and a column of times has regular reports, whose times are then no lives."""
    time = log.columns.get("time")
    if not time or time.rank < 0 or OUTAGE.search(log.words(time.index)) or log.roles("start", "end") != ["start"]:
        return False
    if not (asset := likely_asset(log)):
        return False
    used = dict(log.used)
    try:
        (starts,) = axis.read(["start"], {})
    except StudyError:  # beside lives, the dates need not be readable
        return False
    finally:
        log.used = used
    return bool(regular_reports(log, Series.of([cells[asset[0]] for _, cells in log.every_row], starts)))


def _by_pairs(log: Log, dated: Dated, pairs: Pairs) -> Failures:
    wanted = dated.usable(log, log.wanted())  # a faulty row may be the end of an outage
    pairs, dated.ends = ends_of_pairs(log, pairs, dated.assets, dated.starts)
    failed = wanted & Marks(pairs.index, pairs.opening).of_rows(log)
    warn_of_unread(log, [log.every_row[place] for place in np.flatnonzero(failed)], [pairs.index], by_words=True)
    log.used[pairs.index] = "the kind of row"
    return Failures(failed)


def _by_marks(log: Log, dated: Dated, marks: Marks, period: float | None) -> Failures:
    wanted, marked = log.wanted(), marks.of_rows(log)
    if marks.is_state and dated.ends is None:
        if np.isfinite(ends := _ends_by_the_next_state(dated, marked)).any():
            dated.ends = ends
        elif period and len({dated.assets[place] for place in np.flatnonzero(marked)}) == marked.sum():
            marks = replace(marks, is_state=False)  # each failure is its asset's last report
    _say_which_rows_count(log, marks, period)
    log.used[marks.index] = "the kind of row"
    if marks.index in log.chosen_by:
        return Failures(wanted)
    if period:
        failed, seen = _reported(log, dated, wanted := dated.usable(log, wanted), marks, period)
        extent = (min(one.first for one in seen.values()), max(one.last for one in seen.values())) if seen else None
        return Failures(wanted & failed, seen, extent)
    sound = [place for place in np.flatnonzero(wanted & ~marked).tolist() if place not in dated.faults]
    seen = {dated.assets[place]: Seen(log.every_row[place]) for place in sound}
    if marks.is_state or not sound:
        return Failures(wanted & marked, seen)
    return Failures(wanted & marked, seen, (float(dated.starts[sound].min()), float(dated.starts[sound].max())))


def _failures(log: Log, dated: Dated) -> Failures:
    if dated.ends is None and not log.period and (pairs := pairs_in(log, dated.assets, dated.starts)):
        return _by_pairs(log, dated, pairs)
    if "end" not in log.columns:
        series = Series.of(dated.assets, dated.starts)
        if reports := regular_reports(log, series):
            return _by_marks(log, dated, *reports)
        if dated.ends is None and series.period() and 2 * len(np.unique(dated.starts)) < len(dated.starts):
            log.sheet.warn(
                "The rows look like regular reports, but each counts as a failure. If a column marks the failures, "
                "give --column HEADER=status."
            )
    if marks := marks_of_orders(log, has_ends=dated.ends is not None):
        return _by_marks(log, dated, marks, None)
    return Failures(log.wanted())


def orders_of(log: Log, dated: Dated) -> Orders:
    """The rows that are failures, by `--where` and by what the log's own columns say."""
    if "asset" not in log.columns:
        remedy = "If not, give --column HEADER=asset."
        log.sheet.warn(f"No column names the asset, so all orders were taken for one. {remedy}")
    rows, failures = log.every_row, _failures(log, dated)
    kept = np.flatnonzero(dated.usable(log, failures.rows))
    starts, chosen = dated.starts[kept], [rows[place] for place in kept.tolist()]
    ends = starts if dated.ends is None else dated.ends[kept]
    if still_open := [chosen[place][0] for place in np.flatnonzero(np.isnan(ends))]:
        log.sheet.warn(
            f"{rows_text(still_open)} are still open. Each counts as a failure, with no time to repair and "
            "no time down."
        )
    warn_of_unread(log, chosen, log.free(), by_words=any(one.last < math.inf for one in failures.seen.values()))
    assets = [dated.assets[place] for place in kept.tolist()]
    has_ends, ends = dated.ends is not None, np.fmax(ends, starts)
    return Orders(chosen, assets, starts, ends, has_ends, len(still_open), failures.seen, failures.extent)
