"""Decision variables, and the values that they can take."""

import math
from dataclasses import dataclass

from simrap.core import checks
from simrap.core.errors import StudyError


@dataclass(frozen=True, kw_only=True)
class Range:
    """The numbers from `low` to `high`. They are spread on a `log` scale, or are `whole` numbers, if that is asked."""

    low: float
    high: float
    log: bool = False
    whole: bool = False

    def __post_init__(self) -> None:
        check = checks.positive if checks.flag("log", self.log) else checks.number
        checks.store(self, low=check("low", self.low), high=check("high", self.high))
        if self.low > self.high:
            raise StudyError(f"low = {self.low:g} is above high = {self.high:g}")
        if checks.flag("whole", self.whole) and not (self.low.is_integer() and self.high.is_integer()):
            raise StudyError("this value is a whole number, so low and high must be whole numbers too")

    def quantile(self, share: float) -> float:
        """The value that this share of all values lies below."""
        low, high = self.low, self.high + self.whole
        value = low * (high / low) ** share if self.log else low + share * (high - low)
        return min(math.floor(value), int(self.high)) if self.whole else value
