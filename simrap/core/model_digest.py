"""Telling one model of the user's from another, so that a campaign never meets the results of other rules."""

import hashlib
import io
import pickle
import re
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from simrap.core.model_imports import imported_by, is_a_library, nested_code, users_sources
from simrap.core.sending import CachedFunction, is_found_by_name

_MADE_BY_PYTHON = ("__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl")
_WITHOUT_CONTENT = (type(threading.Lock()), type(threading.RLock()), WeakKeyDictionary, io.IOBase)
"""Locks, caches and open files."""
_SET_OR_ADDRESS = re.compile(r"\{| at 0x")


def _attributes(kind: type) -> list[tuple[str, Any]]:
    """A dataclass makes its docstring from its defaults, some of which print differently in each process."""
    has_made_doc = hasattr(kind, "__dataclass_fields__") and _SET_OR_ADDRESS.search(kind.__doc__ or "")
    left_out = (*_MADE_BY_PYTHON, "__doc__") if has_made_doc else _MADE_BY_PYTHON
    return [pair for pair in vars(kind).items() if pair[0] not in left_out]


def _closure(function: FunctionType) -> list[Any]:
    values = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is still empty
            values.append(cell.cell_contents)
    return values


class _Describer(pickle.Pickler):
    """Writes the user's classes and functions out: their code, and every value that they refer to."""

    def __init__(self, package: str, has_cycles: bool, seen: frozenset[Any] = frozenset()) -> None:
        self._file = io.BytesIO()
        super().__init__(self._file, 5)
        self.fast, self._seen, self._package = not has_cycles, set(seen), package
        self.imports: set[str] = set()

    def described(self, item: Any) -> bytes:
        self.dump(item)
        return self._file.getvalue()

    def _is_the_users(self, module: str) -> bool:
        file = getattr(sys.modules.get(module), "__file__", None)
        is_not = is_a_library(file) if file else module in sys.builtin_module_names
        return not is_not or module.partition(".")[0] == self._package

    def persistent_id(self, item: Any) -> Any:
        """For what differs from one process to the next: the order of a set, and SciPy's unseeded generator."""
        if item is np.random.mtrand._rand:
            return "numpy.random"
        if not isinstance(item, set | frozenset) or all(type(member) is int for member in item):
            return None
        members = []
        for member in item:
            describer = _Describer(self._package, not self.fast, frozenset(self._seen))
            members.append(describer.described(member))
            self.imports |= describer.imports
        return sorted(members)

    def _module(self, module: ModuleType) -> Any:
        if not self._is_the_users(module.__name__):
            return module.__name__, False
        self.imports.add(module.__name__)
        file = getattr(module, "__file__", None)
        return module.__name__, file and Path(file).read_bytes()

    def _module_values(self, values: list[Any], names: set[str]) -> list[Any]:
        """What a function may read from the user's modules. It can differ from their files, as in a notebook."""
        found, waiting, met = [], list(values), set[str]()
        while waiting:
            module = waiting.pop()
            if isinstance(module, ModuleType) and module.__name__ not in met and self._is_the_users(module.__name__):
                met.add(module.__name__)
                for name in sorted(names & vars(module).keys()):
                    waiting.append(value := getattr(module, name))
                    if not isinstance(value, ModuleType):
                        found.append((name, value))
        return found

    def _function(self, function: FunctionType) -> Any:
        code, known = function.__code__, function.__globals__
        names = {name for inner in nested_code(code) for name in inner.co_names}
        used = [(name, known[name]) for name in sorted(names & known.keys())]
        cells = _closure(function)
        self.imports.update(imported_by(code, known.get("__package__")))
        more = self._module_values([*(value for _, value in used), *cells], names)
        more += [pair for pair in vars(function).items() if not pair[0].startswith("__")]
        return code, function.__defaults__, function.__kwdefaults__, used, cells, *more

    def _class(self, kind: type) -> Any:
        metaclasses = [type(kind)] if self._is_the_users(type(kind).__module__) else []
        return kind.__bases__, _attributes(kind), *metaclasses

    def reducer_override(self, item: Any) -> Any:
        parts: Any
        if isinstance(item, CodeType):
            constants = [sorted(map(repr, one)) if isinstance(one, frozenset) else one for one in item.co_consts]
            parts = item.co_code, constants, item.co_names
        elif isinstance(item, ModuleType):
            parts = self._module(item)
        elif isinstance(item, property | cached_property | classmethod | staticmethod):
            parts = [getattr(item, name, None) for name in ("fget", "fset", "func", "__func__")]
        elif isinstance(item, MappingProxyType):
            parts = dict(item)
        elif isinstance(item, _WITHOUT_CONTENT):
            parts = type(item).__name__
        elif isinstance(item, TypeVar):
            parts = item.__name__
        elif not issubclass(type(item), (type, FunctionType, CachedFunction)):
            return NotImplemented
        elif not self._is_the_users(item.__module__ or ""):
            if is_found_by_name(item) or item.__module__ == "builtins":
                return NotImplemented
            parts = item.__module__, item.__qualname__, _closure(item) if isinstance(item, FunctionType) else None
        elif item in self._seen:
            parts = item.__qualname__
        else:
            self._seen.add(item)
            if isinstance(item, type):
                parts = self._class(item)
            else:
                parts = self._function(item) if isinstance(item, FunctionType) else item.__wrapped__
        return list, ([parts],)


def _description(model: Any, more: Sequence[object], has_cycles: bool) -> bytes:
    package = (getattr(model, "__module__", None) or "").partition(".")[0]
    describer = _Describer(package := "" if package in ("simrap", "functools") else package, has_cycles)
    description = describer.described((model, list(more)) if more else model)
    sources = users_sources(describer.imports, package)
    return description + (repr(sorted(sources.items())).encode() if sources else b"")


def fingerprint(model: Any, more: Sequence[object] = ()) -> str | None:
    """The same in every process for the same model, and only for that. None for one that cannot be described.

    `more` are other values that its results depend on.
    """
    for has_cycles in (False, True):  # pickle follows cycles only by noting which equal values are one object
        with suppress(Exception):
            return hashlib.sha256(_description(model, more, has_cycles)).hexdigest()[:16]
    return None
