"""The study's limits, as they bound the best point of an experiment."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.metamodel.constrained import constrained_extreme
from simrap.model import Study
from simrap.model.installed import as_it_stands
from simrap.model.paths import changed
from simrap.model.prices import total_price
from simrap.results.surface import Surface, WithinLimits


@dataclass(frozen=True)
class _Limits:
    study: Study
    names: list[str]

    def slack(self, point: Mapping[str, float]) -> Floats:
        """The share of each limit that is left. A point that is no design breaks them all."""
        try:
            design = changed(self.study, point)
            design = as_it_stands(design) if design.search.installed else design
            design.check_design()
        except StudyError:
            return np.full(len(self.names), -1.0)
        limits = np.array([design.limits[name] for name in self.names])
        amounts = np.array([total_price(design, name) for name in self.names])
        return (limits - amounts) / np.where(limits > 0, limits, 1.0)


def _limited(study: Study, paths: Iterable[str]) -> list[str]:
    """What an existing plant has cost counts against no limit."""
    varied = [path.removeprefix("limits.") for path in paths if path.startswith("limits.")]
    return [name for name in dict.fromkeys([*study.limits, *varied]) if name != "cost" or not study.search.installed]


def keeps_limits(study: Study, paths: Iterable[str]) -> Callable[[Mapping[str, float]], bool]:
    limits = _Limits(study, _limited(study, paths))
    return lambda point: bool((limits.slack(point) >= 0).all())


def within_limits(surface: Surface, study: Study) -> Surface:
    """With a best point that keeps the limits."""
    plan, goal = surface.model.plan, str(surface.goal)
    names = _limited(study, (factor.name for factor in plan.factors))
    if not names:
        return surface
    limits, best = _Limits(study, names), surface.extremes[goal]
    broken = tuple(name for name, left in zip(names, limits.slack(best.changes), strict=True) if left < 0)
    within = WithinLimits(
        best=constrained_extreme(surface.model, goal, limits.slack) if broken else best,
        binding=broken,
        runs=tuple(bool(limits.slack(plan.named(run)).min() >= 0) for run in plan.runs),
    )
    return replace(surface, within_limits=within)
