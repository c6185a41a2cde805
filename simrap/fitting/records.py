"""What a log holds for each group: the lives, as a fleet's histories where it can tell them, and the repairs."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.core.garbage import no_collection
from simrap.fitting.ages import histories
from simrap.fitting.assets import settle_asset
from simrap.fitting.conditions import Where
from simrap.fitting.dated_columns import has_orders, place_dates
from simrap.fitting.dates import ORDERS, DateReader, zone_named
from simrap.fitting.fleet import Fleet
from simrap.fitting.lives import timed_rows
from simrap.fitting.log import Log
from simrap.fitting.modes import Key, parted
from simrap.fitting.moments import Axis, Calendar, Clock
from simrap.fitting.observation import ObservationWindow, Record, records_of, remark_on_the_fleet, window_of
from simrap.fitting.pairs import settle_clock
from simrap.fitting.register import Register
from simrap.fitting.sample import Sample
from simrap.fitting.spans import are_spans, lives_of_spans, read_spans
from simrap.fitting.unread import warn_of_unread
from simrap.fitting.work_orders import Dated, Mask, Orders, are_reports, orders_of, read_dated
from simrap.io.sheets.table import text_of


class Source(NamedTuple):
    """Where times come from orders: those of the whole log, its observation window, and the record of the group."""

    orders: Orders
    window: ObservationWindow
    record: Record


class Times(NamedTuple):
    sample: Sample
    fleet: Fleet | None = None
    is_in_hours: bool = False
    """As times between dates are, and those whose header names a unit. Others keep their own."""
    source: Source | None = None

    def without(self, tags: Collection[str]) -> "Times":
        """The lives of the other tags."""
        if self.source is None or self.fleet is None or self.source.record.histories.keys().isdisjoint(tags):
            return self
        fleet = self.source.record.fleet(is_aged=self.fleet.is_aged, without=tags)
        return self._replace(sample=fleet.sample(), fleet=fleet)


@dataclass(frozen=True, kw_only=True)
class Choice:
    """What to take from a log. `fit` explains each."""

    of: str | None = None
    group: str | Sequence[str] | None = None
    where: Mapping[str, Any] | None = None
    since: Any = None
    until: Any = None
    zone: str | None = None
    dates: str | None = None
    times: str | None = None
    new: bool = False
    needs_histories: bool = False

    def __post_init__(self) -> None:
        for key, offered in (("of", ("ttf", "ttr")), ("dates", ORDERS), ("times", ("cumulative", "gaps"))):
            if getattr(self, key) is not None:
                checks.one_of(key, getattr(self, key), offered)

    @property
    def groups(self) -> list[str]:
        return [self.group] if isinstance(self.group, str) else list(dict.fromkeys(self.group or ()))

    def date_reader(self) -> DateReader:
        return DateReader(self.dates, zone_named(self.zone) if self.zone else None)

    @property
    def window(self) -> tuple[str | None, str | None]:
        since, until = (None if moment is None else str(moment) for moment in (self.since, self.until))
        return since, until

    @property
    def conditions(self) -> Where:
        several = (
            (name, one if isinstance(one, list | tuple | set) else [one]) for name, one in (self.where or {}).items()
        )
        return {name: list(map(str, values)) for name, values in several}


def _of_spans(
    log: Log, choice: Choice, register: Register | None, axis: Axis, dated: Dated, has_failed: Mask | None
) -> dict[tuple[Key, str], Times]:
    if choice.of == "ttr" or choice.needs_histories:
        raise StudyError(
            "the rows are times in service, which give no repairs and no restoration; if they are outages, give "
            "--column HEADER=start and --column HEADER=end"
        )
    spans = lives_of_spans(log, axis, dated, has_failed, *choice.window)
    tags = register.spellings(asset for asset, _, _ in spans) if register else {}
    if register:
        spans = [span for span in spans if tags[span[0]] in register.rows]
        log.sheet.note("Only the units that both the register and the log name were counted.")
    columns: list[int | None] = []
    values = []
    for name in choice.groups:
        if register and (index := register.column_like(name, log)) is not None:
            of_tags = register.values(index)
            columns.append(None)
            values.append([of_tags[tags[asset]] for asset, _, _ in spans])
        else:
            columns.append(index := log.group_column(name))
            values.append([log.spelt(index, text_of(row[1][index])) for _, row, _ in spans])
    lives = [(row, life) for _, row, life in spans]
    groups = parted(log, lives, list(zip(*values, strict=True)) or [()] * len(lives), columns, "ttf")
    warn_of_unread(log, [row for row, life in lives if life[0] == life[1]], log.free(), by_words=True)
    return {
        (key, "ttf"): Times(Sample.of([(*life, False) for _, life in some]), is_in_hours=True)
        for key, some in groups.items()
    }


def _of_dated_rows(log: Log, choice: Choice, register: Register | None, axis: Axis) -> dict[tuple[Key, str], Times]:
    if choice.times:
        raise StudyError("--times is for a log of plain times, and this one has dates")
    if register:
        register.find_the_tags(log)
    settle_asset(log)
    log.keep(register.keep(choice.conditions, log) if register else choice.conditions)
    if "installed" in log.columns:
        return _of_spans(log, choice, register, axis, *read_spans(log, axis))
    dated = read_dated(log, axis)
    if are_spans(log, dated):
        return _of_spans(log, choice, register, axis, dated, None)
    log.chosen_by |= set(map(log.column_named, choice.groups))
    return _of_orders(log, choice, register, axis, orders_of(log, dated))


def _of_orders(
    log: Log, choice: Choice, register: Register | None, axis: Axis, every: Orders
) -> dict[tuple[Key, str], Times]:
    orders = register.watched(every, log) if register else every
    if not orders.rows and not orders.extent:
        raise StudyError("no order is left that can be used")
    if choice.of == "ttr" and not orders.has_ends:
        raise StudyError('there are dates of failure but none of repair; head those "end", or give --column HEADER=end')
    window = window_of(log, orders, axis, *choice.window)
    records, found = records_of(log, orders, window, choice.groups, register), {}
    for key, record in records.items():
        if choice.of != "ttr":
            fleet = record.fleet(is_aged=not choice.new)
            found[key, "ttf"] = Times(fleet.sample(), fleet, is_in_hours=True, source=Source(orders, window, record))
        if choice.of != "ttf" and orders.has_ends:
            repairs = Sample.of([(length, length, 0, 1, False) for length in record.repairs])
            found[key, "ttr"] = Times(repairs, is_in_hours=True)
    if choice.of != "ttr" and not register:
        remark_on_the_fleet(log, orders)
    if not orders.has_ends:
        log.sheet.note("With one date to an order there are no times to repair, and all the time counts as time up.")
    elif (
        choice.of != "ttf" and (instants := sum(record.instants for record in records.values()) - orders.still_open) > 0
    ):
        log.sheet.warn(f"{instants:,} outage(s) end as they start. They count as failures, and give no time to repair.")
    return found


def _of_plain_times(log: Log, choice: Choice, register: Register | None, hint: str) -> dict[tuple[Key, str], Times]:
    for flag, given in (
        ("window-start", choice.since),
        ("window-end", choice.until),
        ("zone", choice.zone),
        ("register", register),
    ):
        if given:
            raise StudyError(
                f"--{flag} is for orders with dates, and this log has plain times; --column HEADER=start names dates"
            )
    log.keep(choice.conditions)
    columns, found = list(map(log.group_column, choice.groups)), {}
    for of, rows in timed_rows(log, choice.of, hint).items():
        keys = (
            [tuple(log.spelt(n, text_of(row[1][n])) for n in columns) for row, _ in rows]
            if columns
            else [()] * len(rows)
        )
        groups = parted(log, rows, keys, columns, of)
        fleets = histories(log, groups, choice.times, is_needed=choice.needs_histories) if of == "ttf" else {}
        failures = [row for row, life in rows if life[1] < math.inf]
        warn_of_unread(log, failures, log.free(), by_words=of == "ttf")
        column = log.columns.get(of) or log.columns.get("time")
        is_in_hours = column is not None and log.unit(column) is not None
        for key, some in groups.items():
            fleet = fleets.get(key)
            sample = fleet.sample() if fleet else Sample.of([(*one, False) for _, one in some])
            found[key, of] = Times(sample, fleet or None, is_in_hours)
    first = {key: place for place, key in enumerate(dict.fromkeys(key for key, _ in found))}
    return dict(sorted(found.items(), key=lambda pair: first[pair[0][0]]))


def _axis(log: Log, choice: Choice) -> Axis | None:
    """That of the rows' moments. A log of plain times has none."""
    if not place_dates(log):
        return Clock(log) if not choice.times and settle_clock(log) else None
    calendar = Calendar(log, choice.date_reader())
    if not choice.times and are_reports(log, calendar):
        log.columns.pop("time", None)  # an age in each report is no life
    return calendar if has_orders(log, choice.of) else None


def times_in(log: Log, choice: Choice, register: Register | None, hint: str) -> dict[tuple[Key, str], Times]:
    """By group, and by "ttf" or "ttr". The `hint` is the file's name, which may say that it holds repairs."""
    of_the_file = [f". Also: {warning.removesuffix('.')}" for warning in log.sheet.warnings]
    try:
        with no_collection():
            axis = _axis(log, choice)
            found = (
                _of_dated_rows(log, choice, register, axis) if axis else _of_plain_times(log, choice, register, hint)
            )
    except StudyError as error:  # hidden rows, say, may be what led to it
        raise StudyError(error.cause + "".join(of_the_file), error.place, error.file) from None
    log.finish(has_orders=axis is not None)
    if not found:
        raise StudyError("no row gives a time")
    return found
