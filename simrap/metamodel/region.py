"""The region that some variables span, and its points as rows of numbers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, at, quoted, suggestion
from simrap.core.variables import Choice, Range, Variable

Point = dict[str, Any]
"""A value for each variable, by its name."""

MAX_VARIABLES = 100


def _variable(name: str, domain: object) -> Variable:
    if not isinstance(domain, Range | Choice):
        raise StudyError(f"the variable {quoted(name)} must be a Real, an Integer or a Choice, not {quoted(domain)}")
    return Variable(checks.text("the name of a variable", name), domain)


def _index_of(value: Any, values: Sequence[Any]) -> int:
    for index, one in enumerate(values):
        if one is value or (one is None and value != value) or bool(np.all(one == value)):  # a frame has NaN for None
            return index
    raise StudyError(f"{quoted(value)} is none of its choices. {suggestion(str(value), map(str, values))}")


class Region:
    """A row holds a number for each variable: its value, its logarithm if it is `log`, or the index of its choice."""

    def __init__(self, variables: Mapping[str, Range | Choice]) -> None:
        if not isinstance(variables, Mapping) or not 1 <= len(variables) <= MAX_VARIABLES:
            cause = f"variables must map 1 to {MAX_VARIABLES} names to a Real, an Integer or a Choice each"
            raise StudyError(f'{cause}, such as {{"spares": Integer(0, 12)}}')
        self.variables = tuple(_variable(name, domain) for name, domain in variables.items())
        self.names = tuple(variables)
        self.is_choice = np.array([isinstance(one.domain, Choice) for one in self.variables])
        self.is_whole = np.array([one.whole for one in self.variables])
        self.is_log = np.array([one.range.log and not one.whole for one in self.variables])
        self._ends = np.array([(one.low, one.high) for one in self.variables]).T
        self.low, self.high = np.where(self.is_log, np.log(np.where(self.is_log, self._ends, 1.0)), self._ends)

    def __len__(self) -> int:
        return len(self.variables)

    @property
    def domains(self) -> dict[str, Range | Choice]:
        return {one.name: one.domain for one in self.variables}

    @property
    def size(self) -> float:
        """How many points there are."""
        counts = np.where(self.is_whole | (self.low == self.high), self.high - self.low + 1, math.inf)
        return math.prod(counts.tolist())

    def joined(self, other: "Region") -> "Region":
        """The least region that holds both. They have the same names."""
        domains: dict[str, Range | Choice] = {}
        for name, ours in self.domains.items():
            theirs = other.domains[name]
            if isinstance(ours, Choice) and isinstance(theirs, Choice):
                domains[name] = Choice([*ours.values, *(one for one in theirs.values if one not in ours.values)])
            elif isinstance(ours, Range) and isinstance(theirs, Range):
                low, high = min(ours.low, theirs.low), max(ours.high, theirs.high)
                domains[name] = Range(low=low, high=high, log=ours.log and low > 0, whole=ours.whole and theirs.whole)
            else:
                raise StudyError(f"{quoted(name)} is a Choice in one and a number in the other")
        return Region(domains)

    def nearest(self, rows: Floats) -> Floats:
        """Within the bounds, and whole where a variable is."""
        return np.clip(np.where(self.is_whole, np.rint(rows), rows), self.low, self.high)

    def from_shares(self, shares: Floats) -> Floats:
        """From the unit cube, so that every whole number gets an equal part of it."""
        rows = self.low + shares * (self.high - self.low + self.is_whole)
        return np.minimum(np.where(self.is_whole, np.floor(rows), rows), self.high)

    def columns(self, rows: Floats) -> dict[str, list[Any]]:
        """The values of each variable, as Python's own numbers or as its choices."""
        found: dict[str, list[Any]] = {}
        for variable, is_log, column in zip(self.variables, self.is_log, rows.T, strict=True):
            if isinstance(variable.domain, Choice):
                found[variable.name] = [variable.domain.values[index] for index in column.astype(int).tolist()]
            elif is_log:
                found[variable.name] = [float(f"{value:.15g}") for value in np.exp(column).tolist()]
            else:
                found[variable.name] = (column.astype(np.int64) if variable.whole else column).tolist()
        return found

    def points(self, rows: Floats) -> list[Point]:
        columns = self.columns(rows).values()
        return [dict(zip(self.names, values, strict=True)) for values in zip(*columns, strict=True)]

    def rows(self, points: Any, *, within: bool = True) -> Floats:
        """From a DataFrame, a list of points or one point. Other columns are ignored.

        Unless they must lie `within` the region, numbers may lie beyond their bounds or between whole numbers.
        """
        if hasattr(points, "columns"):
            columns = {name: points[name].tolist() for name in self.names if name in points.columns}
        else:
            is_one = isinstance(points, Mapping) or not isinstance(points, Iterable)
            listed: list[Any] = [points] if is_one else list(points)
            if not all(hasattr(point, "keys") for point in listed):
                raise StudyError(f"points are a DataFrame, or a list of dicts of the variables, not {quoted(points)}")
            columns = {name: [one[name] for one in listed] for name in self.names if all(name in one for one in listed)}
        found = []
        for variable, is_log in zip(self.variables, self.is_log, strict=True):
            if variable.name not in columns:
                raise StudyError(f"every point needs a value for the variable {quoted(variable.name)}")
            with at(f"variable {quoted(variable.name)}"):
                found.append(self._column(variable, columns[variable.name], is_log, within))
        return np.array(found, float).T

    @staticmethod
    def _column(variable: Variable, values: Sequence[Any], is_log: bool, within: bool) -> Floats:
        if isinstance(variable.domain, Choice):
            return np.array([_index_of(value, variable.domain.values) for value in values], float)
        column = np.array([(checks.positive if is_log else checks.number)("its value", value) for value in values])
        slack = 1e-12 * max(abs(variable.low), abs(variable.high))
        for value in column[(column < variable.low - slack) | (column > variable.high + slack)][:1] if within else ():
            raise StudyError(f"{value:g} lies outside its range, from {variable.low:g} to {variable.high:g}")
        for value in column[column % 1 != 0][:1] if within and variable.whole else ():
            raise StudyError(f"it is an Integer, and {value:g} is no whole number")
        return np.log(column) if is_log else column

    def coded(self, rows: Floats) -> tuple[Floats, list[str]]:
        """A matrix for a regression, and the names of its columns.

        Each range goes from -1 to 1. Each choice but the first has a column, which is 1 where it is taken and else -1.
        """
        columns, names = [], []
        for index, (variable, column) in enumerate(zip(self.variables, rows.T, strict=True)):
            if isinstance(variable.domain, Choice):
                columns += [2.0 * (column == number) - 1 for number in range(1, len(variable.domain.values))]
                names += [f"{variable.name}[{value}]" for value in variable.domain.values[1:]]
            elif (width := self.high[index] - self.low[index]) > 0:
                columns.append(2 * (column - self.low[index]) / width - 1)
                names.append(f"log({variable.name})" if self.is_log[index] else variable.name)
        return np.array(columns).reshape(len(columns), len(rows)).T, names
