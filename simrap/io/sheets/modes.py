"""Rows of one component with a `mode` column, as its failure modes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from simrap.core.errors import StudyError, at, quoted
from simrap.io.sheets import mode_shares
from simrap.io.sheets.cells import Cells
from simrap.io.sheets.columns import Column
from simrap.io.sheets.component_times import MEANS, Times
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import is_total
from simrap.model import Breakdown, Mode, distribution

NAMES = {
    "mode": (
        "mode name, failure mode name, mode of failure, failure mechanism, failure code, failure modes, fault mode, "
        "potential failure mode, failure mode description"
    ),
    mode_shares.ROLE: mode_shares.NAMES,
    "runs_at": "runs at, degraded capacity, degraded output, capacity when degraded, remaining capacity",
    "breakdown mttf": "p f interval, pf interval, time to breakdown",
    "breakdown mttr": "breakdown repair time",
    "breakdown cost": "breakdown repair cost",
}
_NAMING = ("train", "subsystem", "component", "tag")
_OF_A_MODE = (
    *NAMES,
    *MEANS,
    *MEANS["ttf"],
    *MEANS["ttr"],
    "mrt",
    "repair_cost",
    "hidden",
    "restoration",
    "stock",
    "lead time",
)


def _is_of_a_mode(role: str) -> bool:
    return role == "crew" or role.startswith((*_OF_A_MODE, "crew ", "call out", "shift"))


def _as_one(cells: Cells, rows: list[Row]) -> Row:
    """The first, with what any of them says of the whole component."""
    own = list(rows[0][1])
    for role, column in cells.columns.items():
        if not (_is_of_a_mode(role) or role in _NAMING) and cells.agreed(rows, role, cells.text, "component"):
            own[column.index] = next(row[1][column.index] for row in rows if cells.text(row, role))
    return rows[0][0], own


def _guess_names(cells: Cells, free: Sequence[int]) -> None:
    """Beside the modes' shares, the nearest column of texts on their left names them."""
    sheet, shares = cells.sheet, cells.columns[mode_shares.ROLE].index
    for index in sorted((index for index in free if index < shares), reverse=True):
        if not sheet.is_numeric(index) and all(row[index] != "" for _, row in sheet.rows if row[shares] != ""):
            cells.columns["mode"] = Column(index, "mode", "", 0)
            sheet.warn(
                f"The column {quoted(sheet.name(index))} was taken for the names of the failure modes. If another has "
                'them, give --column "HEADER=mode".'
            )
            return


def fold(cells: Cells, free: Sequence[int]) -> None:
    """Leaves a row for each component, and puts those of its modes in `cells.modes`. A blank name is that above."""
    columns, sheet = cells.columns, cells.sheet
    if "ttf mode" in columns and "mode" not in columns and "ttf high" not in columns:  # not the peak of a triangle
        columns["mode"] = replace(columns.pop("ttf mode"), role="mode")
    if "mode" not in columns and mode_shares.ROLE in columns and columns.keys() & _NAMING[1:]:
        _guess_names(cells, free)
    if "mode" not in columns or columns.keys().isdisjoint(_NAMING[1:]):
        for role in NAMES:
            columns.pop(role, None)
        return
    groups, names = dict[object, list[Row]](), ("",) * len(_NAMING)
    for row in sheet.rows:
        own = [" ".join(cells.text(row, role).casefold().split()) for role in _NAMING]
        first = next((place for place, name in enumerate(own) if name and name != names[place]), len(own))
        names = (
            (*names[:first], *own[first:]) if not any(own[2:]) else (own[0] or names[0], own[1] or names[1], *own[2:])
        )
        groups.setdefault(names if cells.text(row, "mode") and not is_total(row) else row[0], []).append(row)
    mode_shares.settle(cells, [rows for rows in groups.values() if cells.text(rows[0], "mode")], free)
    sheet.rows = [_as_one(cells, rows) for rows in groups.values()]
    cells.modes = {rows[0][0]: rows for rows in groups.values() if cells.text(rows[0], "mode")}


def _degradation(cells: Cells, times: Times, row: Row) -> dict[str, Any]:
    keys: dict[str, Any] = {"runs_at": cells.share(row, "runs_at")} if cells.text(row, "runs_at") else {}
    means = {time: times.value(row, role) for time in MEANS if cells.text(row, role := f"breakdown m{time}")}
    with at(f"row {row[0]}"), at("breakdown"):
        if means:
            cost = cells.number(row, "breakdown cost") if cells.text(row, "breakdown cost") else None
            laws: dict[str, Any] = {time: distribution("exponential", mean=mean) for time, mean in means.items()}
            keys["breakdown"] = Breakdown(**laws, repair_cost=cost)
    return keys


def modes_of(
    cells: Cells,
    times: Times,
    first: Row,
    keys_of: Callable[[Row, str, Mapping[str, Any]], dict[str, Any]],
    fitted: Mapping[str, Mapping[str, Any]],
) -> list[Mode]:
    """The sheet's, and then those that only a log knows. Its rough times stand only where the sheet has none."""
    found, of_the_log = list[Mode](), {name.casefold(): (name, keys) for name, keys in fitted.items()}
    for row in cells.modes.get(first[0], ()):
        cells.sheet.check(row, (column.index for column in cells.columns.values()))
        name, own = of_the_log.pop(cells.text(row, "mode").casefold(), (cells.text(row, "mode"), {}))
        if name in (mode.name for mode in found):
            raise StudyError(
                f"the mode {quoted(name)} appears in an earlier row of this component too", cells.place(row, "mode")
            )
        own = {key: value for key, value in own.items() if key != "rough"}
        if not (share := mode_shares.share_of(cells, row)) and "ttf" not in own:
            continue
        keys = keys_of(row, name, own) | _degradation(cells, times, row) | own
        with at(f"row {row[0]}"):
            if "ttf" not in own:
                keys["ttf"] = mode_shares.thinned(keys["ttf"], share)
            found.append(Mode(name, **keys))
    for name, keys_fitted in of_the_log.values():
        keys = dict(keys_fitted)
        with at(f"row {first[0]}"), at(f"mode {quoted(name)} of the log"):
            found.append(Mode(name, **(keys.pop("rough", {}) | keys)))
    return found
