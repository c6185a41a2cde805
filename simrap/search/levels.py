"""The counts of a subsystem's component types as the factors of an experiment (2017 paper, Eqs. 6 to 9)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.checks import MAX_UNITS
from simrap.core.errors import StudyError, at, quoted
from simrap.core.variables import Integer, Variable
from simrap.metamodel.designs import DESIGNS, design_rows, planned
from simrap.metamodel.plan import Plan, factor
from simrap.metamodel.region import Region
from simrap.model import Component, Study, Subsystem
from simrap.model.prices import unit_price
from simrap.model.rules.hidden_failures import HiddenFailures

_MOST_RUNS = 10_000


@dataclass(frozen=True)
class FactorLevels:
    low: int
    high: int


@dataclass(frozen=True, eq=False)
class MixPlan(Plan):
    """One subsystem's experiment: a row of `counts` for each run, and a factor for each component type."""

    subsystem: Subsystem
    levels: FactorLevels
    counts: NDArray[np.int64]
    name: str = field(init=False)
    factors: Sequence[Variable] = field(init=False)
    runs: Floats = field(init=False)

    def __post_init__(self) -> None:
        factors = tuple(
            factor(c.name, self.levels.low, self.levels.high, whole=True) for c in self.subsystem.components
        )
        checks.store(self, name=self.subsystem.name, factors=factors, runs=self.counts.astype(float))


def face_centred(subsystem: Subsystem, levels: FactorLevels) -> MixPlan:
    if (types := len(subsystem.components)) not in (sizes := DESIGNS["face-centred"][1]):
        cause = f"a metamodel takes up to {sizes[-1]} component types, not {types}; use another method"
        raise StudyError(cause, (f"subsystem {quoted(subsystem.name)}",))
    empty = MixPlan(subsystem, levels, np.empty((0, types), np.int64))
    return replace(empty, counts=planned(empty.name, empty.factors).runs.astype(np.int64))


def plan_for(study: Study, subsystem: Subsystem) -> MixPlan:
    """The study's design of experiment. A factorial one has three levels unless told, so that it shows curvature."""
    settings, levels = study.metamodel, factor_levels(study, subsystem)
    if (settings.design, settings.size) == ("face-centred", None):
        return face_centred(subsystem, levels)
    size = settings.size or (3 if settings.design == "factorial" else None)
    with at(f"subsystem {quoted(subsystem.name)}"):
        region = Region({one.name: Integer(levels.low, levels.high) for one in subsystem.components})
        rows = design_rows(region, settings.design, size, np.random.default_rng(study.simulation.seed))
        if not 3 <= len(rows) <= _MOST_RUNS:
            raise StudyError(f"this design has {len(rows):,} runs, and an experiment takes 3 to {_MOST_RUNS:,}")
    return MixPlan(subsystem, levels, rows.astype(np.int64))


def _omega(study: Study, subsystem: Subsystem) -> float:
    """Eq. 8, under the tightest limit. `max_units` bounds it too, and stands in where the study has no limit."""
    components = [component for other in study.subsystems for component in other.components]
    bounds = [(subsystem.max_units or MAX_UNITS) / len(subsystem.components)]
    for resource, limit in study.limits.items():
        if mean_use := fmean(_bare_price(subsystem, component, resource) for component in components):
            bounds.append(limit / (mean_use * subsystem.fewest_units * len(study.subsystems)))
    return min(bounds)


def _bare_price(subsystem: Subsystem, component: Component, resource: str) -> float:
    """The paper knows no tests."""
    test = HiddenFailures().unit_cost(subsystem, component) * (resource == "cost")
    return float(unit_price(subsystem, component, resource, spare=False) - test)


def factor_levels(study: Study, subsystem: Subsystem) -> FactorLevels:
    """The study's `levels`, else Eqs. 6 and 7.

    Two things that the paper's example never meets are corrected: the lowest run has at least k units, and the range
    holds three different levels.
    """
    if study.metamodel.levels is not None:
        return FactorLevels(*study.metamodel.levels)
    fewest_types = min(len(other.components) for other in study.subsystems)
    low = max((subsystem.fewest_units - 2) // fewest_types + 1, math.ceil(subsystem.k / len(subsystem.components)))
    half = math.floor(_omega(study, subsystem) / 2)
    high = 2 * half + 1 if low % 2 else 2 * (half + 1)
    return FactorLevels(low, max(high, low + 2))
