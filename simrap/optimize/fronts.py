"""Whole designs of independent subsystems, from shortlists whose values are ln A.

A *choice* has a row for each design: a row of each shortlist, and then a setting from each of the space's lists.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simrap.core.arrays import Floats, Ints
from simrap.model.figures import log_availabilities
from simrap.model.structure.capacity import Curve
from simrap.model.structure.gates import UNLIMITED
from simrap.optimize.builds import Builds, plant_curve_of
from simrap.optimize.modular_front import ModularFront, undominated_ways
from simrap.optimize.series import best_sums
from simrap.optimize.shortlist import Shortlist
from simrap.optimize.space import Space

_STEP = 1e-3


def _curve(values: Floats) -> Curve:
    return Curve.two_valued(UNLIMITED, np.exp(values), 0.0 - np.expm1(values))


def front_of(space: Space, shortlists: Sequence[Shortlist], *, best_only: bool = False) -> Ints:
    """The Pareto-optimal designs, by rising outlay. Shared stocks are at their smallest."""
    if space.is_in_series and not space.lists:
        choice = best_sums([s.allocations.prices for s in shortlists], [s.values for s in shortlists], space.limits)
        return choice[-1:] if best_only else choice
    leaves = [
        Builds.of_a_subsystem(space, i, one.allocations.prices, _curve(one.values)) for i, one in enumerate(shortlists)
    ]
    return ModularFront(space, list(map(undominated_ways, leaves)), best_only=best_only).front()


def prices_of(space: Space, prices: Sequence[Ints], choice: Ints) -> Ints:
    return space.total([price[rows] for price, rows in zip(prices, choice.T, strict=False)], choice[:, len(prices) :])


def cost_of(space: Space, shortlists: Sequence[Shortlist], choice: ArrayLike) -> Any:
    """The outlay, of one design or of several."""
    found = prices_of(space, [one.allocations.prices for one in shortlists], np.atleast_2d(choice))[:, 0]
    return found.reshape(np.shape(choice)[:-1])[()]


def joined_values(space: Space, values: Floats, settings: Ints) -> Floats:
    """ln A of whole designs, from [subsystem, design]."""
    if space.is_in_series:
        total: Floats = values.sum(axis=0)
        return total
    return log_availabilities(*plant_curve_of(space, list(map(_curve, values)), settings).up_and_down)


def _parts(shortlists: Sequence[Shortlist], choice: Ints) -> tuple[Floats, Ints]:
    values = np.array([one.values[rows] for one, rows in zip(shortlists, choice.T, strict=False)])
    return values, choice[:, len(shortlists) :]


def value_of(space: Space, shortlists: Sequence[Shortlist], choice: ArrayLike) -> Any:
    """ln A, of one design or of several."""
    return joined_values(space, *_parts(shortlists, np.atleast_2d(choice))).reshape(np.shape(choice)[:-1])


def leverage_of(space: Space, shortlists: Sequence[Shortlist], choice: Ints) -> Floats:
    """[subsystem, design]: by how much the design's ln A moves with the subsystem's. In series that is 1."""
    values, settings = _parts(shortlists, choice)
    if space.is_in_series:
        return np.ones_like(values)
    whole, steps = joined_values(space, values, settings), _STEP * np.minimum(values, -1e-200)
    moved = [joined_values(space, values + steps * own[:, None], settings) for own in np.eye(len(values))]
    return np.maximum((np.array(moved) - whole) / steps, 1e-12)
