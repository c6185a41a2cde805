"""How simrap compiles with Numba."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


@cache
def _digest(folder: Path) -> str:
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:10]


def _cached(function: F, **options: Any) -> F:
    # Numba notices a change only in the function's own file, not in the neighbours that it inlines. The cache file
    # takes its name from the qualified name, so a digest of the folder there keeps stale code from being loaded.
    function.__qualname__ += "_" + _digest(Path(inspect.getfile(function)).parent)
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache folder can be written
        return cast(F, numba.njit(**options)(function))


def compiled(function: F) -> F:
    """Compile on first use and keep the result on disk. The function runs without the GIL."""
    return _cached(function)


def compiled_in_place(function: F) -> F:
    """As `compiled`, for code that makes no arrays. It skips reference counts, which would cost more than an event."""
    return _cached(function, _nrt=False)


def inlined(function: F) -> F:
    """A small step of a `compiled_in_place` function, merged into its caller so that the call is free."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(forceinline=True, error_model="numpy", **options)(function))
