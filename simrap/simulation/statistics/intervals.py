"""From batches to figures with 95 % intervals. docs/background/model.md explains the method."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import gammaincinv

from simrap.core.arrays import Floats
from simrap.core.intervals import Interval, skewed_t_margins
from simrap.model import Distribution, Figures, Study, Subsystem
from simrap.model.figures import Counted, CrewFigures, Spending, StockFigures, StoreFigures
from simrap.model.rules import RULES
from simrap.model.structure.joining import can_join, network_for, of_independent, weights_of
from simrap.model.structure.probability import plant_chances
from simrap.model.structure.scale import least_losses, scale_of
from simrap.simulation.statistics.replication import Batches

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
    production: "Measured | None" = None
    unplanned: "Measured | None" = None

    @property
    def figures(self) -> Figures:
        centre = self.point.unavailability
        interval = Interval(max(centre - self.below, 0.0), min(centre + self.above, 1.0))
        production = self.production.figures if self.production else None
        unplanned = self.unplanned.figures if self.unplanned else None
        return replace(self.point, unavailability_interval=interval, production=production, unplanned=unplanned)

    @property
    def precision(self) -> float:
        """The half-width relative to the smaller of A and 1 - A."""
        half_width, smaller = (self.below + self.above) / 2, min(self.point.availability, self.point.unavailability)
        own = half_width / smaller if smaller > 0 else math.inf if half_width > 0 else 0.0
        return max([own, *(other.precision for other in (self.production, self.unplanned) if other)])


def degrees_of_freedom(weights: Floats) -> float:
    """Satterthwaite's, for batches of unequal length."""
    return max(float(weights.sum() ** 2 / (weights**2).sum()) - 1, 1.0)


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
    return max(time.long_spell for time in times)


def long_outage(design: Study, subsystem: Subsystem) -> float:
    """A cautious guess at an outage's length: a test, a part, any queue for shared crews, a repair and a switch."""
    rivals = list(filter(design.shares_crews, design.subsystems)) if design.shares_crews(subsystem) else [subsystem]
    components = [mode for rival in rivals for component in rival.installed for mode in component.by_mode]
    work = [c.times[1] for c in components] + [c.maintenance.duration for c in components if c.maintenance]
    work += [mode.breakdown.ttr for c in subsystem.installed for mode in c.modes if mode.breakdown]
    queue = 1 + sum(rival.units for rival in rivals if rival is not subsystem) / (design.system.crews or 1)
    before = sum(rule.delay(design, subsystem) for rule in RULES)
    return before + queue * _long_spell(work) + (_long_spell([subsystem.switch.time]) if subsystem.has_spares else 0.0)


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


def _unseen_in_a_diagram(design: Study, parts: Sequence[Measured], centre: float) -> tuple[float, float]:
    """Subsystems that were seldom seen down may back each other up, and then no weight shows what they can do."""
    ends = [
        [min(max(one.point.unavailability + one.too_few * margin, 0.0), 1.0) for margin in (-one.below, one.above)]
        for one in parts
    ]
    low, high = plant_chances(network_for(design), 1 - np.array(ends), np.array(ends))[1].tolist()
    return max(centre - low, 0.0), max(high - centre, 0.0)


def joined(design: Study, parts: Sequence[Measured], freedom: float) -> Measured:
    """Independent subsystems. Joining their estimates is as good where the whole system is seldom seen up or down."""
    if len(parts) == 1:
        return parts[0]
    weighted = list(zip(weights_of(design, [part.point for part in parts]), parts, strict=True))
    errors = np.concatenate([weight * part.errors * (not part.too_few) for weight, part in weighted])
    below, above = skewed_t_margins(errors, freedom)
    below = max(below, *(weight * part.below for weight, part in weighted if not part.too_few), 0.0)
    above = max(above, *(weight * part.above for weight, part in weighted if not part.too_few), 0.0)
    unseen_below = math.hypot(*(weight * part.below for weight, part in weighted if part.too_few))
    unseen_above = math.hypot(*(weight * part.above for weight, part in weighted if part.too_few))
    point = of_independent(design, [part.point for part in parts])
    if design.blocks and any(part.too_few for part in parts):
        unseen_below, unseen_above = _unseen_in_a_diagram(design, parts, point.unavailability)
    elif point.availability == 0:  # some subsystem was never seen up, so no weight means anything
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
    spent, time = batches.growth("spent"), float(batches.time.sum())
    if not spent.any() or not time:
        return Spending()
    repairs, jobs = (spent.sum(axis=0) / time).tolist()
    errors = (spent.sum(axis=1) - (repairs + jobs) * batches.time) / time
    margin = sum(skewed_t_margins(errors, degrees_of_freedom(batches.events))) / 2
    sizes = float(np.linalg.norm(errors) * np.linalg.norm(downtime_errors))
    return Spending(repairs, jobs, margin, float(errors @ downtime_errors) / sizes if sizes else 0.0)


def _above_floor(batches: Batches, column: int, design: Study, floor: float, *, has_rate: bool) -> Measured:
    """The engines leave out what the plant falls short by even at full capacity, since there is no doubt about that."""
    found, room = _measure(batches, column, design, design.subsystems), max(1 - floor, 0.0)
    down = min(found.point.unavailability, room)
    frequency = found.point.failure_frequency if has_rate else None
    point = Figures(availability=room - down, unavailability=floor + down, failure_frequency=frequency)
    above = min(found.above, room - down)
    return replace(found, point=point, above=above, too_few=found.too_few and above > 1e-3 * floor)


def _against_demand(batches: Batches, design: Study) -> Measured:
    scale, (lost, short) = scale_of(design), least_losses(design)
    production = _above_floor(batches, -2, design, lost, has_rate=False)
    system = _above_floor(batches, -1, design, short, has_rate=len(scale.needs) == 1 or design.follows_the_flow)
    values, bins = np.unique(batches.capacity[:, 0].astype(np.int64), return_inverse=True)
    times = np.bincount(bins, batches.capacity[:, 1])
    capacity = tuple(zip(map(scale.amount, values.tolist()), (times / (times.sum() or 1)).tolist(), strict=True))
    point, too_few = replace(system.point, capacity=capacity), system.too_few or production.too_few
    return replace(system, point=point, too_few=too_few, production=production)


def _stocks(counted: Counted, design: Study) -> Iterator[StockFigures]:
    for stock, (requests, filled, waited) in zip(design.stocks, counted.total.tolist(), strict=True):
        yield StockFigures(stock.name, filled / requests if requests else None, waited / requests if requests else None)


def _crews(counted: Counted, design: Study) -> Iterator[CrewFigures]:
    time = counted.time or 1.0
    for crew, (taken, waited, worked) in zip(design.crews, counted.total.tolist(), strict=False):
        busy = min(worked / time / (crew.shift.share if crew.shift else 1.0), size := design.size_of(crew))
        yield CrewFigures(crew.name, busy / size, waited / taken if taken else None, busy, taken / time)


def _stores(counted: Counted, design: Study) -> Iterator[StoreFigures]:
    shares = (counted.total / (counted.time or 1.0)).tolist()
    for store, (mean, empty, full, *between) in zip(design._held_stores, shares, strict=False):
        yield StoreFigures(store.name, mean, empty, full, tuple(between))


def counted_figures(system: Measured, batches: Batches, design: Study) -> dict[str, Any]:
    """The fields of `Figures` that only plain simulation gives, since rare-event methods follow the outages alone."""
    counters = batches.counters()
    downtime_errors = (system.production or system).errors.reshape(-1, len(batches.time)).sum(axis=0)
    planned, restart = (counters["losses"].total / (counters["losses"].time or 1.0)).tolist()
    return {
        "counters": counters,
        "_planned_loss": planned,
        "_restart_loss": restart,
        "capacity": system.point.capacity,
        "spending": _spending(batches, downtime_errors),
        "stocks": tuple(_stocks(counters["stocks"], design)),
        "crews": tuple(_crews(counters["crews"], design)),
        "stores": tuple(_stores(counters["stores"], design)),
    }


def _with_unplanned(system: Measured, batches: Batches, design: Study) -> Measured:
    """Shutdowns are outages that tell nothing of failures, so the rest is measured and counted apart."""
    totals = (batches.downtime[:, -1], batches.outages[:, -1], batches.seen[:, -1])
    planned = batches.growth("planned").T[[0, 1, -1]]  # only branching sees other outages than it counts
    downtime, outages, seen = (np.maximum(total - own, 0)[:, None] for total, own in zip(totals, planned, strict=True))
    floor = least_losses(design)[1] if design.demand else 0.0
    rest = replace(batches, downtime=downtime, outages=outages, seen=seen)
    unplanned = _above_floor(rest, 0, design, floor, has_rate=system.point.failure_frequency is not None)
    below, above = skewed_t_margins(system.errors, degrees_of_freedom(batches.events))
    if system.outages - unplanned.outages >= ENOUGH_OUTAGES:
        system = replace(system, below=max(below, unplanned.below), above=max(above, unplanned.above))
    too_few = system.too_few or unplanned.too_few
    return replace(system, unplanned=unplanned, outages=unplanned.outages, too_few=too_few)


def measure(batches: Batches, design: Study) -> tuple[Measured, list[Measured]]:
    """The system, and each subsystem, of a design with no copies."""
    parts = [_measure(batches, i, design, [subsystem]) for i, subsystem in enumerate(design.subsystems)]
    if design.demand:
        system = _against_demand(batches, design)
    elif can_join(design) and not design.runs_in_lockstep:
        system = joined(design, parts, degrees_of_freedom(batches.events))
    else:
        system = _measure(batches, -1, design, design.subsystems)
    if design.stops:
        system = _with_unplanned(system, batches, design)
    return system, parts
