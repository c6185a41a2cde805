"""Logs in which a row is a unit's time in service, from one date to another, and may have ended in a failure."""

import math
import re

import numpy as np

from simrap.core.errors import StudyError, at, quoted
from simrap.fitting.assets import assets_of
from simrap.fitting.log import Log
from simrap.fitting.marks import marks_of_spans, state_column
from simrap.fitting.moments import Axis
from simrap.fitting.sample import Observation
from simrap.fitting.work_orders import Dated, Mask
from simrap.io.sheets.finding import rows_text
from simrap.io.sheets.grids import Row

_OF_AN_OUTAGE = re.compile(r"malf|outage|down|repair|restor|\bact(ual)?(\b|start|fin)|report|opened|closed|complet")
_FILLED, _FILLED_ALONE = 0.3, 0.05
"""Rows that fill more than this share of their assets' time are no outages. Less will do where each has one row."""


def are_spans(log: Log, dated: Dated) -> bool:
    """Whether rows with a plain start and end are times in service: long ones, of which only some end in a failure."""
    if dated.ends is None or log.roles("start", "end", "ttr") != ["start", "end"]:
        return False
    indices = [log.columns[role].index for role in ("start", "end")]
    if any(log.is_mapped(index) or _OF_AN_OUTAGE.search(log.words(index)) for index in indices):
        return False
    rows = len(dated.assets)
    units = len(set(dated.assets)) if "asset" in log.columns else rows
    if not (marks := marks_of_spans(log)) or (units < rows and (marks.is_state or state_column(log))):
        return False
    failed = marks.of_rows(log)
    if failed.all() or not failed.any() or not np.isfinite(dated.ends - dated.starts).any():
        return False
    first, last = np.nanmin(dated.starts), np.nanmax(np.fmax(dated.starts, dated.ends))
    hours = np.nansum(np.where(np.isnan(dated.ends) & ~failed, last, dated.ends) - dated.starts)
    has_one_row_each = "asset" in log.columns and units == rows > 3
    return bool(hours > (_FILLED_ALONE if has_one_row_each else _FILLED) * units * (last - first))


def read_spans(log: Log, axis: Axis) -> tuple[Dated, Mask | None]:
    """And which rows have a date of failure, where there is a column for that."""
    faults, roles = dict[int, StudyError](), log.roles("installed", "removed", "failed on")
    moments = dict(zip(roles, axis.read(roles, faults), strict=True))
    starts, never = moments["installed"], np.full(len(log.every_row), np.nan)
    for place in np.flatnonzero(np.isnan(starts)).tolist():
        where = log.sheet.place(log.every_row[place], log.columns["installed"].index)
        faults.setdefault(place, StudyError("the start is missing", where))
    has_failed = np.isfinite(moments.get("failed on", never))
    ends = np.where(has_failed, moments.get("failed on", never), moments.get("removed", never))
    return Dated(
        assets_of(log, log.every_row, faults), starts, ends, faults
    ), has_failed if "failed on" in roles else None


def _failed(log: Log, dated: Dated, has_failed: Mask | None) -> Mask:
    """By a column that says so, or else by the dates."""
    assert dated.ends is not None
    sheet, marks = log.sheet, marks_of_spans(log)
    start = log.columns[log.roles("installed", "start")[0]].index
    reading = f"Each row was read as a unit's time in service, from {quoted(sheet.name(start))} on."
    if "installed" in log.columns:
        sheet.note(reading)
    else:
        sheet.warn(f"{reading} If the rows are outages, give {sheet.remedy(start, 'start')}.")
    for index in (log.columns[role].index for role in log.roles("time", "ttf")):
        name, remedy = quoted(sheet.name(index)), sheet.remedy(index, "ttf")
        sheet.warn(f"The times to failure are those between the dates. To take those under {name}, give {remedy}.")
    if has_failed is not None and not (marks and has_failed.all()):
        return has_failed
    if marks:
        log.used[marks.index] = "status"
        say = sheet.note if log.is_mapped(marks.index) else sheet.warn
        say(
            f"By {quoted(sheet.name(marks.index))}, the rows that say {marks.said(log)} ended in a failure, and the "
            "others are censored. If not, give --column HEADER=status or --column HEADER=censored."
        )
        return marks.of_rows(log)
    sheet.warn(
        "No column says which units failed, so each that left service before the log's last date counts as a failure. "
        "If one does, give --column HEADER=status."
    )
    is_last = dated.ends == np.nanmax(dated.ends, initial=-math.inf)
    return np.isfinite(dated.ends) & ~(is_last & (is_last.sum() > 1))


def lives_of_spans(
    log: Log, axis: Axis, dated: Dated, has_failed: Mask | None, since: str | None, until: str | None
) -> list[tuple[str, Row, Observation]]:
    """A unit is new at the start of its first span and after a failure. Otherwise its age carries on."""
    assert dated.ends is not None
    sheet, rows, failed = log.sheet, log.every_row, _failed(log, dated, has_failed)
    for place in np.flatnonzero(failed & np.isnan(dated.ends)).tolist():
        dated.faults.setdefault(place, StudyError("this unit failed, but no date says when"))
    places = np.flatnonzero(dated.usable(log, log.wanted()))
    if not len(places):
        raise StudyError("no row is left that can be used")
    with at("--from"):
        first = axis.moment(since) if since else -math.inf
    with at("--until"):
        last = axis.moment(until) if until else float(np.fmax(dated.starts, dated.ends)[places].max())
    if last <= first:
        raise StudyError(f"the log would end on {axis.text(last)}, which is not after --window-start; see --window-end")
    if not until and (running := [rows[place][0] for place in places[np.isnan(dated.ends[places])]]):
        sheet.warn(
            f"{rows_text(running)} have no end, and were taken to run until {axis.text(last)}. "
            "--window-end sets another date."
        )
    lives, last_spans = [], dict[str, tuple[float, float]]()
    for place in places[np.argsort(dated.starts[places], kind="stable")].tolist():
        asset, start, end = dated.assets[place], float(dated.starts[place]), float(dated.ends[place])
        left_at, left_aged = last_spans.get(asset, (math.inf, 0.0))
        before = left_aged if "asset" in log.columns and left_at <= start else 0.0
        is_failure = failed[place] and first <= end <= last
        age = round(before + (end if end <= last else last) - start, 6)
        entry = round(before + max(first - start, 0.0), 6)
        if age > entry or (is_failure and age == entry):
            lives.append((asset, rows[place], (age, age if is_failure else math.inf, entry, 1.0)))
        last_spans[asset] = end, 0.0 if failed[place] else age
    return lives
