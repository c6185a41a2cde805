"""A plant whose steady state lies far beyond its life."""

from dataclasses import dataclass
from typing import Any

from simrap.core.intervals import Interval
from simrap.results.safety import sil_band


@dataclass(frozen=True, kw_only=True)
class SlowStart:
    """The mean unavailability over the first `years` from new, beside that of the steady state."""

    years: float
    unavailability: float
    interval: Interval | None
    """It is None where the result comes from a Markov chain."""
    steady_state: float
    is_a_safety_function: bool
    remedy: str

    def to_dict(self) -> dict[str, Any]:
        interval = self.interval and list(self.interval)
        return {"years": self.years, "unavailability": self.unavailability, "unavailability_interval": interval}

    def _with_its_band(self, unavailability: float) -> str:
        band = sil_band(unavailability)
        return f" ({f'SIL {band}' if band else 'no SIL'})" if self.is_a_safety_function else ""

    @property
    def sentence(self) -> str:
        if self.interval and self.unavailability < self.steady_state and self.interval.low < self.unavailability / 2:
            early = f"below {self.interval.high:.2g}"
        else:
            early = f"about {self.unavailability:.2g}{self._with_its_band(self.unavailability)}"
        return (
            f"The steady state takes far longer to reach than a plant lives. Over its first {self.years:g} years from "
            f"new the unavailability is {early}, and not the {self.steady_state:.2g}"
            f"{self._with_its_band(self.steady_state)} of the steady state. {self.remedy}"
        )
