"""The inputs that differ between two stored results."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from simrap.core.aliases import taught
from simrap.model.document import inline
from simrap.results import text
from simrap.results.labels import path_label
from simrap.search.comparing.stored import Fields, Stored

_LONGEST_VALUE = 60
_WHOLE = {"present": True}
"""What stands for an entry, such as a subsystem, that only one of the studies has."""


@dataclass(frozen=True)
class ChangedInput:
    path: str
    before: Any
    after: Any
    """None where the key was not given."""

    def cells(self) -> list[str]:
        missing = "not there" if _WHOLE in (self.before, self.after) else "not given"
        values = (missing if one is None else _value_text(one) for one in (self.before, self.after))
        first, dot, rest = self.path.partition(".")
        path = taught(first) + dot + (taught(rest) if first == "search" else rest)
        if _WHOLE in (self.before, self.after):
            return [path.replace(".", " ", 1).replace(".component.", ", component "), *values]
        return [path_label(path), *values]


def _value_text(value: Any) -> str:
    if value == _WHOLE:
        return "present"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{value:,}" if isinstance(value, int) else text.rounded_text(value, 7)
    written = inline(value)
    if len(written) <= _LONGEST_VALUE:
        return written
    if isinstance(value, list) and all(isinstance(one, int | float) for one in value):
        return f"{len(value):,} numbers, with a mean of {text.rounded_text(sum(value) / len(value), 5)}"
    return f"{written[: _LONGEST_VALUE - 3]}..."


def _by_name(entries: Any) -> Fields | None:
    """An array of tables, with numbers for those that have no name."""
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        return None
    return {entry.get("name", str(number)): entry for number, entry in enumerate(entries, 1)}


def _in_tables(before: Fields, after: Fields, prefix: str) -> Iterator[ChangedInput]:
    for key in before | after:
        old, new = before.get(key), after.get(key)
        if old == new or key == "name":
            continue
        tables = all(isinstance(one, dict | None) for one in (old, new))
        old_entries, new_entries = _by_name(old or []), _by_name(new or [])
        if key in ("ttf", "ttr") and old and new and old["dist"] == new["dist"] == "exponential":
            yield ChangedInput(f"{prefix}m{key}", old["mean"], new["mean"])
        elif tables and (old or {}).get("dist") == (new or {}).get("dist"):
            yield from _in_tables(old or {}, new or {}, f"{prefix}{key}.")
        elif old_entries is not None and new_entries is not None and (old_entries or new_entries):
            yield from _in_entries(old_entries, new_entries, f"{prefix}{key}.")
        else:
            yield ChangedInput(prefix + key, old, new)


def _in_entries(before: Fields, after: Fields, prefix: str) -> Iterator[ChangedInput]:
    for name in before | after:
        if name in before and name in after:
            yield from _in_tables(before[name], after[name], f"{prefix}{name}.")
        else:
            yield ChangedInput(prefix + name, *(_WHOLE if name in one else None for one in (before, after)))


def _by_class(changes: list[ChangedInput], study: Fields) -> list[ChangedInput]:
    """A change that is the same in every component of a class is told once, as `class.NAME.KEY`."""
    classes: dict[str, list[str]] = {}
    for subsystem in study["subsystem"]:
        for component in (one for one in subsystem["component"] if "equipment_class" in one):
            prefix = f"subsystem.{subsystem['name']}.component.{component['name']}."
            classes.setdefault(component["equipment_class"], []).append(prefix)
    left, of_classes = {one.path: one for one in changes}, []
    for name, members in ((name, members) for name, members in classes.items() if len(members) > 1):
        for first in [one for one in left.values() if one.path.startswith(members[0])]:
            key = first.path.removeprefix(members[0])
            alike = [ChangedInput(prefix + key, first.before, first.after) for prefix in members]
            if all(left.get(one.path) == one for one in alike):
                of_classes.append(ChangedInput(f"class.{name}.{key}", first.before, first.after))
                for one in alike:
                    del left[one.path]
    return [*of_classes, *left.values()]


def _settings(stored: Stored, keys: Iterable[str]) -> Fields:
    return {key: stored.fields[key] for key in keys}


def _rank(change: ChangedInput) -> int:
    """The plant comes first, and last what follows from its other inputs or only steers the work."""
    is_aside = change.path.startswith(("doubt.", "simulation.")) or change.path.endswith((".min_units", ".max_units"))
    return int(is_aside)


def changed_inputs(earlier: Stored, later: Stored) -> list[ChangedInput]:
    """Where either has no `study`, as those of earlier releases, only the few settings that both have stored."""
    shared = earlier.fields.keys() & later.fields.keys()
    asked = list(_in_tables(earlier.fields["question"], later.fields["question"], "")) if "question" in shared else []
    if "study" not in shared:
        keys = [key for key in ("limits", "economics") if key in shared]
        return list(_in_tables(_settings(earlier, keys), _settings(later, keys), ""))
    if not (earlier.is_run or later.is_run):  # an evaluation's options are asked for, and a run's are chosen
        asked += _in_tables(earlier.fields.get("options") or {}, later.fields.get("options") or {}, "options.")
    changes = list(_in_tables(earlier.fields["study"], later.fields["study"], ""))
    return sorted([*asked, *_by_class(changes, later.fields["study"])], key=_rank)


def what_is_unknown(earlier: Stored, later: Stored) -> str:
    """In words, where a result does not hold its inputs; and otherwise nothing."""
    if not (old := [str(one.path) for one in (earlier, later) if "study" not in one.fields]):
        return ""
    words = f"Which values of the study changed cannot be told: the release that wrote {' and '.join(old)} stored none."
    before, after = (one.fields.get("inputs") or {} for one in (earlier, later))
    if not (before and after):
        return words
    if set(before.values()) == set(after.values()):
        return f"{words} The files that were read are the same."
    other = [name for name, digest in after.items() if digest not in before.values()] or sorted(before.keys() - after)
    return f"{words} These files differ: {', '.join(other)}."
