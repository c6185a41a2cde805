"""A subsystem's undominated options. Subsystems share only the limits, so no other option can be of use."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simrap.model import Subsystem
from simrap.model.checks import MAX_UNITS
from simrap.model.distributions.base import Floats
from simrap.optimize.dominance import undominated
from simrap.optimize.mixes import most_more, variant_mixes
from simrap.optimize.series import best_sums, sum_over
from simrap.optimize.space import Ints, Options, Space

Design = tuple[Subsystem, ...]


@dataclass(frozen=True, eq=False)
class Shortlist:
    options: Options
    values: Floats
    """The higher the better."""

    def take(self, rows: Ints) -> "Shortlist":
        return Shortlist(self.options.take(rows), self.values[rows])

    def undominated(self) -> "Shortlist":
        return self.take(undominated(self.options.prices, self.values))


def shortlist(pieces: Iterable[Options], rate: Callable[[Options], Shortlist]) -> Shortlist:
    kept = [rate(piece).undominated() for piece in pieces]
    options = Options.joined([part.options for part in kept])
    return Shortlist(options, np.concatenate([part.values for part in kept])).undominated()


def parallel_options(space: Space, index: int, variant: int, gains: Floats, spending: Floats) -> Options:
    """The undominated mixes where each unit adds its type's gain and spending, whatever the others are.

    They are built type by type on the smallest mixes, so the millions of dominated ones are never listed.
    """
    tariff, room = space.tariffs[index][variant], space.room(index)
    fewest, most = tariff.subsystem.fewest_units, tariff.subsystem.max_units or MAX_UNITS
    types = np.eye(len(gains), dtype=np.int64)
    parts = [np.vstack([types[:0], *variant_mixes(tariff, room, fewest)])]
    for kind, one in enumerate(types):
        more = int(most_more(tariff, kind, np.array([fewest]), (room - tariff.least)[None], most)[0])
        parts.append(np.outer(np.arange(max(more, 0) + 1), one))
    prices, limits = tariff.running.copy(), room - tariff.base
    prices[:, 0] += space.spending_in_steps(spending)
    if sum(int(part.sum(axis=1).max(initial=0)) for part in parts) > most:  # units are then one more resource
        prices, limits = np.column_stack([prices, np.ones(len(gains), np.int64)]), np.append(limits, most)
    choice = best_sums([part @ prices for part in parts], [part @ gains for part in parts], limits, open_ended=True)
    return space.options(index, variant, sum_over(parts, choice))


def cost_of(shortlists: Sequence[Shortlist], choice: ArrayLike) -> Any:
    return sum_over((one.options.prices[:, 0] for one in shortlists), choice)


def value_of(shortlists: Sequence[Shortlist], choice: ArrayLike) -> Any:
    return sum_over((one.values for one in shortlists), choice)


def front_of(space: Space, shortlists: Sequence[Shortlist]) -> Ints:
    """The Pareto-optimal designs when values are ln A: for each, a row of every shortlist."""
    return best_sums([s.options.prices for s in shortlists], [s.values for s in shortlists], space.limits)


def designs_of(options: Sequence[Options], choice: Ints) -> list[Design]:
    """The designs of a choice. Those with the same option share one `Subsystem`."""
    columns = []
    for one, rows in zip(options, choice.T.tolist(), strict=True):
        built = {row: one.subsystem(row) for row in set(rows)}
        columns.append([built[row] for row in rows])
    return list(zip(*columns, strict=True))
