"""A choice of one allocation for each subsystem as a MILP, in PuLP with HiGHS.

One binary for each undominated mix is an exact linearisation of any function of the counts, products included.
"""

from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
import pulp
from numpy.typing import ArrayLike

from simrap.core.arrays import Ints
from simrap.optimize.mixes import TooLarge
from simrap.optimize.series import sum_over
from simrap.optimize.space import NO_LIMIT

TIME_LIMIT = 600
"""Seconds for one solve."""


class Choice:
    def __init__(self, prices: Sequence[Ints], limits: Ints) -> None:
        self.prices, self.limits = prices, limits
        self.problem = pulp.LpProblem("choice", pulp.LpMaximize)
        self.chosen = [
            [self.problem.add_variable(f"x_{i}_{j}", 0, 1, pulp.LpBinary) for j in range(len(price))]
            for i, price in enumerate(prices)
        ]
        for variables in self.chosen:
            self.problem += pulp.lpSum(variables) == 1
        for r in np.flatnonzero(limits < NO_LIMIT):
            extra = [price[:, r] - price[:, r].min() for price in prices]
            slack = int(limits[r]) - sum(int(price[:, r].min()) for price in prices)
            if slack < sum(int(amounts.max()) for amounts in extra):
                scale = max(slack / 1e6, 1.0)
                self.problem += self.total([amounts / scale for amounts in extra]) <= (slack + 0.5) / scale

    def worth(self, index: int, values: ArrayLike) -> Any:
        """The value of the allocation chosen for one subsystem."""
        return pulp.LpAffineExpression(zip(self.chosen[index], np.asarray(values, float).tolist(), strict=True))

    def total(self, values: Sequence[ArrayLike]) -> Any:
        return pulp.lpSum(self.worth(index, column) for index, column in enumerate(values))

    def cheapest(self) -> list[int]:
        return self.maximise(self.total([price[:, 0].min() - price[:, 0] for price in self.prices]))

    def maximise(self, objective: Any) -> list[int]:
        """The row chosen for each subsystem, proven optimal. The problem must be feasible."""
        self.problem.setObjective(objective)
        while True:
            # Any gap drops Pareto points. PuLP calls a time-limited solve "Optimal", so HiGHS is asked itself.
            self.problem.solve(pulp.HiGHS(msg=False, gapRel=0, gapAbs=0, timeLimit=TIME_LIMIT))
            status = self.problem.solverModel.getModelStatus()
            if status != highspy.HighsModelStatus.kOptimal:
                raise TooLarge(f"HiGHS ended with {status.name} and no proven optimum; lower max_units or the limits")
            rows = [int(np.argmax([x.value() for x in variables])) for variables in self.chosen]
            if (sum_over(self.prices, rows) <= self.limits).all():
                return rows
            # Over a limit by less than the solver's tolerance: rule this design out.
            self.problem += pulp.lpSum(x[row] for x, row in zip(self.chosen, rows, strict=True)) <= len(rows) - 1
