"""The likeliest minimal cut sets, module by module."""

import heapq
from collections.abc import Iterable, Sequence

import numpy as np

from simrap.model.structure.bdd import DOWN, UP, DecisionDiagram, decision_diagram
from simrap.model.structure.gates import Network
from simrap.model.structure.modules import modules_of

Cut = tuple[float, tuple[int, ...]]
"""The product of its members' unavailabilities, and their places."""

_MOST_STEPS = 200_000


def _best(cuts: Iterable[Cut], many: int) -> list[Cut]:
    return heapq.nsmallest(many, cuts, key=lambda cut: (-cut[0], len(cut[1]), cut[1]))


def _paired(firsts: Sequence[Cut], seconds: Sequence[Cut], many: int) -> list[Cut]:
    """Both lists fall, so the pair (i, j) has (i + 1)(j + 1) - 1 others before it."""
    return [(p * q, a + b) for i, (p, a) in enumerate(firsts) for q, b in seconds[: many // (i + 1)]]


def _of_a_vote(failures: int, inputs: Sequence[list[Cut]], many: int) -> list[Cut]:
    """The best cut sets are among the inputs whose own best are likeliest."""
    inputs = sorted(inputs, key=lambda cuts: -cuts[0][0])[: failures + many]
    by_count: list[list[Cut]] = [[(1.0, ())], *([] for _ in range(failures))]
    for done, cuts in enumerate(inputs, 1):
        for count in range(min(done, failures), max(failures - len(inputs) + done, 1) - 1, -1):
            by_count[count] = _best([*by_count[count], *_paired(by_count[count - 1], cuts, many)], many)
    return by_count[failures]


def _of_a_diagram(diagram: DecisionDiagram, down: Sequence[float], many: int) -> list[frozenset[int]]:
    """Paths to DOWN, the likeliest first. One that holds an earlier one is not minimal."""
    losses, rest = -np.log(np.clip(down, 1e-300, 1 - 1e-9)), np.zeros(len(diagram.level))
    rest[UP] = np.inf
    for place, nodes in diagram.layers:
        rest[nodes] = np.minimum(rest[diagram.high[nodes]], losses[place] + rest[diagram.low[nodes]])
    found: list[frozenset[int]] = []
    heap = [(0.0, len(rest) - 1, 0.0, frozenset[int]())]
    for _ in range(_MOST_STEPS):
        if not heap or len(found) == many:
            break
        _, node, loss, failed = heapq.heappop(heap)
        if any(map(failed.issuperset, found)):
            continue
        if node == DOWN:
            found.append(failed)
            continue
        place, high, low = diagram.order[diagram.level[node]], int(diagram.high[node]), int(diagram.low[node])
        for after, so_far, members in ((high, loss, failed), (low, loss + losses[place], failed | {place})):
            if after != UP:  # of equals the deepest goes first, so that ties do not fan out
                heapq.heappush(heap, (round(so_far + rest[after], 10), after, so_far, members))
    return found


def likeliest(network: Network, down: Sequence[float], many: int) -> list[Cut]:
    """Up to `many`, the likeliest first."""
    found: dict[int, list[Cut]] = {leaf: [(chance, (leaf,))] for leaf, chance in enumerate(down)}
    for module in modules_of(network):
        inputs = [found.pop(node) for node in module.inputs]
        if module.vote:
            found[module.node] = _of_a_vote(len(inputs) - module.vote.k + 1, inputs, many)
            continue
        sets = _of_a_diagram(decision_diagram(module.inner), [some[0][0] for some in inputs], many)
        own = (_of_a_vote(len(places), [inputs[place] for place in places], many) for places in sets)
        found[module.node] = _best((cut for some in own for cut in some), many)
    return [(chance, tuple(sorted(places))) for chance, places in found[network.root]]
