"""The list of exact evaluators, and the choice among them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Protocol

from simrap.exact import active, birth_death, cold_pair, fluid, line_stop, markov, one_crew, periodic, shared_crews
from simrap.exact.equivalents import without_crew_names
from simrap.model import Figures, Study, Subsystem
from simrap.model.figures import CrewFigures
from simrap.model.structure.joining import CapacityDistribution
from simrap.model.structure.scale import CapacityScale


class Formula(Protocol):
    """Solves some designs exactly, and knows which. It is given one independent part of a design at a time.

    One that can tell what the part's subsystems deliver together also has `capacities(design, scale)`. One that can
    tell how busy the crews are has `crew_load(design)`, and then serves for a crew that has a name too.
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

    def crew_load(self, design: Study) -> birth_death.CrewLoad | None:
        return self.formula.crew_load(_only(design)) if hasattr(self.formula, "crew_load") else None


@dataclass(frozen=True)
class OfEquivalent:
    """A formula for the `plain` design that means the same as the one asked about, with the named crew's results."""

    formula: Any
    plain: Study
    crews: tuple[CrewFigures, ...]
    KNOWS = frozenset[str]()

    def name(self, design: Study) -> str:
        return str(self.formula.name(self.plain))

    def applies(self, design: Study) -> bool:
        return without_crew_names(design) == self.plain

    def solve(self, design: Study) -> tuple[Figures, list[Figures]]:
        whole, each = self.formula.solve(self.plain)
        return replace(whole, crews=self.crews), each

    def capacities(self, design: Study, scale: CapacityScale) -> CapacityDistribution | None:
        return self.formula.capacities(self.plain, scale) if hasattr(self.formula, "capacities") else None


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


def _of_equivalent(part: Study, plain: Study) -> Iterator[Formula]:
    for formula in formulas_for(plain):
        if not part.crews:
            yield OfEquivalent(formula, plain, ())
        elif hasattr(formula, "crew_load") and (load := formula.crew_load(plain)):
            [crew] = part.crews
            mean_wait = load.waiting / load.jobs if load.jobs else None  # Little's law
            figures = CrewFigures(crew.name, load.busy / part.size_of(crew), mean_wait, load.busy, load.jobs)
            yield OfEquivalent(formula, plain, (figures,))


def formulas_for(part: Study) -> Iterator[Formula]:
    """Those of a plainer design that means the same come first. None takes copies that are not laid out."""
    if part.flat is not part:
        return
    if part.has_assets and (plain := without_crew_names(part)):
        yield from _of_equivalent(part, plain)
    yield from (formula for formula in FORMULAS if part.rules <= formula.KNOWS and formula.applies(part))
