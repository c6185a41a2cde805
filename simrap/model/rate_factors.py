"""Uncertain rates, as factors on whatever distributions a class or a component has.

The paths are `class.NAME.KEY` and `subsystem.NAME.component.NAME.KEY`, where the key is one of `FACTORS`.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from simrap.core import checks
from simrap.model.component import Component
from simrap.model.distributions import Distribution
from simrap.model.equipment import Equipment
from simrap.model.paths import changed, places_of
from simrap.model.scaling import stretched

Plant = TypeVar("Plant", bound=Equipment)

FACTORS = {"ttf": "failure_rate_factor", "ttr": "repair_rate_factor"}
_LEAST_FACTOR = 1e-6
"""A gamma distribution of a small shape comes closer to 0 than a time can be long."""


def with_each_time(component: Component, key: str, change: Callable[[Distribution], Distribution]) -> Component:
    """With its "ttf" or "ttr" changed, or that of each of its modes."""

    def changes(owner: Any) -> dict[str, Any]:
        time = getattr(owner, key)
        return {key: time and change(time)}

    if component.modes:
        return replace(component, modes=[replace(mode, **changes(mode)) for mode in component.modes])
    return replace(component, **changes(component))


def _with_rate(component: Component, key: str, factor: float) -> Component:
    return with_each_time(component, key, lambda time: stretched(time, 1 / max(factor, _LEAST_FACTOR)))


def _with_times_of(component: Component, key: str, other: Component) -> Component:
    times = (getattr(one, key) for one in other.by_mode)
    return with_each_time(component, key, lambda _: next(times))


def _components_at(study: Equipment, path: str) -> list[tuple[int, int]]:
    """The index of each one's subsystem, and its own."""
    places = places_of(study, path)
    if any(len(steps) != 5 or steps[2] != "component" for steps in places):
        changed(study, {path: 1})  # it says that the key is not known there
    return [(int(steps[1]), int(steps[3])) for steps in places]


def with_uncertain_values(study: Plant, values: Mapping[str, Any], ranges: Collection[str]) -> Plant:
    """As `changed`, with factors too. A component with a factor of its own in `ranges` does not follow its class."""
    keys = {path: key for path in ranges for key, factor in FACTORS.items() if path.endswith(f".{factor}")}
    found = changed(study, {path: value for path, value in values.items() if path not in keys})
    new: dict[int, list[Component]] = {}
    for path in sorted(keys, key=lambda path: not path.startswith("class.")):
        is_own, key = not path.startswith("class."), keys[path]
        if not is_own and path not in values:
            continue
        factor = checks.non_negative(FACTORS[key], values.get(path, 1.0))
        for i, j in _components_at(study, path):
            components = new.setdefault(i, list(found.subsystems[i].components))
            if is_own:
                components[j] = _with_times_of(components[j], key, study.subsystems[i].components[j])
            if factor != 1:
                components[j] = _with_rate(components[j], key, factor)
    if not new:
        return found
    subsystems = [replace(one, components=new[i]) if i in new else one for i, one in enumerate(found.subsystems)]
    return found.with_subsystems(subsystems)
