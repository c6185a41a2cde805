"""Any of SciPy's distributions that is non-negative and has a finite mean."""

import hashlib
import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted, suggestion
from simrap.model.distributions.base import Distribution
from simrap.model.distributions.checked_scipy import CheckedSciPy, quietly


def scipy_family(name: str) -> Any:
    """The distribution `scipy.stats.<name>`, before its parameters are given."""
    from scipy import stats

    families = {
        key: item for key, item in vars(stats).items() if isinstance(item, stats.rv_continuous | stats.rv_discrete)
    }
    if name not in families:
        raise StudyError(f"SciPy has no distribution {quoted(name)}. {suggestion(name, families)}")
    return families[name]


def shape_names(family: Any) -> list[str]:
    return [name.strip() for name in family.shapes.split(",")] if family.shapes else []


def _parameter(key: str, value: Any) -> float:
    """An infinite one may be a bound, as for truncnorm."""
    return float(value) if isinstance(value, float) and math.isinf(value) else checks.number(key, value)


class OwnTable(dict[str, Any]):
    """The table of a distribution that SciPy does not know by name. It keeps the family, to be changed and rebuilt."""

    family: Any


class Variable:
    """One of SciPy's newer distribution objects, behind the interface of a frozen one."""

    name, shapes, args = "variable", None, ()

    def __init__(self, variable: Any) -> None:
        self.variable, self.dist, self.kwds = variable, self, dict[str, float]()
        self.cdf, self.sf, self.ppf, self.isf = variable.cdf, variable.ccdf, variable.icdf, variable.iccdf
        self.support, self.mean, self.moment = variable.support, variable.mean, variable.moment
        if any("Discrete" in kind.__name__ for kind in type(variable).__mro__):
            self.pmf = variable.pmf

    def __call__(self, **parameters: float) -> "Variable":
        if parameters:
            raise StudyError("this distribution object has no parameters that a path can change; give a whole new one")
        return self

    def rvs(self, size: int, random_state: np.random.Generator) -> Any:
        return self.variable.sample(size, rng=random_state)


@dataclass(frozen=True)
class SciPyDistribution(Distribution):
    frozen: Any = field(compare=False, repr=False)
    family: str = field(init=False)
    """As in a study file. A user's own has a fingerprint of its values here, since its name may be shared."""
    parameters: checks.Amounts = field(init=False)

    def __post_init__(self) -> None:
        from scipy import stats

        family = self.frozen.dist
        given = dict(zip([*shape_names(family), "loc", "scale"], self.frozen.args, strict=False)) | self.frozen.kwds
        parameters = checks.Amounts({key: _parameter(key, value) for key, value in given.items()})
        checks.store(self, family=f"scipy.{family.name}", parameters=parameters)
        with quietly():
            lowest = self.frozen.support()[0]
        if math.isnan(lowest):
            raise StudyError(f"{self}: SciPy does not accept these parameter values")
        if lowest < 0:
            raise StudyError(f"{self} can be negative, and a time cannot; shift it with loc or choose another")
        stock: Any = getattr(stats, str(family.name), None)
        if type(stock) is not type(family) or (stock.a, stock.b) != (family.a, family.b):
            checks.store(self, family=f"own.{family.name}.{self._fingerprint()}")

    def _fingerprint(self) -> str:
        low, middle, high = self.law.ppf([0.001, 0.5, 0.999])
        times = np.r_[np.linspace(low, high, 101), middle * np.geomspace(1e-3, 1e3, 25)]
        with quietly():
            values = [low, middle, high, self.frozen.support()[1], *self.law.cdf(times), *self.law.sf(times)]
        return hashlib.sha256(" ".join(f"{value:.10g}" for value in values).encode()).hexdigest()[:16]

    @classmethod
    def named(cls, name: str, given: dict[str, Any]) -> "SciPyDistribution":
        family = scipy_family(name)
        keys = [*shape_names(family), "loc", *([] if hasattr(family, "pmf") else ["scale"])]
        for key in given:
            if key not in keys:
                raise StudyError(f"unknown key {quoted(key)} for scipy.{name}. {suggestion(key, keys)}")
        if missing := [key for key in shape_names(family) if key not in given]:
            raise StudyError(f"scipy.{name} needs {' and '.join(missing)}")
        return cls(family(**{key: _parameter(key, value) for key, value in given.items()}))

    @classmethod
    def from_parameters(cls, **given: Any) -> "SciPyDistribution":
        return cls.named(given.pop("family"), given)

    @cached_property
    def _tail_index(self) -> float:
        """The power with which the far tail falls. Moments of this order and above do not exist."""
        if self.is_discrete:  # SciPy finds far quantiles of a discrete law by counting up to them
            return math.inf
        near, far = self.law.isf([1e-8, 1e-12])
        return math.log(1e4) / math.log(far / near) if 0 < near < far < math.inf else math.inf

    def _moment(self, order: int) -> float:
        # Some of SciPy's formulas give a finite number for a moment that does not exist: invweibull(0.4).mean().
        with quietly():
            if self._tail_index <= order * 1.001:
                return math.inf
            value = float(self.frozen.mean() if order == 1 else self.frozen.moment(order))
        return value if value >= 0 else math.inf

    @cached_property
    def _unshifted(self) -> tuple[Any, float]:
        """SciPy cuts a discrete draw to a whole number after adding `loc`, and wants whole parameters as such."""
        if not self.is_discrete:
            return self.frozen, 0.0
        shapes = {key: int(value) if value.is_integer() else value for key, value in self.parameters.items()}
        shift = shapes.pop("loc", 0.0)
        return self.frozen.dist(**shapes), shift

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        frozen, shift = self._unshifted
        with quietly():
            if self.law.spline is not None and "_rvs" not in vars(type(frozen.dist)):
                out[:] = self.law.ppf(rng.uniform(size=out.size))
            else:
                out[:] = frozen.rvs(size=out.size, random_state=rng) + shift
        if not (np.isfinite(out).all() and out.min() >= 0):
            raise StudyError(
                f"SciPy draws times from {self} that are negative or not finite; choose another distribution"
            )

    def _scipy(self, stats: Any) -> Any:
        return CheckedSciPy(self.frozen, is_discrete=self.is_discrete)

    @property
    def is_exponential(self) -> bool:
        return self.family == "scipy.expon" and not self.parameters.get("loc")

    @property
    def is_discrete(self) -> bool:
        return hasattr(self.frozen.dist, "pmf")

    def table(self) -> dict[str, Any]:
        table = OwnTable(dist=self.family, **self.parameters)
        table.family = self.frozen.dist
        return dict(table) if self.family.startswith("scipy.") else table
