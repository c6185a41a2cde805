"""A new plant over a finite horizon or a life: availability against time, and the results of each period."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, at
from simrap.core.intervals import Interval
from simrap.core.seed import MISSIONS, Seed
from simrap.evaluation.evaluator import Evaluator
from simrap.exact.life import Life, life_of
from simrap.model import Demand, Study
from simrap.model.figures import LossParts
from simrap.model.life import MOST_LISTED, demanded_until, horizon_and_period, period_ends
from simrap.results import Evaluation
from simrap.results.horizon import Horizon, Output, Period
from simrap.simulation.engines import default_effort
from simrap.simulation.estimate import DEFAULT_BUDGET
from simrap.simulation.plant import DOWNTIME, OF_RESTARTS, PLANNED
from simrap.simulation.statistics.histories import (
    EVENTS_OF_A_START,
    MAX_EVENTS,
    MAX_READINGS,
    FromNew,
    Histories,
    Loss,
    events_in,
    times_drawn,
)
from simrap.simulation.statistics.intervals import TAIL

_DEFAULT_MISSIONS, _FEWEST_MISSIONS, _DEFAULT_EVENTS = 10_000, 200, 5e7
_EVENTS_FOR_PERCENTILES = 1e7
"""Of a life, whose means come from elsewhere."""


def _binomial(hits: Floats, trials: float) -> tuple[Floats, Floats]:
    """Clopper and Pearson's interval, which keeps a width where there is no hit."""
    low = np.where(hits > 0, betaincinv(np.maximum(hits, 1e-9), trials - hits + 1, TAIL), 0.0)
    return low, np.where(hits < trials, betaincinv(hits + 1, np.maximum(trials - hits, 1e-9), 1 - TAIL), 1.0)


def _chance(missed: NDArray[np.bool_]) -> tuple[float, Interval]:
    """`missed` has a row for each history. Its periods may go together, so they count as fewer trials."""
    chance, spread = float(missed.mean()), float(missed.mean(axis=1).var())
    trials = len(missed) * (min(chance * (1 - chance) / spread, missed.shape[1]) if spread else 1)
    low, high = _binomial(np.array(chance * trials), trials)
    return chance, Interval(float(low), float(high))


def _first_round(design: Study) -> int:
    """The number of histories that the study gives, or else that of a first round."""
    design.check_can_simulate()
    length, period = horizon_and_period(design)
    events = events_in(design, length)
    effort = default_effort(design, _EVENTS_FOR_PERCENTILES if design._life else _DEFAULT_EVENTS)
    missions = design.simulation.missions or int(min(max(effort / events, _FEWEST_MISSIONS), _DEFAULT_MISSIONS))
    with at("[simulation]"):
        if missions * events > MAX_EVENTS or missions * length / period > MAX_READINGS:
            raise StudyError(
                f"{missions:,} missions over this horizon are past the limit of {MAX_EVENTS:.0e} events or "
                f"{MAX_READINGS:,} periods; shorten the horizon, or give fewer missions or a longer period"
            )
    return missions


def _followed(design: Study, evaluator: Evaluator, *, to_a_precision: bool) -> tuple[FromNew, Histories]:
    """Further rounds follow the first until any precision and margin are reached, within the budget of events."""
    design = design._from_new()
    settings, first, length = design.simulation, _first_round(design), horizon_and_period(design)[0]
    from_new = FromNew(
        design.flat,
        Seed(settings.seed, (MISSIONS,)),
        evaluator.engine,
        ends=np.union1d(period_ends(design), [length]),
        times=times_drawn(design),
        run_tasks=evaluator.simulating("Following the horizon"),
    )
    if settings.missions or not to_a_precision:
        return from_new, from_new.histories(first)
    margin = settings.period_margin

    def too_wide(found: Histories) -> float:
        of_the_whole = from_new.precision(found) / settings.precision if settings.precision else 0.0
        return max(of_the_whole, from_new.period_margin(found) / margin if margin else 0.0)

    budget = min(settings.events or default_effort(design, DEFAULT_BUDGET), MAX_EVENTS)
    most = min(budget / (from_new.events + EVENTS_OF_A_START), MAX_READINGS / len(from_new.ends))
    return from_new, from_new.until(too_wide, first, int(most))


def _kept(loss: Loss) -> tuple[float, Interval]:
    """The share that is not lost, with its interval."""
    return 1 - loss.share, Interval(1 - loss.interval.high, 1 - loss.interval.low)


def _summary(design: Study, whole: Loss, losses: Floats, wholes: Floats) -> dict[str, Any]:
    """Of availability or of production, from each history's loss in each period, and each period's time or demand."""
    shares = np.clip(1 - losses / np.maximum(wholes, 1e-300), 0, 1)
    mean, mean_interval = _kept(whole)
    contract = design.simulation.contract
    chance, interval = (None, None) if contract is None else _chance(shares < contract - 1e-12)
    return {
        "mean": mean,
        "mean_interval": mean_interval,
        "percentiles": dict(zip(map(str, range(1, 100)), np.percentile(shares, range(1, 100)).tolist(), strict=True)),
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


def _periods(from_new: FromNew, found: Histories, ends: Floats) -> Iterator[Period]:
    """The stretches from time 0 to each of these ends in turn."""
    design, demand = from_new.design, from_new.design.demand
    wholes, losses = np.diff(demanded_until(design, ends), prepend=0), from_new.losses(found, ends, of_production=True)
    downtime, planned, restart = np.diff([found.mean(row, ends) for row in (DOWNTIME, PLANNED, OF_RESTARTS)], prepend=0)
    planned, restart = (part / np.maximum(wholes, 1e-300) for part in (planned, restart))
    lost = np.diff(found.lost[:, found.columns(ends)], prepend=0)
    for number, (start, end) in enumerate(zip([0.0, *ends[:-1].tolist()], ends.tolist(), strict=True)):
        period = Period(
            start=start,
            end=end,
            availability=1 - float(downtime[number]) / (end - start),
            loss_parts=LossParts.of(losses[number].share, float(planned[number]), float(restart[number])),
        )
        if demand:
            share, interval = _kept(losses[number])
            period = replace(
                period,
                lost=demand.mean * float(lost[:, number].mean()),
                production_availability=share,
                production_availability_interval=interval,
                unit=f"{demand.unit or 'capacity'} x {design.time_unit}",
                **_amounts(demand, wholes[[number]], lost[:, number]),
            )
        yield period


def horizon_from(from_new: FromNew, found: Histories) -> Horizon:
    """The results of histories that were read at the end of each period."""
    design, ends, missions = from_new.design, period_ends(from_new.design), len(found)
    downtime, lost = (np.diff(totals[:, found.columns(ends)], prepend=0) for totals in (found.downtime, found.lost))
    output = None
    if design.demand:
        wholes = np.diff(demanded_until(design, ends), prepend=0)
        summary = _summary(design, from_new.loss(found, of_production=True), lost, wholes)
        output = Output(**_amounts(design.demand, wholes, lost), **summary)
    down = np.minimum(found.down, missions)
    fewest, most = _binomial(down, missions)
    length, period = horizon_and_period(design)
    return Horizon(
        length=length,
        missions=missions,
        times=tuple(np.linspace(0, length, len(found.times)).tolist()),
        availability=tuple((1 - down / missions).tolist()),
        low=tuple((1 - most).tolist()),
        high=tuple((1 - fewest).tolist()),
        reliability=tuple(found.reliability.tolist()),
        period=period,
        contract=design.simulation.contract,
        production=output,
        periods=tuple(_periods(from_new, found, ends)) if len(ends) <= MOST_LISTED else (),
        total=next(_periods(from_new, found, found.ends[-1:])),
        **_summary(design, from_new.loss(found, of_production=False), downtime, np.diff(ends, prepend=0)),
    )


def horizon_of(design: Study, evaluator: Evaluator) -> Horizon:
    return horizon_from(*_followed(design, evaluator, to_a_precision=True))


def _with_exact_means(period: Period, life: Life) -> Period:
    assert period.demanded is not None and life.design.demand is not None
    before = life.totals(np.array([period.start]))[:, 0] if period.start else 0.0
    downtime, lost, _, planned = (life.totals(np.array([period.end]))[:, 0] - before).tolist()
    mean_demand, demanded = life.design.demand.mean, period.demanded or math.inf
    share = mean_demand * lost / demanded
    return replace(
        period,
        availability=1 - downtime / (period.end - period.start),
        lost=mean_demand * lost,
        production_availability=1 - share,
        production_availability_interval=Interval(1 - share, 1 - share),
        loss_parts=LossParts.of(share, mean_demand * planned / demanded, 0.0),
    )


def _of_a_solved_life(design: Study, evaluator: Evaluator) -> Horizon:
    """The formula gives the means. The percentiles and the reliability still take histories."""
    life, horizon = life_of(design), horizon_from(*_followed(design, evaluator, to_a_precision=False))
    assert horizon.total is not None and horizon.production is not None and life.system.production is not None
    available, delivered = life.system.availability, life.system.production.availability
    at_each_time = tuple((1 - life.unavailability(np.array(horizon.times))).tolist())
    return replace(
        horizon,
        availability=at_each_time,
        low=at_each_time,
        high=at_each_time,
        mean=available,
        mean_interval=Interval(available, available),
        production=replace(horizon.production, mean=delivered, mean_interval=Interval(delivered, delivered)),
        periods=tuple(_with_exact_means(period, life) for period in horizon.periods),
        total=_with_exact_means(horizon.total, life),
        is_exact=True,
    )


def _short_of_the_margin(design: Study, horizon: Horizon) -> list[str]:
    intervals = (one.production_availability_interval for one in horizon.periods)
    reached = max((one.half_width for one in intervals if one), default=0.0)
    if reached <= (wanted := design.simulation.period_margin or math.inf):
        return []
    remedy = "Give more missions, or leave them out" if design.simulation.missions else "Raise --events"
    return [f"After {horizon.missions:,} histories one period has a margin of {reached:.2g}, not {wanted:g}. {remedy}."]


def with_horizon(found: Evaluation, evaluator: Evaluator) -> Evaluation:
    """A life that was simulated on its own has its horizon already, from the same histories."""
    if found.by == "exact" and found.design._life:
        return replace(found, horizon=_of_a_solved_life(found.design, evaluator))
    horizon = found.horizon or horizon_of(found.design, evaluator)
    return replace(found, horizon=horizon, warnings=(*found.warnings, *_short_of_the_margin(found.design, horizon)))
