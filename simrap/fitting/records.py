"""What a log holds for each group: the lives, as a fleet's histories where it can tell them, and the repairs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from simrap.fitting.ages import histories
from simrap.fitting.dated_columns import settle_dates
from simrap.fitting.dates import ORDERS, DateReader, zone_named
from simrap.fitting.fleet import Fleet
from simrap.fitting.lives import timed_rows
from simrap.fitting.log import Log, Where
from simrap.fitting.register import Register
from simrap.fitting.sample import Sample
from simrap.fitting.watch import Key, records_of, remark_on_the_fleet, watch_of
from simrap.fitting.work_orders import read_orders
from simrap.io.sheets.table import text_of
from simrap.model import StudyError, checks


class Times(NamedTuple):
    sample: Sample
    fleet: Fleet | None = None
    is_in_hours: bool = False
    """As times between dates are. Plain times keep their own unit."""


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

    @property
    def conditions(self) -> Where:
        several = (
            (name, one if isinstance(one, list | tuple | set) else [one]) for name, one in (self.where or {}).items()
        )
        return {name: list(map(str, values)) for name, values in several}


def _of_orders(log: Log, choice: Choice, register: Register | None) -> dict[tuple[Key, str], Times]:
    if choice.times:
        raise StudyError("--times is for a log of plain times, and this one has dates")
    dates = DateReader(choice.dates, zone_named(choice.zone) if choice.zone else None)
    if register:
        register.find_the_tags(log)
    log.keep(register.keep(choice.conditions, log) if register else choice.conditions)
    log.chosen_by |= set(map(log.column_named, choice.groups))
    every = read_orders(log, dates)
    orders = register.watched(every, log) if register else every
    if not orders.rows:
        raise StudyError("no order is left that can be used")
    if choice.of == "ttr" and not orders.has_ends:
        raise StudyError('there are dates of failure but none of repair; head those "end", or give --column HEADER=end')
    watch = watch_of(log, orders, dates, choice.since and str(choice.since), choice.until and str(choice.until))
    records, found = records_of(log, orders, watch, choice.groups, register), {}
    for key, record in records.items():
        if choice.of != "ttr":
            fleet = record.fleet(is_aged=not choice.new)
            found[key, "ttf"] = Times(fleet.sample(), fleet, is_in_hours=True)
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
    for flag, given in (("from", choice.since), ("until", choice.until), ("zone", choice.zone), ("register", register)):
        if given:
            raise StudyError(
                f"--{flag} is for orders with dates, and this log has plain times; --column HEADER=start names dates"
            )
    log.keep(choice.conditions)
    columns, found = list(map(log.group_column, choice.groups)), {}
    for of, rows in timed_rows(log, choice.of, hint).items():
        groups: dict[Key, list[Any]] = {}
        for row, observation in rows:
            groups.setdefault(tuple(log.spelt(n, text_of(row[1][n])) for n in columns), []).append((row, observation))
        log.check_groups(len(groups))
        fleets = histories(log, groups, choice.times, is_needed=choice.needs_histories) if of == "ttf" else {}
        for key, some in groups.items():
            fleet = fleets.get(key)
            found[key, of] = (
                Times(fleet.sample(), fleet) if fleet else Times(Sample.of([(*one, False) for _, one in some]))
            )
    first = {key: place for place, key in enumerate(dict.fromkeys(key for key, _ in found))}
    return dict(sorted(found.items(), key=lambda pair: first[pair[0][0]]))


def times_in(log: Log, choice: Choice, register: Register | None, hint: str) -> dict[tuple[Key, str], Times]:
    """By group, and by "ttf" or "ttr". The `hint` is the file's name, which may say that it holds repairs."""
    of_the_file = [f". Also: {warning.removesuffix('.')}" for warning in log.sheet.warnings]
    try:
        has_orders = settle_dates(log, choice.of)
        found = _of_orders(log, choice, register) if has_orders else _of_plain_times(log, choice, register, hint)
    except StudyError as error:  # hidden rows, say, may be what led to it
        raise StudyError(error.cause + "".join(of_the_file), error.place, error.file) from None
    log.finish(has_orders=has_orders)
    if not found:
        raise StudyError("no row gives a time")
    return found
