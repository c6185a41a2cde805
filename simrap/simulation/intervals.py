"""From batches to figures with 95 % intervals. docs/model.md explains the method."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaincinv, stdtrit

from simrap.model import Distribution, Figures, Interval, Study, Subsystem
from simrap.model.distributions.base import Floats
from simrap.model.figures import Spending, in_series, others_up
from simrap.simulation.replication import Batches

TAIL = 0.025
ENOUGH_OUTAGES = 50


@dataclass(frozen=True)
class Measured:
    """An estimate, and how far the truth may lie `below` and `above` its unavailability."""

    point: Figures
    below: float
    above: float
    outages: int
    too_few: bool
    errors: Floats
    """Each batch's part in the error of the estimate. They sum to zero."""

    @property
    def figures(self) -> Figures:
        centre = self.point.unavailability
        interval = Interval(max(centre - self.below, 0.0), min(centre + self.above, 1.0))
        return replace(self.point, unavailability_interval=interval)

    @property
    def precision(self) -> float:
        """The half-width relative to the smaller of A and 1 - A."""
        half_width, smaller = (self.below + self.above) / 2, min(self.point.availability, self.point.unavailability)
        return half_width / smaller if smaller > 0 else math.inf if half_width > 0 else 0.0


def degrees_of_freedom(weights: Floats) -> float:
    """Satterthwaite's, for batches of unequal length."""
    return max(float(weights.sum() ** 2 / (weights**2).sum()) - 1, 1.0)


def skewed_t_margins(errors: Floats, freedom: float) -> tuple[float, float]:
    """Student's interval with the skewness correction of Willink (2005), as margins below and above."""
    largest = float(np.abs(errors).max())
    if largest == 0:
        return 0.0, 0.0
    scaled = errors / largest  # cubes of an error of 1e-120 would underflow
    spread = math.sqrt(float((scaled**2).sum()) * (freedom + 1) / freedom)
    a = float((scaled**3).sum()) / spread**3 / 6

    def corrected(t: float) -> float:
        return (math.cbrt(1 + 6 * a * (t - a)) - 1) / (2 * a) if abs(a) > 1e-9 else t

    t = float(stdtrit(freedom, 1 - TAIL))
    return corrected(t) * spread * largest, -corrected(-t) * spread * largest


def _gamma_quantile(mean: float, variance: float, share: float) -> float:
    return float(gammaincinv(mean**2 / variance, share)) * variance / mean if mean**2 > 0 and variance > 0 else mean


def _few_spell_margins(share: float, variance: float, spells: int, unseen: float) -> tuple[float, float]:
    """The gamma interval of Fay and Feuer (1997) for a sum of few terms. It allows for one long spell not yet seen."""
    one = share / max(spells, 1)
    variance, unseen = max(variance, share * one), max(unseen, one)
    low = _gamma_quantile(share, variance, TAIL)
    high = _gamma_quantile(share + unseen, variance + unseen**2, 1 - TAIL)
    return share - low, min(high, 1.0) - share


def _long_spell(times: Sequence[Distribution]) -> float:
    """The largest mean, or mean of what is left at a random instant, among these times."""
    left = [min(time.moment(2) / (2 * time.mean), 100 * time.mean) for time in times if time.mean > 0]
    return max([*left, *(time.mean for time in times)])


def long_outage(design: Study, subsystem: Subsystem) -> float:
    """A cautious guess at the length of an outage: a whole repair and a switch, after any queue for shared crews."""
    sharing = [other for other in design.subsystems if design.shares_crews(other)]
    rivals = sharing if design.shares_crews(subsystem) else [subsystem]
    components = [component for rival in rivals for component in rival.installed]
    work = [c.times[1] for c in components] + [c.maintenance.duration for c in components if c.maintenance]
    queue = 1 + sum(rival.units for rival in rivals if rival is not subsystem) / (design.system.crews or 1)
    return queue * _long_spell(work) + (_long_spell([subsystem.switch.time]) if subsystem.has_spares else 0.0)


def _measure(batches: Batches, column: int, design: Study, subsystems: Sequence[Subsystem]) -> Measured:
    """The ratio of downtime to time for one monitor, which watches `subsystems`."""
    downtime, outages = np.clip(batches.downtime[:, column], 0, batches.time), int(batches.seen[:, column].sum())
    time = float(batches.time.sum())
    if time == 0:
        return Measured(Figures(availability=1.0, unavailability=0.0), 0.0, 1.0, 0, True, np.zeros_like(downtime))
    down, up = float(downtime.sum()) / time, float((batches.time - downtime).sum()) / time
    point = Figures(
        availability=up, unavailability=down, failure_frequency=float(batches.outages[:, column].sum()) / time
    )
    errors = (downtime - down * batches.time) / time
    if outages >= ENOUGH_OUTAGES:
        below, above = skewed_t_margins(errors, degrees_of_freedom(batches.events))
        # Even clockwork, whose batches are all alike, is uncertain by the spell at which a batch is cut.
        cut = min(up, down) / outages * len(downtime) ** 0.5
        return Measured(point, max(below, cut), max(above, cut), outages, False, errors)
    variance = float((errors**2).sum())
    if down <= up:
        unseen = max(long_outage(design, subsystem) for subsystem in subsystems) / time
        below, above = _few_spell_margins(down, variance, outages, unseen)
    else:
        unseen = _long_spell([c.times[0] for subsystem in subsystems for c in subsystem.installed]) / time
        above, below = _few_spell_margins(up, variance, outages, unseen)
    return Measured(point, below, above, outages, unseen > 0, errors)


def joined_in_series(parts: Sequence[Measured], freedom: float) -> Measured:
    """Independent subsystems. The product of their estimates is as good where the whole system is seldom seen up."""
    if len(parts) == 1:
        return parts[0]
    weighted = list(zip(others_up([part.point for part in parts]), parts, strict=True))
    errors = np.concatenate([weight * part.errors * (not part.too_few) for weight, part in weighted])
    below, above = skewed_t_margins(errors, freedom)
    below = max(below, *(weight * part.below for weight, part in weighted if not part.too_few), 0.0)
    above = max(above, *(weight * part.above for weight, part in weighted if not part.too_few), 0.0)
    unseen_below = math.hypot(*(weight * part.below for weight, part in weighted if part.too_few))
    unseen_above = math.hypot(*(weight * part.above for weight, part in weighted if part.too_few))
    point = in_series([part.point for part in parts])
    if point.availability == 0:  # some subsystem was never seen up, so no weight means anything
        unseen_below = math.prod(min(part.point.availability + part.below, 1.0) for part in parts)
    return Measured(
        point,
        below=math.hypot(below, unseen_below),
        above=math.hypot(above, unseen_above),
        outages=sum(part.outages for part in parts),
        too_few=unseen_below + unseen_above > below + above,
        errors=errors,
    )


def _spending(batches: Batches, downtime_errors: Floats) -> Spending:
    """A ratio of money to time, as the unavailability is one of downtime to time."""
    if not batches.spent.any() or not (time := float(batches.time.sum())):
        return Spending()
    repairs, jobs = (batches.spent.sum(axis=0) / time).tolist()
    errors = (batches.spent.sum(axis=1) - (repairs + jobs) * batches.time) / time
    margin = sum(skewed_t_margins(errors, degrees_of_freedom(batches.events))) / 2
    sizes = float(np.linalg.norm(errors) * np.linalg.norm(downtime_errors))
    return Spending(repairs, jobs, margin, float(errors @ downtime_errors) / sizes if sizes else 0.0)


def measure(batches: Batches, design: Study) -> tuple[Measured, list[Measured]]:
    """The system, and each subsystem."""
    parts = [_measure(batches, i, design, [subsystem]) for i, subsystem in enumerate(design.subsystems)]
    if design.is_coupled or design.runs_in_lockstep:
        system = _measure(batches, len(parts), design, design.subsystems)
    else:
        system = joined_in_series(parts, degrees_of_freedom(batches.events))
    spending = _spending(batches, system.errors.reshape(-1, len(batches.time)).sum(axis=0))
    return replace(system, point=replace(system.point, spending=spending)), parts
