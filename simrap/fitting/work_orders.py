"""Work orders and other dated rows, as the times at which assets failed and came back."""

import math
import re
from dataclasses import dataclass

import numpy as np

from simrap.fitting.dated_columns import has_serials
from simrap.fitting.dates import DateReader, Moments, is_serial, of_serial
from simrap.fitting.log import Log
from simrap.io.sheets.columns import Column
from simrap.io.sheets.finding import rows_text
from simrap.io.sheets.grids import Row, Shown
from simrap.io.sheets.table import is_error, is_number, text_of
from simrap.model import StudyError
from simrap.model.distributions.base import Floats
from simrap.model.errors import quoted
from simrap.model.units import plain

_PLANNED = re.compile(
    r"(pm|ppm|pdm|planned|prevent(at)?ive|predictive|inspection|scheduled|routine|calibration|cancell?ed|wartung)"
    r"( (maintenance|work|outage|stop|order))?"
)
_STOPPED = re.compile(
    r"stop(ped)?|down|off|fault(ed)?|fail(ed|ure)|trip(ped)?|outage|breakdown|error|unavailable|störung"
)
_RUNNING = re.compile(
    r"run(ning)?|up|on|ok|normal|operating|producing|in service|available|start(ed)?|idle|ready|standby"
    r"|warning|info(rmation(al)?)?|communication"
)
_TAG = re.compile(r"(?i)(?!z?pm0)(?=.*[a-z])(?=.*\d)[\w ./-]{2,30}")
_MOST_KINDS = 50


@dataclass(frozen=True, eq=False)
class Orders:
    """Those that can be used. One that gives no repair time ends as it starts."""

    rows: list[Row]
    assets: list[str]
    starts: Floats
    ends: Floats
    has_ends: bool
    still_open: int


def _kinds(index: int, rows: list[Row]) -> dict[str, str]:
    """The values of a column that has few, by their plain spellings."""
    cells = {cells[index] for _, cells in rows} - {""}
    return {plain(text_of(cell)): text_of(cell) for cell in cells} if len(cells) <= _MOST_KINDS else {}


def _state_column(log: Log) -> int | None:
    """One that says of some rows that they are stops, and of others that they are none."""
    for index in (index for index in log.free(with_chosen=True) if index != log.index("asset")):
        kinds = _kinds(index, log.every_row)
        if any(map(_STOPPED.fullmatch, kinds)) and any(map(_RUNNING.fullmatch, kinds)):
            return index
    return None


def _texts(log: Log, rows: list[Row], role: str) -> list[str]:
    """With the time of day, where that has a column of its own."""
    column, clock = log.use(role), log.use(f"{role} time")
    assert column is not None
    texts = [text_of(cells[column.index]) for _, cells in rows]
    for place, row in enumerate(rows if has_serials(log, column.index) else ()):
        if is_number(row[1][column.index]) and is_serial(number := log.sheet.number(row, column.index)):
            texts[place] = of_serial(number)
    for place, row in enumerate(rows if clock else ()):
        time = text_of(cell := row[1][clock.index]) if clock else ""
        if isinstance(cell, Shown) or re.fullmatch(r"0|0[.,]\d{3,}|0[.,]\d", time):  # or a share of the day
            seconds = round(3600 * cell if isinstance(cell, Shown) else 86_400 * float(time.replace(",", ".")))
            time = f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        if day := re.sub(r"[T ]0?0:00(:00)?$", "", texts[place]):
            texts[place] = f"{day} {time or 'nothing'}" if re.search("[1-9]", day) else day
    return texts


def _lengths(log: Log, rows: list[Row], column: Column, faults: dict[int, StudyError]) -> Floats:
    lengths = np.full(len(rows), np.nan)
    for place, row in enumerate(rows):
        try:
            if text_of(row[1][column.index]) not in ("", "-"):
                lengths[place] = log.hours(row, column, least=0.0)
        except StudyError as error:
            if "--" in error.cause:
                raise
            faults.setdefault(place, error)
    return lengths


def _ends_by_the_next_state(assets: list[str], starts: Floats, are_stops: list[bool]) -> Floats:
    ends, back_at = np.full(len(starts), np.nan), dict[str, float]()
    for place in np.argsort(starts, kind="stable")[::-1].tolist():
        if are_stops[place]:
            ends[place] = back_at.get(assets[place], math.nan)
        elif not math.isnan(starts[place]):
            back_at[assets[place]] = starts[place]
    return ends


def _with_the_clocks(log: Log, starts: Moments, ends: Moments | None, dates: DateReader) -> Floats | None:
    if starts.later.any() or (ends and ends.later.any()):
        log.sheet.warn(
            "Some times came twice as the clocks went back. The first was taken, unless it ends an order too soon."
        )
    if dates.is_mixed:
        log.sheet.warn(
            "A column has dates in two spellings. Check that no spreadsheet has swapped the day and the month of some."
        )
    if ends and not starts.has_clock and not ends.has_clock:
        log.sheet.warn("The dates have no time of day, so every time is a whole number of days.")
    return None if ends is None else np.where(ends.hours < starts.hours, ends.hours + ends.later, ends.hours)


def _warn_of_other_work(log: Log, rows: list[Row]) -> None:
    for index in log.free():
        kinds = _kinds(index, rows)
        codes = sorted(kind for kind in kinds if re.fullmatch(r"z?pm ?0\d", kind))
        planned = codes[1:] or [kind for kind in kinds if _PLANNED.fullmatch(kind)]
        if planned:
            name, others = log.sheet.name(index), codes[:1] or sorted(kinds.keys() - set(planned))
            remedy = f" --where {quoted(f'{name}={kinds[others[0]]}')} keeps one kind." if others else ""
            kind = quoted(kinds[min(planned)])
            log.sheet.warn(
                f"Orders that {quoted(name)} calls {kind} look like planned work, and count as failures.{remedy}"
            )


def _holds_tags(log: Log, index: int) -> bool:
    """Short names with a letter and a digit, some of which come again."""
    texts = [text_of(cells[index]) for _, cells in log.every_row[:5000]]
    is_a_code = re.search("type|code|status|priority|cause", plain(log.sheet.header[index]))
    return not is_a_code and len(set(texts)) < len(texts) and all(map(_TAG.fullmatch, texts))


def _assets(log: Log, rows: list[Row], faults: dict[int, StudyError]) -> list[str]:
    if "asset" not in log.columns and len(likely := [n for n in log.unnamed() if _holds_tags(log, n)]) == 1:
        log.take(likely[0], "asset")
        name = quoted(log.sheet.name(likely[0]))
        log.sheet.warn(f"The column {name} was taken to name the asset. If not, give --column HEADER=asset.")
    if not (asset := log.use("asset")):
        remedy = "If not, give --column HEADER=asset."
        log.sheet.warn(f"No column names the asset, so all orders were taken for one. {remedy}")
    names = [log.asset_of(row) for row in rows]
    for place, row in enumerate(rows if asset else ()):
        if asset and (not names[place] or is_error(row[1][asset.index])):
            try:
                log.sheet.check(row, [asset.index])
                if not names[place]:
                    raise StudyError("the asset is missing", log.sheet.place(row, asset.index))
            except StudyError as error:
                faults[place] = error
    return names


def read_orders(log: Log, dates: DateReader) -> Orders:
    """The order of day and month is told by every row, also by those that `--where` leaves out."""
    sheet, rows, faults = log.sheet, log.every_row, dict[int, StudyError]()
    roles = ["start", *["end"] * ("end" in log.columns)]
    starts, *others = moments = dates.read([_texts(log, rows, role) for role in roles])
    for role, found in zip(roles[::-1], moments[::-1], strict=True):
        faults |= {
            n: StudyError(cause, sheet.place(rows[n], log.columns[role].index)) for n, cause in found.faults.items()
        }
    for place in np.flatnonzero(np.isnan(starts.hours)).tolist():
        faults.setdefault(
            place, StudyError("the start is missing", sheet.place(rows[place], log.columns["start"].index))
        )
    ends, assets = _with_the_clocks(log, starts, next(iter(others), None), dates), _assets(log, rows, faults)
    if ends is None and (length := log.use("ttr")):
        ends = starts.hours + _lengths(log, rows, length, faults)
    elif ends is not None and (length := log.columns.get("ttr")):
        stated = _lengths(log, rows[:1000], length, {}) / (ends - starts.hours)[:1000].clip(1e-9)
        if 2 * (np.abs(stated - 1) > 0.1).sum() > np.isfinite(stated).sum():
            name, remedy = quoted(sheet.name(length.index)), sheet.remedy(log.columns["end"].index, "ignore")
            sheet.warn(f"{name} is not the time from start to end, which was used. To use it instead, give {remedy}.")
    wanted = {row[0] for row in sheet.rows}
    if (state := _state_column(log)) is not None:
        are_stops = [not _RUNNING.fullmatch(plain(text_of(cells[state]))) for _, cells in rows]
        ends = _ends_by_the_next_state(assets, starts.hours, are_stops) if ends is None else ends
        if state not in log.chosen_by:
            wanted &= {row[0] for row, is_stop in zip(rows, are_stops, strict=True) if is_stop}
            kinds = _kinds(state, [row for row in rows if row[0] in wanted])
            sheet.warn(
                f"By {quoted(sheet.name(state))}, only some rows are stops. Those that say "
                f"{' or '.join(map(quoted, sorted(kinds.values())[:8]))} "
                f"were read. --where {quoted(f'{sheet.name(state)}=VALUE')} chooses others."
            )
        log.used[state] = "the kind of row"
    has_ends, ends = ends is not None, starts.hours if ends is None else ends
    for place in np.flatnonzero(ends < starts.hours).tolist():
        faults.setdefault(place, StudyError("this ends before it starts"))
    for place in sorted(place for place in faults if rows[place][0] in wanted):
        log.bad(rows[place], faults[place])
    kept = [place for place, row in enumerate(rows) if row[0] in wanted and place not in faults]
    if still_open := [rows[place][0] for place in kept if math.isnan(ends[place])]:
        sheet.warn(
            f"{rows_text(still_open)} are still open. Each counts as a failure, with no time to repair and "
            "no time down."
        )
    _warn_of_other_work(log, chosen := [rows[place] for place in kept])
    return Orders(
        chosen,
        [assets[place] for place in kept],
        starts.hours[kept],
        np.fmax(ends, starts.hours)[kept],
        has_ends,
        len(still_open),
    )
