"""The economic design of a k-out-of-n system whose units fail open or closed."""

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.seed import Seed
from simrap.model import SimulationSettings
from simrap.papers.two_modes.cycles import MAX_UNITS, TwoModes, by_size, cycles, least_cost_rate, simulated_cost_rate
from simrap.papers.two_modes.result import Arrangement, TwoModesResult


def _arrangements(n: int, lengths: Floats, costs: Floats) -> list[Arrangement]:
    pairs = enumerate(zip(lengths.tolist(), costs.tolist(), strict=True), 1)
    return [Arrangement(n, k, length, cost, cost / length) for k, (length, cost) in pairs]


def _best(arrangements: list[Arrangement]) -> Arrangement:
    """Of equals, the first."""
    least = min(one.cost_rate for one in arrangements)
    return next(one for one in arrangements if one.cost_rate <= least * (1 + 1e-12))


def two_modes(
    *,
    p: float,
    rate: float,
    system_cost: float,
    open_cost: float,
    close_cost: float,
    n: int | None = None,
    max_n: int = MAX_UNITS,
    seed: int = 0,
) -> TwoModesResult:
    """Choose k for a k-out-of-n system whose units fail open or closed, and check the choice by simulation.

    Parameters
    ----------
    p
        The probability that a failure is a failure to open. Otherwise it is a failure to close.
    rate
        The failure rate of one unit.
    system_cost
        The cost of renewing the system when it fails.
    open_cost, close_cost
        The further cost for each unit that has failed in that way.
    n
        The number of units. Default: the best number up to `max_n`.
    max_n
        The most units to consider.
    seed
        The seed of the simulation.

    Returns
    -------
    TwoModesResult
        Its `best` has the `n` and `k` of the least long-run `cost_rate`.
    """
    model = TwoModes(p=p, rate=rate, system_cost=system_cost, open_cost=open_cost, close_cost=close_cost)
    seed, max_n = SimulationSettings(seed=seed).seed, checks.whole("max_n", max_n, 1, MAX_UNITS)
    if n is None:
        arrangements = [_best(_arrangements(*size)) for size in by_size(model, max_n)]
    else:
        n = checks.whole("n", n, 1, MAX_UNITS)
        arrangements = _arrangements(n, *cycles(model, n))
    best = _best(arrangements)
    simulated, interval = simulated_cost_rate(model, best.n, best.k, Seed(seed))
    is_open = n is None and least_cost_rate(model, max_n + 1) < best.cost_rate
    return TwoModesResult(
        model=model,
        best=best,
        arrangements=tuple(arrangements),
        simulated_cost_rate=simulated,
        simulated_interval=interval,
        warnings=(f"More than {max_n:,} units were not tried, and might do better.",) if is_open else (),
    )
