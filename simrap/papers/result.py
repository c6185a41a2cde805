"""A paper's printed values beside ours."""

import math
from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields
from typing import Any

from simrap.results import text
from simrap.results.plot import Plot
from simrap.results.tabular import Table, Tabular

MATCHES, CLOSE, DIFFERS = VERDICTS = ("matches", "close", "differs")


@dataclass(frozen=True)
class Entry:
    table: str
    item: str
    printed: str
    ours: str
    verdict: str


def compared(table: str, item: str, printed: str, ours: float, close: float = 0.0) -> Entry:
    """It matches within one unit of the last printed digit, as papers round or cut. `close` is a wider margin."""
    digits, _, power = printed.lower().lstrip("<").partition("e")
    decimals = len(digits.partition(".")[2]) - int(power or 0)
    ours, value = float(f"{ours:.11g}"), float(printed.lstrip("<"))  # the last bits differ between processors
    gap, close = (round(amount * 10.0**decimals, 6) for amount in (abs(ours - value), close))
    matches = ours < value if printed.startswith("<") else gap <= (1 if decimals else 0)
    shown = f"{ours:.{min(decimals + 1, 8) if decimals else 0}f}"
    return Entry(table, item, printed, shown, MATCHES if matches else CLOSE if gap <= close else DIFFERS)


def same(table: str, item: str, printed: object, ours: object) -> Entry:
    return Entry(table, item, str(printed), str(ours), MATCHES if str(printed) == str(ours) else DIFFERS)


def widest_gap(entries: Iterable[Entry], decimals: int) -> float:
    """Rounded up, so that all entries lie within it."""
    gap = max(abs(float(entry.printed) - float(entry.ours)) for entry in entries)
    return math.ceil(round(gap * 10**decimals, 6)) / 10**decimals


@dataclass(frozen=True, kw_only=True)
class Paper:
    name: str
    citation: str
    method: str
    """What ours is, and what counts as close."""
    entries: tuple[Entry, ...]
    findings: tuple[str, ...]
    plots: tuple[Plot, ...]

    def tables(self) -> dict[str, list[Entry]]:
        names = dict.fromkeys(entry.table for entry in self.entries)
        return {name: [entry for entry in self.entries if entry.table == name] for name in names}

    def tally(self) -> Table:
        verdicts = {name: [entry.verdict for entry in entries] for name, entries in self.tables().items()}
        return ["", *VERDICTS], [[name, *(str(some.count(v)) for v in VERDICTS)] for name, some in verdicts.items()]


@dataclass(frozen=True, repr=False)
class Reproduction(Tabular):
    papers: tuple[Paper, ...]

    @property
    def _finding(self) -> str:
        verdicts = [entry.verdict for paper in self.papers for entry in paper.entries]
        return (
            f"Of {len(verdicts):,} printed values, {verdicts.count(MATCHES):,} match ours, "
            f"{verdicts.count(CLOSE):,} are close, and {verdicts.count(DIFFERS):,} differ."
        )

    def table(self) -> Table:
        rows = [[paper.name, *astuple(entry)] for paper in self.papers for entry in paper.entries]
        return ["paper", *(field.name for field in fields(Entry))], rows

    def to_dict(self) -> dict[str, Any]:
        papers = [{"name": p.name, "citation": p.citation, "findings": list(p.findings)} for p in self.papers]
        return {"papers": papers, "entries": self.records()}

    def __str__(self) -> str:
        """One paper in full; several by their tallies."""
        parts = [self._finding]
        for paper in self.papers:
            header, rows = self.table()
            table = ([*header[1:]], [row[1:] for row in rows]) if len(self.papers) == 1 else paper.tally()
            parts += [paper.citation, "\n".join(f"- {line}" for line in paper.findings), text.table_text(*table)]
        return text.paragraphs(*parts)
