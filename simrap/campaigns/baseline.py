"""The variant with which a campaign compares all others."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, quoted, suggestion


@dataclass(frozen=True)
class Baseline:
    index: int
    """Among the listed variants."""
    values: Mapping[str, Any]
    shared_paths: Sequence[str]
    """Those of the sweep and the sample, which it takes from the variant that it is compared with."""

    @property
    def name(self) -> str:
        return str(self.values["name"])

    def beside(self, values: Mapping[str, Any]) -> dict[str, Any] | None:
        """Its values at the same point as a variant with these; None if that is the baseline itself."""
        if values.get("name") == self.name:
            return None
        return {**self.values, **{path: values[path] for path in self.shared_paths}}


def baseline_among(listed: Sequence[Mapping[str, Any]], name: Any, shared_paths: Sequence[str]) -> Baseline:
    checks.text("baseline", name)
    names = [checks.text("name", values["name"]) if "name" in values else None for values in listed]
    given = Counter(filter(None, names))
    if name not in given:
        hint = suggestion(name, given) if given else f"Add a [[variant]] with name = {quoted(name)}."
        raise StudyError(f"baseline is {quoted(name)}, but no [[variant]] has that name. {hint}")
    if twice := [one for one, count in given.items() if count > 1]:
        raise StudyError(f"two variants have the name {quoted(twice[0])}; give each its own")
    if len(listed) < 2:
        raise StudyError("there is nothing to compare with the baseline; add a second [[variant]]")
    return Baseline(names.index(name), listed[names.index(name)], shared_paths)
