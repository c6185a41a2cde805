"""Paths into a study, such as `subsystem.Pumps.component.Type A.count`: tables by key, and array entries by name."""

from collections.abc import Iterable, Mapping
from typing import Any

from simrap.io.study_file import study_from
from simrap.io.study_writer import document_of
from simrap.io.toml import Document
from simrap.model import Study, StudyError
from simrap.model.errors import at, quoted, suggestion

Steps = tuple[str | int, ...]

_ARRAYS = ("subsystem", "component")
_AMOUNTS = ("limits", "uses")
_SAME_TIME = {"ttf": "mttf", "ttr": "mttr", "mttf": "ttf", "mttr": "ttr"}


def _entry(kind: str, entries: list[Document], rest: str) -> tuple[int, str]:
    """Names may hold dots, so the longest that fits is taken."""
    names = [entry["name"] for entry in entries]
    if not (fitting := [name for name in names if rest.startswith(f"{name}.")]):
        if not rest or rest in names:
            raise StudyError(f"this is a whole {kind}; add its name and the key to change")
        wanted = rest.partition(".")[0]
        raise StudyError(f"there is no {kind} {quoted(wanted)}. {suggestion(wanted, names)}")
    name = max(fitting, key=len)
    return names.index(name), rest[len(name) + 1 :]


def steps_of(document: Document, path: str) -> Steps:
    """Keys need not be in the document yet. Whether they are known is seen when the changed study is read."""
    steps: list[str | int] = []
    node: Any = document
    with at(f"path {quoted(path)}"):
        while True:
            if not isinstance(node, dict):
                raise StudyError(f"{steps[-1]} is a single value, with no keys inside")
            key, dot, path = (path, "", "") if steps and steps[-1] in _AMOUNTS else path.partition(".")
            steps.append(key)
            node = node.get(key, {})
            if key in _ARRAYS and isinstance(node, list):
                index, path = _entry(key, node, path)
                steps.append(index)
                node = node[index]
            elif not dot:
                return tuple(steps)


def _with(node: Any, steps: Steps, value: Any) -> Any:
    """A copy along the path alone."""
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(step, int):
        return [*node[:step], _with(node[step], rest, value), *node[step + 1 :]]
    if not isinstance(node, dict):
        raise StudyError(f"{quoted(node)} is a single value, with no key {quoted(step)} inside")
    node = dict(node)
    if step in _SAME_TIME and (other := node.pop(_SAME_TIME[step], None)) is not None and rest:
        node[step] = {"dist": "exponential", "mean": other}
    node[step] = _with(node.get(step, {}), rest, value)
    return node


class Template:
    """A study in which the values at some paths can be changed."""

    def __init__(self, study: Study, paths: Iterable[str]) -> None:
        self.base, self.base_document = study, document_of(study)
        self._steps = {path: steps_of(self.base_document, path) for path in paths}

    def document(self, values: Mapping[str, Any]) -> Document:
        document = self.base_document
        for path in sorted(values, key=lambda path: len(self._steps[path])):  # a table before a key inside it
            document = _with(document, self._steps[path], values[path])
        return document

    def study(self, values: Mapping[str, Any]) -> Study:
        changed = {steps[1] for steps in map(self._steps.__getitem__, values) if steps[0] == "subsystem"}
        kept = {index: subsystem for index, subsystem in enumerate(self.base.subsystems) if index not in changed}
        return study_from(self.document(values), unchanged=kept)
