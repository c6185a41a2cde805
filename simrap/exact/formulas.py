"""The list of exact evaluators, and the choice among them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from simrap.exact import active, birth_death, cold_pair, fluid, line_stop, markov, one_crew, periodic, shared_crews
from simrap.model import Figures, Study, Subsystem
from simrap.model.structure.joining import CapacityDistribution
from simrap.model.structure.scale import CapacityScale


class Formula(Protocol):
    """Solves some designs exactly, and knows which. It is given one independent part of a design at a time.

    One that can tell what the part's subsystems deliver together also has `capacities(design, scale)`.
    """

    @property
    def KNOWS(self) -> frozenset[str]:
        """It is never asked about a part with any other rule."""

    def name(self, design: Study) -> str: ...

    def applies(self, design: Study) -> bool: ...

    def solve(self, design: Study) -> tuple[Figures, list[Figures]]:
        """The whole, and each subsystem."""


class SubsystemFormula(Protocol):
    KNOWS: frozenset[str]

    def name(self, subsystem: Subsystem) -> str: ...

    def applies(self, subsystem: Subsystem) -> bool: ...

    def solve(self, subsystem: Subsystem) -> Figures: ...


def _only(design: Study) -> Subsystem:
    return design.on_its_own(design.subsystems[0])


@dataclass(frozen=True)
class OneSubsystem:
    formula: SubsystemFormula

    @property
    def KNOWS(self) -> frozenset[str]:
        return self.formula.KNOWS

    def name(self, design: Study) -> str:
        return self.formula.name(_only(design))

    def applies(self, design: Study) -> bool:
        return len(design.subsystems) == 1 and self.formula.applies(_only(design))

    def solve(self, design: Study) -> tuple[Figures, list[Figures]]:
        figures = self.formula.solve(_only(design))
        return figures, [figures]

    def capacities(self, design: Study, scale: CapacityScale) -> CapacityDistribution | None:
        return self.formula.capacities(_only(design), scale) if hasattr(self.formula, "capacities") else None


FORMULAS: list[Formula] = [
    OneSubsystem(active),
    OneSubsystem(birth_death),
    OneSubsystem(one_crew),
    OneSubsystem(cold_pair),
    line_stop,
    shared_crews,
    markov,
    periodic,
    fluid,
]
"""The cheapest first."""


def formulas_for(part: Study) -> Iterator[Formula]:
    """None takes copies that are not laid out."""
    offered = FORMULAS if part.flat is part else []
    return (formula for formula in offered if part.rules <= formula.KNOWS and formula.applies(part))
