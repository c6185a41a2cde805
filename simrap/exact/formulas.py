"""The list of exact evaluators, and the choice among them."""

from dataclasses import dataclass
from typing import Protocol

from simrap.exact import active
from simrap.model import Figures, Study, StudyError, Subsystem
from simrap.model.errors import quoted
from simrap.model.figures import in_series


class Formula(Protocol):
    """A module that solves some subsystems exactly and knows which."""

    def name(self, subsystem: Subsystem) -> str: ...

    def applies(self, subsystem: Subsystem) -> bool: ...

    def solve(self, subsystem: Subsystem) -> Figures: ...


FORMULAS: list[Formula] = [active]
"""The cheapest first."""


@dataclass(frozen=True)
class Solution:
    system: Figures
    subsystems: tuple[Figures, ...]
    formulas: tuple[str, ...]


def formula_for(subsystem: Subsystem) -> Formula | None:
    return next((formula for formula in FORMULAS if formula.applies(subsystem)), None)


def obstacle(design: Study) -> StudyError | None:
    """Why the design has no exact answer; None if it has one."""
    if design.is_coupled:
        return StudyError("no formula holds for subsystems that share crews or stop together", ("[system]",))
    for subsystem in design.subsystems:
        if formula_for(design.on_its_own(subsystem)) is None:
            return StudyError("no formula holds for these rules and times", (f"subsystem {quoted(subsystem.name)}",))
    return None


def solve(design: Study) -> Solution:
    design.check_design()
    if error := obstacle(design):
        raise StudyError(f"{error.cause}; use --by simulation", error.place)
    figures, names = [], []
    for subsystem in map(design.on_its_own, design.subsystems):
        formula = formula_for(subsystem)
        assert formula is not None
        figures.append(formula.solve(subsystem))
        names.append(formula.name(subsystem))
    return Solution(in_series(figures), tuple(figures), tuple(names))
