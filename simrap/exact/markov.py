"""Exponential times with any rules: spares, crews, switches, mixed types and line stops, by their Markov chain."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrap.exact.chain import Chain
from simrap.exact.gth import sparse_stationary
from simrap.model import Distribution, Figures, Study
from simrap.model.distributions.base import Floats
from simrap.model.figures import Spending

MAX_STATES = 10_000
MAX_UNITS = 300


@dataclass(frozen=True, eq=False)
class Explored:
    rates: Any
    """A sparse matrix over the states that recur."""
    are_up: NDArray[np.bool_]
    """A row for each state, a column for each subsystem."""
    spending: Floats
    """On repairs, in each state."""


def is_exponential(design: Study) -> bool:
    times: list[Distribution] = []
    for subsystem, component in design.installed():
        if component.availability is not None or component.is_maintained:
            return False
        times += component.times
        if subsystem.has_spares:
            times += [component.standby.ttf] if component.standby.ttf else []
            times += [subsystem.switch.time] if subsystem.switch.time.mean else []
    return all(time.is_exponential for time in times)


def _fewest_states(design: Study) -> int:
    """A quick lower bound: the ways to have units out with all subsystems up, or the orders of one repair queue."""
    queues: dict[int, list[tuple[int, int]]] = {}
    for i, subsystem in enumerate(design.subsystems):
        stops = subsystem.suspends or design.system.suspends
        units = [(i, j) for j, count in enumerate(subsystem.counts) for _ in range(count)]
        queues.setdefault(-1 if design.shares_crews(subsystem) else i, []).extend(units[subsystem.k * stops :])
    orders = 1
    for i, out in queues.items():
        waiting = Counter(out[design.subsystems[i].own_crews if i >= 0 else design.system.crews :])
        orders = max(orders, math.factorial(waiting.total()) // math.prod(map(math.factorial, waiting.values())))
    return max(orders, math.prod(subsystem.units - subsystem.k + 1 for subsystem in design.subsystems))


@lru_cache(maxsize=16)
def explore(design: Study) -> Explored | None:
    """None where the chain is past the limits, or where chance decides for ever which states recur."""
    from scipy import sparse

    if not is_exponential(design) or sum(subsystem.units for subsystem in design.subsystems) > MAX_UNITS:
        return None
    if _fewest_states(design) > MAX_STATES:
        return None
    chain = Chain(design)
    states = [chain.new()]
    number = {states[0]: 0}
    moves = []
    for source, state in enumerate(states):  # the list grows as it is read
        for following, rate in chain.moves(state):
            if rate > 0:
                if (target := number.setdefault(following, len(states))) == len(states):
                    states.append(following)
                moves.append((source, target, rate))
        if len(states) > MAX_STATES:
            return None
    sources, targets, values = (np.array(column) for column in zip(*moves, strict=True))
    rates = sparse.csr_array((values, (sources, targets)), shape=(len(states), len(states)))
    _, part = sparse.csgraph.connected_components(rates, connection="strong")
    closed = np.setdiff1d(part, part[sources][part[sources] != part[targets]])
    if len(closed) > 1:
        return None
    kept = np.flatnonzero(part == closed[0])
    recurring, costs = [states[state] for state in kept], [c.repair_cost / c.times[1].mean for c in chain.components]
    spending = np.array([state.in_repair for state in recurring]) @ costs
    return Explored(rates[kept][:, kept], np.array(list(map(chain.are_up, recurring))), spending)


def _figures(rates: Any, chances: Floats, is_up: NDArray[np.bool_]) -> Figures:
    up, down = float(chances[is_up].sum()), float(chances[~is_up].sum())
    frequency = float((chances * is_up) @ (rates @ (~is_up).astype(float)))
    return Figures(availability=up / (up + down), unavailability=down / (up + down), failure_frequency=frequency)


def name(design: Study) -> str:
    return "Markov chain"


def applies(design: Study) -> bool:
    return explore(design) is not None


def solve(design: Study) -> tuple[Figures, list[Figures]]:
    explored = explore(design)
    assert explored is not None
    chances = sparse_stationary(explored.rates)
    parts = [_figures(explored.rates, chances, is_up) for is_up in explored.are_up.T]
    whole = _figures(explored.rates, chances, np.logical_and.reduce(explored.are_up, axis=1))
    return replace(whole, spending=Spending(float(chances @ explored.spending))), parts
