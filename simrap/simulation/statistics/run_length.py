"""How long to warm up and how long to run at the least, judged from the distributions before any event is drawn.

Lengths are counted in events, so a budget is met exactly and no run can go on for ever.
"""

import math
from dataclasses import dataclass

from simrap.model import Component, Study, Subsystem
from simrap.model.rules import RULES
from simrap.model.rules.rule import STANDBY_TTF, TTF
from simrap.simulation.streams import times_of

BATCHES = 40
"""Batches in a round, over all its replications: the degrees of freedom of the interval."""

_SHORTEST_BATCH = 200
_WARM_UP_SHARE = 0.05
_MEMORY_CYCLES = 5
_LARGEST_CV2 = 400
_MOST_TAIL_CYCLES = 500_000
_ENOUGH_SEEN = 100
_DORMANT = 500_000
"""Events of the plant for each failure of one unit."""


@dataclass(frozen=True)
class Round:
    """`replications` independent runs, each a warm-up and then `batches` batches."""

    replications: int
    batches: int
    warm_up_events: int
    batch_events: int

    @property
    def events(self) -> int:
        return self.replications * (self.warm_up_events + self.batches * self.batch_events)


@dataclass(frozen=True)
class RunLength:
    memory: float
    """Events after which the plant has forgotten its state. No warm-up or batch should be shorter."""
    tails: float
    """Events needed for the rare long times to be seen often enough that a mean is near normal."""

    def shortest(self, replications: int) -> int:
        """The events of the shortest round that can be trusted."""
        batches = _batches(replications)
        return math.ceil(max(replications * (batches + 1) * self.memory, self.tails / (1 - _WARM_UP_SHARE)))

    def round(self, events: float, replications: int) -> Round:
        """Share out about `events`. The warm-up grows with the run, so its bias falls faster than the interval."""
        batches = _batches(replications)
        each = events / replications
        warm_up = max(min(self.memory, each / (batches + 1)), _WARM_UP_SHARE * each)
        return Round(replications, batches, int(warm_up), max(int((each - warm_up) / batches), 1))


def _batches(replications: int) -> int:
    return math.ceil(BATCHES / replications)


def _event_rate(subsystem: Subsystem, component: Component, *, is_first: bool) -> float:
    """Events per unit of time from this component's units, on the high side: as if all ran and none waited."""
    rate = 2 / component.cycle
    if subsystem.has_spares and component.standby.ttf is not None and is_first:
        rate += 2 / (component.standby.ttf.mean + component.times[1].mean)
    return rate * (component.count or 0) * (1 + sum(rule.events_in_a_cycle(component) for rule in RULES) / 2)


def _squared_cv(component: Component) -> float:
    ttf, ttr = component.times
    return (ttf.variance + ttr.variance) / (ttf.mean + ttr.mean) ** 2


def _drift_time(component: Component) -> float:
    """Time for a unit to lose the phase that it started in: the ripple fades as exp(-2 pi^2 cv^2 cycles)."""
    ttf = component.times[0]
    # Each failure before the age of maintenance shifts the phase, which is otherwise locked to that age.
    spread = float(ttf.law.cdf(component.maintenance_age)) / 10 if component.is_maintained else math.inf
    if component.maintenance is not None:
        spread += component.maintenance.duration.variance / component.cycle**2
    spread = min(spread, _squared_cv(component))
    return 0.5 * component.cycle / spread if spread > 1e-12 else 0.0


def _tail_cycles(design: Study, subsystem: Subsystem, component: Component) -> float:
    """Cochran's rule: a mean of n draws is near normal when n > 25 skewness^2."""
    others = times_of(design, subsystem, component).items()
    times = [*component.times, *(time for purpose, time in others if purpose not in (TTF, STANDBY_TTF))]
    cycles = 25 * min(max(abs(time.skewness) for time in times), 1e6) ** 2
    if component.is_maintained and (failing := float(component.times[0].law.cdf(component.maintenance_age))) > 0:
        cycles = (cycles + 100) / failing  # only the cycles that end in a failure show the repair time
    return min(cycles, _MOST_TAIL_CYCLES)


def event_rate(design: Study) -> float:
    design = design.flat
    of_units = sum(
        _event_rate(subsystem, mode, is_first=not number)
        for subsystem, component in design.installed()
        for number, mode in enumerate(component.by_mode)
    )
    return of_units + sum(rule.event_rate(design) for rule in RULES)


def batch_period(design: Study, events: int) -> float:
    """The interval of the weightiest shutdown, if a batch of so many events spans some; else 0.

    Batches that end on its calendar hold whole numbers of it, so that it adds nothing to their spread.
    """
    rate = event_rate(design) if design.stops else 0.0
    fitting = [stop.shutdown for stop in design.stops if 2 * stop.shutdown.interval * rate <= events]
    return max(fitting, key=lambda one: one.duration.mean).interval if fitting else 0.0


def _is_dormant(component: Component, rate: float) -> bool:
    return component.cycle * rate > _DORMANT and not component.hidden


def dormant_share(design: Study) -> float:
    """The most unavailability that the units can add which practically never fail."""
    rate, modes = event_rate(design), design.installed_by_mode()
    return sum(
        (c.count or 0) * (c.times[1].mean + sum(rule.delay(design, s) for rule in RULES)) / c.cycle
        for s, c in modes
        if _is_dormant(c, rate)
    )


def run_length(design: Study, *, with_dormant: bool = True) -> RunLength:
    rate = event_rate(design)
    installed = [(s, c) for s, c in design.installed_by_mode() if with_dormant or not _is_dormant(c, rate)]
    lasting = max((time for rule in RULES for time in rule.lasting(design)), default=0.0)
    seen = _ENOUGH_SEEN * max((time for rule in RULES for time in rule.rare(design)), default=0.0)
    spans = (
        _MEMORY_CYCLES
        * c.cycle
        * (1 + min(_squared_cv(c), _LARGEST_CV2))
        * max(rule.cycles_remembered(c) for rule in RULES)
        for _, c in installed
    )
    forgetting = max([*spans, _MEMORY_CYCLES * lasting])
    # It takes two units to be in step, so the slowest to drift does not count.
    drifts = sorted(_drift_time(c) for _, c in installed for _ in range(min(c.count or 0, 2)))[:-1]
    seen = max(
        seen, _ENOUGH_SEEN * max((c.cycle / (c.count or 1) for _, c in installed if design.has_assets), default=0)
    )
    tails = max([seen, *(_tail_cycles(design, s, c) * c.cycle / (c.count or 1) for s, c in installed)])
    return RunLength(memory=max(rate * max([forgetting, *drifts]), _SHORTEST_BATCH), tails=rate * tails)
