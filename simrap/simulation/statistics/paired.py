"""Two designs on common random numbers, over the same stretches of time.

Each unit has its own streams, so it draws the same times in both designs, also where a unit or a crew is added. What
the two have in common then cancels in each replication's difference.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.seed import Seed
from simrap.model import Figures, Study, Subsystem
from simrap.simulation.engines import start
from simrap.simulation.statistics.intervals import Measured, counted_figures, degrees_of_freedom, long_outage, measure
from simrap.simulation.statistics.replication import Batches, Replication
from simrap.simulation.statistics.rounds import next_share
from simrap.simulation.statistics.run_length import BATCHES, RunLength, dormant_share, event_rate, run_length

_FIRST_LOOK, _WARM_UPS, _MOST_REPLICATIONS = 0.6, 10, 120
"""A run that ends as soon as its interval looks narrow enough tends to end where that is too narrow by chance. So the
first round must be well within the goal, each further one at least doubles the run, and long rounds have more
replications, each of at least so many warm-ups."""
_ENOUGH_UNLIKE = 20
"""Replications in which the two designs differ, below which their spread may not show what can happen."""
_UNSEEN_OUTAGES = 3
"""The rule of three: what never happened in a run may, at 95 %, happen so often in such runs."""


@dataclass(frozen=True)
class Sample:
    """A result of one design. `errors` are each replication's part in its error, and sum to zero."""

    value: float
    errors: Floats
    below: float = 0.0
    above: float = 0.0
    """Further margins, for outages that were seen too seldom for `errors` to show them."""


@dataclass(frozen=True)
class Side:
    """One design of a pair: its unavailability, its share of production lost, and the errors of its spending."""

    figures: Figures
    down: Sample
    lost: Sample | None
    spending_errors: Floats


@dataclass(frozen=True)
class Pair:
    sides: tuple[Side, Side]
    freedom: float
    events: int
    """Of both designs."""
    is_too_short: bool
    """Whether the budget was too small for the designs to forget their start."""


@dataclass(frozen=True)
class _PairedReplication:
    """The design with more events runs for a number of them, and the other is read at the same instants."""

    leader: Replication
    follower: Study

    def __call__(self) -> tuple[Batches, Batches, int]:
        """The batches of each, and the follower's events."""
        ahead, plan = self.leader.readings(), self.leader.plan
        plant = start(self.follower, self.leader.seed, self.leader.engine, plan.events // plan.replications)
        behind = []
        for reading in ahead:
            plant.advance(2**62, reading.time)
            behind.append(plant.read())
        return Batches.between(ahead), Batches.between(behind), behind[-1].events


def _is_seldom_unlike(ours: Batches, theirs: Batches, subsystems: int) -> bool:
    """Whether the subsystems went other ways, and yet the plant's downtime was nearly always the same."""
    if ours.downtime.shape != theirs.downtime.shape:
        return False
    unlike = np.abs(ours.downtime - theirs.downtime) > 1e-9 * ours.time[:, None]
    return bool(unlike[:, :subsystems].any() and unlike[:, -1].sum() < _ENOUGH_UNLIKE)


def _side(design: Study, batches: Batches, other: Study, other_batches: Batches) -> Side:
    system, parts = measure(batches, design)
    time, count = float(batches.time.sum()) or 1.0, len(batches.time)
    twins = {one.name: one for one in other.subsystems}
    changed: list[tuple[Subsystem, Measured]] = [
        (one, part) for one, part in zip(design.subsystems, parts, strict=True) if one != twins.get(one.name)
    ]
    seldom_down = [part for _, part in changed if part.too_few]
    unseen, is_joined = 0.0, len(system.errors) > count
    if not is_joined and _is_seldom_unlike(batches, other_batches, len(parts)):
        suspects = [one for one, _ in changed] or design.subsystems
        unseen = _UNSEEN_OUTAGES * max(long_outage(design, one) for one in suspects) / time

    def sample(found: Measured) -> Sample:
        doubtful = [found] if system.too_few else seldom_down
        below = math.hypot(*(one.below for one in doubtful))
        above = math.hypot(unseen, *(one.above for one in doubtful))
        return Sample(found.point.unavailability, found.errors.reshape(-1, count).sum(axis=0), below, above)

    figures = replace(system.figures, **counted_figures(system, batches, design))
    spending_errors = (batches.growth("spent").sum(axis=1) - figures.spending.total * batches.time) / time
    return Side(figures, sample(system), sample(system.production) if system.production else None, spending_errors)


def _length(leader: Study, follower: Study, negligible: float) -> RunLength:
    """Enough for both designs, in the events of the leader."""
    ours, theirs = (run_length(one, with_dormant=dormant_share(one) > negligible) for one in (leader, follower))
    pace = event_rate(leader) / event_rate(follower)
    return RunLength(max(ours.memory, pace * theirs.memory), max(ours.tails, pace * theirs.tails))


def simulate_pair(
    designs: Sequence[Study],
    seed: Seed,
    engine: str,
    budget: int,
    *,
    width: Callable[[Pair], float] | None,
    negligible: float,
) -> Pair:
    """Rounds of replications, until the `width` of the intervals is at most 1 or a design has had `budget` events.

    Without a `width`, one round takes the whole budget. Units that practically never fail lengthen the run only if
    they can add more than a `negligible` unavailability.
    """
    first, second = (design.flat for design in designs)
    is_swapped = event_rate(second) > event_rate(first)
    leader, follower = (second, first) if is_swapped else (first, second)
    length = _length(leader, follower, negligible)
    shortest = length.shortest(BATCHES)  # one batch to a replication, since the designs drift apart as they run
    parts: list[tuple[Batches, Batches, int]] = []
    led, wanted = 0, float(min(shortest, budget) if width else budget)
    while True:
        count = int(min(max(wanted / (_WARM_UPS * length.memory), BATCHES), _MOST_REPLICATIONS))
        plan = length.round(wanted, count)
        seeds = [seed.child(len(parts) + number) for number in range(count)]
        parts += [_PairedReplication(Replication(leader, one, engine, plan), follower)() for one in seeds]
        led, followed = led + plan.events, sum(part[2] for part in parts)
        ahead, behind = Batches.joined([part[0] for part in parts]), Batches.joined([part[1] for part in parts])
        sides = _side(leader, ahead, follower, behind), _side(follower, behind, leader, ahead)
        freedom = degrees_of_freedom(ahead.events)
        pair = Pair(sides[::-1] if is_swapped else sides, freedom, led + followed, budget < shortest)
        left = budget * led / max(led, followed) - led
        if width is None or left < min(shortest, budget / 2):
            return pair
        too_wide = width(pair)
        if too_wide <= (_FIRST_LOOK if len(parts) == count else 1):
            return pair
        wanted = min(max(led * next_share(too_wide), led, shortest), left)
