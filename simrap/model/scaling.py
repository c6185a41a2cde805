"""Multiplying what a path reaches by a factor. A time is stretched, whatever its distribution."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import is_dataclass
from typing import Any, TypeVar

from simrap.core import checks
from simrap.core.errors import StudyError, at, quoted, suggestion
from simrap.core.keys import declared
from simrap.model.component import Component
from simrap.model.distributions import Distribution, as_distribution
from simrap.model.distributions.scipy_distribution import SciPyDistribution, Variable
from simrap.model.option import is_number
from simrap.model.paths import Steps, array_of, changed_at, places_of
from simrap.model.times import MEAN_KEYS

T = TypeVar("T")

_IN_UNITS_OF_TIME = ("mean", "sd", "scale", "low", "mode", "high", "value")
"""The parameters of simrap's own distributions that grow in step with the time."""


def _times(number: float, factor: float) -> float:
    """Without the noise in the last digit, so that 0.1 times 3 is 0.3."""
    return float(f"{number * factor:.15g}")


def stretched(time: Distribution, factor: float) -> Distribution:
    """The distribution of `factor` times the time. Its shape stays."""
    checks.positive("the factor on a time", factor)
    table = time.table()
    if isinstance(time, SciPyDistribution):
        if time.is_discrete:
            raise StudyError(f'{time} cannot be stretched, since SciPy gives it no scale; use dist = "empirical"')
        if isinstance(time.frozen, Variable):
            return as_distribution(factor * time.frozen.variable)
        table |= {"loc": _times(table.get("loc", 0.0), factor), "scale": _times(table.get("scale", 1.0), factor)}
        return as_distribution(table)
    for key, value in table.items():
        if key in _IN_UNITS_OF_TIME:
            table[key] = _times(value, factor)
        elif key == "values":
            table[key] = [one * factor for one in value]
        elif key == "rate":
            table[key] = value / factor
        elif key == "mu":
            table[key] = value + math.log(factor)
    return as_distribution(table)


def key_of(steps: Steps) -> Steps:
    """The steps to the field that holds the key: `mttf` and `mttr` stand for `ttf` and `ttr`."""
    if steps[-1] in MEAN_KEYS and steps[-2:-1] not in (("common_cause",), ("uses",), ("limits",)):
        return (*steps[:-1], MEAN_KEYS[str(steps[-1])])
    return steps


def inside(node: Any, step: str | int) -> Any:
    """What a table or an array holds under one step of a path; None where the study gives nothing."""
    if node is None:
        return None
    if isinstance(step, int):
        return node[step]
    if isinstance(node, Distribution):
        node = node.table()
    if isinstance(node, Mapping):
        return node.get(step)
    if not is_dataclass(node):
        raise StudyError(f"a single value has no key {quoted(step)} inside")
    kind: type = type(node)
    if array := array_of(kind, step):
        return getattr(node, array)
    if step not in declared(kind):
        raise StudyError(f"unknown key {quoted(step)}. {suggestion(step, declared(kind))}")
    return getattr(node, step)


def targets(node: Any, steps: Steps, before: Steps = ()) -> Iterator[tuple[Steps, Any]]:
    """What a factor at these steps acts on, each with its own steps.

    A mean stands for its whole distribution, and the time of a component with failure modes for each mode's.
    """
    if not steps or (isinstance(node, Distribution) and steps == ("mean",)):
        yield before, node
    elif isinstance(node, Component) and node.modes and steps[0] in MEAN_KEYS.values():
        for index, mode in enumerate(node.modes):
            yield from targets(mode, steps, (*before, "mode", index))
    else:
        yield from targets(inside(node, steps[0]), steps[1:], (*before, steps[0]))


def check_can_scale(value: Any) -> None:
    if value is None:
        raise StudyError("the study gives no value here, so there is nothing to scale")
    if not (isinstance(value, Distribution) or all(map(is_number, checks.several(value)))):
        raise StudyError(f"only a number or a time can be scaled, and this is {quoted(value)}")


def _multiplied(value: Any, factor: float) -> Any:
    check_can_scale(value)
    if isinstance(value, Distribution):
        return stretched(value, factor)
    if isinstance(value, checks.Offers):  # the entry that exists stays the first
        value = tuple(sorted(value, key=lambda one: one != checks.first(value)))
    return [_times(one, factor) for one in value] if isinstance(value, tuple) else _times(value, factor)


def scaled_at(node: T, factors: Iterable[tuple[Steps, float]]) -> T:
    """A copy of any table with these factors applied. Several on one key multiply."""
    factors = list(factors)
    for are_times in (True, False):  # whole distributions first, since a number may be a parameter of one
        values: dict[Steps, Any] = {}
        products: dict[Steps, float] = {}
        for steps, factor in factors:
            for place, value in targets(node, key_of(steps)):
                if isinstance(value, Distribution) == are_times:
                    values[place], products[place] = value, products.get(place, 1.0) * factor
        if products:
            node = changed_at(node, [(place, _multiplied(values[place], one)) for place, one in products.items()])
    return node


def scaled(study: T, factors: Mapping[str, float]) -> T:
    """A copy of a study with the value at each path multiplied by its factor."""
    found = []
    for path, factor in factors.items():
        places = places_of(study, path)
        with at(f"path {quoted(path)}"):
            checked = checks.non_negative("its factor", factor)
            for steps in places:
                for _, value in targets(study, key_of(steps)):
                    check_can_scale(value)
                found.append((steps, checked))
    return scaled_at(study, found)
