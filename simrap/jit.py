"""How simrap compiles with Numba."""

import hashlib
import inspect
import pickle
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


@cache
def _digest(folder: Path) -> str:
    """Of the folder's sources, of this file, and of the modules from which they import constants and functions."""
    root, paths = Path(__file__).parent, set(folder.glob("*.py"))
    names = {
        name for path in paths for name in re.findall(r"(?m)^from simrap\.([\w.]+) import", path.read_text("utf-8"))
    }
    paths |= {path for name in names if (path := root.joinpath(*name.split(".")).with_suffix(".py")).exists()}
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(paths))).hexdigest()[:10]


def _forgiving(disk: Any) -> None:
    """A crash or a full disk can leave a cache file empty. Numba would then fail for good; this compiles anew."""
    load = disk.load_overload

    def load_or_forget(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except (EOFError, pickle.UnpicklingError, ValueError):
            try:
                disk.flush()
            except OSError:
                disk.disable()
            return None

    disk.load_overload = load_or_forget


def _cached(function: F, **options: Any) -> F:
    # Numba notices a change only in the function's own file, not in what it inlines from others. The cache file
    # takes its name from the qualified name, so a digest there keeps stale code from being loaded.
    function.__qualname__ += "_" + _digest(Path(inspect.getfile(function)).parent)
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        made = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache folder can be written
        return cast(F, numba.njit(**options)(function))
    if hasattr(made, "_cache"):
        _forgiving(made._cache)
    return cast(F, made)


def compiled(function: F) -> F:
    """Compile on first use and keep the result on disk. The function runs without the GIL."""
    return _cached(function)


def compiled_in_place(function: F) -> F:
    """As `compiled`, for code that makes no arrays. It skips reference counts, which would cost more than an event."""
    return _cached(function, _nrt=False)


_INNER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}


def inlined(function: F) -> F:
    """A small step of a `compiled_in_place` function, merged into its caller so that the call is free."""
    return cast(F, numba.njit(forceinline=True, **_INNER)(function))


def called(function: F) -> F:
    """A larger step, kept apart so that its callers compile quickly."""
    return cast(F, numba.njit(**_INNER)(function))
