"""The model of Geramiparvar, Soltani and Najafi (2025): each subsystem is active, or has one cold standby unit.

Standby subsystems follow the chain of Wang and Loman (2002), and costs the rule of Elegbede and Adjallah (2003).
"""

import math
from collections import deque
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats, Ints
from simrap.core.errors import StudyError
from simrap.exact import active
from simrap.exact.gth import stationary
from simrap.model import Component, Subsystem, distribution
from simrap.optimize.nsga2 import evolve
from simrap.optimize.series import best_sums, sum_over
from simrap.optimize.space import NO_LIMIT

STRATEGIES = ("active", "standby", "mixed", "free")
"""`mixed` is the assignment of the paper's Table 1; under `free` the search chooses for each subsystem."""
SWITCH_SUCCESS, SWITCH_TIME, MOST_UNITS = 0.95, 0.16, 6
_COST_STEPS = 1e9


class Stage(NamedTuple):
    """A row of Tables 1 and 2. `scale` gives r, q and b."""

    k: int
    is_standby: bool
    failure_rate: float
    repair_rate: float
    weight: int
    a: float
    scale: float


STAGES = (
    Stage(2, False, 0.00532, 0.43244, 3, 0.01, 0.4),
    Stage(3, True, 0.00818, 0.3454, 8, 0.04, 0.2),
    Stage(3, False, 0.0133, 0.29342, 7, 0.03, 1.0),
    Stage(2, True, 0.00741, 0.26886, 5, 0.02, 0.8),
    Stage(1, False, 0.00619, 0.24052, 4, 0.05, 1.2),
    Stage(3, True, 0.00436, 0.23914, 5, 0.07, 0.9),
    Stage(3, True, 0.0105, 0.23768, 7, 0.08, 1.4),
    Stage(3, True, 0.015, 0.23248, 4, 0.06, 1.1),
    Stage(2, True, 0.00268, 0.20888, 8, 0.10, 0.5),
    Stage(3, True, 0.0141, 0.19466, 6, 0.09, 1.3),
    Stage(2, True, 0.00394, 0.19064, 5, 0.13, 0.7),
    Stage(1, True, 0.00236, 0.1869, 4, 0.11, 0.6),
    Stage(2, False, 0.00215, 0.06964, 5, 0.12, 0.1),
    Stage(3, True, 0.011, 0.04167, 6, 0.14, 0.3),
)


def standby_unavailability(n: int, running: float, waiting: float, repair: float, success: float, time: float) -> float:
    """Appendix 2: n units run, n - 1 are needed and one stands by. The arguments are three rates, then the switch.

    The states are all well, switching, and one, two or three units out. Nothing else happens during a switch, so that
    state only adds its time to the state before it.
    """
    rates = np.zeros((4, 4))
    rates[0, 1], rates[0, 2] = waiting + n * running * success, n * running * (1 - success)
    rates[1, 2], rates[2, 3] = n * running, (n - 1) * running
    rates[[1, 2, 3], [0, 1, 2]] = repair * np.array([1, 2, 3])
    chances = stationary(rates)
    return float(chances[3] / (1 + chances[0] * n * running * time))


def unit_cost(stage: Stage, failure_rate: float) -> float:
    """a lambda^r + b mu^q: a unit is dearer the less it fails and the faster it is repaired."""
    return stage.a * failure_rate ** (-0.8 * stage.scale) + 0.1 * stage.scale * stage.repair_rate ** (
        0.85 * stage.scale
    )


@dataclass(frozen=True)
class Allocation:
    units: tuple[int, ...]
    """The paper's n, which like its weight leaves out the standby unit."""
    standby: tuple[bool, ...]
    availability: float
    cost: float
    weight: int


@cache
def _figures(stage: Stage, n: int, standby: bool) -> tuple[float, float, int]:
    """Availability (Eq. 4, or the chain), cost (Eq. 1 or 2) and weight."""
    running, cost = stage.failure_rate, n * unit_cost(stage, stage.failure_rate)
    if standby:
        down = standby_unavailability(n, running, running / 10, stage.repair_rate, SWITCH_SUCCESS, SWITCH_TIME)
        return 1 - down, cost + unit_cost(stage, running / 10), n * stage.weight
    ttf, ttr = (distribution("exponential", rate=rate) for rate in (running, stage.repair_rate))
    group = Subsystem("stage", [Component("unit", ttf=ttf, ttr=ttr, count=n)], k=stage.k, while_down="suspend")
    return active.solve(group).availability, cost, n * stage.weight


def allocation(units: tuple[int, ...], standby: tuple[bool, ...]) -> Allocation:
    ups, costs, weights = zip(*map(_figures, STAGES, units, standby), strict=True)
    return Allocation(units, standby, math.prod(ups), sum(costs), sum(weights))


def kinds(stage: Stage, strategy: str) -> list[bool]:
    """Whether the stage may be active (False), and standby (True)."""
    return {"active": [False], "standby": [True], "mixed": [stage.is_standby], "free": [False, True]}[strategy]


def _options(stage: Stage, strategy: str) -> list[tuple[int, bool]]:
    sizes = {False: range(stage.k, MOST_UNITS + 1), True: range(stage.k + 1, stage.k + 3)}
    return sorted((n, standby) for standby in kinds(stage, strategy) for n in sizes[standby])


def lightest(strategy: str) -> int:
    return sum(_options(stage, strategy)[0][0] * stage.weight for stage in STAGES)


def _evolved(prices: list[Ints], values: list[Floats], limits: Ints, seed: int) -> Ints:
    """100 designs for 100 generations, as in Table 3. The lightest design is among the first."""
    highest = np.array([len(value) - 1 for value in values])
    first = np.random.default_rng(seed).integers(0, highest + 1, (100, len(values)))
    first[0] = 0
    generations = evolve(
        first,
        highest,
        prices=partial(sum_over, prices),
        appraise=lambda genes: (sum_over(prices, genes)[:, 0], sum_over(values, genes)),
        limits=limits,
        generations=100,
        seed=seed,
    )
    return deque(generations, 1)[0][0]


def front(strategy: str, weight: float, *, method: str = "exact", seed: int = 0) -> list[Allocation]:
    """The cost-availability front within a weight, by rising cost. `method` is "exact" or "nsga2"."""
    checks.one_of("method", method, ("exact", "nsga2"))
    if checks.non_negative("weight", weight) < (least := lightest(checks.one_of("strategy", strategy, STRATEGIES))):
        raise StudyError(f"no {strategy} design meets weight = {weight:g}; the least that would do is {least}")
    options = [_options(stage, strategy) for stage in STAGES]
    tables = [np.array([_figures(stage, *one) for one in some]) for stage, some in zip(STAGES, options, strict=True)]
    prices = [np.rint(table[:, 1:] * [_COST_STEPS, 1]).astype(np.int64) for table in tables]
    values, limits = [np.log(table[:, 0]) for table in tables], np.array([NO_LIMIT, int(min(weight, NO_LIMIT))])
    choice = best_sums(prices, values, limits) if method == "exact" else _evolved(prices, values, limits, seed)
    chosen = ([some[row] for some, row in zip(options, rows, strict=True)] for rows in choice.tolist())
    return [allocation(*zip(*design, strict=True)) for design in chosen]
