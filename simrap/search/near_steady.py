"""The front of a life that has too many designs to try, and whose units soon forget that they were new.

Each year of such a life is nearly a steady state against that year's demand. So the proven front of the steady state,
against all the levels of the life, names the designs. The formulas for a life then give their results.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simrap.model import Component, Demand, SimulationSettings, Study
from simrap.model.life import year_ends
from simrap.optimize.mixes import TooLarge
from simrap.optimize.shortlist import Design
from simrap.optimize.space import Space
from simrap.search.exact_allocations import NoFormula
from simrap.search.job import Found, Job
from simrap.search.proof import proven

_CYCLES, _REPAIRS = 10, 50
"""A life must last so many cycles of a unit that ages, and so many repairs of any unit."""
_NOT_PROVEN = (
    "There are too many designs to evaluate each over the plant's life. These are the best in the steady state "
    "against its levels of demand, "
    "with their results over the life. A design between them may be slightly better."
)


def _settles_soon(component: Component, life: float) -> bool:
    ttf, ttr = component.times
    is_ageless = ttf.is_exponential and not component.is_maintained
    return (is_ageless or _CYCLES * component.cycle <= life) and _REPAIRS * ttr.mean <= life and not component.may_hide


def _steady_demands(study: Study) -> Iterator[Demand]:
    """The life's levels with their shares of the time and, under a discount, with those of its present value."""
    assert study.demand is not None
    levels, ends = np.transpose(study.demand.cycle)
    yield Demand(levels=levels, shares=np.diff(ends, prepend=0))
    if study.economics and study.economics.discount:
        years = np.append(0.0, year_ends(study))
        present = np.cumsum(
            np.diff(years, prepend=0) * (1 + study.economics.discount) ** -np.arange(len(years), dtype=float)
        )
        shares = np.diff(np.interp(ends, years, present), prepend=0)
        yield Demand(levels=levels, shares=shares)


def near_steady_front(job: Job) -> Found | None:
    """None for any other study, and where the steady state has no proven front or the life no formula."""
    study, life = job.study, job.study._life
    configurations = (one for some in job.space.configurations for one in some)
    modes = (mode for one in configurations for component in one.components for mode in component.by_mode)
    if not (life and study.demand) or study.own_model or study._seeks_reliability:
        return None
    if not all(_settles_soon(mode, life) for mode in modes):
        return None
    found: list[Design] = []
    for demand in _steady_demands(study):
        steady = replace(study, demand=demand, simulation=SimulationSettings(), doubt=None)
        try:
            found += proven(replace(job, space=Space(steady))).found(optimal=False).designs
        except (NoFormula, TooLarge):
            return None
    designs = list(dict.fromkeys(found))
    figures = list(filter(None, job.evaluator.exact(map(study.built, designs))))
    return Found(designs, figures, by="exact", warnings=[_NOT_PROVEN]) if len(figures) == len(designs) else None
