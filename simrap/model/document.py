"""From a `Study` back to the content of a study file, and from that to TOML."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from simrap.core.aliases import taught
from simrap.model.paths import ARRAYS
from simrap.model.plain import plain
from simrap.model.settings import Open
from simrap.model.study import Study

FORMAT = 1

Document = dict[str, Any]


def _shorten_exponentials(subsystem: Document) -> None:
    """An exponential time is written as its mean, under mttf or mttr."""
    components = subsystem["component"]
    modes = [mode for component in components for mode in component.get("mode", ())]
    for component in (*components, *modes, *(mode.get("breakdown", {}) for mode in modes)):
        for key in ("ttf", "ttr"):
            if component.get(key, {}).get("dist") == "exponential" and "mean" in component[key]:
                component[f"m{key}"] = component.pop(key)["mean"]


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
    for subsystem in document["subsystem"]:
        _shorten_exponentials(subsystem)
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
            yield from ("", f"[{taught(key)}]")
            for name, value in table[key].items():
                yield f"{_key(taught(name) if key == 'search' else name)} = {inline(value)}"
        for entry in table[key] if isinstance(table[key], list) else ():
            yield from ("", f"[[{path}{taught(key)}]]", *_lines(entry, f"{path}{key}."))


def toml_text(document: Document) -> str:
    return "\n".join(_lines(document, "")) + "\n"


def entry_text(key: str, entry: object) -> str:
    """One entry of an array of tables, such as a subsystem or a stock, as it stands in a study file."""
    table = plain(entry)
    if key == "subsystem":
        _shorten_exponentials(table)
    return toml_text({key: [table]})
