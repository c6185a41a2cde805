"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002) on pymoo, over whole numbers, with an archive."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.optimize.dominance import undominated
from simrap.optimize.space import NO_LIMIT

Archive = tuple[Ints, Floats]
"""The genes and the values of every undominated design seen, by rising cost."""


def evolve(
    first: Ints,
    highest: Ints,
    *,
    prices: Callable[[Ints], Ints],
    appraise: Callable[[Ints], tuple[Ints, Floats]],
    limits: Ints,
    repair: Callable[[Ints], Ints] = lambda genes: genes,
    generations: int,
    seed: int,
) -> Iterator[Archive]:
    """From the `first` population, a row of genes between 0 and `highest` for each design. Yields each generation.

    Only designs within the limits are given to `appraise`, which may be costly. It gives their outlays and values.
    """
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM

    genes, costs, worth = first[:0], np.zeros((0, 1), np.int64), np.zeros(0)

    class Allocation(Problem):  # type: ignore[misc]
        def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            nonlocal genes, costs, worth
            x = x.astype(np.int64)
            price = prices(x)
            excess = (np.maximum(price - limits, 0) / np.where(limits < NO_LIMIT, limits + 1, 1)).sum(axis=1)
            fits, value = excess == 0, np.full(len(x), -1e3)
            if fits.any():
                price[fits, 0], value[fits] = appraise(x[fits])
            out["F"], out["G"] = np.column_stack([price[:, 0], np.log(1e-300 - value)]), excess
            genes, costs, worth = np.r_[genes, x[fits]], np.r_[costs, price[fits, :1]], np.r_[worth, value[fits]]
            kept = undominated(costs, worth)
            genes, costs, worth = genes[kept], costs[kept], worth[kept]

    class WholeAndAllowed(Repair):  # type: ignore[misc]
        def _do(self, problem: Any, x: Any, **kwargs: Any) -> Any:
            return repair(np.clip(np.rint(x), 0, highest).astype(np.int64))

    # Half a step of room at both ends gives every whole number the same share. A low eta suits short ranges.
    problem = Allocation(n_var=len(highest), n_obj=2, n_ieq_constr=1, xl=-0.5, xu=highest + 0.5)
    algorithm = NSGA2(
        pop_size=len(first),
        sampling=first.astype(float),
        crossover=SBX(prob=0.9, eta=3, vtype=float),
        mutation=PM(eta=3, vtype=float),
        repair=WholeAndAllowed(),
        eliminate_duplicates=True,
    )
    algorithm.setup(problem, termination=("n_gen", generations), seed=seed, verbose=False)
    while algorithm.has_next():
        algorithm.next()
        yield genes, worth
