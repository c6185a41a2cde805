"""What every distribution of times offers."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from simrap.core.arrays import Floats


@dataclass(frozen=True)
class Distribution(ABC):
    """A non-negative time with a finite mean. Make one with `simrap.distribution`, which checks its parameters."""

    name: ClassVar[str]
    forms: ClassVar[tuple[tuple[str, ...], ...]]
    """The sets of keys by which a study file may give it."""

    given: dict[str, Any] | None = field(default=None, init=False, compare=False, repr=False)
    """The parameters as the user gave them, so that a study is written back in the user's terms."""

    @classmethod
    @abstractmethod
    def from_parameters(cls, **given: Any) -> "Distribution":
        """Check the values of one of `forms` and build the distribution."""

    @abstractmethod
    def _moment(self, order: int) -> float:
        """E[X ** order]."""

    @abstractmethod
    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        """Overwrite `out` with independent draws."""

    @abstractmethod
    def _scipy(self, stats: Any) -> Any:
        """The same distribution as a frozen distribution of `scipy.stats`."""

    @cached_property
    def law(self) -> Any:
        """The frozen SciPy distribution, for `cdf`, `sf`, `ppf` and `isf`. SciPy is slow to import, so it waits."""
        from scipy import stats

        return self._scipy(stats)

    def moment(self, order: int) -> float:
        """E[X ** order]; infinite where it does not exist or overflows."""
        known = self.__dict__.setdefault("_moments", {})  # SciPy integrates for some
        if order not in known:
            try:
                known[order] = self._moment(order)
            except OverflowError:
                known[order] = math.inf
        return known[order]

    @cached_property
    def mean(self) -> float:
        return self.moment(1)

    @cached_property
    def variance(self) -> float:
        return max(self.moment(2) - self.mean * self.mean, 0.0)

    @cached_property
    def skewness(self) -> float:
        if math.isinf(third := self.moment(3)):
            return math.inf
        if self.variance <= 1e-8 * self.mean**2:  # the central moments have lost their digits
            return 0.0
        sd = math.sqrt(self.variance)
        return (third - 3 * self.mean * self.variance - self.mean**3) / sd / sd / sd

    @property
    def long_spell(self) -> float:
        """The mean, or that of what is left at a random instant if that is more."""
        return max(self.mean, min(self.moment(2) / (2 * self.mean), 100 * self.mean)) if self.mean > 0 else 0.0

    @property
    def is_exponential(self) -> bool:
        return False

    @property
    def is_discrete(self) -> bool:
        return False

    @property
    def can_be_zero(self) -> bool:
        return self.is_discrete and bool(self.law.cdf(0.0) > 0)

    @property
    def kinks(self) -> tuple[float, ...]:
        """Times inside its range at which the density has a corner."""
        return ()

    def table(self) -> dict[str, Any]:
        """The table that gives this distribution in a study file."""
        parameters = self.given or {f.name: getattr(self, f.name) for f in fields(self) if f.init}
        return {"dist": self.name, **parameters}

    def __str__(self) -> str:
        table = self.table()
        name = table.pop("dist")
        return f"{name}({', '.join(f'{key} = {value}'[:60] for key, value in table.items())})"
