"""The reliability of units with spares that are never repaired, by convolving their times to failure.

The mission is cut into equal cells, and the chance of a failure within a cell is put at its middle. Finer and finer
grids are extrapolated until two results agree. Both the reliability and the unreliability are sums of positive terms,
so either keeps its digits where it is tiny.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial, reduce

import numpy as np

from simrap.core import stopping
from simrap.core.arrays import Floats
from simrap.model import Distribution
from simrap.model.distributions.discrete import Steps
from simrap.model.distributions.hazard import cumulative_hazard

MAX_SPARES = 200
_GRIDS = tuple(2**power for power in range(7, 15))
_TOLERANCE, _NEGLIGIBLE_RELIABILITY = 2e-7, 1e-13
_LARGEST_CELL = 0.2
"""The chance of a failure in one cell, above which a grid is too coarse for its agreement to mean anything."""
_MOST_PRODUCTS = 4e8
_MOST_SUMS = 2_000_000
"""Of listed times to failure."""
JUST_BEFORE = 1 - 1e-12
"""A failure at the very end of a mission makes no outage within it."""


@dataclass(frozen=True)
class Unit:
    """A unit fails by the first of its modes. Each time to failure is stretched, as under a common cause's `beta`."""

    modes: tuple[Distribution, ...]
    stretch: float = 1.0
    standby: Distribution | None = None

    def hazard(self, ages: Floats) -> Floats:
        """Cumulative, while it runs."""
        with np.errstate(all="ignore"):
            total = sum((cumulative_hazard(mode, ages / self.stretch) for mode in self.modes), np.zeros_like(ages))
        return np.minimum(total, 700.0)

    @property
    def is_discrete(self) -> bool:
        return any(time.is_discrete for time in (*self.modes, self.standby) if time)


@dataclass(frozen=True, eq=False)
class _OnAGrid:
    """The chances of one unit, with an entry for each cell."""

    first: Floats
    """That it fails in the cell, if it starts at time 0."""
    later: Floats
    """That it fails so many cells after the one in whose middle it starts."""
    lasts: Floats
    fails: Floats
    """That it does and does not last to the end, if it starts in the middle of the cell."""
    spare_hazard: Floats
    """Cumulative, of waiting as a spare until the middle of the cell."""
    whole_hazard: float


def _between(hazards: Floats) -> Floats:
    return np.exp(-hazards[:-1]) * -np.expm1(-np.maximum(np.diff(hazards), 0.0))


@lru_cache(maxsize=1024)
def _on_a_grid(unit: Unit, time: float, cells: int) -> _OnAGrid:
    ages = np.linspace(0, time, 2 * cells + 1)
    hazards = np.r_[0.0, unit.hazard(ages[1:])]
    at_middles = hazards[1::2]
    return _OnAGrid(
        first=_between(hazards[::2]),
        later=_between(np.r_[0.0, at_middles]),
        lasts=np.exp(-at_middles[::-1]),
        fails=-np.expm1(-at_middles[::-1]),
        spare_hazard=Unit((unit.standby,) if unit.standby else ()).hazard(ages[1::2]),
        whole_hazard=float(hazards[-1]),
    )


def _followed_by(starts: Floats, unit: _OnAGrid) -> Floats:
    """When a unit fails that starts with these chances."""
    stopping.check()
    return np.convolve(starts, unit.later)[: len(starts)]


@lru_cache(maxsize=1024)
def _used_up(units: tuple[Unit, ...], success: float, time: float, cells: int) -> tuple[Floats, float]:
    """Of units that run one after the other: the chance that the last is gone in each cell, and that it is not."""
    last = _on_a_grid(units[-1], time, cells)
    if len(units) == 1:
        return last.first, math.exp(-last.whole_hazard)
    called, reliability = _used_up(units[:-1], success, time, cells)
    starts = called * success * np.exp(-last.spare_hazard)
    is_lost = called * (1 - success - success * np.expm1(-last.spare_hazard))
    return is_lost + _followed_by(starts, last), reliability + float(starts @ last.lasts)


def _one_running(units: tuple[Unit, ...], success: float, time: float, cells: int) -> Floats:
    gone, reliability = _used_up(units, success, time, cells)
    return np.array([reliability, gone.sum()])


def _by_the_middle(chances: Floats) -> Floats:
    return chances.cumsum(axis=-1) - chances / 2


class _Position:
    """A place in which one unit after the other runs. Each table has a row for each number of renewals so far."""

    def __init__(self, first: _OnAGrid, spare: _OnAGrid, spares: int) -> None:
        failures, is_sound = [first.first], np.exp(-spare.spare_hazard)
        for _ in range(spares):
            failures.append(_followed_by(failures[-1] * is_sound, spare))
        self.failures = np.array(failures)
        """[renewals, cell]: that the next failure comes in the cell."""
        self.spare_has_failed = first.first * -np.expm1(-spare.spare_hazard)
        """That the first failure comes in the cell, and finds that a warm spare has failed before it."""
        renewed, cells = self.failures[:-1] * is_sound, len(first.first)
        self.at_the_end = np.r_[math.exp(-first.whole_hazard), renewed @ spare.lasts]
        """That there are just so many renewals in the whole mission."""
        lasts = np.vstack([np.full(cells, self.at_the_end[0]), _by_the_middle(renewed * spare.lasts)])
        fails = np.vstack([np.full(cells, first.first.sum()), _by_the_middle(renewed * spare.fails)])
        self.outlook = np.stack([lasts, np.maximum(fails - _by_the_middle(self.failures), 0.0)], axis=1)
        """[renewals, 0 or 1, cell]: that there are so many by the cell, and its unit then does or does not last."""


def _with_a_position(others: Floats, position: _Position) -> Floats:
    """[renewals, later failures, cell] of several positions. The last number of failures stands for any more too."""
    joined, most = np.zeros_like(others), len(others)
    for renewals, (lasts, fails) in enumerate(position.outlook):
        before = others[: most - renewals]
        joined[renewals:] += before * lasts
        joined[renewals:, 1:] += before[:, :-1] * fails
        joined[renewals:, -1] += before[:, -1] * fails
    return joined


def _several_running(
    running: Sequence[Unit], spare: Unit, spares: int, k: int, success: float, time: float, cells: int
) -> Floats:
    """With like cold spares, the positions are independent renewal processes until the first failure finds no spare.

    The mission fails if so many of the other units then fail before its end that fewer than k are left. A single spare
    may be warm, since only the first failure calls it.
    """
    counts, to_spare = Counter(running), len(running) - k
    positions = {
        unit: _Position(_on_a_grid(unit, time, cells), _on_a_grid(spare, time, cells), spares) for unit in counts
    }
    renewals = reduce(np.convolve, (positions[unit].at_the_end for unit in running))[: spares + 1]
    by_usable_spares = np.column_stack([renewals.cumsum(), np.zeros(spares + 1)])
    for unit, count in counts.items():
        others = np.zeros((spares + 1, to_spare + 1, cells))
        others[0, 0] = 1.0
        for other in (counts - Counter([unit])).elements():
            others = _with_a_position(others, positions[other])
        outcomes = np.stack([others[:, :-1].sum(axis=1), others[:, -1]], axis=1)
        for own, failures in enumerate(positions[unit].failures):
            by_usable_spares[own:] += count * outcomes[: spares + 1 - own] @ failures
        by_usable_spares[1] += count * outcomes[0] @ positions[unit].spare_has_failed
    usable = [math.comb(spares, n) * success**n * (1 - success) ** (spares - n) for n in range(spares + 1)]
    return np.array(usable) @ by_usable_spares


def _agree(last: Floats, before: Floats) -> bool:
    smaller = int(last.argmin())
    slack = _NEGLIGIBLE_RELIABILITY if smaller == 0 else 0.0
    return bool(abs(last[smaller] - before[smaller]) <= _TOLERANCE * last[smaller] + slack)


def _aitken(first: Floats, second: Floats, third: Floats) -> Floats:
    with np.errstate(all="ignore"):
        ratio = (third - second) / (second - first)
        return np.where((ratio > 0) & (ratio < 0.6), third + (third - second) * ratio / (1 - ratio), third)


def _extrapolated(on_a_grid: Callable[[int], Floats], grids: Sequence[int]) -> tuple[float, float] | None:
    """Richardson's step removes the error in the square of the cell, and Aitken's that of a density with a pole."""
    plain, richardson, aitken = list[Floats](), list[Floats](), list[Floats]()
    for cells in grids:
        plain.append(on_a_grid(cells))
        if len(plain) >= 2:
            richardson.append((4 * plain[-1] - plain[-2]) / 3)
        if len(richardson) >= 3:
            aitken.append(_aitken(*richardson[-3:]))
        for results in (richardson, aitken):
            if len(results) >= 2 and _agree(results[-1], results[-2]):
                reliability, unreliability = np.clip(results[-1], 0.0, 1.0).tolist()
                return (
                    (reliability, 1 - reliability)
                    if reliability < unreliability
                    else (1 - unreliability, unreliability)
                )
    return None


def _of_listed_times(units: Sequence[Unit], success: float, time: float) -> tuple[float, float] | None:
    """One unit runs at a time, and every time to failure is fixed or listed, so all their sums can be listed too."""
    if not all(len(one.modes) == 1 and isinstance(one.modes[0].law, Steps) for one in units):
        return None
    times, chances, reliability = np.zeros(1), np.ones(1), 0.0
    for number, unit in enumerate(units):
        values = unit.modes[0].law.values * unit.stretch
        if len(times) * len(values) > _MOST_SUMS or (unit.standby and unit.standby.is_discrete):
            return None
        works = (success if number else 1.0) * (unit.standby.law.sf(times) if unit.standby and number else 1.0)
        ends = np.r_[times, np.add.outer(times, values).ravel()]
        weights = np.r_[chances * (1 - works), (chances * works / len(values)).repeat(len(values))]
        is_early = ends < time * JUST_BEFORE
        reliability += float(weights[~is_early].sum())
        times, alike = np.unique(ends[is_early], return_inverse=True)
        chances = np.bincount(alike, weights[is_early], len(times)).astype(float)
    return reliability, float(chances.sum())


@lru_cache(maxsize=4096)
def with_spares(
    running: tuple[Unit, ...], spares: tuple[Unit, ...], k: int, success: float, time: float
) -> tuple[float, float] | None:
    """The chances that k units do and do not run throughout. The spares are called in their order.

    A spare whose switch fails is lost, and the next is called. The result is None where this method does not hold, or
    does not reach six digits: several units that run need cold spares of one type, or a single warm one.
    """
    units = (*running, *spares)
    if len(spares) > MAX_SPARES:
        return None
    if any(unit.is_discrete for unit in units):
        return _of_listed_times(units, success, time) if len(running) == 1 else None
    grids = list(_GRIDS)
    while grids and max(_on_a_grid(unit, time, grids[0]).later[1:].max() for unit in set(units)) > _LARGEST_CELL:
        del grids[0]
    if len(running) == 1:
        return _extrapolated(partial(_one_running, units, success, time), grids)
    if len(set(spares)) > 1 or (spares[0].standby and len(spares) > 1):
        return None
    products = len(set(running)) * len(running) * (len(spares) + 1) ** 2 * (len(running) - k + 1)
    grids = [cells for cells in grids if cells * products <= _MOST_PRODUCTS]
    return _extrapolated(partial(_several_running, running, spares[0], len(spares), k, success, time), grids)
