"""Factors, their coding, and the runs of an experiment."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted
from simrap.core.variables import Range, Variable


def factor(name: str, low: float, high: float, whole: bool = False) -> Variable:
    """A variable of an experiment, whose `low` is coded as -1 and whose `high` as 1."""
    if not low < high:
        raise StudyError(f"a factor needs a low value below its high one, not {low:g} and {high:g}")
    return Variable(name, Range(low=low, high=high, whole=whole))


@dataclass(frozen=True, eq=False)
class Plan:
    name: str
    factors: Sequence[Variable]
    runs: Floats
    """A row for each run, in natural units."""
    blocks: Sequence[str] = field(default=(), kw_only=True)
    """The block of each run, if they were made in blocks."""

    @property
    def centres(self) -> Floats:
        return np.array([(factor.low + factor.high) / 2 for factor in self.factors])

    @property
    def half_ranges(self) -> Floats:
        return np.array([(factor.high - factor.low) / 2 for factor in self.factors])

    def _points(self, given: ArrayLike) -> Floats:
        """NumPy would spread a single value over all factors."""
        points = np.atleast_1d(np.asarray(given, dtype=float))
        if points.shape[-1] != len(self.factors):
            names = ", ".join(quoted(factor.name) for factor in self.factors)
            raise StudyError(
                f"a point of {quoted(self.name)} needs a value for each of its {len(self.factors)} factor(s) "
                f"({names}), not {points.shape[-1]}; several points are a list of such rows"
            )
        return points

    def code(self, natural: ArrayLike) -> Floats:
        """Each factor's `low` becomes -1 and its `high` 1."""
        return (self._points(natural) - self.centres) / self.half_ranges

    def natural(self, coded: ArrayLike) -> Floats:
        return self.centres + np.asarray(coded, dtype=float) * self.half_ranges

    @property
    def coded(self) -> Floats:
        return self.code(self.runs)

    def named(self, natural: ArrayLike) -> dict[str, float]:
        """One point by its factors' names, without the rounding that coding leaves."""
        pairs = zip(self.factors, np.asarray(natural).tolist(), strict=True)
        return {f.name: round(v) if f.whole and abs(v - round(v)) < 1e-9 else float(f"{v:.12g}") for f, v in pairs}
