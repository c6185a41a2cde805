"""Closed forms and Markov chains. Each knows when it applies."""

from simrap.exact.formulas import FORMULAS, Formula, formulas_for
from simrap.exact.solution import Solution, attempt, exact_figures, has_few_states, over_a_period

__all__ = [
    "FORMULAS",
    "Formula",
    "Solution",
    "attempt",
    "exact_figures",
    "formulas_for",
    "has_few_states",
    "over_a_period",
]
