"""Repairs that leave some of a unit's age."""

import math

import numpy as np

from simrap.core.errors import StudyError, quoted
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
        if min(fading, between) == math.inf:  # only a shutdown renews it, and the plant remembers that
            return 1.0
        return min(fading, max(between, age / (life.mean or age)), 1e6)

    def why_no_steady_state(self, study: Equipment) -> StudyError | None:
        """Under minimal repair, a unit that is never renewed may fail ever more often."""
        for place, subsystem in enumerate(study.subsystems):
            modes = (mode for component in subsystem.installed or subsystem.components for mode in component.by_mode)
            for c in (mode for mode in modes if not mode.restoration):
                wears_on = any(not (one.is_maintained or one.times[0].is_exponential) for one in c.variants())
                if wears_on and not study.is_renewed_by_a_shutdown(place):
                    cause = "with restoration = 0 a unit that wears out has no steady state. Give it maintenance"
                    where = f"subsystem {quoted(subsystem.name)}", f"component {quoted(c.name)}"
                    return StudyError(f"{cause} at a finite age, or evaluate it over a --horizon", where)
        return None
