"""Each component's part of a life's loss, where all units run freely: Shapley's value at each instant, added up."""

import numpy as np

from simrap.core.arrays import Floats
from simrap.exact.life import Life
from simrap.exact.life_parts import FreeUnits
from simrap.model.structure.capacity import Curve, plant_curve
from simrap.model.structure.joining import TINY, network_for
from simrap.model.structure.scale import scale_of

_MOST_NODES = 16
_AT_ONCE = 4096


def _slopes(life: Life, parts: list[FreeUnits], times: Floats, scales: Floats) -> list[Curve]:
    """For each installed type: how the chance of each capacity moves with the unavailability of all its units.

    The columns are the times, for each factor by which all unavailabilities are scaled. A complex step finds them.
    """
    scale, network, found = scale_of(life.design), network_for(life.design), []
    downs = [np.hstack([factor * down for factor in scales]) for down in (part.downs(times) for part in parts)]
    curves = [part.curve(scale, down) for part, down in zip(parts, downs, strict=True)]
    for place, (part, down) in enumerate(zip(parts, downs, strict=True)):
        for step in 1j * TINY * np.eye(len(down))[:, :, None]:
            curve = plant_curve(network, [*curves[:place], part.curve(scale, down + step), *curves[place + 1 :]])
            found.append(Curve(curve.values, curve.chances.imag.reshape(-1, len(scales), len(times)) / TINY))
    return found


def parts_of_the_loss(life: Life, parts: list[FreeUnits]) -> tuple[Floats, list[Floats]]:
    """For each installed type: the Birnbaum importance of one unit, and [mode, loss] its downtime and lost production.

    All are means over the life. What the plant falls short by at its full capacity is left out.
    """
    counts = [component.count or 1 for part in parts for component in part.subsystem.installed]
    nodes, weights = np.polynomial.legendre.leggauss(min(sum(counts) // 2 + 1, _MOST_NODES))
    scales, times = np.append((nodes + 1) / 2, 1.0), life.grid.times
    averaged = np.array([np.append(weights / 2, 0.0), scales == 1])  # over all factors, and at the factor 1 alone
    pieces = [
        [Curve(one.values, averaged @ one.chances) for one in _slopes(life, parts, some, scales)]
        for some in np.array_split(times, -(-len(times) * len(scales) // _AT_ONCE))
    ]

    def mean_losses(capacities: Curve, chances: Floats) -> Floats:
        losses = life.losses(capacities.values, life.in_each_spell(chances)).sum(axis=1)
        return np.maximum(losses / life.grid.edges[-1], 0.0)

    critical, by_mode = [], []
    for unit, own in zip((unit for part in parts for unit in part.units), zip(*pieces, strict=True), strict=True):
        shapley, birnbaum = np.concatenate([one.chances for one in own], axis=2).swapaxes(0, 1)
        critical.append(mean_losses(own[0], birnbaum)[0])
        by_mode.append(np.array([mean_losses(own[0], shapley * down) for down in unit.down(times)]))
    return np.divide(critical, counts), by_mode
