"""A sheet of demand: a row for each equal stretch of time, or levels with their shares."""

from pathlib import Path

from simrap.core.errors import StudyError, in_file, quoted
from simrap.io.sheets.columns import Vocabulary
from simrap.io.sheets.finding import read_sheet
from simrap.io.sheets.table import Sheet, is_total
from simrap.model import Demand

_VOCABULARY = Vocabulary(
    {
        "demand": "load, level, levels, system load, total load, demand level, required, flow, throughput, mw, kw, t/h",
        "share": "shares, probability, weight, duration, share of time",
        "time": "hour, hours, h, date, datetime, timestamp, day, week, month, year, period, step, index, no, t",
    }
)


def _known(header: list[str]) -> list[str | None]:
    """The role of each column. Several may tell the time."""
    return [column.role if column else None for column in map(_VOCABULARY.column, range(len(header)), header)]


def _demand_column(sheet: Sheet, roles: list[str | None]) -> int:
    found = [index for index, role in enumerate(roles) if role == "demand"]
    if len(found := found or [i for i, role in enumerate(roles) if role is None and sheet.is_numeric(i)]) != 1:
        names = " and ".join(quoted(sheet.name(index)) for index in found[:5])
        raise StudyError(f'{f"{names} may each be" if found else "no column gives"} the demand; head one "demand"')
    return found[0]


def read_demand(path: Path, decimal: str | None = None, encoding: str | None = None) -> tuple[Demand, Sheet]:
    """The demand, and the sheet with its notes and warnings."""
    with in_file(path):
        sheet = read_sheet(path, _VOCABULARY.score, decimal, encoding)
        column = _demand_column(sheet, roles := _known(sheet.header))
        weights = roles.index("share") if "share" in roles else None
        rows = [row for row in sheet.rows if not is_total(row)]
        levels = [sheet.number(row, column) for row in rows]
        shares = None if weights is None else [sheet.share(row, weights) for row in rows]
        for row in (row for row, level in zip(rows, levels, strict=True) if level < 0):
            raise StudyError("a demand cannot be negative", sheet.place(row, column))
        for index in (i for i, role in enumerate(roles) if i != column and role != "share" and sheet.is_numeric(i)):
            values = [cells[index] for _, cells in rows]
            if roles[index] is None or (
                len(rows) < 50 and sheet.header[index].casefold() == "hours" and "1" not in values
            ):
                sheet.warn(
                    f"The column {quoted(sheet.name(index))} of {path.name} was not used, and all rows count alike. "
                    'If it says how long each level lasts, head it "share".'
                )
        demand = Demand(levels=levels, shares=shares, source=str(path))
        sheet.note(
            f"The demand is the column {quoted(sheet.name(column))} of {path.name}: {len(rows):,} rows, "
            f"from {min(levels):g} to {max(levels):g}."
        )
    return demand, sheet
