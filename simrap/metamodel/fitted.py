"""A fitted metamodel, with the tables that the 2017 paper prints (Tables 8 to 17)."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted
from simrap.core.intervals import Interval
from simrap.metamodel.forms import FORMS
from simrap.metamodel.plan import Plan
from simrap.metamodel.terms import Term, block_columns, columns, term_name

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Coefficient:
    """One coefficient, in coded units. A fit with no residual has no t ratio and no p-value."""

    term: Term
    value: float
    std_error: float
    t_ratio: float | None
    p_value: float | None
    interval: Interval | None = None
    """95 %."""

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
    blocks: AnovaRow | None = None

    @property
    def rows(self) -> tuple[AnovaRow, ...]:
        return *filter(None, [self.blocks]), self.model, self.error, self.lack_of_fit, self.pure_error, self.total


@dataclass(frozen=True, eq=False)
class Metamodel:
    plan: Plan
    observed: Floats
    """The response of each run of the plan."""
    estimates: tuple[Coefficient, ...]
    anova: Anova
    response: str = "availability"
    """What was fitted: a name, or one of the `FORMS` of an availability."""
    block_effects: Mapping[str, float] = field(default_factory=dict)
    aliased: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The terms that were not offered, each with what the runs cannot tell it from."""
    errors: Floats | None = None
    """The standard error of each response, where that is known."""

    @property
    def r_squared(self) -> float:
        total = self.anova.total.sum_of_squares
        return 1 - self.anova.error.sum_of_squares / total if total else 1.0

    @property
    def terms(self) -> dict[str, float]:
        return {estimate.name: estimate.value for estimate in self.estimates}

    @property
    def fitted(self) -> Floats:
        return self.predict(self.plan.runs) + ([self.block_effects[block] for block in self.plan.blocks] or 0.0)

    @cached_property
    def foretold(self) -> Floats:
        """Each response by a fit of the same terms without the runs at that point; NaN where there is no such fit."""
        blocks = block_columns(self.plan.blocks, len(self.observed))
        basis, _ = np.linalg.qr(np.hstack([columns(self.plan.coded, [e.term for e in self.estimates]), blocks]))
        _, point, repeats = np.unique(self.plan.runs, axis=0, return_inverse=True, return_counts=True)
        residuals, missed = self.observed - self.fitted, np.full(len(point), np.nan)
        for rows in np.split(np.argsort(point, kind="stable"), repeats.cumsum()[:-1]):
            rest = np.eye(basis.shape[1]) - basis[rows].T @ basis[rows]
            if np.linalg.eigvalsh(rest)[0] > 1e-9:
                missed[rows] = residuals[rows] + basis[rows] @ np.linalg.solve(rest, basis[rows].T @ residuals[rows])
        return self.observed - missed

    @property
    def natural_terms(self) -> dict[str, float]:
        """The same polynomial in natural units, by the factors' names."""
        scales, shifts = 1 / self.plan.half_ranges, -self.plan.centres / self.plan.half_ranges
        sums: dict[Term, list[float]] = {}
        for estimate in self.estimates:
            for parts in itertools.product(*([((i,), scales[i]), ((), shifts[i])] for i in estimate.term)):
                term = tuple(i for some, _ in parts for i in some)
                sums.setdefault(term, []).append(estimate.value * math.prod(float(weight) for _, weight in parts))
        names = [factor.name for factor in self.plan.factors]
        ordered = sorted(sums, key=lambda term: (len(term), -len(set(term)), term))
        return {"*".join(names[i] for i in term) or "1": math.fsum(sums[term]) for term in ordered}

    def predict(self, counts: ArrayLike) -> Floats:
        """The fitted `response` for each row of natural values: ln U if that is "log". `shares` gives A and U.

        Far from the runs it can be anything, an availability above 1 too.
        """
        coded = np.atleast_2d(self.plan.code(counts)).T.copy()
        total = np.zeros(coded.shape[1])
        for estimate in self.estimates:
            total += estimate.value * coded[list(estimate.term)].prod(axis=0)
        return total

    def shares(self, counts: ArrayLike) -> tuple[Floats, Floats]:
        """Predicted availability and unavailability, held between 0 and 1."""
        if self.response not in FORMS:
            raise StudyError(f"this metamodel is of {quoted(self.response)}, which is no availability; use predict")
        return FORMS[self.response].shares(self.predict(counts))

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        rows = [(e.name, e.value, e.std_error, e.t_ratio, e.p_value) for e in self.estimates]
        return pd.DataFrame(rows, columns=["term", "estimate", "std_error", "t_ratio", "p_value"])

    def __repr__(self) -> str:
        formula = " ".join(f"{e.value:+.5f}" + (f" {e.name}" if e.term else "") for e in self.estimates)
        return f"Metamodel({self.plan.name!r}: {self.response} = {formula}; R² = {self.r_squared:.4f})"
