"""The exponential distribution: a constant rate."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.model.distributions.base import Distribution


@dataclass(frozen=True)
class Exponential(Distribution):
    name = "exponential"
    forms = (("mean",), ("rate",))

    scale: float

    @classmethod
    def from_parameters(cls, **given: Any) -> "Exponential":
        if "mean" in given:
            return cls(checks.positive("mean", given["mean"]))
        return cls(1 / checks.positive("rate", given["rate"]))

    def _moment(self, order: int) -> float:
        return math.factorial(order) * self.scale**order

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        rng.standard_exponential(out=out)
        out *= self.scale

    def _scipy(self, stats: Any) -> Any:
        return stats.expon(scale=self.scale)

    @property
    def is_exponential(self) -> bool:
        return True

    def table(self) -> dict[str, Any]:
        return {"dist": self.name, **(self.given or {"mean": self.scale})}
