"""The value of an expression. A deviate stands for its mean, and declared units become hours."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from statistics import fmean
from typing import NamedTuple
from xml.etree.ElementTree import Element

from simrap.io.fault_trees import laws
from simrap.io.fault_trees.definitions import MOST_NESTED, Definition, Definitions, content, only, tag
from simrap.model import StudyError
from simrap.model.errors import quoted, suggestion
from simrap.model.units import HOURS_A_YEAR, hours_in, per_hour_in

_NO_UNIT = ("", "bool", "int", "float", "demands")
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
    **{"exponential": laws.exponential, "GLM": laws.glm, "Weibull": laws.weibull, "periodic-test": laws.periodic_test},
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, deviation: mean,
    "lognormal-deviate": laws.lognormal_mean,
    "gamma-deviate": operator.mul,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
    "histogram": laws.histogram_mean,
}


class Value(NamedTuple):
    number: float
    is_in_hours: bool = False
    """Whether a unit within it has been converted, so that one declared around it is not applied again."""


def truth_of(element: Element) -> bool:
    if (word := element.get("value", "").strip().lower()) not in ("true", "false", "1", "0"):
        raise StudyError(f"{quoted(word)} stands where true or false belongs")
    return word in ("true", "1")


def _in_hours(value: Value, unit: str) -> Value:
    if unit in _NO_UNIT or value.is_in_hours:
        return value
    if (factor := hours_in(unit) or per_hour_in(unit)) is None:
        raise StudyError(
            f"the unit {quoted(unit)} is not known; the standard has hours, years, hours-1, years-1 and fit"
        )
    return Value(value.number * factor, is_in_hours=True)


class Expressions:
    def __init__(self, model: Definitions, mission_time: float) -> None:
        self.model, self.mission_time = model, mission_time
        self.seen: set[str] = set()
        """The tags that were met, and the units."""
        self.warnings: dict[str, None] = {}
        self._parameters: dict[Definition, Value | None] = {}

    def number(self, element: Element, scope: tuple[str, ...]) -> float:
        return self._value(element, scope, 0).number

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
            return Value(self.mission_time, is_in_hours=True)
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
        numbers, is_in_hours = [value.number for value in values], any(value.is_in_hours for value in values)
        if kind in ("mul", "div") and is_in_hours and Value(HOURS_A_YEAR) in values:
            doubt = (
                "A value with a unit is multiplied or divided by 8760. Units are converted already, so that "
                "may be twice."
            )
            self.warnings[doubt] = None
        try:
            return Value(float(_OPERATIONS[kind](*numbers)), is_in_hours)
        except StudyError:
            raise
        except TypeError:
            raise StudyError(f"<{kind}> does not take {len(numbers)} value(s)") from None
        except (ArithmeticError, ValueError):
            raise StudyError(f"<{kind}> has no value for {', '.join(f'{one:g}' for one in numbers[:11])}") from None
