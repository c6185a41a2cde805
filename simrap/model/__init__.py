"""The frozen types that describe a study. Each checks its own values, so one that exists is sound."""

from simrap.core.errors import StudyError
from simrap.core.intervals import Interval
from simrap.model.block import Block
from simrap.model.common_cause import CommonCause
from simrap.model.component import Component, Standby
from simrap.model.crew import Crew, Shift
from simrap.model.demand import Demand
from simrap.model.distributions import Distribution, distribution
from simrap.model.economics import Economics
from simrap.model.equipment import System
from simrap.model.figures import Figures
from simrap.model.mode import Breakdown, Mode
from simrap.model.option import Option
from simrap.model.restart import RestartStep
from simrap.model.routines import Maintenance, Test
from simrap.model.settings import Decision, Doubt, MetamodelSettings, Search, SimulationSettings
from simrap.model.shutdown import Shutdown
from simrap.model.stock import Stock
from simrap.model.store import Store
from simrap.model.study import Study
from simrap.model.subsystem import Subsystem, Switch

Buffer = Store
Uncertainty = Doubt

__all__ = [
    "Block",
    "Breakdown",
    "Buffer",
    "CommonCause",
    "Component",
    "Crew",
    "Decision",
    "Demand",
    "Distribution",
    "Doubt",
    "Economics",
    "Figures",
    "Interval",
    "Maintenance",
    "MetamodelSettings",
    "Mode",
    "Option",
    "RestartStep",
    "Search",
    "Shift",
    "Shutdown",
    "SimulationSettings",
    "Standby",
    "Stock",
    "Store",
    "Study",
    "StudyError",
    "Subsystem",
    "Switch",
    "System",
    "Test",
    "Uncertainty",
    "distribution",
]
