"""A new plant over a finite horizon: availability against time, and the spread of one period's availability."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from simrap.evaluation.appraiser import Appraiser
from simrap.model import Interval, Study, StudyError
from simrap.model.distributions.base import Floats
from simrap.model.errors import at
from simrap.model.seed import MISSIONS, Seed
from simrap.model.units import year_in
from simrap.results.outlook import Horizon
from simrap.simulation.intervals import ENOUGH_OUTAGES, TAIL, long_outage, skewed_t_margins
from simrap.simulation.missions import Missions
from simrap.simulation.run_length import event_rate

MAX_EVENTS = 10**10
MAX_READINGS = 20_000_000
"""Missions times periods."""
_DEFAULT_MISSIONS, _FEWEST_MISSIONS, _DEFAULT_EVENTS = 10_000, 200, 5e7
_TASKS, _TIMES = 20, 101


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


def plan(design: Study) -> tuple[float, float, int]:
    """The horizon, the period and the number of missions."""
    settings = design.simulation
    assert settings.horizon is not None
    design.check_can_simulate()
    period = settings.period or min(year_in(design.time_unit) or math.inf, settings.horizon)
    events = max(event_rate(design) * settings.horizon, 1.0)
    missions = settings.missions or int(min(max(_DEFAULT_EVENTS / events, _FEWEST_MISSIONS), _DEFAULT_MISSIONS))
    with at("[simulation]"):
        if missions * events > MAX_EVENTS or missions * settings.horizon / period > MAX_READINGS:
            raise StudyError(
                f"{missions:,} missions over this horizon are past the limit of {MAX_EVENTS:.0e} events or "
                f"{MAX_READINGS:,} periods; shorten the horizon, or give fewer missions or a longer period"
            )
    return settings.horizon, period, missions


def horizon_of(design: Study, appraiser: Appraiser) -> Horizon:
    length, period, missions = plan(design)
    times, contract = np.linspace(0, length, _TIMES), design.simulation.contract
    ends = np.append(np.minimum(period * np.arange(1, int(length / period + 1e-9) + 1), length), length)
    seed, counts = Seed(design.simulation.seed, (MISSIONS,)), [len(range(i, missions, _TASKS)) for i in range(_TASKS)]
    tasks = [Missions(design, seed.child(i), appraiser.engine, count, times, ends) for i, count in enumerate(counts)]
    downs, downtimes = zip(*appraiser.map("Following the horizon", tasks), strict=True)
    down, downtime = np.sum(downs, axis=0), np.vstack(downtimes)
    periods, overall = np.clip(1 - np.diff(downtime[:, :-1], prepend=0) / period, 0, 1), downtime[:, -1] / length
    mean = float(overall.mean())
    below, above = skewed_t_margins((overall - mean) / missions, missions - 1)
    if np.count_nonzero(overall) < ENOUGH_OUTAGES:  # allow for outages that no mission happened to have
        above += 3.7 * min(max(long_outage(design, s) for s in design.subsystems) / length, 1.0) / missions
    chance, interval = (None, None) if contract is None else _chance(periods < contract - 1e-12)
    fewest, most = _binomial(down, missions)
    return Horizon(
        length=length,
        missions=missions,
        times=tuple(times.tolist()),
        availability=tuple((1 - down / missions).tolist()),
        low=tuple((1 - most).tolist()),
        high=tuple((1 - fewest).tolist()),
        mean=1 - mean,
        mean_interval=Interval(max(1 - mean - above, 0.0), min(1 - mean + below, 1.0)),
        period=period,
        percentiles=dict(zip(map(str, range(1, 100)), np.percentile(periods, range(1, 100)).tolist(), strict=True)),
        contract=contract,
        chance_of_missing=chance,
        chance_interval=interval,
    )
