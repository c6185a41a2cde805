"""The columns of a component sheet for capacity, common causes, hidden failures, spare parts and imperfect repair."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from simrap.core.errors import StudyError, at, quoted
from simrap.io.sheets import proof_tests
from simrap.io.sheets.cells import Cells
from simrap.io.sheets.columns import Column
from simrap.io.sheets.component_times import Times
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import is_number, is_total
from simrap.model import CommonCause, Stock, Test, distribution
from simrap.model.units import splits

NAMES = {
    "capacity": "unit capacity, rated capacity, capacity per unit, rating, pmax",
    "common cause beta": "beta factor, ccf beta, ccf factor, ccf, common cause, common cause factor, β factor",
    "common cause mttf": "ccf mttf, shock mttf, time between shocks",
    "hidden": "hidden share, hidden fraction, hidden failures, hidden failure, undetected, undetected share",
    "test interval": "proof test interval, proof test, test period, ti, t1, pti, inspection interval, "
    "full stroke interval, full stroke test interval, fst interval, full test interval",
    "staggered": "test staggered, staggered tests",
    "test job cost": "cost per test, test cost",
    **proof_tests.NAMES,
    "stock": "spare part, spare parts, stock name",
    "stock size": "stock level, in stock, parts in stock, spares in stock",
    "lead time": "stock lead time, delivery time, part lead time",
    "stock cost": "part cost, spare part cost, cost per part",
    "restoration": "restoration factor, repair effectiveness",
}
_NEEDS = {
    "hidden": ("test interval",),
    **dict.fromkeys(("test interval", "staggered", "test job cost"), ("hidden", "λdu")),
    "lead time": ("stock", "stock size"),
    **dict.fromkeys(("stock", "stock size", "stock cost"), ("lead time",)),
}
"""Without one of its partners a column says too little, and may well mean something else."""
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d\s.,][^.,]{0,12})")
_SIZES = re.compile(r"(?:[\d\W]|to|or)*")
_WATTS = {"w": 1.0, "kw": 1e3, "mw": 1e6, "gw": 1e9}


class Rules:
    def __init__(self, cells: Cells, times: Times, *, is_timed: bool, has_demand: bool) -> None:
        self.cells, self.times, self._stock_rows = cells, times, dict[str, list[Row]]()
        columns, sheet = cells.columns, cells.sheet
        if "λdu" in columns and "test interval" not in columns:
            raise StudyError('λDU counts failures that only a test finds; add a column "Proof test interval"')
        betas = [
            n for n, header in enumerate(sheet.header) if splits(header)[:1] and splits(header)[0][0] in ("beta", "β")
        ]
        if "λdu" in columns and betas and "common cause beta" not in columns and "ttf distribution" not in columns:
            columns.pop("ttf shape", None)  # beside λDU it is that of IEC 61508
            columns["common cause beta"] = Column(
                betas[0], "common cause beta", splits(sheet.header[betas[0]])[0][1], 0
            )
        alone = [role for role in columns if role in _NEEDS and not columns.keys() & _NEEDS[role]]
        for role in (
            role for role in alone if is_timed and role in ("hidden", "test interval", "stock size", "lead time")
        ):
            name = quoted(sheet.name(columns[role].index))
            sheet.warn(
                f"The column {name} was not used. It needs a column "
                f"{quoted('hidden' if role == 'test interval' else _NEEDS[role][-1])} beside it."
            )
        for role in alone if is_timed else NAMES.keys() - {"capacity"}:
            columns.pop(role, None)
        for role, needed in proof_tests.NEEDS.items():
            if needed not in columns:
                columns.pop(role, None)
        self.proof_tests = proof_tests.ProofTests(cells, times)
        self._unit = columns["capacity"].unit if "capacity" in columns else ""
        try:
            self.capacities = {
                row[0]: self._capacity(row) for row in sheet.rows if cells.text(row, "capacity") and not is_total(row)
            }
        except StudyError:
            if has_demand:
                raise
            self.capacities = {}
            del columns["capacity"]

    @property
    def unit_as_written(self) -> str | None:
        """Of the capacities, where their header has it in brackets."""
        column = self.cells.columns.get("capacity")
        found = re.search(
            r"[(\[]\s*([^()\[\]]{1,30}?)\s*[)\]]", self.cells.sheet.header[column.index] if column else ""
        )
        return found[1] if found and found[1].strip() else None

    def _capacity(self, row: Row) -> float:
        """In the header's unit, or else in that of the first cell that names one. Per cent count as they are shown."""
        sheet, index, text = self.cells.sheet, self.cells.columns["capacity"].index, self.cells.text(row, "capacity")
        parts = None if is_number(row[1][index]) else _WITH_UNIT.fullmatch(text)
        value, unit = (sheet.number(row, index, parts[1]), parts[2]) if parts else sheet.quantity(row, index)
        self._unit = self._unit or unit
        own, common = (name.casefold().replace(" ", "") for name in (unit or self._unit, self._unit))
        if own != common and not {own, common} <= _WATTS.keys():
            cause = f"this capacity is in {quoted(unit)} and others are in {quoted(self._unit)}; give all in one unit"
            raise StudyError(cause, self.cells.place(row, "capacity"))
        if value <= 0:
            raise StudyError(
                "a capacity must be above 0; leave it blank for no limit", self.cells.place(row, "capacity")
            )
        return float(f"{value * _WATTS.get(own, 1.0) / _WATTS.get(common, 1.0):.15g}")

    def _stock(self, row: Row, subsystem: str, component: str) -> str | None:
        """A stock that has a size and no name is the component's own."""
        name = self.cells.name(row, "stock")
        if not name or self._is_size(row):
            name = (component if component == subsystem else f"{subsystem}: {component}")[:200] * bool(
                name or self.cells.text(row, "stock size")
            )
        if name:
            self._stock_rows.setdefault(name, []).append(row)
        return name or None

    def _is_size(self, row: Row) -> bool:
        return "stock size" not in self.cells.columns and bool(_SIZES.fullmatch(self.cells.text(row, "stock")))

    def of_a_failure(self, row: Row, subsystem: str, component: str) -> dict[str, Any]:
        cells, keys = self.cells, dict[str, Any]()
        if (hidden := cells.text(row, "hidden")).isalpha() and isinstance(flag := cells.flag(row, "hidden"), bool):
            keys["hidden"] = float(flag)
        elif hidden:
            keys["hidden"] = cells.share(row, "hidden")
        if "λdu" in cells.columns and (rates := self.times.dangerous_rates(row))[0]:
            keys["hidden"] = rates[0] / sum(rates)
        if cells.text(row, "restoration"):
            keys["restoration"] = cells.share(row, "restoration")
        return keys | {"stock": self._stock(row, subsystem, component)}

    def of_subsystem(self, rows: Sequence[Row]) -> dict[str, Any]:
        cells, keys = self.cells, dict[str, Any]()
        agreed = partial(cells.agreed, rows, owner="subsystem")
        beta, mttf = agreed("common cause beta", cells.share), agreed("common cause mttf", self.times.value)
        interval = agreed("test interval", partial(cells.several, read=self.times.value))
        staggered, job_cost = agreed("staggered", cells.flag), agreed("test job cost", cells.number)
        with at(f"row {rows[0][0]}"):
            if beta or mttf:
                keys["common_cause"] = CommonCause(beta=beta or None, mttf=mttf)
            test = Test(interval=interval, staggered=staggered or False, job_cost=job_cost or 0) if interval else None
        return keys | self.proof_tests.of_subsystem(rows, test)

    def stocks(self) -> list[Stock]:
        """Those that the rows read so far have named."""
        cells, found = self.cells, []
        for name, rows in self._stock_rows.items():
            agreed = partial(cells.agreed, rows, owner="stock")
            size = agreed("stock" if self._is_size(rows[0]) else "stock size", cells.wholes)
            lead_time, cost = agreed("lead time", self.times.value), agreed("stock cost", cells.number)
            with at(f"row {rows[0][0]}"), at(f"stock {quoted(name)}"):
                if size is None or lead_time is None:
                    raise StudyError(f"its {'stock size' if size is None else 'lead time'} is missing")
                found.append(
                    Stock(name, size=size, lead_time=distribution("exponential", mean=lead_time), cost=cost or 0)
                )
            cells.sheet.note("A lead time is read as the mean of an exponential time.")
        return found
