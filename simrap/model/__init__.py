"""The frozen types that describe a study. Each checks its own values, so one that exists is sound."""

from simrap.model.component import Component, Maintenance, Standby
from simrap.model.distributions import Distribution, distribution
from simrap.model.economics import Economics
from simrap.model.errors import StudyError
from simrap.model.figures import Figures, Interval
from simrap.model.settings import Decision, Doubt, MetamodelSettings, Search, SimulationSettings
from simrap.model.study import Study, System
from simrap.model.subsystem import Subsystem, Switch

__all__ = [
    "Component",
    "Decision",
    "Distribution",
    "Doubt",
    "Economics",
    "Figures",
    "Interval",
    "Maintenance",
    "MetamodelSettings",
    "Search",
    "SimulationSettings",
    "Standby",
    "Study",
    "StudyError",
    "Subsystem",
    "Switch",
    "System",
    "distribution",
]
