"""Times that take one value, or one of a list with equal chance."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted
from simrap.model.distributions.base import Distribution

MAX_VALUES = 1_000_000


class Steps:
    """The part of SciPy's interface that simrap uses, for a list of values. `rv_discrete` needs whole numbers."""

    def __init__(self, values: ArrayLike) -> None:
        self.values = np.sort(np.asarray(values, dtype=float))

    def cdf(self, time: ArrayLike) -> Any:
        return np.searchsorted(self.values, np.asarray(time), side="right") / len(self.values)

    def sf(self, time: ArrayLike) -> Any:
        return (len(self.values) - np.searchsorted(self.values, np.asarray(time), side="right")) / len(self.values)

    def ppf(self, share: ArrayLike) -> Any:
        rank = np.ceil(np.asarray(share) * len(self.values)).astype(int) - 1
        return self.values[np.clip(rank, 0, len(self.values) - 1)]

    def isf(self, share: ArrayLike) -> Any:
        return self.ppf(1 - np.asarray(share))

    def support(self) -> tuple[float, float]:
        return self.values[0], self.values[-1]


@dataclass(frozen=True)
class Fixed(Distribution):
    name = "fixed"
    forms = (("value",),)

    value: float

    @classmethod
    def from_parameters(cls, **given: Any) -> "Fixed":
        return cls(checks.non_negative("value", given["value"]))

    def _moment(self, order: int) -> float:
        return self.value**order

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        out.fill(self.value)

    def _scipy(self, stats: Any) -> Any:
        return Steps([self.value])

    @property
    def is_discrete(self) -> bool:
        return True

    @property
    def can_be_zero(self) -> bool:
        return self.value == 0


@dataclass(frozen=True)
class Never(Fixed):
    """The repair time of what is never repaired. No file names it. To a Markov chain it is a rate of 0."""

    value: float = math.inf

    @cached_property
    def variance(self) -> float:
        return 0.0

    @cached_property
    def skewness(self) -> float:
        return 0.0

    @property
    def is_exponential(self) -> bool:
        return True


NEVER = Never()


@dataclass(frozen=True)
class Empirical(Distribution):
    name = "empirical"
    forms = (("values",),)

    values: tuple[float, ...]

    @classmethod
    def from_parameters(cls, **given: Any) -> "Empirical":
        if not isinstance(given["values"], Iterable) or isinstance(given["values"], str | Mapping):
            raise StudyError(f"values must be a list of times, not {quoted(given['values'])}")
        values = list(given["values"])
        if not 1 <= len(values) <= MAX_VALUES:
            raise StudyError(f"values must hold 1 to {MAX_VALUES:,} times, not {len(values):,}")
        return cls(tuple(checks.non_negative(f"value {place}", value) for place, value in enumerate(values, 1)))

    @cached_property
    def _array(self) -> Floats:
        return np.array(self.values)

    def _moment(self, order: int) -> float:
        return math.fsum(value**order for value in self.values) / len(self.values)

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        out[:] = self._array[(rng.random(out.size) * len(self.values)).astype(np.intp)]

    def _scipy(self, stats: Any) -> Any:
        return Steps(self.values)

    @property
    def is_discrete(self) -> bool:
        return True

    @property
    def can_be_zero(self) -> bool:
        return 0 in self.values

    def table(self) -> dict[str, Any]:
        return {"dist": self.name, "values": list(self.values)}
