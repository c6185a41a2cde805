"""The user's code: loading it from a file, and letting it travel to the workers."""

import copyreg
import re
import sys
import traceback
from collections.abc import Callable
from functools import cache, cached_property, lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

from simrap.core.errors import StudyError, quoted, suggestion

CachedFunction: type = type(cache(len))


def explained(error: BaseException, file: str) -> StudyError:
    """With the last line of the file that it passed through, also in another process."""
    lines = re.findall(
        rf'File "{re.escape(str(Path(file).absolute()))}", line (\d+)', "".join(traceback.format_exception(error))
    )
    cause = f"the model failed with {type(error).__name__}: {getattr(error, 'msg', error)}"
    return StudyError(cause, (f"line {lines[-1]}",) if lines else (), file)


def module_from(file: str) -> ModuleType:
    """Run a file of the user's. Its module is not kept under a name, so that its code itself travels to workers."""
    path, module = Path(file).absolute(), ModuleType(f"own_model_{Path(file).stem}".replace(".", "_"))
    try:
        source, module.__file__ = path.read_bytes(), str(path)
    except OSError as error:
        raise StudyError(f"cannot be read: {error.strerror}", file=file) from None
    if str(path.parent) not in sys.path:  # as for a script, it may import the files beside it
        sys.path.append(str(path.parent))
    try:
        sys.modules[module.__name__] = module
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise explained(error, file) from error
    finally:
        del sys.modules[module.__name__]
    return module


def function_from(given: str) -> Any:
    """The function that "FILE.py:FUNCTION" names."""
    file, _, name = given.rpartition(":")
    if not file.endswith(".py"):
        raise StudyError(f"name a function as FILE.py:FUNCTION, not {quoted(given)}")
    module = module_from(file)
    if not callable(function := getattr(module, name, None)):
        offered = [key for key, item in vars(module).items() if getattr(item, "__module__", None) == module.__name__]
        raise StudyError(f"it has no function called {quoted(name)}. {suggestion(name, offered)}", file=file)
    return function


def why_not_sent(item: object) -> str | None:
    """Why something cannot travel to a worker, if it cannot."""
    import cloudpickle

    try:
        cloudpickle.dumps(item)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return None


def is_found_by_name(item: Any) -> bool:
    """Whether its module and its name lead to this function or class, as pickle needs."""
    found: Any = sys.modules.get(getattr(item, "__module__", None) or "")
    for name in getattr(item, "__qualname__", "").split("."):
        found = getattr(found, name, None)
    return found is item


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _cached_function_to_send(function: Any) -> Any:
    """With an empty cache. One that a worker can import goes by its name, as it would without this."""
    if function.__module__ != "__main__" and is_found_by_name(function):
        return function.__qualname__
    return _cached, (function.__wrapped__, function.cache_parameters())


def _cached_property_to_send(item: "cached_property[Any]") -> Any:
    """Without the lock that it has in Python 3.11."""
    return cached_property, (item.func,), {"attrname": item.attrname}


# cloudpickle sends the user's classes and functions whole, but does not know these two wrappers.
copyreg.pickle(CachedFunction, _cached_function_to_send)
copyreg.pickle(cached_property, _cached_property_to_send)
