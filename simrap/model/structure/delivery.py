"""What lies between the subsystems and the demand: gates, restarts, and lines with stores.

A restart or an inner line takes what some nodes deliver, and hands its own output to a further leaf of the network.
Neither acts on any unit, so the engines can follow one history with the restarts and without them.
"""

from dataclasses import dataclass, replace

from simrap.model import Study
from simrap.model.restart import RestartStep
from simrap.model.store import Store
from simrap.model.structure.gates import Gate, Network, network_of


@dataclass(frozen=True)
class RestartPlan:
    name: str | None
    """Of the subsystem or block; None for the plant."""
    source: int
    leaf: int
    steps: tuple[RestartStep, ...]


@dataclass(frozen=True)
class LinePlan:
    stages: list[list[int]]
    """The nodes in series in each."""
    stores: list[Store]
    whole: int
    """The node of all its stages in series."""
    leaf: int | None = None
    """None for the line that meets the demand."""
    is_main: bool = True
    """Whether it is the line of the design's `stages`."""
    may_rest: bool = True
    """Whether it may stop following the demand while all is well. It may not where a surplus would be felt."""


@dataclass(frozen=True, eq=False)
class DeliveryPlan:
    network: Network
    parts: list[RestartPlan | LinePlan]
    """Each follows those that feed it."""

    @property
    def has_leaves_of_its_own(self) -> bool:
        return any(part.leaf is not None for part in self.parts)


class _Planner:
    def __init__(self, design: Study, restarts: dict[str | None, tuple[RestartStep, ...]]) -> None:
        self.design, self.plain, self.restarts = design, network_of(design.layout), restarts
        self.feeds_a_restart = None in restarts and bool(design.stages[1])
        self.leaves = self.plain.leaves + len(restarts) + len(design._inner_lines) + self.feeds_a_restart
        self.free_leaves = iter(range(self.plain.leaves, self.leaves))
        self.gates: list[Gate] = []
        self.parts: list[RestartPlan | LinePlan] = []
        self.outlets: dict[int, int] = {}
        """For each node of the plain network: the node from which others now take what it delivers."""

    def _add_gate(self, gate: Gate) -> int:
        self.gates.append(gate)
        return self.leaves + len(self.gates) - 1

    def _nodes(self, stages: list[list[str]]) -> list[list[int]]:
        return [[self.outlets[self.plain.nodes[name]] for name in members] for members in stages]

    def _after_any_restart(self, name: str | None, node: int) -> int:
        if name not in self.restarts:
            return node
        self.parts.append(RestartPlan(name, node, leaf := next(self.free_leaves), self.restarts[name]))
        return leaf

    def _may_rest(self, line: str) -> bool:
        if None in self.restarts or self.design.stages[1]:
            return False
        watchers = {*self.restarts, *self.design._inner_lines.keys() - {line}}
        return not any(line in self.design.layout.within(str(name)) for name in watchers)

    def _after_any_line(self, name: str | None, node: int) -> int:
        if name is None or name not in self.design._inner_lines:
            return node
        (stages, stores), leaf = self.design._inner_lines[name], next(self.free_leaves)
        self.parts.append(LinePlan(self._nodes(stages), stores, node, leaf, False, self._may_rest(name)))
        return leaf

    def plan(self) -> DeliveryPlan:
        names = {node: name for name, node in self.plain.nodes.items()}
        for old in range(self.plain.root + 1):
            node = old
            if old >= self.plain.leaves:
                gate = self.plain.gates[old - self.plain.leaves]
                node = self._add_gate(replace(gate, members=tuple(self.outlets[member] for member in gate.members)))
            if old in names:
                node = self._after_any_restart(names[old], self._after_any_line(names[old], node))
            self.outlets[old] = node

        root, (stages, stores) = self.outlets[self.plain.root], self.design.stages
        last = LinePlan(self._nodes(stages), stores, root)
        if self.feeds_a_restart:
            root = next(self.free_leaves)
            self.parts.append(replace(last, leaf=root, may_rest=False))
        if None in self.restarts:
            root = self._add_gate(Gate.all_of([self._after_any_restart(None, root)]))
            last = LinePlan([[root]], [], root, is_main=not self.feeds_a_restart)
        if self.design.follows_the_flow:
            self.parts.append(last)
        return DeliveryPlan(Network(self.leaves, tuple(self.gates)), self.parts)


def delivery_plan(design: Study, *, with_restarts: bool = True) -> DeliveryPlan:
    """Of a design with no copies. Without restarts and inner lines, its network is that of the layout."""
    return _Planner(design, design._restarts if with_restarts else {}).plan()
