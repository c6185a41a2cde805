"""The decision variables of a plant: the keys that may hold a list for the search to choose from.

Each kind is declared once here. The search space, a point's `choices` and text, the changes to an existing plant and
the "one more" of importance all follow from `KINDS`. The model's types import this file, so it knows them by name only.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache, cached_property, partial
from typing import Any, ClassVar, Self, TypeVar

from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.core.variables import Choice, Variable

T = TypeVar("T")
Keys = dict[str, Any]


def value_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return "never" if value == math.inf else f"{value:,.12g}"


def json_value(value: Any) -> Any:
    """JSON has no infinity, so an age or an interval of never is None."""
    return None if value == math.inf else value


@dataclass(frozen=True, kw_only=True)
class PlantVariable(Variable):
    """One key of a subsystem, block, stock, crew, shutdown or store, which is its `owner`. A subclass is a kind."""

    TABLE: ClassVar[str]
    KEY: ClassVar[str]
    """The owner's word in a study file, and the key. The key is also its name in JSON."""
    WORDS: ClassVar[str]
    """How a chosen `{value}` reads."""
    NOUN: ClassVar[str] = ""
    """What a change is said to be of, where the key is not clear enough."""
    IS_SIZE: ClassVar[bool] = False
    """Whether it is what a shared resource is bought by. A search then carries it even with a single value."""

    owner: Any = field(compare=False, repr=False)
    index: int = 0
    """Which of the owner's `holders` has the key."""

    @classmethod
    def of(cls, owner: Any, index: int = 0) -> Self:
        domain = Choice(cls.values_of(cls.holders(owner)[index]))
        path = f"{cls.TABLE}.{owner.name}.{cls.inner_path(owner, index)}"
        return cls(path, domain, partial(cls.cost, owner), cls.NOUN or cls.KEY, owner=owner, index=index)

    @staticmethod
    def holders(owner: Any) -> Sequence[Any]:
        """The tables that have the key, with None for one that is left out."""
        return (owner,)

    @classmethod
    def inner_path(cls, owner: Any, index: int) -> str:
        return cls.KEY

    @classmethod
    def values_of(cls, holder: Any) -> tuple[Any, ...]:
        return checks.several(getattr(holder, cls.KEY))

    @staticmethod
    def cost(owner: Any, value: Any) -> Decimal:
        """What this value adds to the price of the owner."""
        return Decimal(0)

    def yearly_cost(self, value: Any) -> float:
        return 0.0

    def one_more(self) -> tuple[Any, Keys] | None:
        """The next larger value that importance tries, and the fields that name it in a `Gain`."""
        return None

    @cached_property
    def settings(self) -> list["Setting"]:
        """One for each value, in the order in which a search numbers them."""
        return [Setting(self, {self.KEY: value}) for value in self.values_of(self.owner)]

    @property
    def existing(self) -> "Setting":
        """That of an existing plant: the entry of the list that was written first."""
        first = checks.first(self.value_in(self.owner))
        return next(setting for setting in self.settings if setting.value == first)

    def value_in(self, owner: Any) -> Any:
        return getattr(self.holders(owner)[self.index], self.KEY)

    def keys_in(self, owner: Any) -> Keys:
        """Its key, and any that change with it, as this owner has them."""
        return {self.KEY: self.value_in(owner)}

    def changed(self, owner: Any, keys: Keys) -> Any:
        return replace(owner, **keys)

    def acts_in(self, owner: Any) -> bool:
        return True

    def record(self, owner: Any, choices: Keys) -> None:
        """Add the owner's value to its entry in a point's `choices`."""
        choices[self.KEY] = json_value(self.value_in(owner))

    def text(self, owner: Any) -> str:
        return self.WORDS.format(value=value_text(self.value_in(owner)), owner=owner)

    def change_text(self, before: Any, after: Any) -> str:
        return f"{self.label} from {value_text(before)} to {value_text(after)}"


@dataclass(frozen=True)
class Setting:
    """A variable at one of its values, with the keys that this sets."""

    variable: PlantVariable
    keys: Keys = field(hash=False)

    @property
    def value(self) -> Any:
        return self.keys[self.variable.KEY]

    @property
    def price(self) -> Decimal:
        return self.variable.price(self.value)

    @cached_property
    def owner(self) -> Any:
        """The variable's owner, at this value."""
        return self.applied_to(self.variable.owner)

    def applied_to(self, owner: Any) -> Any:
        return self.variable.changed(owner, self.keys)


class ActiveUnits(PlantVariable):
    TABLE, KEY, WORDS, NOUN = "subsystem", "active", "active {value}", "units that run"


class OwnCrews(PlantVariable):
    TABLE, KEY, WORDS = "subsystem", "crews", "crews {value}"

    @staticmethod
    def cost(owner: Any, value: int | None) -> Decimal:
        return value * checks.decimal(owner.crew_cost) if value else Decimal(0)

    def one_more(self) -> tuple[int, Keys] | None:
        crews = self.owner.crews
        return (crews + 1, {}) if crews and crews < self.owner.most_jobs else None


class _Routine(PlantVariable):
    """The time between tests or renewals. Each has its own `cost` for a unit, which the rule adds to that unit."""

    TABLE = "subsystem"

    @cached_property
    def settings(self) -> list[Setting]:
        routines = self.holders(self.owner)[self.index].variants()
        return [Setting(self, {self.KEY: getattr(one, self.KEY), "cost": one.cost}) for one in routines]

    def keys_in(self, owner: Any) -> Keys:
        return {self.KEY: self.value_in(owner), "cost": self.holders(owner)[self.index].cost}


class TestInterval(_Routine):
    KEY, NOUN = "interval", "test interval"

    @staticmethod
    def holders(owner: Any) -> Any:
        return owner.tests

    @classmethod
    def inner_path(cls, owner: Any, index: int) -> str:
        return f"test.{index + 1}.interval" if len(owner.tests) > 1 else "test.interval"

    def changed(self, owner: Any, keys: Keys) -> Any:
        tests = list(owner.tests)
        tests[self.index] = replace(tests[self.index], **keys)
        return replace(owner, test=tests)

    def record(self, owner: Any, choices: Keys) -> None:
        intervals = [json_value(test.every) for test in owner.tests]
        choices |= {"test_intervals": intervals} if len(intervals) > 1 else {"test_interval": intervals[0]}

    def text(self, owner: Any) -> str:
        intervals = [f"{test.every:,.10g}" if test.every < math.inf else "never" for test in owner.tests]
        if len(intervals) > 1:
            return "tests every " + " and ".join(intervals)
        return "never tested" if intervals == ["never"] else f"tested every {intervals[0]}"


class MaintenanceAge(_Routine):
    KEY, NOUN = "age", "renewed at"

    @staticmethod
    def holders(owner: Any) -> Any:
        return [component.maintenance for component in owner.components]

    @classmethod
    def inner_path(cls, owner: Any, index: int) -> str:
        return f"component.{owner.components[index].name}.maintenance.age"

    @property
    def _type(self) -> str:
        return str(self.owner.components[self.index].name)

    def changed(self, owner: Any, keys: Keys) -> Any:
        components = list(owner.components)
        maintenance = replace(components[self.index].maintenance, **keys)
        components[self.index] = replace(components[self.index], maintenance=maintenance)
        return replace(owner, components=components)

    def acts_in(self, owner: Any) -> bool:
        return bool(owner.counts[self.index])

    def record(self, owner: Any, choices: Keys) -> None:
        choices.setdefault("maintenance_age", {})[self._type] = json_value(self.value_in(owner))

    def text(self, owner: Any) -> str:
        age = self.value_in(owner)
        return f"{self._type} renewed at {age:g}" if age < math.inf else f"{self._type} run to failure"

    def change_text(self, before: Any, after: Any) -> str:
        return f"{self._type} {super().change_text(before, after)}"


class Copies(PlantVariable):
    """It has no price of its own, but multiplies that of all that is copied."""

    TABLE, KEY, WORDS = "block", "copies", "{value} x {owner.copies_of}"

    def one_more(self) -> tuple[int, Keys] | None:
        return self.owner.copies + 1, {"block": self.owner.name}

    def change_text(self, before: Any, after: Any) -> str:
        return f"add {after - before} x {self.owner.copies_of}"


class MembersOnDuty(PlantVariable):
    TABLE, KEY, WORDS, NOUN = "block", "active", "{value} on duty", "members on duty"


class _Size(PlantVariable):
    KEY, IS_SIZE = "size", True

    @staticmethod
    def cost(owner: Any, value: float | None) -> Decimal:
        return checks.decimal(value or 0) * checks.decimal(owner.cost)


class StockSize(_Size):
    TABLE, WORDS = "stock", "{value} in stock"

    def one_more(self) -> tuple[int, Keys] | None:
        return self.owner.size + 1, {"stock": self.owner.name}


class CrewSize(_Size):
    TABLE, WORDS = "crew", "a crew of {value}"

    def yearly_cost(self, value: int | None) -> float:
        return float((value or 0) * self.owner.yearly_cost)

    def one_more(self) -> tuple[int, Keys] | None:
        crew = self.owner
        return (crew.size + 1, {"crew": crew.name, "yearly_cost": crew.yearly_cost}) if crew.size else None


class StoreSize(_Size):
    TABLE, WORDS = "store", "size {value}"

    @staticmethod
    def cost(owner: Any, value: float | None) -> Decimal:
        return _Size.cost(owner, value) * int(owner._copies)

    def one_more(self) -> tuple[float, Keys] | None:
        size = float(checks.decimal(self.owner.size) * Decimal("1.5"))
        return size, {"store": self.owner.name, "size": size}


class ShutdownInterval(PlantVariable):
    TABLE, KEY, WORDS, NOUN, IS_SIZE = "shutdown", "every", "every {value}", "interval", True

    @classmethod
    def values_of(cls, holder: Any) -> Any:
        return holder.offers

    def text(self, owner: Any) -> str:
        return super().text(owner) if owner.happens else "never"


KINDS: tuple[type[PlantVariable], ...] = (
    *(ActiveUnits, OwnCrews, TestInterval, MaintenanceAge),
    *(Copies, MembersOnDuty, StockSize, CrewSize, ShutdownInterval, StoreSize),
)
"""Their order numbers the designs of a search, and so decides what a seed finds. A new kind goes last."""


@cache
def _kinds_of(owner_type: Any) -> list[type[PlantVariable]]:
    tables = {base.__name__.lower() for base in owner_type.__mro__}
    return [kind for kind in KINDS if kind.TABLE in tables]


def _sites(owner: Any) -> Iterator[tuple[type[PlantVariable], int, int]]:
    """For each of the owner's variables: its kind, its index, and how many values it has."""
    for kind in _kinds_of(owner.__class__):
        for index, holder in enumerate(kind.holders(owner)):
            if holder is not None:
                yield kind, index, len(kind.values_of(holder))


def variables_of(owner: object) -> list[PlantVariable]:
    """All its variables, also those with a single value."""
    return [kind.of(owner, index) for kind, index, _ in _sites(owner)]


def open_variables(owner: object, *, with_size: bool = False) -> list[PlantVariable]:
    """Those that have a list. `with_size` adds the size of a resource, even where that is given."""
    return [
        kind.of(owner, index) for kind, index, values in _sites(owner) if values > 1 or (with_size and kind.IS_SIZE)
    ]


def plant_variables(blocks: Iterable[object], resources: Iterable[object]) -> list[PlantVariable]:
    """Those that belong to no subsystem: the blocks' kind by kind, and then each resource's."""
    of_blocks = [variable for block in blocks for variable in open_variables(block)]
    of_blocks.sort(key=lambda variable: KINDS.index(type(variable)))
    return of_blocks + [variable for one in resources for variable in open_variables(one, with_size=True)]


def check_decided(owner: object) -> None:
    for variable in open_variables(owner):
        raise StudyError(
            f"a list for {variable.KEY} is for `run`; give one value to evaluate, or --existing to take its first"
        )


def count_configurations(owner: object) -> int:
    return math.prod([values for _, _, values in _sites(owner)])


def configurations(owner: T) -> list[T]:
    """The owner once for each combination of its lists. The last variable changes fastest."""
    found = [owner]
    for variable in open_variables(owner, with_size=True):
        found = [setting.applied_to(one) for one in found for setting in variable.settings]
    return found


def price_of(owner: Any) -> Decimal:
    """What its variables cost, each at its first value."""
    kinds = (kind for kind in _kinds_of(owner.__class__) if kind.cost is not PlantVariable.cost)
    return sum((kind.cost(owner, kind.values_of(owner)[0]) for kind in kinds), Decimal(0))


def identity(owner: Any) -> tuple[type, str]:
    """A stock and a crew may have the same name."""
    return type(owner), owner.name


def as_chosen(parts: Iterable[Any]) -> dict[tuple[type, str], Any]:
    """By identity, the owners that these parts make. A part is a whole owner, or a setting of one."""
    chosen: dict[tuple[type, str], Any] = {}
    for part in parts:
        if not isinstance(part, Setting):
            chosen[identity(part)] = part
        elif (key := identity(part.variable.owner)) in chosen:
            chosen[key] = part.applied_to(chosen[key])
        else:
            chosen[key] = part.owner
    return chosen
