"""Formulas beside simulation."""

from dataclasses import dataclass, field
from typing import Any

from simrap.core.errors import counted
from simrap.core.intervals import Interval
from simrap.model import Study
from simrap.results import text
from simrap.results.printout import Detail, Printed, Printout
from simrap.results.tabular import Charted, Table, Tabular

AGREES, DISAGREES, UNDECIDED = "agrees", "DISAGREES", "undecided"


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Unavailabilities."""

    design: str
    formula: str
    exact: float
    simulated: float
    interval: Interval
    """The 95 % interval of the simulation."""
    allowed: Interval
    """The same, widened for the number of comparisons. The verdict rests on this one."""
    verdict: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Validation(Printed, Tabular, Charted):
    """The comparisons of formulas with simulation, from `validate`.

    Attributes
    ----------
    passed
        False if a simulation contradicts its formula.
    comparisons
        For each design and formula: the `exact` and the `simulated` unavailability, the `interval` and the `verdict`.
    false_alarm
        A bound on the probability that some comparison disagrees although every formula is right.
    name, engine, seed
        The study or the grid of designs, and how it was simulated.
    """

    _charts_home = "simrap.papers.validation.page"

    name: str
    comparisons: tuple[Comparison, ...]
    false_alarm: float
    engine: str
    seed: int
    warnings: tuple[str, ...] = ()
    _study: Study | None = field(default=None, compare=False)

    @property
    def passed(self) -> bool:
        return all(comparison.verdict != DISAGREES for comparison in self.comparisons)

    @property
    def standing(self) -> str:
        verdicts = [comparison.verdict for comparison in self.comparisons]
        return (
            f"Of {counted(len(verdicts), 'comparison')} of a formula with simulation, {verdicts.count(AGREES)} agree, "
            f"{verdicts.count(DISAGREES)} disagree "
            f"and {verdicts.count(UNDECIDED)} are undecided. If every formula is right, the probability of a "
            "false alarm is "
            f"{self.false_alarm:g}."
        )

    def table(self) -> Table:
        header = ["design", "formula", "exact", "simulated", "low", "high", "allowed_low", "allowed_high", "verdict"]
        rows = [
            [c.design, c.formula, c.exact, c.simulated, *c.interval, *c.allowed, c.verdict] for c in self.comparisons
        ]
        return header, rows

    def to_dict(self) -> dict[str, Any]:
        keys = ("name", "passed", "false_alarm", "engine", "seed", "warnings")
        return {key: getattr(self, key) for key in keys} | {"comparisons": self.records()}

    def readable(self) -> Table:
        rows = [
            [
                c.design,
                c.formula,
                f"{c.exact:.5g}",
                f"{c.simulated:.5g}",
                f"{c.interval.low:.4g} to {c.interval.high:.4g}",
                c.verdict,
            ]
            for c in self.comparisons
        ]
        return ["design", "formula", "unavailability", "simulated", "95 % interval", "verdict"], rows

    def _printout(self) -> Printout:
        """The comparisons that do not agree are always shown."""
        header, rows = self.readable()
        others = [row for row in rows if row[-1] != AGREES]
        table = Detail(
            "every comparison", text.table_text(header, rows), text.table_text(header, others) if others else ""
        )
        return Printout(self.standing, table, warnings=self.warnings)
