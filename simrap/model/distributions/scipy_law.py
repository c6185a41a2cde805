"""Any of SciPy's distributions that is non-negative and has a finite mean."""

import math
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from simrap.model import checks
from simrap.model.distributions.base import Distribution, Floats
from simrap.model.errors import StudyError, quoted, suggestion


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


@dataclass(frozen=True)
class SciPyLaw(Distribution):
    frozen: Any = field(compare=False, repr=False)
    family: str = field(init=False)
    parameters: checks.Amounts = field(init=False)
    _own_class: type | None = field(init=False, repr=False)
    """Tells apart a user's own subclasses of `rv_continuous`, which may share a name."""

    def __post_init__(self) -> None:
        family = self.frozen.dist
        given = dict(zip([*shape_names(family), "loc", "scale"], self.frozen.args, strict=False)) | self.frozen.kwds
        parameters = checks.Amounts({key: checks.number(key, value) for key, value in given.items()})
        checks.store(self, family=family.name, parameters=parameters, _own_class=type(family))
        with np.errstate(all="ignore"):
            lowest = self.frozen.support()[0]
        if math.isnan(lowest):
            raise StudyError(f"{self}: SciPy does not accept these parameter values")
        if lowest < 0:
            raise StudyError(f"{self} can be negative, and a time cannot; shift it with loc or choose another")

    @classmethod
    def named(cls, name: str, given: dict[str, Any]) -> "SciPyLaw":
        family = scipy_family(name)
        keys = [*shape_names(family), "loc", *([] if hasattr(family, "pmf") else ["scale"])]
        for key in given:
            if key not in keys:
                raise StudyError(f"unknown key {quoted(key)} for scipy.{name}. {suggestion(key, keys)}")
        if missing := [key for key in shape_names(family) if key not in given]:
            raise StudyError(f"scipy.{name} needs {' and '.join(missing)}")
        return cls(family(**{key: checks.number(key, value) for key, value in given.items()}))

    @classmethod
    def from_parameters(cls, **given: Any) -> "SciPyLaw":
        return cls.named(given.pop("family"), given)

    @cached_property
    def _tail_index(self) -> float:
        """The power with which the far tail falls. Moments of this order and above do not exist."""
        if self.is_discrete:  # SciPy finds far quantiles of a discrete law by counting up to them
            return math.inf
        try:
            near, far = self.frozen.isf([1e-8, 1e-12])
        except (RuntimeError, ValueError):
            return math.inf
        return math.log(1e4) / math.log(far / near) if 0 < near < far < math.inf else math.inf

    def _moment(self, order: int) -> float:
        # Some of SciPy's formulas give a finite number for a moment that does not exist: invweibull(0.4).mean().
        with warnings.catch_warnings(action="ignore"):
            if self._tail_index <= order * 1.001:
                return math.inf
            value = float(self.frozen.mean() if order == 1 else self.frozen.moment(order))
        return value if value >= 0 else math.inf

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        out[:] = self.frozen.rvs(size=out.size, random_state=rng)

    def _scipy(self, stats: Any) -> Any:
        return self.frozen

    @property
    def is_exponential(self) -> bool:
        return self.family == "expon" and not self.parameters.get("loc")

    @property
    def is_discrete(self) -> bool:
        return hasattr(self.frozen.dist, "pmf")

    def table(self) -> dict[str, Any]:
        return {"dist": f"scipy.{self.family}", **self.parameters}
