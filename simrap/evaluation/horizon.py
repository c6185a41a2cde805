"""A new plant over a finite horizon: availability against time, and the spread of one period's availability."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, at
from simrap.core.intervals import Interval, skewed_t_margins
from simrap.core.seed import MISSIONS, Seed
from simrap.evaluation.evaluator import Evaluator
from simrap.model import Demand, Study
from simrap.model.distributions.hazard import cumulative_hazard
from simrap.model.structure.scale import least_losses
from simrap.model.units import year_in
from simrap.results.horizon import Horizon, Output, Period
from simrap.simulation.engines import default_effort
from simrap.simulation.statistics.intervals import ENOUGH_OUTAGES, TAIL, long_outage
from simrap.simulation.statistics.missions import MAX_EVENTS, Missions, in_groups
from simrap.simulation.statistics.run_length import event_rate
from simrap.simulation.streams import is_deterministic

MAX_READINGS = 20_000_000
"""Missions times periods."""
MOST_LISTED = 1_200
"""Periods that have figures of their own: a hundred years of months."""
_DEFAULT_MISSIONS, _FEWEST_MISSIONS, _DEFAULT_EVENTS = 10_000, 200, 5e7
_TIMES = 101


def _binomial(hits: Floats, trials: float) -> tuple[Floats, Floats]:
    """Clopper and Pearson's interval, which keeps a width where there is no hit."""
    low = np.where(hits > 0, betaincinv(np.maximum(hits, 1e-9), trials - hits + 1, TAIL), 0.0)
    return low, np.where(hits < trials, betaincinv(hits + 1, np.maximum(trials - hits, 1e-9), 1 - TAIL), 1.0)


def _chance(missed: NDArray[np.bool_]) -> tuple[float, Interval]:
    """`missed` has a row for each mission. Its periods may go together, so they count as fewer trials."""
    chance, spread = float(missed.mean()), float(missed.mean(axis=1).var())
    trials = len(missed) * (min(chance * (1 - chance) / spread, missed.shape[1]) if spread else 1)
    low, high = _binomial(np.array(chance * trials), trials)
    return chance, Interval(float(low), float(high))


def _repairs_of_the_worn(design: Study, length: float) -> float:
    """The events of units under minimal repair, which fail ever more often until they are always in repair."""
    worn = [c for _, c in design.flat.installed_by_mode() if c.restoration == 0 and c.wears and not c.is_maintained]
    hazards = (float(cumulative_hazard(c.times[0], np.array([length]))[0]) for c in worn)
    return sum(
        2 * (c.count or 0) * min(hazard, length / max(c.times[1].mean, 1e-300))
        for c, hazard in zip(worn, hazards, strict=True)
    )


def plan(design: Study) -> tuple[float, float, int]:
    """The horizon, the period and the number of missions."""
    settings = design.simulation
    assert settings.horizon is not None
    design.check_can_simulate()
    period = settings.period or min(year_in(design.time_unit) or math.inf, settings.horizon)
    events = max(event_rate(design) * settings.horizon + _repairs_of_the_worn(design, settings.horizon), 1.0)
    missions = settings.missions or int(
        min(max(default_effort(design, _DEFAULT_EVENTS) / events, _FEWEST_MISSIONS), _DEFAULT_MISSIONS)
    )
    with at("[simulation]"):
        if missions * events > MAX_EVENTS or missions * settings.horizon / period > MAX_READINGS:
            raise StudyError(
                f"{missions:,} missions over this horizon are past the limit of {MAX_EVENTS:.0e} events or "
                f"{MAX_READINGS:,} periods; shorten the horizon, or give fewer missions or a longer period"
            )
    return settings.horizon, period, missions


def _demanded(design: Study, times: Floats) -> Floats:
    """Up to each time, in time at the mean demand."""
    if design.demand is None or not design.has_timed_demand:
        return times
    levels, ends = np.transpose([(0.0, 0.0), *design.demand.cycle])
    amounts = np.cumsum(levels * np.diff(ends, prepend=0.0)) / design.demand.mean
    return times // ends[-1] * amounts[-1] + np.interp(times % ends[-1], ends, amounts)


def _mean_share(design: Study, losses: Floats, length: float, floor: float) -> tuple[float, Interval]:
    """The share of `length` that is not lost, from each mission's loss, with its interval."""
    shares, missions = losses / max(length, 1e-300), len(losses)
    mean = float(shares.mean())
    below, above = skewed_t_margins((shares - mean) / missions, missions - 1)
    has_few_outages = np.count_nonzero(shares > floor * (1 + 1e-12)) < ENOUGH_OUTAGES
    if length and has_few_outages and not is_deterministic(design):  # allow for those that none happened to have
        above += 3.7 * min(max(long_outage(design, s) for s in design.subsystems) / length, 1.0) / missions
    return 1 - mean, Interval(max(1 - mean - above, 0.0), min(1 - mean + below, 1.0))


def _in_each_period(totals: Floats) -> Floats:
    """From the totals up to the end of each period, and last of the horizon."""
    return np.diff(totals[..., :-1], prepend=0)


def _summary(design: Study, losses: Floats, wholes: Floats, floor: float) -> dict[str, Any]:
    """Of availability or of production, from each mission's loss up to the end of each period and of the horizon.

    `wholes` are the time, or the demand, up to the same ends.
    """
    periods = np.clip(1 - _in_each_period(losses) / np.maximum(_in_each_period(wholes), 1e-300), 0, 1)
    mean, mean_interval = _mean_share(design, losses[:, -1], float(wholes[-1]), floor)
    contract = design.simulation.contract
    chance, interval = (None, None) if contract is None else _chance(periods < contract - 1e-12)
    return {
        "mean": mean,
        "mean_interval": mean_interval,
        "percentiles": dict(zip(map(str, range(1, 100)), np.percentile(periods, range(1, 100)).tolist(), strict=True)),
        "chance_of_missing": chance,
        "chance_interval": interval,
    }


def _amounts(demand: Demand, wholes: Floats, losses: Floats) -> dict[str, Any]:
    """What is demanded in a period, and what 90, 50 and 10 % of them deliver at least. Both come in time."""
    delivered = demand.mean * np.percentile(np.clip(wholes - losses, 0, wholes), (10, 50, 90))
    return {
        "demanded": demand.mean * float(wholes.mean()),
        **dict(zip(("p90", "p50", "p10"), delivered.tolist(), strict=True)),
    }


def _periods(design: Study, losses: Floats, ends: Floats, floor: float) -> Iterator[Period]:
    """`losses` are by mission, figure and end."""
    each, lengths, wholes = map(_in_each_period, (losses, ends, _demanded(design, ends)))
    for number, (length, end) in enumerate(zip(lengths.tolist(), ends.tolist(), strict=False)):
        period = Period(start=end - length, end=end, availability=1 - float(each[:, 0, number].mean()) / length)
        if design.demand:
            lost = each[:, 1, number]
            share, interval = _mean_share(design, lost, float(wholes[number]), floor)
            period = replace(
                period,
                lost=design.demand.mean * float(lost.mean()),
                production_availability=share,
                production_availability_interval=interval,
                **_amounts(design.demand, wholes[[number]], lost),
            )
        yield period


def horizon_of(design: Study, evaluator: Evaluator) -> Horizon:
    design = design._from_new()
    length, period, missions = plan(design)
    times, flat = np.linspace(0, length, _TIMES), design.flat
    ends = np.append(np.minimum(period * np.arange(1, int(length / period + 1e-9) + 1), length), length)
    seed, counts = Seed(design.simulation.seed, (MISSIONS,)), in_groups(missions)
    repeats = missions if is_deterministic(flat) else 1
    counts = [1] if repeats > 1 else counts
    tasks = [Missions(flat, seed.child(i), evaluator.engine, count, times, ends) for i, count in enumerate(counts)]
    downs, each = zip(*evaluator.map("Following the horizon", tasks), strict=True)
    (down, failed), losses, output = (
        np.minimum(repeats * np.sum(downs, axis=0), missions),
        np.concatenate(each * repeats),
        None,
    )
    lost, short = least_losses(design) if design.demand else (0.0, 0.0)
    if design.demand:
        wholes = _demanded(design, ends)
        amounts = _amounts(design.demand, _in_each_period(wholes), _in_each_period(losses[:, 1]))
        output = Output(**amounts, **_summary(flat, losses[:, 1], wholes, lost))
    fewest, most = _binomial(down, missions)
    return Horizon(
        length=length,
        missions=missions,
        times=tuple(times.tolist()),
        availability=tuple((1 - down / missions).tolist()),
        low=tuple((1 - most).tolist()),
        high=tuple((1 - fewest).tolist()),
        reliability=tuple((1 - failed / missions).tolist()),
        period=period,
        contract=design.simulation.contract,
        production=output,
        periods=tuple(_periods(flat, losses, ends, lost)) if len(ends) - 1 <= MOST_LISTED else (),
        **_summary(flat, losses[:, 0], ends, short),
    )
