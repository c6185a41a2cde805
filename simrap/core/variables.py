"""Decision variables, and the values that they can take."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, quoted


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


class Real(Range):
    """A continuous variable of a `Problem`.

    Parameters
    ----------
    low, high
        The ends of its range.
    log
        Whether designs and metamodels work on its logarithm, which suits a range of a hundredfold or more.
    """

    def __init__(self, low: float, high: float, log: bool = False) -> None:
        super().__init__(low=low, high=high, log=log)


class Integer(Range):
    """An integer variable of a `Problem`.

    Parameters
    ----------
    low, high
        The ends of its range, both included.
    """

    def __init__(self, low: int, high: int) -> None:
        super().__init__(low=low, high=high, whole=True)


@dataclass(frozen=True)
class Choice:
    """A categorical variable of a `Problem`.

    Parameters
    ----------
    values
        The values that it can take. They may be any objects, and are taken to have no order.
    """

    values: Sequence[Any]

    def __post_init__(self) -> None:
        if isinstance(self.values, str) or not isinstance(self.values, Iterable):
            raise StudyError(f"a choice takes a list of values, not {quoted(self.values)}")
        checks.store(self, values=tuple(self.values))
        if not self.values:
            raise StudyError("a choice needs at least one value")


def _free(value: Any) -> Decimal:
    return Decimal(0)


@dataclass(frozen=True)
class Variable:
    """Something that an experiment varies, or that a search decides."""

    path: str
    """Its name: a keyword of a function, a column of a table, or a path into a study."""
    domain: Range | Choice
    price: Callable[[Any], Decimal] = field(default=_free, compare=False, repr=False)
    """What a value costs."""
    label: str = ""
    """What a reader calls it."""

    @property
    def name(self) -> str:
        return self.path

    @property
    def range(self) -> Range:
        """Its numbers. Those of a choice are the indices of its values."""
        if isinstance(self.domain, Range):
            return self.domain
        return Range(low=0, high=len(self.domain.values) - 1, whole=True)

    @property
    def low(self) -> float:
        return self.range.low

    @property
    def high(self) -> float:
        return self.range.high

    @property
    def whole(self) -> bool:
        return self.range.whole

    @property
    def middle(self) -> float:
        """For whole numbers, the one nearest below the centre."""
        return (self.low + self.high) // 2 if self.whole else float(f"{(self.low + self.high) / 2:.15g}")
