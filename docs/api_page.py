"""Write reference/api.md from simrap's docstrings, which are in NumPy's style. `make api` runs this."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import simrap
from simrap.core.aliases import taught

PAGE = Path(__file__).parent / "reference" / "api.md"

INTRODUCTION = """\
# Python API

This page lists every name that `import simrap` offers. [From Python](../guides/python.md) shows them at work, and says
what all results have in common. The page is made from the docstrings by `make api`, so `help()` shows the same text.

A call shows the arguments that may be given by position, and `...` stands for those that are given by keyword. In the
tables, an argument with `=` is optional, and a simple default is shown after it."""

GROUPS = {
    "Functions": "evaluate run load from_records fit save campaign surface design validate reproduce two_modes",
    "Results": "Evaluation RunResult Point Validation",
    "Any model": "Problem Real Integer Choice Runs",
    "Errors": "StudyError RunError",
}
"""Every other name is one of the types of which a study is made."""

_HEADING = re.compile(r"(?m)^(\w+)\n-{3,}\n")
_ENTRY = re.compile(r"(?m)^(\S.*)\n((?: .*\n?)+)")


def sections(documented: Any) -> dict[str, str]:
    """The sections of a docstring by their headings. The text before the first heading is the "Summary"."""
    summary, *rest = _HEADING.split(inspect.getdoc(documented) or "")
    headings, texts = rest[::2], rest[1::2]
    return {"Summary": summary, **dict(zip(headings, texts, strict=True))}


def entries(section: str) -> dict[str, str]:
    """Each line of names in a section, with the indented text below it as one line."""
    return {names: " ".join(meaning.split()) for names, meaning in _ENTRY.findall(section)}


def parameters(documented: Any) -> dict[str, inspect.Parameter]:
    """The arguments that a caller gives. One with two names is listed under the one that the manual teaches."""
    found = inspect.signature(documented).parameters
    return {name: parameter for name, parameter in found.items() if name != "self" and taught(name) == name}


def methods(kind: Any) -> dict[str, Any]:
    """The methods that are meant for users, which are those whose docstring says what they return."""
    own = {name: getattr(kind, name) for name in vars(kind) if not name.startswith("_")}
    return {name: member for name, member in own.items() if callable(member) and "Returns" in sections(member)}


def members(name: str) -> dict[str, Any]:
    """What the page describes under one of simrap's names: the thing itself, and then its methods."""
    thing = getattr(simrap, name)
    own = methods(thing) if inspect.isclass(thing) else {}
    return {name: thing, **{f"{name}.{method}": member for method, member in own.items()}}


def _argument(parameter: inspect.Parameter) -> str:
    if parameter.kind is parameter.VAR_KEYWORD:
        return f"**{parameter.name}"
    if isinstance(parameter.default, str):
        return f'{parameter.name}="{parameter.default}"'
    if isinstance(parameter.default, int | float | tuple | None):
        return f"{parameter.name}={parameter.default!r}"
    return parameter.name if parameter.default is parameter.empty else f"{parameter.name}=..."


def _call(name: str, arguments: dict[str, inspect.Parameter]) -> str:
    shown = [one.name for one in arguments.values() if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)]
    if len(shown) < len(arguments):
        shown.append("...")
    return f"`{name}({', '.join(shown)})`"


def _table(title: str, section: str, spellings: dict[str, str]) -> str:
    rows = [f"| {title} | meaning |", "|---|---|"]
    for names, meaning in entries(section).items():
        cell = ", ".join(f"`{spellings.get(name, name)}`" for name in names.split(", "))
        rows.append(f"| {cell} | {meaning.replace('|', '&#124;').replace('<', '&lt;')} |")
    return "\n".join(rows)


def _paragraphs(text: str) -> Iterator[str]:
    for paragraph in text.strip().split("\n\n"):
        yield f"```pycon\n{paragraph}\n```" if paragraph.startswith(">>>") else paragraph


def _description(name: str, documented: Any) -> Iterator[str]:
    found = sections(documented)
    yield f"{'####' if '.' in name else '###'} {name}"
    if (alias := taught(name.lower())) != name.lower():
        yield f"The earlier name of [`{alias.capitalize()}`](#{alias})."
        return
    yield from _paragraphs(found["Summary"])
    if "Parameters" in found:
        arguments = parameters(documented)
        yield _call(name, arguments)
        yield _table("argument", found["Parameters"], {key: _argument(one) for key, one in arguments.items()})
    if "Attributes" in found:
        yield _table("attribute", found["Attributes"], {})
    for kind, meaning in entries(found.get("Returns", "")).items():
        yield textwrap.fill(f"**Returns** ({kind}): {meaning}", 120)
    if "Examples" in found:
        yield from _paragraphs(found["Examples"])


def page() -> str:
    """The whole text of the reference."""
    groups = {title: names.split() for title, names in GROUPS.items()}
    grouped = {name for names in groups.values() for name in names}
    groups["The parts of a study"] = sorted(set(simrap.__all__) - grouped, key=str.lower)

    index = ["| group | names |", "|---|---|"]
    descriptions = []
    for title, names in groups.items():
        links = ", ".join(f"[`{name}`](#{name.lower()})" for name in names)
        index.append(f"| {title} | {links} |")
        descriptions.append(f"## {title}")
        for name in names:
            for full_name, documented in members(name).items():
                descriptions += _description(full_name, documented)
    return "\n\n".join([INTRODUCTION, "\n".join(index), *descriptions]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
