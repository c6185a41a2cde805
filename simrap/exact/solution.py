"""A whole design by formula: each independent part on its own, and then the parts joined."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted
from simrap.exact import fluid, markov, periodic, service_life
from simrap.exact.equivalents import without_ample_sizes, without_crew_names
from simrap.exact.formulas import FORMULAS, formulas_for
from simrap.exact.life import life_of, parts_of
from simrap.exact.missions import solution as missions
from simrap.exact.timetable import MAX_INSTANTS, open_units, recurrences
from simrap.model import Figures, Study, System
from simrap.model.figures import CrewFigures, in_series
from simrap.model.never_repaired import first_never_repaired
from simrap.model.rules import STRUCTURE
from simrap.model.structure.joining import CapacityDistribution, Parts, all_down, of_capacities, of_independent
from simrap.model.structure.scale import CapacityScale, Supply, least_losses, scale_of
from simrap.simulation.plant import needed_capacity

_KNOWN = STRUCTURE.union(*(formula.KNOWS for formula in FORMULAS))
_OF_A_STATE_FROM_NEW = 5
"""A chain that is followed over a life takes about as long as a steady one with so many times its states."""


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
    if part.has_stores:
        cause = "the fluid queue takes one line with one buffer, one level of demand, no calendar, and exponential "
        cause += f"times with up to {fluid.MAX_STATES} states, down to an unavailability of 1e-9"
    elif unknown := sorted(part.rules - markov.KNOWS):
        cause += f", with {' and '.join(unknown)}"
    elif markov.is_exponential(part):
        cause = f"its Markov chain is past the limit of {markov.MAX_STATES:,} states or {markov.MAX_UNITS} units"
        if part.has_assets:
            cause = f"its Markov chain is past the limit of {markov.MAX_REPLAYED:,} states"
        if recurrences(part):
            cause = (
                f"no chain of up to {periodic.MAX_STATES} states and {MAX_INSTANTS} tests or other dates describes it"
            )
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
        if not others and scale.is_all_or_nothing(first) and "component.modes.runs_at" not in part.rules:
            whole, each = formula.solve(part)
            return Solved(
                formula.name(part), whole, each, CapacityDistribution.all_or_nothing(scale.full(first), whole)
            )
        if hasattr(formula, "capacities") and (capacities := formula.capacities(part, scale)):
            return Solved(formula.name(part), *formula.solve(part), capacities)
    raise _why_not(part)


def _over_a_service_life(design: Study) -> Solution:
    followed = service_life.follow(design)
    parts, weights = [(places, part.capacities) for places, part in followed.parts], followed.life.weights
    each = {place: own for places, part in followed.parts for place, own in zip(places, part.each, strict=True)}
    sums, system = in_series([part.whole for _, part in followed.parts]), of_capacities(followed.design, parts, weights)
    system = replace(system, spending=sums.spending, stocks=sums.stocks, crews=_of_each_crew(design, sums.crews))
    if design.economics and system.unavailability:
        system = replace(system, _timing=float(followed.life.discounted(design) @ followed.pfd) / system.unavailability)
    figures, together = tuple(each[place] for place in sorted(each)), partial(all_down, parts=parts, weights=weights)
    return Solution(system, figures, (service_life.NAME,) * len(figures), together)


def _over_a_life(design: Study) -> Solution:
    life = life_of(design)
    each = {
        place: (figures, part.formula)
        for (places, part), followed in zip(life.parts, life.followed, strict=True)
        for place, figures in zip(places, followed.subsystems, strict=True)
    }
    figures, formulas = zip(*(each[place] for place in sorted(each)), strict=True)
    system = replace(life.system, crews=_of_each_crew(design, life.system.crews))
    return Solution(system, figures, formulas, partial(all_down, parts=life.capacities, weights=life.grid.weights))


def _solution(design: Study) -> Solution:
    if design._is_a_mission:
        return Solution(missions.solution(design).system, (), ())
    if design.mission_time and (place := first_never_repaired(design)):
        raise StudyError("it is never repaired, so there is no steady state", place)
    if design.own_model:
        raise StudyError("no formula holds for a model of one's own")
    if design.demand and design._life:
        return _over_a_life(design)
    if unknown := sorted(design.rules - _KNOWN):
        raise StudyError(f"no formula knows the key {' or '.join(unknown)}")
    if design._service_life:
        return _over_a_service_life(design)
    if design.has_stores:
        line = _solved(design.flat)
        return Solution(line.whole, tuple(line.each), (line.formula,) * len(line.each))
    as_given, design = design, without_ample_sizes(design)
    cut, is_in_step = design.independent_parts(), design.is_in_step
    is_joint = design.demand or is_in_step or (design.flat.ties and "blocks" in design.rules)
    is_joint = is_joint and (design.demand or len(cut) > 1 or not design.has_assets)  # one part is the whole
    solve = partial(with_capacities, scale=scale_of(design)) if is_joint else _solved
    origins, known, solved = design.origins, dict[tuple[int, ...], tuple[Study, Solved]](), []
    for places, part in cut:  # copies that stand alone are solved once
        key = (origins[places[0]],) if len(places) == 1 and not (part.blocks or part.shutdowns) else (-1, *places)
        known[key] = known.get(key) or (part, solve(part))
        solved.append((places, *known[key]))
    cut = [(places, part) for places, part, _ in solved]
    each = {
        place: (figures, one.formula)
        for places, _, one in solved
        for place, figures in zip(places, one.each, strict=True)
    }
    figures, formulas = zip(*(each[place] for place in range(len(each))), strict=True)
    wholes = [one.whole for *_, one in solved]
    system, together = in_series(wholes), None
    if is_joint:
        instants = _at_each_instant(design, cut, is_timed=is_in_step)
        joint = of_capacities(design, instants.parts, instants.weights)
        system = replace(joint, spending=system.spending, stocks=system.stocks, crews=system.crews)
        together = partial(all_down, parts=instants.parts, weights=instants.weights)
    elif not design.flat.ties:
        system = of_independent(design, wholes)
    if design.flat.stops:
        system = _with_planned_losses(design, system, _at_each_instant(design, cut, is_timed=True))
    return Solution(replace(system, crews=_of_each_crew(as_given, system.crews)), figures, formulas, together)


def _of_each_crew(design: Study, of_parts: Sequence[CrewFigures]) -> tuple[CrewFigures, ...]:
    """A crew of no given size may serve several parts."""
    found = []
    for crew in design.crews:
        own = [one for one in of_parts if one.name == crew.name and one.mean_wait is not None]
        busy, jobs = sum(one.mean_busy for one in own), sum(one.jobs for one in own)
        wait = sum(one.jobs * (one.mean_wait or 0.0) for one in own) / jobs if jobs else None
        found.append(CrewFigures(crew.name, busy / design.size_of(crew), wait, busy, jobs))
    return tuple(found)


@dataclass(frozen=True)
class _Instants:
    parts: Parts
    weights: Floats
    times: Floats


def _at_each_instant(design: Study, cut: Sequence[tuple[list[int], Study]], *, is_timed: bool) -> _Instants:
    """What each part delivers, at the instants of their common calendar or else on average."""
    scale, timed = scale_of(design), [part for _, part in cut if is_timed and recurrences(part)]
    if (calendar := periodic.calendar_of(list(dict.fromkeys(timed))) if timed else None) is None and timed:
        raise StudyError(f"the intervals coincide again only after more than {MAX_INSTANTS} tests or other dates")
    parts = []
    for places, part in cut:
        is_own_timed = calendar and recurrences(part)
        capacities = (
            periodic.capacities(part, scale, calendar) if is_own_timed else with_capacities(part, scale).capacities
        )
        assert capacities is not None
        parts.append((places, capacities))
    return _Instants(parts, calendar.weights, calendar.times) if calendar else _Instants(parts, np.ones(1), np.zeros(1))


def _with_planned_losses(design: Study, system: Figures, instants: _Instants) -> Figures:
    is_open = open_units(design.flat, instants.times)
    left, (always_lost, floor) = (
        Supply(design).delivered(is_open),
        least_losses(design) if design.demand else (0.0, 0.0),
    )
    is_planned = left < needed_capacity(design.flat)
    down, share = floor * float(instants.weights @ is_planned), float(instants.weights @ ~is_planned)
    down += share and share * of_capacities(design, instants.parts, instants.weights * ~is_planned).unavailability
    system = replace(system, unplanned=Figures(availability=1 - down, unavailability=down))
    if design.demand is None:
        return replace(system, _planned_loss=system.planned_unavailability)
    lost = (scale_of(design).shares(left)[3] - always_lost) * ~is_open.all(axis=1)
    return replace(system, _planned_loss=float(instants.weights @ lost))


def over_a_period(design: Study, most: int) -> tuple[Floats, Floats]:
    """Of a design that is solved on a calendar: about so many times, and the unavailability at each."""
    instants = _at_each_instant(design, without_ample_sizes(design).independent_parts(), is_timed=True)
    slices = (instants.times / (instants.times[-1] or 1.0) * most / 2).astype(int)
    firsts = np.flatnonzero(np.diff(slices, prepend=-1, append=-1))
    kept = np.unique([*firsts[:-1], *(firsts[1:] - 1)])

    def at(instant: int) -> float:
        own = [
            (places, replace(one, chances=one.chances[:, [instant % one.chances.shape[1]]]))
            for places, one in instants.parts
        ]
        return of_capacities(design, own, np.ones(1)).unavailability

    return instants.times[kept], np.array(list(map(at, kept.tolist())))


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
    if design._service_life:
        return isinstance(attempt(design), Solution)
    if design._is_a_mission:
        return missions.has_few_states(design, most)
    if design._life:
        try:
            return bool(parts_of(design, most // _OF_A_STATE_FROM_NEW))
        except StudyError:
            return False
    tied = (
        fluid.without_the_store(part) if part.has_stores else part
        for places, part in without_ample_sizes(design).independent_parts()
        if len(places) > 1
    )
    most = min(most, markov.MAX_STATES)
    return all(any(markov.explore(one, most) for one in (without_crew_names(part), part) if one) for part in tied)
