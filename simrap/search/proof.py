"""Proven fronts: of independent subsystems, against a demand, or of a coupled plant or its sections by trying all."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from simrap import exact
from simrap.core.arrays import Ints
from simrap.model import Study
from simrap.model.figures import log_availabilities
from simrap.model.installed import LARGE
from simrap.model.prices import running_cost
from simrap.model.rules import BASIC
from simrap.model.structure.bdd import BddTooLarge
from simrap.optimize.allocations import Allocations
from simrap.optimize.builds import plant_curve_of
from simrap.optimize.capacities import CapacityFront, shares_of
from simrap.optimize.fronts import front_of, prices_of
from simrap.optimize.mixes import TooLarge, count_mixes, mixes
from simrap.optimize.needs import Needs
from simrap.optimize.series import marginal_sums
from simrap.optimize.shortlist import designs_of
from simrap.results.front import ExactFront
from simrap.results.point import SAME_OUTLAY
from simrap.search.chosen import Chosen, never_enough, unbeaten
from simrap.search.exact_allocations import MAX_SOLVED, NoFormula, check_independent, exact_shortlists
from simrap.search.exact_curves import exact_curves
from simrap.search.job import Job
from simrap.search.sections import joined_sections
from simrap.search.shared_options import InSeries, for_each_combination

MAX_TRIED = 3_000
"""Designs of a coupled plant."""
MAX_STATES_TRIED = 3_000_000
"""Their number, times the states of the largest chain."""
_REPLAYED = 20
"""The states of a plain chain that take as long as one of a chain with assets."""
_MOST_SOLVED_FOR_COMPARISON = 2_000
_FLUID_ROUNDING = 1e-9
_MOST_OPTIONS = 100
_MOST_CELLS = 2e7
"""Subsystems times the different costs that a design can have."""


def tries_formulas(study: Study) -> bool:
    """Whether a coupled plant is solved as a whole where it can be.

    Not one in series that only crews and line stops tie together: its chains are large, and simulation is quicker.
    Those of a mission end at the first outage, and so are small.
    """
    return not study.own_model and (study._is_a_mission or not study.rules <= BASIC)


def _against_demand(job: Job, most_solved: int) -> Chosen:
    space, (allocations, leaves) = job.space, exact_curves(job, most_solved)
    choice = CapacityFront(space, leaves, best_only=job.best_only).front()
    if not len(choice):
        raise never_enough(job.study)
    curves = [one.curve.take(rows) for one, rows in zip(leaves, choice.T, strict=False)]
    values = log_availabilities(*shares_of(space, plant_curve_of(space, curves, choice[:, len(leaves) :])))
    return Chosen(
        space, allocations, choice, prices_of(space, [one.prices for one in allocations], choice)[:, 0], values
    )


def every_design(job: Job, most: int) -> tuple[list[Allocations], Ints] | None:
    space, places = job.space, range(len(job.space.configurations))
    sizes = [*(count_mixes(space, index, most) for index in places), *map(len, space.lists)]
    if math.prod(sizes) > 100 * most or max(sizes) > most:
        return None
    allocations = [Allocations.joined(list(mixes(space, index))) for index in places]
    choice = np.array(list(itertools.product(*map(range, [*map(len, allocations), *map(len, space.lists)]))))
    choice = choice[(prices_of(space, [one.prices for one in allocations], choice) <= space.limits).all(axis=1)]
    configurations = (one.configuration[rows] for one, rows in zip(allocations, choice.T, strict=False))
    choice = choice[Needs(space).are_met(np.column_stack([*configurations, choice[:, len(allocations) :]]))]
    return (allocations, choice) if len(choice) <= most else None


def _judged(design: Study) -> tuple[float, float, float, float] | None:
    if (figures := exact.exact_figures(design)) is None:
        return None
    shares = figures.judged(design.counts_production)
    return shares.availability, shares.unavailability, running_cost(design, figures), shares._timing


def _by_trying_all(job: Job, allocations: Sequence[Allocations], choice: Ints) -> Chosen | None:
    """None if the chains are too large, or some design has no formula. The largest go first, to show that soon."""
    space, prices = job.space, [one.prices for one in allocations]
    units = [one.counts.sum(axis=1)[rows] for one, rows in zip(allocations, choice.T, strict=False)]
    choice = choice[np.argsort(-(space.multiples(choice[:, len(units) :]).T * units).sum(axis=0), kind="stable")]
    designs = designs_of(space, allocations, choice)
    largest = job.study.built(designs[0])
    if not exact.has_few_states(largest, MAX_STATES_TRIED // len(designs) // (_REPLAYED if largest.has_assets else 1)):
        return None
    tasks = (partial(_judged, job.study.built(design)) for design in designs)
    found = np.empty((len(choice), 4))
    for place, answer in job.evaluator.as_solved(tasks, len(choice)):
        if answer is None:
            return None
        found[place] = answer
    up, down, spending, timings = found.T
    outlays, values = (
        prices_of(space, prices, choice)[:, 0] + space.spending_in_steps(spending),
        log_availabilities(up, down),
    )
    able = np.flatnonzero((up > 0) | (job.study.demand is None))
    is_discounted = bool(job.study._life and job.study.economics)
    if not len(rows := able[unbeaten(outlays[able], values[able], timings[able] if is_discounted else None)]):
        raise never_enough(job.study)
    if job.study.stores:  # the fluid queue subtracts, and a gain beyond its digits is none
        rows = rows[np.diff(values[rows], prepend=-np.inf) > _FLUID_ROUNDING * np.abs(values[rows])]
    return Chosen(space, allocations, choice, outlays, values, timings=timings if is_discounted else None).take(rows)


def _has_endless_outlays(study: Study) -> bool:
    """Whether nearly every set of its many options has a cost of ownership of its own, and no limit ends the front."""
    return len(study.options) > _MOST_OPTIONS and study.pays_for_work and not study.limits


def proven(job: Job, most_solved: int = MAX_SOLVED, *, only_best_buys: bool = False) -> Chosen:
    """With `only_best_buys`, it may leave out the other designs of the front."""
    study = job.study
    if job.space.reach.structural:
        raise NoFormula("options that change the structure of the plant take a search for each of their scenarios")
    if job.space.option_columns:
        if job.space.is_in_series and not (study.may_be_coupled or study.demand or _has_endless_outlays(study)):
            return InSeries(job).front(most_solved)
        return for_each_combination(job, partial(proven, most_solved=most_solved))
    is_small = study.may_be_coupled and tries_formulas(study) and most_solved >= MAX_TRIED
    if is_small and (parts := joined_sections(job)):
        return Chosen(job.space, *parts)
    if is_small and (every := every_design(job, MAX_TRIED)) and (chosen := _by_trying_all(job, *every)):
        return chosen
    check_independent(study, "so no front can be proven")
    try:
        if study.demand:
            return _against_demand(job, most_solved)
        shortlists = exact_shortlists(job, most_solved)
        costs = [one.allocations.prices[:, 0] for one in shortlists]
        is_vast = len(costs) > LARGE and len(costs) * sum(float(np.ptp(one)) for one in costs if len(one)) > _MOST_CELLS
        is_vast |= _has_endless_outlays(study)
        if (only_best_buys or is_vast) and job.space.is_in_series and not (job.space.lists or study.limits):
            chosen = Chosen.of(job.space, shortlists, marginal_sums(costs, [one.values for one in shortlists]))
            return replace(chosen, is_whole=False)
        return Chosen.of(job.space, shortlists, front_of(job.space, shortlists, best_only=job.best_only))
    except BddTooLarge as error:
        raise NoFormula(f"{error.cause}; use --method simulation") from None


def exact_front(job: Job) -> ExactFront | None:
    """For comparison with another method's front, where it can be had quickly."""
    if job.space.reach.is_continuous:
        return None
    try:
        chosen = proven(job, _MOST_SOLVED_FOR_COMPARISON)
    except (NoFormula, TooLarge):
        return None
    if not chosen.is_whole:
        return None
    costs = tuple(map(job.space.amount, chosen.outlays.tolist()))
    return ExactFront(costs, tuple(chosen.values.tolist()), SAME_OUTLAY * bool(job.study.economics))
