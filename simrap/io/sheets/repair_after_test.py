"""The time to repair a failure that a test finds, which IEC 61508 calls MRT, beside the MTTR of noticed failures."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from simrap.io.sheets.cells import Cells
from simrap.io.sheets.columns import Column, unit_of
from simrap.model import Mode, distribution
from simrap.model.units import plain

ROLE = "mrt"
NAMES = "mean repair time after test, repair time after test, mttr du"
_REPAIR = re.compile(r"\b(mrt|mttr|mdt|repair|fix|restor\w*)")
_AFTER_A_TEST = re.compile(
    r"\b(mrt|λ?du|mttrdu|undetected|unrevealed|hidden|dormant|(proof ?)?test\w*)\b|mean repair time"
)
_NO_TIME = re.compile(r"cost|price|rate|crew|interval|factor|coverage|%")


def settle(cells: Cells, free: Sequence[int]) -> None:
    """Find the column under any header that speaks of repair and of tests. Alone, it is the only time to repair."""
    columns, header = cells.columns, cells.sheet.header
    has_hidden_failures = "λdu" in columns or {"hidden", "test interval"} <= columns.keys()
    for index in free if has_hidden_failures and ROLE not in columns else ():
        words = plain(header[index])
        if _REPAIR.search(words) and _AFTER_A_TEST.search(words) and not _NO_TIME.search(words):
            columns.setdefault(ROLE, Column(index, ROLE, unit_of(header[index]), 0))
    if ROLE in columns and columns.keys().isdisjoint({"mttr", "repair rate"}):
        columns["mttr"] = replace(columns.pop(ROLE), role="mttr")
    elif not has_hidden_failures:
        columns.pop(ROLE, None)


def with_mean_repair(keys: dict[str, Any], mrt: float) -> dict[str, Any]:
    """One time to repair for both kinds of failure, weighted by their rates as in IEC 61508-6's channel down time."""
    mean = keys["hidden"] * mrt + (1 - keys["hidden"]) * keys["ttr"].mean
    return keys | {"ttr": distribution("exponential", mean=float(f"{mean:.15g}"))}


def as_two_modes(keys: dict[str, Any], mrt: float) -> dict[str, Any]:
    """The keys of a component with a constant failure rate, each kind of whose failures keeps its own repair."""
    hidden, mttf = keys["hidden"], keys["ttf"].mean
    modes = [
        Mode("Undetected", mttf=mttf / hidden, mttr=mrt, hidden=1.0),
        Mode("Detected", mttf=mttf / (1 - hidden), ttr=keys["ttr"]),
    ]
    return {key: value for key, value in keys.items() if key not in ("ttf", "ttr", "hidden")} | {"modes": modes}
