"""The chances that a plant of independent subsystems is up and down, and each subsystem's Birnbaum importance.

Arrays have a row for each subsystem and a column for each case. Neither chance is found as 1 - the other.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrap.model.structure.bdd import decision_diagram
from simrap.model.structure.gates import Network
from simrap.model.structure.modules import Module, modules_of

Chances = NDArray[Any]
_CELLS = 2**23
"""Nodes times cases that are held at once."""


def _counted(hits: Chances, misses: Chances, most: int) -> Chances:
    """[i, j, case]: the chance of exactly j hits among the first i, for j below `most`."""
    table = np.zeros((len(hits) + 1, most, hits.shape[1]), hits.dtype)
    table[0, 0] = 1
    if most == 1:
        table[1:, 0] = np.cumprod(misses, axis=0)
        return table
    for i, (hit, miss) in enumerate(zip(hits, misses, strict=True)):
        table[i + 1] = table[i] * miss
        table[i + 1, 1:] += table[i, :-1] * hit
    return table


def _shorter(k: int, up: Chances, down: Chances) -> tuple[Chances, Chances, int]:
    """Count the members that are up, or those that are down if fewer of them decide."""
    return (up, down, k) if 2 * k <= len(up) + 1 else (down, up, len(up) - k + 1)


def at_least(k: int, up: Chances, down: Chances) -> tuple[Chances, Chances]:
    hits, misses, most = _shorter(k, up, down)
    table = _counted(hits, misses, most)
    reached, short = (table[:-1, -1] * hits).sum(axis=0), table[-1].sum(axis=0)
    return (reached, short) if hits is up else (short, reached)


def _pieces(module: Module, cases: int) -> list[slice]:
    if vote := module.vote:
        size = len(vote.members) * min(vote.k, len(vote.members) - vote.k + 1)
    else:
        size = len(decision_diagram(module.inner).level)
    step = max(_CELLS // size, 1)
    return [slice(start, start + step) for start in range(0, cases, step)]


def module_chances(module: Module, up: Chances, down: Chances) -> Chances:
    """Two rows, up and down, from those of its inputs."""
    found = np.empty((2, up.shape[1]), up.dtype)
    for cases in _pieces(module, up.shape[1]):
        if module.vote:
            found[:, cases] = at_least(module.vote.k, up[:, cases], down[:, cases])
        else:
            found[:, cases] = decision_diagram(module.inner).chances(up[:, cases], down[:, cases])[:, -1]
    return found


def _of_every_node(network: Network, up: Chances, down: Chances) -> Chances:
    modules = modules_of(network)
    found = np.empty((2, 1 + max(module.node for module in modules), up.shape[1]), np.result_type(up, down))
    found[:, : network.leaves] = up, down
    for module in modules:
        found[:, module.node] = module_chances(module, *found[:, module.inputs])
    return found


def plant_chances(network: Network, up: Chances, down: Chances) -> Chances:
    """Two rows: up and down."""
    step = max(_CELLS // network.root, 1)
    pieces = (slice(start, start + step) for start in range(0, up.shape[1], step))
    return np.hstack([_of_every_node(network, up[:, some], down[:, some])[:, network.root] for some in pieces])


def _critical(module: Module, up: Chances, down: Chances) -> Chances:
    """For each input, the chance that the module is up with it and down without."""
    if module.vote:
        hits, misses, most = _shorter(module.vote.k, up, down)
        before, after = _counted(hits, misses, most), _counted(hits[::-1], misses[::-1], most)[::-1]
        return (before[:-1] * after[1:, ::-1]).sum(axis=1)
    diagram, found = decision_diagram(module.inner), np.zeros_like(up)
    ups, downs = diagram.chances(up, down)
    reach = np.zeros_like(ups)
    reach[-1] = 1
    for place, nodes in reversed(list(diagram.layers)):
        high, low = diagram.high[nodes], diagram.low[nodes]
        gap = np.where(downs[low] < ups[high], downs[low] - downs[high], ups[high] - ups[low])
        found[place] = (reach[nodes] * np.maximum(gap, 0.0)).sum(axis=0)
        np.add.at(reach, high, reach[nodes] * up[place])
        np.add.at(reach, low, reach[nodes] * down[place])
    return found


def birnbaum(network: Network, up: Chances, down: Chances) -> Chances:
    """The derivative of the plant's availability by each subsystem's."""
    chances = _of_every_node(network, up, down)
    found = np.ones_like(chances[0])
    for module in reversed(modules_of(network)):
        own = chances[:, module.inputs]
        local = [_critical(module, *own[:, :, cases]) for cases in _pieces(module, up.shape[1])]
        found[list(module.inputs)] = found[module.node] * np.hstack(local)
    return found[: network.leaves]
