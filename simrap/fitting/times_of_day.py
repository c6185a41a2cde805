"""Which columns hold the times of day that belong to a log's dates."""

import re

from simrap.core.errors import quoted
from simrap.fitting.date_headers import is_real, role_of
from simrap.fitting.log import Log
from simrap.fitting.moments import has_times_of_day, holds_moments
from simrap.fitting.words import OUTAGE


def named_after_dates(log: Log) -> dict[int, int]:
    """By the column of each date, that of its time of day, where two such as "Repair date" and "Repair time" come
    twice. Alone, the second could be a length."""
    headers = {log.words(index): index for index in log.free()}
    twins = {
        day: clock
        for header, day in headers.items()
        if "date" in header and (clock := headers.get(header.replace("date", "time"))) is not None
    }
    twins = {day: n for day, n in twins.items() if has_times_of_day(log, n, any_header=True) and not log.is_mapped(n)}
    return twins if len(twins) > 1 else {}


def find_times_of_day(log: Log, twins: dict[int, int]) -> None:
    """A date with no time of day takes that of a column which its header, or else its place, ties to it."""
    columns = log.columns
    days = {role: columns[role].index for role in ("start", "end") if role in columns}
    days = {role: index for role, index in days.items() if holds_moments(log, index)}
    if not days or any(re.search(r":(?!00(:00)?$)\d\d", text) for n in days.values() for text in log.sample_texts(n)):
        return
    for whole, index in days.items():
        if index in twins:
            log.take(twins[index], f"{whole} time")
    kept = {column.index for role, column in log.columns.items() if role.endswith(" time") or column.rank < 0}
    clocks = [n for n in log.free() if n not in kept and has_times_of_day(log, n) and is_real(log, n)]
    for index in sorted(clocks, key=lambda n: (role_of(log, n) is None, n)):
        role = role_of(log, index) if index != log.index("time") else None
        open_roles = [one for one in days if f"{one} time" not in log.columns]
        if role is None and open_roles:
            role = min(open_roles, key=lambda one: abs(index - days[one] - 0.5) * (len(clocks) < len(open_roles)))
            has_lengths = any(OUTAGE.search(log.words(n)) for n in log.free() if n not in days.values())
            if len(days) == 1 and len(clocks) == 1 and not has_lengths:
                log.sheet.warn(
                    f"{quoted(log.sheet.name(index))} was read as the time of day. If it is the length of the outage, "
                    f"give {log.sheet.remedy(index, 'ttr')}."
                )
        if role and f"{role} time" not in log.columns:
            log.take(index, f"{role} time")
