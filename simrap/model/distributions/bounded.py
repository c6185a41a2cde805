"""The uniform and triangular distributions, for times known only by their range."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.model.distributions.base import Distribution


def _range(given: dict[str, Any]) -> tuple[float, float]:
    low, high = checks.non_negative("low", given["low"]), checks.non_negative("high", given["high"])
    if low >= high:
        raise StudyError(f'low = {low:g} must be below high = {high:g}; for one value use dist = "fixed"')
    return low, high


def _spline_moment(knots: tuple[float, ...], order: int) -> float:
    """Both densities are B-splines, whose moments are the mean of all products of `order` knots."""
    products = [math.prod(factors) for factors in itertools.combinations_with_replacement(knots, order)]
    return sum(products) / len(products)


@dataclass(frozen=True)
class Uniform(Distribution):
    name = "uniform"
    forms = (("low", "high"),)

    low: float
    high: float

    @classmethod
    def from_parameters(cls, **given: Any) -> "Uniform":
        return cls(*_range(given))

    def _moment(self, order: int) -> float:
        return _spline_moment((self.low, self.high), order)

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        rng.random(out=out)
        out *= self.high - self.low
        out += self.low

    def _scipy(self, stats: Any) -> Any:
        return stats.uniform(self.low, self.high - self.low)


@dataclass(frozen=True)
class Triangular(Distribution):
    name = "triangular"
    forms = (("low", "mode", "high"),)

    low: float
    mode: float
    high: float

    @classmethod
    def from_parameters(cls, **given: Any) -> "Triangular":
        low, high = _range(given)
        mode = checks.number("mode", given["mode"])
        if not low <= mode <= high:
            raise StudyError(f"mode = {mode:g} must lie between low = {low:g} and high = {high:g}")
        return cls(low, mode, high)

    def _moment(self, order: int) -> float:
        return _spline_moment((self.low, self.mode, self.high), order)

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        out[:] = rng.triangular(self.low, self.mode, self.high, out.size)

    def _scipy(self, stats: Any) -> Any:
        width = self.high - self.low
        return stats.triang((self.mode - self.low) / width, self.low, width)

    @property
    def kinks(self) -> tuple[float, ...]:
        return (self.mode,)
