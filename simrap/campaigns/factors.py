"""The variables that a campaign file describes, and the points of its experiment."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from simrap.campaigns.schema import ExperimentTable
from simrap.core.errors import StudyError, at, quoted
from simrap.core.variables import Choice, Range
from simrap.io.toml import flattened
from simrap.metamodel.designs import DESIGNS, design_rows, planned
from simrap.metamodel.plan import Plan, factor
from simrap.metamodel.region import Point, Region
from simrap.model.ranges import RANGE_KEYS, as_range


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _domain(name: str, value: Any) -> Range | Choice:
    if isinstance(value, Choice):
        return value
    if isinstance(value, Mapping) and value.keys() == {"values"}:
        return Choice(value["values"])
    if isinstance(value, list | tuple) and not (len(value) == 2 and all(map(is_number, value))):
        return Choice(value)
    if not isinstance(spread := as_range(name, value), Range):
        raise StudyError("a factor is a number, with [low, high] or { low, high, integer = true }, or a list of values")
    factor(name, spread.low, spread.high)  # which refuses a range of no width
    return spread


def region_of(table: Mapping[str, Any]) -> Region:
    """Two numbers are a range. Any other list is a choice, and so is `{ values = [...] }`."""
    domains = {}
    for name, value in flattened(table, ("dist", "values", *RANGE_KEYS)).items():
        with at(f"path {quoted(name)}"):
            domains[name] = _domain(name, value)
    return Region(domains)


def _points(region: Region, design: str, size: int | None, rng: np.random.Generator) -> list[Point]:
    if design in list(DESIGNS) and size is None and not (region.is_choice | region.is_log).any():
        plan = planned("", region.variables, design)
        return list(map(plan.named, plan.runs))  # stored runs are known by these very numbers
    return region.points(design_rows(region, design, size, rng))


def experiment_points(table: ExperimentTable, region: Region, seed: int) -> list[Point]:
    """Those of its design, and then those of each design that is added. None depends on what follows it."""
    points = []
    for number, part in enumerate([table, *(table.more or ())]):
        points += _points(region, part.design, part.size, np.random.default_rng([seed, number]))
    return points


def plan_of(name: str, region: Region, points: list[Point]) -> Plan:
    return Plan(name, region.variables, np.array([[point[key] for key in region.names] for point in points], float))
