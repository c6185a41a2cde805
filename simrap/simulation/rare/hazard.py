"""The cumulative hazard H = -ln(1 - F) of a life, and its inverse, each from the tail that has the digits."""

import math

import numpy as np

from simrap.model import Distribution
from simrap.model.distributions.base import Floats
from simrap.model.distributions.weibull import Weibull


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
    age, young = np.empty_like(hazard), hazard < math.log(1000)
    age[young] = life.law.ppf(-np.expm1(-hazard[young]))
    if not young.all():
        age[~young] = life.law.isf(np.exp(-hazard[~young]))
    return age
