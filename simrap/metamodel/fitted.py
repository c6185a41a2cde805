"""A fitted metamodel, with the tables that the 2017 paper prints (Tables 8 to 17)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from simrap.doe import Plan
from simrap.metamodel.terms import Term, term_name
from simrap.model.distributions.base import Floats

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Estimate:
    """One coefficient, in coded units. A fit with no residual has no t ratio and no p-value."""

    term: Term
    value: float
    std_error: float
    t_ratio: float | None
    p_value: float | None

    @property
    def name(self) -> str:
        return term_name(self.term)


@dataclass(frozen=True)
class AnovaRow:
    source: str
    freedom: int
    sum_of_squares: float
    f_ratio: float | None = None
    p_value: float | None = None

    @property
    def mean_square(self) -> float | None:
        return self.sum_of_squares / self.freedom if self.freedom else None


@dataclass(frozen=True)
class Anova:
    model: AnovaRow
    error: AnovaRow
    lack_of_fit: AnovaRow
    pure_error: AnovaRow
    total: AnovaRow

    @property
    def rows(self) -> tuple[AnovaRow, ...]:
        return self.model, self.error, self.lack_of_fit, self.pure_error, self.total


@dataclass(frozen=True, eq=False)
class Metamodel:
    plan: Plan
    observed: Floats
    """The response of each run of the plan."""
    estimates: tuple[Estimate, ...]
    anova: Anova
    response: str = "availability"
    """What was fitted: "availability", or "log" for the logarithm of the unavailability."""

    @property
    def r_squared(self) -> float:
        total = self.anova.total.sum_of_squares
        return self.anova.model.sum_of_squares / total if total else 1.0

    @property
    def terms(self) -> dict[str, float]:
        return {estimate.name: estimate.value for estimate in self.estimates}

    @property
    def fitted(self) -> Floats:
        return self.predict(self.plan.counts)

    def predict(self, counts: ArrayLike) -> Floats:
        """The response for each row of counts. Far from the runs it can be anything, an availability above 1 too."""
        coded = np.atleast_2d(self.plan.levels.coded(counts)).T.copy()
        total = np.zeros(coded.shape[1])
        for estimate in self.estimates:
            total += estimate.value * coded[list(estimate.term)].prod(axis=0)
        return total

    def shares(self, counts: ArrayLike) -> tuple[Floats, Floats]:
        """Predicted availability and unavailability, held between 0 and 1."""
        predicted = self.predict(counts)
        if self.response == "log":
            return -np.expm1(np.minimum(predicted, 0.0)), np.exp(np.minimum(predicted, 0.0))
        return np.clip(predicted, 0, 1), np.clip(1 - predicted, 0, 1)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        rows = [(e.name, e.value, e.std_error, e.t_ratio, e.p_value) for e in self.estimates]
        return pd.DataFrame(rows, columns=["term", "estimate", "std_error", "t_ratio", "p_value"])

    def __repr__(self) -> str:
        formula = " ".join(f"{e.value:+.5f}" + (f" {e.name}" if e.term else "") for e in self.estimates)
        return f"Metamodel({self.plan.subsystem.name!r}: {self.response} = {formula}; R² = {self.r_squared:.4f})"
