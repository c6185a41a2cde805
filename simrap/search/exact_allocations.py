"""The exact worth, ln A, of a subsystem's allocations, as if the subsystem stood alone."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np

from simrap import exact
from simrap.core.arrays import Floats, Ints
from simrap.core.errors import StudyError, quoted
from simrap.exact import active
from simrap.exact.missions import never_repaired
from simrap.exact.renewal import Cycle, unit_cycle
from simrap.model import Study, Subsystem, System
from simrap.model.figures import log_availabilities
from simrap.optimize.allocations import Allocations
from simrap.optimize.mixes import TooLarge, check_size, mixes
from simrap.optimize.shortlist import Shortlist, parallel_allocations, shortlist
from simrap.optimize.space import Space
from simrap.results.text import mix_text
from simrap.search.job import Job

T = TypeVar("T")

MAX_SOLVED = 100_000
"""Allocations of one subsystem that are solved one at a time, because the formula for active units does not hold."""


class NoFormula(StudyError):
    """Some allocation has no exact value."""


def check_independent(study: Study, consequence: str) -> None:
    if study.coupling:
        cause = f"{study.coupling} tie the subsystems together, {consequence}; use --method simulation"
        raise NoFormula(cause, ("[system]",) * (study.system != System()))


def active_values(study: Study, allocations: Allocations) -> Floats:
    """Two rows, ln A and the spending, at once for allocations of active units with enough crews; NaN for others."""
    values = np.full((2, len(allocations)), np.nan)
    for configuration in np.unique(allocations.configuration).tolist():
        subsystem = study.on_its_own(allocations.configurations[configuration])
        rows = allocations.configuration == configuration
        if study._is_a_mission and study.mission_time:
            if (rows := rows & never_repaired.applies_to(subsystem, allocations.counts)).any():
                shares = never_repaired.shares(subsystem, allocations.counts[rows], study.mission_time)
                values[0, rows], values[1, rows] = log_availabilities(*shares), 0.0
        elif (rows := rows & active.applies_to(subsystem, allocations.counts)).any():
            values[0, rows] = log_availabilities(*active.shares(subsystem, allocations.counts[rows]))
            values[1, rows] = active.spent(subsystem, allocations.counts[rows]) if study.economics else 0.0
    return values


def is_always_active(space: Space, index: int) -> bool:
    applies = never_repaired.is_always_active if space.study._is_a_mission else active.always_applies
    return all(applies(space.study.on_its_own(configuration)) for configuration in space.configurations[index])


def unit_chances(study: Study, subsystem: Subsystem) -> list[Cycle]:
    """That a unit of each type is up and down: in the steady state or, if it is never repaired, after the mission."""
    if study._is_a_mission and study.mission_time:
        return [never_repaired.unit_chances(component, study.mission_time) for component in subsystem.components]
    return [unit_cycle(component) for component in subsystem.components]


def spent(study: Study, subsystem: Subsystem, counts: Ints) -> Floats:
    """By independent active units, for each row of counts. A mission has no running costs."""
    return np.zeros(len(counts)) if study._is_a_mission else active.spent(subsystem, counts)


def _is_parallel(space: Space, index: int) -> bool:
    """Whether ln U is a sum over the units, and there are too many mixes to list them all in no time."""
    subsystem = space.study.subsystems[index]
    many = len(subsystem.components) > 2 and (subsystem.max_units or np.inf) > 8
    many &= not any(space.existing.counts[index])
    return subsystem.k == 1 and subsystem.mixing and many and is_always_active(space, index)


def _candidates(space: Space, index: int) -> Iterator[Allocations]:
    if not _is_parallel(space, index):
        yield from mixes(space, index)
        return
    for configuration, subsystem in enumerate(space.configurations[index]):
        if (space.integer_prices[index][configuration].least <= space.room(index)).all():
            downs = [max(one.unavailability, 1e-300) for one in unit_chances(space.study, subsystem)]
            each = spent(space.study, subsystem, np.eye(len(downs), dtype=np.int64))
            yield parallel_allocations(space, index, configuration, -np.log(downs), each)


def solved_alone(
    job: Job, allocations: Allocations, rows: Iterable[int], solve: Callable[[Study], T | StudyError]
) -> Iterator[tuple[int, T]]:
    """Each row with its answer, as they come. The largest go first, being the likeliest to have no formula."""
    if not (order := sorted(rows, key=lambda row: -(allocations.counts[row] + 1.0).prod())):
        return
    tasks = (partial(solve, job.study.alone(allocations.subsystem(row))) for row in order)
    for place, answer in job.evaluator.as_solved(tasks, len(order)):
        if isinstance(answer, StudyError):
            mix = mix_text(allocations.subsystem(order[place]))
            raise NoFormula(f"with {mix}, {answer.cause}; use --method simulation", answer.place)
        yield order[place], answer


def _rated(job: Job, allocations: Allocations) -> Shortlist:
    values, spending = active_values(job.study, allocations)
    study, known = job.study, job.evaluator.solved if job.study.options else {}
    context = study.system, study.crews, study.stocks, study.time_unit, study.mission_time
    rows = np.flatnonzero(np.isnan(values)).tolist()
    keys = {
        row: (context, allocations.configurations[allocations.configuration[row]], *allocations.counts[row])
        for row in rows
    }
    for row, answer in solved_alone(job, allocations, [row for row in rows if keys[row] not in known], exact.attempt):
        known[keys[row]] = answer.system.log_availability, answer.system.spending.total
    for row in rows:
        values[row], spending[row] = known[keys[row]]
    return Shortlist(job.space.with_spending(allocations, spending), values)


def check_exact_size(space: Space, index: int, most_solved: int = MAX_SOLVED) -> None:
    if not is_always_active(space, index):
        check_size(space, index, most_solved)
    elif not _is_parallel(space, index):
        check_size(space, index)


def exact_shortlist(job: Job, index: int) -> Shortlist:
    try:
        return shortlist(_candidates(job.space, index), partial(_rated, job))
    except TooLarge as error:
        raise TooLarge(error.cause, (f"subsystem {quoted(job.study.subsystems[index].name)}",)) from None


def exact_shortlists(job: Job, most_solved: int = MAX_SOLVED) -> list[Shortlist]:
    places = range(len(job.study.subsystems))
    for index in places:
        check_exact_size(job.space, index, most_solved)
    return [exact_shortlist(job, index) for index in places]
