"""What results that are a table have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

from simrap.core import checks
from simrap.core.errors import StudyError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Table = tuple[list[str], list[list[Any]]]
"""A header and rows."""


_ELSEWHERE = ("front", "steps", "counts", "choices", "changes", "percentiles", "metamodels")


def _flattened(document: Mapping[str, Any], path: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in ((key, value) for key, value in document.items() if key not in _ELSEWHERE):
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{path}{key}.")
        elif key.endswith("interval") and value:
            yield from zip((f"{path}{key}.low", f"{path}{key}.high"), value, strict=True)
        elif value is not None:
            yield path + key, value


def tables_in(document: Mapping[str, Any]) -> dict[str, Table]:
    """A "summary" of the single values of a result's JSON, and a table for each of its lists of records."""
    summary: list[list[Any]] = []
    tables = {"summary": (["figure", "value"], summary)}
    for key, value in _flattened(document):
        if not isinstance(value, list | tuple):
            summary.append([key, value])
        elif value and isinstance(value[0], Mapping):
            records = [dict(_flattened(one)) for one in value]
            header = list(dict.fromkeys(name for one in records for name in one))
            tables[key] = header, [list(map(one.get, header)) for one in records]
        elif value and isinstance(value[0], str):
            summary += [[key, one] for one in value]
    return tables


class Tabular(ABC):
    @abstractmethod
    def table(self) -> Table:
        """The content of the result's CSV file."""

    def records(self) -> list[dict[str, Any]]:
        header, rows = self.table()
        return [dict(zip(header, row, strict=True)) for row in rows]

    def tables(self) -> dict[str, Table]:
        """Every table by its name, which is its path in the JSON."""
        return tables_in(self.to_dict()) if hasattr(self, "to_dict") else {}

    def to_frame(self, name: str | None = None) -> "pd.DataFrame":
        """Its main table, or the one of its `tables()` that has this name."""
        import pandas as pd

        if name is None:
            header, rows = self.table()
        else:
            tables = self.tables()
            header, rows = tables[checks.one_of("the name of a table", name, tables)]
        return pd.DataFrame(rows, columns=header)

    def __repr__(self) -> str:
        return str(self)


class Charted:
    _charts_home: ClassVar[str] = "simrap.report.figures"
    """The module whose `charts_of` draws this result. It is loaded only when a chart is asked for."""

    def _charts(self) -> dict[str, Any]:
        charts: dict[str, Any] = {}
        for number, chart in enumerate(import_module(self._charts_home).charts_of(self), 1):
            charts[f"{chart.name}-{number}" if chart.name in charts else chart.name] = chart
        return charts

    def charts(self) -> dict[str, str]:
        """The caption of each chart by its name. The main one comes first."""
        return {name: chart.caption for name, chart in self._charts().items()}

    def plot(self, ax: "Axes | None" = None, name: str | None = None) -> "Axes":
        """Draw the main chart, or the one of `charts()` with this name, on these Matplotlib axes or on new ones."""
        if not (charts := self._charts()):
            raise StudyError("this result has no chart")
        chart = charts[next(iter(charts)) if name is None else checks.one_of("the name of a chart", name, charts)]
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(figsize=chart.size, layout="constrained")[1]
        chart.draw(ax)
        return ax


class Drawn(Charted):
    def _repr_html_(self) -> str:
        """A notebook asks the result itself. The drawing belongs to the report, which is loaded only then."""
        found: str = import_module("simrap.report.notebook").html(self)
        return found
