"""The equipment that was observed, by tag."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from simrap.core.errors import StudyError, in_file, quoted
from simrap.fitting.assets import likely_asset
from simrap.fitting.conditions import Where, bare_name, kept_by
from simrap.fitting.log import Log
from simrap.fitting.words import name_of
from simrap.fitting.work_orders import Orders
from simrap.io.sheets.cells import Cells
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import is_total, text_of
from simrap.model.units import plain


def _bare(tag: str) -> str:
    return re.sub(r"[\W_]", "", tag).lstrip("0")


def tag_column(cells: Cells, log: Log) -> dict[str, str]:
    """The role of a register's column of tags, where only the log shows it: by having the same names in a column."""
    sheet, shared = cells.sheet, dict[int, tuple[bool, int]]()
    rows = log.every_row[:: len(log.every_row) // 2000 + 1]
    asset = likely_asset(log)
    of_the_log = {n: {_bare(name_of(text_of(row[n]))) for _, row in rows} for n in range(len(log.sheet.header))}
    for index in range(len(sheet.header)) if "tag" not in cells.columns else ():
        tags = [_bare(name_of(text_of(row[1][index]))) for row in sheet.rows if not is_total(row)]
        namesake = log.column_named(sheet.name(index))
        others = [n for n in (namesake, asset and asset[0]) if n is not None] or list(of_the_log)
        count = max(len(of_the_log[n].intersection(tags)) for n in others)
        if count and len(set(tags)) == len(tags):
            shared[index] = namesake is not None, count
    best = max(shared, key=shared.__getitem__, default=None)
    is_known = best is None or any(column.index == best for column in cells.columns.values())
    return {} if best is None or is_known else {sheet.name(best): "tag"}


class Register:
    def __init__(self, cells: Cells, file: str, running: Mapping[int, float] | None = None) -> None:
        """`running` gives, by the number of its row, how many units of a tag run."""
        self.cells, self.sheet, self.rows = cells, cells.sheet, dict[str, Row]()
        self.role = "tag" if "tag" in cells.columns else "component"
        with in_file(file):
            if self.role not in cells.columns:
                raise StudyError('no column holds the tags; head it "Tag", or give --column HEADER=tag')
            for row in (row for row in self.sheet.rows if not is_total(row)):
                if not (tag := name_of(cells.text(row, self.role))) or self.rows.setdefault(tag, row) is not row:
                    cause = (
                        f"{quoted(cells.text(row, self.role))} appears in an earlier row too"
                        if tag
                        else "the tag is missing"
                    )
                    raise StudyError(f"{cause}; a register has one row for each tag", cells.place(row, self.role))
        self.known = set(self.rows)
        self.running = {tag: running[row[0]] for tag, row in self.rows.items()} if running else {}

    def column_like(self, name: str, log: Log) -> int | None:
        """Its column of that name, or of the role that the name has in the log."""
        name = bare_name(name)
        headers, column = list(map(plain, self.sheet.header)), log.vocabulary.column(0, name)
        role = column.role.replace("asset", self.role) if column else ""
        if role in (self.role, "class", "area", "subsystem") and role in self.cells.columns:
            return self.cells.columns[role].index
        if plain(name) not in headers or (
            self.cells.modes and headers.index(plain(name)) == self.cells.columns["mode"].index
        ):
            return None
        own, index = headers.index(plain(name)), log.column_named(name)
        values = [
            {name_of(text_of(cells[place])) for _, cells in rows}
            for place, rows in ((own, self.sheet.rows), (index or 0, log.every_row))
        ]
        return own if index is None or values[0] & values[1] else None  # the type of an order is not that of a pump

    def values(self, index: int) -> dict[str, str]:
        spellings: dict[str, str] = {}
        texts = ((tag, " ".join(text_of(row[1][index]).split())) for tag, row in self.rows.items())
        return {tag: spellings.setdefault(text.casefold(), text) for tag, text in texts}

    def keep(self, where: Where, log: Log) -> Where:
        """Gives the conditions that are left for the log's own columns."""
        indices = {name: self.column_like(name, log) for name in where}
        for name, index in indices.items():
            if index is not None:
                numbers = {row[0] for row in kept_by(self.sheet, list(self.rows.values()), index, name, where[name])}
                self.rows = {tag: row for tag, row in self.rows.items() if row[0] in numbers}
                log.chosen_by |= {log.column_named(name)} - {None}
        return {name: values for name, values in where.items() if indices[name] is None}

    def find_the_tags(self, log: Log) -> None:
        """In whichever column of the log has the most of them, unless the user has named one."""
        known, rows = set(map(_bare, self.known)), log.every_row[:: len(log.every_row) // 2000 + 1]
        hits = [
            sum(_bare(name_of(text_of(cells[n]))) in known for _, cells in rows) for n in range(len(log.sheet.header))
        ]
        namesake = log.column_named(self.sheet.name(self.cells.columns[self.role].index))
        if "asset" not in log.columns and namesake is not None and 2 * hits[namesake] >= max(hits) > 0:
            log.take(namesake, "asset")
        if (own := log.columns.get("asset")) is None or (own.rank >= 0 and 2 * hits[own.index] < max(hits)):
            if not any(hits):
                raise StudyError(f"no column holds the register's tags, such as {quoted(min(self.known))}")
            log.take(hits.index(max(hits)), "asset")

    def spellings(self, names: Iterable[str]) -> dict[str, str]:
        """The register's own for each. Spaces, hyphens and leading zeros make no other tag, where that is clear."""
        alike = Counter(map(_bare, self.known))
        spellings = {_bare(tag): tag for tag in self.known if alike[_bare(tag)] == 1}
        return {name: name if name in self.known else spellings.get(_bare(name), name) for name in set(names)}

    def watched(self, orders: Orders, log: Log) -> Orders:
        """The orders of the tags that are kept, under the register's spellings."""
        tags = self.spellings([*orders.assets, *orders.seen])
        if strangers := [n for n, name in enumerate(orders.assets) if tags[name] not in self.known]:
            names = dict.fromkeys(text_of(orders.rows[n][1][log.columns["asset"].index]) for n in strangers)
            cause = (
                f"{len(strangers):,} order(s) are for tags that the register lacks "
                f"({', '.join(map(quoted, list(names)[:5]))})"
            )
            if len(strangers) == len(orders.assets):
                raise StudyError(f"all {cause}; give --column HEADER=asset for the column of tags")
            log.sheet.warn(f"{cause}, and were not read.")
        kept = [n for n, name in enumerate(orders.assets) if tags[name] in self.rows]
        rows, assets = [orders.rows[n] for n in kept], [tags[orders.assets[n]] for n in kept]
        seen = {tags[name]: one for name, one in orders.seen.items() if tags[name] in self.rows}
        return replace(orders, rows=rows, assets=assets, starts=orders.starts[kept], ends=orders.ends[kept], seen=seen)
