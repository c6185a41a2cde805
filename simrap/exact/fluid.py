"""One store between two stages with exponential times, against one level of demand: a fluid queue (Mitra, 1988).

Units age whether or not anything flows, so their chain does not depend on the level. F(x), the chance of each state
with the level at most x, follows F' R = F Q. Each solution is written from the end at which it is largest.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from simrap.core.arrays import Floats
from simrap.exact import markov
from simrap.exact.timetable import recurrences
from simrap.model import Figures, Study
from simrap.model.figures import StoreFigures
from simrap.model.rules import STRUCTURE
from simrap.model.structure.flow import BOUNDLESS, flow_scale
from simrap.model.structure.gates import UNLIMITED, network_of
from simrap.model.structure.scale import scale_of
from simrap.simulation.plant import LEVEL_BINS

KNOWS = markov.KNOWS | STRUCTURE | {"store.size"}
MAX_STATES = 300
_LEAST = 1e-9
"""The least unavailability that keeps six digits."""


@dataclass(frozen=True)
class _Levels:
    below: Floats
    """[edge, state]: F at the edges of the bins, the last just short of full."""
    mean: float


def _levels(generator: Floats, chances: Floats, nets: Floats, size: float) -> _Levels:
    from scipy import linalg

    if not (nets < 0).any() or not (nets > 0).any():  # it stays full, or in the end empty
        is_empty = bool((nets < 0).any())
        return _Levels(np.tile(chances * is_empty, (LEVEL_BINS + 1, 1)), size * (not is_empty))
    moves = nets != 0
    to_all = np.eye(len(nets))[moves]
    to_all[:, ~moves] = linalg.solve(-generator[~moves][:, ~moves].T, generator[moves][:, ~moves].T).T
    slopes = ((to_all @ generator)[:, moves] / nets[moves]).T * size
    forms = []  # at each edge, and in the mean: from empty on, and from full back
    for sign in (1, -1):
        form, basis, count = linalg.schur(slopes, sort=lambda real, _, sign=sign: (real < 0.5) == (sign > 0))
        form, basis = sign * form[:count, :count], basis[:, :count]
        edges = [basis @ linalg.expm(form * edge) for edge in np.linspace(0, 1, LEVEL_BINS + 1)[::sign]]
        mean = linalg.expm(np.block([[form, np.eye(count)], [np.zeros((count, 2 * count))]]))[:count, count:]
        forms.append(np.array([*edges, basis @ mean]))
    *edges, mean = np.concatenate(forms, axis=2)
    rises = nets[moves] > 0
    weights = linalg.solve(np.where(rises[:, None], edges[0], edges[-1]), np.where(rises, 0.0, chances[moves]))
    return _Levels(np.array(edges) @ weights @ to_all, size * (1 - float((mean @ weights @ to_all).sum())))


def without_the_store(design: Study) -> Study:
    return replace(design, stores=(), demand=None, blocks=list(design.layout.blocks.values()))


def _shares(down: float, frequency: float | None = None) -> Figures:
    return Figures(availability=1 - down, unavailability=down, failure_frequency=frequency)


@lru_cache(maxsize=8)
def solve(design: Study) -> tuple[Figures, list[Figures]]:
    explored, chances = markov.steady_state(without_the_store(design))
    scale, flow = scale_of(design), flow_scale(design)
    network = network_of(design.layout)
    nodes = network.delivered_by_all(explored.delivered(scale))
    stages = ([network.nodes[name] for name in members] for members in design.stages[0])
    steps = [nodes[stage].min(axis=0, initial=UNLIMITED) for stage in stages]
    before, after = (np.where(one < UNLIMITED, one * float(flow.per_step), BOUNDLESS) for one in steps)
    [(size, fill, drain)], demand = flow.stores.values(), float(flow.demands[0])
    out, out_when_empty = (np.minimum(np.minimum(after, demand), before + more) for more in (drain, 0))
    rates = explored.rates.toarray()
    generator = rates - np.diag(rates.sum(axis=1))
    nets = (np.minimum(before, out + fill) - out) * flow.quantum
    levels = _levels(generator, chances, nets, size)
    empty = np.clip(levels.below[0], 0.0, chances)
    places = ((chances - empty, out < demand), (empty, out_when_empty < demand))
    frequency = sum(float((share * ~is_short) @ rates @ is_short) for share, is_short in places)
    frequency -= float((empty @ generator) @ ((nets < 0) & (out == demand)))  # the store runs empty
    lost = float((chances - empty) @ (demand - out) + empty @ (demand - out_when_empty)) / demand
    below = np.clip(levels.below.sum(axis=1), 0.0, 1.0)
    between = tuple(np.maximum(np.diff(below), 0.0).tolist())
    whole, each = explored.figures(chances, {})
    whole = replace(
        _shares(min(sum(float(share @ is_short) for share, is_short in places), 1.0), max(frequency, 0.0)),
        **{key: getattr(whole, key) for key in ("spending", "stocks", "crews")},
        stores=(StoreFigures(design.stages[1][0].name, levels.mean, float(below[0]), float(1 - below[-1]), between),),
    )
    if design.demand:
        sizes, pattern = np.unique(nodes[-1], return_inverse=True)
        capacity = tuple(zip(map(scale.amount, sizes.tolist()), np.bincount(pattern, chances).tolist(), strict=True))
        whole = replace(whole, production=_shares(lost), capacity=capacity)
    return whole, each


def name(design: Study) -> str:
    return "fluid queue"


def applies(design: Study) -> bool:
    if design._inner_lines or design._restarts or len(design.stages[1]) != 1:
        return False
    if len(flow_scale(design).demands) > 1 or recurrences(design):
        return False
    return (
        markov.explore(without_the_store(design), MAX_STATES) is not None and solve(design)[0].unavailability > _LEAST
    )
