"""Units that fail open or closed, such as relays (Yun, Kim and Chattopadhyay)."""

from dataclasses import dataclass

from simrap.model import checks

MAX_UNITS = 1_000


@dataclass(frozen=True, kw_only=True)
class TwoModes:
    """Of n units, k that fail to open or n - k + 1 that fail to close bring the system down, and it is renewed."""

    p: float
    """The chance that a unit's failure is a failure to open."""
    rate: float
    """Of a unit's failures, both kinds together."""
    system_cost: float
    """Of a renewal, whatever has failed: the paper's C1."""
    open_cost: float
    close_cost: float
    """Of replacing one unit that failed so: C2 and C3."""

    def __post_init__(self) -> None:
        costs = {
            key: checks.non_negative(key, getattr(self, key)) for key in ("system_cost", "open_cost", "close_cost")
        }
        checks.store(self, p=checks.probability("p", self.p), rate=checks.positive("rate", self.rate), **costs)

    @property
    def cost_of_a_failure(self) -> float:
        return self.p * self.open_cost + (1 - self.p) * self.close_cost
