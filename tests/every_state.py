"""A plant of independent units, state by state, with none of the code that joins subsystems."""

import itertools
import math
from fractions import Fraction


def _joined(block, values):
    if block.series:
        return min(values.values())
    if block.arrows:
        reached = {"in"}
        for _ in block.arrows:
            reached |= {head for tail, head in block.arrows if tail in reached and values.get(head, 1)}
        return math.inf if "out" in reached else 0
    return sum(values.values()) if sum(value > 0 for value in values.values()) >= block.k else 0


def capacity(design, works):
    """`works(unit)` is asked about each unit, named by its subsystem, its copy, its component and its number."""
    blocks, subsystems = ({one.name: one for one in some} for some in (design.blocks, design.subsystems))

    def delivered(name, copy):
        if block := blocks.get(name):
            if block.copies_of:
                return _joined(block, {n: delivered(block.copies_of, (*copy, n)) for n in range(block.copies)})
            return _joined(block, {member: delivered(member, copy) for member in block.members})
        running = [c for c in subsystems[name].installed for n in range(c.count) if works((name, copy, c, n))]
        sizes = (Fraction(str(c.capacity)) if c.capacity and design.demand else math.inf for c in running)
        return sum(sizes) if len(running) >= subsystems[name].k else 0

    named = {member for block in design.blocks for member in block.members}
    return min(delivered(name, ()) for name in (*subsystems, *blocks) if name not in named)


def units_of(design):
    found = {}
    capacity(design, lambda unit: found.setdefault(unit, True))
    return list(found)


def losses(design, failed):
    """The share of the time in which the plant counts as down, and the share of the demand that is lost."""
    size = capacity(design, lambda unit: unit not in failed)
    if design.demand is None:
        return (float(size == 0),) * 2
    levels = {Fraction(str(level)): share for level, share in design.demand.distribution.items()}
    lost = sum(share * max(level - size, 0) for level, share in levels.items()) / design.demand.mean
    return sum(share for level, share in levels.items() if size < level), lost


def states(design):
    """Each set of failed units, with its chance."""
    downs = {unit: unit[2].ttr.mean / (unit[2].ttf.mean + unit[2].ttr.mean) for unit in units_of(design)}
    for size in range(len(downs) + 1):
        for failed in map(frozenset, itertools.combinations(downs, size)):
            yield failed, math.prod(down if unit in failed else 1 - down for unit, down in downs.items())


def figures(design):
    """The unavailability, the share of the demand that is lost, and the frequency of outages."""
    chances = dict(states(design))
    loss = {failed: losses(design, failed) for failed in chances}
    frequency = sum(
        chance * (loss[failed][0] - loss[failed - {unit}][0]) / unit[2].ttr.mean
        for failed, chance in chances.items()
        for unit in failed
    )
    return *(sum(chance * loss[failed][i] for failed, chance in chances.items()) for i in (0, 1)), frequency
