"""What an optimisation seeks, and the limits that it must keep."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from simrap.core.arrays import Floats
from simrap.metamodel.region import Region

Responses = Mapping[str, Floats]
"""For each name, a value at each of some rows."""


@dataclass(frozen=True)
class Limit:
    """A bound on the mean of a response. Its `sign` is 1 for an upper bound, and -1 for a lower one."""

    response: str
    bound: float
    sign: int

    def excess(self, values: Floats) -> Floats:
        """How far values lie on the wrong side, as a share of the bound. It is negative where they keep it."""
        return self.sign * (values - self.bound) / (abs(self.bound) or 1.0)


@dataclass(frozen=True)
class Goal:
    region: Region
    objectives: Mapping[str, int]
    """One response or two, each with 1 if it is to be small and -1 if it is to be large."""
    limits: Sequence[Limit]
    formulas: Callable[[Floats], Responses]
    """The responses that cost nothing, at any rows."""
    formula_names: Sequence[str]

    @property
    def simulated(self) -> list[str]:
        """The responses that matter and that only runs can tell."""
        names = dict.fromkeys([*self.objectives, *(limit.response for limit in self.limits)])
        return [name for name in names if name not in self.formula_names]

    @property
    def known_limits(self) -> list[Limit]:
        """Those on formulas. No point that breaks one is ever run."""
        return [limit for limit in self.limits if limit.response in self.formula_names]

    def known_excess(self, formulas: Responses, count: int) -> Floats:
        """[limit, row] for the known limits. A formula that has no value counts as far beyond its limit."""
        found = np.array([limit.excess(formulas[limit.response]) for limit in self.known_limits])
        return np.nan_to_num(found.reshape(-1, count), nan=1e30, posinf=1e30, neginf=-1e30)

    def violation(self, responses: Responses) -> Floats:
        """The sum of all excesses that are positive."""
        excesses = (np.nan_to_num(limit.excess(responses[limit.response]), nan=math.inf) for limit in self.limits)
        return sum((np.maximum(excess, 0.0) for excess in excesses), np.zeros(len(next(iter(responses.values())))))


def undominated(first: Floats, second: Floats) -> list[int]:
    """The indices of the pairs that no other beats, where less is better, by rising `first`."""
    order = np.lexsort((second, first))
    is_better = second[order] < np.minimum.accumulate(np.r_[np.inf, second[order]])[:-1]
    return list(order[is_better].tolist())
