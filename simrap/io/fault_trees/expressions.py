"""The value of an expression. A deviate stands for its mean, and declared units become hours."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from statistics import fmean
from typing import NamedTuple
from xml.etree.ElementTree import Element

from simrap.core.errors import StudyError, quoted, suggestion
from simrap.io.fault_trees import built_in
from simrap.io.fault_trees.definitions import MOST_NESTED, Definition, Definitions, content, only, tag
from simrap.model.units import HOURS_A_YEAR, hours_in, per_hour_in

_NO_UNIT = ("", "bool", "int", "float", "demands")
_BARE_BESIDE_A_UNIT = (
    "The mission time has a unit other than hours, so rates and times beside it that have none were read in that unit."
)
_OF_ONE = ("acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt")
_OPERATIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in (*_OF_ONE, "ceil", "floor", "pow")},
    **{"neg": operator.neg, "abs": abs, "mod": math.fmod, "pi": lambda: math.pi, "not": operator.not_},
    **{"eq": operator.eq, "df": operator.ne, "lt": operator.lt, "gt": operator.gt},
    **{"leq": operator.le, "geq": operator.ge},
    "add": lambda *terms: reduce(operator.add, terms),
    "sub": lambda *terms: reduce(operator.sub, terms),
    "mul": lambda *terms: reduce(operator.mul, terms),
    "div": lambda *terms: reduce(operator.truediv, terms),
    "min": lambda *terms: min(terms),
    "max": lambda *terms: max(terms),
    "mean": lambda *terms: fmean(terms),
    "and": lambda *terms: all(terms),
    "or": lambda *terms: any(terms),
    **{
        "exponential": built_in.exponential,
        "GLM": built_in.glm,
        "Weibull": built_in.weibull,
        "periodic-test": built_in.periodic_test,
    },
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, deviation: mean,
    "lognormal-deviate": built_in.lognormal_mean,
    "gamma-deviate": operator.mul,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
    "histogram": built_in.histogram_mean,
}
_OF_LIKE_TERMS = ("add", "sub", "min", "max", "mean", "mod", "uniform-deviate")
_COMPARISONS = ("eq", "df", "lt", "gt", "leq", "geq")
_AS_THE_FIRST = ("neg", "abs", "ceil", "floor", "normal-deviate", "lognormal-deviate", "histogram")
_KEEP_UNITS = ("mul", "div", "pow", "sqrt", "gamma-deviate", *_AS_THE_FIRST)


class Value(NamedTuple):
    number: float
    power: float = 0
    """Of the hours in its unit: 1 for a time and -1 for a rate. It is 0 with no unit, or where units cancel."""
    clock: float = 1.0
    """If it holds the mission time: the hours in the unit that is declared on that."""
    has_bare_term: bool = False
    """Whether a number with no unit was added to one with a unit."""

    @property
    def as_written(self) -> float:
        """In the unit of the mission time."""
        return float(self.number / self.clock**self.power)


def truth_of(element: Element) -> bool:
    if (word := element.get("value", "").strip().lower()) not in ("true", "false", "1", "0"):
        raise StudyError(f"{quoted(word)} stands where true or false belongs")
    return word in ("true", "1")


def _in_hours(value: Value, unit: str) -> Value:
    """A unit that is declared around a value with a unit only confirms it, and is not applied again."""
    if unit in _NO_UNIT:
        return value
    if (factor := hours_in(unit) or per_hour_in(unit)) is None:
        raise StudyError(
            f"the unit {quoted(unit)} is not known; the standard has hours, years, hours-1, years-1 and fit"
        )
    power = 1 if hours_in(unit) else -1
    if not value.power:
        return Value(value.number * factor, power)
    if factor != 1 and (value.power != power or value.has_bare_term):
        raise StudyError(
            f"the unit {quoted(unit)} does not follow from the units within the expression; "
            "make each time or rate in it a parameter with a unit"
        )
    return value._replace(power=power)


def _power_of(kind: str, values: list[Value]) -> float:
    powers = [value.power for value in values]
    if kind in ("mul", "gamma-deviate"):
        return sum(powers)
    if kind == "div":
        return powers[0] - sum(powers[1:])
    if kind in ("pow", "sqrt"):
        return powers[0] * (values[1].number if kind == "pow" else 0.5)
    if kind in _OF_LIKE_TERMS:
        return next(filter(None, powers), 0)
    return powers[0] if kind in _AS_THE_FIRST else 0


def _powers_taken(kind: str, values: list[Value]) -> tuple[float, ...]:
    """Which arguments are times and which are rates, where the operation tells."""
    if kind in _OF_LIKE_TERMS or kind in _COMPARISONS:
        return (next((value.power for value in values if value.power), 0),) * len(values)
    return built_in.POWERS.get((kind, len(values)), (0,) * len(values))


class Expressions:
    def __init__(self, model: Definitions, mission_time: float) -> None:
        self.model, self.mission_time = model, mission_time
        self.seen: set[str] = set()
        """The tags that were met, and the units."""
        self.warnings: dict[str, None] = {}
        self._parameters: dict[Definition, Value | None] = {}

    def number(self, element: Element, scope: tuple[str, ...]) -> float:
        return self._without_unit(self._value(element, scope, 0))

    def arguments(self, law: Element, scope: tuple[str, ...]) -> list[float]:
        """Of a built-in distribution, in hours."""
        return self._numbers(tag(law), [self._value(part, scope, 1) for part in content(law)])

    def _without_unit(self, value: Value) -> float:
        """A bare rate times the mission time is a pure number, if the two are in one unit."""
        if value.power and value.clock != 1:
            self.warnings[_BARE_BESIDE_A_UNIT] = None
        return value.as_written

    def _numbers(self, kind: str, values: list[Value]) -> list[float]:
        """The arguments of an operation in hours. Beside a mission time with a unit, bare ones are in that unit."""
        clock = next((value.clock for value in values if value.clock != 1), 1.0)
        if clock == 1 or kind in _KEEP_UNITS:
            return [value.number for value in values]
        numbers = []
        for value, power in zip(values, _powers_taken(kind, values), strict=True):
            if power and value.number and not value.power:
                self.warnings[_BARE_BESIDE_A_UNIT] = None
                numbers.append(value.number * clock**power)
            else:
                numbers.append(value.number if power else self._without_unit(value))
        return numbers

    def _mission_time(self, unit: str) -> Value:
        if (clock := 1.0 if unit in _NO_UNIT else hours_in(unit)) is None:
            raise StudyError(f"the mission time cannot have the unit {quoted(unit)}; the standard has hours and years")
        return Value(self.mission_time, 1, clock)

    def _parameter(self, found: Definition, depth: int) -> Value:
        if found not in self._parameters:
            self._parameters[found] = None
            try:
                value = self._value(only(found.element, "value"), found.scope, depth)
                self._parameters[found] = _in_hours(value, found.element.get("unit", ""))
            except StudyError as error:  # the innermost is the one to mend
                place = error.place or (f"parameter {quoted(found.name)}",)
                raise StudyError(error.cause, place, error.file or str(found.file)) from None
            self.seen.add(found.element.get("unit", ""))
        if (known := self._parameters[found]) is None:
            raise StudyError(f"the parameter {quoted(found.name)} is defined by itself")
        return known

    def _value(self, element: Element, scope: tuple[str, ...], depth: int) -> Value:
        if depth > MOST_NESTED:
            raise StudyError(f"expressions are nested deeper than the limit of {MOST_NESTED}")
        self.seen.add(kind := tag(element))
        if kind in ("float", "int"):
            try:
                return _in_hours(Value(float(element.get("value", ""))), element.get("unit", ""))
            except ValueError:
                raise StudyError(f"{quoted(element.get('value', ''))} stands where a number belongs") from None
        if kind in ("bool", "constant"):
            return Value(truth_of(element))
        if kind in ("system-mission-time", "mission-time"):
            return self._mission_time(element.get("unit", ""))
        if kind == "parameter":
            return _in_hours(self._parameter(self.model.meant_by(element, scope), depth + 1), element.get("unit", ""))
        parts = [
            one for part in content(element) for one in (content(part) if tag(part) in ("bin", "case") else [part])
        ]
        if kind in ("ite", "switch") and len(parts) % 2:  # conditions and values in turn, and last the default
            held = (n + 1 for n in range(0, len(parts) - 1, 2) if self._value(parts[n], scope, depth + 1).number)
            return self._value(parts[next(held, -1)], scope, depth + 1)
        if kind not in _OPERATIONS:
            raise StudyError(f"<{kind}> is no expression that simrap can work out. {suggestion(kind, _OPERATIONS)}")
        return self._applied(kind, [self._value(part, scope, depth + 1) for part in parts])

    def _applied(self, kind: str, values: list[Value]) -> Value:
        numbers = self._numbers(kind, values)
        if kind in ("mul", "div") and any(value.power for value in values) and Value(HOURS_A_YEAR) in values:
            doubt = (
                "A value with a unit is multiplied or divided by 8760. Units are converted already, so that "
                "may be twice."
            )
            self.warnings[doubt] = None
        try:
            number = float(_OPERATIONS[kind](*numbers))
        except StudyError:
            raise
        except TypeError:
            raise StudyError(f"<{kind}> does not take {len(numbers)} value(s)") from None
        except (ArithmeticError, ValueError):
            raise StudyError(f"<{kind}> has no value for {', '.join(f'{one:g}' for one in numbers[:11])}") from None
        if kind == "histogram":
            self._warn_of_histogram(number, numbers)
        if not (power := _power_of(kind, values)):
            return Value(number)
        clock = next((value.clock for value in values if value.clock != 1), 1.0)
        has_bare_term = kind in _OF_LIKE_TERMS and clock == 1 and any(one.number and not one.power for one in values)
        return Value(number, power, clock, has_bare_term or any(value.has_bare_term for value in values))

    def _warn_of_histogram(self, mean: float, numbers: list[float]) -> None:
        if any("<histogram>" in warning for warning in self.warnings):
            return
        warning = (
            "Each bin of a <histogram> was read as a range of values with a weight, as some tools do. In the standard "
            "a bin's width is its weight, and its second number is the value. The first histogram has the mean "
            f"{mean:.4g} here, and {built_in.standard_histogram_mean(*numbers):.4g} by the standard. To "
            "settle it, write "
            "the mean as a <float>."
        )
        self.warnings[warning] = None
