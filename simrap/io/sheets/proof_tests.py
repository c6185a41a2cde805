"""The columns of a SIL sheet for proof test coverage, partial stroke tests and the mission time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, at, quoted
from simrap.io.sheets.cells import Cells
from simrap.io.sheets.component_times import Times
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import is_quantity, is_total
from simrap.model import Study, Test
from simrap.model.units import hours_in, plain

_PARTIAL = ("pst", "pvst", "partial stroke", "partial stroke test", "partial valve stroke test", "partial test")


def _of_a_partial_test(*forms: str) -> str:
    return ", ".join(form.format(name) for form in forms for name in _PARTIAL)


NAMES = {
    "test coverage": (
        "proof test coverage, ptc, cpt, c pt, proof test coverage factor, proof test effectiveness, pte, pt coverage, "
        "test effectiveness, full stroke coverage, full stroke test coverage, fst coverage, full test coverage"
    ),
    "partial test interval": _of_a_partial_test("{} interval", "{} period", "interval {}", "ti {}", "t {}")
    + ", psti, tpst",
    "partial test coverage": _of_a_partial_test("{} coverage", "{} effectiveness", "coverage {}", "dc {}", "c {}")
    + ", pstc, psc, cpst, dcpst",
    "service life": "mission time, useful life, useful lifetime, lifetime, life time, design life, mt, lt, t2",
}
NEEDS = {
    "test coverage": "test interval",
    "partial test interval": "test interval",
    "partial test coverage": "test interval",
    "service life": "test coverage",
}
"""Each column is read only beside another."""
_NONE = {"", "-", "\N{EN DASH}", "\N{EM DASH}", "n/a", "na", "n a", "no", "none", "never", "not applicable"}


class ProofTests:
    def __init__(self, cells: Cells, times: Times) -> None:
        self.cells, self.times = cells, times

    def _says_none(self, row: Row, role: str) -> bool:
        return plain(self.cells.text(row, role)) in _NONE

    def _bare_numbers(self, role: str) -> list[float]:
        """Those of the column that have no per cent sign, in the cell or in the header."""
        sheet, column = self.cells.sheet, self.cells.columns[role]
        rows = [] if "%" in column.unit else [row for row in sheet.rows if is_quantity(row[1][column.index])]
        return [value for value, unit in (sheet.quantity(row, column.index) for row in rows) if not unit]

    def _coverage(self, row: Row, role: str) -> float | None:
        """A bare number above 1 is in per cent, unless others in its column look like shares."""
        cells, column = self.cells, self.cells.columns[role]
        if self._says_none(row, role):
            return None
        share = cells.share(row, role)
        if 1 < share <= 100 and share in (bare := self._bare_numbers(role)):
            if any(0 < value <= 1 for value in bare):
                cause = "this column has both shares and numbers above 1; write all as shares, or with a % sign"
                raise StudyError(cause, cells.place(row, role))
            cells.sheet.note(f"The numbers under {quoted(cells.sheet.name(column.index))} are read as per cent.")
            share = float(f"{share / 100:.15g}")
        if not 0 <= share <= 1:
            cause = f"a coverage lies between 0 and 100 %, but this is {quoted(cells.text(row, role))}"
            raise StudyError(cause, cells.place(row, role))
        return share

    def _time(self, row: Row, role: str) -> float | None:
        if self._says_none(row, role) or self.cells.text(row, role) == "0":
            return None
        sheet, column, proof = self.cells.sheet, self.cells.columns[role], self.cells.columns["test interval"]
        if not (column.unit or sheet.time(row, column.index)[1]) and hours_in(proof.unit) not in (None, 1.0):
            cause = f"there is no unit here, though {quoted(sheet.name(proof.index))} is not in hours"
            remedy = sheet.remedy(column.index, f"{role} ({proof.unit})")
            raise StudyError(f"{cause}; add one to the header, or give {remedy}", self.cells.place(row, role))
        return self.times.value(row, role)

    def _partial_test(self, rows: Sequence[Row], proof: Test) -> list[Test]:
        cells, role = self.cells, "partial test interval"
        interval = cells.agreed(rows, role, partial(cells.several, read=self._time), "subsystem")
        coverage = cells.agreed(rows, "partial test coverage", self._coverage, "subsystem")
        if interval is None and (not coverage or any(cells.text(row, role) for row in rows)):
            return []
        with at(f"row {rows[0][0]}"):
            if interval is None or coverage is None:
                missing = "PST interval" if interval is None else "PST coverage"
                raise StudyError(f"a partial stroke test needs an interval and a coverage; give its {quoted(missing)}")
            if isinstance(interval, tuple):
                interval = tuple(one or math.inf for one in interval)
            if min(checks.several(interval)) >= max(checks.several(proof.interval)):
                raise StudyError("the partial stroke test is no more frequent than the proof test; check their units")
            if coverage > proof.coverage:
                raise StudyError("the partial stroke test has more coverage than the proof test, which includes it")
            return [Test(interval=interval, coverage=coverage, staggered=proof.staggered)]

    def of_subsystem(self, rows: Sequence[Row], proof: Test | None) -> dict[str, Any]:
        """Its `test`, from its proof test as that would be with full coverage."""
        cells = self.cells
        if proof is None:
            for row in (row for row in rows if not self._says_none(row, "partial test interval")):
                raise StudyError(
                    "a partial stroke test needs a proof test beside it", cells.place(row, "test interval")
                )
            return {}
        coverage = cells.agreed(rows, "test coverage", self._coverage, "subsystem")
        proof = proof if coverage is None else replace(proof, coverage=coverage)
        tests = [*self._partial_test(rows, proof), proof]
        life = cells.agreed(rows, "service life", self._time, "subsystem") if proof.coverage < 1 else None
        if life and life < proof.every:
            cause = f"a life of {life:g} hours ends before the first proof test; name its unit, such as years"
            raise StudyError(cause, cells.place(rows[0], "service life"))
        if life and life < self._longest_life:
            cells.sheet.note("A subsystem with a shorter life than the function's is renewed at the end of each.")
            tests.append(Test(interval=life))
        return {"test": tests}

    @cached_property
    def _longest_life(self) -> float:
        rows = (row for row in self.cells.sheet.rows if not is_total(row))
        return max((self._time(row, "service life") or 0.0 for row in rows), default=0.0)

    def with_service_life(self, study: Study) -> Study:
        """The longest life is the horizon, if failures that no test finds gather over it."""
        if not (self._longest_life and study.why_no_steady_state()):
            return study
        return replace(study, simulation=replace(study.simulation, horizon=self._longest_life))
