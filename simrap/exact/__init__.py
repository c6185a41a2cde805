"""Closed forms and Markov chains. Each knows when it applies."""

from simrap.exact.formulas import FORMULAS, Formula, Solution, formula_for, obstacle, solve

__all__ = ["FORMULAS", "Formula", "Solution", "formula_for", "obstacle", "solve"]
