"""The two-parameter Weibull distribution."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.model.distributions.base import Distribution


@dataclass(frozen=True)
class Weibull(Distribution):
    name = "weibull"
    forms = (("shape", "scale"), ("shape", "mean"))

    shape: float
    scale: float

    @classmethod
    def from_parameters(cls, **given: Any) -> "Weibull":
        values = {key: checks.positive(key, value) for key, value in given.items()}
        shape = values["shape"]
        return cls(shape, values["scale"] if "scale" in values else values["mean"] / math.gamma(1 + 1 / shape))

    def _moment(self, order: int) -> float:
        return self.scale**order * math.gamma(1 + order / self.shape)

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        # Twice as fast as rng.weibull, because the power is vectorised.
        rng.standard_exponential(out=out)
        np.power(out, 1 / self.shape, out=out)
        out *= self.scale

    def _scipy(self, stats: Any) -> Any:
        return stats.weibull_min(self.shape, scale=self.scale)

    @property
    def is_exponential(self) -> bool:
        return self.shape == 1
