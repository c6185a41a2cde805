"""The marks of code that Cython compiles when simrap is installed, and the loading of that code.

Such code is typed Python, and runs as it stands. The build joins the files of a package into one module, and spells
these marks as Cython's pure-Python mode does. docs/background/development.md says what the code may do.
"""

import hashlib
import logging
import os
import struct
from contextlib import nullcontext
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, TypeAlias, TypeVar

T = TypeVar("T")

PACKAGES = ("simrap.simulation.kernel", "simrap.optimize.loops")
_SAID = "SIMRAP_UNCOMPILED_IS_KNOWN"
"""In the environment, so that worker processes do not say it again."""

IntRows: TypeAlias = Any
FloatRows: TypeAlias = Any
"""Arrays of two dimensions, row after row. `Ints` and `Floats` have one."""
ByteField: TypeAlias = Any
WordField: TypeAlias = Any
FloatField: TypeAlias = Any
"""One field of such an array of records."""

Borrowed: TypeAlias = Annotated[T, "borrowed"]
"""A field or a variable in which a step may store an object. Something else must keep that object alive."""

gil = nogil = nullcontext()


def compiled(kind: type[T]) -> type[T]:
    """A class whose annotated attributes are C fields. Each starts at zero, or None."""
    return kind


def step(function: T) -> T:
    """A C function. It runs without the GIL, and so may use objects but neither make nor return one."""
    return function


def entry(kind: type[T], entries: list[Any], index: int) -> T:
    """How a step takes an object from a list."""
    return entries[index]


def handle_of(item: object, index: int) -> int:
    """For an entry of a list: a number by which `by_handle` finds it. Compiled, that is its address."""
    return index


by_handle = entry


def if_less(one: int, other: int, then: int, otherwise: int) -> int:
    """With no branch, for a comparison that a processor cannot predict."""
    return then if one < other else otherwise


def prefetch(values: Any, index: int) -> None:
    """Tells the processor what will be read soon. The index may lie past the end."""


def bits_of(number: float) -> int:
    """Those of non-negative floats order like the floats themselves."""
    return struct.unpack("q", struct.pack("d", number))[0]


def float_of(bits: int) -> float:
    return struct.unpack("d", struct.pack("q", bits))[0]


def truncated(number: float) -> int:
    return int(number)


def room_for_fields(items: list[Any]) -> Any:
    return []


def save_fields(items: list[Any], room: Any) -> None:
    """No field that owns an object or an array may change before they are loaded again."""
    room[:] = [vars(item).copy() for item in items]


def load_fields(items: list[Any], room: Any) -> None:
    for item, fields in zip(items, room, strict=True):
        item.__dict__ = fields.copy()


def sources(package: str) -> list[Path]:
    return sorted(Path(__file__).parents[1].joinpath(*package.split(".")[1:]).glob("[a-z]*.py"))


@cache
def module_name(package: str) -> str:
    """It holds a digest of the sources, so what was built from other sources is never found."""
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources(package)))
    return f"{package}._compiled_{digest.hexdigest()[:12]}"


def _say_once(cause: str, remedy: str) -> None:
    if not os.environ.get(_SAID):
        os.environ[_SAID] = "1"
        logging.getLogger("simrap").warning(
            f"simrap runs uncompiled, since {cause}. Its results are the same, but simulations and large searches "
            f"take 100 to 300 times as long. To fix that, {remedy}."
        )


def say_if_uncompiled() -> None:
    """Once, and before any worker starts."""
    missing = [package for package in PACKAGES if find_spec(module_name(package)) is None]
    if missing and any(sources(missing[0])[0].parent.glob("_compiled_*")):
        _say_once(
            "its compiled code was built from other sources or for another Python", "install it again, or run `make`"
        )
    elif missing:
        remedy = "install a C compiler and Python's headers, and then simrap again with `pip install --no-cache-dir`"
        _say_once("it could not be compiled when it was installed", remedy)


@cache
def load(package: str) -> ModuleType | None:
    """The compiled module with all of the package's names, if there is one."""
    say_if_uncompiled()
    try:
        return import_module(name) if find_spec(name := module_name(package)) else None
    except ImportError as error:
        _say_once(f"its compiled code does not load ({error})", "install it again on this machine")
        return None


def fastest(kind: type[T]) -> type[T]:
    """The compiled twin of a class, or else the class itself."""
    return getattr(load(kind.__module__.rpartition(".")[0]), kind.__name__, kind)
