"""Quadratic metamodels of any response: regression, its analysis of variance, and the shape of the surface."""

from simrap.metamodel.fitted import Anova, AnovaRow, Coefficient, Metamodel
from simrap.metamodel.stepwise import all_terms, stepwise

__all__ = ["Anova", "AnovaRow", "Coefficient", "Metamodel", "all_terms", "stepwise"]
