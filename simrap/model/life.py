"""The periods and years of a plant that is followed from new, and what is demanded and paid in each."""

import math
from dataclasses import replace

import numpy as np

from simrap.core.arrays import Floats
from simrap.model.figures import ByYear, Figures
from simrap.model.study import Study
from simrap.model.units import year_in

MOST_LISTED = 1_200
"""Periods that have results of their own: a hundred years of months."""


def horizon_and_period(design: Study) -> tuple[float, float]:
    """How long the design is followed, and the length of one period of that."""
    length = design._life or design.simulation.horizon
    assert length is not None
    return length, design.simulation.period or min(year_in(design.time_unit) or math.inf, length)


def period_ends(design: Study) -> Floats:
    """The end of each whole period."""
    length, period = horizon_and_period(design)
    return np.minimum(period * np.arange(1, int(length / period + 1e-9) + 1), length)


def year_ends(design: Study) -> Floats:
    """The dates at which the costs of a life are paid. The last is the end of the life, which may cut a year short."""
    life = design._life
    assert life is not None
    if design.economics is None:
        return np.array([life])
    year = year_in(design.time_unit) or life
    return np.append(year * np.arange(1, math.ceil(life / year - 1e-9)), life)


def demanded_until(design: Study, times: Floats) -> Floats:
    """All that is demanded up to each time, in time at the mean demand."""
    if design.demand is None or not design.has_timed_demand:
        return times
    levels, ends = np.transpose([(0.0, 0.0), *design.demand.cycle])
    amounts = np.cumsum(levels * np.diff(ends, prepend=0.0)) / design.demand.mean
    return times // ends[-1] * amounts[-1] + np.interp(times % ends[-1], ends, amounts)


def levels_at(design: Study, times: Floats) -> Floats:
    """What is demanded just after each of these times of a life."""
    assert design.demand is not None
    levels, ends = np.transpose(design.demand.cycle)
    found: Floats = levels[np.searchsorted(ends[:-1], times, side="right")]
    return found


def even_rate(design: Study, totals: Floats) -> Floats:
    """The constant rate that has the present value of amounts whose totals up to each year's end are given."""
    if design.economics is None:
        return totals[..., -1] / (design._life or 1.0)
    return design.economics._present_value(totals) / design.worth_of_a_rate


def with_its_years(design: Study, system: Figures, totals: Floats, spread: float = 1.0) -> Figures:
    """The results of a life, with what discounting needs.

    `totals` has three rows of mean totals up to each year's end: the loss, and the money for repairs and for jobs.
    """
    rate_of_loss, of_repairs, of_jobs = even_rate(design, totals).tolist()
    lost, repairs, jobs = np.diff(totals, prepend=0)
    years = ByYear(tuple(lost.tolist()), tuple((repairs + jobs).tolist()), spread)
    spending = system.spending
    margin = spending.margin * (of_repairs + of_jobs) / spending.total if spending.total else 0.0
    system = replace(system, spending=replace(spending, repairs=of_repairs, jobs=of_jobs, margin=margin))
    priced = system.production or system
    timing = rate_of_loss / priced.unavailability if priced.unavailability else 1.0
    priced = replace(priced, _timing=timing, _by_year=years)
    return replace(system, production=priced) if system.production else priced
