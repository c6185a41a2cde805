"""Which designs to simulate next, and how long."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from simrap.core.arrays import Floats, Ints
from simrap.search.whole_plant.solving import front_rows
from simrap.search.whole_plant.surrogate import PlantSurrogate, Prediction

Planned = tuple[Ints, float]
"""A design, and the precision asked of its simulation."""

_MOST_COMPARED = 300
_OVERHEAD = 30_000
"""The events that take as long as starting a run."""


def evenly(found: Prediction, count: int, rng: np.random.Generator) -> Ints:
    """Designs of the front, at both ends and at even steps of the loss."""
    rows = front_rows(found.prices[:, 0], found.loss)
    wanted = found.loss[rows[-1]] + np.ptp(found.loss[rows]) * np.clip(
        (np.arange(count) - rng.random()) / (count - 2), 0, 1
    )
    return found.designs[np.unique(rows[np.abs(found.loss[rows, None] - wanted).argmin(axis=0)])]


def varied(model: PlantSurrogate, designs: Ints, rng: np.random.Generator) -> Ints:
    """With some allocations exchanged for others that take as many failures to stop, and with some other settings."""
    catalogue, found = model.catalogue, designs.copy()
    for design in found:
        share, lean = rng.uniform(0.1, 0.6), rng.normal(0, 2)  # toward more load on the crews, or less
        for index in np.flatnonzero(rng.random(catalogue.size) < share).tolist():
            others = catalogue.of(index)
            others = others[catalogue.table["order"][others] == catalogue.table["order"][design[index]]]
            load = np.log(catalogue.work[others].sum(axis=1) + 1e-12)
            design[index] = others[np.argmax(lean * load + rng.gumbel(size=len(others)))]
        for place, some in enumerate(catalogue.space.lists, catalogue.size):
            design[place] = np.clip(design[place] + rng.choice([-1, 0, 0, 1]), 0, len(some) - 1)
    return catalogue.completed(found)


def _regret(gap: Floats, spread: Floats) -> Floats:
    """The mean by which the lesser of two normal figures, as their means go, is in truth the greater."""
    z = np.abs(gap) / np.maximum(spread, 1e-12)
    return np.asarray(spread * (np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z)))


def _duels(found: Prediction) -> tuple[Ints, Ints]:
    """Rows whose place on or off the front is most in doubt, each with the best other design for its money."""
    front, rows = front_rows(found.prices[:, 0], found.loss), np.arange(len(found.loss))
    place = np.searchsorted(found.prices[front, 0], found.prices[:, 0], "right") - 1
    place -= front[place] == rows
    rows, rivals = rows[place >= 0], front[place[place >= 0]]
    doubt = _regret(
        found.loss[rows] - found.loss[rivals], np.hypot(found.standard_error[rows], found.standard_error[rivals])
    )
    most = np.argsort(-doubt, kind="stable")[:_MOST_COMPARED]
    return rows[most], rivals[most]


def most_telling(
    model: PlantSurrogate, found: Prediction, precisions: Sequence[float], budget: int, count: int
) -> list[Planned]:
    """One by one, the runs that take most off the expected regret for each event: the knowledge gradient.

    It is that of Frazier, Powell and Dayanik (2009), summed over the duels. None is worth its while once every duel's
    regret is below a tenth of the finest precision.
    """
    assert model.plant is not None
    if not len((duels := _duels(found))[0]):
        return []
    rows, pairs = np.unique(duels, return_inverse=True)
    (ones, others), some = pairs.reshape(2, -1), found.take(rows)
    covariance, gaps = model.plant.covariance(model.coordinates(some.designs)), some.loss[ones] - some.loss[others]
    hardness = model.hardness(some.loss)
    events = np.minimum(hardness / (np.array(precisions)[:, None] / 2) ** 2, budget)
    noise, runs = hardness / events, list[Planned]()
    while len(runs) < count:
        across = covariance[ones] - covariance[others]
        left = np.sqrt(np.maximum(across[np.arange(len(ones)), ones] - across[np.arange(len(ones)), others], 0.0))
        if not (is_open := _regret(gaps, left) > min(precisions) / 10).any():
            break
        moves = np.abs(across[is_open, None]) / np.sqrt(np.maximum(np.diag(covariance), 0.0) + noise)
        worth = _regret(gaps[is_open, None, None], moves).sum(axis=0) / np.sqrt(events + _OVERHEAD)
        level, best = np.unravel_index(worth.argmax(), worth.shape)
        runs.append((some.designs[best], precisions[level]))
        covariance -= np.outer(covariance[best], covariance[best]) / (covariance[best, best] + noise[level, best])
    return runs
