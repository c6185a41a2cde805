"""The columns of a component sheet for named crews and for stores."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

from simrap.core.errors import StudyError, at, quoted
from simrap.io.sheets.cells import Cells
from simrap.io.sheets.component_times import MEANS, Times
from simrap.io.sheets.grids import Row
from simrap.io.sheets.trains import Groups
from simrap.model import Block, Crew, Shift, Store, Study, distribution

_OF_CREWS = {
    "crew": "crew name, repair crew, maintenance crew, trade, craft",
    "crew size": "size of crew, crews available",
    "crew cost": "",
    "call out": "callout, call out time, callout time, response time, mobilisation time, mobilization time",
    "shift": "shift hours, working hours, crew hours",
    "shift days": "working days, days a week, days per week",
    "priority": "repair priority, job priority",
}
_OF_STORES = {
    "store size": ", ".join(
        f"{one} {word}" for one in ("store", "buffer", "tank", "storage") for word in ("size", "capacity")
    ),
    "store": "store name, buffer name, tank name",
    "store cost": "buffer cost, tank cost, storage cost",
    "fill": "buffer fill, store fill, fill rate, refill rate, charge rate",
    "drain": "buffer drain, store drain, drain rate, discharge rate",
}
NAMES = _OF_CREWS | _OF_STORES
_HOURS = re.compile(r"(\d\d?)(?:[:.](\d\d))? ?(?:-|\N{EN DASH}|to) ?(\d\d?)(?:[:.](\d\d))?")


class Operations:
    def __init__(self, cells: Cells, times: Times, *, is_timed: bool) -> None:
        """It takes the rows that are only a store out of the sheet."""
        self.cells, self.times, self._crew_rows = cells, times, dict[str, list[Row]]()
        columns, sheet = cells.columns, cells.sheet
        if "priority" in columns and not sheet.is_numeric(columns["priority"].index):
            del columns["priority"]
        has_crews = "crew" in columns and not sheet.is_numeric(columns["crew"].index) and is_timed
        for role in [*_OF_CREWS] * (not has_crews) + [*_OF_STORES] * ("store size" not in columns or not is_timed):
            columns.pop(role, None)
        self._store_rows = [row for row in sheet.rows if cells.text(row, "store size")]
        timed = [role for role in columns if role.startswith((*MEANS["ttf"], "ttf"))]
        self._alone = {row[0] for row in self._store_rows if not any(cells.text(row, role) for role in timed)}
        sheet.rows = [row for row in sheet.rows if row[0] not in self._alone]

    def crew_of(self, row: Row) -> str | None:
        if name := self.cells.name(row, "crew"):
            self._crew_rows.setdefault(name, []).append(row)
        return name or None

    def of_subsystem(self, rows: list[Row]) -> dict[str, Any]:
        if priority := self.cells.agreed(rows, "priority", self.cells.number, "subsystem"):
            self.cells.sheet.note("A crew takes the job with the highest number under priority first.")
        return {"priority": priority or 0}

    def _hours(self, row: Row, role: str) -> tuple[float, float]:
        if (parts := _HOURS.fullmatch(text := self.cells.text(row, role))) is None:
            raise StudyError(f"{quoted(text)} is no shift, as 7-15 and 06:00 to 18:00 are", self.cells.place(row, role))
        begin, end = (int(parts[n]) + int(parts[n + 1] or 0) / 60 for n in (1, 3))
        return begin, end

    def _call_out(self, row: Row, role: str) -> float:
        return 0.0 if self.cells.text(row, role) in ("0", "-") else self.times.value(row, role)

    def crews(self) -> list[Crew]:
        """Those that the rows read so far have named."""
        cells, found = self.cells, []
        for name, rows in self._crew_rows.items():
            agreed = partial(cells.agreed, rows, owner="crew")
            size, cost = agreed("crew size", cells.wholes), agreed("crew cost", cells.number)
            hours, days = agreed("shift", self._hours), agreed("shift days", cells.number)
            if call_out := agreed("call out", self._call_out):
                cells.sheet.note("A call-out is read as a fixed time.")
            with at(f"row {rows[0][0]}"), at(f"crew {quoted(name)}"):
                shift = Shift(hours=hours or (0, 24), days=days or 7) if hours or days else None
                coming = distribution("fixed", value=call_out) if call_out else None
                found.append(Crew(name, size=size, cost=cost or 0, call_out=coming, shift=shift))
        return found

    def _store(self, row: Row) -> Store:
        cells = self.cells
        own = cells.text(row, "component") or cells.text(row, "subsystem") or f"Row {row[0]}"
        roles = {"fill": "fill", "drain": "drain", "store cost": "cost"} | (
            {"cost": "cost"} if row[0] in self._alone else {}
        )
        keys: dict[str, Any] = {
            key: cells.number(row, role) for role, key in reversed(roles.items()) if cells.text(row, role)
        }
        if "cost" in keys and not cells.text(row, "store cost"):
            cells.sheet.note("The cost of a buffer is for each unit of its size.")
        name, size = (
            cells.text(row, "store") or own + " store" * (row[0] not in self._alone),
            cells.wholes(row, "store size"),
        )
        with at(f"row {row[0]}"):
            return Store(name, size=size, **keys)

    def with_stores(self, study: Study, groups: Groups) -> Study:
        """The rows give the way of the flow. A store in a component's row follows that row's subsystem."""
        if not self._store_rows:
            return study

        def first_row(top: str) -> int:
            name, is_a_train = study.subsystems[study.layout.inside(top)[0]].name, top in study.layout.blocks
            return min(
                rows[0][0]
                for (train, own), rows in groups.items()
                if bool(train) == is_a_train and name in (own, f"{train}: {own}")
            )

        stores = list(map(self._store, self._store_rows))
        members = [(first_row(top), 0, top) for top in study.layout.tops]
        members += [(row[0], 1, store.name) for row, store in zip(self._store_rows, stores, strict=True)]
        names, line = [name for *_, name in sorted(members)], "Line"
        while line in (*study.layout.subsystems, *study.layout.blocks, *names):
            line += "'"
        self.cells.sheet.note("The order of the rows is the direction of the flow through the buffers.")
        return replace(study, stores=stores, blocks=[*study.blocks, Block(line, series=names)])
