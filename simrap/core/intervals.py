"""Confidence intervals."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simrap.core.arrays import Floats


@dataclass(frozen=True)
class Interval:
    """The values from `low` to `high`. It unpacks as that pair, and `value in interval` works."""

    low: float
    high: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.low, self.high))

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    @property
    def half_width(self) -> float:
        return (self.high - self.low) / 2


@dataclass(frozen=True)
class Estimate:
    """A mean with its standard error and its confidence interval. An exact value has an interval of no width."""

    mean: float
    standard_error: float
    low: float
    high: float

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high


def skewed_t_margins(errors: Floats, freedom: float, tail: float = 0.025) -> tuple[float, float]:
    """Student's interval with the skewness correction of Willink (2005), as margins below and above.

    `errors` are each observation's part in the error of the estimate, and `tail` the chance of a miss on each side.
    """
    from scipy.special import stdtrit

    largest = float(np.abs(errors).max())
    if largest == 0:
        return 0.0, 0.0
    scaled = errors / largest  # cubes of an error of 1e-120 would underflow
    spread = math.sqrt(float((scaled**2).sum()) * (freedom + 1) / freedom)
    a = float((scaled**3).sum()) / spread**3 / 6

    def corrected(t: float) -> float:
        return (math.cbrt(1 + 6 * a * (t - a)) - 1) / (2 * a) if abs(a) > 1e-9 else t

    t = float(stdtrit(freedom, 1 - tail))
    return corrected(t) * spread * largest, -corrected(-t) * spread * largest


def estimate_of(values: Floats, confidence: float = 0.95) -> Estimate:
    """From independent replications. One value, or several that are all alike, count as exact."""
    if not np.ptp(values):
        return Estimate(float(values[0]), 0.0, float(values[0]), float(values[0]))
    mean, count = float(values.mean()), len(values)
    below, above = skewed_t_margins((values - mean) / count, count - 1, (1 - confidence) / 2)
    low = max(mean - below, 0.0) if values.min() == 0 else mean - below  # a response that rests on 0 has that floor
    return Estimate(mean, float(values.std(ddof=1)) / math.sqrt(count), low, mean + above)
