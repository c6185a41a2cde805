"""The front of the metamodel.

A small space is tried whole. In a large one the loss is made a sum over the subsystems about some anchors along the
front: each allocation counts with all that it changes, also for the others that share its crew. The dynamic programme
then solves every budget near an anchor at once, and the metamodel itself judges what that finds.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from simrap.core import stopping
from simrap.core.arrays import Floats, Ints
from simrap.optimize.mixes import TooLarge
from simrap.optimize.neighbours import neighbours
from simrap.optimize.series import best_sums
from simrap.optimize.space import NO_LIMIT
from simrap.search.whole_plant.catalogue import Catalogue
from simrap.search.whole_plant.surrogate import PlantSurrogate, Prediction

MOST_TRIED = 30_000
_MOST_ANCHORS, _ANCHOR_STEP = 40, 0.4
_CELLS, _OTHER_CELLS = 3_000, 40
"""Into which the programme cuts the outlay, and each further resource."""
_MOST_NEIGHBOURS, _MOST_RIVALS = 20_000, 1_500
_MOST_PREREQUISITES, _OPTION_STEP = 4, 0.01


def front_rows(outlays: Ints, losses: Floats, step: float = 0.0) -> Ints:
    """By rising outlay, each with a loss more than `step` below the last one's."""
    order = np.lexsort((losses, outlays))
    order = order[losses[order] < np.minimum.accumulate(np.r_[np.inf, losses[order]])[:-1]]
    kept, last = [], math.inf
    for row, loss in zip(order.tolist(), losses[order].tolist(), strict=True):
        if loss < last - step or row == order[-1]:
            kept.append(row)
            last = loss
    return np.array(kept, np.int64)


def is_small(catalogue: Catalogue) -> bool:
    return math.prod(map(len, _columns(catalogue))) <= MOST_TRIED


def _columns(catalogue: Catalogue) -> list[Ints]:
    return [*map(catalogue.of, range(catalogue.size)), *(np.arange(len(some)) for some in catalogue.space.lists)]


def _one_change(catalogue: Catalogue, design: Ints) -> Ints:
    """Every entry of every column in turn."""
    columns = _columns(catalogue)
    found = np.tile(design, (sum(map(len, columns)), 1))
    found[np.arange(len(found)), np.repeat(np.arange(len(columns)), list(map(len, columns)))] = np.concatenate(columns)
    return found


def _within_limits(model: PlantSurrogate, found: Prediction) -> Prediction:
    fits = (found.prices <= model.catalogue.space.limits).all(axis=1)
    return found.take(np.flatnonzero(fits & model.catalogue.meet_their_needs(found.designs)))


def _about(
    model: PlantSurrogate, anchor: Ints, changed: Prediction, free: Sequence[int], lowest: int, highest: int
) -> Ints:
    """The best designs with an outlay between the two, if the changes added up. Only the `free` columns change."""
    catalogue, own = model.catalogue, model.predict(anchor[None])
    entries = _columns(catalogue)
    ends = np.cumsum(list(map(len, entries)))
    prices = np.split(changed.prices - own.prices, ends)
    values = np.split(-np.expm1(np.minimum(changed.loss - own.loss, 30)), ends)
    prices, values = [prices[column] for column in free], [values[column] for column in free]
    least = np.sum([one.min(axis=0) for one in prices], axis=0)
    room = np.minimum(catalogue.space.limits, [highest, *[NO_LIMIT] * (len(least) - 1)]) - own.prices[0] - least
    span = np.minimum(room, np.sum([np.ptp(one, axis=0) for one in prices], axis=0))
    cell = np.maximum(span // [_CELLS, *[_OTHER_CELLS * catalogue.size] * (len(least) - 1)], 1)
    cells = [np.rint(one / cell).astype(np.int64) for one in prices]
    floors = [one.min(axis=0) for one in cells]
    limits = (room + least) // cell - np.sum(floors, axis=0)
    choice = best_sums([one - floor for one, floor in zip(cells, floors, strict=True)], values, limits)
    outlays = own.prices[0, 0] + np.sum([one[rows, 0] for one, rows in zip(prices, choice.T, strict=True)], axis=0)
    choice = choice[outlays >= lowest]
    found = np.tile(anchor, (len(choice), 1))
    found[:, free] = np.column_stack([entries[column][rows] for column, rows in zip(free, choice.T, strict=True)])
    return found


def _with_prerequisites(catalogue: Catalogue, anchor: Ints) -> Iterator[Ints]:
    """The anchor, and the same with each option that others need. That may pay only for several of them together."""
    yield anchor
    for column, setting in catalogue.needs.prerequisites()[:_MOST_PREREQUISITES]:
        if not anchor[column]:
            yield np.r_[anchor[:column], setting, anchor[column + 1 :]]


def _with_other_options(catalogue: Catalogue, front: Prediction) -> Ints:
    """Designs from all along the front, each with every single change to its shared options."""
    space, designs = catalogue.space, front.designs[front_rows(front.prices[:, 0], front.loss, _OPTION_STEP)]
    changes = [(catalogue.size + column, n) for column in space.option_columns for n in range(len(space.lists[column]))]
    designs = designs[:: len(designs) * len(changes) // _MOST_NEIGHBOURS + 1]
    found = [designs[:0]]
    for column, setting in changes:
        found.append(designs[designs[:, column] != setting])
        found[-1][:, column] = setting
    return np.vstack(found)


def _sweep(model: PlantSurrogate, known: Prediction) -> Prediction:
    front = known.take(front_rows(known.prices[:, 0], known.loss))
    anchors = front.take(
        front_rows(front.prices[:, 0], front.loss, max(_ANCHOR_STEP, np.ptp(front.loss) / _MOST_ANCHORS))
    )
    edges, found, solved = [0, *anchors.prices[:, 0].tolist(), NO_LIMIT], [known], []
    catalogue, subsystems = model.catalogue, list(range(model.catalogue.size))
    shared = [catalogue.size + column for column in catalogue.space.option_columns]
    for place, design in enumerate(anchors.designs):
        for anchor in _with_prerequisites(catalogue, design):
            stopping.check()
            found.append(model.predict(_one_change(catalogue, anchor)))
            for free in [subsystems, subsystems + shared] if shared else [subsystems]:
                with suppress(TooLarge):  # the single changes go on all the same
                    solved.append(_about(model, anchor, found[-1], free, edges[place], edges[place + 2]))
    if len(designs := np.unique(np.vstack([front.designs[:0], *solved]), axis=0)):
        found.append(model.predict(designs))
    if len(front.designs) * len(found[1].designs) <= _MOST_NEIGHBOURS:
        found += [model.predict(np.vstack([_one_change(model.catalogue, one) for one in front.designs]))]
    every = _within_limits(model, Prediction.joined(found))
    if shared:
        others = _within_limits(model, model.predict(_with_other_options(catalogue, every)))
        every = Prediction.joined([every, others])
    return _contenders(every)


def _contenders(found: Prediction) -> Prediction:
    """Those that may well be on the front, each once."""
    front = found.take(front_rows(found.prices[:, 0], found.loss))
    rival = np.searchsorted(front.prices[:, 0], found.prices[:, 0], "right") - 1
    behind = (found.loss - front.loss[rival]) / (found.standard_error + front.standard_error[rival] + 1e-9)
    rows = np.argsort(behind, kind="stable")[: int((behind <= 2).sum())]
    marks = found.designs[rows] @ np.random.default_rng(0).integers(0, 2**40, found.designs.shape[1])
    return found.take(rows[np.sort(np.unique(marks, return_index=True)[1])][: len(front.designs) + _MOST_RIVALS])


def _widen(catalogue: Catalogue, front: Ints) -> int:
    """Take up the allocations next to those of the front."""
    numbers = np.unique(front[:, : catalogue.size]).tolist()
    return catalogue.add(
        (i, near) for i, key in catalogue.unexplored(numbers) for near in neighbours(catalogue.space, i, key)
    )


def solved(model: PlantSurrogate, before: Ints, sweeps: int) -> Prediction:
    """The front and its rivals, starting from the designs found `before`."""
    catalogue = model.catalogue
    found = _within_limits(model, model.predict(np.vstack([catalogue.cheapest, before])))
    for _ in range(sweeps):
        if is_small(catalogue):
            found = _contenders(
                _within_limits(model, model.predict(np.array(list(itertools.product(*_columns(catalogue))))))
            )
        else:
            found = _sweep(model, found)
        if not _widen(catalogue, found.designs[front_rows(found.prices[:, 0], found.loss)]) and is_small(catalogue):
            break
    return found
