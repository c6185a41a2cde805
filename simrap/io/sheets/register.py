"""The columns of an equipment register: tags, classes and areas, and the configuration and duties of a group."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from simrap.core.errors import StudyError, counted, quoted
from simrap.io.sheets.cells import Cells
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import is_total
from simrap.model.units import plain

GROUPS = "functional group, function group, equipment group, redundancy group, functional unit"
NAMES = {
    "tag": "tag no, tag number, tag id, tag name, tags, equipment tag, asset tag, equipment id, equipment no, "
    "equipment number, asset, asset id, asset no, asset number, functional location",
    "class": (
        "equipment class, asset class, equipment type, asset type, equipment category, object type, category, kind"
    ),
    "area": "plant area, process area, plant section, section",
    "configuration": "config, redundancy, voting, arrangement, architecture, sparing, moon, koon",
    "duty": "duty /standby, duty standby, duty or standby, duty status, duty mode, duty role, role, operating mode",
}
_DUTIES = {
    **dict.fromkeys(
        ("duty", "d", "running", "run", "operating", "active", "main", "lead", "primary", "online", "assist"), True
    ),
    **dict.fromkeys(
        ("standby", "stand by", "s", "sb", "stby", "spare", "backup", "back up", "reserve", "cold standby"), False
    ),
}
_TWIN = re.compile(r"(.*\d)[-_ /]?[A-Ha-h]")


@dataclass(frozen=True)
class Configuration:
    k: int | None = None
    units: int | None = None
    extra: int | None = None
    """Beyond k, as in N+1."""
    times: int = 1
    """As in 2N."""
    has_spare: bool = False

    def needed_of(self, units: int) -> int | None:
        if self.k:
            return self.k if self.units == units else None
        k, rest = divmod(units - (self.extra or 0), self.times)
        return k if k >= 1 and not rest else None


def _configuration(text: str) -> Configuration | None:
    text = re.sub(r"\s", "", text.casefold()).replace("\u00d7", "x").replace("*", "x").replace(",", ".")
    if parts := re.fullmatch(r"(\d{1,4})x(\d{1,3}(?:\.\d+)?)%?", text):
        share = float(parts[2])  # 33 % is a third
        return (
            Configuration(math.ceil(100 / (share + 0.7) if share > 10 else 100 / share), int(parts[1]))
            if share
            else None
        )
    if parts := re.fullmatch(r"([1-9]\d{0,3})(?:oo|00|-?out-?of-?|of|/|v)(\d{1,4})d?", text):
        return Configuration(int(parts[1]), int(parts[2]))
    if parts := re.fullmatch(r"([1-9]\d{0,3})[wd]?\+(\d{1,4})s?", text):
        return Configuration(int(parts[1]), int(parts[1]) + int(parts[2]))
    if parts := re.fullmatch(r"([1-9]?)n(?:\+(\d{1,4}))?", text):
        return Configuration(extra=int(parts[2] or 0), times=int(parts[1] or 1))
    if text in ("duty/standby", "duty-standby", "d/s"):
        return Configuration(extra=1, has_spare=True)
    return Configuration() if text in ("single", "simplex", "none", "series") else None


def settle_roles(cells: Cells) -> None:
    """An area of numbers is a use, and a duty of numbers a rating. Beside tags, a type is a class."""
    columns, sheet = cells.columns, cells.sheet
    if "area" in columns and sheet.is_numeric(columns["area"].index) and columns["area"].rank == 0:
        columns["uses.area"] = replace(columns.pop("area"), role="uses.area")
    elif "area" in columns and not any(cells.text(row, "area") for row in sheet.rows):
        del columns["area"]
    for role, knows in (("duty", lambda text: plain(text) in _DUTIES), ("configuration", _configuration)):
        texts = {cells.text(row, role) for row in sheet.rows} - {""}
        if role in columns and columns[role].rank >= 0 and not any(map(knows, texts)):
            del columns[role]
    if "tag" not in columns:
        return
    if "component" in columns and plain(sheet.header[columns["component"].index]).endswith("type"):
        columns.setdefault("class", columns["component"])
    rows = [row for row in sheet.rows if not is_total(row)]
    names = Counter((cells.text(row, "subsystem"), cells.text(row, "component")) for row in rows)
    is_described = "component" in columns and plain(sheet.header[columns["component"].index]) == "description"
    if "component" not in columns or (columns["component"].rank >= 0 and (is_described or len(names) < len(rows))):
        columns["component"] = columns["tag"]


def twins(cells: Cells) -> dict[int, str]:
    """Where no column gives the groups: for rows whose tags differ only in a last letter, what the tags share."""
    stems = {row[0]: parts[1] for row in cells.sheet.rows if (parts := _TWIN.fullmatch(cells.text(row, "component")))}
    times = Counter(stems.values())
    found = {number: stem for number, stem in stems.items() if times[stem] > 1}
    example = quoted(next(iter(found.values()), ""))
    if found and cells.columns.keys() & {"duty", "configuration"}:
        cells.sheet.warn(
            f"With no column of functional groups, tags that differ in a last letter, as after {example}, were "
            "taken for one."
        )
        return found
    if found:
        cells.sheet.warn(
            f"Tags that differ in a last letter, as after {example}, are in series like all rows. If one "
            "backs the other "
            'up, add the columns "Functional group" and "Configuration".'
        )
    return {}


def is_on_duty(cells: Cells, row: Row) -> bool:
    if (word := plain(cells.text(row, "duty"))) and word != "-" and word not in _DUTIES:
        raise StudyError(f"{quoted(cells.text(row, 'duty'))} is neither Duty nor Standby", cells.place(row, "duty"))
    return _DUTIES.get(word, True)


def redundancy(cells: Cells, rows: Sequence[Row], counts: list[int], given: dict[str, object]) -> dict[str, object]:
    """`k` and `active`, which must agree with those that are `given`. A lone row with no count gets all the units."""

    def read(row: Row, role: str) -> Configuration | None:
        if (found := _configuration(text := cells.text(row, role))) is None and text not in ("-", "n/a", "N/A"):
            raise StudyError(
                f"{quoted(text)} is no configuration, as 2x100%, 3x50%, 2oo3 and N+1 are", cells.place(row, role)
            )
        if found and found.k and found.k > (found.units or 0):
            raise StudyError(
                f"{quoted(text)} cannot carry the whole load; for a part of it, give capacities and --demand",
                cells.place(row, role),
            )
        return found

    found, stated = (
        dict[str, object](),
        [(row, one) for row in rows if cells.text(row, "configuration") and (one := read(row, "configuration"))],
    )
    for row, one in stated:
        if len(rows) == 1 and not cells.text(row, "count") and not cells.text(row, "duty"):
            counts[0] = one.units or one.times + (one.extra or 0)
        text, k = quoted(cells.text(row, "configuration")), one.needed_of(sum(counts))
        if k is None or found.setdefault("k", k) != k:
            cause = (
                "disagrees with a row above"
                if k
                else f"does not fit the {counted(sum(counts), 'unit')} of its group; list each tag"
            )
            raise StudyError(f"{text} {cause}", cells.place(row, "configuration"))
        found |= {"active": k} if one.has_spare else {}
    if (running := sum(count for row, count in zip(rows, counts, strict=True) if is_on_duty(cells, row))) < sum(counts):
        if not running:
            raise StudyError(
                "this stands by, but no row of its group is on duty; give both one functional group",
                cells.place(rows[0], "duty"),
            )
        found["active"] = running
    if "duty" in cells.columns and not (stated or "k" in given) and running > 1:
        found["k"] = running
        cells.sheet.warn("Where a group has no configuration, all its units on duty were taken to be needed.")
    for key in (key for key in found if given.get(key, found[key]) != found[key]):
        raise StudyError(
            f"{key} is {given[key]} here, but {found[key]} by the configuration and the duties",
            cells.place(rows[0], key),
        )
    return found
