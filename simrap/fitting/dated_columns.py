"""Which columns of a log hold the starts, the ends and the lengths of outages, or of times in service."""

import re

from simrap.fitting.assets import likely_asset
from simrap.fitting.log import TIMES, Log
from simrap.fitting.moments import has_dates, has_serials, has_times_of_day, holds_moments
from simrap.fitting.words import BEGINS, ENDS, IDENTIFIER, LABOUR, MONEY, OUTAGE, unit_in
from simrap.model import StudyError
from simrap.model.errors import quoted
from simrap.model.units import hours_in, plain

_LIFE = re.compile(r"operating|\brun|\blife|\bage\b|\bup\b|distance|cycles|\bkm\b|miles")
_PLAN = re.compile(
    r"(?<!un)sched|(?<!un)plan(?!t)|\btarg|basic|\bdue\b|expect|estimat|\best\b|forecast|requi?r|baseline|"
    r"promis|propos|\bbas\b|\bsoll|\beck"
)
_CLERICAL = re.compile(r"creat|chang|modif|updat|enter|status|approv|print|export|publish|warrant|invoic")
_OF_THE_OUTAGE = re.compile(r"malf|outage|fail|\bdown|breakdown|fault|\btrip|stör|ausfall")
_ACTUAL = re.compile(r"\bact(ual)?(\b|start|fin|end)|\bist(\b|start|beginn|end)|\breal\b")
_ENTERS_SERVICE = re.compile(
    r"first ?(seen|report|obs|date|day|use)|(?<!un)install|(?<!de)commission|deploy|insert|birth|\bborn|built|"
    r"manufactur|fitted|mounted|purchas|\badded|inbetrieb|einbau|^(date |put |entered )?(in|into) ?service|"
    r"service (start|from|entry)|start of (service|life|operation)"
)
_LEAVES_SERVICE = re.compile(
    r"last ?(seen|report|obs|date|day|contact|check)|remov|retir|decommission|uninstall|replac|death|scrap|dispos|"
    r"censor|ausbau|out of service|service (end|to|until)|end of (service|life|obs|study)"
)


def _dated(log: Log) -> list[int]:
    """The columns of dates, but for those that the user has given another role."""
    roles = ("start", "end", "start time", "end time", "installed", "removed", "status", *TIMES)
    taken = {
        column.index
        for role, column in log.columns.items()
        if role not in roles or (column.rank < 0 and role in ("status", "ttf", "ttr"))
    }
    return [index for index in log.free() if index not in taken and holds_moments(log, index)]


def _role_of(log: Log, index: int) -> str | None:
    """Whether its header makes it a "start" or an "end"."""
    for role in ("start", "end"):
        if index in (log.index(role), log.index(f"{role} time")):
            return role
    header = log.words(index)
    if ENDS.search(header) and not re.search("start|begin", header):
        return "end"
    is_start = (
        BEGINS.search(header) or _OF_THE_OUTAGE.search(header) or re.search("report|occur|raised|open|creat", header)
    )
    return "start" if is_start or index in map(log.index, TIMES) else None


def _standing(log: Log, index: int) -> tuple[int, int]:
    """Lower is better: the user's choice, the outage's own dates, actual ones, any others, and last a plan's."""
    header = log.words(index)
    rank = next((column.rank for column in log.columns.values() if column.index == index), 99)
    if rank < 0:
        return 0, rank
    if _PLAN.search(header):
        return 5, rank
    if _CLERICAL.search(header):
        return 4, rank
    return 1 if _OF_THE_OUTAGE.search(header) else 2 if _ACTUAL.search(header) else 3, rank


def _is_one_date_an_asset(log: Log, index: int) -> bool:
    """Whether assets have several rows with one date, which then describes the asset and not the row."""
    if not (asset := likely_asset(log)):
        return False
    rows = log.every_row[:5000]
    assets = {cells[asset[0]] for _, cells in rows}
    return len(assets) == len({(cells[asset[0]], cells[index]) for _, cells in rows}) < 0.9 * len(rows)


def _start_before_a_failure(log: Log, dated: list[int]) -> list[int]:
    """A start is that of a unit's service if it is followed only by a date of failure, which some rows lack."""
    if len(dated) != 2 or any(map(log.is_mapped, dated)) or not BEGINS.search(log.words(dated[0])):
        return []
    is_of_failure = "fail" in log.words(dated[1]) and not ENDS.search(log.words(dated[1]))
    return dated[:1] if is_of_failure and any(cells[dated[1]] == "" for _, cells in log.every_row) else []


def _find_service_dates(log: Log, dated: list[int]) -> list[int]:
    """Dates such as "First seen" and "Last seen" bound a unit's time in service. Gives the dates that are left."""
    mapped = {role: column.index for role, column in log.columns.items() if column.rank < 0}
    entering = [n for n in dated if n == log.index("installed") or _ENTERS_SERVICE.search(log.words(n))]
    entering = [mapped["installed"]] if "installed" in mapped else [n for n in entering if n not in mapped.values()]
    entering = entering or _start_before_a_failure(log, dated)
    others = [n for n in dated if n not in entering and _standing(log, n)[0] < 4]
    others = others or [n for n in dated if n not in entering and "status" in log.words(n)]
    if not entering or ("in service" in log.words(entering[0]) and dated[0] != entering[0]):
        return dated
    leaving = [n for n in others if n == log.index("removed") or _LEAVES_SERVICE.search(log.words(n))]
    failing = [n for n in others if n not in leaving and _OF_THE_OUTAGE.search(log.words(n))]
    has_outages = {"start", "end"} <= {_role_of(log, n) for n in others if n not in leaving} or "ttr" in log.columns
    if "installed" not in mapped and (not others or has_outages or _is_one_date_an_asset(log, entering[0])):
        return others or dated
    for role in ("start", "end"):
        log.columns.pop(role, None)
    log.take(max(entering, key=lambda n: not re.search("built|manufactur|purchas", log.words(n))), "installed")
    if failing:
        log.take(failing[0], "failed on")
    if rest := leaving or [n for n in others if n not in failing]:
        log.take(mapped.get("removed", rest[0]), "removed")
    return []


def _choose(log: Log, dated: list[int]) -> dict[str, int]:
    """The best column for the start and for the end."""
    sheet, chosen = log.sheet, {}
    real = [index for index in dated if _standing(log, index)[0] < 4]
    if not any(_role_of(log, index) != "end" for index in real) and not (real and "ttr" in log.columns):
        real = [index for index in dated if _standing(log, index)[0] < 5 or not real or _role_of(log, index) != "end"]
    for role in ("start", "end"):
        ranked = sorted((_standing(log, index), index) for index in real if _role_of(log, index) == role)
        if ranked and (len(ranked) == 1 or ranked[0][0] < ranked[1][0]):
            chosen[role] = ranked[0][1]
    missing = [role for role in ("start", "end") if role not in chosen]
    unplaced = [index for index in real if _role_of(log, index) in (None, *missing)] if missing else []
    if len(unplaced) > len(missing) or any(_role_of(log, index) for index in unplaced):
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
    sheet, (standing, _) = log.sheet, _standing(log, index)
    name = quoted(sheet.name(index))
    rivals = [n for n in dated if n != index and _role_of(log, n) == role and _standing(log, n)[0] < 4]
    if standing == 5:
        sheet.warn(f"{name} looks like a plan, and was read as what happened. If not, give --column HEADER={role}.")
    elif rivals and standing > 1:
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
    dated = _find_service_dates(log, dated)
    if not dated:
        return
    chosen = _choose(log, dated)
    for role, index in chosen.items():
        _warn_of_the_choice(log, role, index, dated)
    named = {role: column for role, column in log.columns.items() if column.index not in dated}
    log.columns = {role: column for role, column in named.items() if role not in ("installed", "removed")}
    for role, index in chosen.items():
        log.take(index, role)


def _named_after_dates(log: Log) -> dict[int, int]:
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


def _find_times_of_day(log: Log, twins: dict[int, int]) -> None:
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
    clocks = [n for n in log.free() if n not in kept and has_times_of_day(log, n) and _standing(log, n)[0] < 4]
    for index in sorted(clocks, key=lambda n: (_role_of(log, n) is None, n)):
        role = _role_of(log, index) if index != log.index("time") else None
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
            raise StudyError(f"beside dates, {name} may be lives or the lengths of outages; give {lives} or {repairs}")
    for index in log.unnamed() if not columns.keys() & set(TIMES) else ():
        header = log.words(index)
        is_other = LABOUR.search(header) or MONEY.search(header) or IDENTIFIER.search(header) or _PLAN.search(header)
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
    twins = _named_after_dates(log)
    log.columns = {role: column for role, column in log.columns.items() if column.index not in twins.values()}
    _find_dates(log)
    _find_times_of_day(log, twins)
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
