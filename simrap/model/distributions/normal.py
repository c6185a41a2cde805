"""The normal distribution, truncated at 0."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.model.distributions.base import Distribution

_DEEPEST_CUT = 5
"""How many sd the mean may lie below 0. Further out, next to nothing of the normal distribution is left."""


@dataclass(frozen=True)
class Normal(Distribution):
    """`mu` and `sigma` are the mean and sd before truncation; `mean` is that of the times drawn."""

    name = "normal"
    forms = (("mean", "sd"),)

    mu: float
    sigma: float

    @classmethod
    def from_parameters(cls, **given: Any) -> "Normal":
        mu, sigma = checks.number("mean", given["mean"]), checks.positive("sd", given["sd"])
        if mu < -_DEEPEST_CUT * sigma:
            raise StudyError(f"mean = {mu:g} is more than {_DEEPEST_CUT} sd below 0, where the distribution is cut off")
        return cls(mu, sigma)

    @property
    def _kept(self) -> float:
        return math.erfc(-self.mu / self.sigma / math.sqrt(2)) / 2

    def _moment(self, order: int) -> float:
        if order == 0:
            return 1.0
        if order == 1:
            z = self.mu / self.sigma
            return self.mu + self.sigma * math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / self._kept
        return self.mu * self._moment(order - 1) + (order - 1) * self.sigma**2 * self._moment(order - 2)

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        from scipy.special import ndtri

        upper_tail = (1 - rng.random(out.size)) * self._kept
        np.maximum(self.mu - self.sigma * ndtri(upper_tail), 0.0, out=out)

    def _scipy(self, stats: Any) -> Any:
        return stats.truncnorm(-self.mu / self.sigma, math.inf, loc=self.mu, scale=self.sigma)

    def table(self) -> dict[str, Any]:
        return {"dist": self.name, "mean": self.mu, "sd": self.sigma}
