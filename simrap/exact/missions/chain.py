"""The reliability of a plant with exponential times, by its Markov chain from new, which ends at the first outage.

The chances are found by uniformisation, from positive terms alone, so a tiny unreliability keeps its digits.
"""

import itertools
import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy.special import gammaln

from simrap.core import stopping
from simrap.core.arrays import Floats
from simrap.exact import markov
from simrap.exact.chain import Chain
from simrap.exact.equivalents import without_crew_names
from simrap.exact.timetable import Due, Timetable, recurrences, timetable_of
from simrap.model import Figures, Study
from simrap.model.structure.gates import UNLIMITED, network_of
from simrap.model.structure.scale import CapacityScale

NAME = "Markov chain to the first outage"
MAX_DENSE = 1_000
"""States of a chain that has a calendar, or far more steps than states."""
_SMALL = 150
_MOST_STEPS, _MOST_PRODUCTS = 200_000, 1e9
"""Of a sparse chain: the steps of its uniformisation, and those times its moves."""
_TERMS = 24
_OUTAGE, _NEW = 0, 1


@dataclass(frozen=True, eq=False)
class _Absorbing:
    """The first state stands for every outage, and the second is that at time 0."""

    rates: Any
    jumps: dict[Due, Any]
    """Sparse matrices: of the rates, and of the chances with which each kind of instant of the calendar leads on."""
    timetable: Timetable | None
    dues: list[Due]
    starts_up: bool


def _chain_of(design: Study) -> Any:
    if not (design.rules <= markov.KNOWS and markov.is_exponential(design)) or design.stops:
        return None
    if sum(subsystem.units for subsystem in design.subsystems) > markov.MAX_UNITS:
        return None
    if design.has_assets:
        from simrap.exact.replay import AssetChain

        return AssetChain(design)
    return None if markov._order_is_open(design) else Chain(design)


@lru_cache(maxsize=32)
def explore(part: Study, scale: CapacityScale, most: int = markov.MAX_STATES) -> _Absorbing | None:
    """Of a design with no copies. None where there is no chain, or one with more states in which the plant is up."""
    from scipy import sparse

    design = replace(part, demand=None) if part.demand and not part.has_timed_demand and not part._life else part
    design = without_crew_names(design) or design
    timetable = timetable_of([design]) if recurrences(design) else None
    if (recurrences(design) and timetable is None) or (chain := _chain_of(design)) is None:
        return None
    most = min(most, markov.MAX_REPLAYED if design.has_assets else most, MAX_DENSE if timetable else most)
    network, need = network_of(design.layout), int(scale.needs[-1]) if scale.demand else 1

    @cache
    def is_enough(capacities: tuple[int, ...]) -> bool:
        return bool(network.delivered(np.array([capacities], np.int64))[0] >= need)

    def is_up(state: Any) -> bool:
        if scale.demand is None:
            return is_enough(chain.are_up(state))
        return is_enough(tuple(np.minimum(chain.capacities([state], scale)[0], UNLIMITED) * chain.are_up(state)))

    dues = timetable.due(design) if timetable else []
    kinds, states = list(filter(None, dict.fromkeys(dues))), [chain.new()]
    number = {states[0]: _NEW}
    found: list[list[tuple[int, int, float]]] = [[(_OUTAGE, _OUTAGE, 0.0)], *([(_OUTAGE, _OUTAGE, 1.0)] for _ in kinds)]
    for source, state in enumerate(states, _NEW):  # the list grows as it is read
        for moves, outcomes in zip(
            found, (chain.moves(state), *(chain.jump(state, due) for due in kinds)), strict=True
        ):
            for following, weight in (outcome for outcome in outcomes if outcome[1] > 0):
                if following not in number and is_up(following):
                    states.append(following)
                    number[following] = len(states)
                moves.append((source, number.setdefault(following, _OUTAGE), weight))
        stopping.check()
        if len(states) > most:
            return None
    chain.forget()
    columns, shape = (zip(*moves, strict=True) for moves in found), (len(states) + 1,) * 2
    rates, *jumps = (sparse.csr_array((weights, tuple(ends)), shape=shape) for *ends, weights in columns)
    return _Absorbing(rates, dict(zip(kinds, jumps, strict=True)), timetable, dues, is_up(states[0]))


def _uniformised(rates: Any) -> tuple[Any, float]:
    """The chances of each move at the events of a Poisson process, and the rate of that process."""
    from scipy import sparse

    leaving = rates.sum(axis=1)
    fastest = float(leaving.max()) or 1.0
    return (rates / fastest + sparse.diags_array(np.maximum(1 - leaving / fastest, 0.0))).tocsr(), fastest


def _across(rates: Any, time: float) -> Floats:
    """exp(Q t), by squaring that of a short time. Many short times let even the longest way to an outage count."""
    step, fastest = _uniformised(rates)
    squarings = max(math.ceil(math.log2(max(2 * fastest * time, 1.0))), 7)
    matrix = term = np.eye(step.shape[0])
    for order in range(1, _TERMS):
        term = step @ term * (fastest * time / 2**squarings / order)
        matrix = matrix + term
    for _ in range(squarings):
        stopping.check()
        matrix = matrix / matrix.sum(axis=1, keepdims=True)
        matrix[matrix < 1e-150] = 0.0  # their products would be subnormal, and slow
        matrix = matrix @ matrix
    return matrix


def _step_by_step(rates: Any, time: float) -> Floats | None:
    """The chances from new of a large chain. None if that takes too many steps."""
    step, fastest = _uniformised(rates)
    mean = fastest * time
    steps = mean + 10 * math.sqrt(mean) + markov.MAX_UNITS
    if steps > _MOST_STEPS or steps * step.nnz > _MOST_PRODUCTS:
        return None
    counts, backward = np.arange(int(steps)), step.T.tocsr()
    chances, total = np.eye(1, step.shape[0], _NEW)[0], np.zeros(step.shape[0])
    for weight in np.exp(counts * math.log(mean) - mean - gammaln(counts + 1)).tolist():
        total += weight * chances
        chances = backward @ chances
        stopping.check()
    return total


def _on_the_calendar(chain: _Absorbing, timetable: Timetable, time: float) -> Floats:
    """Whole periods of the calendar, and then what is left of the mission."""
    across = cache(lambda length: _across(chain.rates, length))
    ends = itertools.pairwise([Fraction(0), *timetable.instants])
    stretches = [
        (float(end - start) * timetable.shortest, due) for (start, end), due in zip(ends, chain.dues, strict=True)
    ]

    def through(chances: Floats, left: float) -> Floats:
        for length, due in stretches:
            if left <= length:
                return chances @ across(max(left, 0.0))
            chances, left = chances @ across(length), left - length
            chances = chances @ chain.jumps[due] if due else chances
        return chances

    periods, every = max(math.ceil(time / timetable.period - 1e-9) - 1, 0), np.eye(chain.rates.shape[0])
    chances = np.linalg.matrix_power(through(every, math.inf), periods)[_NEW] if periods else every[_NEW]
    return through(chances, time - periods * timetable.period)


@lru_cache(maxsize=4096)
def reliability(part: Study, scale: CapacityScale, time: float) -> Figures | None:
    """None where there is no chain within the limits."""
    if (chain := explore(part, scale)) is None:
        return None
    if not chain.starts_up:
        return Figures(availability=0.0, unavailability=1.0)
    size = chain.rates.shape[0]
    if chain.timetable:
        chances: Floats | None = _on_the_calendar(chain, chain.timetable, time)
    else:
        chances = _step_by_step(chain.rates, time) if size > _SMALL else None
    if chances is None and size > MAX_DENSE:
        return None
    chances = _across(chain.rates, time)[_NEW] if chances is None else chances
    up, down = float(chances[_NEW:].sum()), float(chances[_OUTAGE])
    return Figures(availability=up / (up + down), unavailability=down / (up + down))
