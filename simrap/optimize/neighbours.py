"""Single allocations by name, and the small steps between them, for searches that cannot afford to try them all."""

from collections.abc import Iterable, Sequence

import numpy as np

from simrap.core.arrays import Ints
from simrap.core.checks import MAX_UNITS
from simrap.model.option import TakenOption
from simrap.model.study import Part
from simrap.optimize.allocations import Allocations
from simrap.optimize.mixes import most_more
from simrap.optimize.space import Space

Key = tuple[int, ...]
"""An allocation: its configuration, then its counts."""
Plant = tuple[Key, ...]
"""An allocation for each subsystem, and then each setting as a key of its own."""


def keys_of(allocations: Allocations) -> list[Key]:
    return list(map(tuple, np.column_stack([allocations.configuration, allocations.counts]).tolist()))


def plants_of(allocations: Sequence[Allocations], choice: Ints) -> list[Plant]:
    keys = list(map(keys_of, allocations))
    return [tuple(keys[i][row] if i < len(keys) else (row,) for i, row in enumerate(rows)) for rows in choice.tolist()]


def settings_of(space: Space, plants: Sequence[Plant]) -> Ints:
    settings = [[key[0] for key in plant[len(space.configurations) :]] for plant in plants]
    return np.array(settings, np.int64).reshape(len(plants), len(space.lists))


def part_of(space: Space, index: int, key: Key, shared: tuple[TakenOption, ...] = ()) -> Part:
    """A subsystem, with the changes of these shared options; or a setting."""
    if index >= len(space.configurations):
        return space.lists[index - len(space.configurations)][key[0]]
    return space.configuration(index, key[0], shared).with_counts(key[1:])


def allocations_of(space: Space, index: int, keys: Iterable[Key]) -> Allocations:
    table = np.array(list(keys), dtype=np.int64).reshape(-1, 1 + len(space.study.subsystems[index].components))
    return space.allocations(index, table[:, 0], table[:, 1:])


def allowed(space: Space, index: int, keys: Iterable[Key]) -> list[Key]:
    allocations = allocations_of(space, index, dict.fromkeys(keys))
    return keys_of(allocations.take(space.allows(index, allocations)))


def most_of_each(space: Space, index: int, configuration: int) -> list[int]:
    """How many units fit if all that are added are of one type."""
    priced, none = space.integer_prices[index][configuration], np.zeros(1, dtype=np.int64)
    additions, most = priced.additions, (priced.subsystem.max_units or MAX_UNITS) - priced.existing
    found, left = [priced.existing] * len(priced.floor), (space.room(index) - additions.base)[None]
    for number, kind in enumerate(priced.addable.tolist()):
        found[kind] += max(int(most_more(additions, number, none, left, most)[0]), 0)
    return found


def pure_allocation(space: Space, index: int, configuration: int, kind: int, count: int) -> Key:
    counts = space.integer_prices[index][configuration].floor.tolist()
    counts[kind] += count - sum(counts)
    return (configuration, *counts)


def _values(space: Space, index: int, configuration: int) -> list[object]:
    subsystem = space.configurations[index][configuration]
    variables = space.study._subsystem_variables[subsystem.name]
    offers = (
        [offer for offer in subsystem.taken if offer.option in one.options] for one in space.reach.local.get(index, ())
    )
    return [
        *(variable.keys_in(subsystem) for variable in variables),
        *space.without_options(subsystem).shelves,
        *offers,
    ]


def neighbours(space: Space, index: int, key: Key) -> list[Key]:
    """A unit more or less, one unit or all of a type exchanged for another type, or another entry of one list."""
    if index >= len(space.configurations):
        return [
            (setting,)
            for setting in range(len(space.lists[index - len(space.configurations)]))
            if 0 < abs(setting - key[0]) <= 2
        ]
    configuration, *counts = key
    one = np.eye(len(counts), dtype=np.int64)
    swaps = [
        (one[to] - one[kind]) * n for kind, count in enumerate(counts) for n in {1, count} for to in range(len(one))
    ]
    found = [(configuration, *mix) for mix in (np.array([*one, *-one, *swaps]) + counts).tolist()]
    values = _values(space, index, configuration)
    for other in range(len(space.configurations[index])):
        if sum(ours != theirs for ours, theirs in zip(values, _values(space, index, other), strict=True)) == 1:
            found.append((other, *counts))
    return [near for near in allowed(space, index, found) if near != key]
