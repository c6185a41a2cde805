"""Which rules a design uses, read off its fields.

A formula or a method lists the rules that it knows, and declines all others. So a new key of the model is declined
everywhere until somebody has taught it, or has named it here as one that changes no trajectory.
"""

from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from typing import Any

from simrap.model.distributions import Distribution

_BOOKKEEPING = {
    *("name", "count", "components", "subsystems", "min_units", "max_units", "mixing", "time_unit", "shelves"),
    *("cost", "uses", "crew_cost", "repair_cost", "yearly_cost", "job_cost", "capacity", "test", "stocks"),
    *("limits", "search", "metamodel", "simulation", "decision", "doubt", "economics"),
}
"""A test counts through `hidden`, a stock through `stock`, and a capacity through `demand`."""

BASIC = frozenset(
    {
        *("ttf", "ttr", "availability", "standby.ttf", "maintenance.age", "maintenance.duration"),
        *("k", "active", "crews", "while_down", "switch.success", "switch.time", "system.crews", "system.while_down"),
    }
)
"""Spares, switches, crews, suspension and maintenance, in series."""
SHOCKS = frozenset({"common_cause.beta", "common_cause.mttf", "common_cause.spares"})
HIDDEN = frozenset({"hidden", "standby.hidden"})


@cache
def _defaults(kind: type) -> list[tuple[str, Any]]:
    return [
        (field.name, field.default if field.default_factory is MISSING else field.default_factory())
        for field in fields(kind)
        if field.compare and field.name not in _BOOKKEEPING
    ]


def keys_set(node: object) -> frozenset[str]:
    """The keys of a model type, and of its inner tables, that are not at their defaults."""
    keys: list[str] = []
    for key, default in _defaults(type(node)):  # type: ignore[arg-type]
        if (value := getattr(node, key)) is not default and value != default:
            is_table = is_dataclass(value) and not isinstance(value, Distribution) and key != "demand"
            keys += [f"{key}.{inner}" for inner in keys_set(value)] if is_table else [key]
    return frozenset(keys)
