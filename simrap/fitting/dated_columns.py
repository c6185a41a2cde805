"""Which columns of a log hold the starts, the ends and the lengths of outages."""

import re

from simrap.core.errors import StudyError, quoted
from simrap.fitting.assets import likely_asset
from simrap.fitting.date_headers import PLAN, Standing, is_real, role_of, standing_of
from simrap.fitting.log import TIMES, Log
from simrap.fitting.moments import has_dates, has_serials, holds_moments
from simrap.fitting.service_dates import find_service_dates
from simrap.fitting.times_of_day import find_times_of_day, named_after_dates
from simrap.fitting.words import BEGINS, IDENTIFIER, LABOUR, MONEY, OUTAGE, unit_in
from simrap.model.units import hours_in, plain

_LIFE = re.compile(r"operating|\brun|\blife|\bage\b|\bup\b|distance|cycles|\bkm\b|miles")


def _dated(log: Log) -> list[int]:
    """The columns of dates, but for those that the user has given another role."""
    roles = ("start", "end", "start time", "end time", "installed", "removed", "status", *TIMES)
    taken = {
        column.index
        for role, column in log.columns.items()
        if role not in roles or (column.rank < 0 and role in ("status", "ttf", "ttr"))
    }
    return [index for index in log.free() if index not in taken and holds_moments(log, index)]


def _choose(log: Log, dated: list[int]) -> dict[str, int]:
    """The best column for the start and for the end."""
    sheet, chosen = log.sheet, {}
    real = [index for index in dated if is_real(log, index)]
    if not real:
        real = dated
    elif all(role_of(log, index) == "end" for index in real) and "ttr" not in log.columns:
        real += [index for index in dated if role_of(log, index) != "end"]  # such as when the order was created
    for role in ("start", "end"):
        ranked = sorted((standing_of(log, index), index) for index in real if role_of(log, index) == role)
        if ranked and (len(ranked) == 1 or ranked[0][0] < ranked[1][0]):
            chosen[role] = ranked[0][1]
    missing = [role for role in ("start", "end") if role not in chosen]
    unplaced = [index for index in real if role_of(log, index) in (None, *missing)] if missing else []
    if len(unplaced) > len(missing) or any(role_of(log, index) for index in unplaced):
        remedies = " and ".join(sheet.remedy(index, role) for index, role in zip(unplaced, missing, strict=False))
        raise StudyError(
            f"{len(unplaced)} columns hold dates that simrap cannot place; name them, as in {remedies}, or give a "
            "role of ignore"
        )
    for index, role in zip(unplaced, missing, strict=False):
        chosen[role] = index
        if "end" in missing and len(unplaced) + (role == "end") > 1:
            sheet.warn(
                f"The dates under {quoted(sheet.name(index))} were read as each outage's {role}. If not, give "
                f"{sheet.remedy(index, 'ignore')}."
            )
    return chosen


def _warn_of_the_choice(log: Log, role: str, index: int, dated: list[int]) -> None:
    sheet, (standing, _) = log.sheet, standing_of(log, index)
    name = quoted(sheet.name(index))
    rivals = [n for n in dated if n != index and role_of(log, n) == role and is_real(log, n)]
    if standing == Standing.PLANNED:
        sheet.warn(f"{name} looks like a plan, and was read as what happened. If not, give --column HEADER={role}.")
    elif rivals and standing > Standing.OF_THE_OUTAGE:
        other = quoted(sheet.name(rivals[0]))
        sheet.warn(
            f"{name} was read as the {role}, and {other} was not. To use that, give {sheet.remedy(rivals[0], role)}."
        )


def _find_dates(log: Log) -> None:
    """Under headers such as "Failure time" or "actstart", or under any."""
    if log.columns.keys() & {"left", "entry"} and "start" not in log.columns:
        return
    dated = _dated(log)
    if "ttf" in log.columns and log.index("ttf") not in dated:
        dated = [index for index in dated if index in map(log.index, ("start", "end", "start time", "end time"))]
    dated = find_service_dates(log, dated)
    if not dated:
        return
    chosen = _choose(log, dated)
    for role, index in chosen.items():
        _warn_of_the_choice(log, role, index, dated)
    named = {role: column for role, column in log.columns.items() if column.index not in dated}
    log.columns = {role: column for role, column in named.items() if role not in ("installed", "removed")}
    for role, index in chosen.items():
        log.take(index, role)


def _find_durations(log: Log, of: str | None) -> None:
    """Beside one date, a time is the outage's, unless its header or a status makes it a life."""
    columns, sheet = log.columns, log.sheet
    if (time := columns.get("time")) and "ttr" not in columns and time.rank >= 0:
        header, name = log.words(time.index), quoted(sheet.name(time.index))
        is_life = _LIFE.search(header) or any(_is_status(log, role) for role in ("status", "censored"))
        begins = "start" in columns and BEGINS.search(log.words(columns["start"].index))
        if not is_life and (of == "ttr" or OUTAGE.search(header) or begins):
            columns["ttr"] = columns.pop("time")
        elif not is_life and "start" not in columns and likely_asset(log):
            columns["ttr"] = columns.pop("time")
            sheet.warn(f"{name} was read as the length of each outage. If not, give {sheet.remedy(time.index, 'ttf')}.")
        elif not is_life and "start" in columns:
            lives, repairs = (sheet.remedy(time.index, role) for role in ("ttf", "ttr"))
            raise StudyError(
                f"beside dates, {name} may be times to failure or the lengths of outages; give {lives} or {repairs}"
            )
    for index in log.unnamed() if not columns.keys() & set(TIMES) else ():
        header = log.words(index)
        is_other = LABOUR.search(header) or MONEY.search(header) or IDENTIFIER.search(header) or PLAN.search(header)
        is_time_lost = hours_in(unit_in(header)) and re.search(r"\b(down|lost|length|out|off)\b", header)
        is_a_length = is_time_lost or OUTAGE.search(header) or re.search(r"(hh|mm) (mm|ss)", header)
        if is_a_length and not is_other and sheet.is_numeric(index):
            log.take(index, "ttr")
            return


def _is_status(log: Log, role: str) -> bool:
    """Whether it tells failures from censored times."""
    if role not in log.columns:
        return False
    kinds = set(map(plain, log.sample_texts(log.columns[role].index)))
    return bool(kinds) and all(
        len(kind) < 4 or re.search("fail|censor|suspen|surviv|running|true|false", kind) for kind in kinds
    )


def _check_the_end(log: Log) -> None:
    """An end that holds no dates is none. One with times of day only needs a start that has them too."""
    sheet, end = log.sheet, log.index("end")
    if end is not None and log.sample(end) and not (holds_moments(log, end) or has_dates(log, end, share=0)):
        del log.columns["end"]
    if "end time" in log.columns and not log.columns.keys() & {"end", "start time"}:
        clock = log.columns["end time"].index
        raise StudyError(
            f"{quoted(sheet.name(clock))} has times of day but no dates; add the dates, or give "
            f"{sheet.remedy(clock, 'ignore')}"
        )


def place_dates(log: Log) -> bool:
    """Give the columns of dates their roles, and tell whether there are any."""
    twins = named_after_dates(log)
    log.columns = {role: column for role, column in log.columns.items() if column.index not in twins.values()}
    _find_dates(log)
    find_times_of_day(log, twins)
    for role in ("start time", "end time"):
        if role in log.columns and not any(holds_moments(log, log.columns[r].index) for r in log.roles("start", "end")):
            log.columns.setdefault(role.removesuffix(" time"), log.columns.pop(role))
    dated = [log.columns[role].index for role in log.roles("start", "end", "installed")]
    if not dated or not holds_moments(log, dated[0]):
        return False
    if has_serials(log, dated[0]):
        name, is_named = quoted(log.sheet.name(dated[0])), re.search(r"date|\bat\b|stamp", log.words(dated[0]))
        say = log.sheet.note if is_named else log.sheet.warn
        say(f"The numbers under {name} were read as dates, as a spreadsheet or Unix counts them.")
    _check_the_end(log)
    return True


def has_orders(log: Log, of: str | None) -> bool:
    """Of a log whose dates are placed. Dates beside a column of lives only say when those were taken."""
    are_lives_named = any(log.columns[role].rank < 0 for role in log.roles("time", "ttf"))
    if "installed" in log.columns:
        return not are_lives_named
    has_both = "start" in log.columns and bool(log.roles("end", "end time"))
    if not has_both:
        _find_durations(log, of)
    if are_lives_named:
        return False
    if "start" not in log.columns and not log.roles(*TIMES):
        log.take(log.columns["end"].index, "start")
    return has_both or not log.roles("time", "ttf") or ("ttr" in log.columns and "ttf" not in log.columns)
