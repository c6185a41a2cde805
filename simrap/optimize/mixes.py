"""Listing the mixes of a subsystem: every count of each type that its rules and the limits allow."""

from collections.abc import Iterator

import numpy as np

from simrap.core.arrays import Ints
from simrap.core.checks import MAX_UNITS
from simrap.core.errors import StudyError, quoted
from simrap.optimize.allocations import Allocations, IntegerPrices
from simrap.optimize.space import Space

MAX_MIXES = 50_000_000
"""Of one subsystem. They are listed in pieces, so this bounds the time and not the memory."""

_PIECE = 250_000


def most_more(priced: IntegerPrices, kind: int, units: Ints, left: Ints, most: int) -> Ints:
    """How many units of one type can be added to `units` units, with `left` of each resource to spend."""

    def affordable(left: Ints, price: Ints) -> Ints:
        return np.min(left[:, price > 0] // price[price > 0], axis=1, initial=MAX_UNITS)

    vacancies = np.maximum(priced.active - units, 0)
    running = np.minimum(vacancies, affordable(left, priced.running[kind]))
    spares = affordable(left - running[:, None] * priced.running[kind], priced.spare[kind])
    return np.minimum(running + np.where(running == vacancies, spares, 0), most - units)


def _span(priced: IntegerPrices, kind: int, units: Ints, left: Ints, most: int) -> tuple[Ints, Ints]:
    """The lowest count of this type for each partial mix, and how many counts there are from it on."""
    is_last = kind == len(priced.running) - 1
    low = np.maximum(priced.fewest - units, 0) * is_last
    return low, np.maximum(most_more(priced, kind, units, left, most) - low + 1, 0)


def _extended(
    priced: IntegerPrices, kind: int, units: Ints, left: Ints, low: Ints, many: Ints
) -> tuple[Ints, Ints, Ints]:
    """Each partial mix with each count of the next type: its row, that count, and what is then left."""
    row = np.repeat(np.arange(len(many)), many)
    count = np.arange(len(row)) - (many.cumsum() - many - low)[row]
    running = np.minimum(count, np.maximum(priced.active - units[row], 0))[:, None]
    return row, count, left[row] - running * priced.running[kind] - (count[:, None] - running) * priced.spare[kind]


def _completed(priced: IntegerPrices, counts: Ints, left: Ints, most: int) -> Iterator[Ints]:
    kind, units = counts.shape[1], counts.sum(axis=1)
    if kind == len(priced.running):
        yield counts
        return
    low, many = _span(priced, kind, units, left, most)
    for piece in np.split(np.arange(len(many)), np.flatnonzero(np.diff(many.cumsum() // _PIECE)) + 1):
        row, count, then_left = _extended(priced, kind, units[piece], left[piece], low[piece], many[piece])
        if len(row):
            yield from _completed(priced, np.column_stack([counts[piece][row], count]), then_left, most)


def _unmixed(priced: IntegerPrices, left: Ints, most: int) -> Ints:
    types, none = np.eye(len(priced.running), dtype=np.int64), np.zeros(1, dtype=np.int64)
    highest = [int(most_more(priced, kind, none, left, most)[0]) for kind in range(len(types))]
    fewest = priced.subsystem.fewest_units
    return np.vstack([np.outer(np.arange(fewest, top + 1), kind) for kind, top in zip(types, highest, strict=True)])


def configuration_mixes(priced: IntegerPrices, room: Ints, most: int | None = None) -> Iterator[Ints]:
    """The counts of one configuration, in pieces."""
    additions, most = priced.additions, (most or priced.subsystem.max_units or MAX_UNITS) - priced.existing
    left = (room - additions.base)[None]
    if (left < 0).any():
        return
    none = np.zeros((1, 0), np.int64)
    for counts in [_unmixed(priced, left, most)] if priced.is_of_one_type else _completed(additions, none, left, most):
        if priced.existing:
            counts = priced.with_additions(counts)
        if priced.installed.any():
            counts = counts[(priced.prices(counts) <= room).all(axis=1)]
        if len(counts):
            yield counts


def mixes(space: Space, index: int, most: int | None = None) -> Iterator[Allocations]:
    """Every allocation of a subsystem with up to `most` units, in pieces of one configuration each."""
    for configuration, priced in enumerate(space.integer_prices[index]):
        for counts in configuration_mixes(priced, space.room(index), most):
            yield space.allocations(index, configuration, counts)


def _count(priced: IntegerPrices, room: Ints, limited: Ints, most: int, enough: int) -> float:
    """Partial mixes that leave the same are merged, so millions are counted without being listed."""
    is_of_one_type, priced, most = priced.is_of_one_type, priced.additions, most - priced.existing
    left, units, ways = (room - priced.base)[None], np.zeros(1, dtype=np.int64), np.ones(1)
    if (left < 0).any():
        return 0
    if is_of_one_type:
        return len(_unmixed(priced, left, most))
    for kind in range(len(priced.running)):
        low, many = _span(priced, kind, units, left, most)
        if (total := float(ways @ many)) > enough or kind == len(priced.running) - 1:
            break
        if many.sum() > 20 * _PIECE:  # so many different partial mixes have more than `enough` completions
            return np.inf
        row, count, left = _extended(priced, kind, units, left, low, many)
        states = np.column_stack([units[row] + count, np.where(limited, left, room)])
        order = np.lexsort(states.T)
        firsts = np.flatnonzero(np.r_[True, np.diff(states[order], axis=0).any(axis=1)])
        units, left, ways = (
            states[order[firsts], 0],
            states[order[firsts], 1:],
            np.add.reduceat(ways[row][order], firsts),
        )
    return total


def count_mixes(space: Space, index: int, enough: int, most: int | None = None) -> float:
    """How many allocations a subsystem has. The count stops at some number above `enough`."""
    limited = np.array([name in space.study.limits for name in space.resources])
    most = most or space.study.subsystems[index].max_units or MAX_UNITS
    total = 0.0
    for priced in space.integer_prices[index]:
        if (total := total + _count(priced, space.room(index), limited, most, enough)) > enough:
            break
    return total


class TooLarge(StudyError):
    """A search past a stated limit of size."""


def check_size(space: Space, index: int, limit: int = MAX_MIXES, most: int | None = None) -> None:
    if count_mixes(space, index, limit, most) > limit:
        raise TooLarge(
            f"there are more than {limit:,} configurations of it, the limit for this search. "
            "Lower max_units, set mixing = false, drop component types, or use --method nsga2",
            (f"subsystem {quoted(space.study.subsystems[index].name)}",),
        )
