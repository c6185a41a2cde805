"""An option: something to buy that is not one more unit. It is a named change by path, with a price."""

import bisect
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, quoted
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.plain import plain
from simrap.model.ranges import is_whole

MAX_OPTIONS = 5_000
_MOST_PATHS = 1_000

Amount = float | tuple[float, ...]
"""One number, or one for each of an option's values."""
_AMOUNT = checks.or_list(checks.non_negative)


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def frozen(value: Any) -> Any:
    """A study is hashed, so the tables and lists in it must not change."""
    if isinstance(value, Mapping):
        return checks.Amounts({key: frozen(inner) for key, inner in value.items()})
    return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value


def _by_path(key: str, value: object) -> Any:
    if not isinstance(value, Mapping) or not all(isinstance(path, str) for path in value):
        raise StudyError(f'{key} must be a table such as {{ "class.Pump.mttr" = 8 }}, not {quoted(value)}')
    if len(value) > _MOST_PATHS:
        raise StudyError(f"{key} has {len(value):,} paths, above the limit of {_MOST_PATHS:,}")
    return frozen(value)


def _factors(key: str, value: object) -> checks.Amounts:
    factors = _by_path(key, value).items()
    return checks.Amounts({path: checks.non_negative(f"the factor on {quoted(path)}", one) for path, one in factors})


def _uses(key: str, value: object) -> Any:
    if not isinstance(value, Mapping):
        raise StudyError(f"{key} must be a table such as {{ weight = 10 }}, not {quoted(value)}")
    if "cost" in value:
        raise StudyError('"cost" is a key of its own; take it out of uses')
    return frozen({checks.text("a name in uses", name): _AMOUNT(f"uses.{name}", one) for name, one in value.items()})


def _names(key: str, value: Any) -> tuple[str, ...]:
    names = value if isinstance(value, list | tuple) else [value]
    return tuple(dict.fromkeys(checks.text(f"each name in {key}", name) for name in names))


def _path(key: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise StudyError(f'path must be some text in quotes, such as "class.Pump.mttr", not {quoted(value)}')
    return value


def _values(key: str, value: object) -> Any:
    if not isinstance(value, list | tuple) or not 2 <= len(value) <= checks.MAX_CHOICES:
        raise StudyError(
            f"values must list today's value and 1 to {checks.MAX_CHOICES - 1} others, not {quoted(value)}"
        )
    values = frozen(value)
    for place, one in enumerate(values):
        if one in values[:place]:
            raise StudyError(f"values lists {quoted(one)} twice")
    return values


@dataclass(frozen=True)
class Option(Keyed):
    """Something to buy that changes the plant: a better make, a repair kit, a night shift.

    It has `set` and `scale`, or a `path` with `values`. `run` chooses among options, and `evaluate` takes them by name.

    >>> kit = Option("Valve kits", cost=25_000, scale={"class.Valve.mttr": 0.6})
    """

    name: str = declare(REQUIRED, checks.text, "Unique among options.")
    _: KW_ONLY
    cost: Amount = declare(0.0, _AMOUNT, "Paid once, whatever the counts. With values, one for each.")
    yearly_cost: Amount = declare(0.0, _AMOUNT, "Paid each year. It needs [economics].")
    uses: Mapping[str, Amount] = declare(checks.Amounts(), _uses, "What it takes of each resource, such as weight.")
    group: str | None = declare(None, checks.text, "At most one option of a group is taken.")
    needs: Sequence[str] = declare((), _names, "The options without which it cannot be taken.")
    set: Mapping[str, Any] = declare(checks.Amounts(), _by_path, "For each path, its new value.")
    scale: Mapping[str, Any] = declare(
        checks.Amounts(), _factors, "For each path, a factor. Factors are applied after every set."
    )
    path: str | None = declare(None, _path, "In place of set: the key that takes one of the values.")
    values: Sequence[Any] = declare((), _values, "Today's value of that key, and then those on offer.")
    between: bool = declare(
        False, checks.flag, "Whether any value between is on offer too, priced by linear interpolation."
    )
    _tried: tuple[Any, ...] = field(default=(), compare=False, repr=False)
    """Within a search: the values that it tries."""
    _is_required: bool = field(default=False, repr=False)
    """Within a search: whether every design takes it."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.path is None) != (not self.values):
            raise StudyError("path and values go together; give both, or set in their place")
        if self.values and (self.set or self.scale):
            raise StudyError("an option has path and values, or set and scale; make the rest an option that it needs")
        amounts = {"cost": self.cost, "yearly_cost": self.yearly_cost}
        for key, amount in (amounts | {f"uses.{name}": use for name, use in self.uses.items()}).items():
            if isinstance(amount, tuple) and len(amount) != len(self.values):
                each = f", or a list with one for each of the {len(self.values)} values" if self.values else ""
                raise StudyError(f"{key} must be one number{each}")
        if self.between and not self.values:
            raise StudyError("between is for an option with path and values")
        if self.between and not all(is_number(value) and math.isfinite(value) for value in self.values):
            raise StudyError("with between = true, each of the values must be a finite number")

    @property
    def _listed(self) -> list["TakenOption"]:
        """Each way to take it that the study names."""
        return [TakenOption(self, value) for value in self.values[1:] or [True]]

    def _at(self, value: Any) -> "TakenOption | None":
        """Taken at a value that a user names, or None if that value means that it is not taken."""
        if not self.values:
            if not isinstance(value, bool):
                raise StudyError(f"it has no values, so it cannot be {quoted(value)}; give its name alone")
            return TakenOption(self, True) if value else None
        listed = ", ".join(quoted(plain(one)) for one in self.values)
        if isinstance(value, bool) and not isinstance(self.values[0], bool):
            if value and len(self.values) > 2:
                raise StudyError(f"it needs one of its values, which are {listed}; write NAME=VALUE")
            value = self.values[value]
        if (value := frozen(value)) in self.values:
            place = self.values.index(value)
            return TakenOption(self, self.values[place]) if place else None
        if not self.between:
            raise StudyError(f"it cannot be {quoted(value)}. Its values are {listed}")
        low, high = min(self.values), max(self.values)
        if not low <= checks.number("its value", value) <= high:
            raise StudyError(f"{quoted(value)} does not lie between {low:.15g} and {high:.15g}")
        return TakenOption(self, value)

    @property
    def _is_whole(self) -> bool:
        """Whether the key that it sets counts something."""
        return is_whole(self.path or "")

    def _amount_at(self, amount: Amount, value: Any) -> Decimal:
        """Counted from today's."""
        if not isinstance(amount, tuple):
            return checks.decimal(amount)
        if value in self.values:
            return checks.decimal(amount[self.values.index(value)]) - checks.decimal(amount[0])
        corners = sorted(zip(self.values, amount, strict=True))
        place = bisect.bisect(corners, (value,))
        (low, at_low), (high, at_high) = corners[place - 1], corners[place]
        on_the_line = at_low + (at_high - at_low) * (value - low) / (high - low)
        return Decimal(f"{on_the_line - amount[0]:.12g}")


@dataclass(frozen=True)
class TakenOption:
    """An option with the value at which it is taken, which is True for one that has no values."""

    option: Option
    value: Any = True

    def __hash__(self) -> int:
        return hash((self.option.name, self.value))

    @property
    def name(self) -> str:
        return self.option.name

    @property
    def set(self) -> Mapping[str, Any]:
        return self.option.set if self.option.path is None else {self.option.path: self.value}

    @cached_property
    def _cost(self) -> Decimal:
        return self.option._amount_at(self.option.cost, self.value)

    def price(self, resource: str, *, is_installed: bool) -> Decimal:
        """What it takes of "cost" or of a name under `uses`. In an existing plant, a cheaper value refunds nothing."""
        if resource != "cost":
            return self.option._amount_at(self.option.uses.get(resource, 0.0), self.value)
        return max(self._cost, Decimal(0)) if is_installed else self._cost

    @cached_property
    def yearly_cost(self) -> float:
        return float(self.option._amount_at(self.option.yearly_cost, self.value))

    @cached_property
    def value_text(self) -> str:
        """The value as a reader sees it; empty for an option without values."""
        if not self.option.values:
            return ""
        if is_number(self.value):
            return "never" if self.value == math.inf else f"{self.value:,.12g}"
        return self.value if isinstance(self.value, str) else quoted(plain(self.value))

    def __str__(self) -> str:
        return f"{self.name} at {self.value_text}" if self.option.values else self.name


def _for_json(value: Any) -> Any:
    """JSON has no infinity, so an age or an interval of never is None."""
    if isinstance(value, dict):
        return {key: _for_json(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(_for_json, value))
    return None if value == math.inf else value


def by_name(taken: Sequence[TakenOption]) -> dict[str, Any]:
    """The `options` of a point or an evaluation: True for each that is taken, or its value."""
    return {one.name: True if one.value is True else _for_json(plain(one.value)) for one in taken}
