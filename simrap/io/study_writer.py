"""From a `Study` back to the content of a study file."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from simrap.io.schema import FORMAT
from simrap.io.toml import Document
from simrap.model import Study
from simrap.model.paths import ARRAYS
from simrap.model.plain import plain
from simrap.model.settings import Open


def document_of(study: Study) -> Document:
    """What `study_from` reads as this study. Defaults are left out, so equal studies give equal documents."""
    document: Document = {"format": FORMAT, **plain(study)}
    if study.taken:  # their changes are in the document already
        del document["option"]
    if study.decision.is_given:  # equal weights ask for TOPSIS too
        document["decision"] = {"weights": plain(study.decision.weights)}
    for key in ("response", "objective") if study.metamodel.refine else ():  # and here a default is a choice too
        if not isinstance(value := getattr(study.metamodel, key), Open):
            document["metamodel"][key] = value
    components = [component for subsystem in document["subsystem"] for component in subsystem["component"]]
    modes = [mode for component in components for mode in component.get("mode", ())]
    for component in (*components, *modes, *(mode.get("breakdown", {}) for mode in modes)):
        for key in ("ttf", "ttr"):
            if component.get(key, {}).get("dist") == "exponential" and "mean" in component[key]:
                component[f"m{key}"] = component.pop(key)["mean"]
    return document


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else inline(name)


def inline(value: Any) -> str:
    """A value as TOML writes it on one line."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(key)} = {inline(inner)}' for key, inner in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(inline, value))}]"
    if isinstance(value, str | bool):
        return re.sub("[\x7f-\x9f]", lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, ensure_ascii=False))
    return repr(value)


def _lines(table: Document, path: str) -> Iterator[str]:
    below = [
        key
        for key, value in table.items()
        if (key in ARRAYS and isinstance(value, list)) or (not path and isinstance(value, dict))
    ]
    yield from (f"{_key(key)} = {inline(value)}" for key, value in table.items() if key not in below)
    for key in sorted(below, key=lambda key: key in ARRAYS):
        if isinstance(table[key], dict):
            yield from ("", f"[{key}]", *(f"{_key(name)} = {inline(value)}" for name, value in table[key].items()))
        for entry in table[key] if isinstance(table[key], list) else ():
            yield from ("", f"[[{path}{key}]]", *_lines(entry, f"{path}{key}."))


def study_text(study: Study, folder: Path = Path()) -> str:
    """For a file in this folder."""
    document = document_of(study)
    if study.demand and study.demand.source:
        kept = {key: value for key, value in document["demand"].items() if key in ("step", "unit")}
        document["demand"] = {"file": Path(os.path.relpath(study.demand.source, folder)).as_posix(), **kept}
    return "\n".join(_lines(document, "")) + "\n"
