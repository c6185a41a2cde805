"""A network cut into modules: parts that share no subsystem with the rest (Dutuit and Rauzy, 1996).

Most modules are one gate over independent inputs. Only the others need a decision diagram.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

from simrap.model.structure.gates import Gate, Network


@dataclass(frozen=True, eq=False)
class Module:
    node: int
    inputs: tuple[int, ...]
    """Subsystems and earlier modules, by their nodes."""
    inner: Network
    """Over the places of the inputs."""

    @property
    def vote(self) -> Gate | None:
        """The one gate, if that is all."""
        return self.inner.gates[0] if len(self.inner.gates) == 1 else None


class _Walk:
    """The dates of a depth-first walk. A gate is a module if all below it is seen only while the walk is inside it."""

    def __init__(self, gates: dict[int, Gate], root: int) -> None:
        self.first, last, self.left, date = {root: 0}, {root: 0}, dict[int, int](), 0
        stack = [(root, iter(gates[root].members))]
        while stack:
            date += 1
            if (member := next(stack[-1][1], None)) is None:
                self.left[stack.pop()[0]] = date
                continue
            last[member] = date
            if self.first.setdefault(member, date) == date and member in gates:
                stack.append((member, iter(gates[member].members)))
        self.spans = {node: (self.first[node], max(date, self.left.get(node, 0))) for node, date in last.items()}
        """The first and last date of each node, with all that is below it."""
        self.modules = set()
        for node in self.left:
            starts, ends = zip(*(self.spans[member] for member in gates[node].members), strict=True)
            self.modules |= {node} if self.encloses(node, min(starts), max(ends)) else set()
            self.spans[node] = min(self.first[node], *starts), max(self.spans[node][1], *ends)

    def encloses(self, node: int, start: int, end: int) -> bool:
        return self.first[node] < start and end < self.left[node]


def _regrouped(gates: dict[int, Gate], root: int) -> dict[int, Gate]:
    """Members of a series or a plain parallel gate that share nothing with the others get gates of their own."""
    walk, found = _Walk(gates, root), dict(gates)

    def gate_of(like: Gate, members: list[int]) -> Gate:
        return Gate.all_of(members) if like.is_series else Gate(tuple(members), 1)

    def node_of(like: Gate, members: list[int]) -> int:
        if len(members) == 1:
            return members[0]
        found[node := root + 1 + len(found) - len(gates)] = gate_of(like, members)
        return node

    for node, gate in gates.items():
        if gate.copying or not (gate.is_series or gate.k == 1):
            continue
        clusters: list[tuple[int, int, list[int]]] = []
        for member in sorted(gate.members, key=walk.spans.__getitem__):
            start, end = walk.spans[member]
            if clusters and start <= clusters[-1][1]:
                clusters[-1][2].append(member)
                clusters[-1] = clusters[-1][0], max(end, clusters[-1][1]), clusters[-1][2]
            else:
                clusters.append((start, end, [member]))
        shared = [member for start, end, some in clusters if not walk.encloses(node, start, end) for member in some]
        if len(clusters) > 1 and len(shared) < len(gate.members):
            own = [node_of(gate, some) for start, end, some in clusters if walk.encloses(node, start, end)]
            found[node] = gate_of(gate, [*shared, node_of(gate, own)] if shared else own)
    return found


@lru_cache(maxsize=64)
def modules_of(network: Network) -> list[Module]:
    """Each after its inputs; the last is the plant."""
    gates = _regrouped(dict(enumerate(network.gates, network.leaves)), network.root)
    walk, modules = _Walk(gates, network.root), []
    for node in (node for node in walk.left if node in walk.modules):
        inner, inputs, waiting = {node}, set(), [node]
        while waiting:
            for member in gates[waiting.pop()].members:
                if member not in gates or member in walk.modules:
                    inputs.add(member)
                elif member not in inner:
                    inner.add(member)
                    waiting.append(member)
        firsts, order = sorted(inputs, key=walk.first.__getitem__), sorted(inner, key=walk.left.__getitem__)
        number = {one: place for place, one in enumerate([*firsts, *order])}
        own = (replace(gates[one], members=tuple(number[member] for member in gates[one].members)) for one in order)
        modules.append(Module(node, tuple(firsts), Network(len(firsts), tuple(own))))
    return modules
