"""What results that are a table have in common."""

from abc import ABC, abstractmethod
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

Table = tuple[list[str], list[list[Any]]]
"""A header and rows."""


class Tabular(ABC):
    @abstractmethod
    def table(self) -> Table:
        """The content of the result's CSV file."""

    def records(self) -> list[dict[str, Any]]:
        header, rows = self.table()
        return [dict(zip(header, row, strict=True)) for row in rows]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        header, rows = self.table()
        return pd.DataFrame(rows, columns=header)

    def __repr__(self) -> str:
        return str(self)


class Drawn:
    def _repr_html_(self) -> str:
        """A notebook asks the result itself. The drawing belongs to the report, which is loaded only then."""
        found: str = import_module("simrap.report.notebook").html(self)
        return found
