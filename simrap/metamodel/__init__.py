"""Quadratic metamodels of a subsystem's availability, by stepwise regression."""

from simrap.metamodel.fitted import Anova, AnovaRow, Estimate, Metamodel
from simrap.metamodel.stepwise import stepwise

__all__ = ["Anova", "AnovaRow", "Estimate", "Metamodel", "stepwise"]
