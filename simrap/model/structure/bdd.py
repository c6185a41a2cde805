"""The binary decision diagram of a network. OxiDD builds it, and it is then read into arrays."""

import itertools
import os
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Ints
from simrap.core.errors import StudyError
from simrap.model.structure.gates import Network

DOWN, UP = 0, 1
"""The two last nodes of every path."""
MAX_NODES = 2**23
_STACK = 2**25
"""Bytes for a manager's thread. OxiDD would reserve 1 GiB, and abort Python where the address space is limited."""
_CAPACITIES = (2**14, 2**19, 2**22)
"""Each order of the variables is tried within these in turn, since no one order suits every network."""


class BddTooLarge(StudyError):
    """A diagram past the limits of exact evaluation."""


@dataclass(frozen=True, eq=False)
class DecisionDiagram:
    """A node asks for one input, and leads on to `high` if that is up and to `low` if not. The last is the root."""

    order: list[int]
    """The inputs, from the root down."""
    level: Ints
    """Of each node: the place of its input in the order. It falls as the nodes rise."""
    high: Ints
    low: Ints

    @property
    def layers(self) -> Iterator[tuple[int, slice]]:
        """Each input with its nodes, from the bottom up."""
        cuts = [*(np.flatnonzero(np.diff(self.level)) + 1).tolist(), len(self.level)]
        return ((self.order[self.level[start]], slice(start, end)) for start, end in itertools.pairwise(cuts))

    def chances(self, up: NDArray[Any], down: NDArray[Any]) -> NDArray[Any]:
        """[up or down, node, case], from the inputs' [input, case]. All terms are positive."""
        found = np.zeros((2, len(self.level), up.shape[1]), up.dtype)
        found[0, UP] = found[1, DOWN] = 1
        for place, nodes in self.layers:
            found[:, nodes] = up[place] * found[:, self.high[nodes]] + down[place] * found[:, self.low[nodes]]
        return found


def _depth_first(network: Network, key: Sequence[float]) -> list[int]:
    seen, waiting = dict[int, None](), [network.root]
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen[node] = None
            if node >= network.leaves:
                waiting += sorted(network.gates[node - network.leaves].members, key=key.__getitem__)[::-1]
    return [node for node in seen if node < network.leaves]


def _orders(network: Network) -> list[list[int]]:
    """Depth first: the larger members first, the most often named first, the smaller first, and as they come."""
    sizes = [1.0] * network.leaves
    for gate in network.gates:
        sizes.append(min(sum(sizes[member] for member in gate.members), 1e300))
    keys = [-size for size in sizes], [-len(some) for some in network.parents], sizes, [0.0] * len(sizes)
    return [list(order) for order in dict.fromkeys(tuple(_depth_first(network, key)) for key in keys)]


def _at_least(k: int, members: list[Any], manager: Any) -> Any:
    """Members are taken from the bottom up, so that each is only set on top of what there is."""
    reached = [manager.true()] + [manager.false()] * k
    members.sort(key=lambda one: -(one.node_level() or 0))
    for done, member in enumerate(members, 1):
        for count in range(min(done, k), max(k - len(members) + done, 1) - 1, -1):
            reached[count] = (member & reached[count - 1]) | reached[count]
    return reached[k]


def _built(network: Network, order: list[int], capacity: int) -> DecisionDiagram | None:
    os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK))
    from oxidd.bdd import BDDManager

    manager = BDDManager(capacity, min(capacity, 2**22), 1)
    manager.add_vars(len(order))
    users = [len(parents) for parents in network.parents]
    try:
        functions = {place: manager.var(level) for level, place in enumerate(order)}
        for node, gate in enumerate(network.gates, network.leaves):
            functions[node] = _at_least(gate.k, [functions[member] for member in gate.members], manager)
            for member in gate.members:
                users[member] -= 1
                if not users[member]:
                    del functions[member]
    except MemoryError:
        return None
    with tempfile.TemporaryDirectory() as folder:  # far quicker than a walk over the nodes in Python
        manager.export_dddmp(path := Path(folder, "nodes"), [functions[network.root]], ascii=True)
        head, _, body = path.read_bytes().removesuffix(b".end\n").partition(b".nodes\n")
    support = np.array(head.partition(b".ids")[2].partition(b"\n")[0].split(), np.int64)
    *ends, body = body.split(b"\n", 2)
    _, asked, high, low = np.fromstring(body, np.int64, sep=" ").reshape(-1, 4).T
    rank = np.argsort(-asked, kind="stable")
    number = np.r_[0, [UP if b"T" in end else DOWN for end in ends], np.argsort(rank) + 2]
    level = np.r_[len(order), len(order), support[asked[rank]]]
    return DecisionDiagram(order, level, np.r_[DOWN, UP, number[high[rank]]], np.r_[DOWN, UP, number[low[rank]]])


@lru_cache(maxsize=256)
def _diagram(network: Network) -> DecisionDiagram | None:
    orders = _orders(network)
    tries = [*((order, capacity) for capacity in _CAPACITIES for order in orders), (orders[0], MAX_NODES)]
    return next(filter(None, (_built(network, *one) for one in tries)), None)


def decision_diagram(network: Network) -> DecisionDiagram:
    if (found := _diagram(network)) is None:
        cause = f"the diagram is too tangled to solve: its decision diagram needs more than {MAX_NODES:,} nodes"
        raise BddTooLarge(cause)
    return found
