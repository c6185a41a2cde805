"""How one design's results differ from another's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

FIELDS = ("unavailability", "production_availability", "life_cycle_cost", "reliability")


@dataclass(frozen=True)
class Difference:
    """With its 95 % interval, which has no width where it is exact."""

    value: float
    low: float
    high: float

    @property
    def margin(self) -> float:
        return (self.high - self.low) / 2

    @property
    def is_noise(self) -> bool:
        """Whether its interval holds 0, so that even its sign is unknown."""
        return self.low <= 0 <= self.high and self.margin > 0

    def times(self, factor: float) -> "Difference":
        low, high = sorted((factor * self.low, factor * self.high))
        return Difference(factor * self.value + 0.0, low + 0.0, high + 0.0)  # the sum turns -0.0 into 0.0

    def _signed(self, number: float) -> str:
        """With no more digits than the interval bears, and at least three where there is none."""
        if not number:
            return "0"
        step = max(self.margin / 3, abs(self.value) / 10_000) if self.margin else min(abs(self.value) / 100, 1)
        decimals = -math.floor(math.log10(step or abs(number)))
        if decimals > 6:
            return f"{number:+.3g}"
        return f"{rounded:+,.{max(decimals, 0)}f}" if (rounded := round(number, decimals)) else "0"

    @property
    def value_text(self) -> str:
        return self._signed(self.value)

    @property
    def interval_text(self) -> str:
        return f"{self._signed(self.low)} to {self._signed(self.high)}"

    def in_words(self, unit: str = "") -> str:
        """Such as "1,200 EUR more", with its interval if it has one."""
        size = self.times(-1) if self.value < 0 else self
        words = f"{size.value_text.lstrip('+')}{unit} {'less' if self.value < 0 else 'more'}"
        if not size.margin:
            return words
        return f"{words} (95 % interval {size.interval_text.replace('+', '')}{', within noise' * size.is_noise})"

    def __str__(self) -> str:
        return f"{self.value_text} ± {self._signed(self.margin).lstrip('+')}" if self.margin else self.value_text


@dataclass(frozen=True)
class Differences:
    """A design less its baseline, for those of `FIELDS` that both have."""

    of: Mapping[str, Difference]
    by: str
    """"exact", "paired" simulation, or "unpaired" where each design was estimated on its own."""
    events: int = 0
    precision: float = 0.0
    """The widest half-width, relative to the larger of its difference and a tenth of the baseline's loss."""
    warning: str | None = None

    def to_dict(self) -> dict[str, Any]:
        precision = self.precision if math.isfinite(self.precision) else None
        how = {"by": self.by, "events": self.events, "precision": precision, "warning": self.warning}
        return {field: vars(one) for field, one in self.of.items()} | how
