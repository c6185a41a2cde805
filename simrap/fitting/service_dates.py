"""Which columns of dates bound a unit's time in service, where the rows are no outages."""

import re

from simrap.fitting.assets import likely_asset
from simrap.fitting.date_headers import OF_THE_OUTAGE, is_real, role_of
from simrap.fitting.log import Log
from simrap.fitting.words import BEGINS, ENDS

_ENTERS_SERVICE = re.compile(
    r"first ?(seen|report|obs|date|day|use)|(?<!un)install|(?<!de)commission|deploy|insert|birth|\bborn|built|"
    r"manufactur|fitted|mounted|purchas|\badded|inbetrieb|einbau|^(date |put |entered )?(in|into) ?service|"
    r"service (start|from|entry)|start of (service|life|operation)"
)
_LEAVES_SERVICE = re.compile(
    r"last ?(seen|report|obs|date|day|contact|check)|remov|retir|decommission|uninstall|replac|death|scrap|dispos|"
    r"censor|ausbau|out of service|service (end|to|until)|end of (service|life|obs|study)"
)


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


def find_service_dates(log: Log, dated: list[int]) -> list[int]:
    """Dates such as "First seen" and "Last seen" bound a unit's time in service. Gives the dates that are left."""
    mapped = {role: column.index for role, column in log.columns.items() if column.rank < 0}
    entering = [n for n in dated if n == log.index("installed") or _ENTERS_SERVICE.search(log.words(n))]
    entering = [mapped["installed"]] if "installed" in mapped else [n for n in entering if n not in mapped.values()]
    entering = entering or _start_before_a_failure(log, dated)
    others = [n for n in dated if n not in entering and is_real(log, n)]
    others = others or [n for n in dated if n not in entering and "status" in log.words(n)]
    if not entering or ("in service" in log.words(entering[0]) and dated[0] != entering[0]):
        return dated
    leaving = [n for n in others if n == log.index("removed") or _LEAVES_SERVICE.search(log.words(n))]
    failing = [n for n in others if n not in leaving and OF_THE_OUTAGE.search(log.words(n))]
    has_outages = {"start", "end"} <= {role_of(log, n) for n in others if n not in leaving} or "ttr" in log.columns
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
