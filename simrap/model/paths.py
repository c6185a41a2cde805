"""Changing a study at paths such as `subsystem.Pumps.component.Type A.count`: tables by key, entries by name."""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import is_dataclass, replace
from functools import cache
from typing import Any, TypeVar, get_args, get_type_hints

from simrap.core.aliases import both_given, released, taught, with_released_keys
from simrap.core.errors import StudyError, at, quoted, suggestion
from simrap.core.keys import REQUIRED, declared
from simrap.model.common_cause import CommonCause
from simrap.model.distributions import Distribution
from simrap.model.distributions.scipy_distribution import OwnTable
from simrap.model.restart import RestartStep
from simrap.model.routines import Test
from simrap.model.times import with_times

T = TypeVar("T")

Steps = tuple[str | int, ...]
Changes = Sequence[tuple[Steps, Any]]

ARRAYS = {
    key: f"{key}s"
    for key in ("subsystem", "component", "mode", "block", "stock", "crew", "shutdown", "store", "option")
}
"""The key of each array of tables in a file, and the field that holds its entries. `array_of` tells where it is one."""
NUMBERED = {"test": Test, "restart": RestartStep}
"""The keys that take one table or a list of them. A path counts those from 1, since they have no names."""
_AMOUNTS = ("limits", "uses", "set", "scale")
"""Tables whose own keys may hold dots."""


def _entry(kind: str, names: list[str], rest: str) -> tuple[int, str]:
    """Names may hold dots, so the longest that fits is taken."""
    if not (fitting := [name for name in names if rest.startswith(f"{name}.")]):
        if not rest or rest in names:
            raise StudyError(f"this is a whole {kind}; add its name and the key to change")
        wanted = rest.partition(".")[0]
        raise StudyError(f"there is no {kind} {quoted(wanted)}. {suggestion(wanted, names)}")
    name = max(fitting, key=len)
    return names.index(name), rest[len(name) + 1 :]


def steps_of(node: Any, path: str) -> Steps:
    """The keys along a path, with an entry's place after the key of its array."""
    steps: list[str | int] = []
    with at(f"path {quoted(path)}"):
        while True:
            if steps and steps[-1] in _AMOUNTS:
                return (*steps, path)
            key, dot, path = path.partition(".")
            key = released(key)
            steps.append(key)
            if is_dataclass(node) and (array := array_of(type(node), key)):
                entries = getattr(node, array)
                index, path = _entry(taught(key), [entry.name for entry in entries], path)
                steps.append(index)
                node = entries[index]
            elif key in NUMBERED and isinstance(tables := getattr(node, key, None), tuple) and dot:
                index, path = _entry(key, [str(number + 1) for number in range(len(tables))], path)
                steps.append(index)
            elif key == "system" and dot:
                node = getattr(node, key, node)
            elif not dot:
                return tuple(steps)


def check_spellings(paths: Collection[str]) -> None:
    """Refuse a path that is given both with an alias and with the released key."""
    for path in paths:
        first, dot, rest = path.partition(".")
        other = released(first) + dot + (released(rest) if first == "search" else rest)
        if other != path and other in paths:
            raise both_given(quoted(path), quoted(other))


def places_of(study: Any, path: str) -> list[Steps]:
    """The steps of a path; and for `class.NAME.KEY`, those of that key in each component of the class."""
    if not path.startswith("class."):
        return [steps_of(study, path)]
    members: dict[str, list[tuple[Steps, Any]]] = {}
    for i, subsystem in enumerate(study.subsystems):
        for j, component in (pair for pair in enumerate(subsystem.components) if pair[1].equipment_class):
            members.setdefault(component.equipment_class, []).append((("subsystem", i, "component", j), component))
    with at(f"path {quoted(path)}"):
        index, rest = _entry("class", list(members), path.removeprefix("class."))
    return [(*steps, *steps_of(component, rest)) for steps, component in list(members.values())[index]]


@cache
def inner_types(kind: type) -> dict[str, Any]:
    """For each key of a model type: the model type of its table, or None for any other value."""
    hints = get_type_hints(kind)
    offered = {name: (hints[name], *get_args(hints[name])) for name in declared(kind)}
    return {
        key: next((one for one in some if is_dataclass(one) and one is not Distribution), None)
        for key, some in offered.items()
    }


def array_of(kind: type, key: str) -> str | None:
    """The field of a model type that holds the tables under this key. A subsystem's `crew` and `crews` are none."""
    return ARRAYS[key] if key in ARRAYS and inner_types(kind).get(ARRAYS[key]) else None


def key_in_a_file(kind: type, name: str) -> str:
    """The name of a field, but in the singular for an array of tables."""
    singular = name.removesuffix("s")
    return singular if array_of(kind, singular) == name else name


def _by_first_step(changes: Changes) -> dict[Any, list[tuple[Steps, Any]]]:
    groups: dict[Any, list[tuple[Steps, Any]]] = {}
    for steps, value in changes:
        groups.setdefault(steps[0], []).append((steps[1:], value))
    return groups


def _value(key: str, node: Any, changes: Changes, kind: Any = None) -> Any:
    """A whole new value goes in first, and then the keys inside it."""
    node = next((value for steps, value in changes if not steps), node)
    inner = [(steps, value) for steps, value in changes if steps]
    if kind in NUMBERED.values() and isinstance(node, list | tuple):
        each = _by_first_step(inner)
        return [_value(f"{key} {place + 1}", one, each.get(place, []), kind) for place, one in enumerate(node)]
    if kind and isinstance(node, Mapping):
        node, inner = None, [*(((name,), value) for name, value in with_released_keys(node).items()), *inner]
    elif not inner:
        return node
    if kind:
        with at(taught(key)):
            return _table(node, inner, kind)
    table = node.table() if isinstance(node, Distribution) else {} if node is None else node
    if not isinstance(table, Mapping):
        raise StudyError(f"{key} is a single value, with no key {quoted(inner[0][0][0])} inside")
    made = copy(table) if isinstance(table, OwnTable) else dict(table)
    made |= {name: _value(name, table.get(name), some) for name, some in _by_first_step(inner).items()}
    return made


def _table(node: Any, changes: Changes, kind: type) -> Any:
    """All keys of a table change at once, since one may be sound only beside another."""
    types, values = inner_types(kind), {}
    plain = [key for key in types if not (types[key] and key in ARRAYS.values())]
    for key, some in _by_first_step(changes).items():
        if array_of(kind, key):
            values[ARRAYS[key]] = entries = list(getattr(node, ARRAYS[key]))
            for index, own in _by_first_step(some).items():
                place = f"{taught(key)} {quoted(entries[index].name)}"
                entries[index] = _value(place, entries[index], own, types[ARRAYS[key]])
        elif key in plain:
            values[key] = _value(key, getattr(node, key, None), some, types[key])
        else:
            raise StudyError(f"unknown key {quoted(key)}. {suggestion(key, map(taught, plain))}")
    values = with_times(values) if "ttf" in types else values
    if node is not None:
        if kind is CommonCause and values.keys() & {"beta", "mttf"}:  # one form takes the place of the other
            values = dict[str, Any](beta=None, mttf=None) | values
        return replace(node, **values)
    for name, declaration in declared(kind).items():
        if declaration.default is REQUIRED and name not in values:
            raise StudyError(f"{name} is missing")
    return kind(**values)


def changed_at(node: T, changes: Changes) -> T:
    """A copy of any table of a study, with each value at its steps from there."""
    made: T = _table(node, changes, type(node))
    return made


def changed(study: T, values: Mapping[str, Any]) -> T:
    """A copy with these values at their paths. A key need not be in the study yet; what is not changed is shared."""
    check_spellings(values)
    return changed_at(study, [(steps, value) for path, value in values.items() for steps in places_of(study, path)])
