"""A plant as a sequence of decisions, one for each input, and a bound on the loss from each state on.

After some decisions the plant is in one of a few states: a node of its decision diagram or, for capacities in series,
the least capacity so far. A state's loss is at least what the remaining resources could buy if one could choose again
in every later state. That bound is tabulated on a grid of resources, with prices rounded down, so it never passes the
truth.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simrap.core import stopping
from simrap.core.arrays import Floats, Ints
from simrap.model.structure.bdd import DOWN, UP, DecisionDiagram
from simrap.optimize.mixes import TooLarge

MAX_BOUNDS = 2**25
"""States times cells, at 8 bytes each."""
_NONE_FITS = 4.0
"""Losses are at most 1."""


@dataclass(frozen=True, eq=False)
class Offer:
    """The allocations for one input."""

    prices: Ints
    up: Floats
    down: Floats
    """[allocation, case]. For a diagram there is one case. For capacities: at least each level, and exactly that."""


class Decisions(NamedTuple):
    """The decisions end to end. `states` and `rows` say where each one's states and allocations begin."""

    states: Ints
    high: Ints
    low: Ints
    case: Ints
    rows: Ints
    prices: Ints
    """Above the least of the level."""
    up: Floats
    down: Floats
    start: Floats
    losses: Floats
    """The chances of the first states, and the loss in each of the last."""
    are_capacities: bool
    """Then `down` leads into a state from all higher ones, and not out of it to `low`."""


class BoundTable(NamedTuple):
    bounds: Floats
    """[level][cell][state]."""
    shift: Ints
    stride: Ints
    side: Ints


def _levels(offers: Sequence[Offer], links: Sequence[Ints], losses: Floats, *, are_capacities: bool) -> Decisions:
    """Each level's `links` are three rows: high, low and case. The plant starts in the last of the first states."""
    sizes = [one.shape[1] for one in links]
    if sum(sizes) > MAX_BOUNDS // 16:
        raise TooLarge("the plant has too many states for a proof. Use --method nsga2")
    high, low, case = np.ascontiguousarray(np.hstack(links))
    return Decisions(
        np.cumsum([0, *sizes, len(losses)]),
        high,
        low,
        case,
        np.cumsum([0, *(len(offer.prices) for offer in offers)]),
        np.ascontiguousarray(np.vstack([offer.prices - offer.prices.min(axis=0) for offer in offers])),
        np.ascontiguousarray(np.vstack([offer.up for offer in offers])),
        np.ascontiguousarray(np.vstack([offer.down for offer in offers])),
        np.append(np.zeros(sizes[0] - 1), 1.0),
        np.ascontiguousarray(losses),
        are_capacities,
    )


def of_a_diagram(diagram: DecisionDiagram, offers: Sequence[Offer]) -> Decisions:
    """`offers` are in the diagram's order. A node that skips a level has a state there too."""
    nodes, links = np.array([DOWN, UP, len(diagram.level) - 1]), list[Ints]()
    while len(links) < len(offers) and sum(one.shape[1] for one in links) <= MAX_BOUNDS // 16:
        ways = np.where(diagram.level[nodes] == len(links), [diagram.high[nodes], diagram.low[nodes]], nodes)
        nodes = np.unique(ways)
        links.append(np.vstack([np.searchsorted(nodes, ways), np.zeros_like(ways[0])]))
    return _levels(offers, links, np.array([1.0, 0.0]), are_capacities=False)


def of_capacities(offers: Sequence[Offer], losses: Floats) -> Decisions:
    """In series. `losses` are those of the levels of capacity, the lowest first."""
    return _levels(offers, [np.tile(np.arange(len(losses)), (3, 1))] * len(offers), losses, are_capacities=True)


def _after(levels: Decisions, row: int, case: Ints, high: Floats, low: Floats) -> Floats:
    stays, falls = levels.up[row, case] * high, levels.down[row, case] * low
    if levels.are_capacities:
        stays[..., 1:] += falls[..., :-1].cumsum(axis=-1)
        return stays
    return stays + falls


def table_of(levels: Decisions, spans: Ints, most_cells: int) -> BoundTable:
    """`spans` are the most of each resource that can be left. One with a span of 0 is left out."""
    shift = np.zeros_like(spans)
    while (side := (spans >> shift) + 1).prod(dtype=float) > most_cells:
        shift[side.argmax()] += 1
    shape, cells = tuple(side[::-1]), int(side.prod())
    bounds = np.full(levels.states[-1] * cells, _NONE_FITS)
    layers = [part.reshape(*shape, -1) for part in np.split(bounds, levels.states[1:-1] * cells)]
    layers[-1][...] = levels.losses
    for level in reversed(range(len(layers) - 1)):
        stopping.check()
        states = slice(*levels.states[level : level + 2])
        high, low = layers[level + 1][..., levels.high[states]], layers[level + 1][..., levels.low[states]]
        for row in range(*levels.rows[level : level + 2]):
            price = np.where(spans > 0, levels.prices[row] >> shift, 0)[::-1]
            if (price < shape).all():
                rest = tuple(slice(size - own) for size, own in zip(shape, price, strict=True))
                here = layers[level][tuple(slice(own, None) for own in price)]
                np.minimum(here, _after(levels, row, levels.case[states], high[rest], low[rest]), out=here)
    return BoundTable(bounds, shift, np.cumprod(side) // side, side)
