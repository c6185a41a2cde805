"""What the rest of simrap asks of a rule of the model. The answers here are those of a rule that has nothing to add."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TypeVar

from simrap.core.errors import StudyError
from simrap.model.component import Component
from simrap.model.crew import Crew
from simrap.model.distributions import Distribution
from simrap.model.equipment import Equipment
from simrap.model.shutdown import Shutdown
from simrap.model.stock import Stock
from simrap.model.store import Store
from simrap.model.subsystem import Subsystem

E = TypeVar("E", bound=Equipment)
Times = dict[int, Distribution]
Resource = Stock | Crew | Store | Shutdown

TTF, TTR, STANDBY_TTF, SWITCH_TIME, SWITCH_UNIFORM, MAINTENANCE, HIDDEN_UNIFORM, LEAD_TIME = range(8)
COVERAGE_UNIFORM, BREAKDOWN_TTF, BREAKDOWN_TTR, CALL_OUT, MAINTENANCE_CALL_OUT = range(8, 13)
"""The purposes of a unit's streams. Each number is part of a seed, so a new one goes last."""
PER_MODE = 32
"""The streams of a unit's mode number m have their purpose plus m times this."""


class Rule:
    """A `design` has its copies laid out. A `study` may still have lists."""

    keys: frozenset[str]
    """Those that bring it about."""
    tie = ""
    """In words, how it ties subsystems together."""
    cause = ""
    """Its name among the causes of downtime."""

    def ties(self, design: Equipment) -> Iterable[Sequence[int]]:
        """Groups of subsystems that it makes depend on each other."""
        return ()

    def on_a_calendar(self, design: Equipment) -> Iterable[int]:
        """The subsystems that it makes depend on the date or the hour. At each instant they stay independent."""
        return ()

    def may_tie(self, study: Equipment, every: Sequence[Subsystem]) -> bool:
        """Whether it does so in any design of a search. `every` has the most copies of each subsystem."""
        return False

    def times(self, design: Equipment, subsystem: Subsystem, component: Component) -> Times:
        """The streams that it gives a unit, by purpose. It is asked for each mode, as a component of its own."""
        return {}

    def events_in_a_cycle(self, component: Component) -> int:
        """Beside a failure and the end of its repair."""
        return 0

    def event_rate(self, design: Equipment) -> float:
        """Of events that come whatever the units do."""
        return 0.0

    def cycles_remembered(self, component: Component) -> float:
        return 1.0

    def lasting(self, design: Equipment) -> Iterable[float]:
        """How long its effects last."""
        return ()

    def rare(self, design: Equipment) -> Iterable[float]:
        """The mean times between its events, of which a run must see enough."""
        return ()

    def delay(self, design: Equipment, subsystem: Subsystem) -> float:
        """A cautious guess at how long it keeps a failed unit from its repair."""
        return 0.0

    def unit_cost(self, subsystem: Subsystem, component: Component) -> Decimal:
        return Decimal(0)

    def resources(self, study: Equipment) -> Iterable[tuple[Resource, list[int]]]:
        """What it adds to the plant, at a price and of a size that a search may choose; and who may use each."""
        return ()

    def without(self, design: E) -> E:
        """The design with its `cause` taken away."""
        return design

    def causes(self, design: E) -> dict[str, E]:
        """Each of its causes that the design has, and the design without it."""
        return {self.cause: self.without(design)} if self.cause else {}

    def why_no_steady_state(self, study: Equipment) -> StudyError | None:
        return None

    def cautions(self, study: Equipment) -> Iterable[str]:
        """Of keys that are given in vain."""
        return ()
