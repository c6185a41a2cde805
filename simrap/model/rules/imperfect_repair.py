"""Repairs that leave some of a unit's age."""

import math

import numpy as np

from simrap.model.component import Component
from simrap.model.distributions import distribution
from simrap.model.distributions.hazard import cumulative_hazard
from simrap.model.equipment import Equipment
from simrap.model.rules.rule import TTF, Rule, Times
from simrap.model.subsystem import Subsystem


class ImperfectRepair(Rule):
    keys = frozenset({"component.restoration"})

    def times(self, design: Equipment, subsystem: Subsystem, component: Component) -> Times:
        """In place of a life, the hazard that the unit can still take."""
        return {TTF: distribution("exponential", mean=1)} if component.wears else {}

    def cycles_remembered(self, component: Component) -> float:
        """A virtual age fades by the restoration at each repair, and ends at maintenance."""
        if not component.wears:
            return 1.0
        life, age = component.times[0], component.maintenance_age
        between = 1 + float(cumulative_hazard(life, np.array([age]))[0]) if component.is_maintained else math.inf
        fading = 1 / component.restoration if component.restoration else math.inf
        return min(fading, max(between, age / (life.mean or age)), 1e6)
