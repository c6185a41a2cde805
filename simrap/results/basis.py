"""The basis of a study: every input with its source, and the rules that were assumed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from simrap.core.aliases import taught
from simrap.model import Study
from simrap.model.never_repaired import first_never_repaired
from simrap.model.plain import plain
from simrap.results import text
from simrap.results.tabular import Table

_MOST_LISTED = 12
_ALWAYS = (
    "All equipment is new at the start, and the results are those of the steady state unless a horizon or a "
    "life is named.",
    "Units fail and are repaired independently, except through the rules below. A year has 8,760 hours.",
)
_RULES = {
    "subsystem.active": "A spare takes over when a running unit goes out, and ages only if it has a standby "
    "time to failure.",
    "subsystem.switch": "A switch to a spare may take time or fail.",
    "subsystem.while_down": "Where ageing is suspended, no unit fails while its subsystem is down.",
    "study.system.while_down": "No unit ages while the plant is down.",
    "component.maintenance": "A unit that reaches its maintenance age is taken out and made new.",
    "component.modes": "Each failure mode ages on its own, and its repair leaves the other modes as they were.",
    "component.restoration": "A repair takes only a share of the age away (Kijima's second model).",
    "component.hidden": "A hidden failure lasts until a test finds it. A test takes no time.",
    "component.stock": "Each failure orders one part, and its repair waits for a part if the stock is empty.",
    "subsystem.common_cause": "A common cause fails all the units of its subsystem at once.",
    "block.common_cause": "A common cause of a block fails all its units at once.",
    "block.active": "A member that stands by is started when one on duty can no longer serve.",
    "crew.shift": "Work pauses outside a crew's shift. Time 0 is Monday, 00:00.",
    "shutdown": "Units that are shut down do not age and need no crew.",
    "store": "Buffers start full, and each stage passes as much as it can.",
    "study.demand": "The demand does not depend on the plant.",
}


@dataclass(frozen=True, kw_only=True)
class Basis:
    """What a result rests on, so that it can be checked and made again. Its page adds the versions."""

    method: Sequence[str]
    """In sentences."""
    seeds: Sequence[int] = ()
    """Empty where simrap drew no random numbers."""
    files: Sequence[tuple[str, str]] = ()
    """The name and the SHA-256 of each."""
    inputs: Table | None = None
    study: Study | None = None


def rules_assumed(design: Study) -> list[str]:
    keys = design.flat.rules
    has_crews = design.crews or design.system.crews or any(one.crews for one in design.subsystems)
    crews = "Crews take jobs by priority, and then in order. No job is interrupted for another."
    found = [*_ALWAYS, crews if has_crews else "No repair waits for a crew."]
    if design.mission_time:
        found.append("A mission begins with all equipment new, and fails at the first outage of any length.")
    if first_never_repaired(design):
        found.append("A unit with no repair time is never repaired, even after a switch to it has failed.")
    found += ["A repair leaves the repaired unit or mode as good as new."] * ("component.restoration" not in keys)
    return found + [words for start, words in _RULES.items() if any(key.startswith(start) for key in keys)]


def _words(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (
            f"{'' if key == 'dist' else taught(key).replace('_', ' ')} {_inner(one)}".strip()
            for key, one in value.items()
        )
        return ", ".join(pairs)
    if isinstance(value, list):
        more = f" and {len(value) - _MOST_LISTED:,} more" * (
            len(value) > _MOST_LISTED and not isinstance(value[0], str)
        )
        return ", ".join(map(_inner, value[: _MOST_LISTED if more else None])) + more
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,.8g}" if isinstance(value, int | float) else str(value)


def _inner(value: Any) -> str:
    return f"({_words(value)})" if isinstance(value, Mapping | list) else _words(value)


def equipment_table(study: Study) -> Table:
    """A row for each component, and for each of its modes."""
    sources, rows = {tuple(key): words for *key, words in study.fitted}, []

    def source(component: str, kind: str | None, mode: str | None, key: str) -> str:
        """A bad actor has its own, and a prior holds for all modes of a class."""
        owners = ((component, None), (kind, mode), (kind, None))
        return next((sources[*owner, key] for owner in owners if (*owner, key) in sources), "given")

    def cells(table: dict[str, Any], component: str, kind: str | None, mode: str | None) -> list[str]:
        times = ((table.pop(key, None), source(component, kind, mode, key)) for key in ("ttf", "ttr"))
        return [*(f"{_words(time)} ({words})" if time else "-" for time, words in times), _words(table) or "-"]

    for subsystem in study.subsystems:
        for component in subsystem.components:
            table, kind = plain(component), component.equipment_class
            name, modes = text.within(subsystem.name, table.pop("name")), table.pop("mode", [])
            path = f"subsystem.{subsystem.name}.component.{component.name}"
            rows.append([name, *cells(table, path, kind, None)])
            for mode in modes:
                own = mode.pop("name")
                rows.append([f"{name}, {own}", *cells(mode, path, kind, own)])
    unit = study.time_unit
    return ["Component", f"Time to failure ({unit})", f"Time to repair ({unit})", "Further inputs"], rows


def settings_table(study: Study) -> Table:
    """All else that the study says. A key that is not named has its default."""
    rows = []
    for key, value in plain(study).items():
        for one in value if isinstance(value, list) else [value]:
            name = f" {one.pop('name')}" if isinstance(value, list) else ""
            own = {inner: said for inner, said in one.items() if inner != "component"} if name else one
            if key != "name" and (words := _words(own)):
                rows.append([taught(key).replace("_", " ").capitalize() + name, words])
    return ["Part of the study", "Inputs"], rows
