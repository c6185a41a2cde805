"""The times to failure and to repair in one row of a component sheet, in hours."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

from simrap.core.errors import StudyError, at, quoted
from simrap.io.sheets.columns import Column
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import Sheet, is_quantity, text_of
from simrap.model import Distribution, distribution
from simrap.model.distributions import KINDS
from simrap.model.units import hours_in, per_hour_in, plain

MEANS = {"ttf": ("λdu", "λdd", "mttf", "mtbf", "failure rate", "fit", "fpmh"), "ttr": ("mttr", "repair rate")}
"""The columns that can give each mean. In a row, the first that is filled counts."""
RATES = ("λdu", "λdd", "failure rate", "fit", "fpmh", "repair rate")
SHAPES, TIMES = ("shape", "sigma"), ("scale", "sd", "low", "mode", "high")
_NOT_REPAIRED = ("nr", "n/r", "n r", "not repairable", "non repairable", "nonrepairable", "unrepairable", "replace")
_LIKELIER_A_YEAR = 1e-3
_SPELLINGS = {"exp": "exponential", "log normal": "lognormal", "constant": "fixed", "deterministic": "fixed"}


class Times:
    def __init__(self, sheet: Sheet, columns: Mapping[str, Column], replacement: float | None) -> None:
        self.sheet, self.columns, self.replacement = sheet, columns, replacement
        self.used: set[str] = set()
        self._units_in_cells = cache(self._find_units_in_cells)

    def _filled(self, row: Row, role: str) -> bool:
        return role in self.columns and row[1][self.columns[role].index] != ""

    def _named_factor(self, column: Column) -> float | None:
        """Hours, or the rate per hour, in the unit that the header names."""
        unit = column.role if column.role in ("fit", "fpmh") else column.unit
        factor = (per_hour_in if column.role in RATES else hours_in)(unit)
        if unit and factor is None:
            examples = '"per hour", "per year" or "FIT"' if column.role in RATES else '"h", "days" or "years"'
            place = f"column {quoted(self.sheet.header[column.index])}"
            raise StudyError(f"the unit {quoted(unit)} is not known; write one such as {examples}", (place,))
        return factor

    def _find_units_in_cells(self, *columns: int) -> bool:
        """Whether any of these cells names a unit other than hours."""
        cells = ((row, column) for row in self.sheet.rows for column in columns if is_quantity(row[1][column]))
        return any(hours_in(unit) != 1 for row, column in cells if (unit := self.sheet.quantity(row, column)[1]))

    def _factor(self, column: Column) -> float:
        if (factor := self._named_factor(column)) is not None:
            return factor
        if column.role == "mrt" and "mttr" in self.columns:
            return self._factor(self.columns["mttr"])
        if column.role.partition(" ")[2] in TIMES:  # as the mean that it belongs to
            means = [self.columns[role] for role in MEANS[column.role[:3]] if role in self.columns.keys() - set(RATES)]
            if means:
                return self._factor(means[0])
        name = quoted(self.sheet.header[column.index])
        for other in (self.columns[role] for roles in MEANS.values() for role in roles if role in self.columns):
            in_hours = other.role in RATES and (self._named_factor(other) or 1) <= 1e-5
            in_hours |= other.role in RATES and other.rank < 0  # the user has looked at the units
            if not in_hours and self._named_factor(other) not in (None, 1.0):
                cause = f"there is no unit here, though {quoted(self.sheet.header[other.index])} is not in hours"
                remedy = self.sheet.remedy(column.index, f"{column.role} ({'per ' * (column.role in RATES)}h)")
                raise StudyError(f"{cause}; add one to the header, or give {remedy}", (f"column {name}",))
        others = (self.columns[role].index for roles in MEANS.values() for role in roles if role in self.columns)
        if self._units_in_cells(*others):
            self.sheet.warn(f"Some times under {name} name no unit, though others do. They were read as hours.")
        self.sheet.note("Times that name no unit are read as hours, and such rates as per hour.")
        return 1.0

    def says_never_repaired(self, row: Row) -> bool:
        """Whether the row gives no repair time at all, or marks the unit as not repairable and has no replacement."""
        roles = [role for role in self.columns if role in MEANS["ttr"] or role.startswith("ttr ")]
        cells = [text_of(row[1][self.columns[role].index]) for role in roles]
        self.used.update(roles)
        marks = (*_NOT_REPAIRED, "never") if self.replacement is None else ()
        return all(cell in ("", "-") or plain(cell) in marks for cell in cells)

    def _replacement(self, row: Row, column: Column) -> float:
        if self.replacement is None:
            raise StudyError(
                f"{quoted(row[1][column.index])} stands where a number belongs. A unit that is not repaired is "
                "replaced: write how long that takes, with any wait for it, or give the hours as --replacement 72",
                self.sheet.place(row, column.index),
            )
        self.sheet.note(f"A unit that is not repaired is replaced in {self.replacement:g} hours.")
        return self.replacement

    def _rate(self, row: Row, column: Column) -> tuple[float, float | None]:
        """The number, and the rate per hour in its unit if the cell has a say in that."""
        value, unit = self.sheet.quantity(row, column.index)
        if unit == "%":  # of the header's unit, which may say "%" itself
            value, unit = value if "%" in column.unit else value / 100, ""
        if unit and not per_hour_in(unit):
            raise StudyError(
                f"the unit {quoted(unit)} stands where a rate belongs", self.sheet.place(row, column.index)
            )
        if not (unit or column.unit) and column.role in RATES[:3] and value > _LIKELIER_A_YEAR:
            self.sheet.warn(
                f"{quoted(self.sheet.header[column.index])} names no unit. It was read as per hour, so a unit fails "
                f"within {1 / _LIKELIER_A_YEAR:,.0f} hours. If it is per year, give "
                f"{self.sheet.remedy(column.index, f'{column.role} (per year)')}."
            )
        return value, per_hour_in(unit) if unit else None

    def value(self, row: Row, role: str) -> float:
        """A time in hours, a rate as its mean time, or a bare shape."""
        column = self.columns[role]
        self.used.add(role)
        if role.partition(" ")[2] in SHAPES:
            return self.sheet.number(row, column.index)
        if role == "mttr" and plain(text_of(row[1][column.index])) in _NOT_REPAIRED:
            return self._replacement(row, column)
        value, hours = self._rate(row, column) if role in RATES else self.sheet.time(row, column.index)
        if not value > 0 and (value or not role.endswith(("low", "mode"))):
            what = "a rate" if role in RATES else "a time"
            cause = f"{quoted(text_of(row[1][column.index]))} stands where {what} above zero belongs"
            raise StudyError(f"{cause}; correct the row or remove it", self.sheet.place(row, column.index))
        value *= hours or self._factor(column)
        return float(f"{1 / max(value, 1e-300) if role in RATES else value:.15g}")

    def dangerous_rates(self, row: Row) -> list[float]:
        """Of hidden failures and of noticed ones, an hour. Either may be 0."""
        filled = [self._filled(row, role) and self._rate(row, self.columns[role])[0] != 0 for role in ("λdu", "λdd")]
        self.used |= self.columns.keys() & {"λdu", "λdd"}
        return [
            1 / self.value(row, role) if is_filled else 0.0
            for role, is_filled in zip(("λdu", "λdd"), filled, strict=True)
        ]

    def _kind(self, row: Row, time: str, given: Mapping[str, float]) -> str:
        if self._filled(row, role := f"{time} distribution"):
            self.used.add(role)
            name = plain(text_of(row[1][self.columns[role].index]))
            return _SPELLINGS.get(name, name)
        headers = " ".join(plain(self.sheet.header[self.columns[f"{time} {key}"].index]) for key in given)
        if given and "weibull" not in headers:
            cause = f'there is a {next(iter(given))} but no distribution; name it in a column "{time} distribution"'
            if headers == "beta":
                remedy = self.sheet.remedy(self.columns["ttf shape"].index, "common cause beta")
                cause += f". If it is the share of failures with a common cause, give {remedy}"
            raise StudyError(cause)
        return "weibull" if given else "exponential"

    def read(self, row: Row, time: str) -> Distribution:
        """`time` is "ttf" or "ttr"."""
        given = {
            key: self.value(row, f"{time} {key}") for key in (*SHAPES, *TIMES) if self._filled(row, f"{time} {key}")
        }
        offered = [role for role in MEANS[time] if role in self.columns]
        role = next((role for role in offered if self._filled(row, role)), None if given else next(iter(offered), None))
        if role in ("λdu", "λdd") and (rate := sum(self.dangerous_rates(row))):
            mean: float | None = float(f"{1 / rate:.15g}")
            if any(self._filled(row, other) for other in offered if not other.startswith("λ")):
                self.sheet.warn("Where a row gives λDU or λDD, its other failure rate or mean life was not used.")
        else:
            mean = None if role is None else self.value(row, role)
        if role == "mtbf":
            self.sheet.note("MTBF is read as mean up time: it does not include the repair.")
        with at(f"row {row[0]}"), at("time to failure" if time == "ttf" else "time to repair"):
            kind = self._kind(row, time, given)
            parameters: dict[str, Any] = {} if kind == "exponential" and given == {"shape": 1} else dict(given)
            if kind in KINDS and any(set(form) == set(parameters) for form in KINDS[kind].forms):
                made = distribution(kind, **parameters)
                if mean is not None and abs(made.mean / mean - 1) > 0.02:
                    raise StudyError(f"{made} has the mean {made.mean:.4g}, but the row gives {mean:.4g}; keep one")
                return made
            if mean is not None and kind == "lognormal" and set(given) == {"sigma"}:
                return distribution(kind, mu=math.log(mean) - min(abs(given["sigma"]), 1e9) ** 2 / 2, **given)
            if mean is not None:
                parameters["value" if kind == "fixed" else "mean"] = mean
            return distribution(kind, **parameters)
