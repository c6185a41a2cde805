"""Exponential times with any rules but maintenance, by their Markov chain. `periodic.py` adds the calendar."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrap.core import stopping
from simrap.core.arrays import Floats, Ints
from simrap.exact.birth_death import CrewLoad
from simrap.exact.chain import Chain
from simrap.exact.gth import sparse_stationary
from simrap.exact.timetable import Due, recurrences, timetable_of
from simrap.model import Crew, Distribution, Figures, Study
from simrap.model.figures import CrewFigures, Spending, StockFigures
from simrap.model.rules import BASIC
from simrap.model.rules.common_cause import CommonCauses
from simrap.model.rules.failure_modes import DegradedRunning, FailureModes
from simrap.model.rules.hidden_failures import HiddenFailures, PartialTests
from simrap.model.rules.named_crews import NamedCrews
from simrap.model.rules.shutdowns import Shutdowns
from simrap.model.rules.spare_parts import SpareParts
from simrap.model.rules.standby_blocks import StandbyBlocks
from simrap.model.structure.gates import UNLIMITED, network_of
from simrap.model.structure.joining import TINY, CapacityDistribution
from simrap.model.structure.scale import CapacityScale

_REPLAYED = (FailureModes, DegradedRunning, PartialTests, StandbyBlocks, NamedCrews, Shutdowns)
"""The rules of assets that `replay.py` has been taught. It would get any other wrong, and so they are named here."""
KNOWS = BASIC.union(*(rule.keys for rule in (CommonCauses, HiddenFailures, SpareParts, *_REPLAYED)), {"blocks"})
MAX_STATES = 10_000
MAX_UNITS = 300
MAX_REPLAYED = 1_500
"""States of a chain with assets, each of which costs more to find."""


@dataclass(frozen=True, eq=False)
class Explored:
    """The states that recur or, from `explore_from_new`, all that can be reached."""

    chain: Any
    """A `Chain`, or an `AssetChain`."""
    states: list[Any]
    rates: Any
    jumps: dict[Due, Any]
    """Sparse matrices: of the rates, and of the chances with which each kind of instant of the calendar leads on."""
    holds_the_new_state: bool
    """Whether the state at time 0 recurs. It is then the first."""

    def _figures(self, chances: Floats, is_up: NDArray[np.bool_], arrivals: Mapping[Due, Floats]) -> Figures:
        up, down, is_down = float(chances[is_up].sum()), float(chances[~is_up].sum()), (~is_up).astype(float)
        moves = [(chances, self.rates), *((before, self.jumps[due]) for due, before in arrivals.items())]
        frequency = sum(float((before * is_up) @ (matrix @ is_down)) for before, matrix in moves)
        return Figures(availability=up / (up + down), unavailability=down / (up + down), failure_frequency=frequency)

    def _crew(self, chances: Floats, place: int, crew: Crew) -> CrewFigures:
        """The mean wait is by Little's law."""
        waiting, at_work, ending = (chances @ np.array([state.crews[place] for state in self.states])).tolist()
        busy = at_work / (crew.shift.share if crew.shift else 1.0)
        return CrewFigures(
            crew.name, busy / self.chain.design.size_of(crew), waiting / ending if ending else None, busy, ending
        )

    def _stock(self, chances: Floats, place: int) -> StockFigures:
        """Requests come as often as parts do, and each that found none is ended by a part."""
        stock = self.chain.design.stocks[place]
        on_order, short = np.array([self.chain.orders(state, place) for state in self.states]).T
        if not (orders := float(chances @ on_order)):
            return StockFigures(stock.name, None, None)
        wait = float(chances @ short) / orders * stock.lead_time.mean
        return StockFigures(stock.name, float(chances @ (on_order * (short == 0))) / orders, wait)

    def figures(self, chances: Floats, arrivals: Mapping[Due, Floats]) -> tuple[Figures, list[Figures]]:
        """The whole and each subsystem, from the share of time in each state, and how often each instant finds it."""
        design, are_up = self.chain.design, np.array(list(map(self.chain.are_up, self.states)))
        is_up = network_of(design.layout).delivered(are_up) > 0 if design.blocks else are_up.all(axis=1)
        whole = replace(
            self._figures(chances, np.asarray(is_up), arrivals),
            spending=Spending(float(chances @ np.array(list(map(self.chain.spending, self.states))))),
            stocks=tuple(self._stock(chances, place) for place in range(len(design.stocks))),
            crews=tuple(self._crew(chances, *pair) for pair in enumerate(design.crews) if design.has_assets),
        )
        are_ready = np.array(list(map(self.chain.are_ready, self.states)))
        return whole, [self._figures(chances, column, arrivals) for column in are_ready.T]

    def delivered(self, scale: CapacityScale) -> Ints:
        """[state, subsystem]."""
        sums: Ints = np.minimum(self.chain.capacities(self.states, scale), UNLIMITED)
        return sums * np.array(list(map(self.chain.are_up, self.states)))

    def capacities(self, chances: Floats, scale: CapacityScale) -> CapacityDistribution:
        """From the chances of the states, with a column for each instant."""
        from scipy import sparse

        delivered = self.delivered(scale)
        jumps = (jump.tocoo() for jump in self.jumps.values())
        falls_by_the_calendar = any((delivered[jump.col] < delivered[jump.row]).any() for jump in jumps)
        patterns, pattern = np.unique(delivered, axis=0, return_inverse=True)
        moves, pattern, shape = self.rates.tocoo(), pattern.ravel(), (len(patterns), len(self.states))
        change = delivered[moves.col] - delivered[moves.row]
        falls = (change < 0).any(axis=1)
        sources, targets, rates = moves.row[falls], moves.col[falls], moves.data[falls]
        flows = sparse.csr_array((np.r_[rates, -rates], (pattern[np.r_[targets, sources]], np.tile(sources, 2))), shape)
        members = sparse.csr_array((np.ones(len(pattern)), (pattern, np.arange(len(pattern)))), shape)
        return CapacityDistribution(
            patterns,
            members @ chances + 1j * TINY * (flows @ chances),
            not ((change[falls] > 0).any() or falls_by_the_calendar),
        )


def is_exponential(design: Study) -> bool:
    times: list[Distribution] = [stock.lead_time for stock in design.stocks]
    times += [crew.call_out for crew in design.crews if crew.call_out]
    times += [
        t for _, c in design.installed() for m in c.modes if m.breakdown for t in (m.breakdown.ttf, m.breakdown.ttr)
    ]
    if any(one.duration.variance or one.duration.mean >= one.interval for one in design.shutdowns if one.happens):
        return False
    for subsystem, component in design.installed_by_mode():
        if component.availability is not None or component.is_maintained:
            return False
        times += component.times
        if subsystem.has_spares:
            times += [component.standby.ttf] if component.standby.ttf else []
            times += [subsystem.switch.time] if subsystem.switch.time.mean else []
    return all(time.is_exponential for time in times)


def _order_is_open(design: Study) -> bool:
    """Switches that fail in no time, several at one instant, queue by the places of units, which a state forgets."""
    at_once = any(not shock.spares for shock in design.shocks) and len(list(design.installed())) > 1
    at_once |= any(subsystem.is_periodic for subsystem in design.subsystems)
    may_fail = any(s.has_spares and s.switch.success < 1 and not s.switch.time.mean for s in design.subsystems)
    return at_once and may_fail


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


@lru_cache(maxsize=32)
def explore_from_new(design: Study, dues: tuple[Due, ...], most: int) -> Explored | None:
    """Every state that can be reached, with a jump for each of the `dues`. None where the chain is past the limits."""
    from scipy import sparse

    if not is_exponential(design) or sum(subsystem.units for subsystem in design.subsystems) > MAX_UNITS:
        return None
    if design.has_assets:
        from simrap.exact.replay import AssetChain, rough_states

        if rough_states(design) > (most := min(most, MAX_REPLAYED)):
            return None
        make_chain: Any = AssetChain
    elif _fewest_states(design) > most or _order_is_open(design):
        return None
    else:
        make_chain = Chain
    chain = make_chain(design)
    states = [chain.new()]
    number = {states[0]: 0}
    found: list[list[tuple[int, int, float]]] = [[] for _ in range(1 + len(dues))]
    for source, state in enumerate(states):  # the list grows as it is read
        for moves, outcomes in zip(found, (chain.moves(state), *(chain.jump(state, due) for due in dues)), strict=True):
            for following, weight in outcomes:
                if weight > 0:
                    if (target := number.setdefault(following, len(states))) == len(states):
                        states.append(following)
                    moves.append((source, target, weight))
        stopping.check()
        if len(states) > most:
            return None
    chain.forget()
    columns = (zip(*moves, strict=True) for moves in found)
    rates, *tests = (sparse.csr_array((weights, tuple(ends)), shape=(len(states),) * 2) for *ends, weights in columns)
    return Explored(chain, states, rates, dict(zip(dues, tests, strict=True)), holds_the_new_state=True)


@lru_cache(maxsize=32)
def explore(design: Study, most: int = MAX_STATES) -> Explored | None:
    """None where the chain is past the limits, or where chance decides for ever which states recur."""
    from scipy import sparse

    if not is_exponential(design):
        return None
    if (timetable := timetable_of([design]) if recurrences(design) else None) is None and recurrences(design):
        return None
    dues = tuple(filter(None, dict.fromkeys(timetable.due(design) if timetable else [])))
    if (whole := explore_from_new(design, dues, most)) is None:
        return None
    every = sum(whole.jumps.values(), whole.rates).tocoo()
    _, part = sparse.csgraph.connected_components(every, connection="strong")
    if len(closed := np.setdiff1d(part, part[every.row][part[every.row] != part[every.col]])) > 1:
        return None
    kept = np.flatnonzero(part == closed[0])
    jumps = {due: jump[kept][:, kept] for due, jump in whole.jumps.items()}
    states = [whole.states[state] for state in kept]
    return Explored(whole.chain, states, whole.rates[kept][:, kept], jumps, bool(kept[0] == 0))


def name(design: Study) -> str:
    return "Markov chain"


def applies(design: Study) -> bool:
    return not recurrences(design) and explore(design) is not None


@lru_cache(maxsize=4)
def steady_state(design: Study) -> tuple[Explored, Floats]:
    explored = explore(design)
    assert explored is not None
    return explored, sparse_stationary(explored.rates)


def solve(design: Study) -> tuple[Figures, list[Figures]]:
    explored, chances = steady_state(design)
    return explored.figures(chances, {})


def capacities(design: Study, scale: CapacityScale) -> CapacityDistribution:
    explored, chances = steady_state(design)
    return explored.capacities(chances[:, None], scale)


def crew_load(design: Study) -> CrewLoad:
    """Of all crews together, in a design with no assets."""
    explored, chances = steady_state(design)
    waiting = chances @ [sum(map(len, state.waiting)) for state in explored.states]
    in_repair = chances @ np.array([state.in_repair for state in explored.states])
    mttrs = [component.times[1].mean for component in explored.chain.components]
    return CrewLoad(float(waiting), float(in_repair.sum()), float((in_repair / mttrs).sum()))
