"""The rules of the model, a file for each. The engines have files of the same names."""

from simrap.model.keys import keys_of
from simrap.model.rules.common_cause import CommonCauses
from simrap.model.rules.crews import Crews
from simrap.model.rules.hidden_failures import HiddenFailures
from simrap.model.rules.imperfect_repair import ImperfectRepair
from simrap.model.rules.spare_parts import SpareParts
from simrap.model.rules.unit import AgeRenewal, StandbyUnits, Suspension

RULES = (
    *(StandbyUnits(), AgeRenewal(), CommonCauses(), HiddenFailures()),
    *(SpareParts(), Crews(), Suspension(), ImperfectRepair()),
)

ACTIVE_UNITS = keys_of("component", "ttf ttr availability") | {"subsystem.k"}
BASIC = ACTIVE_UNITS | StandbyUnits.keys | AgeRenewal.keys | Crews.keys | Suspension.keys
"""Spares, switches, maintenance, crews and suspension, in series."""
STRUCTURE = keys_of("study.demand", "levels file") | {"blocks"}
TAUGHT = ACTIVE_UNITS.union(STRUCTURE, *(rule.keys for rule in RULES))
"""What the engines know."""
