"""Designs of experiments, over named factors."""

from simrap.doe.designs import DESIGNS, planned
from simrap.doe.plan import Factor, Plan

__all__ = ["DESIGNS", "Factor", "Plan", "planned"]
