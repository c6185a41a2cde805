"""A plant's figures from those of its parts.

A chance may carry, as its imaginary part, `TINY` times the net rate at which failures lead into its state. Sums and
products then carry that rate along as they would a derivative, and the plant's frequency of outages comes out with
its unavailability (the complex step of Squire and Trapp, 1998).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.model import Figures, Study
from simrap.model.figures import Spending, in_series, joint_interval, others_up
from simrap.model.structure.bdd import BddTooLarge, decision_diagram
from simrap.model.structure.capacity import Curve, plant_curve
from simrap.model.structure.gates import Network, network_of
from simrap.model.structure.modules import modules_of
from simrap.model.structure.probability import Chances, birnbaum, plant_chances
from simrap.model.structure.scale import CapacityScale, scale_of

TINY = 2.0**-100
MAX_CASES = 2_000_000
_AT_ONCE, _MOST_CHANCES = 4096, 10_000_000


@dataclass(frozen=True, eq=False)
class CapacityDistribution:
    """What the subsystems of one part deliver together: a row for each pattern."""

    delivered: Ints
    """A column for each subsystem."""
    chances: Chances
    """A column for each instant of the calendar of tests, or one for all."""
    has_rates: bool = True

    @staticmethod
    def of_curve(curve: Curve, *, has_rates: bool = True) -> "CapacityDistribution":
        return CapacityDistribution(curve.values[:, None], curve.chances, has_rates)

    @staticmethod
    def all_or_nothing(size: int, figures: Figures) -> "CapacityDistribution":
        flow = 1j * TINY * (figures.failure_frequency or 0.0)
        curve = Curve.two_valued(size, np.array(figures.availability - flow), np.array(figures.unavailability + flow))
        return CapacityDistribution.of_curve(curve, has_rates=figures.failure_frequency is not None)


Parts = Sequence[tuple[Sequence[int], CapacityDistribution]]
"""Each with the places of its subsystems among all copies."""


def network_for(design: Study) -> Network:
    """With every copy laid out."""
    return network_of(design.layout.flat.layout)


def can_join(design: Study) -> bool:
    """Whether the plant's availability follows from its subsystems', within the limits."""
    if design.demand or design.is_coupled or design.shutdowns:
        return False
    try:
        modules = modules_of(network_for(design)) if design.blocks else []
        return all(module.vote or decision_diagram(module.inner) for module in modules)
    except BddTooLarge:
        return False


def _cases(network: Network, parts: Parts, count: int) -> Iterator[tuple[Ints, Curve, Chances]]:
    """A case is an instant, with a pattern for each part of several subsystems. Within it all are independent.

    They come in pieces: the instant of each, the plant's capacity in each, and the chance of its patterns.
    """
    tied = [(places, capacities) for places, capacities in parts if len(places) > 1]
    shape = (count, *(len(capacities.delivered) for _, capacities in tied))
    if (cases := math.prod(shape)) > MAX_CASES:
        raise BddTooLarge(f"the parts that are tied together have more than {MAX_CASES:,} joint states")
    for start in range(0, cases, _AT_ONCE):
        instants, *patterns = np.unravel_index(np.arange(start, min(start + _AT_ONCE, cases)), shape)
        leaves, weight, rows_of = dict[int, Curve](), np.ones(len(instants), complex), iter(patterns)
        for places, capacities in parts:
            columns = instants * (capacities.chances.shape[1] > 1)
            if len(places) == 1:
                leaves[places[0]] = Curve(capacities.delivered[:, 0], capacities.chances[:, columns])
                continue
            weight *= capacities.chances[rows := next(rows_of), columns]
            for place, delivered in zip(places, capacities.delivered[rows].T, strict=True):
                leaves[place] = Curve(values := np.unique(delivered), (values[:, None] == delivered).astype(complex))
        yield instants, plant_curve(network, [leaves[place] for place in range(network.leaves)]), weight


def _mean_curve(network: Network, parts: Parts, weights: Floats) -> Curve:
    found = [
        (curve.values, curve.chances @ (weights[instants] * chance)[:, None])
        for instants, curve, chance in _cases(network, parts, len(weights))
    ]
    return Curve.merged(*map(np.concatenate, zip(*found, strict=True)))


def curve_at_each_instant(network: Network, parts: Parts, count: int) -> Curve:
    """The distribution of the plant's capacity, with a column for each of so many instants."""
    rows: dict[int, Chances] = {}
    for instants, curve, chance in _cases(network, parts, count):
        firsts = np.flatnonzero(np.diff(instants, prepend=-1))
        for value, row in zip(curve.values.tolist(), np.add.reduceat(curve.chances * chance, firsts, 1), strict=True):
            rows.setdefault(value, np.zeros(count, complex))[instants[firsts]] += row
        if len(rows) * count > _MOST_CHANCES:
            raise BddTooLarge(f"the capacities at all instants have more than {_MOST_CHANCES:,} chances")
    return Curve(np.array(sorted(rows)), np.array([rows[value] for value in sorted(rows)]))


def _figures(up: complex, down: complex, *, has_rates: bool) -> Figures:
    whole, flow = up.real + down.real, down.imag if down.real < up.real else -up.imag
    return Figures(
        availability=float(up.real / whole),
        unavailability=float(down.real / whole),
        failure_frequency=float(max(flow, 0.0) / TINY) if has_rates else None,
    )


def against_demand(curve: Curve, scale: CapacityScale, *, has_rates: bool) -> Figures:
    met, short, delivered, lost = scale.shares(curve.values) @ curve.chances[:, 0]
    pairs = zip(curve.values.tolist(), curve.chances[:, 0].real.tolist(), strict=True)
    return replace(
        _figures(met, short, has_rates=has_rates and len(scale.needs) == 1),
        production=_figures(delivered, lost, has_rates=False),
        capacity=tuple((scale.amount(value), chance) for value, chance in pairs if chance),
    )


def of_capacities(design: Study, parts: Parts, weights: Floats) -> Figures:
    """`weights` are those of the instants."""
    curve, has_rates = _mean_curve(network_for(design), parts, weights), all(one.has_rates for _, one in parts)
    if design.demand:
        return against_demand(curve, scale_of(design), has_rates=has_rates)
    return _figures(*curve.up_and_down[:, 0], has_rates=has_rates)


def all_down(places: Sequence[int], parts: Parts, weights: Floats) -> float:
    """The chance that these subsystems are all down at once."""
    chances = weights
    for own, capacities in parts:
        if columns := [column for column, place in enumerate(own) if place in places]:
            chances = chances * capacities.chances[~capacities.delivered[:, columns].any(axis=1)].real.sum(axis=0)
    return float(chances.sum())


def _shares(parts: Sequence[Figures]) -> Floats:
    return np.array([[[part.availability] for part in parts], [[part.unavailability] for part in parts]])


def weights_of(design: Study, parts: Sequence[Figures]) -> list[float]:
    """Birnbaum's importance of each independent subsystem among all copies."""
    if not design.blocks:
        return list(others_up(parts))
    return birnbaum(network_for(design), *_shares(parts))[:, 0].tolist()


def of_independent(design: Study, parts: Sequence[Figures], origins: Sequence[int] | None = None) -> Figures:
    """From the figures of every copy or, with `origins`, of one copy of each subsystem."""
    if not design.blocks:
        return in_series(parts)
    every = [parts[place] for place in origins] if origins else parts
    flows = 1j * TINY * np.array([[part.failure_frequency or 0.0] for part in every])
    up, down = _shares(every)
    chances = plant_chances(network_for(design), up - flows, down + flows)[:, 0]
    whole = _figures(*chances, has_rates=all(part.failure_frequency is not None for part in every))
    if any(part.unavailability_interval for part in parts):
        weights = np.bincount(origins or range(len(parts)), weights_of(design, every)).tolist()
        whole = replace(whole, unavailability_interval=joint_interval(whole.unavailability, parts, weights))
    copies = np.bincount(origins or range(len(parts))).tolist()
    return replace(
        whole,
        spending=sum((part.spending.times(many) for part, many in zip(parts, copies, strict=True)), Spending()),
        stocks=tuple(stock for part in parts for stock in part.stocks),
        crews=tuple(crew for part in every for crew in part.crews),
    )
