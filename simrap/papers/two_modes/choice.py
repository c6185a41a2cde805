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
    """The k with the least long-run cost rate, checked by simulation. Without `n`, the best n up to `max_n` too.

    A unit fails at `rate`: to open with chance `p`, else to close. When the system fails it is renewed for
    `system_cost`, and `open_cost` or `close_cost` for each unit that has failed.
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
