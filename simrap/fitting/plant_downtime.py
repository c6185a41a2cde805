"""The outages of tags, put through the diagram: how much of the plant's downtime each one caused.

Each node of the diagram is kept as the moments at which something below it changed. So the work grows with the outages,
and not with the outages times the tags.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Floats, Ints
from simrap.model import Study
from simrap.model.structure.gates import UNLIMITED, Gate, network_of
from simrap.model.structure.scale import CapacityScale, scale_of


class Outages(NamedTuple):
    """Each takes out one unit of a tag. Tags are numbered as `Study.installed` gives them, and none overlaps itself."""

    tags: Ints
    starts: Floats
    ends: Floats

    def some(self, chosen: NDArray[np.bool_] | Ints) -> "Outages":
        return Outages(self.tags[chosen], self.starts[chosen], self.ends[chosen])


class _Node(NamedTuple):
    events: Ints
    """The ranks in time of the starts and ends below it, rising."""
    delivered: Ints
    """From each of them on."""
    full: int
    order: Ints
    """What sorts the events of its members, laid end to end."""
    is_short: NDArray[np.bool_]
    """For each of those, whether the member holds the node down from then on."""

    def passed_down(self, downtime: Floats) -> Floats:
        """The downtime after each of its own events, shared equally among the members that are short then."""
        short = np.cumsum(np.diff(self.is_short.astype(np.int64), prepend=0)[self.order])
        each = np.r_[0.0, np.cumsum(downtime / np.maximum(short, 1))]
        before = np.empty(len(self.order))
        before[self.order] = each[:-1]
        return np.diff(before, append=each[-1]) * self.is_short


def _of_a_subsystem(events: Ints, sizes: Ints, total: int, spare: int, full: int) -> _Node:
    """`events` has a start and an end for each outage, which takes `sizes` of the `total` capacity."""
    order, signs = np.argsort(events, kind="stable"), np.tile([1, -1], len(sizes))
    out, lost = np.cumsum(signs[order]), np.cumsum((signs * np.repeat(sizes, 2))[order])
    return _Node(events[order], np.minimum(total - lost, full) * (out <= spare), full, order, signs > 0)


def _of_a_gate(gate: Gate, members: Sequence[_Node]) -> _Node:
    events, after = np.concatenate([one.events for one in members]), np.concatenate([one.delivered for one in members])
    fulls = np.repeat([one.full for one in members], [len(one.events) for one in members])
    order = np.argsort(events, kind="stable")

    def summed(values: Ints | NDArray[np.bool_]) -> Ints:
        """Over the members, in the order of time. Each member's values end at 0."""
        return np.cumsum(np.diff(values.astype(np.int64), prepend=0)[order])

    if gate.is_series:
        full = min(one.full for one in members)
        delivered = np.full(len(events), full)
        for level in np.unique(after[after < full])[::-1]:
            delivered[summed(after <= level) > 0] = level
        return _Node(events[order], delivered, full, order, after < full)
    total, is_up = sum(one.full for one in members), len(members) - summed(after == 0) >= gate.k
    delivered = np.minimum(total - summed(fulls - after), UNLIMITED) * is_up
    return _Node(events[order], delivered, min(total, UNLIMITED), order, after < fulls)


def _share_down(scale: CapacityScale, delivered: Ints) -> Floats:
    return np.asarray(scale.shares(delivered)[1] if scale.demand else delivered == 0, float)


def downtime_by_outage(design: Study, outages: Outages) -> tuple[Floats, float]:
    """Each outage's part of the downtime; and the unavailability with nothing out, as of a plant that is too small.

    The design has no copies and no shared members, and the outages are in the order of their tags.
    """
    scale, network = scale_of(design), network_of(design.layout)
    times = np.column_stack([outages.starts, outages.ends]).ravel()
    ranks = np.empty(len(times), np.int64)
    ranks[order := np.argsort(times, kind="stable")] = np.arange(len(times))
    sizes = np.array([scale.of(component) for _, component in design.installed()])[outages.tags]
    first_tags = np.cumsum([0, *(len(subsystem.installed) for subsystem in design.subsystems)])
    firsts = np.searchsorted(outages.tags, first_tags)

    nodes = []
    for subsystem, first, last in zip(design.subsystems, firsts, firsts[1:], strict=False):
        total = sum(scale.of(component) * (component.count or 0) for component in subsystem.installed)
        spare, full = subsystem.units - subsystem.k, scale.full(subsystem)
        nodes.append(_of_a_subsystem(ranks[2 * first : 2 * last], sizes[first:last], total, spare, full))
    for gate in network.gates:
        nodes.append(_of_a_gate(gate, [nodes[member] for member in gate.members]))

    floor = float(_share_down(scale, np.array([nodes[-1].full]))[0])
    lengths = np.diff(times[order], append=times.max(initial=0.0))
    downtime = {network.root: lengths * (_share_down(scale, nodes[-1].delivered) - floor)}
    for node, gate in reversed(list(enumerate(network.gates, network.leaves))):
        cuts = np.cumsum([len(nodes[member].events) for member in gate.members])[:-1]
        downtime |= zip(gate.members, np.split(nodes[node].passed_down(downtime.pop(node)), cuts), strict=True)
    by_event = np.concatenate([nodes[leaf].passed_down(downtime[leaf]) for leaf in range(network.leaves)])
    return by_event[::2], floor
