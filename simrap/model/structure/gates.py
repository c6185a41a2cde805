"""A diagram as k-out-of-n gates with no circle, which is all that the formulas and both engines need to know."""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from simrap.core.arrays import Ints
from simrap.core.errors import StudyError, quoted
from simrap.model import Block
from simrap.model.block import IN, OUT
from simrap.model.layout import Layout

UNLIMITED = 2**46
"""What a member with no capacity delivers while it is up. One that is down delivers 0."""
MAX_LINKS = 500_000


@dataclass(frozen=True)
class Gate:
    """Up while `k` members are. In series it delivers the least of them, and otherwise their sum."""

    members: tuple[int, ...]
    k: int
    is_series: bool = False
    copying: Block | None = None
    """Where copies are not laid out: the block that builds the one member several times."""

    @staticmethod
    def all_of(members: Sequence[int]) -> "Gate":
        return Gate(tuple(members), len(members), is_series=True)


@dataclass(frozen=True, eq=False)
class Network:
    """The subsystems are the first nodes. Each gate follows its members, and the last is the plant."""

    leaves: int
    gates: tuple[Gate, ...]
    nodes: Mapping[str, int] = field(default_factory=dict)
    """Of a whole layout: the node of each subsystem and block."""

    @property
    def root(self) -> int:
        return self.leaves + len(self.gates) - 1

    @cached_property
    def parents(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in range(self.root + 1)]
        for node, gate in enumerate(self.gates, self.leaves):
            for member in gate.members:
                found[member].append(node)
        return found

    def delivered(self, leaves: Ints) -> Ints:
        """By the plant, for each row of what the subsystems deliver."""
        return self.delivered_by_all(leaves)[-1]

    def delivered_by_all(self, leaves: Ints) -> Ints:
        """[node, row]."""
        values = np.empty((self.root + 1, len(leaves)), np.int64)
        values[: self.leaves] = leaves.T
        for node, gate in enumerate(self.gates, self.leaves):
            own = values[list(gate.members)]
            values[node] = own.min(axis=0) if gate.is_series else own.sum(axis=0) * ((own > 0).sum(axis=0) >= gate.k)
            np.minimum(values[node], UNLIMITED, out=values[node])
        return values

    def distance(self, leaves: Ints) -> Ints:
        """About how many more failures bring the plant down, for each row of how many bring each subsystem down."""
        values = np.empty((self.root + 1, len(leaves)), np.int64)
        values[: self.leaves] = leaves.T
        for node, gate in enumerate(self.gates, self.leaves):
            least = np.sort(values[list(gate.members)], axis=0)[: len(gate.members) - gate.k + 1]
            values[node] = np.minimum(least.sum(axis=0), 1000)
        return values[-1]


class _Builder:
    def __init__(self, layout: Layout) -> None:
        self.leaves, self.nodes, self.links = len(layout.subsystems), dict(layout.places), 0
        self.gates: list[Gate] = []

    def add(self, gate: Gate) -> int:
        self.gates.append(gate)
        self.links += len(gate.members)
        return self.leaves + len(self.gates) - 1

    def _joined(self, nodes: Sequence[int], *, every: bool) -> int:
        members = tuple(dict.fromkeys(nodes))
        return members[0] if len(members) == 1 else self.add(Gate.all_of(members) if every else Gate(members, 1))

    def _arrows(self, block: Block) -> int:
        """Members are taken out one by one, and each way through one becomes an arrow with a condition (Kleene)."""
        ahead: dict[str, dict[str, int | None]] = {name: {} for name in (IN, OUT, *block.members)}
        behind: dict[str, dict[str, None]] = {name: {} for name in ahead}
        for tail, head in block.arrows or ():
            ahead[tail][head] = behind[head][tail] = None  # no condition

        def work(name: str) -> tuple[int, bool, str]:
            return len(ahead[name]) * len(behind[name]), IN not in behind[name], name

        waiting = sorted(map(work, block.members))
        while waiting:
            if (entry := heapq.heappop(waiting))[-1] not in ahead or entry != work(name := entry[-1]):
                continue
            heads, tails = ahead.pop(name), behind.pop(name)
            for tail in tails:
                before = ahead[tail].pop(name)
                for head, after in heads.items():
                    if head != tail and ahead[tail].get(head, 0) is not None:
                        way = self._joined([n for n in (before, self.nodes[name], after) if n is not None], every=True)
                        other = ahead[tail].get(head)
                        ahead[tail][head] = way if other is None else self._joined([other, way], every=False)
                        behind[head][tail] = None
                if self.links > MAX_LINKS:
                    cause = f"its arrows are too closely meshed: they take more than {MAX_LINKS:,} conditions"
                    raise StudyError(f"{cause}; group members into blocks", (f"block {quoted(block.name)}",))
            for head in heads:
                del behind[head][name]
            for near in {*heads, *tails} - {IN, OUT}:
                heapq.heappush(waiting, work(near))
        whole = ahead[IN][OUT]
        assert whole is not None
        # A member that no path needs must still hang under the plant, since it is paid for.
        needed = self._under(whole)
        idle = [self.nodes[name] for name in block.members if self.nodes[name] not in needed]
        # Always a gate of its own, so that no gate names one node twice.
        return self.add(Gate.all_of([whole, self.add(Gate((whole, *idle), 1))] if idle else [whole]))

    def _under(self, node: int) -> set[int]:
        seen, waiting = {node}, [node]
        while waiting:
            if (node := waiting.pop()) >= self.leaves:
                waiting += (new := set(self.gates[node - self.leaves].members) - seen)
                seen |= new
        return seen

    def add_block(self, block: Block) -> None:
        members = tuple(self.nodes[name] for name in block.members)
        if block.arrows:
            self.nodes[block.name] = self._arrows(block)
        elif block.copies_of:
            self.nodes[block.name] = self.add(Gate(members, block.k, copying=block))
        else:
            self.nodes[block.name] = self.add(Gate.all_of(members) if block.series else Gate(members, block.k))

    def finished(self, tops: Sequence[str]) -> Network:
        """Without the gates that lead nowhere."""
        kept = sorted(self._under(self.add(Gate.all_of(list(dict.fromkeys(self.nodes[name] for name in tops))))))
        number = {node: new for new, node in enumerate(kept)}
        gates = (self.gates[node - self.leaves] for node in kept[self.leaves :])
        renumbered = tuple(Gate(tuple(number[m] for m in g.members), g.k, g.is_series, g.copying) for g in gates)
        return Network(self.leaves, renumbered, {name: number[node] for name, node in self.nodes.items()})


@lru_cache(maxsize=64)
def network_of(layout: Layout) -> Network:
    builder = _Builder(layout)
    for block in layout.order:
        builder.add_block(block)
    return builder.finished(layout.tops)
