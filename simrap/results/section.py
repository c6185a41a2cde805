"""An output of a result, said once. Its JSON, text, page and workbook all come from that."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from simrap.results import text
from simrap.results.plot import Plot
from simrap.results.tabular import Table


@dataclass(frozen=True)
class Section:
    """One output. What is empty is left out, so an output that does not apply has only its `data`."""

    key: str
    """Its anchor on a page."""
    title: str = ""
    _: KW_ONLY
    data: Mapping[str, Any] = field(default_factory=dict)
    """Its fields in the JSON. In a workbook each list of records becomes a sheet, and each number a row."""
    sentences: Sequence[str] = ()
    tables: Sequence[Table] = ()
    plots: Sequence[Plot] = ()
    subsections: Sequence["Section"] = ()
    note: str = ""
    """Small print that only a page has room for."""
    listing: str = ""
    """Lines to copy, which keep their spacing."""
    word_columns: int = 1
    rows_shown: int = 12
    """On a page, so many columns of its tables hold words, and the rows after so many are folded away."""
    printed: str | None = None
    """What the terminal shows, where that is not all of the above."""

    def __str__(self) -> str:
        if self.printed is not None:
            return self.printed
        sentences = "\n".join(map(text.printable, self.sentences))
        tables = [text.table_text(header, rows) for header, rows in self.tables if rows]
        return text.paragraphs(sentences, *tables, self.listing, *map(str, self.subsections))


def data_of(sections: Iterable[Section]) -> dict[str, Any]:
    """The JSON fields of these sections and of their subsections."""
    fields: dict[str, Any] = {}
    for section in sections:
        fields |= {**section.data, **data_of(section.subsections)}
    return fields
