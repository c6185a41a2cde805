"""A whole design by formula: each independent part on its own, and then the parts joined."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from simrap.exact import markov, periodic
from simrap.exact.formulas import FORMULAS, formulas_for
from simrap.model import Figures, Study, StudyError, System
from simrap.model.errors import quoted
from simrap.model.figures import in_series
from simrap.model.rules import STRUCTURE
from simrap.structure.joining import CapacityDistribution, all_down, of_capacities, of_independent
from simrap.structure.scale import CapacityScale, scale_of

_KNOWN = STRUCTURE.union(*(formula.KNOWS for formula in FORMULAS))


@dataclass(frozen=True)
class Solution:
    system: Figures
    subsystems: tuple[Figures, ...]
    formulas: tuple[str, ...]
    """These two have an entry for every copy."""
    all_down: Callable[[Sequence[int]], float] | None = None
    """Where subsystems are not independent: the chance that some of them are down together."""


@dataclass(frozen=True)
class Solved:
    formula: str
    whole: Figures
    each: list[Figures]
    capacities: CapacityDistribution | None = None


def _why_not(part: Study) -> StudyError:
    cause = "no formula holds for these rules and times"
    if unknown := sorted(part.rules - markov.KNOWS):
        cause += f", with {' and '.join(unknown)}"
    elif markov.is_exponential(part):
        cause = f"its Markov chain is past the limit of {markov.MAX_STATES:,} states or {markov.MAX_UNITS} units"
        if any(subsystem.is_periodic for subsystem in part.subsystems):
            cause = f"no chain of up to {periodic.MAX_STATES} states and {periodic.MAX_TESTS} tests describes it"
    names = [quoted(subsystem.name) for subsystem in part.subsystems]
    place = f"subsystem{'s' * (len(names) > 1)} {', '.join(names[:3])}{', ...' * (len(names) > 3)}"
    return StudyError(cause, ("[system]" if len(names) > 1 and part.system != System() else place,))


def _solved(part: Study) -> Solved:
    for formula in formulas_for(part):
        return Solved(formula.name(part), *formula.solve(part))
    raise _why_not(part)


@lru_cache(maxsize=8192)
def with_capacities(part: Study, scale: CapacityScale) -> Solved:
    """By the first formula that tells what the part delivers. Searches meet the same parts again and again."""
    first, *others = part.subsystems
    for formula in formulas_for(part):
        if not others and scale.is_all_or_nothing(first):
            whole, each = formula.solve(part)
            return Solved(
                formula.name(part), whole, each, CapacityDistribution.all_or_nothing(scale.full(first), whole)
            )
        if hasattr(formula, "capacities") and (capacities := formula.capacities(part, scale)):
            return Solved(formula.name(part), *formula.solve(part), capacities)
    raise _why_not(part)


def _solution(design: Study) -> Solution:
    if design.own_model:
        raise StudyError("no formula holds for a model of one's own")
    if unknown := sorted(design.rules - _KNOWN):
        raise StudyError(f"no formula knows the key {' or '.join(unknown)}")
    cut, is_in_step = design.independent_parts(), design.is_in_step
    is_joint = design.demand or is_in_step or (design.flat.ties and "blocks" in design.rules)
    solve = partial(with_capacities, scale=scale_of(design)) if is_joint else _solved
    origins, known, parts, solved = design.origins, dict[tuple[int, ...], tuple[Study, Solved]](), [], []
    for places, part in cut:  # copies that stand alone are solved once
        key = (origins[places[0]],) if len(places) == 1 and not part.blocks else (-1, *places)
        known[key] = known.get(key) or (part, solve(part))
        parts.append(known[key][0])
        solved.append(known[key][1])
    each = {
        place: (figures, one.formula)
        for (places, _), one in zip(cut, solved, strict=True)
        for place, figures in zip(places, one.each, strict=True)
    }
    figures, formulas = zip(*(each[place] for place in range(len(each))), strict=True)
    wholes = [one.whole for one in solved]
    if not is_joint:
        return Solution(in_series(wholes) if design.flat.ties else of_independent(design, wholes), figures, formulas)

    distributions, weights = [one.capacities for one in solved], np.ones(1)
    if is_in_step:
        tested = {i: part for i, part in enumerate(parts) if any(s.is_periodic for s in part.subsystems)}
        if (calendar := periodic.calendar_of(list(dict.fromkeys(tested.values())))) is None:
            raise StudyError(f"the intervals come round together only after more than {periodic.MAX_TESTS} tests")
        weights = calendar.weights
        for i, part in tested.items():
            distributions[i] = periodic.capacities(part, scale_of(design), calendar)
    placed = [(places, capacities) for (places, _), capacities in zip(cut, distributions, strict=True) if capacities]
    sums = in_series(wholes)
    system = replace(of_capacities(design, placed, weights), spending=sums.spending, stocks=sums.stocks)
    return Solution(system, figures, formulas, partial(all_down, parts=placed, weights=weights))


def attempt(design: Study) -> Solution | StudyError:
    """The exact answer, or why there is none."""
    try:
        return _solution(design)
    except StudyError as error:
        return error


def exact_figures(design: Study) -> Figures | None:
    answer = attempt(design)
    return answer.system if isinstance(answer, Solution) else None


def has_few_states(design: Study, most: int) -> bool:
    """Whether each group of subsystems that are tied together has a chain of up to so many states. Quick to tell."""
    tied = (part for places, part in design.independent_parts() if len(places) > 1)
    return all(markov.explore(part, min(most, markov.MAX_STATES)) is not None for part in tied)
