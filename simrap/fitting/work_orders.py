"""Work orders: an asset, a start and an end. They give repair times, and each asset's times from repair to failure."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from simrap.fitting.dates import is_day_first, moment, time_of_day
from simrap.fitting.log import Log
from simrap.fitting.sample import Observation
from simrap.io.sheets.grids import Row, Shown
from simrap.io.sheets.table import text_of
from simrap.model import StudyError
from simrap.model.errors import quoted

_PLANNED = re.compile(r"pm|pm0\d|planned|preventive|preventative|inspection|scheduled", re.IGNORECASE)


class Order(NamedTuple):
    start: float
    end: float
    """NaN where it cannot be used. The failure still ends the asset's time in service."""
    row: Row


def are_work_orders(log: Log) -> bool:
    """Dates beside a column of times only say when those were taken."""
    has_times = any(role in log.columns for role in ("time", "ttf", "ttr"))
    return log.has_dates("start") and (log.has_dates("end") or not has_times)


def _orders(log: Log, dates: str | None, needs_length: bool) -> list[Order]:
    sheet, start = log.sheet, log.use("start")
    length = None if log.has_dates("end") else log.use("ttr") or log.use("time")
    if not (start and (length or log.has_dates("end"))):
        raise StudyError('there are dates of failure but none of repair; head those "end", or give --column HEADER=end')
    columns = {role: log.columns[role] for role in ("start", "end", "start time", "end time") if log.use(role)}
    texts = (
        text_of(cells[columns[role].index]) for _, cells in sheet.rows for role in ("start", "end") if role in columns
    )
    day_first = is_day_first(texts, dates)

    def when(row: Row, role: str) -> float:
        try:
            hours = moment(text_of(row[1][columns[role].index]), day_first)
            if clock := columns.get(f"{role} time"):
                cell = row[1][clock.index]
                hours = 24 * (hours // 24) + (cell if isinstance(cell, Shown) else time_of_day(text_of(cell)))
        except StudyError as error:
            raise StudyError(error.cause, sheet.place(row, columns[role].index)) from None
        return hours

    orders = []
    for row, begun in log.each(lambda row: when(row, "start")):
        try:
            end = begun + log.hours(row, length) if length else when(row, "end")
            if end < begun or (end == begun and needs_length):
                raise StudyError("this ends before it starts" if end < begun else "this takes no time")
        except StudyError as error:
            log.bad(row, error)
            end = math.nan
        orders.append(Order(begun, end, row))
    if not length and all(order.start % 24 == 0 for order in orders):
        sheet.warn("The dates have no time of day, so every time is a whole number of days.")
    return orders


def _lives(log: Log, orders: list[Order], group: int | None) -> Iterator[tuple[Row, Observation]]:
    """From each repair to the asset's next failure, or else to the log's last moment."""
    if not (asset := log.use("asset")):
        log.sheet.warn(
            "No column names the asset, so all orders were taken for one. If not, give --column HEADER=asset."
        )
    last = max((time for order in orders for time in order[:2] if not math.isnan(time)), default=0.0)
    histories: dict[tuple[str, ...], list[Order]] = {}
    for order in orders:
        name = " ".join(text_of(order.row[1][asset.index]).casefold().split()) if asset else "one"
        try:
            log.sheet.check(order.row, [asset.index] if asset else [])
            if not name:
                raise StudyError("the asset is missing")
        except StudyError as error:
            log.bad(order.row, error)
            continue
        histories.setdefault((name, "" if group is None else text_of(order.row[1][group])), []).append(order)
    for history in histories.values():
        before, *others = sorted(history, key=lambda order: order.start)
        for order in others:
            if order.start <= before.end:
                log.bad(
                    order.row, StudyError(f"this starts before the asset is back from the order in row {before.row[0]}")
                )
                order = order._replace(end=max(order.end, before.end))
            elif not math.isnan(before.end):
                yield before.row, (life := round(order.start - before.end, 6), life, 0.0, 1)
            before = order
        if last > before.end:
            yield before.row, (round(last - before.end, 6), math.inf, 0.0, 1)


def ordered_rows(
    log: Log, of: str | None, dates: str | None, group: int | None
) -> dict[str, list[tuple[Row, Observation]]]:
    orders = _orders(log, dates, needs_length=of != "ttf")
    found = {} if of == "ttr" else {"ttf": list(_lives(log, orders, group))}
    if of != "ttf":
        lengths = ((order.row, round(order.end - order.start, 6)) for order in orders if not math.isnan(order.end))
        found["ttr"] = [(row, (length, length, 0.0, 1)) for row, length in lengths]
    for index in log.free():
        if any(_PLANNED.fullmatch(str(cell)) for cell in {cells[index] for _, cells in log.sheet.rows}):
            name = quoted(log.sheet.name(index))
            log.sheet.warn(
                f"Some orders are planned work, by {name}, and count as failures. --group {name} parts them."
            )
    return found
