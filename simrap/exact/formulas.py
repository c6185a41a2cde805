"""The list of exact evaluators, and the choice among them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from simrap.exact import active, birth_death, cold_pair, line_stop, markov, one_crew, shared_crews
from simrap.model import Figures, Study, StudyError, Subsystem
from simrap.model.errors import quoted
from simrap.model.figures import in_series


class Formula(Protocol):
    """Solves some designs exactly, and knows which. It is given one independent part of a design at a time."""

    def name(self, design: Study) -> str: ...

    def applies(self, design: Study) -> bool: ...

    def solve(self, design: Study) -> tuple[Figures, list[Figures]]:
        """The whole, and each subsystem."""


class SubsystemFormula(Protocol):
    def name(self, subsystem: Subsystem) -> str: ...

    def applies(self, subsystem: Subsystem) -> bool: ...

    def solve(self, subsystem: Subsystem) -> Figures: ...


@dataclass(frozen=True)
class OneSubsystem:
    formula: SubsystemFormula

    def name(self, design: Study) -> str:
        return self.formula.name(design.subsystems[0])

    def applies(self, design: Study) -> bool:
        return len(design.subsystems) == 1 and self.formula.applies(design.subsystems[0])

    def solve(self, design: Study) -> tuple[Figures, list[Figures]]:
        figures = self.formula.solve(design.subsystems[0])
        return figures, [figures]


FORMULAS: list[Formula] = [
    OneSubsystem(active),
    OneSubsystem(birth_death),
    OneSubsystem(one_crew),
    OneSubsystem(cold_pair),
    line_stop,
    shared_crews,
    markov,
]
"""The cheapest first."""


@dataclass(frozen=True)
class Solution:
    system: Figures
    subsystems: tuple[Figures, ...]
    formulas: tuple[str, ...]


def formulas_for(part: Study) -> Iterator[Formula]:
    return (formula for formula in FORMULAS if formula.applies(part))


def _why_not(part: Study) -> StudyError:
    cause = "no formula holds for these rules and times"
    if markov.is_exponential(part):
        cause = f"its Markov chain is past the limit of {markov.MAX_STATES:,} states or {markov.MAX_UNITS} units"
    place = "[system]" if len(part.subsystems) > 1 else f"subsystem {quoted(part.subsystems[0].name)}"
    return StudyError(cause, (place,))


def attempt(design: Study) -> Solution | StudyError:
    """The exact answer, or why there is none."""
    wholes = []
    subsystems: dict[int, tuple[Figures, str]] = {}
    for places, part in design.independent_parts():
        if (formula := next(formulas_for(part), None)) is None:
            return _why_not(part)
        whole, each = formula.solve(part)
        wholes.append(whole)
        subsystems |= {place: (figures, formula.name(part)) for place, figures in zip(places, each, strict=True)}
    figures, names = zip(*(subsystems[place] for place in sorted(subsystems)), strict=True)
    return Solution(in_series(wholes), figures, names)


def exact_figures(design: Study) -> Figures | None:
    answer = attempt(design)
    return answer.system if isinstance(answer, Solution) else None
