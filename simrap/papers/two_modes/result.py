"""The best k, and n, for units that fail open or closed."""

from dataclasses import asdict, astuple, dataclass, fields
from typing import Any

from simrap.core.intervals import Interval
from simrap.papers.two_modes.cycles import TwoModes
from simrap.results import text
from simrap.results.front import spread
from simrap.results.tabular import Table, Tabular


@dataclass(frozen=True)
class Arrangement:
    n: int
    k: int
    cycle_length: float
    cycle_cost: float
    cost_rate: float


@dataclass(frozen=True, kw_only=True, repr=False)
class TwoModesResult(Tabular):
    model: TwoModes
    best: Arrangement
    arrangements: tuple[Arrangement, ...]
    """Every k of the given n or, where n was chosen, the best k of each n."""
    simulated_cost_rate: float
    simulated_interval: Interval
    warnings: tuple[str, ...] = ()

    def table(self) -> Table:
        return [field.name for field in fields(Arrangement)], [list(astuple(one)) for one in self.arrangements]

    def to_dict(self) -> dict[str, Any]:
        simulated = {"cost_rate": self.simulated_cost_rate, "interval": list(self.simulated_interval)}
        more = {"simulated": simulated, "arrangements": self.records(), "warnings": list(self.warnings)}
        return asdict(self.model) | asdict(self.best) | more

    def __str__(self) -> str:
        shown = sorted({*spread(self.arrangements, 20), self.best}, key=astuple)
        rows = [["*" * (one == self.best), *(text.number_text(value, 6) for value in astuple(one))] for one in shown]
        low, high = self.simulated_interval
        return text.paragraphs(
            text.table_text(["", "n", "k", "cycle length", "cycle cost", "cost rate"], rows),
            f"* Best: k = {self.best.k} of n = {self.best.n}, at a cost rate of {self.best.cost_rate:.6g}. "
            f"Simulated: {self.simulated_cost_rate:.4g} (95 % interval {low:.4g} to {high:.4g}).",
            warnings=self.warnings,
        )
