"""The gamma distribution. Its mean is shape / rate."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.model.distributions.base import Distribution


@dataclass(frozen=True)
class Gamma(Distribution):
    name = "gamma"
    forms = (("shape", "rate"), ("shape", "scale"), ("shape", "mean"))

    shape: float
    scale: float

    @classmethod
    def from_parameters(cls, **given: Any) -> "Gamma":
        values = {key: checks.positive(key, value) for key, value in given.items()}
        shape = values["shape"]
        if "rate" in values:
            return cls(shape, 1 / values["rate"])
        return cls(shape, values["scale"] if "scale" in values else values["mean"] / shape)

    def _moment(self, order: int) -> float:
        return math.prod((self.shape + i) * self.scale for i in range(order))

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        rng.standard_gamma(self.shape, out=out)
        out *= self.scale

    def _scipy(self, stats: Any) -> Any:
        return stats.gamma(self.shape, scale=self.scale)

    @property
    def is_exponential(self) -> bool:
        return self.shape == 1
