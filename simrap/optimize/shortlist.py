"""A subsystem's undominated allocations. Subsystems share only the limits, so no other allocation can be of use."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.checks import MAX_UNITS
from simrap.model.study import Part
from simrap.optimize.allocations import Allocations
from simrap.optimize.dominance import undominated
from simrap.optimize.mixes import configuration_mixes, most_more
from simrap.optimize.series import best_sums, sum_over
from simrap.optimize.space import Space

Design = tuple[Part, ...]
"""The subsystems, and then what was picked from the space's lists."""


@dataclass(frozen=True, eq=False)
class Shortlist:
    allocations: Allocations
    values: Floats
    """The higher the better."""

    def take(self, rows: Ints) -> "Shortlist":
        return Shortlist(self.allocations.take(rows), self.values[rows])

    def undominated(self) -> "Shortlist":
        return self.take(undominated(self.allocations.prices, self.values))


def shortlist(pieces: Iterable[Allocations], rate: Callable[[Allocations], Shortlist]) -> Shortlist:
    kept = [rate(piece).undominated() for piece in pieces]
    allocations = Allocations.joined([part.allocations for part in kept])
    return Shortlist(allocations, np.concatenate([part.values for part in kept])).undominated()


def parallel_allocations(space: Space, index: int, configuration: int, gains: Floats, spending: Floats) -> Allocations:
    """The undominated mixes where each unit adds its type's gain and spending, whatever the others are.

    They are built type by type on the smallest mixes, so the millions of dominated ones are never listed.
    """
    priced, room = space.integer_prices[index][configuration], space.room(index)
    fewest, most = priced.subsystem.fewest_units, priced.subsystem.max_units or MAX_UNITS
    types = np.eye(len(gains), dtype=np.int64)
    parts = [np.vstack([types[:0], *configuration_mixes(priced, room, fewest)])]
    for kind, one in enumerate(types):
        more = int(most_more(priced, kind, np.array([fewest]), (room - priced.least)[None], most)[0])
        parts.append(np.outer(np.arange(max(more, 0) + 1), one))
    prices, limits = priced.running.copy(), room - priced.base
    prices[:, 0] += space.spending_in_steps(spending)
    if sum(int(part.sum(axis=1).max(initial=0)) for part in parts) > most:  # units are then one more resource
        prices, limits = np.column_stack([prices, np.ones(len(gains), np.int64)]), np.append(limits, most)
    choice = best_sums([part @ prices for part in parts], [part @ gains for part in parts], limits, open_ended=True)
    return space.allocations(index, configuration, sum_over(parts, choice))


def designs_of(space: Space, allocations: Sequence[Allocations], choice: Ints) -> list[Design]:
    """A choice has a row of each subsystem's allocations, then the settings. Like allocations share one `Subsystem`."""
    columns: list[Sequence[Part]] = []
    for one, rows in zip(allocations, choice.T.tolist(), strict=False):
        built = {row: one.subsystem(row) for row in set(rows)}
        columns.append([built[row] for row in rows])
    columns += [
        [some[setting] for setting in settings]
        for some, settings in zip(space.lists, choice.T[len(allocations) :], strict=True)
    ]
    return list(zip(*columns, strict=True))
