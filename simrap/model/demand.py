"""What the plant is asked to deliver."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, quoted
from simrap.core.keys import Keyed, declare

MAX_LEVELS = 200_000


def _numbers(key: str, value: Any) -> tuple[float, ...]:
    value = value.tolist() if hasattr(value, "tolist") else value
    values = value if isinstance(value, list | tuple) else [value]
    if not 1 <= len(values) <= MAX_LEVELS:
        raise StudyError(f"{key} must list 1 to {MAX_LEVELS:,} numbers, not {len(values):,}")
    return tuple(checks.non_negative(key, item) for item in values)


def _path(key: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise StudyError(f'{key} must be a path in quotes, such as "load.csv", not {quoted(value)}')
    return value


@dataclass(frozen=True, kw_only=True)
class Demand(Keyed):
    """What the plant must deliver. Give `levels`, or a `file`, which is read when the study is used."""

    INERT = ("shares", "step")  # the last through stores and calendars

    levels: Sequence[float] = declare((), _numbers, "What is demanded, in the unit of the capacities.")
    shares: Sequence[float] | None = declare(None, _numbers, "The share of the time at each level. Default: equal.")
    file: str | None = declare(None, _path, "In place of levels: a sheet with a row for each equal stretch of time.")
    step: float | None = declare(
        None, checks.positive, "The levels follow in order. Each lasts this time, multiplied by its share."
    )
    repeat: bool = declare(
        True, checks.flag, "Whether the levels begin again. If not, they are the plant's whole life."
    )
    unit: str | None = declare(
        None, checks.text, 'The unit of the levels and the capacities, such as "t/h".', compare=False
    )
    source: str | None = field(default=None, compare=False, repr=False)
    """The file that the levels were read from."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.repeat and self.step is None:
            raise StudyError("repeat = false needs a step: how long each level lasts, such as step = 8760")
        if self.file is not None:
            return
        if not self.levels:
            raise StudyError("give levels, such as [100, 80], or a file with a row for each equal stretch of time")
        if self.shares is not None and len(self.shares) != len(self.levels):
            raise StudyError(f"there are {len(self.shares):,} shares for {len(self.levels):,} levels; give one each")
        if not any(self.distribution):
            raise StudyError("nothing is ever demanded; give a level above 0, with a share above 0")

    @cached_property
    def distribution(self) -> dict[float, float]:
        """Each level that occurs, the lowest first, with its share of the time."""
        times: dict[float, float] = {}
        for level, share in zip(self.levels, self.shares or [1.0] * len(self.levels), strict=True):
            times[level] = times.get(level, 0.0) + share
        total = math.fsum(times.values())
        return {level: times[level] / total for level in sorted(times) if times[level]}

    @cached_property
    def mean(self) -> float:
        return math.fsum(level * share for level, share in self.distribution.items())

    @cached_property
    def cycle(self) -> tuple[tuple[float, float], ...]:
        """Each spell of one level in turn: the level, and the time at which it ends."""
        spells: list[tuple[float, float]] = []
        shares = self.shares or [1.0] * len(self.levels)
        for level, share, end in zip(self.levels, shares, itertools.accumulate(shares), strict=True):
            if share:
                if spells and spells[-1][0] == level:
                    spells.pop()
                spells.append((level, end * (self.step or 1.0)))
        return tuple(spells)
