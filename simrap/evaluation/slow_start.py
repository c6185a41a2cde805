"""Whether a plant reaches its steady state within its life.

Two things can take centuries. The duty passes from one member to an unlike one and stays there, or units wear out, or
gather hidden failures, so slowly that they are young for the plant's whole life.
"""

from dataclasses import replace

import numpy as np

from simrap.core.errors import StudyError
from simrap.core.intervals import Interval
from simrap.core.seed import MISSIONS, Seed
from simrap.exact.from_new import unavailability_from_new
from simrap.model import Study
from simrap.model.rules.imperfect_repair import ImperfectRepair
from simrap.model.units import year_in
from simrap.results import Evaluation
from simrap.results.slow_start import SlowStart
from simrap.simulation.engines import default_effort

YEARS = 30
"""A plant's life, unless `[economics]` gives it."""
_FAR = 1.5
"""The ratio of two unavailabilities from which the difference is told."""
_EVENTS, _FEWEST_HISTORIES, _MOST_HISTORIES = 500_000, 20, 5_000
_BRANCH = 2**20 + 1


def _duty_stays(design: Study) -> bool:
    blocks = (block for block in design.blocks if block.has_standby and not (block.revert or block.copies_of))
    return any(blocks) or any(one.has_spares and len(one.installed) > 1 for one in design.subsystems)


def _ages_slowly(design: Study, life: float) -> bool:
    """The units of an existing plant are not new, so their first years tell nothing."""
    if design.search.installed or design.fitted:
        return False
    modes = (mode for _, mode in design.installed_by_mode() if mode.ttf and not mode.ttf.is_exponential)
    if any(mode.cycle * ImperfectRepair().cycles_remembered(mode) > life / 3 for mode in modes):
        return True
    return any(subsystem.is_periodic and subsystem.test_interval > life for subsystem in design.subsystems)


def _simulated(design: Study, life: float) -> tuple[float, Interval] | None:
    """None where a life has so many events that it cannot be followed often."""
    from simrap.core.intervals import skewed_t_margins
    from simrap.simulation.statistics.histories import HistoryGroup
    from simrap.simulation.statistics.intervals import ENOUGH_OUTAGES, long_outage
    from simrap.simulation.statistics.run_length import event_rate

    try:
        design.check_can_simulate()
    except StudyError:
        return None
    units = sum(subsystem.units for subsystem in design.flat.subsystems)
    count = min(int(default_effort(design, _EVENTS) / (event_rate(design) * life + 5 * units)), _MOST_HISTORIES)
    if count < _FEWEST_HISTORIES:
        return None
    seed, end = Seed(design.simulation.seed, (MISSIONS, _BRANCH)), np.array([life])
    shares = HistoryGroup(design.flat, seed, "fast", count, end)().downtime[:, 0] / life
    mean = float(shares.mean())
    below, above = skewed_t_margins((shares - mean) / count, count - 1)
    if np.count_nonzero(shares) < ENOUGH_OUTAGES:  # allow for outages that none happened to have
        above += 3.7 * max(long_outage(design, one) for one in design.subsystems) / life / count
    return mean, Interval(max(mean - 2 * below, 0.0), mean + 2 * above)


def slow_start_of(found: Evaluation) -> SlowStart | None:
    """None unless the first years are clearly better or worse than the steady state."""
    design, year = found.design, year_in(found.design.time_unit)
    years = design.economics.years if design.economics else YEARS
    if year is None or not found.unavailability:
        return None
    life, duty_stays = years * year, _duty_stays(design)
    ages_slowly = _ages_slowly(design, life)
    if not (duty_stays or ages_slowly):
        return None

    by_chain = found.by == "exact" and not ages_slowly
    early, interval = unavailability_from_new(design, life, _duty_stays) if by_chain else None, None
    if early is None:
        if (simulated := _simulated(design, life)) is None:
            return None
        early, interval = simulated
    steady = found.unavailability_interval or Interval(found.unavailability, found.unavailability)
    low, high = interval or (early, early)
    is_worse = early > _FAR * found.unavailability and low > steady.high
    is_better = _FAR * high < found.unavailability and high < steady.low
    if not (is_worse or is_better):
        return None
    remedy = f"--horizon {life:.10g} follows those years."
    if any(block.has_standby and not block.revert for block in design.blocks):
        remedy += " If the first member of a standby block takes its duty back once repaired, give revert = true."
    return SlowStart(
        years=years,
        unavailability=early,
        interval=interval,
        steady_state=found.unavailability,
        is_a_safety_function=found.safety is not None,
        remedy=remedy,
    )


def with_slow_start(found: Evaluation) -> Evaluation:
    slow_start = slow_start_of(found)
    return (
        replace(found, slow_start=slow_start, warnings=(slow_start.sentence, *found.warnings)) if slow_start else found
    )
