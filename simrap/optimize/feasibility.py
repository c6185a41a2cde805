"""Whether any design meets the limits and, if none does, the least limit that would do."""

import numpy as np

from simrap.core.arrays import Ints
from simrap.core.errors import StudyError
from simrap.model import Study
from simrap.optimize.allocations import Allocations
from simrap.optimize.mixes import check_size, configuration_mixes
from simrap.optimize.series import best_sums, sum_over
from simrap.optimize.space import NO_LIMIT, Space

_MOST_SMALLEST_MIXES = 2_000_000


def smallest_allocations(space: Space, index: int) -> Allocations:
    """Every allocation with `min_units` units, whatever the limits. More units never take less."""
    fewest, unlimited = space.study.subsystems[index].fewest_units, np.full_like(space.limits, NO_LIMIT)
    check_size(space, index, _MOST_SMALLEST_MIXES, fewest)
    return Allocations.joined(
        [
            space.allocations(index, configuration, counts)
            for configuration, priced in enumerate(space.integer_prices[index])
            for counts in configuration_mixes(priced, unlimited, fewest)
        ]
    )


def _smallest_prices(space: Space, allocations: list[Allocations]) -> list[Ints]:
    """With the fewest copies, and last the smallest shared stocks."""
    copies = [many * one.prices for many, one in zip(space.study.multiples, allocations, strict=True)]
    return copies + [prices[:1] for prices in space.setting_prices]


def _least(space: Space, prices: list[Ints], resource: int) -> int | None:
    """The least of one resource within the other limits; None if those cannot be met."""
    columns = [resource, *(r for r, limit in enumerate(space.limits) if r != resource and limit < NO_LIMIT)]
    limits = np.array([NO_LIMIT, *space.limits[columns[1:]]])
    choice = best_sums([price[:, columns] for price in prices], [np.zeros(len(price)) for price in prices], limits)
    return int(sum_over(prices, choice[0])[resource]) if len(choice) else None


def feasible_space(study: Study) -> Space:
    """The study's designs, checked to be finitely many and at least one."""
    if error := study.why_no_steady_state():
        raise error
    space = Space(study)
    space.check_bounded()
    limited = [r for r, limit in enumerate(space.limits) if limit < NO_LIMIT]
    alone = space.least_in_all
    if len(limited) < 2 and (alone <= space.limits).all():
        return space

    places = range(len(study.subsystems))
    prices = _smallest_prices(space, [smallest_allocations(space, i) for i in places]) if len(limited) > 1 else None
    for r in sorted(limited, key=lambda r: bool(alone[r] <= space.limits[r])):
        least = int(alone[r]) if prices is None else _least(space, prices, r)
        if least is not None and least <= space.limits[r]:
            return space
        if least is not None:
            name, others = space.resources[r], " with the other limits as they are" if prices else ""
            cause = f"no design meets {name} = {study.limits[name]:.15g}{others}"
            raise StudyError(f"{cause}; the least that would do is {space.amount(least, r):.15g}", ("[limits]",))
    needs = ", ".join(f"{space.resources[r]} = {space.amount(alone[r], r):.15g}" for r in limited)
    raise StudyError(f"no design meets these limits; even each on its own, the least are {needs}", ("[limits]",))


def is_feasible(space: Space) -> bool:
    """Whether any design meets the limits."""
    if not (space.least_in_all <= space.limits).all():
        return False
    return (space.limits < NO_LIMIT).sum() < 2 or len(cheapest_design(space)[0]) > 0


def cheapest_design(space: Space) -> list[Allocations]:
    """One allocation for each subsystem: with the first settings, the cheapest design within the limits."""
    smallest = [smallest_allocations(space, index) for index in range(len(space.integer_prices))]
    prices = _smallest_prices(space, smallest)
    choice = best_sums(prices, [np.zeros(len(one)) for one in prices], space.limits)
    return [one.take(rows) for one, rows in zip(smallest, choice[:1].T, strict=False)]
