"""The proven front of a plant in series whose subsystems are tied together only in small groups.

Every way to build each such section is solved on its own. Their logarithms of availability then add up, as those of
single subsystems do.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from simrap import exact
from simrap.core.arrays import Floats, Ints
from simrap.model import Block, Study
from simrap.model.study import Shared
from simrap.model.variables import identity
from simrap.optimize.allocations import Allocations
from simrap.optimize.mixes import count_mixes, mixes
from simrap.optimize.series import best_sums, sum_over
from simrap.optimize.shortlist import designs_of
from simrap.search.job import Job

MAX_WAYS = 3_000
"""To build one section."""
_MOST_STATES = 3_000_000
"""Its ways times the states of its largest chain, where one with assets counts twenty times."""


@dataclass(frozen=True)
class Section:
    study: Study
    columns: list[int]
    """Of a design's choice: its subsystems, and its lists."""


def _users(study: Study, owner: Shared) -> Sequence[int]:
    if isinstance(owner, Block):
        return study.layout.inside(owner.name)
    return next(users for one, users in study.shared_resources if identity(one) == identity(owner))


def sections_of(job: Job) -> list[Section]:
    """Only one, where something acts on the whole plant."""
    study, size, layout = job.study, len(job.study.subsystems), job.study.layout
    wholes = [block for block in study.blocks if not block.series or block.common_cause or block.restart]
    tested = [i for i, one in enumerate(study.subsystems) if one.tests and any(c.may_hide for c in one.components)]
    groups = [
        *([place] for place in range(size)),
        *(layout.inside(block.name) for block in wholes),
        *(users for _, users in study.shared_resources),
        [place for place, one in enumerate(study.subsystems) if study.shares_crews(one)],
        [*tested, *(place for crew in study.crews if crew.shift for place in study.served_by(crew))],
        range(size if study.asked or study.system.suspends or study.unknown_tie else 0),
    ]
    joined: list[set[int]] = []
    for group in map(set, filter(None, groups)):
        joined = [*(one for one in joined if not one & group), group.union(*(one for one in joined if one & group))]
    found = []
    for places in sorted(map(sorted, joined)) if len(joined) > 1 else ():
        within = set[str]().union(*(layout.within(one.name) for one in wholes if layout.inside(one.name)[0] in places))
        lists = [i for i, one in enumerate(job.space.variables) if not set(_users(study, one.owner)).isdisjoint(places)]
        own = replace(
            study,
            subsystems=[study.subsystems[place] for place in places],
            blocks=[block for block in study.blocks if block.name in within],
            stocks=[stock for stock in study.stocks if not set(_users(study, stock)).isdisjoint(places)],
            limits={},
            doubt=None,
            crews=[crew.variants()[0] for crew in study.crews],
        )
        found.append(Section(own, [*places, *(size + i for i in lists)]))
    return found or [Section(study, list(range(size + len(job.space.lists))))]


def _solved(design: Study) -> tuple[float, float] | None:
    figures = exact.exact_figures(design)
    return (figures.log_availability, figures.spending.total) if figures else None


def _ways(job: Job, section: Section, allocations: Sequence[Allocations]) -> tuple[Ints, Ints, Floats] | None:
    """Their choices, with zeros in the other columns; their prices; and their ln A. The largest is solved first."""
    space, size = job.space, len(allocations)
    sizes = [*map(len, allocations), *map(len, space.lists)]
    choice = np.zeros((math.prod(sizes[column] for column in section.columns), len(sizes)), np.int64)
    choice[::-1, section.columns] = list(itertools.product(*(range(sizes[column]) for column in section.columns)))
    each = [
        one.prices[rows] * (i in section.columns)
        for i, (one, rows) in enumerate(zip(allocations, choice.T, strict=False))
    ]
    prices = space.total(each, choice[:, size:]) - space.total([0 * one[:1] for one in each], space.first_settings)
    designs = [section.study.built([one[i] for i in section.columns]) for one in designs_of(space, allocations, choice)]
    largest = max(designs, key=lambda one: sum(subsystem.units for subsystem in one.flat.subsystems))
    if not exact.has_few_states(largest, _MOST_STATES // len(designs) // (20 if largest.has_assets else 1)):
        return None
    found = np.empty((len(designs), 2))
    answers = job.evaluator.as_solved((partial(_solved, design) for design in designs), len(designs))
    for place, answer in answers:
        if answer is None:
            return None
        found[place] = answer
    prices[:, 0] += space.spending_in_steps(found[:, 1])
    return choice, prices, found[:, 0]


def joined_sections(job: Job) -> tuple[list[Allocations], Ints, Ints, Floats] | None:
    """The allocations, and the front's choices, outlays and ln A. None unless there are several sections, all exact."""
    space, sections, places = job.space, sections_of(job), range(len(job.space.configurations))
    if len(sections) < 2:
        return None
    sizes = [*(count_mixes(space, index, MAX_WAYS) for index in places), *map(len, space.lists)]
    if any(math.prod(sizes[column] for column in one.columns) > MAX_WAYS for one in sections):
        return None
    allocations, solved = [Allocations.joined(list(mixes(space, index))) for index in places], []
    for section in sections:
        if (ways := _ways(job, section, allocations)) is None:
            return None
        solved.append(ways)
    choices, prices, values = zip(*solved, strict=True)
    base = space.total([0 * one.prices[:1] for one in allocations], space.first_settings)[0]
    rows = best_sums(prices, values, space.limits - base)
    return allocations, sum_over(choices, rows), base[0] + sum_over(prices, rows)[:, 0], sum_over(values, rows)
