"""The user's own modules that some code imports, at first hand or through others. They are read, and never run."""

import dis
import os
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import CodeType

_LIBRARIES = (str(Path(__file__).parents[1]), *map(sysconfig.get_path, ("stdlib", "purelib", "platlib")))


def is_a_library(file: str) -> bool:
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)
    return is_installed or file.startswith(tuple(folder + os.sep for folder in _LIBRARIES))


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """The code itself, and that of all functions and classes inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def imported_by(code: CodeType, package: str | None) -> Iterator[str]:
    """The names that may be modules, in any branch. Beside `import_module`, every text that could name one counts."""
    for inner in nested_code(code):
        steps = [step for step in dis.get_instructions(inner) if step.opname != "EXTENDED_ARG"]
        names = []
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                module = "." * level.argval + step.argval
                names += [module, *(module + "." * bool(step.argval) + member for member in members.argval or ())]
        if not {"import_module", "__import__"}.isdisjoint(inner.co_names):
            names += [text for text in inner.co_consts if isinstance(text, str)]
        for name in names:
            with suppress(ImportError):
                yield resolve_name(name, package)


def _files(name: str) -> Iterator[tuple[str, str, bool]]:
    """Of each package on the way to a module, and of the module: its name, its file, and whether it is a package."""
    parts, folders = name.split("."), list[str]()
    for depth, part in enumerate(parts, 1):
        try:
            spec = find_spec(part) if depth == 1 else PathFinder.find_spec(part, folders)
        except (ImportError, ValueError):  # a module that was made by hand has no spec
            return
        if spec is None:
            return
        folders = list(spec.submodule_search_locations or ())
        if spec.has_location and spec.origin:
            yield ".".join(parts[:depth]), spec.origin, bool(folders)


def users_sources(names: Iterable[str], own_package: str) -> dict[str, bytes]:
    """The content of each of these modules and of all that they import. Libraries are left out, but `own_package`."""
    sources: dict[str, bytes] = {}
    waiting, asked = list(names), set[str]()
    while waiting:
        if (name := waiting.pop()) in asked:
            continue
        asked.add(name)
        for module, file, is_package in _files(name):
            if module in sources or (is_a_library(file) and module.partition(".")[0] != own_package):
                continue
            sources[module] = Path(file).read_bytes()
            with suppress(SyntaxError, ValueError):  # a compiled module, or one that is broken and never imported
                code = compile(sources[module], file, "exec", dont_inherit=True)
                waiting += imported_by(code, module if is_package else module.rpartition(".")[0])
    return sources
