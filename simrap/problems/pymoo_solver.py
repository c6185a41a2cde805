"""One of pymoo's algorithms as the solver of a problem."""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from simrap.core.variables import Choice, Range
from simrap.metamodel.optimizing.goal import Limit
from simrap.metamodel.region import Region

_IDLE_GENERATIONS = 20


def is_an_algorithm(solver: object) -> bool:
    return all(hasattr(solver, name) for name in ("setup", "ask", "tell")) and not isinstance(solver, type)


def solver_from(algorithm: Any) -> Callable[..., None]:
    """It searches the unit cube, which is then cut into the values of whole numbers and choices."""

    def solve(
        evaluate: Any,
        variables: Mapping[str, Range | Choice],
        objectives: Mapping[str, int],
        limits: Sequence[Limit],
        rng: np.random.Generator,
    ) -> None:
        from pymoo.core.problem import Problem
        from pymoo.core.termination import NoTermination

        region = Region(variables)

        class InTheCube(Problem):  # type: ignore[misc]
            def _evaluate(self, shares: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
                found = evaluate(region.points(region.from_shares(np.clip(shares, 0, 1))))
                out["F"] = np.column_stack([sign * found[name] for name, sign in objectives.items()])
                if limits:
                    out["G"] = np.column_stack([one.excess(found[one.response].to_numpy()) for one in limits])

        problem = InTheCube(n_var=len(region), n_obj=len(objectives), n_ieq_constr=len(limits), xl=0.0, xu=1.0)
        own, idle = copy.deepcopy(algorithm), 0
        own.setup(problem, termination=NoTermination(), seed=int(rng.integers(2**31)), verbose=False)
        while own.has_next() and idle < _IDLE_GENERATIONS:
            left = evaluate.left
            own.next()
            idle = idle + 1 if evaluate.left == left else 0

    return solve
