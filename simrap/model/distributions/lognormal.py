"""The lognormal distribution, by the parameters of the logarithm or by the mean and sd of the time."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.model.distributions.base import Distribution


@dataclass(frozen=True)
class Lognormal(Distribution):
    name = "lognormal"
    forms = (("mu", "sigma"), ("mean", "sd"))

    mu: float
    sigma: float

    @classmethod
    def from_parameters(cls, **given: Any) -> "Lognormal":
        if "mu" in given:
            return cls(checks.number("mu", given["mu"]), checks.positive("sigma", given["sigma"]))
        mean, sd = checks.positive("mean", given["mean"]), checks.positive("sd", given["sd"])
        log_variance = math.log1p((sd / mean) ** 2)
        return cls(math.log(mean) - log_variance / 2, math.sqrt(log_variance))

    def _moment(self, order: int) -> float:
        return math.exp(order * self.mu + (order * self.sigma) ** 2 / 2)

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        rng.standard_normal(out=out)
        out *= self.sigma
        out += self.mu
        np.exp(out, out=out)

    def _scipy(self, stats: Any) -> Any:
        return stats.lognorm(self.sigma, scale=math.exp(self.mu))
