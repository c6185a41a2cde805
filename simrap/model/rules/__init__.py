"""The rules of the model, a file for each. The engines have files of the same names."""

from simrap.model.keys import keys_of
from simrap.model.rules.common_cause import CommonCauses
from simrap.model.rules.crews import Crews
from simrap.model.rules.failure_modes import DegradedRunning, FailureModes
from simrap.model.rules.hidden_failures import HiddenFailures, PartialTests
from simrap.model.rules.imperfect_repair import ImperfectRepair
from simrap.model.rules.named_crews import NamedCrews
from simrap.model.rules.restarts import Restarts
from simrap.model.rules.rule import Rule
from simrap.model.rules.shutdowns import Shutdowns
from simrap.model.rules.spare_parts import SpareParts
from simrap.model.rules.standby_blocks import StandbyBlocks
from simrap.model.rules.stores import Stores
from simrap.model.rules.unit import AgeRenewal, StandbyUnits, Suspension
from simrap.model.rules.waiting_maintenance import WaitingMaintenance

_OF_ASSETS = (
    *(FailureModes(), DegradedRunning(), PartialTests(), StandbyBlocks()),
    *(NamedCrews(), Shutdowns(), WaitingMaintenance()),
)
RULES = (
    *(StandbyUnits(), AgeRenewal(), CommonCauses(), HiddenFailures()),
    *(SpareParts(), Crews(), Suspension(), ImperfectRepair()),
    *(*_OF_ASSETS, Stores(), Restarts()),
)


def rules_with(method: str) -> tuple[Rule, ...]:
    """Those that have their own say in it, for a question that a search asks of every design."""
    return tuple(rule for rule in RULES if getattr(type(rule), method) is not getattr(Rule, method))


ACTIVE_UNITS = keys_of("component", "ttf ttr availability") | {"subsystem.k"}
BASIC = ACTIVE_UNITS | StandbyUnits.keys | AgeRenewal.keys | Crews.keys | Suspension.keys
"""Spares, switches, maintenance, crews and suspension, in series."""
STRUCTURE = keys_of("study.demand", "levels file") | {"blocks"}
ASSETS = frozenset[str]().union(*(rule.keys for rule in _OF_ASSETS))
"""Under these, several things can keep a unit out at once. The engines then build assets in place of plain units."""
TAUGHT = ACTIVE_UNITS.union(STRUCTURE, *(rule.keys for rule in RULES))
"""What the engines know."""
