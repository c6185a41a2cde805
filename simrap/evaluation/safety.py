"""Whether a plant is a safety function, and its probability of failure on demand over time."""

from dataclasses import replace

import numpy as np

from simrap import exact
from simrap.core.arrays import Floats
from simrap.core.seed import MISSIONS, Seed
from simrap.evaluation.evaluator import Evaluator
from simrap.model import Study
from simrap.model.rules.hidden_failures import HiddenFailures
from simrap.results import Evaluation
from simrap.results.safety import SafetyFunction
from simrap.simulation.engines import start
from simrap.simulation.statistics.run_length import event_rate, run_length

_POINTS, _ROUNDS_AT_ONCE = 240, 2_000
_FEWEST_SEEN, _ENOUGH_SEEN = 30, 1_000
"""Rounds of the tests that are expected to be down at any one time."""
_MOST_EVENTS = 3e7
_PRECISION = 0.2


def _hides_a_stop(design: Study) -> bool:
    return design.asked is None and any(
        one.hidden and not (component.modes and component.modes[number].runs_at)
        for _, component in design.installed()
        for number, one in enumerate(component.by_mode)
    )


def _simulated(design: Study, engine: str, pfd: float) -> tuple[Floats, Floats]:
    """One long history, folded on the longest interval."""
    period, rate = max(s.test_interval for s in design.subsystems if s.is_periodic), event_rate(design)
    affordable = _MOST_EVENTS / (1 if engine == "fast" else 200) / (rate * period + _POINTS)
    if (rounds := int(min(_ENOUGH_SEEN / pfd, affordable))) * pfd < _FEWEST_SEEN:
        return np.zeros(0), np.zeros(0)
    plant, times = (
        start(design, Seed(design.simulation.seed, (MISSIONS, 2**20)), engine),
        (np.arange(_POINTS) + 0.5) / _POINTS,
    )
    first, down = int(min(run_length(design).memory / rate / period, rounds)) + 1, np.zeros(_POINTS)
    for some in np.array_split(np.arange(first, first + rounds), rounds // _ROUNDS_AT_ONCE + 1):
        down += plant.trace(period * np.add.outer(some, times).ravel())[0].reshape(-1, _POINTS).sum(axis=0)
    return period * times, down / rounds


def safety_of(found: Evaluation, evaluator: Evaluator, *, in_detail: bool = True) -> SafetyFunction | None:
    """None unless more than half the downtime would go with the hidden failures. The saw-tooth is a detail."""
    design = found.design
    if not (_hides_a_stop(design) and found.unavailability):
        return None
    safety = SafetyFunction(pfd_avg=found.unavailability, pfd_interval=found.unavailability_interval)
    if found.horizon and HiddenFailures().why_no_steady_state(design):
        return replace(safety, times=found.horizon.times, pfd=tuple(1 - up for up in found.horizon.availability))
    if design.why_no_steady_state() or not any(subsystem.is_periodic for subsystem in design.subsystems):
        return None
    evaluator = evaluator if design.own_model else replace(evaluator, engine="fast")  # the same figures, sooner
    noticed = evaluator.figures("Looking for a safety function", [HiddenFailures().without(design)], _PRECISION)[0]
    if noticed.unavailability > found.unavailability / 2:
        return None
    if not in_detail:
        return safety
    if found.by == "exact":
        times, pfd = exact.over_a_period(design, _POINTS)
    else:
        times, pfd = _simulated(design.flat, evaluator.engine, found.unavailability)
    return replace(safety, times=tuple(times.tolist()), pfd=tuple(pfd.tolist()))
