"""A user's subclass of `SimPyPlant` as the engine: loading it from a file, and telling one such model from another."""

import hashlib
import io
import pickle
import re
import sys
import sysconfig
import traceback
import uuid
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

from simrap.model import StudyError
from simrap.model.errors import quoted, suggestion
from simrap.simulation.simpy_model import SimPyPlant

_LIBRARIES = (str(Path(__file__).parents[1]), *map(sysconfig.get_path, ("stdlib", "purelib", "platlib")))
_MADE_BY_PYTHON = ("__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl")


def is_a_model(item: object) -> bool:
    return isinstance(item, type) and issubclass(item, SimPyPlant)


def explained(error: BaseException, file: str) -> StudyError:
    """With the last line of the file that it passed through, also in another process."""
    lines = re.findall(
        rf'File "{re.escape(str(Path(file).absolute()))}", line (\d+)', "".join(traceback.format_exception(error))
    )
    cause = f"the model failed with {type(error).__name__}: {getattr(error, 'msg', error)}"
    return StudyError(cause, (f"line {lines[-1]}",) if lines else (), file)


def from_file(file: str, name: str) -> type:
    """Its module is not kept under a name, so that the classes themselves travel to the workers."""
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
    if not is_a_model(model := getattr(module, name, None)):
        offered = [key for key, item in vars(module).items() if is_a_model(item) and item is not SimPyPlant]
        raise StudyError(
            f"it has no subclass of SimPyPlant called {quoted(name)}. {suggestion(name, offered)}", file=file
        )
    assert isinstance(model, type)
    return model


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


class _Describer(pickle.Pickler):
    """Writes the user's classes and functions out: their code, and every value that they refer to."""

    def __init__(self, file: io.BytesIO, package: str) -> None:
        super().__init__(file, 5)
        self.fast, self._seen, self._package = True, set[Any](), package

    def _is_the_users(self, module: str) -> bool:
        file = getattr(sys.modules.get(module), "__file__", None)
        is_a_library = file.startswith(_LIBRARIES) if file else module in sys.builtin_module_names
        return not is_a_library or module.partition(".")[0] == self._package != "simrap"

    def reducer_override(self, item: Any) -> Any:
        parts: Any
        if isinstance(item, CodeType):
            constants = [sorted(map(repr, one)) if isinstance(one, frozenset) else one for one in item.co_consts]
            parts = item.co_code, constants, item.co_names
        elif isinstance(item, ModuleType):
            parts = item.__name__, self._is_the_users(item.__name__) and Path(str(item.__file__)).read_bytes()
        elif isinstance(item, property | cached_property | classmethod | staticmethod):
            parts = [getattr(item, name, None) for name in ("fget", "fset", "func", "__func__")]
        elif isinstance(item, MappingProxyType):
            parts = dict(item)
        elif not isinstance(item, type | FunctionType) or not self._is_the_users(item.__module__ or ""):
            return NotImplemented
        elif item in self._seen:
            parts = item.__qualname__
        elif isinstance(item, type):
            self._seen.add(item)
            parts = item.__bases__, [pair for pair in vars(item).items() if pair[0] not in _MADE_BY_PYTHON]
        else:
            self._seen.add(item)
            used = [(name, item.__globals__[name]) for name in sorted(_names(item.__code__) & item.__globals__.keys())]
            cells = [cell.cell_contents for cell in item.__closure__ or ()]
            parts = item.__code__, item.__defaults__, item.__kwdefaults__, used, cells
        return list, ([parts],)


def fingerprint(model: type) -> str:
    """The same only for the same model. One that cannot be told gets a new one each time."""
    with suppress(Exception):
        _Describer(file := io.BytesIO(), model.__module__.partition(".")[0]).dump(model)
        return hashlib.sha256(file.getvalue()).hexdigest()[:16]
    return uuid.uuid4().hex[:16]
