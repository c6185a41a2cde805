"""Closed forms and Markov chains. Each knows when it applies."""

from simrap.exact.formulas import FORMULAS, Formula, Solution, attempt, exact_figures, formulas_for

__all__ = ["FORMULAS", "Formula", "Solution", "attempt", "exact_figures", "formulas_for"]
