"""The cumulative hazard H = -ln(1 - F) of a life, and its inverse, each from the tail that has the digits."""

import math
from functools import lru_cache

import numpy as np

from simrap.core.arrays import Floats
from simrap.model.distributions.base import Distribution
from simrap.model.distributions.lognormal import Lognormal
from simrap.model.distributions.weibull import Weibull

_ENDLESS = 1e15


def cumulative_hazard(life: Distribution, age: Floats) -> Floats:
    if life.is_exponential:
        return age / life.mean
    if isinstance(life, Weibull):
        return (age / life.scale) ** life.shape
    failed = life.law.cdf(age)
    hazard = -np.log1p(-np.minimum(failed, 0.999))
    if (old := failed > 0.999).any():
        hazard[old] = -np.log(np.maximum(life.law.sf(age[old]), 1e-300))
    return hazard


def age_at(life: Distribution, hazard: Floats) -> Floats:
    if life.is_exponential:
        return hazard * life.mean
    if isinstance(life, Weibull):
        return life.scale * hazard ** (1 / life.shape)
    if isinstance(life, Lognormal):
        from scipy.special import ndtri_exp

        return np.exp(life.mu - life.sigma * ndtri_exp(-hazard))
    age, young = np.empty_like(hazard), hazard < math.log(1000)
    age[young] = life.law.ppf(-np.expm1(-hazard[young]))
    if not young.all():
        age[~young] = life.law.isf(np.exp(-hazard[~young]))
    return age


@lru_cache(maxsize=64)
def hazard_table(life: Distribution, stretch: float) -> Floats:
    """Two rows, ages and their hazards, with straight lines between. Knots 0.4 % apart keep about five digits."""
    deepest = 1e7 if life.is_exponential or isinstance(life, Weibull) else 30.0 if life.is_discrete else 600.0
    hazards = np.exp(np.arange(math.log(1e-12), math.log(deepest), 0.004))
    with np.errstate(all="ignore"):
        ages = np.maximum.accumulate(age_at(life, hazards))
    hazards, ages = hazards[np.isfinite(ages)], ages[np.isfinite(ages)]
    if life.is_discrete:  # the hazard jumps at each value
        ages = np.unique(ages)
        hazards = np.r_[0.0, cumulative_hazard(life, ages[:-1]).repeat(2), _ENDLESS]
        return np.array([np.r_[0.0, ages.repeat(2)] * stretch, np.r_[0.0, hazards]])
    slope = (ages[-1] - ages[-2]) / (hazards[-1] - hazards[-2])
    return np.array([np.r_[0.0, ages, ages[-1] + slope * _ENDLESS] * stretch, np.r_[0.0, hazards, _ENDLESS]])


def slopes_of(xs: Floats, ys: Floats) -> Floats:
    """Of the straight lines between knots; 0 where a line is upright."""
    widths = np.diff(xs)
    return np.divide(np.diff(ys), widths, out=np.zeros(len(widths)), where=widths > 0)
