"""Checks of single values. Each returns the value in its normal form or raises a `StudyError` that names the key."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, NoReturn, TypeVar

from simrap.core.aliases import taught
from simrap.core.errors import StudyError, quoted, suggestion

T = TypeVar("T")
Check = Callable[[str, Any], T]
"""It is given the name of a key and its value."""

LARGEST_NUMBER = 1e100
SMALLEST_NUMBER = 1e-100
MAX_UNITS = 10_000
MAX_NAME_LENGTH = 200
MAX_CHOICES = 100


class Amounts(dict[str, float]):
    """Names with a number each, such as `uses` or `limits`: a dict that cannot change, and so can be hashed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Amounts, (dict(self),)

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("this table is frozen; make a changed copy with dataclasses.replace")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


def store(instance: object, **values: object) -> None:
    """Set fields of a frozen dataclass from its `__post_init__`."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)


def number(key: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise StudyError(f"{key} must be a number, not {quoted(value)}")
    if value != value or value in (math.inf, -math.inf):
        raise StudyError(f"{key} must be a finite number, not {value}")
    if not abs(value) <= LARGEST_NUMBER:  # type: ignore[operator]
        raise StudyError(f"{key} is too large: the limit is {LARGEST_NUMBER:g}")
    return float(value)


def non_negative(key: str, value: object) -> float:
    checked = number(key, value)
    if checked < 0:
        raise StudyError(f"{key} must not be negative, but is {quoted(value)}")
    return checked + 0.0  # turns -0.0 into 0.0


def positive(key: str, value: object) -> float:
    checked = number(key, value)
    if checked <= 0:
        raise StudyError(f"{key} must be positive, but is {quoted(value)}")
    if checked < SMALLEST_NUMBER:
        raise StudyError(f"{key} is too small: the limit is {SMALLEST_NUMBER:g}")
    return checked


def positive_or_never(key: str, value: object) -> float:
    return math.inf if value == math.inf else positive(key, value)


def probability(key: str, value: object) -> float:
    checked = number(key, value)
    if not 0 <= checked <= 1:
        raise StudyError(f"{key} must lie between 0 and 1, but is {quoted(value)}")
    return checked


def fraction(key: str, value: object) -> float:
    checked = number(key, value)
    if not 0 < checked < 1:
        raise StudyError(f"{key} must lie strictly between 0 and 1, but is {quoted(value)}")
    return checked


def whole(key: str, value: Any, least: int = 0, most: int = MAX_UNITS) -> int:
    if not number(key, value).is_integer():
        raise StudyError(f"{key} must be a whole number, not {quoted(value)}")
    if value < least:
        raise StudyError(f"{key} must be at least {least}, but is {quoted(value)}")
    if value > most:
        raise StudyError(f"{key} is {quoted(value)}, above the limit of {most:,}")
    return int(value)


def at_least(least: int, most: int = MAX_UNITS) -> Check[int]:
    """The check of a whole number within these bounds."""
    return lambda key, value: whole(key, value, least, most)


def flag(key: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise StudyError(f"{key} must be true or false, not {quoted(value)}")
    return value


def text(key: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise StudyError(f"{key} must be some text in quotes, not {quoted(value)}")
    if len(value) > MAX_NAME_LENGTH:
        raise StudyError(f"{key} is longer than the limit of {MAX_NAME_LENGTH} characters")
    return value


def one_of(key: str, value: object, known: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise StudyError(f"{key} cannot be {quoted(value)}. {suggestion(str(value), known)}")
    return value


@dataclass(frozen=True)
class Among:
    """The check of a word from a list, which the JSON Schema shows too."""

    known: tuple[str, ...]

    def __call__(self, key: str, value: object) -> str:
        return one_of(key, value, self.known)


def amounts(key: str, value: object) -> Amounts:
    if not isinstance(value, Mapping):
        raise StudyError(f"{key} must be a table such as {{ weight = 10 }}, not {quoted(value)}")
    return Amounts({text(f"a name in {key}", name): non_negative(f"{key}.{name}", v) for name, v in value.items()})


def one_or_several(key: str, value: object, check: Callable[[str, Any], T]) -> T | tuple[T, ...]:
    """A value, or a list for the search to choose from. A list of one is that one."""
    if not isinstance(value, list | tuple):
        return check(key, value)
    if not 1 <= len(value) <= MAX_CHOICES:
        raise StudyError(f"a list for {key} must hold 1 to {MAX_CHOICES} values, not {len(value)}")
    values = tuple(check(key, item) for item in value)
    return values if len(values) > 1 else values[0]


def or_list(check: Check[T]) -> Check[T | tuple[T, ...]]:
    """The check of a key that may also be a list for the search."""
    return lambda key, value: one_or_several(key, value, check)


class Offers(tuple[Any, ...]):
    """A list for the search, put in order. It remembers its `first` entry, which an existing plant has."""

    first: Any


def or_sorted_list(check: Check[Any]) -> Check[Any]:
    """As `or_list`, with the least first."""

    def in_order(key: str, value: object) -> Any:
        values = several(one_or_several(key, value, check))
        offers = Offers(sorted(set(values)))
        offers.first = getattr(value, "first", values[0])
        return offers if len(offers) > 1 else offers[0]

    return in_order


def first(value: T | tuple[T, ...]) -> T:
    """The entry of a list that was written first."""
    return getattr(value, "first", several(value)[0])


def several(value: T | tuple[T, ...]) -> tuple[T, ...]:
    """The values that `one_or_several` returned, always as a tuple."""
    return value if isinstance(value, tuple) else (value,)


def instance(key: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise StudyError(f"{key} must be a {kind.__name__}, not {quoted(value)}")
    return value


def table(kind: type[T]) -> Check[T]:
    """The check of an inner table."""
    return lambda key, value: instance(key, value, kind)


def tables(kind: type[T], most: int, *, optional: bool = True) -> Check[tuple[T, ...]]:
    """The check of an array of up to `most` tables, no two of the same name."""
    return lambda key, items: _named(kind, () if items is None else items, most, optional)


def _named(kind: type[T], items: Iterable[T], most: int, optional: bool) -> tuple[T, ...]:
    word = taught(kind.__name__.lower())
    if not isinstance(items, Iterable):
        raise StudyError(f"{word}s must be a list, not {quoted(items)}")
    checked = tuple(instance(f"each {word}", item, kind) for item in items)
    if not checked and not optional:
        raise StudyError(f"there is no {word}; at least one is needed")
    if len(checked) > most:
        raise StudyError(f"there are {len(checked):,} {word}s, above the limit of {most:,}")
    seen: set[str] = set()
    for item in checked:
        name = item.name  # type: ignore[attr-defined]
        if name in seen:
            raise StudyError(f"two {word}s are named {quoted(name)}; give each its own name")
        seen.add(name)
    return checked


def decimal(value: float) -> Decimal:
    """The number as the user wrote it."""
    return Decimal(repr(value))
